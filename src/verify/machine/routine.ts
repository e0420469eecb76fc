/** A lifted block, made ready to run: it reads the processor's registers, and leaves the new ones there. */
import type { Block, Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import { isDivision, isFloatComparison, isIntegerComparison, isLiteral, Op } from "../../ir/ops.js";
import { type Address, hex } from "../../support/integers.js";
import type { Exit, LiftedBlock } from "./lift-block.js";
import { type Processor, type Step, stepOf } from "./operations.js";
import { Stop } from "./stop.js";

/** Two values that the code weighed against each other. For a `mask`, the second picks bits of the first. */
export interface Comparison {
  readonly kind: "integer" | "float" | "mask";
  readonly size: number;
  readonly left: bigint;
  readonly right: bigint;
}

interface Piece {
  readonly steps: Step[];
  readonly terminator: Value;
  readonly edges: Edge[];
  /** For an exit: the register and the slot of each value that it leaves. */
  readonly outputs: readonly (readonly [register: number, slot: number])[];
  readonly exit: Exit | undefined;
}

interface Edge {
  readonly piece: number;
  readonly phis: readonly number[];
  readonly incoming: readonly number[];
}

const UNSET = -1;

export class Routine {
  readonly instructions: readonly Address[];
  readonly exits: readonly Exit[];
  /** The numbers that it computes with. */
  readonly constants: readonly Value[];
  /** Where the last run led. */
  destination = 0n;
  private readonly slots: bigint[];
  private readonly pieces: Piece[];
  private readonly tests: Value[];
  private readonly guard: Value | undefined;

  /** `isNeeded` tells whether the code after an exit may read a register. */
  constructor(lifted: LiftedBlock, isNeeded: (exit: Exit, register: Register) => boolean) {
    const { fn, exits } = lifted;
    this.instructions = lifted.instructions;
    this.slots = new Array<bigint>(fn.valueCount).fill(0n);
    const outputsOf = ({ terminator }: Block): [Register, Value][] => {
      const exit = exits.get(terminator);
      if (exit === undefined) return [];
      return exit.registers
        .map((register, index): [Register, Value] => [register, terminator.args[index + 1]])
        .filter(([register]) => isNeeded(exit, register));
    };
    const outputs = fn.blocks.map((block) => (block.isTerminated ? outputsOf(block) : []));
    const live = liveValues([
      ...fn.values().filter(hasEffect),
      ...fn.blocks.flatMap(({ last }) => last?.args.slice(0, 1) ?? []),
      ...outputs.flat().map(([, value]) => value),
    ]);
    for (const { op, id, literal } of live) if (isLiteral(op)) this.slots[id] = literal;
    this.guard = [...live].find(({ op }) => op === Op.STACK_GUARD);
    this.exits = [...exits.values()];
    this.constants = [...live].filter(({ op }) => op === Op.CONSTANT || op === Op.ADDRESS);
    this.tests = [...live].filter(isTest).sort((a, b) => a.id - b.id);
    this.pieces = [];
    for (const block of fn.blocks.filter(({ isTerminated }) => isTerminated)) {
      const { terminator } = block;
      const operations = block.values().filter((value) => live.has(value) && value.op !== Op.MULTIEQUAL);
      this.pieces[block.index] = {
        steps: operations.map((value) => stepOf(value, this.slots)),
        terminator,
        edges: block.successors.map((successor) => edgeBetween(block, successor, live)),
        outputs: outputs[block.index].map(([{ index }, { op, id }]) => [
          index,
          op === Op.UNDEFINED ? UNSET : id,
        ]),
        exit: exits.get(terminator),
      };
    }
  }

  run(processor: Processor): Exit {
    const { slots, pieces, guard } = this;
    if (guard !== undefined) slots[guard.id] = processor.stackGuard(guard.size);
    processor.spend(this.instructions.length);
    for (let piece = pieces[0]; ; ) {
      const { steps, terminator, exit } = piece;
      for (let index = 0; index < steps.length; index++) steps[index](processor);
      if (exit !== undefined) {
        for (const output of piece.outputs) {
          processor.registers[output[0]] = output[1] === UNSET ? undefined : slots[output[1]];
        }
        this.destination = slots[terminator.args[0].id];
        return exit;
      }
      if (piece.edges.length === 0) throw stopAt(terminator);
      const edge = piece.edges[terminator.op === Op.CBRANCH && slots[terminator.args[0].id] === 0n ? 1 : 0];
      if (edge.phis.length > 0) {
        // Phis read together, before any of them is written.
        const incoming = edge.incoming.map((slot) => slots[slot]);
        for (const [index, phi] of edge.phis.entries()) slots[phi] = incoming[index];
        processor.spend(1);
      } else if (pieces[edge.piece].exit === undefined) processor.spend(1);
      piece = pieces[edge.piece];
    }
  }

  /** As of the last run. */
  comparisons(): Comparison[] {
    return this.tests.map(({ op, args: [left, right] }) => ({
      kind: kindOfTest(op),
      size: left.size,
      left: this.slots[left.id],
      right: this.slots[right.id],
    }));
  }
}

function hasEffect({ op, detail }: Value): boolean {
  if (op === Op.CALLOTHER) return detail?.kind === "intrinsic" && !detail.isPure;
  return op === Op.STORE || op === Op.LOAD || isDivision(op);
}

function isTest({ op, args }: Value): boolean {
  return (
    isIntegerComparison(op) || isFloatComparison(op) || (op === Op.INT_AND && args[1].op === Op.CONSTANT)
  );
}

function kindOfTest(op: Op): Comparison["kind"] {
  if (op === Op.INT_AND) return "mask";
  return isFloatComparison(op) ? "float" : "integer";
}

function liveValues(roots: readonly Value[]): Set<Value> {
  const live = new Set(roots);
  for (const value of live) for (const arg of value.args) live.add(arg);
  return live;
}

function edgeBetween(block: Block, successor: Block, live: ReadonlySet<Value>): Edge {
  const position = successor.predecessors.indexOf(block);
  const phis = successor.phis().filter((phi) => live.has(phi));
  return {
    piece: successor.index,
    phis: phis.map(({ id }) => id),
    incoming: phis.map(({ args }) => args[position].id),
  };
}

function stopAt({ detail, origin }: Value): Stop {
  const reason = detail?.kind === "halt" ? detail.reason : null;
  if (reason === "unreachable") return new Stop("traps", "traps");
  if (reason === "badData") return new Stop("faults", "runs into bytes that are no instruction");
  return new Stop("unsupported", `has an instruction that defib cannot run, at ${hex(origin)}`);
}

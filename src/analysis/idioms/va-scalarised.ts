/**
 * Puts back `va_arg` where a function keeps the fields of its own `va_list` in registers:
 *
 *   mov ecx, 8; next: cmp ecx, 47; ja stack; mov eax, [rsi + rcx]; add ecx, 8; ...
 *
 * The values that come from the list are run on every path, until some arguments have come from the stack. Each load
 * must take the very next argument. The arms of a branch on those values are the same source, so one stands for both.
 */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { evaluate } from "../../ir/evaluate.js";
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { isPure, Op } from "../../ir/ops.js";
import { toUnsigned } from "../../support/integers.js";
import { VA_START } from "../frame/variadic.js";
import { hasEffect } from "../queries/dead-code.js";
import type { Analysis } from "../state/context.js";
import {
  buildVaArg,
  comparesWithEnd,
  REGISTER_CLASSES,
  type RegisterClass,
  VA_ARG_DOUBLE,
} from "./va-list.js";

/** The code that works on the list. */
interface Slice {
  /** The calls of `va_start`. The frame pass adds one at the entry, of another list, for code that knows the layout. */
  readonly starts: readonly Value[];
  readonly list: Value;
  /** The loads and stores of fields. */
  readonly accesses: ReadonlySet<Value>;
  /** The fields' values, what is computed from them, and the counters that are added to them. */
  readonly values: ReadonlySet<Value>;
  /** The loads of arguments, and the branches. */
  readonly ends: readonly Value[];
}

interface State {
  readonly block: Block;
  /** Of the phis and loads of the slice, and of the fields, by their offset in the frame. */
  readonly numbers: Map<Value | bigint, bigint | null>;
  /** What the counters and the stack pointer of a true list would be. */
  counters: number[];
  stack: bigint;
  /** A branch has chosen an area, and the argument is still to be read. */
  isChoosing: boolean;
}

/** On AArch64, code may count on the saved integers ending where the stack arguments start. */
const STACK_AREA = 0x60000000n;
const SAVED_AREA = 0x50000000n;
const MAX_STACK_BYTES = 24n;
const MAX_STATES = 4096;

export function restoreScalarisedLists(analysis: Analysis): boolean {
  const { fn, machine, convention } = analysis;
  const slice = machine.variadic === null || convention.vaList === "pointer" ? null : sliceOf(analysis);
  if (slice === null || !slice.ends.some(({ op }) => op === Op.LOAD)) return false;
  const search = new Search(analysis, slice);
  if (!search.succeeds()) return false;

  const build = new ValueFactory(fn);
  for (const [read, registers] of search.reads)
    read.replaceWith(buildVaArg(build.before(read), registers.read, slice.list, read.size));
  for (const [block, side] of search.sides) keepOnlySuccessor(block, side);
  for (const access of slice.accesses) if (access.op === Op.STORE) access.remove();
  for (const start of slice.starts) if (start.args[0] !== slice.list) start.remove();
  orderBlocks(fn);
  return true;
}

/** Null if a list escapes, or anything else depends on its fields. */
function sliceOf({ fn, frame, program }: Analysis): Slice | null {
  const isField = ({ op, literal }: Value): boolean =>
    op === Op.FRAME_ADDRESS &&
    frame.vaLists.some((list) => literal >= list && literal < list + program.types.vaList.size);
  const users = fn.values().filter(({ args }) => args.some(isField));
  const starts = users.filter(({ detail }) => detail === VA_START);
  const accesses = new Set(
    users.filter(({ op, args }) => op === Op.LOAD || (op === Op.STORE && !isField(args[1]))),
  );
  const list = starts.at(-1)?.args[0];
  const others = starts.filter(({ args }) => args[0] !== list);
  if (
    list === undefined ||
    starts.length + accesses.size < users.length ||
    others.some(({ block }) => block?.index !== 0) ||
    others.length > 1
  )
    return null;

  const values = new Set([...accesses].flatMap((access) => (access.op === Op.LOAD ? access : [])));
  const ends: Value[] = [];
  const isComputed = ({ op }: Value): boolean => op === Op.MULTIEQUAL || isPure(op);
  for (const value of values) {
    for (const arg of value.op === Op.LOAD ? [] : value.args) {
      if (arg.op === Op.CONSTANT || arg.op === Op.UNDEFINED || accesses.has(arg)) continue;
      if (!isComputed(arg) || arg.args.length === 0) return null;
      values.add(arg);
    }
    for (const user of value.uses) {
      if (user.op === Op.LOAD || user.op === Op.CBRANCH) ends.push(user);
      else if (isComputed(user)) values.add(user);
      else if (!accesses.has(user)) return null;
    }
  }
  return { starts, list, accesses, values, ends };
}

class Search {
  /** The class of registers that each load of an argument takes from. */
  readonly reads = new Map<Value, RegisterClass>();
  /** The way that each branch goes with the fewest arguments read. */
  readonly sides = new Map<Block, number>();
  /** By the branch, and which classes of registers are used up. */
  private readonly outcomes = new Map<string, bigint>();
  private readonly classes: readonly RegisterClass[];
  private readonly ends: ReadonlySet<Value>;

  constructor(
    private readonly analysis: Analysis,
    private readonly slice: Slice,
  ) {
    this.classes = REGISTER_CLASSES[analysis.convention.vaList];
    this.ends = new Set(slice.ends);
  }

  succeeds(): boolean {
    const seen = new Set<string>();
    const pending: State[] = [
      {
        block: this.analysis.fn.blocks[0],
        numbers: new Map(),
        counters: [],
        stack: STACK_AREA,
        isChoosing: false,
      },
    ];
    for (const state of pending) {
      if (pending.length > MAX_STATES || !state.block.values().every((value) => this.step(value, state)))
        return false;
      const successors = this.successorsOf(state);
      if (successors === null) return false;
      for (const block of state.stack - STACK_AREA > MAX_STACK_BYTES ? [] : successors) {
        const next = this.entering(block, state);
        const numbers = [...next.numbers].map(
          ([key, number]) => `${typeof key === "bigint" ? key : `v${key.id}`}=${number}`,
        );
        const key = `${block.index} ${next.counters} ${next.stack} ${next.isChoosing} ${numbers.sort()}`;
        if (!seen.has(key)) pending.push(next);
        seen.add(key);
      }
    }
    return this.coversWhatIsKept();
  }

  /** Whether all that stays has been run, and no loop has lost its way out. */
  private coversWhatIsKept(): boolean {
    const kept = this.keptFrom(this.analysis.fn.blocks[0]);
    const isCovered = (end: Value): boolean => {
      if (end.op === Op.LOAD) return this.reads.has(end);
      const block = blockOf(end);
      return (
        this.sides.has(block) && [...this.keptFrom(block)].some(({ successors }) => successors.length === 0)
      );
    };
    return this.slice.ends.every((end) => !kept.has(blockOf(end)) || isCovered(end));
  }

  private keptFrom(first: Block): Set<Block> {
    const kept = new Set([first]);
    for (const block of kept) {
      const side = this.sides.get(block);
      for (const successor of side === undefined ? block.successors : [block.successors[side]])
        kept.add(successor);
    }
    return kept;
  }

  /** Null for a branch that does more than ask whether the registers are used up: the compiler may count a loop by the list. */
  private successorsOf(state: State): readonly Block[] | null {
    const { block, counters } = state;
    if (!this.ends.has(block.terminator)) return block.successors;
    const [test] = block.terminator.args;
    const holds = comparesWithEnd(test, this.classes) ? numberOf(test, state) : null;
    if (holds === null) return null;
    const situation = `${block.index} ${this.classes.map(({ counter }, index) => counters[index] < counter.end)}`;
    if ((this.outcomes.get(situation) ?? holds) !== holds) return null;
    this.outcomes.set(situation, holds);
    const side = holds === 0n ? 1 : 0;
    if (!this.sides.has(block)) this.sides.set(block, side);
    state.isChoosing = true;
    return [block.successors[side]];
  }

  private entering(block: Block, state: State): State {
    const numbers = new Map(state.numbers);
    const edge = block.predecessors.indexOf(state.block);
    for (const phi of block.phis())
      if (this.slice.values.has(phi)) numbers.set(phi, numberOf(phi.args[edge], state));
    return { ...state, block, numbers, counters: [...state.counters] };
  }

  private step(value: Value, state: State): boolean {
    if (this.slice.accesses.has(value)) return this.access(value, state);
    if (this.ends.has(value)) return value.op !== Op.LOAD || this.read(value, state);
    if (value.detail === VA_START) this.start(value.args[0], state);
    return !state.isChoosing || value.op === Op.BRANCH || !hasEffect(value);
  }

  private start(list: Value, state: State): void {
    const { integerRegisters = 0, floatRegisters = 0 } = this.analysis.machine.variadic ?? {};
    const counters = this.classes.map(
      ({ counter }, index) =>
        counter.first + counter.step * (index === 0 ? integerRegisters : floatRegisters),
    );
    for (const [index, registers] of this.classes.entries()) {
      const { counter, saved, stack } = registers;
      state.numbers.set(
        list.literal + BigInt(counter.field),
        toUnsigned(BigInt(counters[index]), counter.size),
      );
      state.numbers.set(list.literal + BigInt(saved.field), savedAreaOf(registers));
      state.numbers.set(list.literal + BigInt(stack.field), STACK_AREA);
    }
    if (list === this.slice.list) [state.counters, state.stack] = [counters, STACK_AREA];
  }

  /** Only whole fields are followed. */
  private access(access: Value, state: State): boolean {
    const [{ literal }, stored] = access.args;
    const { fn, frame } = this.analysis;
    const offset = Math.min(
      ...frame.vaLists.map((list) => Number(literal) - list).filter((distance) => distance >= 0),
    );
    const counter = this.classes.find((registers) => registers.counter.field === offset)?.counter;
    if (access.op === Op.LOAD) state.numbers.set(access, state.numbers.get(literal) ?? null);
    else state.numbers.set(literal, numberOf(stored, state));
    return (stored ?? access).size === (counter?.size ?? fn.pointerSize);
  }

  private read(load: Value, state: State): boolean {
    const address = numberOf(load.args[0], state);
    const known = this.reads.get(load);
    for (const [index, registers] of this.classes.entries()) {
      const { counter, saved, stack } = registers;
      const counted = state.counters[index];
      const fits = registers.read === VA_ARG_DOUBLE ? load.size === stack.slot : load.size <= stack.slot;
      if (counted === undefined || !fits || (known ?? registers) !== registers) continue;
      const slot = BigInt(stack.slot);
      const isSaved = counted < counter.end;
      const start = isSaved
        ? savedAreaOf(registers) + BigInt(saved.bias + counted * saved.scale)
        : (state.stack + slot - 1n) & -slot;
      if (address !== start + BigInt(this.analysis.fn.bigEndian ? stack.slot - load.size : 0)) continue;
      if (isSaved) state.counters[index] += counter.step;
      else state.stack = start + slot;
      this.reads.set(load, registers);
      state.isChoosing = false;
      return true;
    }
    return false;
  }
}

function savedAreaOf({ counter, read }: RegisterClass): bigint {
  return counter.first < 0 && read !== VA_ARG_DOUBLE ? STACK_AREA : SAVED_AREA;
}

function numberOf(value: Value, state: State): bigint | null {
  if (value.op === Op.CONSTANT) return value.literal;
  if (!isPure(value.op) || value.op === Op.MULTIEQUAL || value.args.length === 0)
    return state.numbers.get(value) ?? null;
  const operands = value.args.map((arg) => numberOf(arg, state));
  return operands.every((operand) => operand !== null) ? evaluate(value, operands) : null;
}

/** One function as liveness sees it: stretches of code between calls and branches, and what each reads and writes. */

import { nextAddress } from "../../analysis/flow/explore.js";
import type { FunctionFlow } from "../../analysis/state/flow.js";
import { fixedDestination, isSplice, type Splice } from "../../analysis/state/splice.js";
import { required } from "../../support/errors.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";
import type { Effect, Effects } from "./effects.js";
import type { Mask } from "./tracked-registers.js";

/** How a stretch ends, besides going on to its successors. */
export const enum Ending {
  PLAIN,
  CALL,
  /** A call, and then a return. */
  TAIL_CALL,
  RETURN,
}

/** The numbers that describe a stretch. */
export const enum Column {
  /** Four masks, one for each lane, of what is read before it is written. */
  READS = 0,
  MAY_READ = 4,
  WRITES,
  WIDE_WRITES,
  /** Written last by an instruction with no other purpose, and not read since. */
  UNREAD,
  ENDING,
  /** An index into `callees`, or -1 where the target is unknown. */
  CALLEE,
  /** Of the call, from the function's entry. */
  SITE,
  /** Its successors run from here up to those of the next stretch. */
  FIRST_SUCCESSOR,
  COUNT,
}

/** Plain data. The first stretch is the entry, and a last row only ends the list of successors. */
export interface RegisterFlow {
  readonly rows: Int32Array;
  readonly successors: Int32Array;
  /** Past any import stub. */
  readonly callees: readonly Address[];
}

export function registerFlowOf(
  flow: FunctionFlow,
  effects: Effects,
  /** Looks through stubs. Null for a callee whose call is left out. */
  resolve: (callee: Address) => Address | null,
): RegisterFlow {
  return new FlowWriter(flow, effects, resolve).write();
}

class FlowWriter {
  private readonly rows: number[] = [];
  /** An address stands for the stretch that begins there, and a number is a row. */
  private readonly edges: (Address | number)[] = [];
  private readonly rowsByStart = new Map<Address, number>();
  private readonly callees = new Map<Address, number>();
  private row = -Column.COUNT;
  /** The writes of the instruction that set the flags last. If those are read, it was for them: `and edx, 4; jz`. */
  private besideFlags: Mask = 0;

  constructor(
    private readonly flow: FunctionFlow,
    private readonly effects: Effects,
    private readonly resolve: (callee: Address) => Address | null,
  ) {}

  write(): RegisterFlow {
    const { entry, leaders } = this.flow;
    // In address order, most edges lead forwards, which makes the fixed points quick.
    const others = [...leaders].filter((leader) => leader !== entry).sort(compareBigInts);
    for (const leader of [entry, ...others]) this.addBlock(leader);
    this.begin();
    const rowOf = (edge: Address | number): number =>
      typeof edge === "number" ? edge : required(this.rowsByStart.get(edge), "stretch");
    return {
      rows: Int32Array.from(this.rows),
      successors: Int32Array.from(this.edges.map(rowOf)),
      callees: [...this.callees.keys()],
    };
  }

  private addBlock(start: Address): void {
    const { instructions, leaders, finalCalls } = this.flow;
    this.begin();
    this.rowsByStart.set(start, this.row);
    for (let instruction = instructions.get(start); instruction !== undefined; ) {
      const { flow, address } = instruction;
      const next = nextAddress(instruction);
      if (isSplice(instruction)) this.addSplice(instruction);
      else this.apply(this.effects.of(instruction));
      if (flow === "call") {
        if (finalCalls.has(address)) {
          this.end(Ending.CALL, address, this.targetOf(instruction));
          return;
        }
        this.addCall(address, this.targetOf(instruction));
      } else if (flow !== "next") {
        if (flow !== "jump" && flow !== "return" && leaders.has(next)) this.edges.push(next);
        this.addTransfer(instruction);
        return;
      }
      if (leaders.has(next)) {
        this.edges.push(next);
        return;
      }
      instruction = instructions.get(next);
    }
  }

  private addCall(site: Address, target: Address | undefined): void {
    if (target !== undefined && this.resolve(target) === null) return;
    this.end(Ending.CALL, site, target);
    this.continueInNext();
  }

  /** All but the transfer that the splice makes as a whole, which follows in the last stretch. */
  private addSplice({ steps, flow }: Splice): void {
    const isStraight = steps.every(({ transfer, next }) => transfer === null || next === null);
    const rows: number[] = [];
    const openEdges: { edge: number; step: number }[] = [];
    for (const step of steps) {
      const { instruction, transfer, destination, target, next } = step;
      rows.push(this.row);
      this.apply(this.effects.of(instruction));
      if (destination !== null && typeof destination !== "bigint")
        this.apply(this.effects.ofRead(destination));
      if (transfer === "call" && flow !== "call")
        this.addCall(instruction.address, fixedDestination(step) ?? undefined);
      if (isStraight) continue;
      const leaves = transfer === "jump" || transfer === "return";
      for (const successor of [leaves ? steps.length : target, next]) {
        if (successor !== null) openEdges.push({ edge: this.edges.push(0) - 1, step: successor });
      }
      this.begin();
    }
    for (const { edge, step } of openEdges) this.edges[edge] = rows[step] ?? this.row;
  }

  private addTransfer(instruction: Instruction): void {
    const { flow, address } = instruction;
    if (flow === "stop") return;
    const target = this.targetOf(instruction);
    const isReturn = flow === "return" || flow === "conditionalReturn";
    const labels = isReturn ? [] : target === undefined ? (this.flow.tables.get(address) ?? []) : [target];
    const local = labels.filter((label) => this.flow.leaders.has(label));
    for (const label of local) this.edges.push(label);
    if (local.length > 0) return;
    this.continueInNext();
    this.end(isReturn ? Ending.RETURN : Ending.TAIL_CALL, address, isReturn ? undefined : target);
  }

  private targetOf({ target, address }: Instruction): Address | undefined {
    return target ?? this.flow.constants.get(address);
  }

  private begin(): void {
    this.row += Column.COUNT;
    for (let column = 0; column < Column.FIRST_SUCCESSOR; column++) this.rows.push(0);
    this.rows.push(this.edges.length);
    this.besideFlags = 0;
  }

  private continueInNext(): void {
    this.edges.push(this.row + Column.COUNT);
    this.begin();
  }

  private end(ending: Ending, site: Address, target: Address | undefined): void {
    const callee = target === undefined ? null : this.resolve(target);
    if (callee !== null && !this.callees.has(callee)) this.callees.set(callee, this.callees.size);
    this.rows[this.row + Column.ENDING] = ending;
    this.rows[this.row + Column.CALLEE] = callee === null ? -1 : (this.callees.get(callee) ?? -1);
    this.rows[this.row + Column.SITE] = Number(site - this.flow.entry);
  }

  private apply({
    reads,
    mayRead,
    writes,
    wideWrites,
    hasByProducts,
    readsFlags,
    writesFlags,
  }: Effect): void {
    const { rows, row } = this;
    const written = rows[row + Column.WRITES];
    for (let lane = 0; lane < reads.length; lane++) rows[row + Column.READS + lane] |= reads[lane] & ~written;
    rows[row + Column.MAY_READ] |= mayRead & ~written;
    rows[row + Column.WRITES] |= writes;
    rows[row + Column.WIDE_WRITES] = (rows[row + Column.WIDE_WRITES] & ~writes) | wideWrites;
    const unread =
      rows[row + Column.UNREAD] & ~(reads[0] | mayRead | writes | (readsFlags ? this.besideFlags : 0));
    rows[row + Column.UNREAD] = hasByProducts ? unread : unread | writes;
    this.besideFlags = writesFlags ? writes : this.besideFlags & ~writes;
  }
}

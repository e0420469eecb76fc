/**
 * The backward half of the analysis: liveness over the whole call graph. What a function reads at entry is live
 * before each call to it, and what is live after a call is read of its result.
 */

import { required } from "../../support/errors.js";
import type { CallGraph, FunctionNode } from "./call-graph.js";
import { changesOf } from "./contents.js";
import { Column, Ending, type RegisterFlow } from "./register-flow.js";
import type { Lanes, TrackedRegisters } from "./tracked-registers.js";

/** The four lanes, and then what may be read. */
const PLANES = 5;
const MAY = 4;

/** Sets `takes`, `mayTake`, `gives`, `readAsByte` and `mayGive`, and then what is `deliberate` at each site. */
export function findLiveness(graph: CallGraph, tracked: TrackedRegisters): void {
  const passes = new Map(graph.functions.map((node) => [node, new LivenessPass(graph, tracked, node)]));
  graph.untilStable((node, mark) => passes.get(node)?.run(mark));
  for (const pass of passes.values()) pass.findDeliberateWrites();
}

class LivenessPass {
  private readonly flow: RegisterFlow;
  /** At the start of each stretch. */
  private readonly liveIn: Int32Array;
  /** For each stretch, what is surely read after its last instruction. */
  private readonly liveOut: Int32Array;
  private readonly live = new Int32Array(PLANES);
  private readonly declaredResult: Lanes | null;

  constructor(
    private readonly graph: CallGraph,
    private readonly tracked: TrackedRegisters,
    private readonly node: FunctionNode,
  ) {
    this.flow = required(node.flow, "flow");
    const count = this.flow.rows.length / Column.COUNT;
    this.liveIn = new Int32Array(count * PLANES);
    this.liveOut = new Int32Array(count);
    this.declaredResult = node.declared === null ? null : tracked.lanesOf([node.declared.result]);
    if (node.isOpen) node.mayGive = tracked.results;
  }

  run(mark: (stale: FunctionNode) => void): void {
    const { live, liveIn, node, tracked } = this;
    const { rows } = this.flow;
    for (let isStale = true; isStale; ) {
      isStale = false;
      for (let row = rows.length - 2 * Column.COUNT; row >= 0; row -= Column.COUNT) {
        this.gather(row);
        this.step(row, mark);
        const at = (row / Column.COUNT) * PLANES;
        for (let plane = 0; plane < PLANES; plane++) {
          isStale ||= (live[plane] & ~liveIn[at + plane]) !== 0;
          liveIn[at + plane] |= live[plane];
        }
      }
    }
    // A variadic function stores every argument register, though its callers set only some.
    const named = this.readsUnset
      ? tracked.integerArguments & ~tracked.withLater(node.maybeUnset | node.unset)
      : tracked.arguments;
    let isNew = (liveIn[MAY] & ~node.mayTake) !== 0;
    node.mayTake |= liveIn[MAY];
    for (let lane = 0; lane < MAY; lane++) {
      const takes = liveIn[lane] & named;
      isNew ||= takes !== node.takes[lane];
      node.takes[lane] = takes;
    }
    if (isNew) node.callers.forEach(mark);
  }

  /** Whether the function reads an argument register that some caller does not set, or the count of float arguments. */
  get readsUnset(): boolean {
    const { tracked, node } = this;
    const { floatCountRegister, integerArguments } = tracked.convention;
    const last = tracked.maskOf(integerArguments.slice(-1)) & node.maybeUnset;
    return (
      (this.liveIn[0] &
        (node.unset | last | (floatCountRegister ? tracked.bitOf(floatCountRegister) : 0))) !==
      0
    );
  }

  /** Follows each write that nothing is known to read, to the calls that it reaches. */
  findDeliberateWrites(): void {
    const { graph, node, liveOut } = this;
    const { rows, successors } = this.flow;
    node.isVariadic = this.readsUnset;
    const reaching = new Int32Array(liveOut.length);
    for (let isStale = true; isStale; ) {
      isStale = false;
      for (let row = 0, index = 0; row < rows.length - Column.COUNT; row += Column.COUNT, index++) {
        let unread =
          (reaching[index] & ~rows[row + Column.WRITES]) | (rows[row + Column.UNREAD] & ~liveOut[index]);
        const ending = rows[row + Column.ENDING];
        if (ending === Ending.CALL || ending === Ending.TAIL_CALL) {
          graph.siteAt(node, row).deliberate = unread;
          unread = 0;
        }
        for (
          let edge = rows[row + Column.FIRST_SUCCESSOR];
          edge < rows[row + Column.COUNT + Column.FIRST_SUCCESSOR];
          edge++
        ) {
          const next = successors[edge] / Column.COUNT;
          isStale ||= next <= index && (unread & ~reaching[next]) !== 0;
          reaching[next] |= unread;
        }
      }
    }
  }

  private gather(row: number): void {
    const { live, liveIn } = this;
    const { rows, successors } = this.flow;
    for (let plane = 0; plane < PLANES; plane++) live[plane] = 0;
    for (
      let edge = rows[row + Column.FIRST_SUCCESSOR];
      edge < rows[row + Column.COUNT + Column.FIRST_SUCCESSOR];
      edge++
    ) {
      const at = (successors[edge] / Column.COUNT) * PLANES;
      for (let plane = 0; plane < PLANES; plane++) live[plane] |= liveIn[at + plane];
    }
  }

  private step(row: number, mark: (stale: FunctionNode) => void): void {
    const { live } = this;
    const { rows } = this.flow;
    const ending = rows[row + Column.ENDING];
    if (ending === Ending.RETURN || ending === Ending.TAIL_CALL) this.return();
    if (ending === Ending.CALL || ending === Ending.TAIL_CALL)
      this.call(this.graph.calleeAt(this.node, rows, row), mark);
    this.liveOut[row / Column.COUNT] = live[0];
    const kept = ~rows[row + Column.WRITES];
    for (let lane = 0; lane < MAY; lane++) live[lane] = (live[lane] & kept) | rows[row + Column.READS + lane];
    live[MAY] = (live[MAY] & kept) | rows[row + Column.MAY_READ] | live[0];
  }

  private return(): void {
    const { live, node, tracked, declaredResult } = this;
    for (let lane = 0; lane < MAY; lane++)
      live[lane] = declaredResult?.[lane] ?? node.gives[lane] & node.changes;
    // With junk in the first integer register on some path, what a callee left there on another is no result.
    const integers = tracked.maskOf(tracked.convention.integerResults);
    const isVoid = (node.junkAtReturn & tracked.firstResults & integers) !== 0;
    live[MAY] = declaredResult?.[0] ?? node.mayGive & node.changes & ~(isVoid ? integers : 0);
  }

  private call(callee: FunctionNode, mark: (stale: FunctionNode) => void): void {
    const { live, tracked } = this;
    if (callee.flow !== null) this.readResults(callee, mark);
    const kept = ~changesOf(callee, tracked);
    const { declared } = callee;
    if (declared !== null) callee.declaredLanes ??= tracked.lanesOf(declared.parameters);
    const takes = callee.declaredLanes ?? callee.takes;
    const isOpenEnded = declared === null ? callee.flow === null : declared.type.isVariadic;
    const mayTake = isOpenEnded ? tracked.arguments : declared === null ? callee.mayTake : 0;
    for (let lane = 0; lane < MAY; lane++) live[lane] = (live[lane] & kept) | takes[lane];
    live[MAY] = (live[MAY] & kept) | mayTake;
  }

  private readResults(callee: FunctionNode, mark: (stale: FunctionNode) => void): void {
    const { live } = this;
    const { results } = this.tracked;
    // What is surely read is in the plane of what may be, too.
    const doubtful = live[MAY] & results & ~live[0];
    let isNew = (doubtful & ~callee.mayGive) !== 0;
    callee.mayGive |= doubtful;
    for (let lane = 0; lane < MAY; lane++) {
      isNew ||= (live[lane] & results & ~callee.gives[lane]) !== 0;
      callee.gives[lane] |= live[lane] & results;
    }
    callee.readAsByte |= live[0] & ~live[1] & results;
    if (isNew) mark(callee);
  }
}

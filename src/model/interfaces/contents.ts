/**
 * The forward half of the analysis: what the registers hold at each call and return. No compiler passes junk for
 * a parameter, or returns junk for a result, so this bounds both from above.
 */

import { required } from "../../support/errors.js";
import type { CallGraph, FunctionNode } from "./call-graph.js";
import { Column, Ending, type RegisterFlow } from "./register-flow.js";
import type { Mask, TrackedRegisters } from "./tracked-registers.js";

/** What a register may hold, on some path. */
const enum Holds {
  JUNK,
  COMPUTED,
  INHERITED,
  WIDE,
  /** Not about a register: the stretch is reached. */
  REACHED,
  COUNT,
}

/** Sets `changes`. */
export function findChanges(graph: CallGraph, tracked: TrackedRegisters): void {
  graph.untilStable((node, mark) => {
    const { rows } = required(node.flow, "flow");
    let changes = 0;
    for (let row = 0; row < rows.length; row += Column.COUNT) {
      const ending = rows[row + Column.ENDING];
      changes |= rows[row + Column.WRITES];
      if (ending === Ending.CALL || ending === Ending.TAIL_CALL)
        changes |= changesOf(graph.calleeAt(node, rows, row), tracked);
    }
    if ((changes & tracked.scratch) === node.changes) return;
    node.changes = changes & tracked.scratch;
    node.callers.forEach(mark);
  });
}

export function changesOf(callee: FunctionNode, tracked: TrackedRegisters): Mask {
  return callee.flow === null ? tracked.scratch : callee.changes;
}

/** Sets `junkAtReturn`, `wideAtReturn`, `maybeUnset` and `unset`, and what each site holds. Needs `changes`. */
export function findContents(graph: CallGraph, tracked: TrackedRegisters): void {
  graph.untilStable((node, mark) => new ContentsPass(graph, tracked, node, mark).run());
  graph.untilStable((node, mark) => {
    let unset = 0;
    for (const { caller, computed, inherited } of node.sites)
      unset |= tracked.arguments & ~(computed | (inherited & ~caller.unset));
    if (unset === node.unset) return;
    node.unset = unset;
    node.callees.forEach(mark);
  });
}

class ContentsPass {
  private readonly flow: RegisterFlow;
  /** At the start of each stretch. */
  private readonly states: Int32Array;
  private readonly state = new Int32Array(Holds.COUNT);

  constructor(
    private readonly graph: CallGraph,
    private readonly tracked: TrackedRegisters,
    private readonly node: FunctionNode,
    private readonly mark: (stale: FunctionNode) => void,
  ) {
    this.flow = required(node.flow, "flow");
    this.states = new Int32Array((this.flow.rows.length / Column.COUNT) * Holds.COUNT);
  }

  run(): void {
    const { states, state, tracked } = this;
    const { rows } = this.flow;
    states[Holds.JUNK] = ~tracked.arguments | this.node.maybeUnset;
    states[Holds.INHERITED] = tracked.arguments;
    states[Holds.WIDE] = tracked.arguments;
    states[Holds.REACHED] = 1;
    for (let isStale = true; isStale; ) {
      isStale = false;
      for (let row = 0, at = 0; row < rows.length - Column.COUNT; row += Column.COUNT, at += Holds.COUNT) {
        if (states[at + Holds.REACHED] === 0) continue;
        for (let kind = 0; kind < Holds.COUNT; kind++) state[kind] = states[at + kind];
        this.step(row);
        isStale = this.spread(row) || isStale;
      }
    }
  }

  private step(row: number): void {
    const { rows } = this.flow;
    const ending = rows[row + Column.ENDING];
    this.write(rows[row + Column.WRITES], rows[row + Column.WRITES], 0, rows[row + Column.WIDE_WRITES]);
    if (ending === Ending.CALL || ending === Ending.TAIL_CALL) this.call(row);
    if (ending === Ending.RETURN || ending === Ending.TAIL_CALL) this.return();
  }

  private write(changed: Mask, computed: Mask, junk: Mask, wide: Mask): void {
    const { state } = this;
    state[Holds.JUNK] = (state[Holds.JUNK] & ~changed) | junk;
    state[Holds.COMPUTED] = (state[Holds.COMPUTED] & ~changed) | computed;
    state[Holds.INHERITED] &= ~changed;
    state[Holds.WIDE] = (state[Holds.WIDE] & ~changed) | wide;
  }

  private call(row: number): void {
    const { state, tracked, node } = this;
    const callee = this.graph.calleeAt(node, this.flow.rows, row);
    const site = this.graph.siteAt(node, row);
    site.computed = state[Holds.COMPUTED];
    site.inherited = state[Holds.INHERITED];
    const maybeUnset = callee.maybeUnset | (state[Holds.JUNK] & tracked.arguments);
    if (maybeUnset !== callee.maybeUnset) this.mark(callee);
    callee.maybeUnset = maybeUnset;

    const changed = changesOf(callee, tracked);
    const declared = callee.declared === null ? null : tracked.lanesOf([callee.declared.result]);
    const results =
      changed & (declared?.[0] ?? tracked.firstResults & (callee.flow === null ? -1 : callee.setAtReturn));
    const wide = declared?.[3] ?? callee.wideAtReturn;
    this.write(
      changed,
      results,
      changed & (~(declared?.[0] ?? tracked.firstResults) | (declared === null ? callee.junkAtReturn : 0)),
      results & wide,
    );
  }

  private return(): void {
    const { node, state, tracked } = this;
    // What no caller set is junk as an argument, but a function that passes it back may still have a result.
    const junk = node.junkAtReturn | (state[Holds.JUNK] & ~state[Holds.INHERITED] & tracked.results);
    const wide = node.wideAtReturn | (state[Holds.WIDE] & tracked.results);
    const set = node.setAtReturn | ((state[Holds.COMPUTED] | state[Holds.INHERITED]) & tracked.results);
    if (junk !== node.junkAtReturn || wide !== node.wideAtReturn || set !== node.setAtReturn)
      node.callers.forEach(this.mark);
    node.setAtReturn = set;
    node.junkAtReturn = junk;
    node.wideAtReturn = wide;
  }

  /** Returns whether something new went round a loop. */
  private spread(row: number): boolean {
    const { states, state } = this;
    const { rows, successors } = this.flow;
    let wentBack = false;
    for (
      let edge = rows[row + Column.FIRST_SUCCESSOR];
      edge < rows[row + Column.COUNT + Column.FIRST_SUCCESSOR];
      edge++
    ) {
      const at = (successors[edge] / Column.COUNT) * Holds.COUNT;
      for (let kind = 0; kind < Holds.COUNT; kind++) {
        wentBack ||= successors[edge] <= row && (state[kind] & ~states[at + kind]) !== 0;
        states[at + kind] |= state[kind];
      }
    }
    return wentBack;
  }
}

/**
 * Undoes jump threading. Where a compiler knows how a later test will go, it copies the code up to that test
 * and jumps past it. This finds the test again, proves that it goes that way, and leads the jump back to it.
 * Tests that have become twins by that are merged. See Basque et al., "Ahoy SAILR!" (2024).
 */

import { relationOf } from "../analysis/queries/relations.js";
import type { Statement } from "../analysis/variables/variables.js";
import type { Value } from "../ir/function.js";
import type { Deadline } from "../support/deadline.js";
import { Dominators, Loops } from "../support/graph.js";
import { Evidence } from "./evidence.js";
import { isForeseen, isKnownBefore } from "./foresight.js";
import { type Node, ordered } from "./graph.js";
import { countCalls, type Terms, Trait } from "./terms.js";

const MAX_ROUNDS = 8;
/** Of the ways into one node, only so many are compared. */
const MAX_COMPARED = 12;

/** Null if there is nothing to undo. */
export function unthreadJumps(graph: Node[], terms: Terms, deadline: Deadline): Node[] | null {
  if (!graph.some(({ predecessors }) => predecessors.length > 1)) return null;
  const evidence = new Evidence(graph, terms);
  let nodes = graph;
  let changed: ReadonlySet<Node> | null = null;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    deadline.check();
    changed = new Unthreader(nodes, terms, evidence).run(changed);
    if (changed.size === 0) break;
    nodes = ordered(nodes[0]);
  }
  return nodes === graph ? null : nodes;
}

class Unthreader {
  private readonly dominators: Dominators;
  private readonly loops: Loops;
  /** Nodes whose index no longer tells their place. They wait for the next round. */
  private readonly touched = new Set<Node>();
  /** The old and the new ends of the jumps that were led back. */
  private readonly redirected: Node[] = [];

  constructor(
    private readonly nodes: readonly Node[],
    private readonly terms: Terms,
    private readonly evidence: Evidence,
  ) {
    this.dominators = new Dominators(nodes);
    this.loops = new Loops(nodes, this.dominators);
  }

  /** Looks at the merges near what the last round changed, or at all. Gives the nodes that it changed. */
  run(changed: ReadonlySet<Node> | null): ReadonlySet<Node> {
    const isNear = (node: Node, depth: number): boolean =>
      changed === null ||
      changed.has(node) ||
      (depth > 0 && node.predecessors.some((from) => isNear(from, depth - 1)));
    const merges = this.nodes.filter((node) => node.predecessors.length > 1 && isNear(node, 2)).reverse();
    for (const merge of merges) {
      const tests = this.testsBefore(merge);
      for (const [index, { test }] of tests.entries())
        tests.slice(0, index).some((other) => this.mergeTwins(other.test, test));
    }
    for (const merge of merges) {
      // An early `return` is as likely the source's own, and costs no goto.
      const tests = merge.exit !== null && merge.statements.length === 0 ? [] : this.testsBefore(merge);
      for (const from of tests.length === 0 ? [] : [...merge.predecessors])
        tests.some((way) => this.leadBack(from, merge, way));
    }
    return new Set([...this.touched, ...this.redirected]);
  }

  /** The tests that lead to a node, straight or through one other. */
  private testsBefore(merge: Node): Way[] {
    const ways: Way[] = [];
    for (const next of merge.predecessors) {
      if (next.condition !== null) ways.push({ test: next, next: merge });
      for (const test of next.successors.length === 1 ? next.predecessors : []) {
        if (test.condition !== null) ways.push({ test, next });
      }
    }
    return ways.slice(0, MAX_COMPARED);
  }

  private testOf({ condition }: Node): Value | null {
    return condition?.kind === "test" ? this.terms.of(condition.value) : null;
  }

  private commonEnding(a: readonly Statement[], b: readonly Statement[]): number {
    let count = 0;
    while (
      count < a.length &&
      count < b.length &&
      this.terms.areSame(a[a.length - 1 - count], b[b.length - 1 - count])
    )
      count++;
    return count;
  }

  private areTwinEdges(a: Node, b: Node): boolean {
    if (a === b) return true;
    const isPlain = ({ successors, cases }: Node): boolean => successors.length === 1 && cases === null;
    if (!isPlain(a) || !isPlain(b) || a.successors[0] !== b.successors[0]) return false;
    return (
      a.statements.length === b.statements.length &&
      this.commonEnding(a.statements, b.statements) === a.statements.length
    );
  }

  private mergeTwins(first: Node, second: Node): boolean {
    const [a, b] = [this.testOf(first), this.testOf(second)];
    if (a === null || b === null || first === second || this.touched.has(first) || this.touched.has(second))
      return false;
    const likeness = compareTests(a, b);
    if (likeness === null) return false;
    const others = likeness === "same" ? second.successors : second.successors.toReversed();
    if (!first.successors.every((next, side) => this.areTwinEdges(next, others[side]))) return false;
    const shared = this.commonEnding(first.statements, second.statements);
    const merged = this.splitOff(first, shared);
    this.dropEnding(second, shared);
    second.condition = null;
    second.calls -= countCalls(b);
    for (const next of second.successors) unlink(second, next);
    second.successors = [merged];
    merged.predecessors.push(second);
    for (const node of [first, second, merged]) this.touched.add(node);
    return true;
  }

  private leadBack(from: Node, merge: Node, { test, next }: Way): boolean {
    const term = this.testOf(test);
    if (
      term === null ||
      !this.evidence.mayDecide(term) ||
      from === test ||
      from === next ||
      [from, test, next].some((node) => node !== merge && this.touched.has(node))
    )
      return false;
    if (
      !from.successors.includes(merge) ||
      !test.successors.includes(next) ||
      test.successors[0] === test.successors[1]
    )
      return false;
    const ownTest = this.testOf(from);
    if (ownTest !== null && compareTests(ownTest, term) !== null) return false;
    const own = from.successors.length === 1 ? from.statements : [];
    const between = next === merge ? [] : next.statements;
    if (this.commonEnding(own, between) < between.length) return false;
    const kept = own.slice(0, own.length - between.length);
    const shared = this.commonEnding(kept, test.statements);
    if (!this.keepsLoops(from, merge, test, shared)) return false;
    const claim = { term, holds: test.successors[0] === next };
    const isProved =
      from.successors.length === 1
        ? isKnownBefore(this.terms, claim, from, kept.length)
        : isForeseen(this.terms, claim, from, merge);
    if (!isProved) return false;

    const target = this.splitOff(test, shared);
    this.dropEnding(from, between.length + shared);
    from.successors = from.successors.map((successor) => (successor === merge ? target : successor));
    unlink(from, merge);
    if (
      ownTest !== null &&
      from.successors[0] === from.successors[1] &&
      !this.terms.has(ownTest, Trait.HAS_EFFECT)
    ) {
      from.condition = null;
      from.successors = [target];
    }
    if (!target.predecessors.includes(from)) target.predecessors.push(from);
    this.touched.add(from);
    this.redirected.push(target, merge);
    if (target !== test) this.touched.add(test).add(target);
    return true;
  }

  /** Whether the new edge would neither make a loop nor enter one from the side. */
  private keepsLoops(from: Node, merge: Node, test: Node, shared: number): boolean {
    const { loops, dominators } = this;
    const header = loops.headerOf[test.index];
    const isTop = header === test.index && shared === test.statements.length;
    const isInside = (loop: number): boolean => loop < 0 || loops.contains(loop, from.index);
    if (isTop && isInside(header)) return dominators.dominates(merge.index, from.index);
    return isInside(isTop ? loops.outer[header] : header) && !leadsTo(test, from);
  }

  /** Gives the node that holds the test of `node` and its last `count` statements. */
  private splitOff(node: Node, count: number): Node {
    if (count === node.statements.length) return node;

    const last = node.statements[node.statements.length - count];
    const address =
      last?.kind === "compute"
        ? last.value.origin
        : node.condition?.kind === "test"
          ? node.condition.value.origin
          : node.address;
    const ending = node.clone(address);
    ending.statements = node.statements.slice(node.statements.length - count);
    ending.predecessors = [node];
    this.dropEnding(node, count);
    node.calls = this.callsIn(node.statements);
    ending.calls -= node.calls;
    for (const next of ending.successors)
      next.predecessors = next.predecessors.map((from) => (from === node ? ending : from));
    node.condition = null;
    node.successors = [ending];
    return ending;
  }

  private dropEnding(node: Node, count: number): void {
    const start = node.statements.length - count;
    node.calls -= this.callsIn(node.statements.slice(start));
    node.statements = node.statements.slice(0, start);
  }

  private callsIn(statements: readonly Statement[]): number {
    return statements.reduce(
      (total, statement) => total + countCalls(this.terms.assignmentOf(statement).source),
      0,
    );
  }
}

/** One side of a test. */
interface Way {
  readonly test: Node;
  readonly next: Node;
}

function compareTests(a: Value, b: Value): "same" | "opposite" | null {
  if (a === b) return "same";
  const other = relationOf(b, a);
  const own = other === null ? null : relationOf(a);
  if (own === null || other === null) return null;
  if (own.set === other.set) return "same";
  return (own.set ^ other.set) === own.everything ? "opposite" : null;
}

function unlink(from: Node, to: Node): void {
  to.predecessors = to.predecessors.filter((node) => node !== from);
}

/** Without going round a loop. */
function leadsTo(start: Node, goal: Node): boolean {
  const reached = new Set([start]);
  for (const node of reached) {
    for (const next of node.successors) {
      if (next.index >= node.index && next.index <= goal.index) reached.add(next);
    }
  }
  return reached.has(goal);
}

/**
 * A search sets a flag and breaks, or is a function that was inlined, and its result is tested after the loop.
 * Optimisers thread that test away, which leaves a loop with two ways on. This puts the test back.
 */
import { Op } from "../ir/ops.js";
import type { BuiltTree } from "./builder.js";
import type { Flags } from "./flags.js";
import { copyNodes, Node, ordered } from "./graph.js";
import type { Placement } from "./placement.js";
import type { Goto } from "./tree.js";

interface Edge {
  readonly from: Node;
  readonly to: Node;
}

export interface Search {
  /** The node that leads into the loop, or the test that may skip it. */
  readonly entry: Node;
  readonly match: Edge;
  /** The edges on which nothing was found. They all lead to one node. */
  readonly misses: readonly Edge[];
}

/** The searches that a goto leaves, at once or after a few statements. */
export function findSearches({ placement }: BuiltTree, gotos: readonly Goto[]): Search[] {
  const headers = new Set<Node>();
  for (const jump of gotos) {
    let { from } = jump;
    while (isStraight(from)) [from] = from.predecessors;
    const header = placement.loops.headerOf[from.index];
    if (header >= 0) headers.add(placement.nodes[header]);
  }
  return [...headers].flatMap((header) => searchAt(header, placement) ?? []);
}

function searchAt(header: Node, placement: Placement): Search | null {
  const { loops } = placement;
  const isInside = ({ index }: Node): boolean => loops.contains(header.index, index);
  const body = placement.region(header).filter(isInside);
  const exits = body.flatMap((from) => from.successors.flatMap((to) => (isInside(to) ? [] : { from, to })));
  const entries = header.predecessors.filter((from) => !isInside(from));
  const isInnermost = body.every(({ index }) => loops.headerOf[index] === header.index);
  if (exits.length !== 2 || entries.length !== 1 || !isInnermost || !body.every(onlyReads)) return null;
  return guardedSearch(entries[0], exits) ?? plainSearch(entries[0], exits);
}

function onlyReads({ calls, statements, cases }: Node): boolean {
  return calls === 0 && cases === null && statements.every(({ variable }) => variable !== null);
}

/** A test before the loop skips it where there is nothing to search, and so goes the way of a miss. */
function guardedSearch(before: Node, exits: readonly Edge[]): Search | null {
  let guard = before;
  while (isStraight(guard)) [guard] = guard.predecessors;
  if (guard.condition === null) return null;
  const skips = guard.successors.map((to) => lastOfRun({ from: guard, to }));
  for (const [index, exit] of exits.entries()) {
    const end = lastOfRun(exit);
    const skip = skips.find(({ to }) => to === end.to);
    if (skip !== undefined) return { entry: guard, match: exits[1 - index], misses: [skip, end] };
  }
  return null;
}

function plainSearch(entry: Node, exits: readonly Edge[]): Search {
  const [match, miss] = testsMemory(exits[1].from) ? exits.toReversed() : exits;
  return { entry, match, misses: [miss] };
}

function testsMemory({ condition }: Node): boolean {
  return condition?.kind === "test" && condition.value.args.some(({ op }) => op === Op.LOAD);
}

function isStraight({ predecessors, successors }: Node): boolean {
  return predecessors.length === 1 && successors.length === 1;
}

function lastOfRun(edge: Edge): Edge {
  let last = edge;
  while (isStraight(last.to)) last = { from: last.to, to: last.to.successors[0] };
  return last;
}

/** A copy of the graph in which both ways out of the search meet at a test of a flag. */
export function withFlag(graph: readonly Node[], { entry, match, misses }: Search, flags: Flags): Node[] {
  const nodes = copyNodes(graph);
  const twinOf = ({ index }: Node): Node => nodes[index];
  const redirect = ({ from, to }: Edge, target: Node): void => {
    twinOf(from).successors = twinOf(from).successors.map((next) => (next === twinOf(to) ? target : next));
  };
  const flag = flags.create("found");
  const test = new Node(misses[0].to.address, []);
  test.condition = { kind: "flag", variable: flag, isNegated: false };
  test.successors = [twinOf(match.to), twinOf(misses[0].to)];
  const setter = new Node(match.from.address, [flags.assign(flag, true)]);
  setter.successors = [test];
  redirect(match, setter);
  for (const miss of misses) redirect(miss, test);
  const start = twinOf(entry);
  start.statements = [...start.statements, flags.assign(flag, false)];
  return ordered(nodes[0]);
}

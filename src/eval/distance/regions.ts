/**
 * Divides a graph into nested regions, as CFGED needs them: loops first, from the innermost out, and
 * then within each loop and the whole, the areas that have one entry and one successor.
 */
import { type FlowGraph, predecessorsOf } from "../../source/cfg/graph.js";
import { Dominators, reversePostorderOfNumbers } from "../../support/graph.js";
import { rootOf } from "./pairing.js";

export interface Region {
  readonly head: number;
  /** All its blocks, nested ones included. The head comes first. */
  readonly blocks: readonly number[];
  /** It holds no other region. */
  readonly isLeaf: boolean;
}

/** Inner regions come before those around them, and the last is the whole graph. */
export function regionsOf(graph: FlowGraph): Region[] {
  return new RegionFinder(graph).find();
}

/** A graph over some blocks, in which a region is stood for by its head. */
type Edges = Map<number, number[]>;

interface Scope {
  readonly head: number;
  readonly edges: Edges;
  /** What each node stands for. */
  readonly contents: Map<number, readonly number[]>;
  /** The nodes that stand for regions. */
  readonly nested: Set<number>;
}

/** Stands for the way out of a scope. */
const OUTSIDE = -1;

class RegionFinder {
  private readonly regions: Region[] = [];
  private readonly whole: Scope;

  constructor(private readonly graph: FlowGraph) {
    const head = Math.max(rootOf(graph), 0);
    const reached = depthFirst(head, (node) => graph.successors[node]);
    this.whole = {
      head,
      edges: new Map(reached.map((node) => [node, [...graph.successors[node]]])),
      contents: new Map(reached.map((node) => [node, [node]])),
      nested: new Set(),
    };
  }

  find(): Region[] {
    const { whole } = this;
    for (let loop = nextLoop(whole); loop !== null; loop = nextLoop(whole)) {
      const [head] = loop;
      const inLoop = (node: number): boolean => node !== head && loop.has(node);
      const scope: Scope = {
        head,
        edges: new Map([...loop].map((node) => [node, successorsIn(whole, node).filter(inLoop)])),
        contents: new Map([...loop].map((node) => [node, whole.contents.get(node) ?? []])),
        nested: new Set([...loop].filter((node) => whole.nested.has(node))),
      };
      this.findAcyclic(scope, true);
      this.regions.push({ head, blocks: blocksOf(whole, loop), isLeaf: scope.nested.size === 0 });
      collapse(whole, loop);
    }
    this.findAcyclic(whole, false);
    if (whole.edges.size > 1 || whole.nested.size === 0) {
      const blocks = [...new Set([whole.head, ...this.graph.blocks.keys()])];
      this.regions.push({ head: whole.head, blocks, isLeaf: whole.nested.size === 0 });
    }
    return this.regions;
  }

  /** Collapsing such an area changes no dominator of the rest, so one pass finds them all. */
  private findAcyclic(scope: Scope, isLoop: boolean): void {
    const order = depthFirst(scope.head, (node) => successorsIn(scope, node));
    const sinks = order.filter((node) => successorsIn(scope, node).length === 0);
    const backwards = reversed(scope.edges).set(OUTSIDE, sinks);
    const postDominatorOf = dominatorTree(OUTSIDE, backwards).parents;
    const { dominates } = dominatorTree(scope.head, scope.edges);
    for (const head of order.toReversed()) {
      if (!scope.edges.has(head) || (isLoop && head === scope.head)) continue;
      for (let end = postDominatorOf.get(head); end !== undefined; end = postDominatorOf.get(end)) {
        if (end === OUTSIDE ? sinks.length === 1 : !scope.edges.has(end)) continue;
        const area = new Set([head]);
        for (const node of area)
          for (const next of successorsIn(scope, node)) if (next !== end) area.add(next);
        if (![...area].every((node) => dominates(head, node))) break;
        if (area.size > 1 && area.size < scope.edges.size) {
          const isLeaf = ![...area].some((node) => scope.nested.has(node));
          this.regions.push({ head, blocks: blocksOf(scope, area), isLeaf });
          collapse(scope, area);
        }
        if (!dominates(head, end)) break;
      }
    }
  }
}

/** The innermost loop that is left, with its head first. Null if there is none. */
function nextLoop(scope: Scope): Set<number> | null {
  const order = depthFirst(scope.head, (node) => successorsIn(scope, node));
  const position = new Map(order.map((node, index) => [node, index]));
  const predecessors = reversed(scope.edges);
  const into = (node: number): number[] => predecessors.get(node) ?? [];
  const isAfter = (node: number, other: number): boolean =>
    (position.get(node) ?? -1) >= (position.get(other) ?? 0);
  const head = order.findLast((node) => into(node).some((source) => isAfter(source, node)));
  if (head === undefined) return null;

  const ahead = new Set(
    depthFirst(head, (node) => successorsIn(scope, node).filter((next) => isAfter(next, head))),
  );
  const loop = new Set([head]);
  for (const node of loop) for (const source of into(node)) if (ahead.has(source)) loop.add(source);
  // While it has several exits, a loop takes in those that only it reaches.
  for (;;) {
    const exits = new Set(
      [...loop].flatMap((node) => successorsIn(scope, node)).filter((node) => !loop.has(node)),
    );
    const own = [...exits].filter((exit) => into(exit).every((source) => loop.has(source)));
    if (exits.size <= 1 || own.length === 0) return loop;
    for (const exit of own) loop.add(exit);
  }
}

function successorsIn({ edges }: Scope, node: number): number[] {
  return edges.get(node) ?? [];
}

function blocksOf({ contents }: Scope, nodes: ReadonlySet<number>): number[] {
  return [...nodes].flatMap((node) => contents.get(node) ?? []);
}

/** Lets the first of `nodes` stand for them all. */
function collapse(scope: Scope, nodes: ReadonlySet<number>): void {
  const [head] = nodes;
  const exits = [...nodes].flatMap((node) => successorsIn(scope, node)).filter((node) => !nodes.has(node));
  scope.contents.set(head, blocksOf(scope, nodes));
  scope.nested.add(head);
  for (const node of nodes) if (node !== head) scope.edges.delete(node);
  scope.edges.set(head, [...new Set(exits)]);
  for (const [node, targets] of scope.edges) {
    if (targets.some((target) => nodes.has(target)))
      scope.edges.set(node, [...new Set(targets.map((target) => (nodes.has(target) ? head : target)))]);
  }
}

function reversed(edges: Edges): Edges {
  const result: Edges = new Map([...edges.keys()].map((node) => [node, []]));
  for (const [node, targets] of edges) for (const target of targets) result.get(target)?.push(node);
  return result;
}

/** What `root` reaches, in reverse postorder. */
function depthFirst(root: number, next: (node: number) => readonly number[]): number[] {
  const reached = new Set([root]);
  for (const node of reached) for (const target of next(node)) reached.add(target);
  const nodes = [...reached];
  const indexOf = new Map(nodes.map((node, index) => [node, index]));
  const successors = (index: number): number[] =>
    next(nodes[index]).map((target) => indexOf.get(target) ?? 0);
  return reversePostorderOfNumbers(nodes.length, successors).map((index) => nodes[index]);
}

interface DominatorTree {
  /** Without the root. */
  readonly parents: ReadonlyMap<number, number>;
  dominates(above: number, below: number): boolean;
}

function dominatorTree(root: number, edges: Edges): DominatorTree {
  const order = depthFirst(root, (node) => edges.get(node) ?? []);
  const indexOf = new Map(order.map((node, index) => [node, index]));
  const successors = order.map((node) => (edges.get(node) ?? []).map((target) => indexOf.get(target) ?? 0));
  const nodes = predecessorsOf(successors).map((sources, index) => ({
    index,
    predecessors: sources.map((source) => ({ index: source, predecessors: [] })),
  }));
  const dominators = new Dominators(nodes);
  return {
    parents: new Map(order.slice(1).map((node, index) => [node, order[dominators.parent[index + 1]]])),
    dominates(above, below): boolean {
      const [first, second] = [indexOf.get(above), indexOf.get(below)];
      return first !== undefined && second !== undefined && dominators.dominates(first, second);
    },
  };
}

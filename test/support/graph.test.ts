/** Each algorithm against its definition, on random graphs. */
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import {
  DisjointSets,
  Dominators,
  Loops,
  type OrderedNode,
  reversePostorderOfNumbers,
  stronglyConnectedComponents,
} from "../../src/support/graph.js";

/** The successors of each node. */
type Graph = number[][];

const graphs = fc
  .integer({ min: 1, max: 12 })
  .chain((count) =>
    fc.array(fc.array(fc.nat(count - 1), { maxLength: 3 }), { minLength: count, maxLength: count }),
  );

function forAllGraphs(check: (graph: Graph) => void): void {
  fc.assert(fc.property(graphs, check), { seed: 1, numRuns: 1000 });
}

function reachable(graph: Graph, from: number, avoiding = -1): Set<number> {
  const seen = new Set(from === avoiding ? [] : [from]);
  for (const node of seen) for (const next of graph[node]) if (next !== avoiding) seen.add(next);
  return seen;
}

/** The reachable part, renumbered in reverse postorder. */
function ordered(original: Graph) {
  const order = reversePostorderOfNumbers(original.length, (node) => original[node]);
  const numbers = new Map(order.map((node, index) => [node, index]));
  const graph = order.map((node) => original[node].map((next) => numbers.get(next) ?? -1));
  const nodes = graph.map((_, index) => ({ index, predecessors: [] as OrderedNode[] }));
  for (const node of nodes) for (const next of graph[node.index]) nodes[next].predecessors.push(node);
  const dominates = (above: number, below: number) => !reachable(graph, 0, above).has(below);
  return { graph, nodes, all: [...graph.keys()], dominates };
}

describe("graph algorithms", () => {
  it("order the reachable nodes so that only a cycle leads backwards", () => {
    forAllGraphs((graph) => {
      const order = reversePostorderOfNumbers(graph.length, (node) => graph[node]);
      expect(order[0]).toBe(0);
      expect(order.toSorted()).toEqual([...reachable(graph, 0)].sort());
      for (const [position, node] of order.entries()) {
        const backwards = graph[node].filter((next) => order.indexOf(next) <= position);
        expect(backwards.every((next) => reachable(graph, next).has(node))).toBe(true);
      }
    });
    expect(reversePostorderOfNumbers(4, (node) => [[2, 1], [3], [3], []][node])).toEqual([0, 2, 1, 3]);
  });

  it("find dominators", () => {
    forAllGraphs((original) => {
      const { nodes, all, dominates } = ordered(original);
      const dominators = new Dominators(nodes);
      const table = (cell: (a: number, b: number) => unknown) => all.map((a) => all.map((b) => cell(a, b)));
      expect(table((a, b) => dominators.dominates(a, b))).toEqual(table(dominates));
      expect(table((a, b) => dominators.commonDominator(a, b))).toEqual(
        table((a, b) => all.findLast((above) => dominates(above, a) && dominates(above, b))),
      );
      expect([...dominators.parent]).toEqual(
        all.map((node) => all.findLast((above) => above < node && dominates(above, node)) ?? 0),
      );
    });
  });

  it("find natural loops and their nesting", () => {
    forAllGraphs((original) => {
      const { graph, nodes, all, dominates } = ordered(original);
      const loops = new Loops(nodes, new Dominators(nodes));
      const holds = (header: number, node: number) =>
        all
          .filter((latch) => graph[latch].includes(header) && dominates(header, latch))
          .some((latch) => node === header || reachable(graph, node, header).has(latch));
      for (const node of all) {
        const headers = all.filter((header) => holds(header, node));
        expect(all.filter((header) => loops.contains(header, node))).toEqual(headers);
        expect(loops.headerOf[node]).toBe(headers.at(-1) ?? -1);
        if (headers.includes(node)) expect(loops.outer[node]).toBe(headers.at(-2) ?? -1);
      }
    });
  });

  it("find strongly connected components, each after those that it leads to", () => {
    forAllGraphs((graph) => {
      const done = new Set<number>();
      for (const component of stronglyConnectedComponents(0, (node) => graph[node])) {
        const ahead = [...reachable(graph, component[0])];
        const mutual = ahead.filter((node) => reachable(graph, node).has(component[0]));
        expect(component.toSorted()).toEqual(mutual.toSorted());
        expect(ahead.filter((node) => !done.has(node))).toEqual(mutual);
        for (const node of component) done.add(node);
      }
      expect(done).toEqual(reachable(graph, 0));
    });
  });

  it("join sets under the first's representative", () => {
    forAllGraphs((graph) => {
      const sets = new DisjointSets(graph.length);
      let roots = [...graph.keys()];
      for (const [a, b] of graph.flatMap((others, a) => others.map((b) => [a, b]))) {
        expect(sets.union(a, b)).toBe(roots[a]);
        roots = roots.map((root) => (root === roots[b] ? roots[a] : root));
      }
      expect(roots.map((_, node) => sets.find(node))).toEqual(roots);
    });
  });

  it("do not recurse", () => {
    const count = 50_000;
    const ring = Array.from({ length: count }, (_, node) => [(node + 1) % count]);
    const { nodes } = ordered(ring);
    expect(new Loops(nodes, new Dominators(nodes)).contains(0, count - 1)).toBe(true);
    expect([...stronglyConnectedComponents(0, (node) => ring[node])].map(({ length }) => length)).toEqual([
      count,
    ]);
  });
});

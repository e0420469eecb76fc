import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { degreeDistance } from "../../src/eval/distance/assignment.js";
import { firstEditDistance } from "../../src/eval/distance/ged.js";
import { areIsomorphic } from "../../src/eval/distance/isomorphism.js";
import { regionsOf } from "../../src/eval/distance/regions.js";
import { cfged, editDistance, type FlowGraph, type LineMaps } from "../../src/eval/index.js";
import { blocksOnPaths } from "../../src/eval/metrics/paths.js";
import { sizeOf } from "../../src/source/cfg/graph.js";

/** Node 0 is the entry, and node n stands on line n + 1. Exits are the sinks, unless they are given. */
function graphOf(successors: number[][], exits = successors.map(({ length }) => length === 0)): FlowGraph {
  const blocks = exits.map((isExit, node) => ({
    line: node + 1,
    lines: [node + 1],
    isEntry: node === 0,
    isExit,
  }));
  return { blocks, successors };
}

const IDENTITY = new Map(Array.from({ length: 400 }, (_, line) => [line, [line]]));
const SAME_LINES: LineMaps = { addresses: IDENTITY, sourceLines: IDENTITY };

const smallGraphs = fc.integer({ min: 1, max: 6 }).chain((count) => {
  const each = <T>(item: fc.Arbitrary<T>): fc.Arbitrary<T[]> =>
    fc.array(item, { minLength: count, maxLength: count });
  const targets = fc.uniqueArray(fc.nat(count - 1), { maxLength: 3 });
  return fc.tuple(each(targets), each(fc.boolean())).map(([successors, exits]) => graphOf(successors, exits));
});

const DELETED = -1;
const PENALTY = 100_000;

/** Every way to give each node of the first graph its own node of the second, or none. */
function* mappings(count: number, targets: readonly number[]): Generator<number[]> {
  if (count === 0) yield [];
  for (const target of count === 0 ? [] : [DELETED, ...targets]) {
    const others = targets.filter((other) => other !== target);
    for (const rest of mappings(count - 1, others)) yield [target, ...rest];
  }
}

function costOf(first: FlowGraph, second: FlowGraph, mapping: readonly number[], penalty: number): number {
  let cost = sizeOf(first) + sizeOf(second);
  for (const [node, target] of mapping.entries()) {
    if (target === DELETED) continue;
    const [ours, theirs] = [first.blocks[node], second.blocks[target]];
    if (ours.isEntry !== theirs.isEntry || ours.isExit !== theirs.isExit) cost += penalty;
    const kept = first.successors[node].filter((next) => second.successors[target].includes(mapping[next]));
    cost -= 2 + 2 * kept.length;
  }
  return cost;
}

function bruteForce(first: FlowGraph, second: FlowGraph): number {
  const all = [...mappings(first.blocks.length, [...second.blocks.keys()])];
  if (all.some((mapping) => costOf(first, second, mapping, 0) === 0)) return 0;
  const pinned = all.filter(([root]) => root === 0);
  const least = (penalty: number): number =>
    Math.min(...pinned.map((each) => costOf(first, second, each, penalty)));
  return least(PENALTY) < PENALTY ? least(PENALTY) : least(0);
}

/** Diamonds one after another. Those in `withoutElse` have one arm only. */
function diamonds(count: number, withoutElse: readonly number[] = []): FlowGraph {
  const successors: number[][] = [];
  const lines: number[] = [];
  for (let index = 0; index < count; index++) {
    const head = successors.length;
    const arms = withoutElse.includes(index) ? [[head + 2]] : [[head + 3], [head + 3]];
    successors.push([head + 1, head + 2], ...arms);
    lines.push(...[1, 2, 3].slice(0, 1 + arms.length).map((step) => 3 * index + step));
  }
  lines.push(3 * count + 1);
  const { blocks } = graphOf([...successors, []]);
  return {
    blocks: blocks.map((block, node) => ({ ...block, line: lines[node], lines: [lines[node]] })),
    successors: [...successors, []],
  };
}

describe("edit distance", () => {
  it("equals brute force on random small graphs", () => {
    const agrees = fc.property(smallGraphs, smallGraphs, (first, second) => {
      expect(editDistance(first, second)).toEqual({ distance: bruteForce(first, second), isExact: true });
    });
    fc.assert(agrees, { seed: 1, numRuns: Number(process.env.DEFIB_GED_PAIRS ?? 400) });
  });

  it("is 7 both ways for the graphs of cfgutils' tests", () => {
    const first = graphOf([[1, 2], [4], [3, 5], [5], [], []]);
    const second = graphOf([[1, 2], [5], [3, 4], [5], [5], []]);
    expect([editDistance(first, second).distance, editDistance(second, first).distance]).toEqual([7, 7]);
  });

  it("stays between the difference in size and the size of both, on graphs too large to be exact", () => {
    const [first, second] = [diamonds(20), diamonds(20, [3, 11])];
    for (const distance of [editDistance(first, second).distance, firstEditDistance(first, second)]) {
      expect(distance).toBeGreaterThanOrEqual(sizeOf(first) - sizeOf(second));
      expect(distance).toBeLessThan(sizeOf(first));
    }
  });
});

describe("isomorphism", () => {
  it("tells one ring of six from two rings of three, whose degrees are the same", () => {
    const ring = graphOf([[1], [2], [3], [4], [5], [0]]);
    expect(areIsomorphic(ring, graphOf([[1], [2], [0], [4], [5], [3]]))).toBe(false);
    expect(areIsomorphic(ring, graphOf([[5], [0], [1], [2], [3], [4]]))).toBe(true);
    expect(degreeDistance(ring, graphOf([[1], [2], [0], [4], [5], [3]]))).toBe(0);
  });
});

describe("cfged", () => {
  it("adds up local differences in a large graph", () => {
    const one = editDistance(diamonds(1), diamonds(1, [0])).distance;
    expect(one).toBe(4);
    expect(cfged(diamonds(30), diamonds(30), SAME_LINES)).toBe(0);
    expect(cfged(diamonds(30, [4, 17, 25]), diamonds(30), SAME_LINES)).toBe(3 * one);
  });

  it("is never above the size of both graphs, whatever their shape", () => {
    const isBounded = fc.property(smallGraphs, smallGraphs, (first, second) => {
      const score = cfged(first, second, SAME_LINES);
      return score >= 0 && score <= sizeOf(first) + sizeOf(second);
    });
    fc.assert(isBounded, { seed: 1, numRuns: 300 });
  });

  it("finds the branch inside a loop before the loop", () => {
    const regions = regionsOf(graphOf([[1], [2, 6], [3, 4], [5], [5], [1], []]));
    expect(regions[0]).toEqual({ head: 2, blocks: [2, 3, 4], isLeaf: true });
    expect(regions.find(({ head }) => head === 1)?.blocks.toSorted()).toEqual([1, 2, 3, 4, 5]);
  });
});

describe("paths", () => {
  it("counts the blocks on all simple paths without walking each", () => {
    expect(blocksOnPaths(graphOf([[1], [2, 3], [1], []]))).toBe(3);
    expect(blocksOnPaths(diamonds(40))).toBe(2 ** 40 * 81);
  });
});

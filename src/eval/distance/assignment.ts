/** Distances that come from one cheapest assignment of nodes. Neither is zero only for graphs of one shape. */
import { munkres } from "munkres";
import { edgeCount, type FlowGraph, predecessorsOf } from "../../source/cfg/graph.js";
import { roleOf } from "./pairing.js";

const ROLE_PENALTY = 100_000;
const MOST_ASSIGNED_NODES = 60;
const SETTLED = 0.0001;
const MOST_ROUNDS = 100;

type Matrix = readonly (readonly number[])[];

function cheapestAssignment(costs: Matrix): number {
  if (costs.length === 0 || costs[0].length === 0) return 0;
  if (costs.length === 1) return Math.min(...costs[0]);
  if (costs[0].length === 1) return Math.min(...costs.map(([cost]) => cost));
  return munkres(costs).reduce((sum, [row, column]) => sum + costs[row][column], 0);
}

function rolePenalties(first: FlowGraph, second: FlowGraph, otherwise: number): number[][] {
  return first.blocks.map((a) =>
    second.blocks.map((b) => (roleOf(a) === roleOf(b) ? otherwise : ROLE_PENALTY)),
  );
}

export function sizeDifference(first: FlowGraph, second: FlowGraph): number {
  return (
    Math.abs(first.blocks.length - second.blocks.length) + Math.abs(edgeCount(first) - edgeCount(second))
  );
}

/** DecBench's `ged`, after Vujošević-Janičić: nodes are compared by their degrees and roles alone. */
export function degreeDistance(first: FlowGraph, second: FlowGraph): number {
  if (Math.max(first.blocks.length, second.blocks.length) > MOST_ASSIGNED_NODES)
    return sizeDifference(first, second);
  const [left, right] = [first, second].map(({ successors }) =>
    predecessorsOf(successors).map((list, node) => ({ into: list.length, out: successors[node].length })),
  );
  const penalties = rolePenalties(first, second, 0);
  const places = [...new Array(left.length + right.length).keys()];
  const costs = places.map((row) =>
    places.map((column) => {
      const [a, b] = [left[row], right[column]];
      if (a && b) return Math.abs(a.into - b.into) + Math.abs(a.out - b.out) + penalties[row][column];
      const lone = a ?? b;
      return lone === undefined ? 0 : 1 + lone.into + lone.out;
    }),
  );
  return cheapestAssignment(costs);
}

/** sailreval's `hu_cfged`: a pair of nodes scores as the best matchings of their neighbours do. */
export function neighbourDistance(first: FlowGraph, second: FlowGraph): number {
  const [before, beforeOther] = [first, second].map(({ successors }) => predecessorsOf(successors));
  let scores: Matrix = rolePenalties(first, second, 1);
  const matching = (rows: readonly number[], columns: readonly number[]): number => {
    const degree = Math.max(rows.length, columns.length);
    return degree === 0
      ? 1
      : cheapestAssignment(rows.map((row) => columns.map((at) => scores[row][at]))) / degree;
  };
  for (let round = 0, hasRisen = true; hasRisen && round < MOST_ROUNDS; round++) {
    const next = scores.map((row, a) =>
      row.map(
        (_, b) =>
          (matching(before[a], beforeOther[b]) + matching(first.successors[a], second.successors[b])) / 2,
      ),
    );
    hasRisen = next.some((row, a) => row.some((score, b) => score - scores[a][b] >= SETTLED));
    scores = next;
  }
  return Math.ceil(cheapestAssignment(scores));
}

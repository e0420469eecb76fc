/** DecBench's `type_match`: the share of the source's variables that a decompiler found and typed rightly. */
import type { Variable } from "../decompilers/decompiler.js";
import type { TrueVariable } from "../objects/debug-data.js";
import { typesMatch } from "./type-names.js";

export interface VariableLists {
  readonly truth: readonly TrueVariable[];
  readonly found: readonly Variable[];
}

const MOST_COMMON_SHIFT = 32;

function offsetsOf(variables: readonly { stackOffset?: number }[]): number[] {
  return variables.flatMap(({ stackOffset }) => stackOffset ?? []);
}

function matchesAt({ truth, found }: VariableLists, shift: number): number {
  const offsets = new Set(offsetsOf(truth));
  return offsetsOf(found).filter((offset) => offsets.has(offset + shift)).length;
}

function bestShift(shifts: readonly number[], votes: (shift: number) => number): number | undefined {
  const ranked = shifts.map((shift) => ({ shift, votes: votes(shift) })).filter((entry) => entry.votes > 0);
  return ranked.sort((a, b) => b.votes - a.votes || Math.abs(a.shift) - Math.abs(b.shift))[0]?.shift;
}

/** Each tool measures stack offsets from a place of its own. One match is chance, so it earns no vote. */
export function commonShift(functions: readonly VariableLists[]): number {
  const shifts = Array.from({ length: 2 * MOST_COMMON_SHIFT + 1 }, (_, index) => index - MOST_COMMON_SHIFT);
  const votes = (discount: number) => (shift: number) =>
    functions.reduce((sum, lists) => sum + Math.max(0, matchesAt(lists, shift) - discount), 0);
  return bestShift(shifts, votes(1)) ?? bestShift(shifts, votes(0)) ?? 0;
}

export function typeMatch(lists: VariableLists, common: number): number {
  const { truth, found } = lists;
  const ownShifts = (): number[] => [
    ...new Set(offsetsOf(truth).flatMap((a) => offsetsOf(found).map((b) => a - b))),
  ];
  const shift =
    matchesAt(lists, common) > 0 ? common : (bestShift(ownShifts(), (at) => matchesAt(lists, at)) ?? common);
  const criteria: ((wanted: TrueVariable, candidate: Variable) => boolean)[] = [
    (wanted, { argument }) => argument !== undefined && argument === wanted.argument,
    (wanted, { stackOffset }) => stackOffset !== undefined && stackOffset + shift === wanted.stackOffset,
    (wanted, { name }) => name === wanted.name,
  ];
  const [unpaired, unused] = [new Set(truth), new Set(found)];
  let right = 0;
  for (const corresponds of criteria) {
    for (const wanted of unpaired) {
      const candidates = [...unused].filter((candidate) => corresponds(wanted, candidate));
      if (candidates.length === 0) continue;
      const match = candidates.find(({ type }) => typesMatch(type, wanted.types));
      if (match !== undefined) right++;
      unused.delete(match ?? candidates[0]);
      unpaired.delete(wanted);
    }
  }
  return right / truth.length;
}

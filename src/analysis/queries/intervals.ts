/** The values of one operand for which a condition holds, as sorted, separate intervals of unsigned numbers. */

import { evaluate } from "../../ir/evaluate.js";
import type { Value } from "../../ir/function.js";
import { isEquality, isExtension, isIntegerComparison, isPure, isSignedOrdering, Op } from "../../ir/ops.js";
import { compareBigInts, maskOf, signBitOf, toUnsigned } from "../../support/integers.js";
import { constantOperand, equivalent } from "./patterns.js";

export type Interval = readonly [low: bigint, high: bigint];
export type Intervals = readonly Interval[];

export function everything(size: number): Intervals {
  return [[0n, maskOf(size)]];
}

/** Takes intervals in any order. */
export function united(intervals: Intervals): Intervals {
  if (intervals.length < 2) return intervals;
  const merged: [bigint, bigint][] = [];
  for (const [low, high] of intervals.toSorted((a, b) => compareBigInts(a[0], b[0]))) {
    const last = merged.at(-1);
    if (last === undefined || low > last[1] + 1n) merged.push([low, high]);
    else if (high > last[1]) last[1] = high;
  }
  return merged;
}

export function complement(set: Intervals, size: number): Intervals {
  const gaps: Interval[] = [];
  let next = 0n;
  for (const interval of set) {
    if (interval[0] > next) gaps.push([next, interval[0] - 1n]);
    next = interval[1] + 1n;
  }
  if (next <= maskOf(size)) gaps.push([next, maskOf(size)]);
  return gaps;
}

export function intersection(a: Intervals, b: Intervals): Intervals {
  const common: Interval[] = [];
  for (let first = 0, second = 0; first < a.length && second < b.length; ) {
    const low = a[first][0] > b[second][0] ? a[first][0] : b[second][0];
    const high = a[first][1] < b[second][1] ? a[first++][1] : b[second++][1];
    if (low <= high) common.push([low, high]);
  }
  return common;
}

export function countOf(set: Intervals): bigint {
  return set.reduce((count, [low, high]) => count + high - low + 1n, 0n);
}

export function membersOf(set: Intervals): bigint[] {
  return set.flatMap(([low, high]) =>
    Array.from({ length: Number(high - low) + 1 }, (_, index) => low + BigInt(index)),
  );
}

export function isSubset(part: Intervals, whole: Intervals): boolean {
  return part.every(([low, high]) => whole.some(([least, greatest]) => least <= low && high <= greatest));
}

function shifted(set: Intervals, amount: bigint, size: number): Intervals {
  if (amount === 0n) return set;
  const moved: Interval[] = [];
  for (const interval of set) {
    const first = toUnsigned(interval[0] + amount, size);
    const last = toUnsigned(interval[1] + amount, size);
    if (first <= last) moved.push([first, last]);
    else moved.push([0n, last], [first, maskOf(size)]);
  }
  return united(moved);
}

/** What is left of a value without added constants and extensions. */
export function coreOf(value: Value): Value {
  return isExtension(value.op) || constantOperand(value, Op.INT_ADD) !== null ? coreOf(value.args[0]) : value;
}

/** The operand that a condition compares with constants, if it does. */
export function testedBy({ op, args }: Value): Value | null {
  if (op === Op.BOOL_NEGATE || op === Op.BOOL_AND || op === Op.BOOL_OR) return testedBy(args[0]);
  const side = isIntegerComparison(op) ? args.findIndex((arg) => arg.op === Op.CONSTANT) : -1;
  return side < 0 ? null : coreOf(args[1 - side]);
}

type Matcher = (value: Value) => boolean;

/** The values of the core for which `value` lies in `set`. */
export function preimage(value: Value, set: Intervals, isCore: Matcher): Intervals | null {
  if (isCore(value)) return set;
  const [inner] = value.args;
  const added = constantOperand(value, Op.INT_ADD);
  if (added !== null) return preimage(inner, shifted(set, -added, value.size), isCore);
  const divisor = constantOperand(value, Op.INT_SDIV) ?? 0n;
  if (divisor > 0n && divisor < signBitOf(value.size))
    return preimage(inner, dividends(set, divisor, value.size), isCore);
  if (!isExtension(value.op)) return null;
  const bias = value.op === Op.INT_SEXT ? signBitOf(inner.size) : 0n;
  const reachable = intersection(shifted(set, bias, value.size), everything(inner.size));
  return preimage(inner, shifted(reachable, -bias, inner.size), isCore);
}

/** The numbers whose signed quotient by a positive `divisor` lies in `set`. */
function dividends(set: Intervals, divisor: bigint, size: number): Intervals {
  const bias = signBitOf(size);
  const biased = shifted(set, bias, size).flatMap(([low, high]): Intervals => {
    const first = (low - bias) * divisor - (low > bias ? 0n : divisor - 1n) + bias;
    const last = (high - bias) * divisor + (high < bias ? 0n : divisor - 1n) + bias;
    return last < 0n || first > maskOf(size)
      ? []
      : [[first < 0n ? 0n : first, last > maskOf(size) ? maskOf(size) : last]];
  });
  return shifted(biased, -bias, size);
}

/** Null unless the condition is made of comparisons of the core with constants. */
export function whereTrue(condition: Value, size: number, isCore: Matcher): Intervals | null {
  const { op, args } = condition;
  if (op === Op.BOOL_NEGATE || op === Op.BOOL_AND || op === Op.BOOL_OR) {
    const [a, b] = args.map((arg) => whereTrue(arg, size, isCore));
    if (a === null || b === null) return null;
    if (op === Op.BOOL_NEGATE) return complement(a, size);
    return op === Op.BOOL_AND ? intersection(a, b) : united([...a, ...b]);
  }
  const side = isIntegerComparison(op) ? args.findIndex((arg) => arg.op === Op.CONSTANT) : -1;
  return side < 0 ? null : preimage(args[1 - side], comparedSet(op, args[side], side === 1), isCore);
}

function comparedSet(op: Op, { literal, size }: Value, isUpperBound: boolean): Intervals {
  if (isEquality(op))
    return op === Op.INT_EQUAL ? [[literal, literal]] : complement([[literal, literal]], size);
  const bias = isSignedOrdering(op) ? signBitOf(size) : 0n;
  const bound = toUnsigned(literal + bias, size);
  const gap = op === Op.INT_LESS || op === Op.INT_SLESS ? 1n : 0n;
  const [low, high] = isUpperBound ? [0n, bound - gap] : [bound + gap, maskOf(size)];
  return low > high ? [] : shifted([[low, high]], -bias, size);
}

/** What `value` is when `core` is `number`; null if it depends on anything else. */
export function valueWhen(value: Value, core: Value, number: bigint, depth = 8): bigint | null {
  if (value.op === Op.CONSTANT) return value.literal;
  if (equivalent(value, core)) return number;
  if (depth === 0 || !isPure(value.op)) return null;
  const operands = value.args.map((arg) => valueWhen(arg, core, number, depth - 1));
  return operands.every((operand) => operand !== null) ? evaluate(value, operands) : null;
}

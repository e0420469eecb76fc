/**
 * Any boolean expression over comparisons of the same two values is a set of the ways in which those
 * values can relate. Working with sets turns every combination of flags back into one comparison.
 */

import type { ValueFactory } from "../../ir/factory.js";
import { decodeFloat } from "../../ir/float.js";
import type { Value } from "../../ir/function.js";
import { isFloatComparison, isIntegerComparison, isLogical, Op } from "../../ir/ops.js";
import { equivalent } from "./patterns.js";

const EQUAL = 1;
// Unequal integers are less or greater when signed, and independently when unsigned.
const LESS_BELOW = 2;
const LESS_ABOVE = 4;
const GREATER_BELOW = 8;
const GREATER_ABOVE = 16;
const ANY_INTEGER = 31;
const FLOAT_LESS = 2;
const FLOAT_GREATER = 16;
const UNORDERED = 32;
const ANY_FLOAT = EQUAL | FLOAT_LESS | FLOAT_GREATER | UNORDERED;

const INTEGER_SETS: ReadonlyMap<Op, number> = new Map([
  [Op.INT_EQUAL, EQUAL],
  [Op.INT_NOTEQUAL, ANY_INTEGER & ~EQUAL],
  [Op.INT_LESS, LESS_BELOW | GREATER_BELOW],
  [Op.INT_LESSEQUAL, LESS_BELOW | GREATER_BELOW | EQUAL],
  [Op.INT_SLESS, LESS_BELOW | LESS_ABOVE],
  [Op.INT_SLESSEQUAL, LESS_BELOW | LESS_ABOVE | EQUAL],
]);

const FLOAT_SETS: ReadonlyMap<Op, number> = new Map([
  [Op.FLOAT_EQUAL, EQUAL],
  [Op.FLOAT_NOTEQUAL, ANY_FLOAT & ~EQUAL],
  [Op.FLOAT_LESS, FLOAT_LESS],
  [Op.FLOAT_LESSEQUAL, FLOAT_LESS | EQUAL],
]);

const MAX_DEPTH = 5;

export interface Relation {
  readonly left: Value;
  readonly right: Value;
  readonly isFloat: boolean;
  readonly set: number;
  /** The set of all the ways in which the two can relate. */
  readonly everything: number;
}

/** The same set, seen from the other operand. */
function mirrored(set: number): number {
  const swap = (one: number, other: number): number => (set & one ? other : 0) | (set & other ? one : 0);
  return (set & (EQUAL | UNORDERED)) | swap(LESS_BELOW, GREATER_ABOVE) | swap(LESS_ABOVE, GREATER_BELOW);
}

/** The relation that `condition` tests, about the operands of `like` or else of its first comparison. */
export function relationOf(condition: Value, like: Value = condition): Relation | null {
  const comparison = firstComparison(like, MAX_DEPTH) ?? firstComparison(condition, MAX_DEPTH);
  if (comparison === null) return null;
  const [left, right] = comparison.args;
  const everything = isFloatComparison(comparison.op) ? ANY_FLOAT : ANY_INTEGER;
  const pair = { left, right, isFloat: everything === ANY_FLOAT, set: everything, everything };
  const set = setOf(condition, pair, MAX_DEPTH);
  return set === null ? null : { ...pair, set };
}

function firstComparison(value: Value, depth: number): Value | null {
  if (isIntegerComparison(value.op) || isFloatComparison(value.op)) return value;
  if (depth === 0 || !isLogical(value.op)) return null;
  return (
    firstComparison(value.args[0], depth - 1) ?? firstComparison(value.args[value.args.length - 1], depth - 1)
  );
}

function setOf(value: Value, pair: Relation, depth: number): number | null {
  const { op, args } = value;
  const direct = (pair.isFloat ? FLOAT_SETS : INTEGER_SETS).get(op);
  if (direct !== undefined) {
    if (equivalent(args[0], pair.left) && equivalent(args[1], pair.right)) return direct;
    return equivalent(args[1], pair.left) && equivalent(args[0], pair.right) ? mirrored(direct) : null;
  }
  if (pair.isFloat && testsUnordered(value, pair)) return UNORDERED;
  if (depth === 0 || !isLogical(op)) return null;
  const first = setOf(args[0], pair, depth - 1);
  if (first === null) return null;
  if (op === Op.BOOL_NEGATE) return pair.everything & ~first;
  const second = setOf(args[1], pair, depth - 1);
  if (second === null) return null;
  if (op === Op.BOOL_XOR) return first ^ second;
  return op === Op.BOOL_AND ? first & second : first | second;
}

function testsUnordered(value: Value, { left, right }: Relation): boolean {
  const tests = value.op === Op.BOOL_OR ? value.args : [value];
  if (!tests.every(({ op }) => op === Op.FLOAT_NAN)) return false;
  const tested = tests.map(({ args }) => args[0]);
  const isCovered = (operand: Value): boolean =>
    tested.some((other) => equivalent(other, operand)) ||
    (operand.op === Op.CONSTANT && decodeFloat(operand.literal, operand.size).kind !== "nan");
  const isOperand = (other: Value): boolean => equivalent(other, left) || equivalent(other, right);
  return isCovered(left) && isCovered(right) && tested.every(isOperand);
}

/** One comparison, or for floats its negation, that tests the relation; null if C has none. */
export function buildRelation(build: ValueFactory, relation: Relation): Value | null {
  const { left, right, isFloat, set, everything } = relation;
  if (set === 0 || set === everything) return build.boolean(set !== 0);
  const sets = isFloat ? FLOAT_SETS : INTEGER_SETS;
  for (const [op, candidate] of sets) {
    if (candidate === set) return build.binary(op, left, right);
    if (mirrored(candidate) === set) return build.binary(op, right, left);
  }
  if (!isFloat || (set & UNORDERED) === 0) return null;
  const opposite = buildRelation(build, { ...relation, set: everything & ~set });
  return opposite === null ? null : build.boolNot(opposite);
}

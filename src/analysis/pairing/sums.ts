/** Finds sums and products of two words, by the carries that the high word takes from the low one. */

import type { Value } from "../../ir/function.js";
import { isArithmetic, Op } from "../../ir/ops.js";
import { maskOf, toUnsigned } from "../../support/integers.js";
import { isLinear, linearForm, type Term } from "../queries/linear.js";
import { equivalent } from "../queries/patterns.js";

/** A low word, or the whole product of two. A number stands for a constant. */
export interface Summand {
  readonly factors: readonly (Value | bigint)[];
  readonly sign: bigint;
}

/** The sum of the summands, each extended with zeros, plus `rest` and `constant` in the high word. */
export interface WideSum {
  readonly summands: readonly Summand[];
  readonly rest: readonly Term[];
  readonly constant: bigint;
}

type Operands = readonly [Value | bigint, Value | bigint];

const MAX_DEPTH = 5;

/** Null if the high word takes no carry. */
export function wideSum(low: Value, high: Value): WideSum | null {
  if (!isArithmetic(low.op) && low.op !== Op.INT_2COMP) return null;
  if (!isLinear(high) && high.op !== Op.SUBPIECE) return null;
  const { terms, constant } = linearForm(high);
  const count = terms.length;
  const summands = takeApart(low, 1n, terms, MAX_DEPTH);
  return terms.length < count ? { summands, rest: terms, constant } : null;
}

/** Whether a word looks like the high half of a sum or a product, whatever the low half. */
export function takesCarry(high: Value): boolean {
  const isCarry = ({ value }: Term): boolean =>
    productIn(value) !== null || (value.op === Op.INT_ZEXT && value.args[0].op === Op.INT_CARRY);
  return isLinear(high) && linearForm(high).terms.some(isCarry);
}

/** Removes from `terms` the carries that it accounts for. */
function takeApart(low: Value | bigint, sign: bigint, terms: Term[], depth: number): Summand[] {
  const whole = [{ factors: [low], sign }];
  if (typeof low === "bigint" || depth === 0) return whole;
  const take = (factor: bigint, matches: (value: Value) => boolean): boolean => {
    const index = terms.findIndex((term) => term.factor === factor && matches(term.value));
    if (index >= 0) terms.splice(index, 1);
    return index >= 0;
  };
  const split = ([a, b]: Operands, direction: bigint): Summand[] => [
    ...takeApart(a, sign, terms, depth - 1),
    ...takeApart(b, sign * direction, terms, depth - 1),
  ];
  const operands = low.args.map((arg) => (arg.op === Op.CONSTANT ? arg.literal : arg));
  const [a, b] = low.op === Op.INT_2COMP ? [0n, operands[0]] : operands;
  if (low.op === Op.INT_MULT) {
    const isUpperPart = (value: Value): boolean =>
      areSame(productIn(value), [a, b]) || areSame(productIn(value), [b, a]);
    return take(sign, isUpperPart) ? [{ factors: [a, b], sign }] : whole;
  }
  if (low.op === Op.INT_ADD && take(sign, (value) => isCarryOf(testIn(value), low, [a, b])))
    return split([a, b], 1n);
  const isDifference =
    low.op === Op.INT_SUB || low.op === Op.INT_2COMP || (low.op === Op.INT_ADD && typeof b === "bigint");
  const subtracted = low.op === Op.INT_ADD && typeof b === "bigint" ? toUnsigned(-b, low.size) : b;
  const borrows = isDifference && take(-sign, (value) => isBorrowOf(testIn(value), low, [a, subtracted]));
  return borrows ? split([a, subtracted], -1n) : whole;
}

function testIn(value: Value): Value | null {
  return value.op === Op.INT_ZEXT && value.args[0].size === 1 ? value.args[0] : null;
}

/** The factors of the unsigned product that `value` is the high word of. */
function productIn({ op, args, offset, size }: Value): readonly Value[] | null {
  if (op !== Op.SUBPIECE || offset !== size || args[0].op !== Op.INT_MULT || args[0].size !== 2 * size)
    return null;
  const factors = args[0].args.map((factor) => (factor.op === Op.INT_ZEXT ? factor.args[0] : factor));
  const fits = (factor: Value): boolean =>
    factor.op === Op.CONSTANT ? factor.literal <= maskOf(size) : factor.size === size;
  return factors.every(fits) ? factors : null;
}

function areSame(values: readonly Value[] | null, operands: Operands): boolean {
  const isSame = (value: Value, operand: Value | bigint): boolean =>
    typeof operand === "bigint"
      ? value.op === Op.CONSTANT && value.literal === operand
      : equivalent(value, operand);
  return (
    values !== null && values.length === 2 && values.every((value, index) => isSame(value, operands[index]))
  );
}

function isCarryOf(test: Value | null, sum: Value, [a, b]: Operands): boolean {
  const all = maskOf(sum.size);
  const is = (op: Op, x: Value | bigint, y: Value | bigint): boolean =>
    test?.op === op && areSame(test.args, [x, y]);
  if (is(Op.INT_CARRY, a, b) || is(Op.INT_CARRY, b, a) || is(Op.INT_LESS, sum, a) || is(Op.INT_LESS, sum, b))
    return true;
  if (typeof b !== "bigint") return false;
  const isIncrement = b === 1n && (is(Op.INT_EQUAL, sum, 0n) || is(Op.INT_EQUAL, a, all));
  return isIncrement || is(Op.INT_LESS, all - b, a) || (b === all && is(Op.INT_NOTEQUAL, a, 0n));
}

function isBorrowOf(test: Value | null, difference: Value, [a, b]: Operands): boolean {
  const is = (op: Op, x: Value | bigint, y: Value | bigint): boolean =>
    test?.op === op && areSame(test.args, [x, y]);
  if (is(Op.INT_LESS, a, b) || is(Op.INT_LESS, a, difference)) return true;
  return (a === 0n && is(Op.INT_NOTEQUAL, b, 0n)) || (b === 1n && is(Op.INT_EQUAL, a, 0n));
}

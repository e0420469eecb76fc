/** A rule replaces one value by a simpler one that is always equal to it. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { isPure, Op } from "../../ir/ops.js";
import { maskOf } from "../../support/integers.js";

export interface Rule {
  readonly name: string;
  /** The operations that it may apply to. */
  readonly ops: readonly Op[];
  /** Builds the replacement, or returns null. It may return `value` itself, changed in place. */
  readonly apply: (value: Value, build: ValueFactory) => Value | null;
}

export function rule(name: string, ops: Op | readonly Op[], apply: Rule["apply"]): Rule {
  return { name, ops: typeof ops === "number" ? [ops] : ops, apply };
}

export function isZero(value: Value): boolean {
  return value.op === Op.CONSTANT && value.literal === 0n;
}

export function isOne(value: Value): boolean {
  return value.op === Op.CONSTANT && value.literal === 1n;
}

export function isAllOnes(value: Value): boolean {
  return value.op === Op.CONSTANT && value.literal === maskOf(value.size);
}

/** The constant second operand of `value`, if it is an `op` with one. */
export function constantOperand(value: Value, op: Op): bigint | null {
  return value.op === op && value.args[1].op === Op.CONSTANT ? value.args[1].literal : null;
}

/** Whether C has an integer type of this size. */
export function isPlainSize(size: number): boolean {
  return (size & (size - 1)) === 0 && size <= 16;
}

/** Tries `match` on the operands of a commutative operation, in both orders. */
export function eitherWay<T>({ args }: Value, match: (a: Value, b: Value) => T | null): T | null {
  return match(args[0], args[1]) ?? match(args[1], args[0]);
}

/** Whether two values are equal because they are computed alike. */
export function equivalent(a: Value, b: Value, depth = 4): boolean {
  if (a === b) return true;
  if (depth === 0 || a.op !== b.op || a.size !== b.size || a.offset !== b.offset || !isPure(a.op))
    return false;
  if (a.args.length !== b.args.length) return false;
  for (let index = 0; index < a.args.length; index++) {
    if (!equivalent(a.args[index], b.args[index], depth - 1)) return false;
  }
  return true;
}

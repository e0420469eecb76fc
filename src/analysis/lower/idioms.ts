/** Puts back forms that people write and compilers fold. These undo simplifications, so they come last. */
import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { maskOf, signBitOf, toSigned, toUnsigned } from "../../support/integers.js";
import type { Analysis } from "../context.js";
import { constantOperand } from "../simplify/rule.js";

export function restoreIdioms({ fn }: Analysis): boolean {
  const build = new ValueFactory(fn);
  for (const value of fn.values()) {
    if (value.op !== Op.INT_LESS && value.op !== Op.INT_LESSEQUAL) continue;
    const replacement = asRangeCheck(value, build.before(value));
    if (replacement !== null) value.replaceWith(replacement);
  }
  return true;
}

/** `(unsigned)(x - low) <= high - low` is `x >= low && x <= high`. */
function asRangeCheck({ op, args }: Value, build: ValueFactory): Value | null {
  const isInside = args[1].op === Op.CONSTANT;
  const [tested, limit] = isInside ? args : args.toReversed();
  const sum =
    tested.op === Op.SUBPIECE && tested.offset === 0 && tested.uses.length === 1 ? tested.args[0] : tested;
  const added = constantOperand(sum, Op.INT_ADD);
  if (limit.op !== Op.CONSTANT || added === null || sum.uses.length > 1) return null;
  const { size } = tested;
  const span = limit.literal - (isInside === (op === Op.INT_LESS) ? 1n : 0n);
  const low = toSigned(toUnsigned(-added, size), size);
  const high = low + span;
  const isSigned = high < signBitOf(size);
  if (span < 1n || (!isSigned && (low < 0n || high > maskOf(size)))) return null;

  const x = build.extract(sum.args[0], 0, size);
  if (span === 1n) {
    return isInside
      ? build.boolOr(build.equal(x, low), build.equal(x, high))
      : build.boolAnd(build.notEqual(x, low), build.notEqual(x, high));
  }
  const [first, last] = [low, high].map((bound) => build.constant(bound, size));
  const less = isSigned ? Op.INT_SLESS : Op.INT_LESS;
  const atMost = isSigned ? Op.INT_SLESSEQUAL : Op.INT_LESSEQUAL;
  return isInside
    ? build.boolAnd(build.binary(atMost, first, x), build.binary(atMost, x, last))
    : build.boolOr(build.binary(less, x, first), build.binary(less, last, x));
}

/** Puts back forms that people write and compilers fold. These undo simplifications, so they come last. */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { intrinsic } from "../../ir/intrinsic.js";
import { isBitwise, isExtension, isPure, Op } from "../../ir/ops.js";
import { exactLog2, maskOf, signBitOf, toSigned, toUnsigned } from "../../support/integers.js";
import { ALLOCATE } from "../frame/fixed-blocks.js";
import { complement, isSubset, whereTrue } from "../queries/intervals.js";
import { constantOperand, eitherWay, equivalent, isZero } from "../queries/patterns.js";
import { isLastAccess } from "../reversal/rotation.js";
import type { Analysis } from "../state/context.js";
import { asProductOverflow } from "./overflow.js";

const IDIOMS: Readonly<Partial<Record<Op, (value: Value, build: ValueFactory) => Value | null>>> = {
  [Op.INT_LESS]: asRangeCheck,
  [Op.INT_LESSEQUAL]: asRangeCheck,
  [Op.INT_EQUAL]: (value, build) => asChoiceOfTwo(value, build) ?? asProductOverflow(value, build),
  [Op.INT_NOTEQUAL]: (value, build) => asChoiceOfTwo(value, build) ?? asProductOverflow(value, build),
  [Op.SELECT]: absoluteByChoice,
  [Op.INT_SUB]: absoluteByMask,
  [Op.INT_XOR]: absoluteByMask,
  [Op.INT_AND]: (value, build) => asAlignedBlock(value, build) ?? asChoiceBySign(value, build),
  [Op.INT_RIGHT]: asSignTest,
};

export function restoreIdioms({ fn }: Analysis): boolean {
  const build = new ValueFactory(fn);
  for (const value of fn.values()) {
    const replacement = IDIOMS[value.op]?.(value, build.before(value)) ?? null;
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
  const again = reloaded(x, build) ?? x;
  if (span === 1n) {
    return isInside
      ? build.boolOr(build.equal(x, low), build.equal(again, high))
      : build.boolAnd(build.notEqual(x, low), build.notEqual(again, high));
  }
  const [first, last] = [low, high].map((bound) => build.constant(bound, size));
  const less = isSigned ? Op.INT_SLESS : Op.INT_LESS;
  const atMost = isSigned ? Op.INT_SLESSEQUAL : Op.INT_LESSEQUAL;
  return isInside
    ? build.boolAnd(build.binary(atMost, first, x), build.binary(atMost, again, last))
    : build.boolOr(build.binary(less, x, first), build.binary(less, last, again));
}

/** `*p` reads better twice than in a variable that serves nothing else. */
function reloaded(value: Value, build: ValueFactory): Value | null {
  const load = isExtension(value.op) ? value.args[0] : value;
  const isPlain =
    load.op === Op.LOAD &&
    !isPure(load.args[0].op) &&
    load.args[0].op !== Op.LOAD &&
    load.args[0].op !== Op.CALL;
  if (!isPlain || value.uses.length > 1 || load.uses.length > 1 || !isLastAccess(load, build.block))
    return null;
  const twin = build.load(load.args[0], load.size);
  return load === value ? twin : build.pure(value.op, value.size, [twin]);
}

/** `((x - a) & ~bit) == 0` is `x == a || x == a + bit`. */
function asChoiceOfTwo({ op, args: [masked, zero] }: Value, build: ValueFactory): Value | null {
  const mask = constantOperand(masked, Op.INT_AND);
  if (mask === null || !isZero(zero) || exactLog2(maskOf(masked.size) - mask) < 0) return null;
  const [sum] = masked.args;
  const added = constantOperand(sum, Op.INT_ADD);
  if (added === null || masked.uses.length > 1) return null;
  const [first, second] = [-added, maskOf(masked.size) - mask - added].map((number) =>
    build.binary(op, sum.args[0], number),
  );
  return op === Op.INT_EQUAL ? build.boolOr(first, second) : build.boolAnd(first, second);
}

function absolute(x: Value, build: ValueFactory): Value | null {
  if (x.size !== 4 && x.size !== 8) return null;
  const name = x.size === 4 ? "__builtin_abs" : "__builtin_llabs";
  const call = intrinsic({ name, operands: ["signed"], result: "signed", isPure: true, isBuiltin: true });
  return build.intrinsic(call, [x], x.size);
}

function areNegations(a: Value, b: Value): boolean {
  if (a.op === Op.INT_2COMP) return equivalent(a.args[0], b);
  return (
    a.op === Op.INT_SUB &&
    b.op === a.op &&
    equivalent(a.args[0], b.args[1]) &&
    equivalent(a.args[1], b.args[0])
  );
}

/** A choice between a number and its negation, by the sign of either. */
function absoluteByChoice({ args: [test, a, b] }: Value, build: ValueFactory): Value | null {
  if (!areNegations(a, b) && !areNegations(b, a)) return null;
  const { size } = a;
  const least = signBitOf(size);
  const takes = (arm: Value, isTaken: boolean): boolean => {
    const set = whereTrue(test, size, (value) => equivalent(value, arm));
    if (set === null) return false;
    const chosen = isTaken ? set : complement(set, size);
    return isSubset([[1n, least - 1n]], chosen) && isSubset(chosen, [[0n, least]]);
  };
  return takes(a, true) || takes(b, false) ? absolute(a.op === Op.INT_2COMP ? b : a, build) : null;
}

/** `(x ^ sign) - sign`, and `(x + sign) ^ sign`. */
function absoluteByMask(value: Value, build: ValueFactory): Value | null {
  const innerOp = value.op === Op.INT_SUB ? Op.INT_XOR : Op.INT_ADD;
  const match = (inner: Value, sign: Value): Value | null => {
    if (inner.op !== innerOp || constantOperand(sign, Op.INT_SRIGHT) !== BigInt(value.size * 8 - 1))
      return null;
    return eitherWay(inner, (x, other) =>
      equivalent(other, sign) && equivalent(x, sign.args[0]) ? absolute(x, build) : null,
    );
  };
  return value.op === Op.INT_SUB ? match(value.args[0], value.args[1]) : eitherWay(value, match);
}

/** `alloca` aligns its block, and rounds its size up, as the code around it did. */
function asAlignedBlock(value: Value, build: ValueFactory): Value | null {
  const mask = constantOperand(value, Op.INT_AND);
  const slack = constantOperand(value.args[0], Op.INT_ADD);
  if (mask === null || slack === null) return null;
  const lowBits = maskOf(value.size) - mask;
  const [base] = value.args[0].args;
  if (exactLog2(lowBits + 1n) < 0 || lowBits >= 2 * build.fn.pointerSize) return null;
  if (base.detail === ALLOCATE) return slack === lowBits ? base : null;
  const isSize = value.uses.length === 1 && value.uses[0].detail === ALLOCATE;
  return isSize && slack >= lowBits && slack < signBitOf(value.size)
    ? build.add(base, slack - lowBits)
    : null;
}

/** `x >> 31 & c` is `x < 0 ? c : 0`. */
function asChoiceBySign({ args: [sign, mask], size }: Value, build: ValueFactory): Value | null {
  if (constantOperand(sign, Op.INT_SRIGHT) !== BigInt(size * 8 - 1) || mask.op !== Op.CONSTANT) return null;
  return build.select(build.signedLess(sign.args[0], 0), mask, build.constant(0, size));
}

/** The top bit of a number is `x < 0`, unless it goes on into other bits, as in a rotation or a carry. */
function asSignTest(value: Value, build: ValueFactory): Value | null {
  if (
    constantOperand(value, Op.INT_RIGHT) !== BigInt(value.size * 8 - 1) ||
    value.uses.some(({ op }) => isBitwise(op) || op === Op.INT_ADD)
  )
    return null;
  const [x] = value.args;
  const test =
    x.op === Op.INT_NEGATE
      ? build.binary(Op.INT_SLESSEQUAL, build.constant(0, x.size), x.args[0])
      : build.signedLess(x, 0);
  return build.zeroExtend(test, value.size);
}

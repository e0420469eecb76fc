/** Masks and shifts. */

import type { ValueFactory } from "../../../ir/factory.js";
import type { Value } from "../../../ir/function.js";
import { givesBoolean, givesFloat, isBitwise, Op, takesFloat } from "../../../ir/ops.js";
import { maskOf, signBitOf } from "../../../support/integers.js";
import { isBoolean, isNonNegative, possibleBits } from "../../queries/known-bits.js";
import {
  constantOperand,
  eitherWay,
  equivalent,
  isAllOnes,
  isOne,
  isPlainSize,
  isZero,
} from "../../queries/patterns.js";
import { type Rule, rule } from "../rule.js";

const BITWISE = [Op.INT_AND, Op.INT_OR, Op.INT_XOR];
const SHIFTS = [Op.INT_LEFT, Op.INT_RIGHT, Op.INT_SRIGHT];

export const bitwiseRules: readonly Rule[] = [
  rule("combine a value with itself", BITWISE, ({ op, args: [a, b], size }, build) => {
    if (!equivalent(a, b)) return null;
    return op === Op.INT_XOR ? build.constant(0, size) : a;
  }),

  rule("combine with no bits or all bits", BITWISE, ({ op, args: [a, b] }, build) => {
    if (isZero(b)) return op === Op.INT_AND ? b : a;
    if (op === Op.INT_OR && a.op === Op.UNDEFINED) return b;
    if (!isAllOnes(b)) return null;
    if (op === Op.INT_XOR) return build.not(a);
    return op === Op.INT_AND ? a : b;
  }),

  rule("join two constant masks", BITWISE, ({ op, args: [a, b] }, build) => {
    if (b.op !== Op.CONSTANT || constantOperand(a, op) === null) return null;
    return build.binary(op, a.args[0], build.binary(op, a.args[1], b));
  }),

  rule("drop a mask that changes nothing", Op.INT_AND, ({ args: [a, b], size }, build) => {
    if (b.op !== Op.CONSTANT) return null;
    const bits = possibleBits(a);
    if ((bits & b.literal) === 0n) return build.constant(0, size);
    return (bits & b.literal) === bits ? a : null;
  }),

  rule("drop an operand that the mask removes", Op.INT_AND, ({ args: [inner, mask] }, build) => {
    if (mask.op !== Op.CONSTANT || (inner.op !== Op.INT_OR && inner.op !== Op.INT_XOR)) return null;
    return eitherWay(inner, (a, b) => {
      if ((possibleBits(b) & mask.literal) === 0n) return build.and(a, mask);
      const setsAll =
        inner.op === Op.INT_OR && b.op === Op.CONSTANT && (b.literal & mask.literal) === mask.literal;
      return setsAll ? mask : null;
    });
  }),

  rule("mask the low part of a joined or extended value", Op.INT_AND, ({ args: [a, mask], size }, build) => {
    if (mask.op !== Op.CONSTANT || (a.op !== Op.PIECE && a.op !== Op.INT_ZEXT && a.op !== Op.INT_SEXT))
      return null;
    const [low] = a.args;
    if (!isPlainSize(low.size) || (a.op !== Op.INT_ZEXT && mask.literal > maskOf(low.size))) return null;
    return build.zeroExtend(build.and(low, mask.literal), size);
  }),

  rule("a mask of the low word is an extension", Op.INT_AND, ({ args: [a, mask], size }, build) =>
    size > 4 && mask.op === Op.CONSTANT && mask.literal === maskOf(4)
      ? build.zeroExtend(build.extract(a, 0, 4), size)
      : null,
  ),

  rule("combine before extending", BITWISE, ({ op, args: [a, b], size }, build) => {
    if (a.op !== Op.INT_ZEXT && a.op !== Op.INT_SEXT) return null;
    const [inner] = a.args;
    if (!isPlainSize(inner.size) || (inner.size < 4 && !isBoolean(inner))) return null;
    const narrowed = narrowedAlike(b, a, build);
    return narrowed === null ? null : build.pure(a.op, size, [build.binary(op, inner, narrowed)]);
  }),

  rule("bit operations on booleans", BITWISE, ({ op, args: [a, b], size }, build) => {
    if (size !== 1 || !isBoolean(a)) return null;
    if (op === Op.INT_XOR && isOne(b)) return build.boolNot(a);
    if (b.op === Op.CONSTANT || !isBoolean(b)) return null;
    if (op === Op.INT_XOR) return build.boolXor(a, b);
    return op === Op.INT_AND ? build.boolAnd(a, b) : build.boolOr(a, b);
  }),

  rule("the low bit of an inverted boolean or word of flags", Op.INT_AND, ({ args: [a, b] }, build) =>
    isOne(b) && a.op === Op.INT_NEGATE && (possibleBits(a.args[0]) <= 1n || a.args[0].op === Op.INT_OR)
      ? build.xor(build.and(a.args[0], 1), 1)
      : null,
  ),

  rule("xor twice with one value", Op.INT_XOR, (value) =>
    eitherWay(value, (inner, outer) =>
      inner.op === Op.INT_XOR ? eitherWay(inner, (a, b) => (equivalent(b, outer) ? a : null)) : null,
    ),
  ),

  rule("invert twice", Op.INT_NEGATE, ({ args: [a] }) => (a.op === Op.INT_NEGATE ? a.args[0] : null)),

  rule("shift by nothing, or by everything", SHIFTS, ({ op, args: [a, count], size }, build) => {
    if (isZero(count) || isZero(a)) return a;
    if (count.op !== Op.CONSTANT) return null;
    if (count.literal >= size * 8) {
      return op === Op.INT_SRIGHT ? build.shiftRightSigned(a, size * 8 - 1) : build.constant(0, size);
    }
    return op === Op.INT_RIGHT && possibleBits(a) >> count.literal === 0n ? build.constant(0, size) : null;
  }),

  rule("shift twice in one direction", SHIFTS, ({ op, args: [a, count], size }, build) => {
    const inner = constantOperand(a, op);
    if (inner === null || count.op !== Op.CONSTANT) return null;
    return build.binary(op, a.args[0], build.constant(inner + count.literal, Math.max(size, 2)));
  }),

  rule("shift a count without extending it", [...SHIFTS, Op.INT_ROTATE], ({ op, args: [a, count] }, build) =>
    count.op === Op.INT_ZEXT && isPlainSize(count.args[0].size) ? build.binary(op, a, count.args[0]) : null,
  ),

  rule("a signed shift of a value with no sign", Op.INT_SRIGHT, ({ args: [a, count] }, build) =>
    isNonNegative(a) ? build.shiftRight(a, count) : null,
  ),

  rule(
    "shift up and down again to extend",
    [Op.INT_RIGHT, Op.INT_SRIGHT],
    ({ op, args: [a, down], size }, build) => {
      const up = constantOperand(a, Op.INT_LEFT);
      if (up === null || down.op !== Op.CONSTANT || up >= size * 8 || down.literal >= size * 8) return null;
      const kept = size - Number(up) / 8;
      if (!Number.isInteger(kept) || !isPlainSize(kept)) {
        return op === Op.INT_RIGHT && up === down.literal ? build.and(a.args[0], maskOf(size) >> up) : null;
      }
      const low = build.extract(a.args[0], 0, kept);
      const extended = op === Op.INT_RIGHT ? build.zeroExtend(low, size) : build.signExtend(low, size);
      const rest = Number(down.literal - up);
      return rest < 0 ? build.shiftLeft(extended, -rest) : build.binary(op, extended, rest);
    },
  ),

  rule("shift down and up again to mask", Op.INT_LEFT, ({ args: [a, up], size }, build) => {
    const down = constantOperand(a, Op.INT_RIGHT) ?? constantOperand(a, Op.INT_SRIGHT);
    if (down === null || up.op !== Op.CONSTANT || up.literal !== down || down >= size * 8) return null;
    return build.and(a.args[0], -1n << down);
  }),

  rule("the sign bit survives a signed shift", Op.INT_RIGHT, ({ args: [a, count], size }, build) => {
    if (count.op !== Op.CONSTANT || count.literal !== BigInt(size * 8 - 1)) return null;
    return a.op === Op.INT_SRIGHT ? build.shiftRight(a.args[0], count) : null;
  }),

  rule(
    "shift a joined value by whole parts",
    [Op.INT_RIGHT, Op.INT_SRIGHT],
    ({ op, args: [a, count], size }, build) => {
      if (a.op !== Op.PIECE || count.op !== Op.CONSTANT || count.literal >= size * 8) return null;
      const dropped = a.args[0].size;
      if (count.literal < dropped * 8) return null;
      const high = build.concat(a.args.slice(1));
      const extended = op === Op.INT_RIGHT ? build.zeroExtend(high, size) : build.signExtend(high, size);
      return build.binary(op, extended, count.literal - BigInt(dropped * 8));
    },
  ),

  rule("an or of two halves joins them", Op.INT_OR, (value, build) =>
    eitherWay(value, (low, high) => {
      const half = value.size / 2;
      if (half < 4 || constantOperand(high, Op.INT_LEFT) !== BigInt(half * 8)) return null;
      if (possibleBits(low) > maskOf(half)) return null;
      return build.concat([build.extract(low, 0, half), build.extract(high.args[0], 0, half)]);
    }),
  ),

  rule("flip or clear the sign of a float", [Op.INT_XOR, Op.INT_AND], (value, build) => {
    const [a, mask] = value.args;
    if (mask.op !== Op.CONSTANT || (value.size !== 4 && value.size !== 8)) return null;
    const sign = signBitOf(value.size);
    if (mask.literal !== (value.op === Op.INT_XOR ? sign : sign - 1n) || !isNearFloat(value)) return null;
    return build.unary(value.op === Op.INT_XOR ? Op.FLOAT_NEG : Op.FLOAT_ABS, a);
  }),

  rule("a float with its sign flipped twice", [Op.FLOAT_NEG, Op.FLOAT_ABS], ({ op, args: [a] }, build) => {
    if (a.op !== Op.FLOAT_NEG) return null;
    return op === Op.FLOAT_NEG ? a.args[0] : build.unary(Op.FLOAT_ABS, a.args[0]);
  }),
];

/** `value` before the kind of extension that `extension` is, if it can be had for nothing. */
export function narrowedAlike(value: Value, extension: Value, build: ValueFactory): Value | null {
  const { size } = extension.args[0];
  if (value.op === extension.op && value.args[0].size === size) return value.args[0];
  if (value.op === extension.op && value.args[0].size < size)
    return build.pure(value.op, size, value.args.slice());
  if (value.op !== Op.CONSTANT) return null;
  const low = build.extract(value, 0, size);
  return build.pure(extension.op, value.size, [low]) === value ? low : null;
}

function isNearFloat(value: Value): boolean {
  const isFloatOperation = ({ op }: Value): boolean => takesFloat(op) && givesFloat(op);
  const readsFloat = (user: Value): boolean =>
    isFloatOperation(user) || user.op === Op.FLOAT_TRUNC || (givesBoolean(user.op) && isFloatTest(user.op));
  const [source] = value.args;
  if (isBitwise(source.op)) return value.uses.some(readsFloat);
  return isFloatOperation(source) || value.uses.some(readsFloat) || source.uses.some(readsFloat);
}

function isFloatTest(op: Op): boolean {
  return takesFloat(op) && givesBoolean(op);
}

/** Parts of values: extension, extraction and joining. These rules make partial registers and lanes vanish. */

import type { ValueFactory } from "../../../ir/factory.js";
import type { Value } from "../../../ir/function.js";
import { isBitwise, isExtension, Op } from "../../../ir/ops.js";
import { maskOf, signBitOf } from "../../../support/integers.js";
import { isNonNegative, possibleBits } from "../../queries/known-bits.js";
import { constantOperand, equivalent, isPlainSize, isZero } from "../../queries/patterns.js";
import { type Rule, rule } from "../rule.js";

/** As a `double`. */
const TWO_TO_THE_52 = 0x4330000000000000n;

/** Whether a part of `value` is simpler than a SUBPIECE of it. */
function fallsApart({ op }: Value): boolean {
  return op === Op.PIECE || op === Op.CONSTANT || op === Op.UNDEFINED || isExtension(op);
}

function isOnlyTakenApart(value: Value): boolean {
  return value.uses.every(({ op }) => op === Op.SUBPIECE);
}

function isRejoined(value: Value): boolean {
  return value.uses.some((part) =>
    part.uses.some(({ op, args }) => op === Op.PIECE && wholeOf(args) === value),
  );
}

export const pieceRules: readonly Rule[] = [
  rule("a part of a value that was put together", Op.SUBPIECE, ({ args: [whole], offset, size }, build) =>
    build.tryExtract(whole, offset, size),
  ),

  rule("a part that has no bits set", Op.SUBPIECE, (value, build) =>
    value.offset > 0 && possibleBits(value) === 0n ? build.constant(0, value.size) : null,
  ),

  rule("the part above a sign extension", Op.SUBPIECE, ({ args: [whole], offset, size }, build) => {
    if (whole.op !== Op.INT_SEXT || offset < whole.args[0].size || !isPlainSize(whole.args[0].size))
      return null;
    const [inner] = whole.args;
    const sign = build.shiftRightSigned(inner, inner.size * 8 - 1);
    return size <= sign.size ? build.extract(sign, 0, size) : build.signExtend(sign, size);
  }),

  rule("a part of a bit operation", Op.SUBPIECE, ({ args: [whole], offset, size }, build) => {
    if ((!isBitwise(whole.op) && whole.op !== Op.INT_NEGATE) || !isPlainSize(size)) return null;
    const isJoined = whole.args.some(({ op }) => op === Op.PIECE);
    if (!isJoined && !(isOnlyTakenApart(whole) && size >= 4)) return null;
    return build.pure(
      whole.op,
      size,
      whole.args.map((arg) => build.extract(arg, offset, size)),
    );
  }),

  rule("a part of a choice", Op.SUBPIECE, ({ args: [whole], offset, size }, build) => {
    if (whole.op !== Op.SELECT || !isPlainSize(size) || !isOnlyTakenApart(whole)) return null;
    const [condition, a, b] = whole.args;
    if (!fallsApart(a) && !fallsApart(b)) return null;
    return build.select(condition, build.extract(a, offset, size), build.extract(b, offset, size));
  }),

  rule(
    "the low part of arithmetic on extended values",
    Op.SUBPIECE,
    ({ args: [whole], offset, size }, build) => {
      const { op } = whole;
      if (
        offset !== 0 ||
        !isPlainSize(size) ||
        (op !== Op.INT_ADD && op !== Op.INT_SUB && op !== Op.INT_MULT)
      ) {
        return null;
      }
      const isWide = whole.size > build.fn.pointerSize && whole.args.every(fallsApart) && !isRejoined(whole);
      const isOfOwnSize =
        whole.args[1].op === Op.CONSTANT &&
        isExtension(whole.args[0].op) &&
        whole.args[0].args[0].size === size;
      if (!isWide && !isOfOwnSize && (whole.uses.length > 1 || size < 4 || !whole.args.some(fallsApart)))
        return null;
      return build.binary(op, build.extract(whole.args[0], 0, size), build.extract(whole.args[1], 0, size));
    },
  ),

  rule("a part of a shift by whole bytes", Op.SUBPIECE, ({ args: [whole], offset, size }, build) => {
    const down = constantOperand(whole, Op.INT_RIGHT) ?? constantOperand(whole, Op.INT_SRIGHT);
    const up = constantOperand(whole, Op.INT_LEFT);
    if (down === null && up === null) return null;
    const start = offset + Number(down ?? -(up ?? 0n)) / 8;
    if (start + size <= 0) return build.constant(0, size);
    if (!Number.isInteger(start) || start < 0 || start + size > whole.size) return null;
    const [source] = whole.args;
    return start % size === 0 || fallsApart(source) ? build.extract(source, start, size) : null;
  }),

  rule("the low part of a shifted extension", Op.SUBPIECE, ({ args: [whole], offset, size }, build) => {
    if (offset !== 0 || (whole.op !== Op.INT_RIGHT && whole.op !== Op.INT_SRIGHT)) return null;
    const [extended, count] = whole.args;
    const expected = whole.op === Op.INT_RIGHT ? Op.INT_ZEXT : Op.INT_SEXT;
    if (extended.op !== expected || extended.args[0].size !== size || !isPlainSize(size)) return null;
    return build.binary(whole.op, extended.args[0], count);
  }),

  rule("extend an extension", [Op.INT_ZEXT, Op.INT_SEXT], ({ op, args: [a], size }, build) => {
    if (a.op !== Op.UNDEFINED && a.op !== Op.INT_ZEXT && a.op !== op) return null;
    return op === Op.INT_ZEXT ? build.zeroExtend(a, size) : build.signExtend(a, size);
  }),

  rule("sign-extend a boolean or a masked byte", Op.INT_SEXT, ({ args: [a], size }, build) =>
    a.size < 4 && isNonNegative(a) ? build.zeroExtend(a, size) : null,
  ),

  rule("extend a part whose upper bits were zero", Op.INT_ZEXT, ({ args: [part], size }, build) => {
    if (part.op !== Op.SUBPIECE) return null;
    const [whole] = part.args;
    if (!isPlainSize(whole.size) || !isPlainSize(size)) return null;
    if (part.offset === 0) return possibleBits(whole) <= maskOf(part.size) ? build.resize(whole, size) : null;
    const isTop = part.offset + part.size === whole.size && size === whole.size;
    return isTop ? build.shiftRight(whole, part.offset * 8) : null;
  }),

  rule("sign-extend the top part", Op.INT_SEXT, ({ args: [part], size }, build) => {
    if (part.op !== Op.SUBPIECE || part.args[0].size !== size || !isPlainSize(size)) return null;
    const isOddTop = part.offset + part.size === size && !isPlainSize(part.size);
    return isOddTop ? build.shiftRightSigned(part.args[0], part.offset * 8) : null;
  }),

  rule("join neighbouring parts", Op.PIECE, ({ args }, build) => {
    const parts: Value[] = [];
    for (const part of args) {
      const joined = parts.length > 0 ? joinPair(parts[parts.length - 1], part, build) : null;
      if (joined === null) parts.push(part);
      else parts[parts.length - 1] = joined;
    }
    return parts.length < args.length || args.some(({ op }) => op === Op.PIECE) ? build.concat(parts) : null;
  }),

  rule("a join that extends", Op.PIECE, ({ args, size }, build) => {
    const top = args[args.length - 1];
    if (isZero(top) || top.op === Op.UNDEFINED)
      return build.zeroExtend(build.concat(args.slice(0, -1)), size);
    return args.length === 2 && isSignOf(top, args[0]) ? build.signExtend(args[0], size) : null;
  }),

  rule("a mask on one part of a register", Op.PIECE, ({ args, size }, build) => {
    const index = args.findIndex(({ op, args: operands }) => isBitwise(op) && operands[1].op === Op.CONSTANT);
    if (index < 0 || !isPlainSize(size)) return null;
    const { op, args: operands } = args[index];
    const unchanged = args.with(index, operands[0]);
    const whole = wholeOf(unchanged);
    if (whole === null) return null;
    const neutral = (part: Value): Value => build.constant(op === Op.INT_AND ? -1 : 0, part.size);
    const mask = build.concat(args.map(neutral).with(index, operands[1]));
    return build.binary(op, build.extract(whole, 0, size), mask);
  }),

  rule("a float converted and converted back", Op.FLOAT_FLOAT2FLOAT, ({ args: [a], size }, build) => {
    const isExact = a.op === Op.FLOAT_FLOAT2FLOAT && a.args[0].size < a.size;
    if (isExact) return build.convert(Op.FLOAT_FLOAT2FLOAT, a.args[0], size);
    const isExactInteger = a.op === Op.FLOAT_INT2FLOAT && a.args[0].size < a.size;
    return isExactInteger ? build.convert(Op.FLOAT_INT2FLOAT, a.args[0], size) : null;
  }),

  rule("convert an integer without extending it", Op.FLOAT_INT2FLOAT, ({ args: [a], size }, build) => {
    if (!isExtension(a.op) || !isPlainSize(a.args[0].size)) return null;
    return build.convert(a.op === Op.INT_SEXT ? Op.FLOAT_INT2FLOAT : Op.FLOAT_UINT2FLOAT, a.args[0], size);
  }),

  rule(
    "convert an integer by putting it in the low word of 2^52",
    Op.FLOAT_SUB,
    ({ args: [a, b] }, build) => {
      const word = wordUnder(a, TWO_TO_THE_52);
      if (word === null || b.op !== Op.CONSTANT) return null;
      if (b.literal === TWO_TO_THE_52) return build.convert(Op.FLOAT_UINT2FLOAT, word, 8);
      const sign = signBitOf(4);
      return b.literal === TWO_TO_THE_52 + sign
        ? build.convert(Op.FLOAT_INT2FLOAT, build.xor(word, sign), 8)
        : null;
    },
  ),

  rule("truncate a float that is truncated already", Op.FLOAT_TRUNC, ({ args: [a], size }, build) =>
    a.op === Op.FLOAT_ROUND_ZERO ? build.convert(Op.FLOAT_TRUNC, a.args[0], size) : null,
  ),
];

/** The low word of a value of 8 bytes whose high word is that of `number`. */
function wordUnder(value: Value, number: bigint): Value | null {
  const [low, high] = value.args;
  if (value.size !== 8) return null;
  if (value.op === Op.PIECE)
    return low.size === 4 && high.size === 4 && high.op === Op.CONSTANT && high.literal === number >> 32n
      ? low
      : null;
  const isMerged =
    constantOperand(value, Op.INT_OR) === number && low.op === Op.INT_ZEXT && low.args[0].size === 4;
  return isMerged ? low.args[0] : null;
}

function joinPair(low: Value, high: Value, build: ValueFactory): Value | null {
  const size = low.size + high.size;
  if (low.op === Op.CONSTANT && high.op === Op.CONSTANT) return build.concat([low, high]);
  if (low.op === Op.UNDEFINED && high.op === Op.UNDEFINED) return build.undefined(size);
  if (low.op !== Op.SUBPIECE || high.op !== Op.SUBPIECE) return null;
  const areAdjacent = low.args[0] === high.args[0] && low.offset + low.size === high.offset;
  return areAdjacent ? build.extract(low.args[0], low.offset, size) : null;
}

/** The value whose low bytes `parts` are, in order. */
function wholeOf(parts: readonly Value[]): Value | null {
  let offset = 0;
  for (const part of parts) {
    if (part.op !== Op.SUBPIECE || part.args[0] !== parts[0].args[0] || part.offset !== offset) return null;
    offset += part.size;
  }
  return parts[0].args[0];
}

function isSignOf(sign: Value, value: Value): boolean {
  if (constantOperand(sign, Op.INT_SRIGHT) !== BigInt(sign.size * 8 - 1)) return false;
  if (equivalent(sign.args[0], value)) return true;
  return (
    value.op === Op.INT_SEXT && sign.args[0].op === Op.INT_SEXT && sign.args[0].args[0] === value.args[0]
  );
}

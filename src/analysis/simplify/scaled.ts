/**
 * Recognises a value as `floor(x * multiplier / 2 ** shift)` in exact arithmetic, whichever mix of wide
 * products, high halves, shifts and corrections computed it. Division by a constant compiles to these.
 */

import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { maskOf, signBitOf, toSigned } from "../../support/integers.js";
import { possibleBits } from "../queries/known-bits.js";
import { constantOperand, eitherWay, equivalent } from "../queries/patterns.js";

export interface Scaled {
  /** `x`, without its extensions. */
  readonly operand: Value;
  /** The range of `x`. It is read as signed if `least` is negative. */
  readonly least: bigint;
  readonly greatest: bigint;
  readonly multiplier: bigint;
  readonly shift: bigint;
}

const MAX_DEPTH = 9;

/** The bits of `value` are those of the result, modulo its size. */
export function asScaled(value: Value, isSigned: boolean, depth: number = MAX_DEPTH): Scaled | null {
  if (depth === 0) return null;
  const [a, b] = value.args;
  switch (value.op) {
    case Op.INT_MULT: {
      if (b.op !== Op.CONSTANT) return null;
      const multiplier = isSigned ? toSigned(b.literal, b.size) : b.literal;
      return { ...rangeOf(a, isSigned), multiplier, shift: 0n };
    }
    case Op.INT_RIGHT:
    case Op.INT_SRIGHT:
      if (b.op !== Op.CONSTANT) return null;
      return shifted(exactly(a, value.op === Op.INT_SRIGHT, isSigned, depth), b.literal);
    case Op.SUBPIECE:
      return asPart(a, value.offset, value.size, isSigned, depth);
    case Op.INT_ZEXT:
    case Op.INT_SEXT:
      return exactly(a, value.op === Op.INT_SEXT, isSigned, depth);
    case Op.INT_ADD:
      return eitherWay(value, (x, y) => asAverage(x, y, depth) ?? asCorrected(x, y, 1n, isSigned, depth));
    case Op.INT_SUB:
      return asCorrected(a, b, -1n, isSigned, depth);
    default:
      return null;
  }
}

/** Bits that a later truncation keeps do not depend on what a right shift brought in. */
function asPart(whole: Value, offset: number, size: number, isSigned: boolean, depth: number): Scaled | null {
  const count = constantOperand(whole, Op.INT_RIGHT) ?? constantOperand(whole, Op.INT_SRIGHT);
  const dropped = BigInt(offset * 8);
  if (count !== null && count + dropped <= (whole.size - size) * 8) {
    return shifted(asScaled(whole.args[0], isSigned, depth - 1), count + dropped);
  }
  return shifted(asScaled(whole, isSigned, depth - 1), dropped);
}

function shifted(scaled: Scaled | null, count: bigint): Scaled | null {
  return scaled === null || count > 256n ? null : { ...scaled, shift: scaled.shift + count };
}

/** The form of `value`, provided that reading its bits as signed or unsigned gives the exact result. */
function exactly(value: Value, readsSigned: boolean, isSigned: boolean, depth: number): Scaled | null {
  const scaled = asScaled(value, isSigned, depth - 1);
  if (scaled === null) return null;
  const low = readsSigned ? -signBitOf(value.size) : 0n;
  const high = low + maskOf(value.size);
  const fits = (x: bigint): boolean => {
    const result = (x * scaled.multiplier) >> scaled.shift;
    return result >= low && result <= high;
  };
  return fits(scaled.least) && fits(scaled.greatest) ? scaled : null;
}

/** `t + x` or `t - x`, where `t` scales `x`. */
function asCorrected(t: Value, x: Value, sign: bigint, isSigned: boolean, depth: number): Scaled | null {
  const scaled = asScaled(t, isSigned, depth - 1);
  if (scaled === null || scaled.shift === 0n || !holdsOperand(x, scaled)) return null;
  return { ...scaled, multiplier: scaled.multiplier + (sign << scaled.shift) };
}

/** `((x - t) >> 1) + t`, which is half of `x + t` without overflow. */
function asAverage(half: Value, t: Value, depth: number): Scaled | null {
  if (constantOperand(half, Op.INT_RIGHT) !== 1n || half.args[0].op !== Op.INT_SUB) return null;
  const [x, subtracted] = half.args[0].args;
  const scaled = equivalent(subtracted, t) ? exactly(t, false, false, depth) : null;
  if (scaled === null || scaled.multiplier >> scaled.shift !== 0n || !holdsOperand(x, scaled)) return null;
  if (x.size < scaled.operand.size) return null;
  return { ...scaled, multiplier: scaled.multiplier + (1n << scaled.shift), shift: scaled.shift + 1n };
}

/** Whether `value` is the operand of `scaled`, extended to its own size in the right way. */
export function holdsOperand(value: Value, scaled: Scaled): boolean {
  const { operand, least } = rangeOf(value, scaled.least < 0n);
  return equivalent(operand, scaled.operand) && least === scaled.least;
}

function rangeOf(value: Value, isSigned: boolean): Pick<Scaled, "operand" | "least" | "greatest"> {
  if (value.op === Op.INT_ZEXT) return rangeOf(value.args[0], false);
  if (!isSigned) return { operand: value, least: 0n, greatest: possibleBits(value) };
  const operand = value.op === Op.INT_SEXT ? value.args[0] : value;
  return { operand, least: -signBitOf(operand.size), greatest: signBitOf(operand.size) - 1n };
}

/**
 * The `d` for which the form is `x / d` over the whole range (for a negative `x`, one less than that).
 * The bound is that of Granlund and Montgomery, "Division by Invariant Integers using Multiplication" (1994).
 */
export function divisorOf({ least, greatest, multiplier, shift }: Scaled): bigint | null {
  if (multiplier <= 0n) return null;
  const scale = 1n << shift;
  const divisor = (scale + multiplier - 1n) / multiplier;
  const error = multiplier * divisor - scale;
  if (divisor < 2n || divisor > greatest || error === 0n) return null;
  // The error matters most for the greatest operand that is one below a multiple of the divisor.
  const worst = (limit: bigint): bigint => limit - ((limit + 1n) % divisor);
  const holdsBelowZero = least === 0n || error * worst(-least) <= scale;
  return error * worst(greatest) < scale && holdsBelowZero ? divisor : null;
}

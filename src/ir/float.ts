/**
 * Exact floating-point arithmetic on bit patterns: IEEE 754 binary16, 32, 64 and 128, and the x87 format.
 * Rounds to nearest, ties to even. Every NaN result is the one positive quiet NaN.
 */
import { required } from "../support/errors.js";
import { bitLength, signBitOf } from "../support/integers.js";

interface Format {
  /** Bits of the significand, counting the leading one. */
  readonly precision: number;
  readonly exponentBits: number;
  /** Bits of the significand that are stored; x87 stores the leading one too. */
  readonly storedBits: number;
}

const FORMATS: Readonly<Record<number, Format>> = {
  2: { precision: 11, exponentBits: 5, storedBits: 10 },
  4: { precision: 24, exponentBits: 8, storedBits: 23 },
  8: { precision: 53, exponentBits: 11, storedBits: 52 },
  10: { precision: 64, exponentBits: 15, storedBits: 64 },
  16: { precision: 113, exponentBits: 15, storedBits: 112 },
};

/** A finite one is `significand * 2 ** exponent`, with its sign. */
export interface Real {
  readonly kind: "finite" | "infinite" | "nan";
  readonly negative: boolean;
  readonly significand: bigint;
  readonly exponent: number;
}

const NAN: Real = { kind: "nan", negative: false, significand: 0n, exponent: 0 };
/** More bits than any format holds, so that one sticky bit below them rounds correctly. */
const WORKING_BITS = 240;

/** The bytes of an x87 number, without the padding that it has in memory. */
export const X87_SIZE = 10;

export function isFloatSize(size: number): boolean {
  return size in FORMATS;
}

function formatOf(size: number): Format {
  return required(FORMATS[size], `float format of ${size} bytes`);
}

function finite(negative: boolean, significand: bigint, exponent: number): Real {
  return { kind: "finite", negative, significand, exponent };
}

function infinite(negative: boolean): Real {
  return { kind: "infinite", negative, significand: 0n, exponent: 0 };
}

function isZero(real: Real): boolean {
  return real.kind === "finite" && real.significand === 0n;
}

export function decodeFloat(bits: bigint, size: number): Real {
  const { precision, exponentBits, storedBits } = formatOf(size);
  const negative = (bits & signBitOf(size)) !== 0n;
  const top = 2 ** exponentBits - 1;
  const biased = Number(bits >> BigInt(storedBits)) & top;
  const leadingOne = 1n << BigInt(precision - 1);
  const fraction = bits & (leadingOne - 1n);
  if (biased === top) return fraction === 0n ? infinite(negative) : NAN;
  const exponent = Math.max(biased, 1) - (top >> 1) - (precision - 1);
  return finite(negative, biased === 0 ? fraction : fraction | leadingOne, exponent);
}

export function encodeFloat(real: Real, size: number): bigint {
  const { precision, exponentBits, storedBits } = formatOf(size);
  const top = 2 ** exponentBits - 1;
  const leadingOne = 1n << BigInt(precision - 1);
  const pack = (biased: number, significand: bigint): bigint =>
    (real.negative ? signBitOf(size) : 0n) |
    (BigInt(biased) << BigInt(storedBits)) |
    BigInt.asUintN(storedBits, significand);
  if (real.kind === "nan") return pack(top, leadingOne | (leadingOne >> 1n));
  if (real.kind === "infinite") return pack(top, leadingOne);

  const lowest = 1 - (top >> 1) - (precision - 1);
  let exponent = Math.max(real.exponent + bitLength(real.significand) - precision, lowest);
  let significand = shiftRounding(real.significand, exponent - real.exponent, "even");
  if (significand === leadingOne << 1n) {
    significand >>= 1n;
    exponent++;
  }
  const biased = significand < leadingOne ? 0 : exponent - lowest + 1;
  return biased >= top ? pack(top, leadingOne) : pack(biased, significand);
}

type MagnitudeRounding = "even" | "halfAway" | "zero" | "away";
export type Rounding = "even" | "halfAway" | "zero" | "floor" | "ceiling";

function shiftRounding(magnitude: bigint, shift: number, rounding: MagnitudeRounding): bigint {
  if (shift <= 0) return magnitude << BigInt(-shift);
  const kept = magnitude >> BigInt(shift);
  const lost = magnitude - (kept << BigInt(shift));
  const half = 1n << BigInt(shift - 1);
  const roundsUp = {
    even: lost > half || (lost === half && (kept & 1n) === 1n),
    halfAway: lost >= half,
    zero: false,
    away: lost !== 0n,
  }[rounding];
  return roundsUp ? kept + 1n : kept;
}

export function roundToIntegral(real: Real, rounding: Rounding): Real {
  if (real.kind !== "finite") return real;
  const directed = real.negative === (rounding === "floor") ? "away" : "zero";
  const mode = rounding === "floor" || rounding === "ceiling" ? directed : rounding;
  return finite(real.negative, shiftRounding(real.significand, -real.exponent, mode), 0);
}

export function realFromInteger(value: bigint): Real {
  return finite(value < 0n, value < 0n ? -value : value, 0);
}

/** Towards zero; null for infinities and NaN. */
export function realToInteger(real: Real): bigint | null {
  return real.kind === "finite" ? scaled(roundToIntegral(real, "zero"), 0) : null;
}

function scaled(real: Real, exponent: number): bigint {
  const magnitude = real.significand << BigInt(real.exponent - exponent);
  return real.negative ? -magnitude : magnitude;
}

export function negateReal(real: Real): Real {
  return real.kind === "nan" ? real : { ...real, negative: !real.negative };
}

export function addReals(a: Real, b: Real): Real {
  if (a.kind === "nan" || b.kind === "nan") return NAN;
  if (a.kind === "infinite") return b.kind === "infinite" && a.negative !== b.negative ? NAN : a;
  if (b.kind === "infinite") return b;
  const exponent = Math.min(a.exponent, b.exponent);
  const sum = scaled(a, exponent) + scaled(b, exponent);
  return sum === 0n ? finite(a.negative && b.negative, 0n, 0) : { ...realFromInteger(sum), exponent };
}

export function multiplyReals(a: Real, b: Real): Real {
  if (a.kind === "nan" || b.kind === "nan") return NAN;
  const negative = a.negative !== b.negative;
  if (a.kind === "infinite" || b.kind === "infinite")
    return isZero(a) || isZero(b) ? NAN : infinite(negative);
  return finite(negative, a.significand * b.significand, a.exponent + b.exponent);
}

export function divideReals(a: Real, b: Real): Real {
  if (a.kind === "nan" || b.kind === "nan") return NAN;
  const negative = a.negative !== b.negative;
  if (a.kind === "infinite") return b.kind === "infinite" ? NAN : infinite(negative);
  if (b.kind === "infinite") return finite(negative, 0n, 0);
  if (isZero(b)) return isZero(a) ? NAN : infinite(negative);
  const dividend = a.significand << BigInt(WORKING_BITS);
  const sticky = dividend % b.significand === 0n ? 0n : 1n;
  return finite(
    negative,
    ((dividend / b.significand) << 1n) | sticky,
    a.exponent - b.exponent - WORKING_BITS - 1,
  );
}

export function squareRoot(real: Real): Real {
  if (isZero(real)) return real;
  if (real.negative) return NAN;
  if (real.kind !== "finite") return real;
  const shift = WORKING_BITS + (real.exponent & 1);
  const square = real.significand << BigInt(shift);
  let root = 1n << BigInt((bitLength(square) + 1) >> 1);
  for (let next = (root + square / root) >> 1n; next < root; next = (root + square / root) >> 1n) root = next;
  const sticky = root * root === square ? 0n : 1n;
  return finite(false, (root << 1n) | sticky, (real.exponent - shift) / 2 - 1);
}

/** Negative, zero or positive as `a` is below, at or above `b`; NaN where they are unordered. */
export function compareReals(a: Real, b: Real): number {
  if (a.kind === "infinite" && b.kind === "infinite" && a.negative === b.negative) return 0;
  const difference = addReals(a, negateReal(b));
  if (difference.kind === "nan") return Number.NaN;
  if (isZero(difference)) return 0;
  return difference.negative ? -1 : 1;
}

export function fusedMultiplyAdd(a: bigint, b: bigint, c: bigint, size: number): bigint {
  const product = multiplyReals(decodeFloat(a, size), decodeFloat(b, size));
  return encodeFloat(addReals(product, decodeFloat(c, size)), size);
}

const scratch = new DataView(new ArrayBuffer(8));

export function floatFromNumber(value: number, size: number): bigint {
  scratch.setFloat64(0, value);
  return encodeFloat(decodeFloat(scratch.getBigUint64(0), 8), size);
}

/** The nearest JavaScript number. */
export function floatToNumber(bits: bigint, size: number): number {
  scratch.setBigUint64(0, encodeFloat(decodeFloat(bits, size), 8));
  return scratch.getFloat64(0);
}

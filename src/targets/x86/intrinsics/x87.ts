/** The x87's mathematical functions. Only those whose result is exact can be interpreted. */
import {
  decodeFloat,
  encodeFloat,
  multiplyReals,
  type Real,
  realFromInteger,
  realToInteger,
} from "../../../ir/float.js";
import { type Intrinsic, intrinsic } from "../../../ir/intrinsic.js";
import { bitLength } from "../../../support/integers.js";
import { times } from "../registers.js";

export const EXTENDED_SIZE = 10;
/** A power of two that takes every finite number to zero or infinity. */
const LARGEST_SCALE = 65536;
const NAN: Real = { kind: "nan", negative: false, significand: 0n, exponent: 0 };

function onReals(compute: (a: Real, b: Real) => Real): Intrinsic["execute"] {
  return ([a, b = 0n]) =>
    encodeFloat(compute(decodeFloat(a, EXTENDED_SIZE), decodeFloat(b, EXTENDED_SIZE)), EXTENDED_SIZE);
}

function mathFunction(name: string, arity: number, execute?: Intrinsic["execute"]): Intrinsic {
  const operands = times(arity, () => "float" as const);
  return intrinsic({
    name: `__builtin_${name}`,
    operands,
    result: "float",
    isPure: true,
    isBuiltin: true,
    execute,
  });
}

function remainder(a: Real, b: Real, { nearest }: { nearest: boolean }): Real {
  if (a.kind !== "finite" || b.kind === "nan") return NAN;
  if (b.kind === "infinite") return a;
  if (b.significand === 0n) return NAN;
  const exponent = Math.min(a.exponent, b.exponent);
  const dividend = a.significand << BigInt(a.exponent - exponent);
  const divisor = b.significand << BigInt(b.exponent - exponent);
  const rest = dividend % divisor;
  const isOdd = (dividend / divisor) % 2n === 1n;
  const roundsUp = nearest && (2n * rest > divisor || (2n * rest === divisor && isOdd));
  return {
    kind: "finite",
    negative: a.negative !== roundsUp,
    significand: roundsUp ? divisor - rest : rest,
    exponent,
  };
}

function exponentOf(a: Real): Real {
  if (a.kind !== "finite") return { ...a, negative: false };
  if (a.significand === 0n) return { ...a, kind: "infinite", negative: true };
  return realFromInteger(BigInt(a.exponent + bitLength(a.significand) - 1));
}

function scale(a: Real, power: Real): Real {
  if (power.kind === "nan") return NAN;
  if (power.kind === "infinite") return multiplyReals(a, power.negative ? realFromInteger(0n) : power);
  if (a.significand === 0n) return a;
  const whole = Number(realToInteger(power));
  return { ...a, exponent: a.exponent + Math.max(-LARGEST_SCALE, Math.min(whole, LARGEST_SCALE)) };
}

export const SINE = mathFunction("sinl", 1);
export const COSINE = mathFunction("cosl", 1);
export const TANGENT = mathFunction("tanl", 1);
export const ARC_TANGENT = mathFunction("atan2l", 2);
export const EXP_MINUS_ONE = mathFunction("expm1l", 1);
export const LOG_2 = mathFunction("log2l", 1);
export const LOG_OF_ONE_PLUS = mathFunction("log1pl", 1);
export const EXPONENT = mathFunction("logbl", 1, onReals(exponentOf));
export const TRUNCATED_REMAINDER = mathFunction(
  "fmodl",
  2,
  onReals((a, b) => remainder(a, b, { nearest: false })),
);
export const NEAREST_REMAINDER = mathFunction(
  "remainderl",
  2,
  onReals((a, b) => remainder(a, b, { nearest: true })),
);

/** Gives four bytes that are not zero if the sign is set. */
export const SIGN_BIT = intrinsic({
  name: "__builtin_signbitl",
  operands: ["float"],
  result: "signed",
  isPure: true,
  isBuiltin: true,
  execute: ([a]) => a >> BigInt(EXTENDED_SIZE * 8 - 1),
});

export const SCALE = intrinsic({
  name: "scale_by_power_of_two",
  operands: ["float", "float"],
  result: "float",
  isPure: true,
  definition: `static long double scale_by_power_of_two(long double value, long double power) {
  if (!__builtin_isfinite(power))
    return value * (power < 0 ? 0 : power);
  return __builtin_ldexpl(value, power > ${LARGEST_SCALE} ? ${LARGEST_SCALE} : power < -${LARGEST_SCALE} ? -${LARGEST_SCALE} : (int)power);
}`,
  execute: onReals(scale),
});

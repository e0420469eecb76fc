/** <math.h>. What a processor has an instruction for is exact; the rest is JavaScript's, and the same for both sides. */
import { evaluate } from "../../ir/evaluate.js";
import { floatFromNumber, floatToNumber, fusedMultiplyAdd } from "../../ir/float.js";
import { Op } from "../../ir/ops.js";
import { signBitOf, toSigned } from "../../support/integers.js";
import { unknownButPure } from "./environment.js";
import type { Model, ModelCall } from "./model.js";

const EXACT: Readonly<Record<string, Op>> = {
  sqrt: Op.FLOAT_SQRT,
  fabs: Op.FLOAT_ABS,
  ceil: Op.FLOAT_CEIL,
  floor: Op.FLOAT_FLOOR,
  round: Op.FLOAT_ROUND,
  trunc: Op.FLOAT_ROUND_ZERO,
  rint: Op.FLOAT_ROUND_EVEN,
  nearbyint: Op.FLOAT_ROUND_EVEN,
  roundeven: Op.FLOAT_ROUND_EVEN,
};

const APPROXIMATE: Readonly<Record<string, (a: number, b: number) => number>> = {
  ...Object.fromEntries(
    "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp expm1 log log2 log10 log1p cbrt"
      .split(" ")
      .map((name) => [name, Math[name as "sin"]]),
  ),
  atan2: Math.atan2,
  hypot: Math.hypot,
  pow: power,
  exp2: (a) => 2 ** a,
  exp10: (a) => power(10, a),
  fmod: (a, b) => a % b,
  fmin: (a, b) => (Number.isNaN(b) || a < b ? a : b),
  fmax: (a, b) => (Number.isNaN(b) || a > b ? a : b),
  fdim: (a, b) => Math.max(a - b, 0),
  ...Object.fromEntries(["ldexp", "scalbn"].map((name) => [name, (a: number, b: number) => a * 2 ** b])),
};

const UNKNOWN = /^(?:erfc?|tgamma|logb|ilogb|nextafter|remainder|[jy][01])$/;

/** Whole powers are exact in C libraries, where a compiler may also multiply them out. */
function power(base: number, exponent: number): number {
  if (base === 1) return 1;
  if (exponent === 2) return base * base;
  const isWhole = Number.isInteger(base) && Number.isInteger(exponent) && exponent > 0 && exponent < 1024;
  return isWhole && base !== 0 ? Number(BigInt(base) ** BigInt(exponent)) : base ** exponent;
}

function sizeOfArgument({ signature, outside }: ModelCall, index: number): number {
  return outside.shapeOf(signature.type.parameters[index].type).size;
}

function apply(op: Op, size: number, from: number, value: bigint): bigint | undefined {
  return evaluate({ op, size, offset: 0, args: [{ size: from }] }, [value]) ?? undefined;
}

function modelOf(name: string): Model | null {
  if (Object.hasOwn(EXACT, name))
    return (call, [value]) => apply(EXACT[name], sizeOfArgument(call, 0), sizeOfArgument(call, 0), value);
  if (Object.hasOwn(APPROXIMATE, name)) {
    return (call, args) => {
      const [a, b] = args.map((bits, index) => {
        const size = sizeOfArgument(call, index);
        const isFloat = call.signature.type.parameters[index].type.kind === "float";
        return isFloat ? floatToNumber(bits, size) : Number(toSigned(bits, size));
      });
      return floatFromNumber(APPROXIMATE[name](a, b), sizeOfArgument(call, 0));
    };
  }
  const rounding = /^ll?(round|rint)$/.exec(name)?.[1];
  if (rounding !== undefined) {
    return (call, [value]) => {
      const size = sizeOfArgument(call, 0);
      return apply(
        Op.FLOAT_TRUNC,
        call.signature.type.result.size,
        size,
        apply(EXACT[rounding], size, size, value) ?? 0n,
      );
    };
  }
  if (name === "fma") return (call, [a, b, c]) => fusedMultiplyAdd(a, b, c, sizeOfArgument(call, 0));
  if (name === "copysign") {
    return (call, [a, b]) => {
      const sign = signBitOf(sizeOfArgument(call, 0));
      return (a & ~sign) | (b & sign);
    };
  }
  if (name === "sincos") return sineAndCosine;
  return UNKNOWN.test(name) ? unknownButPure : null;
}

const sineAndCosine: Model = (call, [value, sine, cosine]) => {
  const size = sizeOfArgument(call, 0);
  const angle = floatToNumber(value, size);
  call.memory.write(sine, size, floatFromNumber(Math.sin(angle), size));
  call.memory.write(cosine, size, floatFromNumber(Math.cos(angle), size));
  return undefined;
};

export function mathModel(name: string): Model | null {
  return modelOf(name) ?? (/[fl]$/.test(name) ? modelOf(name.slice(0, -1)) : null);
}

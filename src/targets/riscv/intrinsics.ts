/** The RISC-V operations that have neither an `Op` nor a shared intrinsic. */
import { compareReals, decodeFloat } from "../../ir/float.js";
import { type Intrinsic, intrinsic, type OperandKind, registerReader } from "../../ir/intrinsic.js";
import { signBitOf, toSigned } from "../../support/integers.js";

export const OR_COMBINE_BYTES = intrinsic({
  name: "or_combine_bytes",
  operands: ["unsigned"],
  result: "unsigned",
  isPure: true,
  definition: `static unsigned long or_combine_bytes(unsigned long x) {
  unsigned long result = 0;
  for (unsigned long byte = 0xff; byte != 0; byte <<= 8)
    if (x & byte)
      result |= byte;
  return result;
}`,
  execute: ([x]) => {
    let result = 0n;
    for (let byte = 0xffn; byte < 1n << 64n; byte <<= 8n) result |= (x & byte) === 0n ? 0n : byte;
    return result;
  },
});

/** A NaN loses to a number, and -0 is less than +0. */
function floatExtreme(name: string, takesLesser: boolean): Intrinsic {
  const execute = ([x, y]: readonly bigint[], size: number): bigint => {
    const order = compareReals(decodeFloat(x, size), decodeFloat(y, size));
    if (Number.isNaN(order)) return decodeFloat(x, size).kind === "nan" ? y : x;
    const isLess = order === 0 ? x >= signBitOf(size) : order < 0;
    return isLess === takesLesser ? x : y;
  };
  return intrinsic({
    name,
    operands: ["float", "float"],
    result: "float",
    isPure: true,
    isBuiltin: true,
    execute,
  });
}

/** By the size of the floats, as are the next two. */
export const FLOAT_MINIMUM = {
  4: floatExtreme("__builtin_fminf", true),
  8: floatExtreme("__builtin_fmin", true),
};
export const FLOAT_MAXIMUM = {
  4: floatExtreme("__builtin_fmaxf", false),
  8: floatExtreme("__builtin_fmax", false),
};
export const FLOAT_CLASS = { 4: floatClass("float", 4, 23n), 8: floatClass("double", 8, 52n) };

/** Gives one bit: 0 to 7 for the classes from -infinity up to +infinity, 8 for a signalling NaN, 9 for a quiet one. */
function floatClass(type: string, size: number, fractionBits: bigint): Intrinsic {
  const name = `classify_${type}`;
  const execute = ([bits]: readonly bigint[]): bigint => {
    const magnitude = bits & (signBitOf(size) - 1n);
    const leastNormal = 1n << fractionBits;
    const infinity = signBitOf(size) - leastNormal;
    if (magnitude > infinity) return (magnitude & (leastNormal >> 1n)) === 0n ? 0x100n : 0x200n;
    const rank = BigInt([1n, leastNormal, infinity].filter((bound) => magnitude >= bound).length);
    return magnitude === bits ? 0x10n << rank : 0x8n >> rank;
  };
  const definition = `static int ${name}(${type} x) {
  union { ${type} number; unsigned ${size === 4 ? "int" : "long long"} bits; } view = {x};
  if (__builtin_isnan(x))
    return view.bits >> ${fractionBits - 1n} & 1 ? 0x200 : 0x100;
  int rank = __builtin_fpclassify(0, 3, 2, 1, 0, x);
  return __builtin_signbit(x) ? 0x8 >> rank : 0x10 << rank;
}`;
  return intrinsic({ name, operands: ["float"], result: "signed", isPure: true, definition, execute });
}

/** Operands: address, value. Keeps the lesser or the greater in memory, and gives the old contents. */
export function atomicExtreme(which: "min" | "max", kind: "signed" | "unsigned", size: 4 | 8): Intrinsic {
  const name = `atomic_${which}_${kind === "signed" ? "i" : "u"}${size * 8}`;
  const type = `${kind === "signed" ? "" : "unsigned "}${size === 4 ? "int" : "long"}`;
  const numberOf = (bits: bigint): bigint => (kind === "signed" ? toSigned(bits, size) : bits);
  return intrinsic({
    name,
    operands: ["pointer", kind],
    result: kind,
    isPure: false,
    definition: `static ${type} ${name}(void *address, ${type} value) {
  ${type} *cell = address, old;
  do
    old = *(volatile ${type} *)cell;
  while (!__sync_bool_compare_and_swap(cell, old, value ${which === "min" ? "<" : ">"} old ? value : old));
  return old;
}`,
    execute: ([address, value], _, memory) => {
      const old = memory.read(address, size);
      const isLess = numberOf(value) < numberOf(old);
      memory.write(address, size, isLess === (which === "min") ? value : old);
      return old;
    },
  });
}

// The C library's rounding modes have the processor's own numbers.
export const READ_ROUNDING_MODE = intrinsic({
  name: "read_rounding_mode",
  operands: [],
  result: "unsigned",
  isPure: false,
  definition: `static unsigned long read_rounding_mode(void) {
  extern int fegetround(void);
  return fegetround();
}`,
});

export const WRITE_ROUNDING_MODE = intrinsic({
  name: "write_rounding_mode",
  operands: ["unsigned"],
  result: "void",
  isPure: false,
  definition: `static void write_rounding_mode(unsigned long mode) {
  extern int fesetround(int);
  fesetround(mode);
}`,
});

const counterReaders = new Map<string, Intrinsic>();

export function counterReader(counter: string, size: number): Intrinsic {
  const key = `${counter} ${size}`;
  const reader = counterReaders.get(key) ?? registerReader(`read_${counter}`, size, `rd${counter} %0`);
  counterReaders.set(key, reader);
  return reader;
}

/** An operation on the state of the system, which C cannot express. */
export function systemOperation(name: string, operandCount: number, result: OperandKind | "void"): Intrinsic {
  const operands = Array.from({ length: operandCount }, (): OperandKind => "unsigned");
  return intrinsic({ name, operands, result, isPure: false });
}

/** The operations of AArch64 that neither the IR nor C has. */
import { decodeFloat, floatToNumber } from "../../../ir/float.js";
import type { Value } from "../../../ir/function.js";
import { type Intrinsic, intrinsic, type OperandKind, registerReader } from "../../../ir/intrinsic.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { signBitOf, toSigned } from "../../../support/integers.js";

const UNSIGNED_TYPES: Readonly<Record<number, string>> = {
  1: "unsigned char",
  2: "unsigned short",
  4: "unsigned int",
  8: "unsigned long long",
};

const known = new Map<string, Intrinsic>();

/** The one intrinsic of this name, described on first use. */
function named(name: string, describe: (name: string) => Omit<Intrinsic, "kind" | "name">): Intrinsic {
  let found = known.get(name);
  if (found === undefined) {
    found = intrinsic({ name, ...describe(name) });
    known.set(name, found);
  }
  return found;
}

/** Calls a function that stands for an instruction and is only declared. A `size` of zero is no result. */
export function callOpaque(
  b: MachineBuilder,
  name: string,
  args: Value[],
  size: number,
  { isPure = false, kind = "unsigned" }: { isPure?: boolean; kind?: OperandKind } = {},
): Value {
  const declared = named(`arm_${name}`, () => ({
    operands: args.map(() => kind),
    result: size === 0 ? "void" : kind,
    isPure,
  }));
  return b.intrinsic(declared, args, size);
}

export function systemRegisterReader(register: string): Intrinsic {
  return named(`arm_read_${register}`, (name) => registerReader(name, 8, `mrs %0, ${register}`));
}

export function reverseBits(size: number): Intrinsic {
  const type = UNSIGNED_TYPES[size];
  return named(`reverse_bits${size * 8}`, (name) => ({
    operands: ["unsigned"],
    result: "unsigned",
    isPure: true,
    definition: `static ${type} ${name}(${type} value) {
  ${type} reversed = 0;
  for (int bit = 0; bit < ${size * 8}; bit++)
    reversed = reversed << 1 | (value >> bit & 1);
  return reversed;
}`,
    execute: ([value]) => BigInt(`0b${[...value.toString(2).padStart(size * 8, "0")].reverse().join("")}`),
  }));
}

/** Feeds `size` bytes to a reflected CRC of 32 bits. */
export function checksum(stem: string, polynomial: bigint, size: number): Intrinsic {
  return named(`${stem}_u${size * 8}`, (name) => ({
    operands: ["unsigned", "unsigned"],
    result: "unsigned",
    isPure: true,
    definition: `static unsigned int ${name}(unsigned int crc, ${UNSIGNED_TYPES[size]} data) {
  for (int bit = 0; bit < ${size * 8}; bit++)
    crc = crc >> 1 ^ ((crc ^ data >> bit) & 1 ? 0x${polynomial.toString(16)} : 0);
  return crc;
}`,
    execute: ([start, data]) => {
      let crc = start ^ data;
      for (let bit = 0; bit < size * 8; bit++) crc = (crc >> 1n) ^ ((crc & 1n) * polynomial);
      return crc;
    },
  }));
}

/** The low or the high half of the product of two polynomials over GF(2), of `size` bytes each. */
export function carrylessMultiply(size: number, half: "low" | "high"): Intrinsic {
  const type = UNSIGNED_TYPES[size];
  const bits = size * 8;
  return named(`carryless_multiply${bits}_${half}`, (name) => ({
    operands: ["unsigned", "unsigned"],
    result: "unsigned",
    isPure: true,
    definition: `static ${type} ${name}(${type} a, ${type} b) {
  ${type} product = 0;
  for (int bit = ${half === "low" ? 0 : 1}; bit < ${bits}; bit++)
    if (b >> bit & 1)
      product ^= ${half === "low" ? "a << bit" : `a >> (${bits} - bit)`};
  return product;
}`,
    execute: ([x, y]) => {
      let product = 0n;
      for (let bit = 0n; bit < bits; bit++) product ^= (x << bit) * ((y >> bit) & 1n);
      return half === "low" ? BigInt.asUintN(bits, product) : product >> BigInt(bits);
    },
  }));
}

/** C's `fmax` or `fmin`, which take a number before a NaN. */
export function numberExtreme(which: "max" | "min", size: number): Intrinsic {
  return named(`__builtin_f${which}${size === 4 ? "f" : ""}`, () => ({
    operands: ["float", "float"],
    result: "float",
    isPure: true,
    isBuiltin: true,
    execute: ([x, y]) => {
      if (decodeFloat(x, size).kind === "nan") return y;
      if (decodeFloat(y, size).kind === "nan") return x;
      const [first, second] = [floatToNumber(x, size), floatToNumber(y, size)];
      const isFirstGreater = first === second ? x < signBitOf(size) : first > second;
      return isFirstGreater === (which === "max") ? x : y;
    },
  }));
}

/** The value of `__ATOMIC_ACQUIRE`. */
export const ACQUIRE = 2;

/** Operands: address, `ACQUIRE`. */
export const ATOMIC_LOAD = intrinsic({
  name: "__atomic_load_n",
  operands: ["cell", "signed"],
  result: "unsigned",
  isPure: false,
  isBuiltin: true,
  execute: ([address], size, memory) => memory.read(address, size),
});

/** Operands: address, value. */
export function storeRelease(size: number): Intrinsic {
  const type = UNSIGNED_TYPES[size];
  return named(`store_release${size * 8}`, (name) => ({
    operands: ["pointer", "unsigned"],
    result: "void",
    isPure: false,
    definition: `static void ${name}(void *cell, ${type} value) {
  __atomic_store_n((${type} *)cell, value, __ATOMIC_SEQ_CST);
}`,
    execute: ([address, value], _, memory) => {
      memory.write(address, size, value);
      return 0n;
    },
  }));
}

/** Operands: address, value. Keeps the greater or the lesser in memory, and gives the old contents. */
export function atomicExtreme(which: "max" | "min", isSigned: boolean, size: number): Intrinsic {
  const kind = isSigned ? "signed" : "unsigned";
  const type = UNSIGNED_TYPES[size].replace("unsigned", kind);
  return named(`atomic_fetch_${isSigned ? "" : "u"}${which}${size * 8}`, (name) => ({
    operands: ["pointer", kind],
    result: kind,
    isPure: false,
    definition: `static ${type} ${name}(void *cell, ${type} value) {
  ${type} old;
  do
    old = __atomic_load_n((${type} *)cell, __ATOMIC_RELAXED);
  while (!__sync_bool_compare_and_swap((${type} *)cell, old, value ${which === "max" ? ">" : "<"} old ? value : old));
  return old;
}`,
    execute: ([address, value], _, memory) => {
      const old = memory.read(address, size);
      const isGreater = isSigned ? toSigned(value, size) > toSigned(old, size) : value > old;
      memory.write(address, size, isGreater === (which === "max") ? value : old);
      return old;
    },
  }));
}

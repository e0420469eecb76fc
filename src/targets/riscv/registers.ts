/** The registers of RISC-V, by their ABI names, and its calling conventions. */
import { type Register, RegisterFile } from "../../ir/location.js";
import type { CallingConvention } from "../convention.js";

/** The bytes in an integer register. */
export type WordSize = 4 | 8;

export const INTEGER_NAMES =
  "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6".split(
    " ",
  );
export const FLOAT_NAMES = `ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7
  fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11`.split(/\s+/);

export interface Registers {
  readonly wordSize: WordSize;
  readonly all: readonly Register[];
  /** By number. */
  readonly integers: readonly Register[];
  /** By number. A single is the low four bytes; the NaN box above it is not modelled. */
  readonly floats: readonly Register[];
  /** No arithmetic sets it, so code that saves and restores the exception flags vanishes. */
  readonly floatFlags: Register;
  /** What the last `lr` loaded. */
  readonly reservedValue: Register;
}

function createRegisters(wordSize: WordSize): Registers {
  const file = new RegisterFile();
  return {
    wordSize,
    all: file.all,
    integers: INTEGER_NAMES.map((name) => file.add(name, wordSize)),
    floats: FLOAT_NAMES.map((name) => file.add(name, 8)),
    floatFlags: file.add("fflags", wordSize),
    reservedValue: file.add("reserved_value", wordSize),
  };
}

export const REGISTERS: Readonly<Record<WordSize, Registers>> = {
  4: createRegisters(4),
  8: createRegisters(8),
};

/** The numbers of the integer registers that have a role. */
export const enum X {
  ZERO = 0,
  RA = 1,
  SP = 2,
  GP = 3,
  TP = 4,
  A0 = 10,
  A7 = 17,
}

const CALLEE_SAVED = [8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27];

/** `maxFloatSize` is that of the widest float that the ABI passes in a float register: 8, 4, or 0 for none. */
export function conventionOf(
  { wordSize, integers, floats }: Registers,
  maxFloatSize: number,
): CallingConvention {
  const usedFloats = maxFloatSize === 0 ? [] : floats;
  return {
    name: "__cdecl",
    integerArguments: integers.slice(10, 18),
    floatArguments: usedFloats.slice(10, 18),
    integerResults: integers.slice(10, 12),
    floatResults: usedFloats.slice(10, 12),
    maxFloatSize,
    preserved: [
      ...[X.GP, X.TP, ...CALLEE_SAVED].map((number) => integers[number]),
      ...usedFloats.filter((_, number) => CALLEE_SAVED.includes(number)),
    ],
    linkRegister: integers[X.RA],
    returnAddressSize: 0,
    stackArgumentOffset: 0,
    stackSlotSize: wordSize,
    allocation: "independent",
    floatOverflow: "integerRegisters",
    variadicArguments: "integerRegisters",
    alignsPairs: "variadic",
    signExtendsWords: wordSize === 8,
    mixesResults: maxFloatSize > 0,
    trustsNarrowArguments: true,
    vaList: "pointer",
  };
}

/** The registers of MIPS, and its calling conventions: o32 with words of four bytes, and n64 with eight. */
import { type Register, RegisterFile } from "../../ir/location.js";
import type { CallingConvention } from "../convention.js";

export type WordSize = 4 | 8;

export interface Registers {
  readonly wordSize: WordSize;
  readonly all: readonly Register[];
  /** By number. */
  readonly integers: readonly Register[];
  readonly hi: Register;
  readonly lo: Register;
  /** Of eight bytes. MIPS64 has one for each number; in MIPS32 an even register is the low half, and the next the high. */
  readonly floats: readonly Register[];
  readonly floatConditions: readonly Register[];
  /** What the last `ll` loaded. */
  readonly linkedValue: Register;
}

function createRegisters(wordSize: WordSize): Registers {
  const file = new RegisterFile();
  const middle = wordSize === 4 ? "t0 t1 t2 t3 t4 t5 t6 t7" : "a4 a5 a6 a7 t0 t1 t2 t3";
  const names = `zero at v0 v1 a0 a1 a2 a3 ${middle} s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp s8 ra`;
  const floatStep = wordSize === 4 ? 2 : 1;
  return {
    wordSize,
    all: file.all,
    integers: names.split(" ").map((name) => file.add(name, wordSize)),
    hi: file.add("hi", wordSize),
    lo: file.add("lo", wordSize),
    floats: Array.from({ length: 32 / floatStep }, (_, index) => file.add(`f${index * floatStep}`, 8)),
    floatConditions: Array.from({ length: 8 }, (_, number) => file.add(`fcc${number}`, 1)),
    linkedValue: file.add("linked_value", wordSize),
  };
}

export const REGISTERS: Readonly<Record<number, Registers>> = {
  4: createRegisters(4),
  8: createRegisters(8),
};

/** The numbers of the integer registers that have a role. */
export const enum R {
  ZERO = 0,
  V0 = 2,
  A0 = 4,
  A3 = 7,
  T9 = 25,
  GP = 28,
  SP = 29,
  S8 = 30,
  RA = 31,
}

function o32({ integers, floats }: Registers): CallingConvention {
  return {
    name: "__cdecl",
    integerArguments: integers.slice(4, 8),
    floatArguments: floats.slice(6, 8),
    integerResults: integers.slice(2, 4),
    floatResults: floats.slice(0, 2),
    preserved: [...integers.slice(16, 24), integers[R.GP], integers[R.S8], ...floats.slice(10)],
    linkRegister: integers[R.RA],
    returnAddressSize: 0,
    stackArgumentOffset: 16,
    homeSpace: 16,
    stackSlotSize: 4,
    allocation: "leadingFloats",
    floatOverflow: "integerRegisters",
    variadicArguments: "integerRegisters",
    alignsPairs: "always",
    trustsNarrowArguments: true,
    vaList: "pointer",
  };
}

function n64(registers: Registers): CallingConvention {
  const { integers, floats } = registers;
  return {
    ...o32(registers),
    integerArguments: integers.slice(4, 12),
    floatArguments: floats.slice(12, 20),
    floatResults: [floats[0], floats[2]],
    preserved: [...integers.slice(16, 24), integers[R.GP], integers[R.S8], ...floats.slice(24)],
    stackArgumentOffset: 0,
    homeSpace: undefined,
    stackSlotSize: 8,
    allocation: "positional",
    signExtendsWords: true,
    splitsQuads: true,
  };
}

export const O32 = o32(REGISTERS[4]);
export const N64 = n64(REGISTERS[8]);

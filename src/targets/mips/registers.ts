/** The registers of MIPS32, by their o32 names, and the o32 calling convention. */
import { RegisterFile } from "../../ir/location.js";
import type { CallingConvention } from "../convention.js";

const INTEGER_NAMES =
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp s8 ra";

const file = new RegisterFile();

/** By number. */
export const INTEGERS = INTEGER_NAMES.split(" ").map((name) => file.add(name, 4));
export const HI = file.add("hi", 4);
export const LO = file.add("lo", 4);
/** By half their number: an even register is the low half of a cell, and the next one the high half. */
export const FLOAT_PAIRS = Array.from({ length: 16 }, (_, pair) => file.add(`f${pair * 2}`, 8));
export const FLOAT_CONDITIONS = Array.from({ length: 8 }, (_, number) => file.add(`fcc${number}`, 1));
/** What the last `ll` loaded. */
export const LINKED_VALUE = file.add("linked_value", 4);
export const REGISTERS = file.all;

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

export const O32: CallingConvention = {
  name: "__cdecl",
  integerArguments: INTEGERS.slice(4, 8),
  floatArguments: FLOAT_PAIRS.slice(6, 8),
  integerResults: INTEGERS.slice(2, 4),
  floatResults: FLOAT_PAIRS.slice(0, 2),
  preserved: [...INTEGERS.slice(16, 24), INTEGERS[R.GP], INTEGERS[R.S8], ...FLOAT_PAIRS.slice(10)],
  linkRegister: INTEGERS[R.RA],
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

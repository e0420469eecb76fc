/** The registers of RV64GC, by their ABI names, and the lp64d calling convention. */
import { RegisterFile } from "../../ir/location.js";
import type { CallingConvention } from "../convention.js";

const INTEGER_NAMES =
  "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6";
const FLOAT_NAMES = `ft0 ft1 ft2 ft3 ft4 ft5 ft6 ft7 fs0 fs1 fa0 fa1 fa2 fa3 fa4 fa5 fa6 fa7
  fs2 fs3 fs4 fs5 fs6 fs7 fs8 fs9 fs10 fs11 ft8 ft9 ft10 ft11`;

const file = new RegisterFile();

/** By number. */
export const INTEGERS = INTEGER_NAMES.split(" ").map((name) => file.add(name, 8));
/** By number. A single is the low four bytes; the NaN box above it is not modelled. */
export const FLOATS = FLOAT_NAMES.split(/\s+/).map((name) => file.add(name, 8));
/** No arithmetic sets it, so code that saves and restores the exception flags vanishes. */
export const FLOAT_FLAGS = file.add("fflags", 8);
/** What the last `lr` loaded. */
export const RESERVED_VALUE = file.add("reserved_value", 8);
export const REGISTERS = file.all;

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

export const LP64D: CallingConvention = {
  name: "__cdecl",
  integerArguments: INTEGERS.slice(10, 18),
  floatArguments: FLOATS.slice(10, 18),
  integerResults: INTEGERS.slice(10, 12),
  floatResults: FLOATS.slice(10, 12),
  preserved: [
    ...[X.GP, X.TP, ...CALLEE_SAVED].map((number) => INTEGERS[number]),
    ...CALLEE_SAVED.map((number) => FLOATS[number]),
  ],
  linkRegister: INTEGERS[X.RA],
  returnAddressSize: 0,
  stackArgumentOffset: 0,
  stackSlotSize: 8,
  allocation: "independent",
  floatOverflow: "integerRegisters",
  variadicArguments: "integerRegisters",
  alignsPairs: "variadic",
  signExtendsWords: true,
  mixesResults: true,
  trustsNarrowArguments: true,
  vaList: "pointer",
};

/** A decoded x86 instruction, as plain data. */
import type { Instruction } from "../target.js";

export type Bits = 32 | 64;

/** General registers, by their number in the encoding. */
export const enum General {
  AX,
  CX,
  DX,
  BX,
  SP,
  BP,
  SI,
  DI,
  R8,
  R9,
  R10,
  R11,
  R12,
  R13,
  R14,
  R15,
}

/** In the order of the encoding, where each is followed by its negation. */
export const enum Condition {
  OVERFLOW = 0,
  BELOW = 2,
  EQUAL = 4,
  BELOW_OR_EQUAL = 6,
  SIGN = 8,
  PARITY = 10,
  LESS = 12,
  LESS_OR_EQUAL = 14,
}

/** There is one object for each register, so `===` tells whether two operands are the same. */
export interface RegisterOperand {
  /** An MMX register is a `vector` of eight bytes. `special` stands for those that are not modelled. */
  readonly kind: "general" | "vector" | "mask" | "x87" | "segment" | "special";
  readonly name: string;
  readonly number: number;
  readonly size: number;
  /** 1 for `ah`, `ch`, `dh` and `bh`. */
  readonly offset: number;
}

export interface ImmediateOperand {
  readonly kind: "immediate";
  readonly size: number;
  /** Extended to 64 bits as the instruction extends it. */
  readonly value: bigint;
  readonly isAddress: boolean;
}

export interface MemoryOperand {
  readonly kind: "memory";
  readonly size: number;
  /** The other segments start at zero. */
  readonly segment: "fs" | "gs" | null;
  readonly base: RegisterOperand | null;
  /** A vector, in a gather. */
  readonly index: RegisterOperand | null;
  readonly scale: number;
  readonly displacement: bigint;
  /** The displacement is relative to the program counter, and has been resolved, or is relocated. */
  readonly isAddress: boolean;
}

export type Operand = RegisterOperand | ImmediateOperand | MemoryOperand;

/** What the EVEX encoding of AVX-512 adds to an instruction. */
export interface Evex {
  /** The number of the mask register, or zero for none. */
  readonly mask: number;
  /** The lanes that the mask turns off become zero, and do not keep their value. */
  readonly zeroes: boolean;
  /** The operand in memory is one element, repeated up to the operand's size. */
  readonly broadcasts: boolean;
  /** Of the operand that may be in memory. */
  readonly elementSize: number;
}

export interface X86Instruction extends Instruction {
  /**
   * The mnemonic in lower case, less the `v` of a VEX or EVEX form and the size of a string instruction. Conditional
   * families are `jcc`, `setcc` and `cmovcc`; `getpc` is a call to a thunk that gives its return address.
   */
  readonly operation: string;
  readonly operands: readonly Operand[];
  readonly condition: Condition;
  /** True for EVEX as well. */
  readonly isVex: boolean;
  readonly evex: Evex | null;
  readonly prefix: "lock" | "rep" | "repne" | null;
}

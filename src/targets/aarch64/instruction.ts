/** A decoded instruction and its operands. The disassembler and the lifter both read only these. */
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Address } from "../../support/integers.js";
import type { DataModel, Flow, Instruction } from "../target.js";

/** The encoding 31 means one of two registers, by its place. Decoded, each has a number of its own. */
export const ZERO_REGISTER = 31;
export const STACK_REGISTER = 32;

export const SHIFTS = ["lsl", "lsr", "asr", "ror"] as const;
export const EXTENSIONS = ["uxtb", "uxth", "uxtw", "uxtx", "sxtb", "sxth", "sxtw", "sxtx"] as const;
export type Modifier = (typeof SHIFTS)[number] | (typeof EXTENSIONS)[number];

export interface General {
  readonly kind: "general";
  readonly number: number;
  readonly size: number;
  readonly modifier: Modifier | null;
  /** The modifier's count; null where the syntax leaves out a zero. */
  readonly amount: number | null;
}

/** Bits, before their shift. `msl` shifts ones in. */
export interface Immediate {
  readonly kind: "immediate";
  readonly value: bigint;
  readonly shift: number;
  readonly modifier: "lsl" | "msl";
}

/** A small number: a shift count, a bit position, a width. */
export interface Count {
  readonly kind: "count";
  readonly value: number;
}

export interface FloatImmediate {
  readonly kind: "float";
  readonly value: number;
}

export interface Label {
  readonly kind: "label";
  readonly address: Address;
}

export interface Condition {
  readonly kind: "condition";
  readonly code: number;
}

export type Indexing = "offset" | "preIndex" | "postIndex";

export interface Memory {
  readonly kind: "memory";
  readonly base: number;
  /** Used where there is no `index`. */
  readonly offset: number;
  readonly index: General | null;
  readonly indexing: Indexing;
}

/** `d0` is a scalar, `v0.4s` an arrangement, and `v0.s[1]` an element. */
export interface Vector {
  readonly kind: "scalar" | "arrangement" | "element";
  readonly number: number;
  readonly laneSize: number;
  readonly laneCount: number;
  /** Which element, in units of `laneCount` lanes. */
  readonly index: number;
}

export interface VectorList {
  readonly kind: "list";
  readonly vectors: readonly Vector[];
}

/** An operand that is only a name: a system register, a kind of barrier or prefetch. */
export interface Keyword {
  readonly kind: "keyword";
  readonly text: string;
}

export type Operand =
  General | Immediate | Count | FloatImmediate | Label | Condition | Memory | Vector | VectorList | Keyword;

/** Null for a reserved encoding. */
export type OperandDecoder = (word: number, size: number, address: Address) => Operand | null;

/** The size that an instruction works at, in bytes: of a register, an access or a lane. Zero if reserved. */
export type SizeRule = (word: number) => number;

/** Each function declares the tuple of operands that its encodings give it. */
export type Semantics = (builder: MachineBuilder, operands: never, instruction: Aarch64Instruction) => void;
export type SemanticsTable = Readonly<Record<string, Semantics>>;

/** One row of the decoder's table. */
export interface Form {
  readonly mask: number;
  readonly bits: number;
  /** Before any alias is applied. */
  readonly mnemonic: string;
  readonly size: SizeRule;
  readonly operands: readonly OperandDecoder[];
  readonly flow: Flow;
  readonly lift: Semantics | null;
}

export interface Aarch64Instruction extends Instruction {
  /** It keeps a second copy of the return address, for `-fsanitize=shadow-call-stack`. C needs none. */
  readonly isShadowStackAccess: boolean;
  readonly form: Form;
  readonly size: number;
  readonly operands: readonly Operand[];
  readonly platform: DataModel["platform"];
}

export function general(
  number: number,
  size: number,
  modifier: Modifier | null = null,
  amount: number | null = null,
): General {
  return { kind: "general", number, size, modifier, amount };
}

export function immediate(value: bigint | number, shift = 0, modifier: "lsl" | "msl" = "lsl"): Immediate {
  return { kind: "immediate", value: BigInt(value), shift, modifier };
}

export function count(value: number): Count {
  return { kind: "count", value };
}

export function keyword(text: string): Keyword {
  return { kind: "keyword", text };
}

export function shiftedValue({ value, shift, modifier }: Immediate): bigint {
  if (shift === 0) return value;
  return modifier === "lsl" ? value << BigInt(shift) : ((value + 1n) << BigInt(shift)) - 1n;
}

/** What the MIPS decoder gives, and what a row of its table says. */
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Address } from "../../support/integers.js";
import type { Form } from "../encoding-table.js";
import type { Instruction } from "../target.js";
import type { Operands } from "./operands.js";

/** Builds the IR of an operation that has no delay slot. */
export type Semantics = (builder: MachineBuilder, operands: Operands) => void;

export interface Condition {
  build(builder: MachineBuilder, operands: Operands): Value;
  /** The outcome where the registers named already settle it, as in `beq zero,zero`; else null. */
  decide(word: number): boolean | null;
}

/** A branch or jump. */
export interface Transfer {
  readonly condition: Condition;
  readonly destination: "relative" | "region" | "register";
  /** Which register gets the return address. */
  readonly link: "none" | "ra" | "rd";
  /** The delay slot runs only if the branch is taken. */
  readonly isLikely: boolean;
}

export type Meaning = Semantics | Transfer;

/** One word of code. */
export interface Operation {
  readonly address: Address;
  readonly word: number;
  readonly form: Form<Meaning>;
  /** For one half of an unaligned load or store whose other half was found, which of the two it is. */
  readonly half: "earlier" | "later" | null;
}

export interface MipsInstruction extends Instruction {
  readonly operation: Operation;
  /** Present exactly where the operation is a `Transfer`. */
  readonly slot: Operation | null;
  /** False if either word needs a 64-bit FPU. */
  readonly isImplemented: boolean;
}

export function isTransfer(meaning: Meaning): meaning is Transfer {
  return typeof meaning !== "function";
}

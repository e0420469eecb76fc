/** A call or a jump to code that keeps no calling convention, with a copy of that code, as one instruction. */

import type { Register } from "../../ir/location.js";
import type { Address } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";

/** One instruction of a splice, and what its jump, call or return amounts to there. */
export interface SpliceStep {
  readonly instruction: Instruction;
  /** `goto` stays within the splice, `call` is an ordinary one, and the other two leave the splice. */
  readonly transfer: "goto" | "call" | "jump" | "return" | null;
  /** What the transfer adds to the stack pointer, as it pushes or pops a return address. */
  readonly stackChange: number;
  /** The return address that it leaves, where that is read. */
  readonly link: bigint | null;
  /** Where a `call` or a `jump` leads, or the register that tells. Null for where the instruction says. */
  readonly destination: Address | Register | null;
  /** The step after the transfer, and the step where that is not taken. One past the last is the splice's end. */
  readonly target: number | null;
  readonly next: number | null;
}

/** Its `flow` and `target` are those of the whole. */
export interface Splice extends Instruction {
  /** In reverse postorder. The first is the instruction that the splice stands for. */
  readonly steps: readonly SpliceStep[];
  /** Of a jump: it leads to code of the same function. */
  readonly isLocal: boolean;
}

export function isSplice(instruction: Instruction): instruction is Splice {
  return "steps" in instruction;
}

/** The instruction as it was decoded. */
export function unspliced(instruction: Instruction): Instruction {
  return isSplice(instruction) ? instruction.steps[0].instruction : instruction;
}

export function fixedDestination({ destination }: SpliceStep): Address | null {
  return typeof destination === "bigint" ? destination : null;
}

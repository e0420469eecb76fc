/** Decodes the operands that many classes share: general registers, plain immediates, labels, conditions. */
import { toUnsigned } from "../../../support/integers.js";
import { count, general, immediate, type OperandDecoder, STACK_REGISTER } from "../instruction.js";
import { field, signedField, sizeAt } from "./group.js";

/** `w` or `x` registers, by the top bit. */
export const REGISTER_SIZE = sizeAt(31, [4, 8]);

/** The number of the register at `lowest`, where 31 is the stack pointer. */
export function numberOrStack(word: number, lowest: number): number {
  const number = field(word, lowest, 5);
  return number === 31 ? STACK_REGISTER : number;
}

export function register(lowest: number, fixedSize?: number): OperandDecoder {
  return (word, size) => general(field(word, lowest, 5), fixedSize ?? size);
}

function registerOrStack(lowest: number, fixedSize?: number): OperandDecoder {
  return (word, size) => general(numberOrStack(word, lowest), fixedSize ?? size);
}

// As in the manual: R has the instruction's size, W has four bytes and X eight.
export const Rd = register(0);
export const Rn = register(5);
export const Ra = register(10);
export const Rm = register(16);
export const Wd = register(0, 4);
export const Wn = register(5, 4);
export const Wm = register(16, 4);
export const Xd = register(0, 8);
export const Xn = register(5, 8);
export const RdOrSp = registerOrStack(0);
export const RnOrSp = registerOrStack(5);
export const RmOrSp = registerOrStack(16);
export const XdOrSp = registerOrStack(0, 8);

/** A register that holds a value of the instruction's size, which may be less than four bytes. */
export function holder(lowest: number): OperandDecoder {
  return (word, size) => general(field(word, lowest, 5), size === 8 ? 8 : 4);
}

export function immediateAt(lowest: number, width: number): OperandDecoder {
  return (word) => immediate(field(word, lowest, width));
}

export function countAt(lowest: number, width: number): OperandDecoder {
  return (word) => count(field(word, lowest, width));
}

export function conditionAt(lowest: number): OperandDecoder {
  return (word) => ({ kind: "condition", code: field(word, lowest, 4) });
}

/** An offset from the instruction, in words. */
export function labelAt(lowest: number, width: number): OperandDecoder {
  return (word, _, address) => ({
    kind: "label",
    address: toUnsigned(address + BigInt(signedField(word, lowest, width) * 4), 8),
  });
}

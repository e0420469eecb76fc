/** Turns a 32-bit word into an instruction. */
import type { Address } from "../../support/integers.js";
import type { DataModel } from "../target.js";
import { candidateForms } from "./forms.js";
import type { Aarch64Instruction, Form, Operand } from "./instruction.js";

const NOP = 0xd503201f | 0;
/** `str x30, [x18], #8` and `ldr x30, [x18, #-8]!` */
const SHADOW_STACK_ACCESSES = [0xf800865e | 0, 0xf85f8e5e | 0];

/** Null for a word that is no instruction. */
export function decodeWord(
  word: number,
  address: Address,
  platform: DataModel["platform"],
): Aarch64Instruction | null {
  for (const form of candidateForms(word)) {
    if ((word & form.mask) !== form.bits) continue;
    const size = form.size(word);
    const operands = size === 0 ? null : decodeOperands(form, word, size, address);
    if (operands === null) continue;
    const { flow } = form;
    const last = flow === "next" ? undefined : operands.at(-1);
    const target = last?.kind === "label" ? last.address : null;
    // Linkers fill the gaps between sections with zeros.
    const isPadding = (word | 0) === NOP || word === 0;
    const isShadowStackAccess = SHADOW_STACK_ACCESSES.includes(word | 0);
    return {
      address,
      length: 4,
      flow,
      target,
      isPadding,
      isShadowStackAccess,
      form,
      size,
      operands,
      platform,
    };
  }
  return null;
}

function decodeOperands(form: Form, word: number, size: number, address: Address): Operand[] | null {
  const operands = new Array<Operand>(form.operands.length);
  for (let index = 0; index < operands.length; index++) {
    const operand = form.operands[index](word, size, address);
    if (operand === null) return null;
    operands[index] = operand;
  }
  return operands;
}

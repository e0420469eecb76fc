/** Finds the addresses that RISC-V code forms: from `auipc`, `lui` or `gp` and an offset, or from the GOT. */
import type { Image } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import { AddressTracker } from "../address-tracker.js";
import { FIELDS, funct3Of, immediateOf, Opcode, opcodeOf, rdOf, relativeTarget, rs1Of } from "./fields.js";
import type { RiscvInstruction } from "./operands.js";
import { X } from "./registers.js";

const FUNCT3_ADD = 0;

export function findReferences(
  image: Image,
  instructions: readonly RiscvInstruction[],
  wordSize: number,
): Address[] {
  const tracker = new AddressTracker(image, X.GP);
  for (const instruction of instructions) {
    const result = follow(instruction, tracker, wordSize);
    if (instruction.form.fields.includes(FIELDS.rd)) tracker.set(rdOf(instruction.word), result);
  }
  return tracker.addresses;
}

/** Notes the address that an instruction completes, and gives what it leaves in `rd` where that is known. */
function follow(
  { word, address }: RiscvInstruction,
  tracker: AddressTracker,
  wordSize: number,
): Address | undefined {
  const noteSum = (): Address | undefined => tracker.note(tracker.sum(rs1Of(word), immediateOf(word)));
  switch (opcodeOf(word)) {
    case Opcode.AUIPC:
      return relativeTarget(word, address, wordSize);
    case Opcode.LUI:
      return tracker.absolute(immediateOf(word));
    case Opcode.IMMEDIATE:
      return funct3Of(word) === FUNCT3_ADD ? noteSum() : undefined;
    case Opcode.LOAD: {
      const source = noteSum();
      return 1 << funct3Of(word) === wordSize ? tracker.note(tracker.linkageSlot(source)) : undefined;
    }
    case Opcode.LOAD_FLOAT:
    case Opcode.STORE:
    case Opcode.STORE_FLOAT:
      noteSum();
      return undefined;
    default:
      return undefined;
  }
}

/** MIPS32 release 2 in either byte order, under the o32 ABI. */
import type { Image } from "../../loader/image.js";
import type { Lifter, Target } from "../target.js";
import { Decoder } from "./decoder.js";
import { disassemble } from "./disassembler.js";
import type { MipsInstruction } from "./instruction.js";
import { lift } from "./lifter.js";
import { findReferences } from "./references.js";
import { INTEGERS, O32, R, REGISTERS } from "./registers.js";

export function createMipsTarget(bigEndian: boolean): Target {
  return {
    languageId: bigEndian ? "MIPS:BE:32:default" : "MIPS:LE:32:default",
    compilerSpec: "default",
    bigEndian,
    dataModel: {
      pointerSize: 4,
      intSize: 4,
      longSize: 4,
      longDoubleSize: 8,
      longDoubleValueSize: 8,
      wcharSize: 4,
      isCharSigned: true,
      wideAlignment: 8,
      platform: "linux",
    },
    instructionAlignment: 4,
    registers: REGISTERS,
    stackPointer: INTEGERS[R.SP],
    conventions: [O32],
    entryAddressRegister: INTEGERS[R.T9],
    createLifter: (image) => createLifter(image, bigEndian),
  };
}

function createLifter(image: Image, bigEndian: boolean): Lifter<MipsInstruction> {
  const decoder = new Decoder(image, bigEndian);
  const { globalPointer } = image.contents;
  return {
    decode: (address) => decoder.decode(address),
    lift: (instruction, builder) => lift(instruction, builder, globalPointer),
    disassemble,
    references: (instructions) => findReferences(image, instructions),
  };
}

/** 64-bit RISC-V: RV64GC with Zba, Zbb and Zbs, under the lp64d ABI. */
import type { Image } from "../../loader/image.js";
import type { Lifter, Target } from "../target.js";
import { Decoder } from "./decoder.js";
import { disassemble } from "./disassembler.js";
import { Operands, type RiscvInstruction } from "./operands.js";
import { findReferences } from "./references.js";
import { INTEGERS, LP64D, REGISTERS, X } from "./registers.js";

export function createRiscvTarget(): Target {
  return {
    languageId: "RISCV:LE:64:RV64GC",
    compilerSpec: "gcc",
    bigEndian: false,
    dataModel: {
      pointerSize: 8,
      intSize: 4,
      longSize: 8,
      longDoubleSize: 16,
      longDoubleValueSize: 16,
      wcharSize: 4,
      isCharSigned: false,
      wideAlignment: 8,
      platform: "linux",
    },
    instructionAlignment: 2,
    registers: REGISTERS,
    stackPointer: INTEGERS[X.SP],
    conventions: [LP64D],
    createLifter,
  };
}

function createLifter(image: Image): Lifter<RiscvInstruction> {
  const decoder = new Decoder(image);
  const { globalPointer } = image.contents;
  return {
    decode: (address) => decoder.decode(address),
    lift: (instruction, builder) => {
      instruction.form.meaning(builder, new Operands(builder, instruction, globalPointer));
    },
    disassemble,
    references: (instructions) => findReferences(image, instructions),
  };
}

/** RISC-V: RV32GC and RV64GC, with Zba, Zbb and Zbs. */
import type { Image } from "../../loader/image.js";
import type { Lifter, Target } from "../target.js";
import { Decoder } from "./decoder.js";
import { disassemble } from "./disassembler.js";
import { Operands, type RiscvInstruction } from "./operands.js";
import { findReferences } from "./references.js";
import { conventionOf, REGISTERS, type Registers, type WordSize, X } from "./registers.js";

/** By compiler spec, the widest float that the ABI passes in a float register. */
const MAX_FLOAT_SIZES: Readonly<Record<string, number>> = { gcc: 8, ilp32d: 8, ilp32f: 4, ilp32: 0 };

export function createRiscvTarget(wordSize: WordSize = 8, compilerSpec = "gcc"): Target {
  const registers = REGISTERS[wordSize];
  return {
    languageId: wordSize === 8 ? "RISCV:LE:64:RV64GC" : "RISCV:LE:32:default",
    compilerSpec,
    bigEndian: false,
    dataModel: {
      pointerSize: wordSize,
      intSize: 4,
      longSize: wordSize,
      longDoubleSize: 16,
      longDoubleValueSize: 16,
      wcharSize: 4,
      isCharSigned: false,
      wideAlignment: 8,
      platform: "linux",
    },
    instructionAlignment: 2,
    registers: registers.all,
    stackPointer: registers.integers[X.SP],
    conventions: [conventionOf(registers, MAX_FLOAT_SIZES[compilerSpec])],
    createLifter: (image) => createLifter(image, registers),
  };
}

function createLifter(image: Image, registers: Registers): Lifter<RiscvInstruction> {
  const decoder = new Decoder(image, registers.wordSize);
  const { globalPointer } = image.contents;
  return {
    decode: (address) => decoder.decode(address),
    lift: (instruction, builder) => {
      instruction.form.meaning(builder, new Operands(builder, instruction, registers, globalPointer));
    },
    disassemble: (instruction) => disassemble(instruction, registers.wordSize),
    references: (instructions) => findReferences(image, instructions, registers.wordSize),
  };
}

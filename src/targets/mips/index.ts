/** MIPS32 and MIPS64 of release 2 in either byte order, under the o32 and n64 ABIs. */
import type { Image } from "../../loader/image.js";
import type { Lifter, Target } from "../target.js";
import { Decoder } from "./decoder.js";
import { disassemble } from "./disassembler.js";
import type { MipsInstruction } from "./instruction.js";
import { lift } from "./lifter.js";
import { findReferences } from "./references.js";
import { N64, O32, R, REGISTERS, type Registers, type WordSize } from "./registers.js";

export function createMipsTarget(bigEndian: boolean, wordSize: WordSize = 4): Target {
  const registers = REGISTERS[wordSize];
  return {
    languageId: `MIPS:${bigEndian ? "BE" : "LE"}:${wordSize * 8}:default`,
    compilerSpec: "default",
    bigEndian,
    dataModel: {
      pointerSize: wordSize,
      intSize: 4,
      longSize: wordSize,
      longDoubleSize: 2 * wordSize,
      longDoubleValueSize: 2 * wordSize,
      wcharSize: 4,
      isCharSigned: true,
      wideAlignment: 8,
      platform: "linux",
    },
    instructionAlignment: 4,
    registers: registers.all,
    stackPointer: registers.integers[R.SP],
    conventions: [wordSize === 4 ? O32 : N64],
    entryAddressRegister: registers.integers[R.T9],
    createLifter: (image) => createLifter(image, bigEndian, registers),
  };
}

function createLifter(image: Image, bigEndian: boolean, registers: Registers): Lifter<MipsInstruction> {
  const decoder = new Decoder(image, bigEndian, registers.wordSize);
  const mode = { registers, globalPointer: image.contents.globalPointer };
  return {
    decode: (address) => decoder.decode(address),
    lift: (instruction, builder) => lift(instruction, builder, mode),
    disassemble: (instruction) => disassemble(instruction, registers.wordSize),
    references: (instructions) => findReferences(image, instructions),
  };
}

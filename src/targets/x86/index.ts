/** The x86 targets, of 32 and 64 bits. */
import type { DataModel, Target } from "../target.js";
import { type CompilerSpec, conventionsFor } from "./conventions.js";
import { type Bits, General } from "./instruction.js";
import { X86Lifter } from "./lifter.js";
import { createRegisters, DEFAULT_CONTROL_WORD } from "./registers.js";

export function createX86Target(bits: Bits, compilerSpec: CompilerSpec): Target {
  const registers = createRegisters(bits);
  const dataModel = dataModelFor(bits, compilerSpec);
  const mode = { wordSize: bits / 8, platform: dataModel.platform, registers };
  return {
    languageId: `x86:LE:${bits}:default`,
    compilerSpec,
    bigEndian: false,
    dataModel,
    instructionAlignment: 1,
    registers: registers.all,
    stackPointer: registers.general[General.SP],
    conventions: conventionsFor(bits, compilerSpec, registers),
    entryConstants: new Map([
      [registers.direction, 0n],
      [registers.controlWord, DEFAULT_CONTROL_WORD],
    ]),
    stubBaseRegister: bits === 32 && compilerSpec === "gcc" ? registers.general[General.BX] : undefined,
    createLifter: (image) => new X86Lifter(image, mode),
  };
}

/** On Windows `long double` is MinGW's: the output is GNU C, and Microsoft's compiler has no use for the type. */
function dataModelFor(bits: Bits, spec: CompilerSpec): DataModel {
  const isWindows = spec === "windows";
  return {
    pointerSize: bits / 8,
    intSize: 4,
    longSize: isWindows ? 4 : bits / 8,
    longDoubleSize: bits === 32 && spec !== "darwin" ? 12 : 16,
    longDoubleValueSize: 10,
    wcharSize: isWindows ? 2 : 4,
    isCharSigned: true,
    wideAlignment: bits === 32 && !isWindows ? 4 : 8,
    platform: spec === "gcc" ? "linux" : spec,
  };
}

/** The AArch64 target: little-endian, with 64-bit pointers. */
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Image, Segment } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import type { DataModel, Disassembly, Lifter, Target } from "../target.js";
import { type Aarch64CompilerSpec, CONVENTIONS, DATA_MODELS } from "./conventions.js";
import { decodeWord } from "./decoder.js";
import { disassemble } from "./disassembly.js";
import type { Aarch64Instruction } from "./instruction.js";
import { findReferences } from "./references.js";
import { REGISTERS, SP } from "./registers.js";

export function createAarch64Target(compilerSpec: Aarch64CompilerSpec): Target {
  const dataModel = DATA_MODELS[compilerSpec];
  return {
    languageId: "AARCH64:LE:64:v8A",
    compilerSpec,
    bigEndian: false,
    dataModel,
    instructionAlignment: 4,
    registers: REGISTERS,
    stackPointer: SP,
    conventions: [CONVENTIONS[compilerSpec]],
    createLifter: (image) => new Aarch64Lifter(image, dataModel.platform),
  };
}

class Aarch64Lifter implements Lifter<Aarch64Instruction> {
  /** The segment of the last instruction, which nearly always holds the next one too. */
  private segment: Segment | null = null;

  constructor(
    private readonly image: Image,
    private readonly platform: DataModel["platform"],
  ) {}

  decode(address: Address): Aarch64Instruction | null {
    const word = (address & 3n) === 0n ? this.readWord(address) : null;
    return word === null ? null : decodeWord(word, address, this.platform);
  }

  lift(instruction: Aarch64Instruction, builder: MachineBuilder): void {
    const { lift } = instruction.form;
    if (instruction.isShadowStackAccess) return;
    if (lift === null) builder.unimplemented();
    else lift(builder, instruction.operands as never, instruction);
  }

  disassemble(instruction: Aarch64Instruction): Disassembly[] {
    return [disassemble(instruction)];
  }

  references(instructions: readonly Aarch64Instruction[]): Address[] {
    return findReferences(instructions, this.image.contents.isPositionIndependent);
  }

  private readWord(address: Address): number | null {
    const word = wordIn(this.segment, address);
    if (word !== null) return word;
    this.segment = this.image.segmentAt(address);
    return wordIn(this.segment, address);
  }
}

function wordIn(segment: Segment | null, address: Address): number | null {
  if (segment === null) return null;
  const { bytes } = segment;
  const at = Number(address - segment.start);
  if (at < 0 || at + 4 > Math.min(bytes.length, segment.size)) return null;
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

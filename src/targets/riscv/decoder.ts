/** Turns RISC-V code into instructions, and settles how control leaves each. */
import type { Image } from "../../loader/image.js";
import { type Address, toUnsigned } from "../../support/integers.js";
import { CodeReader, NO_CODE } from "../code-reader.js";
import { EncodingTable } from "../encoding-table.js";
import type { Flow } from "../target.js";
import { atomicRows } from "./atomic.js";
import { expandCompressed, isCompressed } from "./compressed.js";
import { controlRows } from "./control.js";
import { FIELDS, INDEX_BITS, immediateOf, Opcode, opcodeOf, rdOf, relativeTarget, rs1Of } from "./fields.js";
import { floatRows } from "./float.js";
import { integerRows } from "./integer.js";
import type { RiscvInstruction, Semantics } from "./operands.js";
import { X } from "./registers.js";
import { systemFlow, systemRows } from "./system.js";

const NOP = 0x00000013;
const RETURN = 0x00008067;

let table: EncodingTable<Semantics> | undefined;

export function instructionTable(): EncodingTable<Semantics> {
  table ??= new EncodingTable(
    [...integerRows(), ...controlRows(), ...floatRows(), ...atomicRows(), ...systemRows()],
    FIELDS,
    INDEX_BITS,
  );
  return table;
}

export class Decoder {
  private readonly table = instructionTable();
  private readonly code: CodeReader;

  constructor(private readonly image: Image) {
    this.code = new CodeReader(image, false);
  }

  decode(address: Address): RiscvInstruction | null {
    this.code.seek(address);
    const firstHalf = this.code.halfword(0);
    if (firstHalf === NO_CODE) return null;
    const length = isCompressed(firstHalf) ? 2 : 4;
    // A word that is cut short reads as all ones, which no instruction is.
    const word = length === 2 ? expandCompressed(firstHalf) : this.code.word(0) | 0;
    const form = this.table.find(word);
    if (form === null) return null;

    const opcode = opcodeOf(word);
    let target: Address | null = null;
    if (opcode === Opcode.BRANCH || opcode === Opcode.JAL) target = relativeTarget(word, address);
    else if (opcode === Opcode.JALR && length === 4) target = this.farTarget(word, address);
    const flow = flowOf(word, target) ?? systemFlow(form.meaning);
    return { address, length, flow, target, isPadding: word === NOP || firstHalf === 0, word, form };
  }

  /** The target of a `jalr` that directly follows the `auipc` that sets its base. */
  private farTarget(word: number, address: Address): Address | null {
    const previous = this.code.word(-4);
    const base = rs1Of(word);
    if (opcodeOf(previous) !== Opcode.AUIPC || rdOf(previous) !== base || base === X.ZERO) return null;
    const target = toUnsigned(relativeTarget(previous, address - 4n) + BigInt(immediateOf(word)), 8) & ~1n;
    // The four bytes may be the tail of one instruction and a compressed one; then they lead nowhere.
    return this.image.segmentAt(target) === null ? null : target;
  }
}

function flowOf(word: number, target: Address | null): Flow | null {
  const opcode = opcodeOf(word);
  if (opcode === Opcode.BRANCH) return "branch";
  if (opcode !== Opcode.JAL && opcode !== Opcode.JALR) return null;
  if (word === RETURN && target === null) return "return";
  return rdOf(word) === X.RA ? "call" : "jump";
}

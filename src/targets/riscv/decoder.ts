/** Turns RISC-V code into instructions, and settles how control leaves each. */
import type { Image } from "../../loader/image.js";
import { type Address, toUnsigned } from "../../support/integers.js";
import { CodeReader, NO_CODE } from "../code-reader.js";
import { EncodingTable, type Row } from "../encoding-table.js";
import type { Flow } from "../target.js";
import { atomicRows } from "./atomic.js";
import { expandCompressed, isCompressed } from "./compressed.js";
import { controlRows } from "./control.js";
import { FIELDS, INDEX_BITS, immediateOf, Opcode, opcodeOf, rdOf, relativeTarget, rs1Of } from "./fields.js";
import { floatRows } from "./float.js";
import { integerRows } from "./integer.js";
import type { RiscvInstruction, Semantics } from "./operands.js";
import { type WordSize, X } from "./registers.js";
import { systemFlow, systemRows } from "./system.js";

const NOP = 0x00000013;
const RETURN = 0x00008067;

/** The mnemonics of instructions on 64-bit integers, and of their counterparts for a register's low word. */
const ONLY_IN_RV64 =
  /^(ld|sd|lwu|(add|sub|s[lr][la]|mul|divu?|remu?|c[lt]z|cpop|ro[lr])i?w|\w+\.uw|(lr|sc|amo\w+)\.d|fcvt\.(lu?\..|.\.lu?)|fmv\.(x\.d|d\.x))[ {]/;

const tables = new Map<WordSize, EncodingTable<Semantics>>();

function rowsFor(wordSize: WordSize): Row<Semantics>[] {
  const rows = [...integerRows(wordSize), ...controlRows(), ...floatRows(), ...atomicRows(), ...systemRows()];
  if (wordSize === 8) return rows;
  return rows
    .filter(([syntax]) => !ONLY_IN_RV64.test(syntax))
    .map(([syntax, match, meaning]) => [syntax.replace("{shift}", "{wordShift}"), match, meaning]);
}

export function instructionTable(wordSize: WordSize = 8): EncodingTable<Semantics> {
  const table = tables.get(wordSize) ?? new EncodingTable(rowsFor(wordSize), FIELDS, INDEX_BITS);
  tables.set(wordSize, table);
  return table;
}

export class Decoder {
  private readonly table: EncodingTable<Semantics>;
  private readonly code: CodeReader;

  constructor(
    private readonly image: Image,
    private readonly wordSize: WordSize,
  ) {
    this.table = instructionTable(wordSize);
    this.code = new CodeReader(image, false);
  }

  decode(address: Address): RiscvInstruction | null {
    this.code.seek(address);
    const firstHalf = this.code.halfword(0);
    if (firstHalf === NO_CODE) return null;
    const length = isCompressed(firstHalf) ? 2 : 4;
    // A word that is cut short reads as all ones, which no instruction is.
    const word = length === 2 ? expandCompressed(firstHalf, this.wordSize) : this.code.word(0) | 0;
    const form = this.table.find(word);
    if (form === null) return null;

    const opcode = opcodeOf(word);
    let target: Address | null = null;
    if (opcode === Opcode.BRANCH || opcode === Opcode.JAL)
      target = relativeTarget(word, address, this.wordSize);
    else if (opcode === Opcode.JALR && length === 4) target = this.farTarget(word, address);
    const flow = flowOf(word, target) ?? systemFlow(form.meaning);
    const isPadding = word === NOP || firstHalf === 0;
    const returnPointer = flow === "jump" && rdOf(word) !== X.ZERO ? address + BigInt(length) : undefined;
    return { address, length, flow, target, isPadding, returnPointer, word, form };
  }

  /** The target of a `jalr` that directly follows the `auipc` that sets its base. */
  private farTarget(word: number, address: Address): Address | null {
    const previous = this.code.word(-4);
    const base = rs1Of(word);
    if (opcodeOf(previous) !== Opcode.AUIPC || rdOf(previous) !== base || base === X.ZERO) return null;
    const page = relativeTarget(previous, address - 4n, this.wordSize);
    const target = toUnsigned(page + BigInt(immediateOf(word)), this.wordSize) & ~1n;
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

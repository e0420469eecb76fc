/** Turns MIPS code into instructions. A branch and its delay slot are one, and leave together. */
import type { Register } from "../../ir/location.js";
import type { Image } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import { CodeReader, NO_CODE } from "../code-reader.js";
import { EncodingTable, type Row } from "../encoding-table.js";
import type { Flow } from "../target.js";
import { controlRows, linkRegisterOf } from "./control.js";
import { branchTarget, destinationOf, FIELDS, INDEX_BITS, jumpTarget, rsOf, usesOddPair } from "./fields.js";
import { doublewordFloatRows, floatRows } from "./float.js";
import {
  isTransfer,
  type Meaning,
  type MipsInstruction,
  type Operation,
  type Transfer,
} from "./instruction.js";
import { doublewordIntegerRows, integerRows } from "./integer.js";
import { doublewordMemoryRows, memoryRows } from "./memory.js";
import { R, REGISTERS, type WordSize } from "./registers.js";
import { systemFlow, systemRows } from "./system.js";
import { isUnalignedAccess, PairFinder } from "./unaligned-pairs.js";

const tables = new Map<WordSize, EncodingTable<Meaning>>();

function rowsFor(wordSize: WordSize): Row<Meaning>[] {
  const rows = [...integerRows(), ...memoryRows(), ...controlRows(), ...floatRows(), ...systemRows()];
  return wordSize === 4
    ? rows
    : [...rows, ...doublewordIntegerRows(), ...doublewordMemoryRows(), ...doublewordFloatRows()];
}

export function instructionTable(wordSize: WordSize = 4): EncodingTable<Meaning> {
  const table = tables.get(wordSize) ?? new EncodingTable(rowsFor(wordSize), FIELDS, INDEX_BITS);
  tables.set(wordSize, table);
  return table;
}

export class Decoder {
  private readonly table: EncodingTable<Meaning>;
  private readonly code: CodeReader;
  private readonly pairs: PairFinder;

  constructor(
    image: Image,
    bigEndian: boolean,
    private readonly wordSize: WordSize,
  ) {
    this.table = instructionTable(wordSize);
    this.code = new CodeReader(image, bigEndian);
    this.pairs = new PairFinder(this.code, this.table, bigEndian);
  }

  decode(address: Address): MipsInstruction | null {
    // An odd address is MIPS16 or microMIPS code.
    if ((Number(address) & 3) !== 0) return null;
    this.code.seek(address);
    const operation = this.operationAt(address, 0);
    if (operation === null) return null;
    const { form, word } = operation;
    if (isTransfer(form.meaning)) return this.withSlot(operation, form.meaning);
    const isImplemented = this.wordSize === 8 || !usesOddPair(form, word);
    const flow = isImplemented ? systemFlow(form.meaning, word) : "stop";
    return {
      address,
      length: 4,
      flow,
      target: null,
      isPadding: word === 0,
      operation,
      slot: null,
      isImplemented,
      involves: this.changedBy(operation),
    };
  }

  private operationAt(address: Address, position: number): Operation | null {
    const word = this.code.word(position);
    const form = word === NO_CODE ? null : this.table.find(word);
    if (form === null) return null;
    const half = isUnalignedAccess(word) ? this.pairs.halfAt(position) : null;
    return { address, word: word | 0, form, half };
  }

  /** Null where the slot is missing, or is itself a transfer, which has no defined meaning. */
  private withSlot(operation: Operation, transfer: Transfer): MipsInstruction | null {
    const { address, word } = operation;
    const slot = this.operationAt(address + 4n, 4);
    if (slot === null || isTransfer(slot.form.meaning)) return null;
    const slotFlow = systemFlow(slot.form.meaning, slot.word);
    if (slotFlow === "return") return null;

    const isImplemented = this.wordSize === 8 || !usesOddPair(slot.form, slot.word);
    const direct = directTarget(operation, transfer, this.wordSize);
    let flow = transferFlow(operation, transfer, direct);
    if (slotFlow === "stop") {
      const maySkipSlot = transfer.isLikely && transfer.condition.decide(word) !== true;
      flow = maySkipSlot ? "next" : "stop";
    }
    if (!isImplemented) flow = "stop";
    const target = flow === "next" || flow === "stop" ? null : direct;
    const involves = this.changedBy(slot);
    return { address, length: 8, flow, target, isPadding: false, operation, slot, isImplemented, involves };
  }

  private changedBy({ form, word }: Operation): Register | undefined {
    const isChange = this.wordSize === 8 && destinationOf(form, word) === R.GP;
    return isChange ? REGISTERS[8].integers[R.GP] : undefined;
  }
}

function directTarget(
  { address, word }: Operation,
  { destination }: Transfer,
  wordSize: number,
): Address | null {
  if (destination === "register") return null;
  return destination === "relative"
    ? branchTarget(word, address, wordSize)
    : jumpTarget(word, address, wordSize);
}

function transferFlow({ address, word }: Operation, transfer: Transfer, target: Address | null): Flow {
  const isTaken = transfer.condition.decide(word);
  if (isTaken === false) return "next";
  const link = linkRegisterOf(transfer, word);
  if (link === R.RA) {
    // A `bal` to the next instruction is how code learns its own address. A `jal` there is a real call.
    return transfer.destination === "relative" && target === address + 8n ? "next" : "call";
  }
  if (target === null && rsOf(word) === R.RA && link === R.ZERO) return "return";
  return isTaken ? "jump" : "branch";
}

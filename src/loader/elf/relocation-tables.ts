/** Reads tables of ELF relocations. */
import { ByteReader, hasMagic, malformed } from "../../support/byte-reader.js";
import { toUnsigned } from "../../support/integers.js";
import { type ElfFile, type Section, SectionType, sectionBytes } from "./file.js";
import { Machine } from "./machines.js";

export interface Relocation {
  /** An address in a linked file; an offset into the section in an object. */
  readonly offset: bigint;
  readonly type: number;
  readonly symbol: number;
  /** Null if it is stored at the place. */
  readonly addend: bigint | null;
}

export function readRelocations(file: ElfFile, table: Uint8Array, hasAddends: boolean): Relocation[] {
  const reader = new ByteReader(table, "a table of relocations", file.encoding);
  const { wordSize, bigEndian } = file.encoding;
  const entrySize = wordSize * (hasAddends ? 3 : 2);
  const relocations: Relocation[] = [];
  while (reader.remaining >= entrySize) {
    const offset = reader.word();
    const first = reader.u32();
    let type = first & 0xff;
    let symbol = first >>> 8;
    if (wordSize === 8 && file.machine === Machine.Mips) {
      // Up to three types follow the symbol, last to first, in either byte order.
      symbol = first;
      type = reader.take(4).reduce((types, byte) => types * 256 + byte);
    } else if (wordSize === 8) {
      const second = reader.u32();
      type = bigEndian ? second : first;
      symbol = bigEndian ? first : second;
    }
    relocations.push({ offset, type, symbol, addend: hasAddends ? reader.signedWord() : null });
  }
  return relocations;
}

export function isRelocationSection({ type }: Section): boolean {
  return type === SectionType.Relocations || type === SectionType.RelocationsWithAddends;
}

export function readRelocationSection(file: ElfFile, section: Section): Relocation[] {
  const hasAddends = section.type === SectionType.RelocationsWithAddends;
  return readRelocations(file, sectionBytes(file, section), hasAddends);
}

const SEARCHED_BYTES = 0x1000;

/** Nothing but a section header points to a static program's table. Linkers put it soon after the headers. */
export function findIndirectRelocations(file: ElfFile, indirectType: number): Relocation[] {
  const { wordSize } = file.encoding;
  const hasAddends = file.machine !== Machine.I386 && file.machine !== Machine.Arm;
  const entrySize = wordSize * (hasAddends ? 3 : 2);
  const found: Relocation[] = [];
  for (let offset = file.headersSize; offset < file.headersSize + SEARCHED_BYTES || found.length > 0; ) {
    const [entry] = readRelocations(file, file.bytes.subarray(offset, offset + entrySize), hasAddends);
    const isIndirect = entry?.type === indirectType && entry.symbol === 0 && entry.offset > file.entry;
    if (isIndirect) found.push(entry);
    else if (found.length > 0) break;
    offset += isIndirect ? entrySize : wordSize;
  }
  return found;
}

const enum GroupFlag {
  SharesInfo = 1,
  SharesStep = 2,
  SharesAddend = 4,
  HasAddends = 8,
}

/** Android's packed form: groups of signed LEB128 differences. */
export function readPackedRelocations(
  file: ElfFile,
  table: Uint8Array,
  hasAddends: boolean,
  maxCount: number,
): Relocation[] {
  const relocations: Relocation[] = [];
  if (!hasMagic(table, "APS2")) return relocations;
  const reader = new ByteReader(table, "the table of packed relocations").skip(4);
  const { wordSize } = file.encoding;
  const typeBits = wordSize === 8 ? 32 : 8;
  const count = Number(reader.bigSleb());
  if (count > maxCount) throw malformed(reader.what, "there are more entries than words in the file");
  let offset = reader.bigSleb();
  let addend = 0n;
  while (relocations.length < count) {
    const groupEnd = Math.min(relocations.length + Number(reader.bigSleb()), count);
    const flags = Number(reader.bigSleb());
    const step = flags & GroupFlag.SharesStep ? reader.bigSleb() : null;
    const sharedInfo = flags & GroupFlag.SharesInfo ? reader.bigSleb() : null;
    if ((flags & GroupFlag.HasAddends) === 0) addend = 0n;
    else if (flags & GroupFlag.SharesAddend) addend += reader.bigSleb();
    while (relocations.length < groupEnd) {
      offset = toUnsigned(offset + (step ?? reader.bigSleb()), wordSize);
      const info = toUnsigned(sharedInfo ?? reader.bigSleb(), wordSize);
      if (flags & GroupFlag.HasAddends && !(flags & GroupFlag.SharesAddend)) addend += reader.bigSleb();
      const type = Number(BigInt.asUintN(typeBits, info));
      const symbol = Number(info >> BigInt(typeBits));
      relocations.push({ offset, type, symbol, addend: hasAddends ? addend : null });
    }
  }
  return relocations;
}

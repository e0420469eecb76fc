/** The header, program headers and section headers of an ELF file. */
import { ByteReader, type Encoding, malformed, sliceOf } from "../../support/byte-reader.js";
import { InvalidArgumentError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { SegmentRole } from "../image.js";
import { NO_BYTES } from "../memory.js";
import { StringTable } from "../string-table.js";

export const ELF_MAGIC = "\x7fELF";

export const enum FileType {
  Object = 1,
  Executable = 2,
  Shared = 3,
  Core = 4,
}

export const enum ProgramType {
  Load = 1,
  Dynamic = 2,
  Interpreter = 3,
  Note = 4,
  ThreadLocal = 7,
  EhFrameHeader = 0x6474e550,
  ReadOnlyAfterRelocation = 0x6474e552,
  MipsRegisters = 0x70000000,
  ArmUnwindIndex = 0x70000001,
}

export const enum SectionType {
  Null = 0,
  Program = 1,
  Symbols = 2,
  RelocationsWithAddends = 4,
  NoBits = 8,
  Relocations = 9,
  DynamicSymbols = 11,
  InitArray = 14,
  FiniArray = 15,
  PreinitArray = 16,
  SymbolSectionIndices = 18,
}

export const enum SectionFlag {
  Write = 0x1,
  Allocate = 0x2,
  Execute = 0x4,
  ThreadLocal = 0x400,
  Compressed = 0x800,
}

export interface ProgramHeader {
  readonly type: ProgramType;
  readonly isExecutable: boolean;
  readonly isWritable: boolean;
  readonly offset: number;
  readonly address: Address;
  readonly fileSize: number;
  readonly size: number;
  readonly alignment: number;
}

export interface Section {
  readonly name: string;
  readonly type: SectionType;
  readonly flags: number;
  readonly address: Address;
  readonly offset: number;
  readonly size: number;
  readonly link: number;
  readonly info: number;
  readonly alignment: number;
}

export interface ElfFile {
  readonly bytes: Uint8Array;
  readonly encoding: Encoding;
  readonly type: FileType;
  readonly machine: number;
  readonly flags: number;
  readonly entry: Address;
  /** The bytes from the start of the file to the end of the program headers. */
  readonly headersSize: number;
  readonly programHeaders: readonly ProgramHeader[];
  readonly sections: readonly Section[];
  /** Why the section headers of a linked file could not be read. It runs without them. */
  readonly sectionsProblem?: string;
}

const ESCAPED_INDEX = 0xffff;

export function parseElf(bytes: Uint8Array): ElfFile {
  const [fileClass, byteOrder] = sliceOf(bytes, 4, 2, "the ELF header");
  if (fileClass !== 1 && fileClass !== 2) throw malformed("the ELF header", "the class is not 32 or 64 bits");
  const encoding = { wordSize: fileClass * 4, bigEndian: byteOrder === 2 };
  const reader = new ByteReader(bytes, "the ELF header", encoding).seek(16);
  const type: FileType = reader.u16();
  const machine = reader.u16();
  const entry = reader.skip(4).word();
  const programOffset = reader.wordNumber();
  const sectionOffset = reader.wordNumber();
  const flags = reader.u32();
  const programCount = reader.skip(4).u16();
  const sectionCount = reader.skip(2).u16();
  const namesIndex = reader.u16();

  const table = new ByteReader(bytes, "the table of ELF program headers", encoding);
  const programHeaders: ProgramHeader[] = [];
  if (type !== FileType.Object && programCount > 0) {
    table.seek(programOffset);
    while (programHeaders.length < programCount) programHeaders.push(readProgramHeader(table));
  }
  const headersSize = programOffset === reader.position ? table.position : reader.position;
  const file = { bytes, encoding, type, machine, flags, entry, headersSize, programHeaders, sections: [] };
  if (sectionOffset === 0) return file;
  try {
    return { ...file, sections: readSections(file, sectionOffset, sectionCount, namesIndex) };
  } catch (error) {
    if (type === FileType.Object || !(error instanceof InvalidArgumentError)) throw error;
    return { ...file, sectionsProblem: error.message };
  }
}

function readProgramHeader(reader: ByteReader): ProgramHeader {
  const is64 = reader.encoding.wordSize === 8;
  const type = reader.u32();
  const earlyFlags = is64 ? reader.u32() : 0;
  const offset = reader.wordNumber();
  const address = reader.word();
  reader.word(); // physical address
  const fileSize = reader.wordNumber();
  const size = reader.wordNumber();
  const flags = is64 ? earlyFlags : reader.u32();
  const alignment = reader.wordNumber();
  const access = { isExecutable: (flags & 1) !== 0, isWritable: (flags & 2) !== 0 };
  return { type, ...access, offset, address, fileSize, size, alignment };
}

function readSections(file: ElfFile, offset: number, count: number, namesIndex: number): Section[] {
  const reader = new ByteReader(file.bytes, "the table of ELF section headers", file.encoding).seek(offset);
  const headers = [readSectionHeader(reader)];
  // Counts that do not fit in the file header lie in the first section header.
  const total = count === 0 ? headers[0].size : count;
  while (headers.length < total) headers.push(readSectionHeader(reader));
  const table = headers[namesIndex === ESCAPED_INDEX ? headers[0].link : namesIndex];
  const names = new StringTable(table === undefined ? NO_BYTES : sectionBytes(file, table));
  return headers.map((header) => ({ ...header, name: names.at(header.nameOffset) }));
}

function readSectionHeader(reader: ByteReader): Section & { readonly nameOffset: number } {
  return {
    name: "",
    nameOffset: reader.u32(),
    type: reader.u32(),
    flags: reader.wordNumber(),
    address: reader.word(),
    offset: reader.wordNumber(),
    size: reader.wordNumber(),
    link: reader.u32(),
    info: reader.u32(),
    alignment: readAlignment(reader),
  };
}

function readAlignment(reader: ByteReader): number {
  const alignment = reader.wordNumber();
  reader.word(); // entry size
  return alignment;
}

export function sectionBytes(file: ElfFile, section: Section | undefined): Uint8Array {
  if (section === undefined || section.type === SectionType.NoBits || section.type === SectionType.Null) {
    return NO_BYTES;
  }
  return sliceOf(file.bytes, section.offset, section.size, "an ELF section");
}

export function programHeaderOf(file: ElfFile, type: ProgramType): ProgramHeader | undefined {
  return file.programHeaders.find((header) => header.type === type);
}

const METADATA_NAME =
  /^\.(interp|eh_frame|eh_frame_hdr|sframe|gcc_except_table|ARM\.extab|[cd]tors|note)(\.|$)/;
const LINKAGE_NAME = /^\.(got|got2|igot|plt|iplt|toc)(\.|$)/;
const RELOCATED_CONSTANT_NAME = /^\.(data\.rel\.ro|rodata)(\.|$)/;

/** Null for a section that is not loaded. */
export function roleOf({ name, type, flags }: Section): SegmentRole | null {
  if ((flags & SectionFlag.Allocate) === 0 || type === SectionType.Null) return null;
  if (flags & SectionFlag.ThreadLocal) return "threadLocal";
  if (flags & SectionFlag.Execute && type !== SectionType.NoBits && name !== ".got") return "code";
  if ((type !== SectionType.Program && type !== SectionType.NoBits) || METADATA_NAME.test(name)) {
    return "metadata";
  }
  if (LINKAGE_NAME.test(name)) return "linkage";
  return flags & SectionFlag.Write && !RELOCATED_CONSTANT_NAME.test(name) ? "data" : "constant";
}

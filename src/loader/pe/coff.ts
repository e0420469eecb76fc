/** What PE images and COFF objects share: the file header, sections and symbols. */
import { ByteReader, hasMagic, sliceOf } from "../../support/byte-reader.js";
import { UnsupportedTargetError } from "../../support/errors.js";
import { hex } from "../../support/integers.js";
import type { SegmentRole } from "../image.js";
import type { Platform } from "../image-builder.js";
import { StringTable } from "../string-table.js";

export const enum Machine {
  I386 = 0x14c,
  Arm = 0x1c0,
  Thumb = 0x1c2,
  ArmNt = 0x1c4,
  Amd64 = 0x8664,
  Arm64 = 0xaa64,
}

const LANGUAGES = new Map<number, readonly [languageId: string, pointerSize: number]>([
  [Machine.I386, ["x86:LE:32:default", 4]],
  [Machine.Amd64, ["x86:LE:64:default", 8]],
  [Machine.Arm64, ["AARCH64:LE:64:v8A", 8]],
  [Machine.Arm, ["ARM:LE:32:v8", 4]],
  [Machine.Thumb, ["ARM:LE:32:v8T", 4]],
  [Machine.ArmNt, ["ARM:LE:32:v8T", 4]],
  [0x166, ["MIPS:LE:32:default", 4]],
  [0x1f0, ["PowerPC:LE:32:default", 4]],
  [0x5064, ["RISCV:LE:64:RV64GC", 8]],
]);

const UNSUPPORTED_NAMES = new Map([
  [0x184, "Alpha"],
  [0x1a2, "SH-3"],
  [0x1a6, "SH-4"],
  [0x200, "Itanium"],
  [0xebc, "EFI byte code"],
  [0x6264, "LoongArch"],
  [0xa641, "ARM64EC"],
]);

export function isKnownMachine(machine: number): boolean {
  return LANGUAGES.has(machine) || UNSUPPORTED_NAMES.has(machine);
}

export function platformOf(machine: number): Platform {
  const language = LANGUAGES.get(machine);
  if (language === undefined) {
    const name = UNSUPPORTED_NAMES.get(machine) ?? `with machine number ${hex(machine)}`;
    throw new UnsupportedTargetError(`the processor ${name} is not supported in PE and COFF files`);
  }
  return { languageId: language[0], compilerSpec: "windows", pointerSize: language[1], bigEndian: false };
}

export const enum SectionFlag {
  Code = 0x20,
  Uninitialized = 0x80,
  LinkerInfo = 0x200,
  LinkerRemove = 0x800,
  ManyRelocations = 0x01000000,
  Discardable = 0x02000000,
  Execute = 0x20000000,
  Write = 0x80000000,
}

export interface CoffSection {
  readonly name: string;
  readonly virtualSize: number;
  readonly virtualAddress: number;
  readonly fileSize: number;
  readonly offset: number;
  readonly relocationsOffset: number;
  readonly relocationCount: number;
  readonly flags: number;
}

export const enum StorageClass {
  External = 2,
  Static = 3,
  WeakExternal = 105,
}

export interface CoffSymbol {
  readonly name: string;
  readonly value: number;
  /** Counted from 1. Zero is undefined, and -1 absolute. */
  readonly section: number;
  readonly isFunction: boolean;
  readonly storageClass: StorageClass;
  /** The records that follow it in the table, whose meaning depends on its class. */
  readonly auxiliary: Uint8Array;
}

export interface CoffFile {
  readonly bytes: Uint8Array;
  readonly machine: Machine;
  readonly flags: number;
  readonly optionalHeader: Uint8Array;
  readonly sections: readonly CoffSection[];
  /** By index in the table, in which auxiliary records take places too. */
  readSymbols(): (CoffSymbol | null)[];
}

const BIG_OBJECT_ID = "\xc7\xa1\xba\xd1\xee\xba\xa9\x4b\xaf\x20\xfa\xf6\x6a\xa4\xdc\xb8";

/** The variant for objects of more than 65,279 sections. */
export function isBigObject(bytes: Uint8Array): boolean {
  return hasMagic(bytes, "\0\0\xff\xff") && hasMagic(bytes, BIG_OBJECT_ID, 12);
}

export function parseCoff(bytes: Uint8Array, headerOffset: number): CoffFile {
  const reader = new ByteReader(bytes, "the COFF header").seek(headerOffset);
  const isBig = isBigObject(bytes);
  const machine = reader.skip(isBig ? 6 : 0).u16();
  const sectionCount = isBig ? reader.seek(44).u32() : reader.u16();
  const symbolsOffset = reader.skip(isBig ? 0 : 4).u32();
  const symbolCount = reader.u32();
  const optionalSize = isBig ? 0 : reader.u16();
  const flags = isBig ? 0 : reader.u16();
  const optionalHeader = reader.take(optionalSize);

  const symbolSize = isBig ? 20 : 18;
  const namesOffset = symbolsOffset === 0 ? bytes.length : symbolsOffset + symbolCount * symbolSize;
  const names = new StringTable(bytes.subarray(namesOffset));
  const table = new ByteReader(bytes, "the table of sections").seek(reader.position);
  const sections: CoffSection[] = [];
  while (sections.length < sectionCount) sections.push(readSection(table, names));
  const readSymbols = (): (CoffSymbol | null)[] => {
    if (symbolsOffset === 0) return [];
    const namesSize = new ByteReader(bytes, "the symbol table").seek(namesOffset).u32();
    sliceOf(bytes, namesOffset, namesSize, "the table of symbols' names");
    return readSymbolTable(bytes.subarray(symbolsOffset, namesOffset), symbolSize, names);
  };
  return { bytes, machine, flags, optionalHeader, sections, readSymbols };
}

function readSection(reader: ByteReader, names: StringTable): CoffSection {
  const shortName = reader.paddedString(8);
  const longName = /^\/\d+$/.test(shortName) ? names.at(Number(shortName.slice(1))) : "";
  return {
    name: longName || shortName,
    virtualSize: reader.u32(),
    virtualAddress: reader.u32(),
    fileSize: reader.u32(),
    offset: reader.u32(),
    relocationsOffset: reader.u32(),
    relocationCount: reader.skip(4).u16(),
    flags: reader.skip(2).u32(),
  };
}

const FUNCTION_TYPE = 0x20;
const FIRST_RESERVED_SECTION = 0xff00;

function readSymbolTable(table: Uint8Array, symbolSize: number, names: StringTable): (CoffSymbol | null)[] {
  const reader = new ByteReader(table, "the symbol table");
  const symbols: (CoffSymbol | null)[] = [];
  while (reader.remaining > 0) {
    const start = reader.position;
    const name = reader.u32() === 0 ? names.at(reader.u32()) : reader.seek(start).paddedString(8);
    const value = reader.u32();
    let section = symbolSize === 20 ? reader.i32() : reader.u16();
    if (symbolSize === 18 && section >= FIRST_RESERVED_SECTION) section -= 0x10000;
    const isFunction = (reader.u16() & 0xf0) === FUNCTION_TYPE;
    const storageClass = reader.u8();
    const auxiliaryCount = reader.u8();
    const auxiliary = reader.take(auxiliaryCount * symbolSize);
    symbols.push({ name, value, section, isFunction, storageClass, auxiliary });
    for (let index = 0; index < auxiliaryCount; index++) symbols.push(null);
  }
  return symbols;
}

const METADATA_NAME = /^\.(pdata|xdata|edata|rsrc|reloc|eh_frame?|[cd]tors|gfids|sxdata|z?debug_\w+)($|[$.])/;

export function roleOf({ name, flags }: CoffSection): SegmentRole {
  if (flags & (SectionFlag.Execute | SectionFlag.Code)) return "code";
  if (METADATA_NAME.test(name)) return "metadata";
  return flags & SectionFlag.Write ? "data" : "constant";
}

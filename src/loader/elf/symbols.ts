/** ELF symbol tables. */
import { ByteReader } from "../../support/byte-reader.js";
import type { ImageSymbol } from "../image.js";
import type { Import } from "../image-builder.js";
import { NO_BYTES } from "../memory.js";
import { StringTable } from "../string-table.js";
import { type ElfFile, SectionType, sectionBytes } from "./file.js";

export const enum SymbolType {
  None = 0,
  Object = 1,
  Function = 2,
  Section = 3,
  File = 4,
  Common = 5,
  ThreadLocal = 6,
  /** Its value is a function that picks the real one when the program is loaded. */
  Indirect = 10,
}

/** Reserved section indices, made negative so that they differ from the real ones of a very large object. */
export const enum SpecialSection {
  Undefined = 0,
  LargeCommon = -0xff02,
  MipsSmallCommon = -0xff03,
  Absolute = -0xfff1,
  Common = -0xfff2,
  Escaped = -0xffff,
}

const FIRST_RESERVED_SECTION = 0xff00;

export interface ElfSymbol {
  readonly name: string;
  readonly value: bigint;
  readonly size: number;
  readonly type: SymbolType;
  readonly isLocal: boolean;
  readonly isWeak: boolean;
  readonly section: number;
  version: string | undefined;
  library: string | undefined;
}

export function symbolEntrySize(file: ElfFile): number {
  return file.encoding.wordSize === 8 ? 24 : 16;
}

export function readSymbols(
  file: ElfFile,
  table: Uint8Array,
  names: StringTable,
  sectionIndices: Uint8Array = NO_BYTES,
): ElfSymbol[] {
  const reader = new ByteReader(table, "the symbol table", file.encoding);
  const escaped = new ByteReader(sectionIndices, "the table of symbols' sections", file.encoding);
  const is64 = file.encoding.wordSize === 8;
  const symbols: ElfSymbol[] = [];
  while (reader.remaining >= symbolEntrySize(file)) {
    const fullName = names.at(reader.u32());
    let value = is64 ? 0n : reader.word();
    let size = is64 ? 0 : reader.u32();
    const info = reader.u8();
    let section = reader.skip(1).u16();
    if (is64) {
      value = reader.u64();
      size = reader.wordNumber();
    }
    if (section >= FIRST_RESERVED_SECTION) section = -section;
    if (section === SpecialSection.Escaped) section = escaped.seek(symbols.length * 4).u32();
    const at = fullName.indexOf("@");
    symbols.push({
      name: at > 0 ? fullName.slice(0, at) : fullName,
      value,
      size,
      type: info & 0xf,
      isLocal: info >> 4 === 0,
      isWeak: info >> 4 === 2,
      section,
      version: at > 0 ? fullName.slice(at).replace(/^@+/, "") : undefined,
      library: undefined,
    });
  }
  return symbols;
}

/** The symbols of `.symtab`; none if the file is stripped. */
export function readStaticSymbols(file: ElfFile): ElfSymbol[] {
  const table = file.sections.find(({ type }) => type === SectionType.Symbols);
  if (table === undefined) return [];
  const names = new StringTable(sectionBytes(file, file.sections[table.link]));
  const indices = file.sections.find(({ type }) => type === SectionType.SymbolSectionIndices);
  return readSymbols(file, sectionBytes(file, table), names, sectionBytes(file, indices));
}

/** Local labels, and the marks that tell code from data, such as `$d` and `$xrv64i2p1`. */
const LABEL_NAME = /^(\.L|\$L|\$[adt](\.|$)|\$x(\.|rv|$))/;

/** Whether it names something in the program, and is no mere aid to the assembler or the linker. */
export function isProgramSymbol({ name, type }: ElfSymbol): boolean {
  return name !== "" && type !== SymbolType.Section && type !== SymbolType.File && !LABEL_NAME.test(name);
}

/** The symbol as an image shows it. */
export function describeSymbol(symbol: ElfSymbol): Import {
  const { name, size, version, library } = symbol;
  return {
    name,
    size,
    kind: kindOf(symbol.type),
    ...(symbol.isWeak && { isWeak: true }),
    ...(symbol.type === SymbolType.ThreadLocal && { isThreadLocal: true }),
    ...(version !== undefined && { version }),
    ...(library !== undefined && { library }),
  };
}

/** The name of an indirect function belongs to the function that is picked, so the picker gets GCC's suffix. */
export function describeDefinition(symbol: ElfSymbol): Import {
  const shown = describeSymbol(symbol);
  return symbol.type === SymbolType.Indirect ? { ...shown, name: `${symbol.name}.resolver` } : shown;
}

function kindOf(type: SymbolType): ImageSymbol["kind"] {
  if (type === SymbolType.Function || type === SymbolType.Indirect) return "function";
  const isData = type === SymbolType.Object || type === SymbolType.Common || type === SymbolType.ThreadLocal;
  return isData ? "data" : "unknown";
}

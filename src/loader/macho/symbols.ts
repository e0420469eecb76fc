/** The symbol table of a Mach-O file. */
import type { Import } from "../image-builder.js";
import { StringTable } from "../string-table.js";
import { Command, findCommand, type MachFile, openTable, roleOf, SectionType } from "./file.js";

export const enum SymbolType {
  Undefined = 0x0,
  Absolute = 0x2,
  InSection = 0xe,
}

export interface MachSymbol {
  readonly name: string;
  /** Null for an entry that only a debugger reads. */
  readonly type: SymbolType | null;
  readonly isExternal: boolean;
  /** Counted from 1. */
  readonly section: number;
  /** Flags, and in the upper byte the number of its library, or a common symbol's alignment. */
  readonly description: number;
  readonly value: bigint;
}

const DEBUGGER_BITS = 0xe0;
const IS_THUMB = 0x8;
const IS_WEAK = 0x40 | 0x80;
/** The first contents of a thread-local variable. The plain name belongs to its descriptor. */
const TEMPLATE_SUFFIX = "$tlv$init";

export function readSymbols(file: MachFile): MachSymbol[] {
  const command = findCommand(file, Command.Symbols);
  if (command === undefined) return [];
  const reader = openTable(file, command, "the symbol table", 8 + file.encoding.wordSize);
  const names = new StringTable(openTable(file, command, "the table of symbols' names").bytes);
  const symbols: MachSymbol[] = [];
  while (reader.remaining > 0) {
    const name = names.at(reader.u32());
    const bits = reader.u8();
    const type = bits & DEBUGGER_BITS ? null : bits & 0xe;
    const isExternal = (bits & 1) !== 0;
    symbols.push({
      name,
      type,
      isExternal,
      section: reader.u8(),
      description: reader.u16(),
      value: reader.word(),
    });
  }
  return symbols;
}

/** Takes off the underscore of C names, and suffixes such as `$INODE64` that pick a variant of a function. */
export function plainName(name: string): Pick<Import, "name" | "version"> {
  const plain = name.replace(/^_(?=.)/, "").replace(TEMPLATE_SUFFIX, "");
  const variant = /^(\w+)\$([A-Z\d_$]+)$/.exec(plain);
  return variant === null || plain.startsWith("OBJC_")
    ? { name: plain }
    : { name: variant[1], version: variant[2] };
}

export function isThumb({ description, type }: MachSymbol): boolean {
  return type === SymbolType.InSection && (description & IS_THUMB) !== 0;
}

export function describeSymbol(file: MachFile, symbol: MachSymbol): Import {
  const section = symbol.type === SymbolType.InSection ? file.sections[symbol.section - 1] : undefined;
  const role = section && roleOf(section);
  const isCode = section !== undefined && role === "code" && symbol.value >= section.address;
  const otherKind = role === undefined ? "unknown" : "data";
  return {
    ...plainName(symbol.name),
    size: 0,
    kind: isCode ? "function" : otherKind,
    ...((symbol.description & IS_WEAK) !== 0 && { isWeak: true }),
    ...(role === "threadLocal" && { isThreadLocal: true }),
  };
}

/** Not the assembler's labels, nor the descriptor of a thread-local variable. */
export function isProgramSymbol(file: MachFile, { name, type, section }: MachSymbol): boolean {
  const isDescriptor = file.sections[section - 1]?.type === SectionType.ThreadDescriptors;
  return type !== null && !isDescriptor && !/^([lL]|GCC_except_table|EH_frame|$)/.test(name);
}

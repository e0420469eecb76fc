/** An unlinked ELF object, as the linker takes it. */

import { ByteReader, truncated } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import { relocatedCopy } from "../dwarf/sections.js";
import { readEhFrame } from "../eh-frame.js";
import type { ImageBuilder } from "../image-builder.js";
import type { Definition, ObjectFile, ObjectSection, ObjectSymbol, Placement } from "../link/object-file.js";
import { NO_BYTES } from "../memory.js";
import { addArmUnwindRanges, addThumbRanges } from "./arm.js";
import { debugSectionsOf } from "./debug.js";
import { resolveDescriptors, usesDescriptors } from "./descriptors.js";
import { type ElfFile, roleOf, type Section, SectionType, sectionBytes } from "./file.js";
import { addFunctionTables } from "./function-tables.js";
import { Machine, platformOf } from "./machines.js";
import { MIPS_GLOBAL_POINTER_BIAS, POWERPC_TOC_BIAS } from "./offset-tables.js";
import { isRelocationSection, readRelocationSection } from "./relocation-tables.js";
import { abiOf, setThreadPointers } from "./relocations/abi.js";
import { GPREL16 } from "./relocations/mips.js";
import { type Referent, type RelocationContext, RelocationTable } from "./relocations/site.js";
import {
  describeDefinition,
  describeSymbol,
  type ElfSymbol,
  isProgramSymbol,
  readStaticSymbols,
  SpecialSection,
  SymbolType,
} from "./symbols.js";

const SMALL_DATA_NAMES = new Map([
  [Machine.Mips, /^\.(sdata|sbss|srdata|lit4|lit8)(\.|$)/],
  [Machine.PowerPc64, /^\.toc$/],
]);

/** Symbols that the linker defines, where their addresses are known. */
const LINKER_SYMBOLS = new Map<string, (placement: Placement) => Address>([
  ["_GLOBAL_OFFSET_TABLE_", ({ offsetTable }) => offsetTable.start],
  ["_TLS_MODULE_BASE_", ({ builder }) => builder.threadBlockBase ?? 0n],
  ["_gp_disp", ({ builder }) => builder.globalPointer ?? 0n],
  ["__gnu_local_gp", ({ builder }) => builder.globalPointer ?? 0n],
  [".TOC.", ({ builder }) => builder.globalPointer ?? 0n],
]);

export function elfObject(file: ElfFile): ObjectFile {
  const platform = platformOf(file);
  const stored = file.sections.filter(
    (section) => section.type !== SectionType.NoBits && section.type !== SectionType.Null,
  );
  if (stored.reduce((sum, { size }) => sum + size, 0) > file.bytes.length) throw truncated("an ELF section");
  const symbols = readStaticSymbols(file);
  const small = smallDataSymbols(file);
  const objectSymbols = symbols.map((symbol, index) =>
    small.has(index) ? { ...toObjectSymbol(file, symbol), isSmallData: true } : toObjectSymbol(file, symbol),
  );
  // References to an indirect function lead to an import, so its resolver needs a symbol of its own.
  const resolvers = symbols.filter(isResolver).map((symbol) => ({
    shown: describeDefinition(symbol),
    linkName: null,
    definition: definitionOf(file, symbol),
  }));
  return {
    format: "elf",
    platform,
    sections: file.sections.map((section) => toObjectSection(file, section)),
    symbols: [...objectSymbols, ...resolvers],
    finish: (placement) => finish(file, symbols, placement),
  };
}

function toObjectSection(file: ElfFile, section: Section): ObjectSection {
  const { name, size, alignment } = section;
  const role = roleOf(section);
  const bytes = role === null ? NO_BYTES : sectionBytes(file, section);
  const isSmallData = role !== "threadLocal" && SMALL_DATA_NAMES.get(file.machine)?.test(name);
  return { name, role, size, alignment, bytes, isSmallData };
}

/** The indices of the symbols that MIPS code reaches from the global pointer. */
function smallDataSymbols(file: ElfFile): Set<number> {
  const tables = file.machine === Machine.Mips ? file.sections.filter(isRelocationSection) : [];
  const relocations = tables.flatMap((table) => readRelocationSection(file, table));
  return new Set(relocations.filter(({ type }) => type === GPREL16).map(({ symbol }) => symbol));
}

function isResolver({ type, section }: ElfSymbol): boolean {
  return type === SymbolType.Indirect && section > 0;
}

function toObjectSymbol(file: ElfFile, symbol: ElfSymbol): ObjectSymbol {
  const shown = describeSymbol(symbol);
  if (isResolver(symbol)) {
    return { shown: { ...shown, size: 0 }, linkName: symbol.name, definition: { kind: "undefined" } };
  }
  const definition = definitionOf(file, symbol);
  const isOfLinker = definition.kind === "undefined" && LINKER_SYMBOLS.has(symbol.name);
  const linkName = symbol.isLocal || isOfLinker || symbol.name === "" ? null : symbol.name;
  return {
    shown,
    linkName,
    definition,
    isHidden: !isProgramSymbol(symbol),
    isThumb: isThumbFunction(file, symbol),
  };
}

function definitionOf(file: ElfFile, symbol: ElfSymbol): Definition {
  const { section, value } = symbol;
  switch (section) {
    case SpecialSection.Absolute:
      return { kind: "absolute", value };
    case SpecialSection.Common:
    case SpecialSection.LargeCommon:
    case SpecialSection.MipsSmallCommon:
      return { kind: "common", alignment: Number(value) };
    default:
      if (section <= 0) return { kind: "undefined" };
      return { kind: "section", section, offset: isThumbFunction(file, symbol) ? value - 1n : value };
  }
}

function isThumbFunction(file: ElfFile, symbol: ElfSymbol): boolean {
  return (
    file.machine === Machine.Arm && describeSymbol(symbol).kind === "function" && (symbol.value & 1n) !== 0n
  );
}

function finish(file: ElfFile, symbols: readonly ElfSymbol[], placement: Placement): void {
  const { builder, sectionAddresses } = placement;
  const context = relocationContext(file, symbols, placement);
  const tables = new Map(file.sections.filter(isRelocationSection).map((section) => [section.info, section]));
  const relocate = (into: ImageBuilder, index: number, start: Address): void => {
    const table = tables.get(index);
    if (table === undefined) return;
    new RelocationTable({ ...context, builder: into }, readRelocationSection(file, table), start).apply();
  };
  for (const [index, section] of file.sections.entries()) {
    if (roleOf(section) !== null) relocate(builder, index, sectionAddresses[index]);
  }
  builder.addDebugSections(
    debugSectionsOf(file, (index, bytes) =>
      relocatedCopy(builder, bytes, (scratch) => relocate(scratch, index, 0n)),
    ),
  );

  const placed = file.sections
    .map((section, index) => ({ ...section, address: sectionAddresses[index] }))
    .filter((section) => roleOf(section) !== null);
  if (usesDescriptors(file)) resolveDescriptors(builder, placed);
  addFunctionTables(builder, placed, false);
  addIndirectFunctions(symbols, placement);
  for (const { name, address, size } of placed) {
    if (name === ".eh_frame") {
      for (const range of readEhFrame(builder, address, size).ranges) builder.unwindRanges.push(range);
    }
    if (name.startsWith(".ARM.exidx")) addArmUnwindRanges(builder, address, size);
  }
  if (file.machine === Machine.Arm) {
    const placedSymbols = symbols.map(({ name }, index) => ({
      name,
      value: placement.symbols[index].address,
    }));
    addThumbRanges(builder, placedSymbols);
  }
}

/** The symbols of the resolvers follow the file's own. */
function addIndirectFunctions(symbols: readonly ElfSymbol[], placement: Placement): void {
  const resolvers = placement.symbols.slice(symbols.length);
  const indirect = [...symbols.entries()].filter(([, symbol]) => isResolver(symbol));
  for (const [position, [index, { isLocal }]] of indirect.entries()) {
    const resolver = resolvers[position].address;
    placement.builder.indirectFunctions.set(placement.symbols[index].address, {
      resolver,
      isExported: !isLocal,
    });
  }
}

function relocationContext(
  file: ElfFile,
  symbols: readonly ElfSymbol[],
  placement: Placement,
): RelocationContext {
  const { builder, offsetTable, threadBlock } = placement;
  const abi = abiOf(file);
  setThreadPointers(builder, abi, threadBlock);
  if (file.machine === Machine.Mips)
    builder.globalPointer = placement.smallDataStart + MIPS_GLOBAL_POINTER_BIAS;
  if (file.machine === Machine.I386) builder.globalPointer = offsetTable.start;
  if (file.machine === Machine.PowerPc64) builder.globalPointer = placement.smallDataStart + POWERPC_TOC_BIAS;

  const referents = symbols.map((symbol, index): Referent => {
    const { name, isLocal } = symbol;
    const { address, symbol: chosen } = placement.symbols[index];
    const linkerSymbol = symbol.section === SpecialSection.Undefined ? LINKER_SYMBOLS.get(name) : undefined;
    const isFunction = chosen.shown.kind === "function";
    const pointer = linkerSymbol?.(placement) ?? (chosen.isThumb ? address + 1n : address);
    return { name, address: pointer, size: chosen.shown.size, isLocal, isFunction };
  });
  return {
    builder,
    abi,
    referents,
    offsetTable,
    threadBlock,
    assumedGlobalPointer: assumedGlobalPointer(file),
    resolveIndirect: (resolver) => resolver,
  };
}

function assumedGlobalPointer(file: ElfFile): bigint {
  const registers = file.sections.find(({ name }) => name === ".reginfo");
  if (registers === undefined) return 0n;
  return BigInt(new ByteReader(sectionBytes(file, registers), ".reginfo", file.encoding).seek(20).i32());
}

/** Loads an ELF executable or shared library at its own addresses, and does the dynamic linker's work. */

import { malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { Image } from "../image.js";
import { IMPORT_SPACING, ImageBuilder, PAGE_SIZE } from "../image-builder.js";
import type { ThreadBlock } from "../link/object-file.js";
import { OffsetTable } from "../link/offset-table.js";
import type { Overlay } from "../memory.js";
import { warnIfPacked } from "../packing.js";
import { addThumbRanges } from "./arm.js";
import { debugSectionsOf, parseDebugFile } from "./debug.js";
import { resolveDescriptors, usesDescriptors } from "./descriptors.js";
import { DynamicSegment, Tag } from "./dynamic.js";
import { type ElfFile, FileType, ProgramType, programHeaderOf, SectionFlag, SectionType } from "./file.js";
import { addFunctionTables, FINI_ARRAY, INIT_ARRAY } from "./function-tables.js";
import { LinkedSymbols } from "./linked-symbols.js";
import { Machine, platformOf } from "./machines.js";
import { fillMipsOffsetTable, findGlobalPointer, guessOffsetTables } from "./offset-tables.js";
import {
  findIndirectRelocations,
  isRelocationSection,
  type Relocation,
  readRelocationSection,
} from "./relocation-tables.js";
import { abiOf, setThreadPointers } from "./relocations/abi.js";
import { RelocationTable } from "./relocations/site.js";
import {
  divideBySections,
  divideWithoutSections,
  loadSegments,
  mappedSections,
  overlay,
  sectionsAgree,
} from "./segments.js";
import { type ElfSymbol, readStaticSymbols } from "./symbols.js";
import { addUnwindRanges } from "./unwind.js";

const IS_PIE = 0x08000000;
const MAX_THREAD_ALIGNMENT = 0x10000;
/** On MIPS and PowerPC the thread pointer and the block's base lie up to this far past the block's start. */
const THREAD_POINTER_ROOM = 0x8000;

export function loadLinkedElf(parsed: ElfFile, debugBytes: Uint8Array | undefined): Image {
  const builder = new ImageBuilder(platformOf(parsed));
  builder.addSegments(loadSegments(parsed));
  if (builder.memory.segments.length === 0) throw malformed("the ELF program headers", "nothing is loaded");
  const file = withTrustedSections(parsed, builder);
  const abi = abiOf(file);

  const dynamic = new DynamicSegment(file, builder);
  const relocations = builder.tolerate(() => readAllRelocations(file, dynamic)) ?? [];
  const dynamicSymbols = dynamic.symbols(relocations);
  const debugFile = debugBytes === undefined ? file : parseDebugFile(file, debugBytes);
  builder.addDebugSections(debugSectionsOf(debugFile));
  const symbolsFile = file.sections.some(({ type }) => type === SectionType.Symbols) ? file : debugFile;
  const staticSymbols = builder.tolerate(() => readStaticSymbols(symbolsFile)) ?? [];
  const copies = relocations.filter(({ type }) => type === abi.dynamic.copy);
  const slots = relocations.filter(({ type }) => type === abi.dynamic.jumpSlot);
  const lazyTargets = slots.map(({ offset }) => builder.readPointer(offset) ?? 0n);

  const threadBlock = placeInventedAddresses(file, builder, dynamicSymbols.length + relocations.length);
  setThreadPointers(builder, abi, threadBlock);
  const symbols = new LinkedSymbols(builder, threadBlock.start);
  const relocated = relocations.map(({ symbol }) => dynamicSymbols[symbol]);
  const inMipsTable =
    file.machine === Machine.Mips ? dynamicSymbols.slice(dynamic.number(Tag.MipsFirstGotSymbol)) : [];
  const lookedUp = new Set(isLibrary(file, dynamic) ? [...relocated, ...inMipsTable] : []);
  symbols.list(dynamicSymbols, staticSymbols, new Set(copies.map(({ offset }) => offset)), lookedUp);
  const referents = dynamicSymbols.map((symbol) => symbols.referentOf(symbol));
  const offsetTable = new OffsetTable(builder, dynamic.get(Tag.PltGot) ?? 0n);
  const resolveIndirect = (resolver: Address): Address => symbols.resolveIndirect(resolver);
  const context = { builder, abi, referents, offsetTable, threadBlock, resolveIndirect };

  if (file.sections.length > 0) divideBySections(file, builder);
  if (file.machine === Machine.Mips) fillMipsOffsetTable(builder, dynamic, referents);
  new RelocationTable(context, relocations, 0n).apply();
  for (const place of dynamic.relativePlaces()) {
    if (builder.memory.bytesAt(place, 1).length > 0) builder.pointerSlots.add(place);
  }
  const unwindTables = addUnwindRanges(file, builder, lazyTargets);
  builder.globalPointer = findGlobalPointer(file, builder, dynamic, [...staticSymbols, ...dynamicSymbols]);
  if (usesDescriptors(file)) resolveDescriptors(builder, file.sections, file.type === FileType.Executable);
  if (file.sections.length === 0) {
    const offsetTables = guessOffsetTables(file, builder, dynamic, relocations);
    divideWithoutSections(file, builder, dynamic, [...unwindTables, ...offsetTables]);
  }
  builder.memory.overlay(copiesAmongConstants(builder, copies, dynamicSymbols));
  addStartupFunctions(file, builder, dynamic);
  if (file.machine === Machine.Arm) addThumbRanges(builder, staticSymbols);
  const template = programHeaderOf(file, ProgramType.ThreadLocal);
  if (template !== undefined) {
    builder.addThreadLocalSegment(threadBlock.start, threadBlock.size, template.address, template.fileSize);
  }
  warnIfPacked(builder, file.bytes);
  return builder.build({
    format: "elf",
    kind: isLibrary(file, dynamic) ? "library" : "executable",
    isPositionIndependent: file.type === FileType.Shared && builder.isPositionIndependent,
    libraries: dynamic.libraries,
  });
}

function withTrustedSections(file: ElfFile, builder: ImageBuilder): ElfFile {
  if (file.sectionsProblem !== undefined)
    builder.warn(`section headers are ignored: ${file.sectionsProblem}`);
  if (file.sections.length === 0 || sectionsAgree(file, builder)) return file;
  builder.warn("section headers are ignored: they contradict the program headers");
  return { ...file, sections: [] };
}

/** A static program has no dynamic segment, but still relocates its indirect functions as it starts. */
function readAllRelocations(file: ElfFile, dynamic: DynamicSegment): Relocation[] {
  if (programHeaderOf(file, ProgramType.Dynamic) !== undefined) return dynamic.relocations();
  if (file.sections.length === 0) return findIndirectRelocations(file, abiOf(file).dynamic.indirect);
  return file.sections
    .filter((section) => isRelocationSection(section) && section.flags & SectionFlag.Allocate)
    .slice(0, 2)
    .flatMap((section) => readRelocationSection(file, section));
}

/** Finds room for the thread-local block, and after it for at most `maxImports` imports. */
function placeInventedAddresses(file: ElfFile, builder: ImageBuilder, maxImports: number): ThreadBlock {
  const header = programHeaderOf(file, ProgramType.ThreadLocal);
  const size = header?.size ?? 0;
  const alignment = Math.min(Math.max(header?.alignment ?? 1, 1), MAX_THREAD_ALIGNMENT);
  const room =
    Math.ceil((Math.max(size + alignment, THREAD_POINTER_ROOM) + PAGE_SIZE) / PAGE_SIZE) * PAGE_SIZE;
  const start = builder.findFreeSpace(room + Math.min(maxImports + 1, 0x10000) * IMPORT_SPACING);
  builder.placeImports(start + BigInt(room));
  return { start, size, alignment };
}

/** The file holds zeros where a library's constant will be copied, and those must not pass for its value. */
function copiesAmongConstants(
  builder: ImageBuilder,
  copies: readonly Relocation[],
  symbols: readonly ElfSymbol[],
): Overlay[] {
  return copies
    .filter(({ offset }) => builder.memory.segmentAt(offset)?.role === "constant")
    .map(({ offset, symbol }) => overlay(".dynbss", "data", offset, symbols[symbol]?.size ?? 0));
}

function addStartupFunctions(file: ElfFile, builder: ImageBuilder, dynamic: DynamicSegment): void {
  const codeOf = (pointer: Address): Address => builder.functionDescriptors?.get(pointer) ?? pointer;
  if (builder.isCode(codeOf(file.entry)) && (file.entry !== 0n || file.type === FileType.Executable)) {
    builder.entry = builder.codeAddress(codeOf(file.entry));
  }
  const sections = mappedSections(file);
  for (const [tag, name, table] of [
    [Tag.Init, ".init", INIT_ARRAY],
    [Tag.Fini, ".fini", FINI_ARRAY],
  ] as const) {
    const pointer = dynamic.get(tag) ?? sections.find((section) => section.name === name)?.address;
    if (pointer === undefined) continue;
    const start = codeOf(pointer);
    builder.addFunctionStart(start);
    // The linker's `-init` and `-fini` name a function of the program in place of the runtime's.
    if (builder.memory.segmentAt(start)?.name === ".text" && sections.length > 0)
      builder.runOrder.add(table, [builder.codeAddress(start)]);
  }
  if (sections.length > 0) {
    addFunctionTables(builder, sections, true);
    return;
  }
  for (const [table, startTag, sizeTag] of [
    [INIT_ARRAY, Tag.PreinitArray, Tag.PreinitArraySize],
    [INIT_ARRAY, Tag.InitArray, Tag.InitArraySize],
    [FINI_ARRAY, Tag.FiniArray, Tag.FiniArraySize],
  ] as const) {
    builder.addFunctionTable(table, dynamic.get(startTag) ?? 0n, dynamic.number(sizeTag));
  }
}

function isLibrary(file: ElfFile, dynamic: DynamicSegment): boolean {
  if (file.type !== FileType.Shared || dynamic.number(Tag.Flags1) & IS_PIE) return false;
  const hasName = dynamic.get(Tag.SharedObjectName) !== undefined;
  return hasName || programHeaderOf(file, ProgramType.Interpreter) === undefined;
}

/** Loads a Mach-O executable, library or bundle at its own addresses, and does the dynamic linker's work. */

import { ByteReader, malformed, sliceOf } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import { readEhFrame } from "../eh-frame.js";
import type { Image, Segment } from "../image.js";
import { IMPORT_SPACING, ImageBuilder } from "../image-builder.js";
import { NO_BYTES } from "../memory.js";
import { warnIfPacked } from "../packing.js";
import { Binder } from "./binder.js";
import { applyChainedFixups } from "./chained-fixups.js";
import { debugSectionsOf, parseDebugFile } from "./debug.js";
import { applyDyldInfo } from "./dyld-info.js";
import {
  Command,
  Cpu,
  FileType,
  findCommand,
  type MachFile,
  type MachSegment,
  openTable,
  platformOf,
  roleOf,
  SectionType,
  sectionBytes,
} from "./file.js";
import {
  describeSymbol,
  isProgramSymbol,
  isThumb,
  type MachSymbol,
  readSymbols,
  SymbolType,
} from "./symbols.js";
import { addRangesWithHandlers } from "./unwind-info.js";

const IS_PIE = 0x200000;
const IS_WEAK_REFERENCE = 0x40;
const LIBRARY_COMMANDS = [
  Command.Library,
  Command.WeakLibrary,
  Command.ReexportedLibrary,
  Command.LazyLibrary,
  Command.UpwardLibrary,
];
/** Where each processor's saved state has the program counter, in words. */
const PROGRAM_COUNTER_INDEX = new Map([
  [Cpu.I386, 10],
  [Cpu.X86_64, 16],
  [Cpu.Arm, 15],
  [Cpu.Arm64, 32],
]);

export function loadLinkedMach(file: MachFile, debugBytes: Uint8Array | undefined): Image {
  const builder = new ImageBuilder(platformOf(file));
  const base = file.segments.find(({ offset, fileSize }) => offset === 0 && fileSize > 0)?.address;
  if (base === undefined) throw malformed("the Mach-O header", "nothing is loaded");
  builder.addSegments(file.segments.flatMap((segment) => segmentsOf(file, segment)));
  builder.isPositionIndependent =
    file.type !== FileType.Executable || (file.flags & IS_PIE) !== 0 || file.encoding.wordSize === 8;
  builder.tolerate(() => addLibraries(file, builder));
  const symbols = builder.tolerate(() => readSymbols(file)) ?? [];

  const threadSections = file.sections.filter((section) => roleOf(section) === "threadLocal");
  const template = threadSections[0]?.address ?? 0n;
  const last = threadSections.at(-1);
  const threadSize = last === undefined ? 0 : Math.max(Number(last.address - template) + last.size, 0);
  const threadBlock = builder.findFreeSpace(threadSize + (symbols.length + 2) * IMPORT_SPACING);
  builder.placeImports(threadBlock + BigInt((Math.ceil(threadSize / IMPORT_SPACING) + 1) * IMPORT_SPACING));
  const debugFile = debugBytes === undefined ? file : parseDebugFile(file, debugBytes);
  builder.addDebugSections(debugSectionsOf(debugFile));
  // A debug file has all the symbols that the program had before it was stripped.
  for (const symbol of debugFile === file ? symbols : readSymbols(debugFile)) {
    if (symbol.type !== SymbolType.InSection || !isProgramSymbol(file, symbol)) continue;
    const shown = describeSymbol(file, symbol);
    const address = builder.wrap(shown.isThreadLocal ? symbol.value - template + threadBlock : symbol.value);
    if (isThumb(symbol)) builder.thumbStarts.add(address);
    builder.symbols.push({ ...shown, address, binding: symbol.isExternal ? "export" : "local" });
  }
  builder.tolerate(() => fillSlots(new Binder(file, builder, base, symbols), symbols));
  if (threadSize > 0) {
    builder.threadBlockBase = threadBlock;
    builder.addThreadLocalSegment(threadBlock, threadSize, template, threadSections[0].size);
  }

  builder.tolerate(() => addFunctionStarts(file, builder, base));
  builder.tolerate(() => addEntry(file, builder, base));
  addFunctionTables(file, builder, base);
  addUnwindRanges(file, builder, base);
  const encryption = findCommand(file, Command.Encryption64) ?? findCommand(file, Command.Encryption);
  if (builder.tolerate(() => encryption?.skip(8).u32()))
    builder.warn("the code is encrypted: decrypt it first");
  warnIfPacked(builder, file.bytes);
  return builder.build({
    format: "macho",
    kind: file.type === FileType.Executable ? "executable" : "library",
  });
}

function segmentsOf(file: MachFile, segment: MachSegment): Segment[] {
  const { name, address: start, offset, fileSize, sections } = segment;
  const stored = sliceOf(file.bytes, offset, fileSize, "a Mach-O segment");
  if (name === "__LINKEDIT" || !(segment.isReadable || segment.isExecutable)) return [];
  if (sections.length === 0) {
    const dataRole = segment.isWritable ? "data" : "constant";
    const { size } = segment;
    return [
      { name, role: segment.isExecutable ? "code" : dataRole, start, size, bytes: stored.subarray(0, size) },
    ];
  }
  const bytes = offset === 0 ? stored.subarray(0, file.headersSize) : NO_BYTES;
  const headers: Segment = { name: "headers", role: "metadata", start, size: bytes.length, bytes };
  return [
    headers,
    ...sections.map((section): Segment => {
      const role = roleOf(section) === "threadLocal" ? "metadata" : roleOf(section);
      return {
        name: section.name,
        role,
        start: section.address,
        size: section.size,
        bytes: sectionBytes(file, section),
      };
    }),
  ];
}

function addLibraries(file: MachFile, builder: ImageBuilder): void {
  for (const { kind, bytes } of file.commands) {
    if (!LIBRARY_COMMANDS.includes(kind)) continue;
    const reader = new ByteReader(bytes, "the name of a library", file.encoding);
    builder.libraries.push(reader.seek(reader.seek(8).u32()).paddedString(reader.remaining));
  }
}

function fillSlots(binder: Binder, symbols: readonly MachSymbol[]): void {
  const chained = findCommand(binder.file, Command.ChainedFixups);
  const programs = findCommand(binder.file, Command.DyldInfo);
  if (chained !== undefined) applyChainedFixups(binder, chained);
  else if (programs !== undefined) applyDyldInfo(binder, programs);
  if (chained === undefined) fillIndirectSlots(binder, symbols, programs === undefined);
}

/** The oldest files name their slots only here. In newer ones, it finds those that only a weak bind fills. */
function fillIndirectSlots(binder: Binder, symbols: readonly MachSymbol[], isOnlyTable: boolean): void {
  const { file, builder } = binder;
  const command = findCommand(file, Command.DynamicSymbols);
  if (command === undefined) return;
  const table = openTable(file, command.skip(48), "the table of indirect symbols", 4);
  // Nothing lists the other pointers of such a file.
  if (isOnlyTable) builder.isPositionIndependent = false;
  for (const { type, address, size, firstIndirect } of file.sections) {
    if (type !== SectionType.Pointers && type !== SectionType.LazyPointers) continue;
    table.seek(firstIndirect * 4);
    for (let offset = 0; offset < size; offset += file.encoding.wordSize) {
      const place = address + BigInt(offset);
      const symbol = symbols[table.u32()];
      if (symbol?.type === SymbolType.InSection) binder.fill(place, symbol.value);
      else if (symbol === undefined) binder.keep(place);
      else if (isOnlyTable) {
        const { name, description } = symbol;
        const isWeak = (description & IS_WEAK_REFERENCE) !== 0;
        binder.fill(place, binder.addressOf({ name, library: description >> 8, isWeak }));
      }
    }
  }
}

function addFunctionStarts(file: MachFile, builder: ImageBuilder, base: Address): void {
  const command = findCommand(file, Command.FunctionStarts);
  if (command === undefined) return;
  const reader = openTable(file, command, "the table of function starts");
  for (let address = base; reader.remaining > 0; ) {
    const distance = reader.bigUleb();
    if (distance === 0n) break;
    address += distance;
    builder.addFunctionStart(address);
  }
}

function addEntry(file: MachFile, builder: ImageBuilder, base: Address): void {
  const main = findCommand(file, Command.Main);
  if (main === undefined) {
    const stateOffset = 8 + (PROGRAM_COUNTER_INDEX.get(file.cpu) ?? 0) * file.encoding.wordSize;
    const start = findCommand(file, Command.UnixThread)?.skip(stateOffset).word();
    if (start !== undefined) builder.entry = builder.codeAddress(start);
    return;
  }
  const address = builder.codeAddress(builder.wrap(base + main.u64()));
  builder.entry = address;
  if (!builder.symbols.some((symbol) => symbol.address === address)) {
    builder.symbols.push({ name: "main", address, size: 0, kind: "function", binding: "local" });
  }
}

function addFunctionTables(file: MachFile, builder: ImageBuilder, base: Address): void {
  const firstOf = (wanted: SectionType) => file.sections.find(({ type }) => type === wanted);
  const [pointers, finalizers] = [firstOf(SectionType.Initializers), firstOf(SectionType.Finalizers)];
  if (pointers !== undefined)
    builder.addFunctionTable({ phase: "initializers" }, pointers.address, pointers.size);
  if (finalizers !== undefined)
    builder.addFunctionTable(
      { phase: "finalizers", runsBackwards: true },
      finalizers.address,
      finalizers.size,
    );
  const offsets = firstOf(SectionType.InitializerOffsets);
  const reader = builder.readerAt(offsets?.address ?? 0n, "the initializers", offsets?.size ?? 0);
  while (reader.remaining >= 4)
    builder.runOrder.add({ phase: "initializers" }, [base + BigInt(reader.u32())]);
}

function addUnwindRanges(file: MachFile, builder: ImageBuilder, base: Address): void {
  const ehFrame = file.sections.find(({ name }) => name === "__eh_frame");
  for (const range of ehFrame ? readEhFrame(builder, ehFrame.address, ehFrame.size).ranges : [])
    builder.unwindRanges.push(range);
  const compact = file.sections.find(({ name }) => name === "__unwind_info");
  if (compact === undefined) return;
  const reader = builder.readerAt(compact.address, "the compact unwind table", compact.size);
  builder.tolerate(() => addRangesWithHandlers(builder, reader, base));
}

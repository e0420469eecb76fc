/** Loads a PE32 or PE32+ image at its preferred base. */

import { malformed, sliceOf } from "../../support/byte-reader.js";
import { UnsupportedTargetError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { readEhFrame } from "../eh-frame.js";
import type { Image, Segment } from "../image.js";
import { IMPORT_SPACING, ImageBuilder, PAGE_SIZE } from "../image-builder.js";
import { alignUp, NO_BYTES } from "../memory.js";
import { warnIfPacked } from "../packing.js";
import { type CoffSection, platformOf, roleOf } from "./coff.js";
import { addMingwLists, terminatedSize } from "./constructors.js";
import { debugSectionsOf, parseDebugFile } from "./debug.js";
import { Directory, type PeHeaders, parsePe } from "./headers.js";
import { addressTables, applyPseudoRelocations, type ImportSlot, readImportSlots } from "./imports.js";
import { SLOT_PREFIX, undecorateSymbol } from "./names.js";
import { addCoffSymbols, addExports, type PlacedSymbol, placeSymbols } from "./symbols.js";
import { addPathToThreadBlock } from "./thread-local.js";
import { addUnwindRanges } from "./unwind.js";

const SECTOR_SIZE = 0x200;
const IS_ONLY_INTERMEDIATE_LANGUAGE = 1n;

export function loadPe(bytes: Uint8Array, debugBytes: Uint8Array | undefined): Image {
  const headers = parsePe(bytes);
  const { base, machine, directories, pointerSize } = headers;
  const builder = new ImageBuilder(platformOf(machine));
  if (pointerSize !== builder.platform.pointerSize) {
    throw malformed("the PE header", "the size of addresses does not suit the processor");
  }
  addSections(builder, headers);
  refuseManagedCode(builder, headers);
  builder.isPositionIndependent = headers.isMovable && pointerSize === 8;
  builder.tolerate(() => addBaseRelocations(builder, headers));

  const debugFile = debugBytes === undefined ? headers : parseDebugFile(headers, debugBytes);
  builder.addDebugSections(debugSectionsOf(debugFile, (section) => sectionBytes(debugFile, section)));
  const symbols = builder.tolerate(() => placeSymbols(debugFile)) ?? [];
  const imports = readImportSlots(builder, headers);
  const slots = new Set(imports.map(({ slot }) => slot));
  builder.memory.overlay(addressTables(imports, pointerSize));
  builder.tolerate(() => addExports(builder, headers));
  addCoffSymbols(builder, headers, symbols, slots);
  builder.tolerate(() => addThreadLocals(builder, headers));
  bindImports(builder, headers, imports, symbols);
  applyPseudoRelocations(builder, base, slots);

  const exceptions = directories[Directory.Exceptions];
  if (exceptions !== undefined) addUnwindRanges(builder, machine, base, exceptions.start, exceptions.size);
  const ehFrame = builder.memory.segments.find(({ name }) => name.startsWith(".eh_fram"));
  for (const range of ehFrame ? readEhFrame(builder, ehFrame.start).ranges : [])
    builder.unwindRanges.push(range);
  addMingwLists(builder);
  if (headers.entry !== 0) builder.entry = builder.codeAddress(base + BigInt(headers.entry));
  warnIfPacked(builder, bytes);
  return builder.build({ format: "pe", kind: headers.isLibrary ? "library" : "executable" });
}

function sectionBytes({ bytes, fileAlignment }: PeHeaders, section: CoffSection): Uint8Array {
  if (section.offset === 0) return NO_BYTES;
  // Windows reads whole sectors, whatever the header says.
  const offset =
    fileAlignment < SECTOR_SIZE ? section.offset : section.offset - (section.offset % SECTOR_SIZE);
  return sliceOf(
    bytes,
    offset,
    Math.min(section.fileSize, section.virtualSize || section.fileSize),
    "a PE section",
  );
}

function addSections(builder: ImageBuilder, headers: PeHeaders): void {
  const { base, entry, sections } = headers;
  const segments = sections.map((section): Segment => {
    const { name, virtualAddress } = section;
    const size = section.virtualSize || section.fileSize;
    const holdsEntry = entry !== 0 && entry >= virtualAddress && entry < virtualAddress + size;
    const role = holdsEntry ? "code" : roleOf(section);
    return { name, role, start: base + BigInt(virtualAddress), size, bytes: sectionBytes(headers, section) };
  });
  const size = sections.reduce(
    (least, section) => Math.min(least, section.virtualAddress),
    headers.headersSize,
  );
  const bytes = headers.bytes.subarray(0, size);
  const role = entry !== 0 && entry < size ? "code" : "metadata";
  builder.addSegments([{ name: "headers", role, start: base, size: bytes.length, bytes }, ...segments]);
}

function refuseManagedCode(builder: ImageBuilder, { directories }: PeHeaders): void {
  const header = directories[Directory.DotNet];
  if (header === undefined) return;
  if ((builder.memory.read(header.start + 16n, 4) ?? 0n) & IS_ONLY_INTERMEDIATE_LANGUAGE) {
    throw new UnsupportedTargetError(".NET assemblies are not supported: they hold no machine code");
  }
  builder.warn("part of the file is .NET code, which is not decompiled");
}

/** By the type of a base relocation, the bytes of address that it moves. The others move a part of one. */
const RELOCATED_SIZES = new Map([
  [3, 4],
  [10, 8],
]);

/** The image lies at its preferred base, so they only tell which words are addresses. */
function addBaseRelocations(builder: ImageBuilder, { base, directories }: PeHeaders): void {
  const table = directories[Directory.BaseRelocations];
  if (table === undefined) return;
  const reader = builder.readerAt(table.start, "the table of base relocations", table.size);
  while (reader.remaining >= 8) {
    const page = base + BigInt(reader.u32());
    for (let left = reader.u32() - 8; left > 0; left -= 2) {
      const entry = reader.u16();
      const type = entry >> 12;
      if (type !== 0)
        builder.noteAbsoluteAddress(page + BigInt(entry & 0xfff), RELOCATED_SIZES.get(type) ?? 0);
    }
  }
}

function bindImports(
  builder: ImageBuilder,
  { machine }: PeHeaders,
  imports: readonly ImportSlot[],
  symbols: readonly PlacedSymbol[],
): void {
  // A DLL's names seldom have the suffix that tells what a function pops, but the symbols of the slots do.
  const popped = new Map<Address, number>();
  for (const { name, address } of symbols) {
    if (!name.startsWith(SLOT_PREFIX)) continue;
    const { poppedBytes } = undecorateSymbol(name.slice(SLOT_PREFIX.length), machine);
    if (poppedBytes !== undefined) popped.set(address, poppedBytes);
  }
  builder.placeImports(builder.findFreeSpace(imports.length * IMPORT_SPACING));
  for (const { slot, ...named } of imports) {
    const known = popped.has(slot) && { poppedBytes: popped.get(slot) };
    builder.writePointer(slot, builder.importAddress({ ...named, ...known, size: 0, kind: "unknown" }));
  }
}

function addThreadLocals(builder: ImageBuilder, { directories }: PeHeaders): void {
  const directory = directories[Directory.ThreadLocal];
  if (directory === undefined) return;
  const reader = builder.readerAt(directory.start, "the thread-local directory");
  const [template, templateEnd, index, callbacks] = [
    reader.word(),
    reader.word(),
    reader.word(),
    reader.word(),
  ];
  builder.addFunctionTable(
    { phase: "initializers", isThreadCallback: true },
    callbacks,
    terminatedSize(builder, callbacks),
  );
  if (templateEnd <= template) return;
  const templateSize = Number(templateEnd - template);
  const size = templateSize + reader.u32();
  const start = alignUp(builder.findFreeSpace(size + PAGE_SIZE) + 1n, PAGE_SIZE);
  builder.addThreadLocalSegment(start, size, template, templateSize);
  addPathToThreadBlock(builder, start);
  builder.memory.overlay([{ name: "tls index", role: "linkage", start: index, end: index + 4n }]);
  builder.write(index, 4, 0n);
  for (const [position, symbol] of builder.symbols.entries()) {
    if (symbol.address < template || symbol.address >= templateEnd) continue;
    builder.symbols[position] = {
      ...symbol,
      address: symbol.address - template + start,
      isThreadLocal: true,
    };
  }
}

/** An unlinked COFF object, as the linker takes it. */

import { ByteReader, sliceOf } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import { relocatedCopy } from "../dwarf/sections.js";
import { readEhFrame } from "../eh-frame.js";
import type { ImageSymbol } from "../image.js";
import type { Definition, ObjectFile, ObjectSection, ObjectSymbol, Placement } from "../link/object-file.js";
import { NO_BYTES } from "../memory.js";
import {
  type CoffFile,
  type CoffSection,
  type CoffSymbol,
  isBigObject,
  isKnownMachine,
  parseCoff,
  platformOf,
  roleOf,
  SectionFlag,
  StorageClass,
} from "./coff.js";
import { addSectionTable } from "./constructors.js";
import { debugSectionsOf } from "./debug.js";
import { isProgramSymbol, SLOT_PREFIX, undecorateSymbol } from "./names.js";
import { OBJECT_IMAGE_BASE, type Referent, relocator } from "./relocations.js";
import { addPathToThreadBlock, arrayPointerOffset } from "./thread-local.js";
import { addUnwindRanges } from "./unwind.js";

const DEFAULT_ALIGNMENT = 16;
const ABSOLUTE_SECTION = -1;

/** Symbols that the linker or the C library defines, where their values are known. */
const LINKER_SYMBOLS = new Map<string, (placement: Placement) => Address>([
  ["__ImageBase", () => OBJECT_IMAGE_BASE],
  ["_tls_array", ({ builder }) => arrayPointerOffset(builder.platform.pointerSize)],
  ["_tls_index", ({ offsetTable }) => offsetTable.entryOf({ value: 0n })],
]);

const NO_SYMBOL: ObjectSymbol = {
  shown: { name: "", size: 0, kind: "unknown" },
  linkName: null,
  definition: { kind: "undefined" },
};

/** It has no magic number, but starts with a processor's, and has no optional header. */
export function isCoffObject(bytes: Uint8Array): boolean {
  const machine = bytes[0] | (bytes[1] << 8);
  return isBigObject(bytes) || (isKnownMachine(machine) && !bytes[16] && !bytes[17] && bytes.length > 2);
}

export function coffObject(bytes: Uint8Array): ObjectFile {
  const file = parseCoff(bytes, 0);
  const platform = platformOf(file.machine);
  const sections = file.sections.map((section) => toObjectSection(file, section));
  const symbols = file.readSymbols();
  return {
    format: "coff",
    platform,
    sections,
    symbols: symbols.map((symbol) => (symbol ? toObjectSymbol(file, sections, symbols, symbol) : NO_SYMBOL)),
    finish: (placement) => finish(file, sections, symbols, placement),
  };
}

function toObjectSection(file: CoffFile, section: CoffSection): ObjectSection {
  const { name, flags, offset, fileSize: size } = section;
  const isDropped = flags & (SectionFlag.LinkerInfo | SectionFlag.LinkerRemove | SectionFlag.Discardable);
  const loadedRole = /^\.tls(\$|$)/.test(name) ? "threadLocal" : roleOf(section);
  const hasBytes = offset !== 0 && (flags & SectionFlag.Uninitialized) === 0;
  const bytes = hasBytes ? sliceOf(file.bytes, offset, size, "a COFF section") : NO_BYTES;
  const alignmentCode = (flags >>> 20) & 0xf;
  const alignment = alignmentCode === 0 ? DEFAULT_ALIGNMENT : 1 << (alignmentCode - 1);
  return { name, role: isDropped ? null : loadedRole, size, alignment, bytes };
}

function isSlotReference({ name, section }: CoffSymbol): boolean {
  return section === 0 && name.startsWith(SLOT_PREFIX);
}

function toObjectSymbol(
  file: CoffFile,
  sections: readonly ObjectSection[],
  symbols: readonly (CoffSymbol | null)[],
  symbol: CoffSymbol,
): ObjectSymbol {
  const linkName = isSlotReference(symbol) ? symbol.name.slice(SLOT_PREFIX.length) : symbol.name;
  const plain = undecorateSymbol(linkName, file.machine);
  if (symbol.section === 0 && LINKER_SYMBOLS.has(plain.name)) return NO_SYMBOL;
  const isWeak = symbol.storageClass === StorageClass.WeakExternal;
  const source = (isWeak && defaultOf(symbol, symbols)) || symbol;
  const definition = definitionOf(source);
  const role = sections[source.section - 1]?.role;
  let kind: ImageSymbol["kind"] = definition.kind === "undefined" || role === "code" ? "unknown" : "data";
  if (symbol.isFunction || source.isFunction) kind = "function";
  const size = definition.kind === "common" ? source.value : 0;
  const isGlobal = isWeak || symbol.storageClass === StorageClass.External;
  return {
    shown: {
      ...plain,
      size,
      kind,
      ...(isWeak && { isWeak }),
      ...(role === "threadLocal" && { isThreadLocal: true }),
    },
    linkName: isGlobal ? linkName : null,
    definition,
    isHidden: !isProgramSymbol(symbol),
  };
}

/** A weak symbol names another, which stands in for it if nobody defines it. */
function defaultOf({ auxiliary }: CoffSymbol, symbols: readonly (CoffSymbol | null)[]): CoffSymbol | null {
  const standIn = symbols[new ByteReader(auxiliary, "a weak symbol").u32()];
  return standIn && standIn.section > 0 ? standIn : null;
}

function definitionOf({ section, value }: CoffSymbol): Definition {
  if (section > 0) return { kind: "section", section: section - 1, offset: BigInt(value) };
  if (section === ABSOLUTE_SECTION) return { kind: "absolute", value: BigInt(value) };
  return section === 0 && value > 0
    ? { kind: "common", alignment: DEFAULT_ALIGNMENT }
    : { kind: "undefined" };
}

function finish(
  file: CoffFile,
  sections: readonly ObjectSection[],
  symbols: readonly (CoffSymbol | null)[],
  placement: Placement,
): void {
  const { builder, offsetTable, sectionAddresses, threadBlock } = placement;
  const referents = symbols.map((symbol, index): Referent | undefined => {
    if (symbol === null) return undefined;
    const name = undecorateSymbol(symbol.name, file.machine).name;
    const linkerSymbol = symbol.section === 0 ? LINKER_SYMBOLS.get(name) : undefined;
    if (name === "_tls_index" && builder.threadPointer === undefined)
      addPathToThreadBlock(builder, threadBlock.start);
    const address = linkerSymbol?.(placement) ?? placement.symbols[index].address;
    // Outside debug sections, only thread-local variables are reached by their offset in a section.
    const sectionStart = sections[symbol.section - 1]?.role === null ? 0n : threadBlock.start;
    return { address: isSlotReference(symbol) ? offsetTable.slotOf(address) : address, sectionStart };
  });
  const relocate = relocator(file, (index) => referents[index]);
  builder.addDebugSections(
    debugSectionsOf(file, (section) =>
      relocatedCopy(builder, toObjectSection(file, section).bytes, (scratch) =>
        relocate(scratch, section, 0n),
      ),
    ),
  );
  for (const [index, { name, role, size }] of sections.entries()) {
    if (role === null) continue;
    const start = sectionAddresses[index];
    relocate(builder, file.sections[index], start);
    if (name.startsWith(".pdata")) addUnwindRanges(builder, file.machine, OBJECT_IMAGE_BASE, start, size);
    addSectionTable(builder, name, start, size);
    if (name.startsWith(".eh_frame")) {
      for (const range of readEhFrame(builder, start, size).ranges) builder.unwindRanges.push(range);
    }
  }
}

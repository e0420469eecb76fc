/** An unlinked Mach-O object, as the linker takes it. */

import { malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import { relocatedCopy } from "../dwarf/sections.js";
import { itaniumRange } from "../eh-frame.js";
import type { ImageBuilder } from "../image-builder.js";
import type { Definition, ObjectFile, ObjectSection, ObjectSymbol, Placement } from "../link/object-file.js";
import { debugSectionsOf } from "./debug.js";
import { type MachFile, type MachSection, platformOf, roleOf, SectionType, sectionBytes } from "./file.js";
import { relocateSection } from "./relocations.js";
import {
  describeSymbol,
  isProgramSymbol,
  isThumb,
  type MachSymbol,
  readSymbols,
  SymbolType,
} from "./symbols.js";
import { makeDescriptorsRelative } from "./thread-local.js";

export function machObject(file: MachFile): ObjectFile {
  if (file.sections.reduce((sum, { relocationCount }) => sum + relocationCount * 8, 0) > file.bytes.length) {
    throw malformed("the Mach-O sections", "there are more relocations than the file can hold");
  }
  return {
    format: "macho",
    platform: platformOf(file),
    sections: file.sections.map((section) => toObjectSection(file, section)),
    symbols: readSymbols(file).map((symbol) => toObjectSymbol(file, symbol)),
    finish: (placement) => finish(file, placement),
  };
}

/** `__eh_frame` has distances with no relocations, which moving the sections breaks. Compact unwind serves. */
function isLoaded({ name, segmentName }: MachSection): boolean {
  return segmentName !== "__DWARF" && segmentName !== "__LLVM" && name !== "__eh_frame";
}

function toObjectSection(file: MachFile, section: MachSection): ObjectSection {
  const { name, size, alignment } = section;
  return {
    name,
    role: isLoaded(section) ? roleOf(section) : null,
    size,
    alignment,
    bytes: sectionBytes(file, section),
  };
}

function toObjectSymbol(file: MachFile, symbol: MachSymbol): ObjectSymbol {
  const definition = definitionOf(file, symbol);
  const shown = describeSymbol(file, symbol);
  return {
    shown: definition.kind === "common" ? { ...shown, size: Number(symbol.value), kind: "data" } : shown,
    linkName: symbol.isExternal && symbol.type !== null ? symbol.name : null,
    definition,
    isHidden: !isProgramSymbol(file, symbol),
    isThumb: isThumb(symbol),
  };
}

function definitionOf(file: MachFile, { type, section, value, description }: MachSymbol): Definition {
  if (type === SymbolType.InSection) {
    return {
      kind: "section",
      section: section - 1,
      offset: value - (file.sections[section - 1]?.address ?? 0n),
    };
  }
  if (type === SymbolType.Absolute) return { kind: "absolute", value };
  const isCommon = type === SymbolType.Undefined && value > 0n;
  return isCommon
    ? { kind: "common", alignment: 1 << ((description >> 8) & 0xf || 4) }
    : { kind: "undefined" };
}

function finish(file: MachFile, placement: Placement): void {
  const { builder, sectionAddresses, threadBlock } = placement;
  builder.threadBlockBase = threadBlock.start;
  builder.addDebugSections(
    debugSectionsOf(file, (section, bytes) =>
      relocatedCopy(builder, bytes, (scratch) => relocateSection(file, placement, scratch, section, 0n)),
    ),
  );
  for (const [index, section] of file.sections.entries()) {
    if (!isLoaded(section)) continue;
    const { name, type, size } = section;
    const start = sectionAddresses[index];
    relocateSection(file, placement, builder, section, start);
    if (type === SectionType.Initializers) builder.addFunctionTable({ phase: "initializers" }, start, size);
    if (type === SectionType.Finalizers)
      builder.addFunctionTable({ phase: "finalizers", runsBackwards: true }, start, size);
    if (type === SectionType.ThreadDescriptors) makeDescriptorsRelative(builder, start, size);
    if (name === "__compact_unwind") addCompactUnwindRanges(builder, start, size);
  }
}

/** Each entry has a function's start and length, then an encoding, a personality routine and an exception table. */
function addCompactUnwindRanges(builder: ImageBuilder, table: Address, size: number): void {
  const { pointerSize } = builder.platform;
  const reader = builder.readerAt(table, "the compact unwind table", size);
  while (reader.remaining >= pointerSize * 3 + 8) {
    const start = reader.word();
    const end = start + BigInt(reader.u32());
    const exceptionTable = reader.skip(4 + pointerSize).word();
    if (end > start && builder.isCode(start))
      builder.unwindRanges.push(itaniumRange(start, end, exceptionTable));
  }
}

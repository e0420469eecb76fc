/**
 * The segments of a linked ELF file. Contents always come from the program headers, as they do when it runs.
 * Section headers only name and divide them, and only if the two agree.
 */
import { sliceOf } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { Segment, SegmentRole } from "../image.js";
import { type ImageBuilder, PAGE_SIZE } from "../image-builder.js";
import { endOf, type Overlay } from "../memory.js";
import { type DynamicSegment, Tag } from "./dynamic.js";
import {
  type ElfFile,
  type ProgramHeader,
  ProgramType,
  programHeaderOf,
  roleOf,
  type Section,
  SectionType,
} from "./file.js";
import { Machine } from "./machines.js";

const LOAD_NAME = "LOAD";

function loadHeaders(file: ElfFile): ProgramHeader[] {
  return file.programHeaders.filter(({ type, size }) => type === ProgramType.Load && size > 0);
}

export function loadSegments(file: ElfFile): Segment[] {
  return loadHeaders(file).map(({ isExecutable, isWritable, offset, fileSize, address, size }) => {
    const bytes = sliceOf(file.bytes, offset, Math.min(fileSize, size), "an ELF segment");
    const dataRole = isWritable ? "data" : "constant";
    return { name: LOAD_NAME, role: isExecutable ? "code" : dataRole, start: address, size, bytes };
  });
}

/** The sections that take up addresses. `.tbss` only seems to. */
export function mappedSections(file: ElfFile): Section[] {
  return file.sections.filter((section) => {
    const role = roleOf(section);
    const isEmpty = section.size === 0 || (role === "threadLocal" && section.type === SectionType.NoBits);
    return role !== null && !isEmpty;
  });
}

/** Whether the section headers describe the program that would run. */
export function sectionsAgree(file: ElfFile, builder: ImageBuilder): boolean {
  const { memory } = builder;
  const sections = mappedSections(file);
  const isInPlace = (section: Section): boolean => {
    const segment = memory.segmentAt(section.address);
    if (segment === null || section.address + BigInt(section.size) > endOf(segment)) return false;
    if (section.type === SectionType.NoBits) return true;
    const offset = memory.bytesAt(section.address).byteOffset - file.bytes.byteOffset;
    return offset === section.offset && (roleOf(section) !== "code" || segment.role === "code");
  };
  const code = sections.filter((section) => roleOf(section) === "code");
  const holdsEntry = ({ address, size }: Section): boolean =>
    file.entry >= address && file.entry < address + BigInt(size);
  const hasEntry = file.entry !== 0n && builder.isCode(file.entry);
  return sections.length > 0 && sections.every(isInPlace) && (!hasEntry || code.some(holdsEntry));
}

/** Divides the load segments into sections. What lies between them is padding, unless there is much of it. */
export function divideBySections(file: ElfFile, builder: ImageBuilder): void {
  const { memory } = builder;
  const relro = programHeaderOf(file, ProgramType.ReadOnlyAfterRelocation);
  const overlays = mappedSections(file).map((section) => {
    const { name, address, size } = section;
    let role = roleOf(section) ?? "metadata";
    if (role === "threadLocal") role = "metadata";
    if (role === "data" && relro !== undefined && covers(relro, address, size)) role = "constant";
    // The section header alone cannot make writable memory constant.
    if (role === "constant" && memory.segmentAt(address)?.role === "data" && !/\.ro|rdata/.test(name)) {
      if (relro === undefined || !covers(relro, address, size)) role = "data";
    }
    return overlay(name, role, address, size);
  });
  memory.overlay([...overlays, ...headersOverlay(file)]);
  const padding = memory.segments.filter(({ name, size }) => name === LOAD_NAME && size < PAGE_SIZE);
  memory.remove(new Set(padding));
}

function covers(header: ProgramHeader, address: Address, size: number): boolean {
  return address >= header.address && address + BigInt(size) <= header.address + BigInt(header.size);
}

const TABLE_SEGMENT_NAMES = new Map([
  [ProgramType.Dynamic, ".dynamic"],
  [ProgramType.Interpreter, ".interp"],
  [ProgramType.Note, ".note"],
  [ProgramType.EhFrameHeader, ".eh_frame_hdr"],
]);

const DYNAMIC_TABLES = [
  [".dynstr", Tag.Strings, Tag.StringsSize],
  [".rela.dyn", Tag.Rela, Tag.RelaSize],
  [".rel.dyn", Tag.Rel, Tag.RelSize],
  [".relr.dyn", Tag.Relr, Tag.RelrSize],
  [".rel.plt", Tag.PltRelocations, Tag.PltRelocationsSize],
  [".preinit_array", Tag.PreinitArray, Tag.PreinitArraySize],
  [".init_array", Tag.InitArray, Tag.InitArraySize],
  [".fini_array", Tag.FiniArray, Tag.FiniArraySize],
] as const;

/** Divides the load segments by what the program headers and the dynamic segment say, and by `known` parts. */
export function divideWithoutSections(
  file: ElfFile,
  builder: ImageBuilder,
  dynamic: DynamicSegment,
  known: readonly Overlay[],
): void {
  const relro = programHeaderOf(file, ProgramType.ReadOnlyAfterRelocation);
  if (relro !== undefined && !builder.isCode(relro.address)) {
    builder.memory.overlay([overlay(".data.rel.ro", "constant", relro.address, relro.size)]);
  }
  const tables = [...headersOverlay(file), ...known];
  for (const { type, address, size, fileSize } of file.programHeaders) {
    const isArmIndex = file.machine === Machine.Arm && type === ProgramType.ArmUnwindIndex;
    const name = isArmIndex ? ".ARM.exidx" : TABLE_SEGMENT_NAMES.get(type);
    if (name !== undefined) tables.push(overlay(name, "metadata", address, size));
    if (type === ProgramType.ThreadLocal) tables.push(overlay(".tdata", "metadata", address, fileSize));
  }
  for (const [name, startTag, sizeTag] of DYNAMIC_TABLES) {
    tables.push(overlay(name, "metadata", dynamic.get(startTag) ?? 0n, dynamic.number(sizeTag)));
  }
  // A table that claims the entry point is not to be believed.
  builder.memory.overlay(
    tables.filter(({ start, end }) => !file.entry || file.entry < start || file.entry >= end),
  );
}

function headersOverlay(file: ElfFile): Overlay[] {
  const first = loadHeaders(file).find(({ offset, fileSize }) => offset === 0 && fileSize > 0);
  return first === undefined ? [] : [overlay("headers", "metadata", first.address, file.headersSize)];
}

export function overlay(name: string, role: SegmentRole, start: Address, size: number): Overlay {
  return { name, role, start, end: start + BigInt(size) };
}

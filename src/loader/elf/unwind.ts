/** The extents of a linked ELF file's functions, without those that linkers write for their stubs. */
import { type Address, compareBigInts } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";
import { readEhFrame, readEhFrameHeader } from "../eh-frame.js";
import type { AddressRange } from "../image.js";
import type { ImageBuilder } from "../image-builder.js";
import type { Overlay } from "../memory.js";
import { addArmUnwindRanges } from "./arm.js";
import { type ElfFile, ProgramType, programHeaderOf } from "./file.js";
import { Machine } from "./machines.js";
import { overlay } from "./segments.js";

const STUB_SECTION_NAME = /^\.(i?plt|glink|MIPS\.stubs)(\.|$)/;

/** `lazyTargets` are what the jump slots hold before they are bound. Returns where the table was found. */
export function addUnwindRanges(
  file: ElfFile,
  builder: ImageBuilder,
  lazyTargets: readonly Address[],
): Overlay[] {
  const armIndex =
    file.machine === Machine.Arm ? programHeaderOf(file, ProgramType.ArmUnwindIndex) : undefined;
  if (armIndex !== undefined) addArmUnwindRanges(builder, armIndex.address, armIndex.size);

  const table = builder.tolerate(() => findEhFrame(file, builder));
  if (table === undefined) return [];
  const { ranges, size } = readEhFrame(builder, table.start, table.size, table.count);
  const targets = lazyTargets.toSorted(compareBigInts);
  const isX86 = file.machine === Machine.I386 || file.machine === Machine.X86_64;
  const coversStubs = (range: AddressRange): boolean => {
    if (file.sections.length > 0)
      return STUB_SECTION_NAME.test(builder.memory.segmentAt(range.start)?.name ?? "");
    const target = targets[lastAtOrBefore(targets, range.end - 1n, (address) => address)];
    return target >= range.start || (isX86 && startsWithX86Stub(builder, range));
  };
  for (const range of ranges) if (!coversStubs(range)) builder.unwindRanges.push(range);
  return [overlay(".eh_frame", "metadata", table.start, size)];
}

function findEhFrame(
  file: ElfFile,
  builder: ImageBuilder,
): { start: Address; size?: number; count?: number } | undefined {
  const section = file.sections.find(({ name }) => name === ".eh_frame");
  if (section !== undefined) return { start: section.address, size: section.size };
  const header = programHeaderOf(file, ProgramType.EhFrameHeader);
  return header === undefined || header.size === 0 ? undefined : readEhFrameHeader(builder, header.address);
}

/** An optional `endbr` and `bnd`, a jump through memory, and the padding that no compiler puts in a function. */
const X86_STUB = /^(f30f1ef[ab])?(f2)?ff(25|a3).{8}(6690|90|(66)?0f1f)/;

function startsWithX86Stub(builder: ImageBuilder, { start, end }: AddressRange): boolean {
  const bytes = builder.memory.bytesAt(start, Math.min(Number(end - start), 16));
  return X86_STUB.test(Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(""));
}

/** The relocations of Mach-O objects for x86-64 and arm64. */
import { ByteReader, sliceOf } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import { ADRP, BRANCH26, pageOf, pageOffsetOf } from "../link/aarch64-fields.js";
import { DATA32, DATA64, readField, writeAddress, writeField } from "../link/fields.js";
import type { Placement } from "../link/object-file.js";
import { Cpu, type MachFile, type MachSection } from "./file.js";

const enum X86 {
  Unsigned = 0,
  SlotLoad = 3,
  Slot = 4,
  Subtractor = 5,
  ThreadLocal = 9,
}

const enum Arm64 {
  Unsigned = 0,
  Subtractor = 1,
  Branch = 2,
  Page = 3,
  PageOffset = 4,
  SlotPage = 5,
  SlotPageOffset = 6,
  PointerToSlot = 7,
  ThreadLocalPage = 8,
  ThreadLocalPageOffset = 9,
  Addend = 10,
  SignedPointer = 11,
}

interface Relocation {
  readonly place: Address;
  readonly type: number;
  readonly isLong: boolean;
  readonly isRelative: boolean;
  readonly isSymbol: boolean;
  /** The index of a symbol or a section, or an addend. */
  readonly index: number;
  /** A symbol's address. For a section it is how far that has moved, as the place holds the old address. */
  readonly value: bigint;
}

/** Relocates a section that lies at `start` in the builder. */
export function relocateSection(
  file: MachFile,
  placement: Placement,
  builder: ImageBuilder,
  section: MachSection,
  start: Address,
): void {
  const { relocationsOffset, relocationCount } = section;
  const table = sliceOf(file.bytes, relocationsOffset, relocationCount * 8, "a table of relocations");
  if (table.length > 0 && file.cpu !== Cpu.X86_64 && file.cpu !== Cpu.Arm64) {
    builder.warn("the relocations of Mach-O objects are applied only for x86-64 and arm64");
    return;
  }
  const reader = new ByteReader(table, "a table of relocations");
  const subtractor = file.cpu === Cpu.X86_64 ? X86.Subtractor : Arm64.Subtractor;
  let previous: Relocation | null = null;
  while (reader.remaining > 0) {
    const relocation = readRelocation(file, placement, reader, start);
    const { place, type, value } = relocation;
    const word = relocation.isLong ? DATA64 : DATA32;
    if (type === X86.Unsigned) {
      const target = readField(builder, place, word) + value;
      if (previous?.type === subtractor) writeField(builder, place, word, target - previous.value);
      else writeAddress(builder, place, word, target);
    } else if (type !== subtractor && file.cpu === Cpu.X86_64) {
      relocateX86(builder, placement, relocation, start - section.address);
    } else if (type !== subtractor) {
      const addend = previous?.type === Arm64.Addend ? BigInt.asIntN(24, BigInt(previous.index)) : 0n;
      relocateArm64(builder, placement, relocation, value + addend);
    }
    previous = relocation;
  }
}

function readRelocation(
  file: MachFile,
  placement: Placement,
  reader: ByteReader,
  start: Address,
): Relocation {
  const place = start + BigInt(reader.u32());
  const bits = reader.u32();
  const index = bits & 0xffffff;
  const isSymbol = (bits & (1 << 27)) !== 0;
  const movement = (placement.sectionAddresses[index - 1] ?? 0n) - (file.sections[index - 1]?.address ?? 0n);
  const value = isSymbol ? (placement.symbols[index]?.address ?? 0n) : movement;
  const isLong = ((bits >> 25) & 3) === 3;
  return { place, type: bits >>> 28, isLong, isRelative: (bits & (1 << 24)) !== 0, isSymbol, index, value };
}

/** All that remain are 32-bit distances from the end of the field. */
function relocateX86(
  builder: ImageBuilder,
  placement: Placement,
  relocation: Relocation,
  movement: bigint,
): void {
  const { place, type, isSymbol, value } = relocation;
  if (type > X86.ThreadLocal) {
    builder.warn(`relocations of type ${type} are not applied`);
    return;
  }
  const usesSlot = type === X86.SlotLoad || type === X86.Slot || type === X86.ThreadLocal;
  const target = usesSlot ? placement.offsetTable.slotOf(value) : value;
  const origin = isSymbol ? place + 4n : movement;
  writeField(builder, place, DATA32, readField(builder, place, DATA32) + target - origin);
}

function relocateArm64(
  builder: ImageBuilder,
  placement: Placement,
  relocation: Relocation,
  target: Address,
): void {
  const { place, type } = relocation;
  const usesSlot = type >= Arm64.SlotPage && type <= Arm64.ThreadLocalPageOffset;
  const address = usesSlot ? placement.offsetTable.slotOf(target) : target;
  switch (type as Arm64) {
    case Arm64.Branch:
      writeField(builder, place, BRANCH26, address - place);
      break;
    case Arm64.Page:
    case Arm64.SlotPage:
    case Arm64.ThreadLocalPage:
      writeField(builder, place, ADRP, pageOf(address) - pageOf(place));
      break;
    case Arm64.PageOffset:
    case Arm64.SlotPageOffset:
    case Arm64.ThreadLocalPageOffset:
      writeField(builder, place, pageOffsetOf(builder.memory.read(place, 4) ?? 0n), address);
      break;
    case Arm64.PointerToSlot:
      if (relocation.isRelative) writeField(builder, place, DATA32, address - place);
      else writeAddress(builder, place, DATA64, address);
      break;
    case Arm64.SignedPointer:
      writeAddress(builder, place, DATA64, address + readField(builder, place, DATA32));
      break;
    case Arm64.Addend:
      break;
    default:
      builder.warn(`relocations of type ${type} are not applied`);
  }
}

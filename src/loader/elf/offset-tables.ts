/** The global offset table of a linked ELF file, and the register that points at it. */
import { type Address, compareBigInts } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import type { Overlay } from "../memory.js";
import { type DynamicSegment, Tag } from "./dynamic.js";
import { type ElfFile, ProgramType, programHeaderOf } from "./file.js";
import { Machine } from "./machines.js";
import type { Relocation } from "./relocation-tables.js";
import { abiOf } from "./relocations/abi.js";
import type { Referent } from "./relocations/site.js";
import { overlay } from "./segments.js";
import { type ElfSymbol, SpecialSection } from "./symbols.js";

/** The global pointer lies this far into the data that signed 16-bit offsets from it must reach. */
export const MIPS_GLOBAL_POINTER_BIAS = 0x7ff0n;
export const POWERPC_TOC_BIAS = 0x8000n;
const MIPS_RESERVED_SLOTS = 2;

/** MIPS has no relocations for its table: local addresses come first, then a slot for each of the last symbols. */
export function fillMipsOffsetTable(
  builder: ImageBuilder,
  dynamic: DynamicSegment,
  referents: readonly Referent[],
): void {
  const start = dynamic.get(Tag.PltGot);
  if (start === undefined) return;
  const { pointerSize } = builder.platform;
  const localCount = dynamic.number(Tag.MipsLocalGotCount);
  const globals = referents.slice(dynamic.number(Tag.MipsFirstGotSymbol));
  const count = Math.min(localCount + globals.length, builder.memory.bytesAt(start).length / pointerSize);
  for (let index = MIPS_RESERVED_SLOTS; index < count; index++) {
    const slot = start + BigInt(index * pointerSize);
    if (index >= localCount) builder.writePointer(slot, globals[index - localCount].address);
    else builder.pointerSlots.add(slot);
  }
}

export function findGlobalPointer(
  file: ElfFile,
  builder: ImageBuilder,
  dynamic: DynamicSegment,
  symbols: readonly ElfSymbol[],
): Address | undefined {
  const symbolNamed = (wanted: string): Address | undefined =>
    symbols.find(({ name, section }) => name === wanted && section !== SpecialSection.Undefined)?.value;
  const sectionNamed = (wanted: string): Address | undefined =>
    file.sections.find(({ name }) => name === wanted)?.address;
  const plus = (address: Address | undefined, bias: bigint): Address | undefined => address && address + bias;
  switch (file.machine) {
    case Machine.I386:
      return dynamic.get(Tag.PltGot) ?? sectionNamed(".got.plt") ?? sectionNamed(".got");
    case Machine.Mips:
      return (
        symbolNamed("_gp") ??
        recordedMipsGlobalPointer(file, builder) ??
        plus(dynamic.get(Tag.PltGot) ?? sectionNamed(".got"), MIPS_GLOBAL_POINTER_BIAS)
      );
    case Machine.RiscV:
      return symbolNamed("__global_pointer$") ?? loadedRiscVGlobalPointer(file, builder);
    case Machine.PowerPc:
      return symbolNamed("_SDA_BASE_");
    case Machine.PowerPc64:
      return symbolNamed(".TOC.") ?? plus(sectionNamed(".got"), POWERPC_TOC_BIAS);
    default:
      return undefined;
  }
}

function recordedMipsGlobalPointer(file: ElfFile, builder: ImageBuilder): Address | undefined {
  const registers = programHeaderOf(file, ProgramType.MipsRegisters);
  return (registers && builder.memory.read(registers.address + 20n, 4)) || undefined;
}

const RISCV_STARTUP_BYTES = 128;
const AUIPC_GP = 0x197;
const ADDI_GP_GP = 0x18193;

/** A stripped program has no symbol for it, but sets it with `auipc` and `addi` just after its entry point. */
function loadedRiscVGlobalPointer(file: ElfFile, builder: ImageBuilder): Address | undefined {
  const reader = builder.readerAt(file.entry, "the start-up code", RISCV_STARTUP_BYTES);
  for (let offset = 0; offset + 8 <= reader.bytes.length; offset += 2) {
    const upper = reader.seek(offset).i32();
    const lower = reader.i32();
    if ((upper & 0xfff) === AUIPC_GP && (lower & 0xfffff) === ADDI_GP_GP) {
      return builder.wrap(file.entry + BigInt(offset + (upper & ~0xfff) + (lower >> 20)));
    }
  }
  return undefined;
}

/** Without section headers, the table is where the relocations for slots are. */
export function guessOffsetTables(
  file: ElfFile,
  builder: ImageBuilder,
  dynamic: DynamicSegment,
  relocations: readonly Relocation[],
): Overlay[] {
  const { jumpSlot, dataSlot, indirect } = abiOf(file).dynamic;
  const { pointerSize } = builder.platform;
  const slots = relocations
    .filter(({ type }) => type === jumpSlot || type === dataSlot || type === indirect)
    .map(({ offset }) => offset)
    .filter((offset) => !builder.isCode(offset))
    .sort(compareBigInts);
  const tables: Overlay[] = [];
  for (const slot of slots) {
    const previous = tables.at(-1);
    const start = previous?.end === slot ? (tables.pop() ?? previous).start : slot;
    tables.push({ name: ".got", role: "linkage", start, end: slot + BigInt(pointerSize) });
  }
  const start = dynamic.get(Tag.PltGot);
  if (file.machine === Machine.Mips && start !== undefined) {
    const globalCount = dynamic.number(Tag.MipsSymbolCount) - dynamic.number(Tag.MipsFirstGotSymbol);
    const count = dynamic.number(Tag.MipsLocalGotCount) + globalCount;
    tables.push(overlay(".got", "linkage", start, count * pointerSize));
  }
  return tables;
}

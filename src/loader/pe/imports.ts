/** The imports of a PE image: ordinary, delayed, and MinGW's references to imported data. */
import { ByteReader, malformed } from "../../support/byte-reader.js";
import { type Address, toSigned } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import type { Overlay } from "../memory.js";
import type { PeHeaders } from "./headers.js";
import { Directory, nameAt } from "./headers.js";
import { type PlainName, undecorateExport } from "./names.js";

export interface ImportSlot extends PlainName {
  readonly slot: Address;
  readonly library: string;
}

const MAX_IMPORTS = 0x20000;
const MAX_LIBRARIES = 0x1000;

export function readImportSlots(builder: ImageBuilder, headers: PeHeaders): ImportSlot[] {
  const slots: ImportSlot[] = [];
  const addLibrary = (name: Address, lookups: Address, addresses: Address): void => {
    const library = nameAt(builder, name);
    if (builder.libraries.push(library) > MAX_LIBRARIES)
      throw malformed("the imports", "there are too many libraries");
    const reader = builder.readerAt(lookups, "a table of imports");
    for (let slot = addresses; reader.remaining > 0; slot = addresses + BigInt(reader.position)) {
      const entry = reader.signedWord();
      if (entry === 0n) break;
      if (slots.length >= MAX_IMPORTS) throw malformed("the imports", "there are too many functions");
      // An import by name has a two-byte hint before its name.
      const name = entry < 0n ? ordinalName(library, entry) : nameAt(builder, locate(entry) + 2n);
      slots.push({ ...undecorateExport(name, headers.machine), slot, library });
    }
  };
  // The oldest delayed imports hold whole addresses.
  const locate = (value: bigint | number): Address =>
    value >= headers.base && headers.base > headers.imageSize ? BigInt(value) : headers.base + BigInt(value);

  builder.tolerate(() => {
    for (const [lookups, , , name, addresses] of descriptors(builder, headers, Directory.Imports, 5)) {
      if (name === 0 || addresses === 0) break;
      addLibrary(locate(name), locate(lookups || addresses), locate(addresses));
    }
  });
  builder.tolerate(() => {
    for (const [, name, , addresses, lookups] of descriptors(builder, headers, Directory.DelayedImports, 8)) {
      if (name === 0 || addresses === 0) break;
      addLibrary(locate(name), locate(lookups), locate(addresses));
    }
  });
  return slots;
}

function* descriptors(
  builder: ImageBuilder,
  headers: PeHeaders,
  directory: Directory,
  wordCount: number,
): Generator<number[]> {
  const table = headers.directories[directory];
  if (table === undefined) return;
  const reader = builder.readerAt(table.start, "the import directory");
  while (reader.remaining >= wordCount * 4) yield Array.from({ length: wordCount }, () => reader.u32());
}

function ordinalName(library: string, entry: bigint): string {
  const stem = library.replace(/\.\w+$/, "").replace(/\W/g, "_");
  return `${stem.toLowerCase()}_ordinal_${entry & 0xffffn}`;
}

/** The runs of slots. */
export function addressTables(slots: readonly ImportSlot[], pointerSize: number): Overlay[] {
  const tables: Overlay[] = [];
  for (const { slot } of slots) {
    const start = tables.at(-1)?.end === slot ? (tables.pop()?.start ?? slot) : slot;
    tables.push({ name: ".iat", role: "linkage", start, end: slot + BigInt(pointerSize) });
  }
  return tables;
}

const PSEUDO_RELOCATION_BITS = [8, 16, 32, 64];

/**
 * MinGW lets code name a DLL's variable as if it were its own: the linker points it at the slot, and lists the
 * place for start-up code to mend. The list follows the words 0, 0 and 1, and nothing but a symbol points to it.
 */
export function applyPseudoRelocations(
  builder: ImageBuilder,
  base: Address,
  slots: ReadonlySet<Address>,
): void {
  const constants = builder.memory.segments.filter(({ name }) => name === ".rdata");
  for (const { bytes } of constants) {
    const reader = new ByteReader(bytes, "the list of pseudo-relocations");
    for (let version = bytes.indexOf(1, 8); version >= 0; version = bytes.indexOf(1, version + 1)) {
      if (version % 4 !== 0 || version + 16 > bytes.length) continue;
      if (reader.seek(version - 8).u32() !== 0 || reader.u32() !== 0 || reader.u32() !== 1) continue;
      while (reader.remaining >= 12 && applyPseudoRelocation(builder, base, slots, reader));
    }
  }
}

function applyPseudoRelocation(
  builder: ImageBuilder,
  base: Address,
  slots: ReadonlySet<Address>,
  reader: ByteReader,
): boolean {
  const slot = base + BigInt(reader.u32());
  const place = base + BigInt(reader.u32());
  const bits = reader.u32();
  if (!slots.has(slot) || !PSEUDO_RELOCATION_BITS.includes(bits)) return false;
  const size = bits / 8;
  const stored = toSigned(builder.memory.read(place, size) ?? 0n, size);
  return builder.write(place, size, stored - slot + (builder.readPointer(slot) ?? 0n));
}

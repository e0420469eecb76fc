/** The names in a PE image: its exports, and the COFF symbols that MinGW leaves in. */
import { malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { ImageSymbol } from "../image.js";
import type { ImageBuilder } from "../image-builder.js";
import { type CoffSymbol, StorageClass } from "./coff.js";
import { Directory, nameAt, type PeHeaders } from "./headers.js";
import { isProgramSymbol, SLOT_PREFIX, undecorateExport, undecorateSymbol } from "./names.js";

/** Ordinals have 16 bits. */
const MAX_EXPORTS = 0x10000;

export interface PlacedSymbol extends CoffSymbol {
  readonly address: Address;
}

export function addExports(builder: ImageBuilder, { base, directories, machine }: PeHeaders): void {
  const directory = directories[Directory.Exports];
  if (directory === undefined) return;
  const header = builder.readerAt(directory.start, "the export directory").seek(16);
  const firstOrdinal = header.u32();
  const count = header.u32();
  const nameCount = header.u32();
  if (Math.max(count, nameCount) > MAX_EXPORTS) throw malformed(header.what, "there are too many entries");
  const [addresses, names, indices] = [header.u32(), header.u32(), header.u32()].map((offset) =>
    builder.readerAt(base + BigInt(offset), "a table of exports"),
  );
  const add = (index: number, name: string): void => {
    const pointer = base + BigInt(addresses.seek(index * 4).u32());
    // An address within the directory is the name of another library's export.
    const isForwarded = pointer >= directory.start && pointer < directory.start + BigInt(directory.size);
    if (pointer === base || isForwarded) return;
    const kind = builder.isCode(pointer) ? "function" : "data";
    const address = kind === "function" ? builder.codeAddress(pointer) : pointer;
    builder.symbols.push({ ...undecorateExport(name, machine), address, size: 0, kind, binding: "export" });
  };
  const named = new Set<number>();
  for (let entry = 0; entry < nameCount; entry++) {
    const index = indices.u16();
    named.add(index);
    add(index, nameAt(builder, base + BigInt(names.u32())));
  }
  for (let index = 0; index < count; index++)
    if (!named.has(index)) add(index, `ordinal_${firstOrdinal + index}`);
}

export function placeSymbols(headers: PeHeaders): PlacedSymbol[] {
  return headers.readSymbols().flatMap((symbol) => {
    const section = symbol && headers.sections[symbol.section - 1];
    if (!section || !isProgramSymbol(symbol)) return [];
    return { ...symbol, address: headers.base + BigInt(section.virtualAddress + symbol.value) };
  });
}

/** Leaves out the slots of imports and the stubs that jump through them. */
export function addCoffSymbols(
  builder: ImageBuilder,
  headers: PeHeaders,
  symbols: readonly PlacedSymbol[],
  slots: ReadonlySet<Address>,
): void {
  const slotNames = new Set(symbols.filter(({ address }) => slots.has(address)).map(({ name }) => name));
  const exported = new Set(builder.symbols.map(({ name, address }) => `${address} ${name}`));
  for (const symbol of symbols) {
    const { address, isFunction, storageClass } = symbol;
    const plain = undecorateSymbol(symbol.name, headers.machine);
    const isStub = storageClass === StorageClass.External && slotNames.has(SLOT_PREFIX + symbol.name);
    if (slots.has(address) || isStub || exported.has(`${address} ${plain.name}`)) continue;
    let kind: ImageSymbol["kind"] = isFunction ? "function" : "data";
    if (!isFunction && (builder.isCode(address) || LINKER_MARK.test(plain.name))) kind = "unknown";
    const binding = storageClass === StorageClass.Static ? "local" : "export";
    builder.symbols.push({ ...plain, address, size: 0, kind, binding });
  }
}

/** The GNU linker's names for the bounds of sections, such as `__data_start__`. */
const LINKER_MARK = /^_+\w+_(start|end)(__)?$/i;

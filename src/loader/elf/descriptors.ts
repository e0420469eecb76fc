/**
 * Function descriptors. In the first ELF ABI of 64-bit PowerPC, a function's symbol and every pointer to it lead to
 * an entry of `.opd`, which holds the address of its code and its TOC pointer. The image has the code's instead.
 */
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import type { ElfFile, Section } from "./file.js";
import { Machine } from "./machines.js";

const WORD = 8n;
const ABI_VERSION_BITS = 3;

export function usesDescriptors({ machine, flags, encoding }: ElfFile): boolean {
  const version = flags & ABI_VERSION_BITS;
  return machine === Machine.PowerPc64 && (version === 1 || (version === 0 && encoding.bigEndian));
}

/** Call it once the relocations are applied. `sections` have the addresses that they have in the image. */
export function resolveDescriptors(
  builder: ImageBuilder,
  sections: readonly Section[],
  hasFixedAddress = false,
): void {
  const descriptors = readDescriptors(builder, sections);
  builder.functionDescriptors = descriptors;
  for (const entry of descriptors.values()) builder.addFunctionStart(entry);
  for (const [index, symbol] of builder.symbols.entries()) {
    const address = descriptors.get(symbol.address);
    if (address !== undefined) builder.symbols[index] = { ...symbol, address, kind: "function", size: 0 };
  }
  // A program at a fixed address has no relocations for its pointers.
  for (const { role, start, bytes } of builder.memory.segments) {
    if (role === "code" || role === "extern") continue;
    for (
      let place = (start + WORD - 1n) & -WORD;
      place + WORD <= start + BigInt(bytes.length);
      place += WORD
    ) {
      const entry = descriptors.get(builder.readPointer(place) ?? 0n);
      const mayPoint = hasFixedAddress || builder.pointerSlots.has(place);
      if (entry !== undefined && mayPoint) builder.writePointer(place, entry);
    }
  }
}

/** By their addresses. Without section headers they may lie in any data. */
function readDescriptors(builder: ImageBuilder, sections: readonly Section[]): Map<Address, Address> {
  const descriptors = new Map<Address, Address>();
  const tables =
    sections.length > 0
      ? sections.filter(({ name }) => name === ".opd")
      : builder.memory.segments
          .filter(({ role }) => role !== "code")
          .map(({ start, bytes }) => ({ address: start, size: bytes.length }));
  for (const { address, size } of tables) {
    const end = address + BigInt(builder.memory.bytesAt(address, size).length);
    for (let place = (address + WORD - 1n) & -WORD; place + 2n * WORD <= end; place += WORD) {
      const [entry, toc] = [place, place + WORD].map((word) => builder.readPointer(word) ?? 0n);
      if (entry === 0n || !builder.isCode(entry) || toc === 0n) continue;
      if (toc === builder.globalPointer) descriptors.set(place, entry);
      else if (sections.length > 0)
        builder.warn("functions have different TOC pointers, and only one is followed");
    }
  }
  return descriptors;
}

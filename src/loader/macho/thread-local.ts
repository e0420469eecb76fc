/**
 * Mach-O reaches a thread-local variable through a descriptor of three words: a function, a key and an offset.
 * The function, `_tlv_bootstrap`, takes the descriptor and returns `threadBlockBase` plus that offset.
 */
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";

/** Turns the addresses that an object's descriptors hold into offsets, as a linker does. */
export function makeDescriptorsRelative(builder: ImageBuilder, start: Address, size: number): void {
  const { pointerSize } = builder.platform;
  const stored = builder.memory.bytesAt(start, size).length;
  for (let offset = pointerSize * 2; offset < stored; offset += pointerSize * 3) {
    const place = start + BigInt(offset);
    builder.write(place, pointerSize, (builder.readPointer(place) ?? 0n) - (builder.threadBlockBase ?? 0n));
    builder.pointerSlots.delete(place);
  }
}

/** Puts the bytes that a user has declared constant into a copy of the image. */
import { Image } from "../loader/image.js";
import { Memory } from "../loader/memory.js";
import type { Address } from "../support/integers.js";

export interface Patch {
  readonly start: Address;
  readonly bytes: Uint8Array;
}

/** What lies outside the image becomes a segment of its own. */
export function withPatches(image: Image, patches: readonly Patch[]): Image {
  if (patches.length === 0) return image;
  const memory = new Memory(image.contents.bigEndian);
  const pointerSlots = new Set(image.contents.pointerSlots);
  memory.add(image.segments);
  for (const { start, bytes } of patches) {
    for (const [offset, byte] of bytes.entries()) {
      const address = start + BigInt(offset);
      if (memory.segmentAt(address) === null) {
        const next = memory.segments.find((segment) => segment.start > address);
        const size = Math.min(bytes.length - offset, next ? Number(next.start - address) : bytes.length);
        memory.add([
          { name: "constants", role: "constant", start: address, size, bytes: new Uint8Array(size) },
        ]);
      }
      if (!memory.write(address, 1, BigInt(byte))) {
        // Far into a zero-filled segment, a part of its own saves storing all the zeros before it.
        memory.overlay([
          { name: "constants", role: "constant", start: address, end: start + BigInt(bytes.length) },
        ]);
        memory.write(address, 1, BigInt(byte));
      }
      pointerSlots.delete(address);
    }
  }
  const slots = image.contents.pointerSlots && pointerSlots;
  return new Image({ ...image.contents, segments: memory.segments, pointerSlots: slots });
}

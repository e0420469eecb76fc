/**
 * Windows code finds its thread-local block through the thread's environment block: that points to an array
 * of blocks, and `_tls_index` picks one. These are invented, with the index zero, so that the loads fold.
 */
import type { Address } from "../../support/integers.js";
import { type ImageBuilder, PAGE_SIZE } from "../image-builder.js";

/** Where in the environment block the pointer to the array lies. */
export function arrayPointerOffset(pointerSize: number): bigint {
  return BigInt(pointerSize * 11);
}

/** Uses the page before the block, which must be free. */
export function addPathToThreadBlock(builder: ImageBuilder, block: Address): void {
  const { pointerSize } = builder.platform;
  builder.threadBlockBase = block;
  builder.threadPointer = block - BigInt(PAGE_SIZE);
  const arrayPointer = builder.threadPointer + arrayPointerOffset(pointerSize);
  const array = block - BigInt(pointerSize * 2);
  for (const [start, value] of [
    [arrayPointer, array],
    [array, block],
  ]) {
    const bytes = new Uint8Array(pointerSize);
    builder.addSegments([{ name: "tls array", role: "linkage", start, size: pointerSize, bytes }]);
    builder.writePointer(start, value);
  }
}

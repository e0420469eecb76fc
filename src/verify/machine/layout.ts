/**
 * Where a run keeps what is in no image: the input's objects, the heap, the C library's tables and the stack.
 * Addresses are numbers here, for speed. Those at the top of a 64-bit space are negative, and so stay exact.
 */
import type { Image } from "../../loader/image.js";
import { UnsupportedTargetError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";

export type Area = "objects" | "heap" | "tables" | "stack";

export const OBJECT_COUNT = 0x1000;
/** A pointer leads to the middle of its object, which may be read this far in all. */
export const OBJECT_SPAN = 0x10000;
const HEAP_OFFSET = OBJECT_COUNT * OBJECT_SPAN;
const TABLES_OFFSET = 0x1f00_0000;
const STACK_OFFSET = 0x1f80_0000;
const STACK_TOP_OFFSET = 0x1ff0_0000;
const SIZE = 0x2000_0000;
/** On 64 bits the upper half is not zero, so that a pointer cut to an `int` is noticed. */
const BASES = {
  4: [0x9000_0000, 0xb000_0000, 0xd000_0000, 0x5000_0000],
  8: [0x7a10_9000_0000, 0x3a10_9000_0000],
};
/** Room after the image for the compiled C. */
const MARGIN = 0x100_0000;

/** The objects that every input has at the same place. */
export const FIXED_OBJECTS = ["stdin", "stdout", "stderr", "errno"] as const;

export function toPlace(address: Address): number {
  const place = Number(address);
  return place <= Number.MAX_SAFE_INTEGER ? place : Number(BigInt.asIntN(64, address));
}

export function toAddress(place: number): Address {
  return place >= 0 ? BigInt(place) : BigInt.asUintN(64, BigInt(place));
}

export class Layout {
  readonly heapStart: number;
  readonly tablesStart: number;
  readonly stackTop: number;
  private readonly base: number;

  constructor(image: Image) {
    const isFree = (base: number): boolean =>
      image.segments.every(
        ({ start, size }) => start >= base + SIZE || Number(start) + size + MARGIN <= base,
      );
    const base = BASES[image.contents.pointerSize === 8 ? 8 : 4].find(isFree);
    if (base === undefined)
      throw new UnsupportedTargetError("the image leaves no room for a stack and a heap");
    this.base = base;
    this.heapStart = base + HEAP_OFFSET;
    this.tablesStart = base + TABLES_OFFSET;
    this.stackTop = base + STACK_TOP_OFFSET;
  }

  areaOf(place: number): Area | null {
    const offset = place - this.base;
    if (offset < 0 || offset >= SIZE) return null;
    if (offset < HEAP_OFFSET) return "objects";
    if (offset < TABLES_OFFSET) return "heap";
    return offset < STACK_OFFSET ? "tables" : "stack";
  }

  objectAt(place: number): number {
    return Math.floor((place - this.base) / OBJECT_SPAN);
  }

  startOfObject(index: number): number {
    return this.base + index * OBJECT_SPAN + OBJECT_SPAN / 2;
  }

  fixedObject(name: (typeof FIXED_OBJECTS)[number]): number {
    return this.startOfObject(FIXED_OBJECTS.indexOf(name));
  }
}

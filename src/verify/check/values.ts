/** Whether two values mean the same, where each side keeps its stack, its heap and its constants in its own place. */
import { decodeFloat } from "../../ir/float.js";
import { readCString } from "../../loader/strings.js";
import { maskOf } from "../../support/integers.js";
import type { Lookup } from "../candidate/link.js";
import type { HeapBlock } from "../machine/heap.js";
import { toPlace } from "../machine/layout.js";
import type { Datum, Trace, Word } from "../machine/trace.js";

/** Processors and compilers disagree on the sign of the NaN that arithmetic gives. */
const QUIET_NANS: readonly (readonly [size: number, bits: bigint])[] = [
  [4, 0x7fc00000n],
  [8, 0x7ff8000000000000n],
];

export class Values {
  /** The heap blocks that have been found to stand for each other, in that order. */
  readonly blocks = new Map<HeapBlock, HeapBlock>();
  private readonly taken = new Set<HeapBlock>();

  constructor(
    private readonly first: Trace,
    private readonly second: Trace,
    private readonly lookup: Lookup,
  ) {}

  sameData(a: Datum, b: Datum): boolean {
    if (a.size !== b.size) return false;
    if (a.kind === "integer") return this.sameIntegers(a.value, b.value, a.size);
    return a.value === b.value || [a, b].every(({ value, size }) => decodeFloat(value, size).kind === "nan");
  }

  /** Only the bits of `mask` count. */
  sameWords(a: Word, b: Word, mask: bigint): boolean {
    if (mask === maskOf(a.size) && this.sameIntegers(a.value, b.value, a.size)) return true;
    let difference = (a.value ^ b.value) & mask;
    for (const [size, nan] of QUIET_NANS) {
      for (let offset = 0; difference !== 0n && offset + size <= a.size; offset += size) {
        const shift = BigInt(offset * 8);
        const sign = 1n << BigInt(size * 8 - 1);
        if (((a.value >> shift) & (sign - 1n)) === nan) difference &= ~(sign << shift);
      }
    }
    return difference === 0n;
  }

  private sameIntegers(a: bigint, b: bigint, size: number): boolean {
    const { layout, target } = this.first.world;
    if (size !== target.dataModel.pointerSize) return a === b;
    const [here, there] = [toPlace(a), toPlace(b)];
    const area = layout.areaOf(here);
    if (area === "heap" && layout.areaOf(there) === "heap") return this.sameInHeap(here, there) ?? a === b;
    if (area === "stack" && layout.areaOf(there) === "stack") return true;
    return a === b || (area === null && this.sameInImages(a, b));
  }

  /** Null unless both point to a block. */
  private sameInHeap(here: number, there: number): boolean | null {
    const [a, b] = [this.first.heap.blockNear(here), this.second.heap.blockNear(there)];
    if (a === null || b === null) return null;
    if (here - a.start !== there - b.start) return false;
    if (this.blocks.has(a) || this.taken.has(b)) return this.blocks.get(a) === b;
    this.blocks.set(a, b);
    this.taken.add(b);
    return true;
  }

  private sameInImages(a: bigint, b: bigint): boolean {
    const { binary, compiled } = this.second.world;
    const [original, own] = [binary.segmentAt(a), compiled?.segmentAt(b) ?? null];
    if (compiled === null || own === null || original === null) return false;
    const symbol = compiled.symbolContaining(b);
    const namesake = symbol === null ? null : this.lookup(symbol.name, symbol.size);
    if (symbol !== null && namesake !== null && namesake + b - symbol.address === a) return true;
    if (own.role === "code" && symbol?.kind === "function")
      return original.role === "code" && namesake === null;
    if (own.role === "data" && original.role === "data") return namesake === null;
    return original.role !== "metadata" && readCString(binary, a) === readCString(compiled, b);
  }
}

/** What only 32-bit ARM files have: their own unwind index, and two instruction sets. */
import { type Address, compareBigInts } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import { endOf } from "../memory.js";

const CANNOT_UNWIND = 1;

/** An entry of `.ARM.exidx` reaches to the next. Linkers merge equal ones, so it may span several functions. */
export function addArmUnwindRanges(builder: ImageBuilder, table: Address, size: number): void {
  const reader = builder.readerAt(table, "the ARM unwind index", size);
  const entries: { start: Address; isFiller: boolean; extension: Address | null }[] = [];
  while (reader.remaining >= 8) {
    const place = table + BigInt(reader.position);
    const start = builder.codeAddress(builder.wrap(place + offsetIn(reader.i32())));
    const second = reader.i32();
    const isFiller = second === CANNOT_UNWIND;
    // With its top bit set, the word holds the unwind instructions itself.
    const extension = isFiller || second < 0 ? null : builder.wrap(place + 4n + offsetIn(second));
    entries.push({ start, isFiller, extension });
  }
  entries.sort((a, b) => compareBigInts(a.start, b.start));
  for (const [index, { start, isFiller, extension }] of entries.entries()) {
    const end = codeEnd(builder, start, entries[index + 1]?.start);
    if (end === null) continue;
    // Linkers cover all the code that lacks unwind data with such entries, so only their start tells anything.
    if (isFiller) builder.functionStarts.add(start);
    else if (extension === null) builder.unwindRanges.push({ start, end });
    else builder.unwindRanges.push({ start, end, exceptionTable: { format: "arm", address: extension } });
  }
}

/** The signed number in the low 31 bits. */
function offsetIn(word: number): bigint {
  return BigInt((word << 1) >> 1);
}

/** From the symbols `$a`, `$t` and `$d`, which mark where ARM code, Thumb code and data begin. */
export function addThumbRanges(
  builder: ImageBuilder,
  symbols: readonly { readonly name: string; readonly value: Address }[],
): void {
  const marks = symbols.filter(({ name }) => /^\$[adt](\.|$)/.test(name));
  marks.sort((a, b) => compareBigInts(a.value, b.value));
  for (const [index, { name, value: start }] of marks.entries()) {
    const end = name[1] === "t" ? codeEnd(builder, start, marks[index + 1]?.value) : null;
    if (end !== null) builder.thumbRanges.push({ start, end });
  }
}

/** `next` or the end of the code that holds `start`, whichever comes first. Null if nothing lies between. */
function codeEnd(builder: ImageBuilder, start: Address, next: Address | undefined): Address | null {
  const segment = builder.memory.segmentAt(start);
  if (segment?.role !== "code" || next === start) return null;
  return next !== undefined && next < endOf(segment) ? next : endOf(segment);
}

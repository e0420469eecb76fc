/** The functions of a linked Mach-O file that have an exception table, from `__unwind_info`. */
import type { ByteReader } from "../../support/byte-reader.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";
import type { ImageBuilder } from "../image-builder.js";

const COMPRESSED_PAGE = 3;

/** Linkers merge the entries of other functions where they unwind alike, so those give no extents. */
export function addRangesWithHandlers(builder: ImageBuilder, reader: ByteReader, base: Address): void {
  const index = reader.seek(20).u32();
  const count = reader.u32();
  if (count < 2) return;
  // The last entry of the index has no page. It marks the ends of the code and of the list of tables.
  const first = reader.seek(index + 8).u32();
  const codeEnd = reader.seek(index + (count - 1) * 12).u32();
  const last = reader.skip(4).u32();
  if (first === last) return;
  const offsets = [codeEnd];
  // Each entry takes four bytes, so only pages that overlap could give more.
  for (let number = 0; number < count - 1 && offsets.length < reader.bytes.length; number++) {
    const pageStart = reader.seek(index + number * 12).u32();
    addPageEntries(offsets, reader, reader.u32(), pageStart);
  }
  const starts = [...offsets.map((offset) => base + BigInt(offset)), ...builder.functionStarts];
  starts.sort(compareBigInts);
  const described = new Set(builder.unwindRanges.map(({ start }) => start));
  for (reader.seek(first); reader.position < last; ) {
    const start = builder.codeAddress(base + BigInt(reader.u32()));
    const address = base + BigInt(reader.u32());
    const end = starts.at(lastAtOrBefore(starts, start + 1n, (item) => item) + 1);
    if (end !== undefined && builder.isCode(start) && !described.has(start))
      builder.unwindRanges.push({ start, end, exceptionTable: { format: "itanium", address } });
  }
}

function addPageEntries(offsets: number[], reader: ByteReader, page: number, pageStart: number): void {
  const isCompressed = reader.seek(page).u32() === COMPRESSED_PAGE;
  const entries = page + reader.u16();
  const count = reader.u16();
  for (let number = 0; number < count; number++) {
    const entry = reader.seek(entries + number * (isCompressed ? 4 : 8)).u32();
    offsets.push(isCompressed ? pageStart + (entry & 0xffffff) : entry);
  }
}

/** The extents of functions from `.pdata`, which holds addresses relative to the image's base. */
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import { Machine } from "./coff.js";

const IS_CHAINED = 0x20n;
const ARM64_FRAGMENT = 2;

export function addUnwindRanges(
  builder: ImageBuilder,
  machine: Machine,
  base: Address,
  table: Address,
  size: number,
): void {
  if (machine !== Machine.Amd64 && machine !== Machine.Arm64) return;
  const { memory, unwindRanges } = builder;
  const reader = builder.readerAt(table, "the unwind table", size);
  while (reader.remaining >= (machine === Machine.Amd64 ? 12 : 8)) {
    const start = base + BigInt(reader.u32());
    const second = reader.u32();
    let end = base + BigInt(second);
    let isPart: boolean;
    if (machine === Machine.Amd64) {
      const info = base + BigInt(reader.u32());
      isPart = (info & 1n) !== 0n || ((memory.read(info, 1) ?? 0n) & IS_CHAINED) !== 0n;
    } else {
      const isPacked = (second & 3) !== 0;
      const words = isPacked ? BigInt((second >>> 2) & 0x7ff) : (memory.read(end, 4) ?? 0n) & 0x3ffffn;
      end = start + words * 4n;
      isPart = (second & 3) === ARM64_FRAGMENT;
    }
    if (end <= start || !builder.isCode(start)) continue;
    const previous = unwindRanges.at(-1);
    if (!isPart) {
      unwindRanges.push({ start, end });
      builder.functionStarts.add(start);
    } else if (previous?.end === start) {
      unwindRanges[unwindRanges.length - 1] = { start: previous.start, end };
    }
  }
}

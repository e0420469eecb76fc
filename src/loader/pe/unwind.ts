/** The extents of functions from `.pdata`, which holds addresses relative to the image's base. */
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import type { Memory } from "../memory.js";
import { Machine } from "./coff.js";

const IS_CHAINED = 0x20n;
const HAS_HANDLER = 0x18;
const ARM64_FRAGMENT = 2;
const ARM64_HAS_HANDLER = 1 << 20;
const ARM64_HAS_ONE_EPILOGUE = 1 << 21;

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
    let handlerData: Address | null;
    if (machine === Machine.Amd64) {
      const info = base + BigInt(reader.u32());
      isPart = (info & 1n) !== 0n || ((memory.read(info, 1) ?? 0n) & IS_CHAINED) !== 0n;
      handlerData = amd64HandlerData(memory, info);
    } else {
      const isPacked = (second & 3) !== 0;
      const words = isPacked ? BigInt((second >>> 2) & 0x7ff) : (memory.read(end, 4) ?? 0n) & 0x3ffffn;
      handlerData = isPacked ? null : arm64HandlerData(memory, end);
      end = start + words * 4n;
      isPart = (second & 3) === ARM64_FRAGMENT;
    }
    if (end <= start || !builder.isCode(start)) continue;
    const previous = unwindRanges.at(-1);
    if (!isPart) {
      if (handlerData === null) unwindRanges.push({ start, end });
      else
        unwindRanges.push({
          start,
          end,
          exceptionTable: { format: "windows", address: handlerData, imageBase: base },
        });
      builder.functionStarts.add(start);
    } else if (previous?.end === start) {
      unwindRanges[unwindRanges.length - 1] = { ...previous, end };
    }
  }
}

/** After the header come an even number of unwind codes, the handler's address, and its data. */
function amd64HandlerData(memory: Memory, info: Address): Address | null {
  const header = Number(memory.read(info, 4) ?? 0n);
  if ((header & HAS_HANDLER) === 0) return null;
  const codeWords = (((header >>> 16) & 0xff) + 1) >> 1;
  return info + BigInt(4 * (1 + codeWords + 1));
}

/** Here the epilogues are listed before the codes, and counts that do not fit the header are in a second word. */
function arm64HandlerData(memory: Memory, info: Address): Address | null {
  const header = Number(memory.read(info, 4) ?? 0n);
  if ((header & ARM64_HAS_HANDLER) === 0) return null;
  const isExtended = header >>> 22 === 0;
  const extension = Number(memory.read(info + 4n, 4) ?? 0n);
  const epilogues = isExtended ? extension & 0xffff : (header >>> 22) & 0x1f;
  const codeWords = isExtended ? (extension >>> 16) & 0xff : header >>> 27;
  const epilogueWords = header & ARM64_HAS_ONE_EPILOGUE ? 0 : epilogues;
  return info + BigInt(4 * ((isExtended ? 2 : 1) + epilogueWords + codeWords + 1));
}

/** Reads text out of an image. */
import type { Address } from "../support/integers.js";
import type { Image } from "./image.js";

const MAX_LENGTH = 1 << 16;

/** The units up to the next zero, one character for each; null if the segment ends first. */
export function readCString(image: Image, address: Address, unitSize = 1): string | null {
  const segment = image.segmentAt(address);
  if (segment === null || segment.role === "extern") return null;
  const { bytes, size } = segment;
  const start = Number(address - segment.start);
  let text = "";
  for (let offset = start; offset + unitSize <= size && text.length < MAX_LENGTH; offset += unitSize) {
    const unit =
      unitSize === 1 ? (bytes[offset] ?? 0) : Number(image.read(segment.start + BigInt(offset), unitSize));
    if (unit === 0) return text;
    if (unit > 0xffff) return null;
    text += String.fromCharCode(unit);
  }
  return null;
}

/** Notices a program that unpacks its real code as it runs, so that only the unpacker can be read. */
import { hasMagic } from "../support/byte-reader.js";
import type { ImageBuilder } from "./image-builder.js";

const MARK_SEARCH_BYTES = 0x800;
const SAMPLE_BYTES = 0x10000;
const MIN_SAMPLE_BYTES = 0x1000;
/** Bits per byte. Machine code stays below 7, and compressed data lies close to 8. */
const PACKED_ENTROPY = 7.5;
const PACKER_SECTION_NAME = /^\.?(UPX|aspack|MPRESS|petite|themida|vmp|nsp|enigma)\d?$/i;

export function warnIfPacked(builder: ImageBuilder, file: Uint8Array): void {
  const { segments } = builder.memory;
  const hasUpxMark = file.subarray(0, MARK_SEARCH_BYTES).some((_, offset) => hasMagic(file, "UPX!", offset));
  const packer = hasUpxMark
    ? "UPX"
    : segments.map(({ name }) => PACKER_SECTION_NAME.exec(name)?.[1]).find(Boolean);
  const code = segments.filter(({ role, bytes }) => role === "code" && bytes.length >= MIN_SAMPLE_BYTES);
  const largest = code.sort((a, b) => b.bytes.length - a.bytes.length)[0];
  if (packer !== undefined) {
    builder.warn(`the file is packed with ${packer}: unpack it first, or only the unpacker is decompiled`);
  } else if (largest !== undefined && entropyOf(largest.bytes) > PACKED_ENTROPY) {
    builder.warn("the file seems packed or encrypted: its code looks like random bytes");
  }
}

function entropyOf(bytes: Uint8Array): number {
  const counts = new Uint32Array(256);
  // An odd step samples every byte of fixed-width instructions alike.
  const step = Math.floor(bytes.length / SAMPLE_BYTES) | 1;
  let total = 0;
  for (let offset = 0; offset < bytes.length; offset += step, total++) counts[bytes[offset]]++;
  return counts.reduce(
    (sum, count) => (count === 0 ? sum : sum - (count / total) * Math.log2(count / total)),
    0,
  );
}

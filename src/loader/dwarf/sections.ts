/** How a loader hands over debug sections, and their decompression. */
import { Unzlib } from "fflate/browser";
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import { InvalidArgumentError } from "../../support/errors.js";

import { ImageBuilder } from "../image-builder.js";

/** Takes a name such as `info` or `str`, and gives the section decompressed and relocated, or no bytes. */
export type DebugSections = (name: string) => Uint8Array;

const MAX_SECTION_BYTES = 1 << 30;
/** Small enough that no single step can give much more than was claimed. */
const INFLATE_STEP = 0x4000;

export function inflateSection(reader: ByteReader, claimedSize: number): Uint8Array {
  if (claimedSize > MAX_SECTION_BYTES) throw new InvalidArgumentError(`${reader.what} is larger than 1 GiB`);
  const chunks: Uint8Array[] = [];
  let size = 0;
  const inflater = new Unzlib((chunk) => {
    chunks.push(chunk);
    size += chunk.length;
  });
  try {
    while (reader.remaining > 0 && size <= claimedSize) {
      inflater.push(reader.take(Math.min(reader.remaining, INFLATE_STEP)), reader.remaining === 0);
    }
  } catch {
    throw malformed(reader.what, "the compressed data is invalid");
  }
  if (size !== claimedSize) throw malformed(reader.what, "the compressed data has the wrong length");
  return concatenate(chunks);
}

export function concatenate(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** Lets an object's relocations fill in a copy of a section that is no part of the image, and lies at zero. */
export function relocatedCopy(
  { platform, threadPointer, threadBlockBase }: ImageBuilder,
  bytes: Uint8Array,
  relocate: (scratch: ImageBuilder) => void,
): Uint8Array {
  const scratch = Object.assign(new ImageBuilder(platform), { threadPointer, threadBlockBase });
  scratch.addSegments([{ name: "debug", role: "metadata", start: 0n, size: bytes.length, bytes }]);
  relocate(scratch);
  return scratch.memory.bytesAt(0n);
}

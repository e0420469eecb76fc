/** The extents of functions from `.eh_frame`, as the Linux Standard Base describes it. */
import { type ByteReader, malformed } from "../support/byte-reader.js";
import type { Address } from "../support/integers.js";
import type { AddressRange } from "./image.js";
import type { ImageBuilder } from "./image-builder.js";

const WHAT = "the unwind table";
const ABSOLUTE_POINTER = 0;
const APPLICATION_MASK = 0x70;
const PC_RELATIVE = 0x10;
const LONG_LENGTH = 0xffffffff;

export interface UnwindTable {
  /** Only those that lie in code. */
  readonly ranges: readonly AddressRange[];
  /** The bytes that the table takes, with its terminator. */
  readonly size: number;
}

/** Reads up to a terminator, `size` bytes or `maxFunctions` entries, whichever comes first. */
export function readEhFrame(
  builder: ImageBuilder,
  start: Address,
  size?: number,
  maxFunctions = Number.POSITIVE_INFINITY,
): UnwindTable {
  const reader = builder.readerAt(start, WHAT, size);
  const encodings = new Map<number, number>();
  const ranges: AddressRange[] = [];
  builder.tolerate(() => {
    for (let count = 0; reader.remaining >= 4 && count < maxFunctions; ) {
      const record = reader.position;
      const shortLength = reader.u32();
      if (shortLength === 0) break;
      const length = shortLength === LONG_LENGTH ? reader.unsigned(8) : shortLength;
      const body = reader.position;
      const distanceToCommon = reader.u32();
      if (distanceToCommon === 0) {
        encodings.set(record, readPointerEncoding(reader));
      } else {
        const encoding = encodings.get(body - distanceToCommon);
        if (encoding === undefined) throw malformed(WHAT, "an entry lacks its common part");
        const first = builder.wrap(readPointer(reader, encoding, start));
        const extent = readValue(reader, encoding);
        if (extent > 0n && builder.isCode(first)) ranges.push({ start: first, end: first + extent });
        count++;
      }
      if (reader.position > body + length) throw malformed(WHAT, "an entry overruns its length");
      reader.seek(body + length);
    }
  });
  return { ranges, size: reader.position };
}

/** Finds the table through its index, `.eh_frame_hdr`. */
export function readEhFrameHeader(
  builder: ImageBuilder,
  header: Address,
): { start: Address; count?: number } {
  const reader = builder.readerAt(header, "the index of the unwind table").skip(1);
  const [startEncoding, countEncoding] = reader.take(3);
  const start = builder.wrap(readPointer(reader, startEncoding, header));
  return { start, count: countEncoding === 0xff ? undefined : Number(readValue(reader, countEncoding)) };
}

/** Reads a common information entry, for the way in which its functions write their addresses. */
function readPointerEncoding(reader: ByteReader): number {
  const version = reader.u8();
  const augmentation = reader.string();
  if (!augmentation.startsWith("z")) return ABSOLUTE_POINTER;
  if (version >= 4) reader.skip(2);
  reader.uleb(); // code alignment
  reader.uleb(); // data alignment
  if (version === 1) reader.u8();
  else reader.uleb(); // return address register
  reader.uleb(); // length of the augmentation data
  for (const letter of augmentation.slice(1)) {
    if (letter === "R") return reader.u8();
    if (letter === "P") readValue(reader, reader.u8());
    if (letter === "L") reader.u8();
  }
  return ABSOLUTE_POINTER;
}

function readPointer(reader: ByteReader, encoding: number, readerStart: Address): bigint {
  const place = readerStart + BigInt(reader.position);
  const value = readValue(reader, encoding);
  return (encoding & APPLICATION_MASK) === PC_RELATIVE ? place + value : value;
}

function readValue(reader: ByteReader, encoding: number): bigint {
  switch (encoding & 0x0f) {
    case 0x00:
      return reader.word();
    case 0x01:
      return reader.bigUleb();
    case 0x02:
      return BigInt(reader.u16());
    case 0x03:
      return BigInt(reader.u32());
    case 0x04:
      return reader.u64();
    case 0x08:
      return reader.signedWord();
    case 0x09:
      return reader.bigSleb();
    case 0x0a:
      return BigInt(reader.i16());
    case 0x0b:
      return BigInt(reader.i32());
    case 0x0c:
      return reader.i64();
    default:
      throw malformed(WHAT, "a pointer has an unknown encoding");
  }
}

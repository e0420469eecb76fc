/** The extents of functions and the places of their exception tables from `.eh_frame`, as the Linux Standard Base describes it. */
import { ByteReader, malformed } from "../support/byte-reader.js";
import { type Address, toUnsigned } from "../support/integers.js";
import { ABSOLUTE_POINTER, OMITTED, readPointer, readValue } from "./encoded-pointers.js";
import type { AddressRange, UnwindRange } from "./image.js";
import type { ImageBuilder } from "./image-builder.js";

const WHAT = "the unwind table";
const LONG_LENGTH = 0xffffffff;

export interface UnwindTable {
  /** Only those that lie in code. */
  readonly ranges: readonly UnwindRange[];
  /** The bytes that the table takes, with its terminator. */
  readonly size: number;
}

/** What the entries of several functions share. */
interface CommonEntry {
  readonly pointerEncoding: number;
  readonly exceptionTableEncoding: number;
  readonly hasAugmentationData: boolean;
  readonly codeAlignment: number;
  readonly dataAlignment: number;
  readonly instructions: () => ByteReader;
}

export interface FrameEntry extends AddressRange {
  readonly common: CommonEntry;
  /** Zero if there is none. */
  readonly exceptionTable: Address;
  readonly instructions: () => ByteReader;
}

/** Reads up to a terminator, `size` bytes or `maxFunctions` entries, whichever comes first. */
export function readEhFrame(
  builder: ImageBuilder,
  table: Address,
  size?: number,
  maxFunctions = Number.POSITIVE_INFINITY,
): UnwindTable {
  const reader = builder.readerAt(table, WHAT, size);
  const ranges: UnwindRange[] = [];
  builder.tolerate(() => {
    let count = 0;
    for (const { start, end, exceptionTable } of frameEntries(reader, table)) {
      if (end > start && builder.isCode(start)) ranges.push(itaniumRange(start, end, exceptionTable));
      if (++count >= maxFunctions) break;
    }
  });
  return { ranges, size: reader.position };
}

/** `address` is that of the exception table, or zero. */
export function itaniumRange(start: Address, end: Address, address: Address): UnwindRange {
  return address === 0n ? { start, end } : { start, end, exceptionTable: { format: "itanium", address } };
}

/** The entries of `.eh_frame`, which lies at `table`, or with null those of its twin `.debug_frame`. */
export function* frameEntries(reader: ByteReader, table: Address | null): Generator<FrameEntry> {
  const commons = new Map<number, CommonEntry>();
  while (reader.remaining >= 4) {
    const record = reader.position;
    const shortLength = reader.u32();
    if (shortLength === 0) return;
    const isLong = shortLength === LONG_LENGTH;
    const end = (isLong ? reader.unsigned(8) : shortLength) + reader.position;
    const body = reader.position;
    const link = reader.unsigned(isLong && table === null ? 8 : 4);
    const isCommon = table === null ? link >= LONG_LENGTH : link === 0;
    const common = isCommon ? readCommonEntry(reader, end) : commons.get(table === null ? link : body - link);
    if (common === undefined) throw malformed(WHAT, "an entry lacks its common part");
    if (isCommon) commons.set(record, common);
    const entry = isCommon ? null : readFrameEntry(reader, end, common, table ?? 0n);
    if (reader.position > end) throw malformed(WHAT, "an entry overruns its length");
    reader.seek(end);
    if (entry !== null) yield entry;
  }
}

function readFrameEntry(
  reader: ByteReader,
  entryEnd: number,
  common: CommonEntry,
  table: Address,
): FrameEntry {
  const start = toUnsigned(readPointer(reader, common.pointerEncoding, table), reader.encoding.wordSize);
  const end = start + readValue(reader, common.pointerEncoding);
  let exceptionTable = 0n;
  if (common.hasAugmentationData) {
    const dataEnd = reader.uleb() + reader.position;
    const encoding = common.exceptionTableEncoding;
    if (encoding !== OMITTED && reader.position < dataEnd)
      exceptionTable = toUnsigned(readPointer(reader, encoding, table), reader.encoding.wordSize);
    reader.seek(dataEnd);
  }
  return { start, end, common, exceptionTable, instructions: restOf(reader, entryEnd) };
}

function restOf({ bytes, position, encoding }: ByteReader, end: number): () => ByteReader {
  return () => new ByteReader(bytes.subarray(position, end), WHAT, encoding);
}

/** Finds the table through its index, `.eh_frame_hdr`. */
export function readEhFrameHeader(
  builder: ImageBuilder,
  header: Address,
): { start: Address; count?: number } {
  const reader = builder.readerAt(header, "the index of the unwind table").skip(1);
  const [startEncoding, countEncoding] = reader.take(3);
  const start = builder.wrap(readPointer(reader, startEncoding, header));
  return { start, count: countEncoding === OMITTED ? undefined : Number(readValue(reader, countEncoding)) };
}

function readCommonEntry(reader: ByteReader, end: number): CommonEntry {
  const version = reader.u8();
  const augmentation = reader.string();
  if (version >= 4) reader.skip(2);
  const codeAlignment = reader.uleb();
  const dataAlignment = Number(reader.bigSleb());
  if (version === 1) reader.u8();
  else reader.uleb(); // return address register
  const hasAugmentationData = augmentation.startsWith("z");
  let pointerEncoding = ABSOLUTE_POINTER;
  let exceptionTableEncoding = OMITTED;
  if (hasAugmentationData) {
    const data = new ByteReader(reader.take(reader.uleb()), WHAT, reader.encoding);
    for (const letter of augmentation) {
      if (letter === "R") pointerEncoding = data.u8();
      if (letter === "P") readValue(data, data.u8());
      if (letter === "L") exceptionTableEncoding = data.u8();
    }
  }
  return {
    pointerEncoding,
    exceptionTableEncoding,
    hasAugmentationData,
    codeAlignment,
    dataAlignment,
    instructions: restOf(reader, end),
  };
}

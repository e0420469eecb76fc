/** Intel HEX and Motorola S-records: lines of text that each give some bytes and their address. */
import { InvalidArgumentError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import { decodeText } from "../support/text.js";
import type { Image, Segment } from "./image.js";
import { ImageBuilder, type Platform } from "./image-builder.js";

export type RecordFormat = "ihex" | "srec";

interface Chunk {
  readonly address: number;
  readonly bytes: Uint8Array;
}

interface Records {
  readonly chunks: Chunk[];
  entry?: Address;
  isEnded: boolean;
}

const FORMAT_NAMES = { ihex: "Intel HEX", srec: "S-record" };
const SAMPLE_BYTES = 1024;
/** Editors and DOS leave comments and an end-of-file mark. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: that mark is a control character
const IGNORED_LINE = /^($|[#;\x1a]|\/\/)/;

function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/).map((line) => line.trim());
}

export function recordFormatOf(bytes: Uint8Array): RecordFormat | null {
  const first =
    linesOf(decodeText(bytes.subarray(0, SAMPLE_BYTES))).find((line) => !IGNORED_LINE.test(line)) ?? "";
  if (/^:[\da-f]{8}/i.test(first)) return "ihex";
  return /^S\d[\da-f]{6}/i.test(first) ? "srec" : null;
}

export function loadRecords(
  bytes: Uint8Array,
  format: RecordFormat,
  { languageId, compilerSpec = "gcc" }: { readonly languageId?: string; readonly compilerSpec?: string },
): Image {
  const records = readRecords(decodeText(bytes), format);
  if (languageId === undefined) {
    throw new InvalidArgumentError(
      `${FORMAT_NAMES[format]} files do not name their processor: give a language id, such as MIPS:LE:32:default`,
    );
  }
  const builder = new ImageBuilder(platformOf(languageId, compilerSpec));
  builder.addSegments(joinChunks(records.chunks, builder));
  if (!records.isEnded) builder.warn("there is no end record, so the file may be truncated");
  if (records.entry !== undefined && builder.isCode(records.entry))
    builder.entry = builder.codeAddress(records.entry);
  return builder.build({ format, kind: "raw", isPositionIndependent: false });
}

function platformOf(languageId: string, compilerSpec: string): Platform {
  const parts = /^[^:]+:(LE|BE|LEBE):(8|16|24|32|64):[^:]+$/.exec(languageId);
  if (parts === null) {
    throw new InvalidArgumentError(
      `${JSON.stringify(languageId)} is not a language id such as MIPS:LE:32:default`,
    );
  }
  return { languageId, compilerSpec, pointerSize: Number(parts[2]) / 8, bigEndian: parts[1] !== "LE" };
}

function readRecords(text: string, format: RecordFormat): Records {
  const records: Records = { chunks: [], isEnded: false };
  const read = format === "ihex" ? intelReader(records) : (line: string) => readSRecord(records, line);
  for (const [index, line] of linesOf(text).entries()) {
    const problem = IGNORED_LINE.test(line) ? null : read(line);
    if (problem !== null)
      throw new InvalidArgumentError(`line ${index + 1} of the ${FORMAT_NAMES[format]} file ${problem}`);
  }
  if (records.chunks.length === 0)
    throw new InvalidArgumentError(`the ${FORMAT_NAMES[format]} file holds no data`);
  return records;
}

const enum IntelType {
  Data = 0,
  End = 1,
  SegmentBase = 2,
  SegmentEntry = 3,
  LinearBase = 4,
  LinearEntry = 5,
}

/** Makes a function that takes one line, and says what is wrong with it, if anything. */
function intelReader(records: Records): (line: string) => string | null {
  let base = 0;
  return (line) => {
    const bytes = line.startsWith(":") ? decodeDigits(line.slice(1)) : null;
    if (bytes === null) return "is not a record";
    if (bytes.length !== bytes[0] + 5) return "has the wrong length";
    if (sumOf(bytes) !== 0) return "has the wrong checksum";
    const data = bytes.subarray(4, -1);
    const type: IntelType = bytes[3];
    if (type > IntelType.LinearEntry) return `has the unknown type ${type}`;
    if (type === IntelType.Data)
      records.chunks.push({ address: base + numberOf(bytes.subarray(1, 3)), bytes: data });
    if (type === IntelType.SegmentBase) base = numberOf(data.subarray(0, 2)) * 0x10;
    if (type === IntelType.LinearBase) base = numberOf(data.subarray(0, 2)) * 0x10000;
    if (type === IntelType.LinearEntry) records.entry = BigInt(numberOf(data.subarray(0, 4)));
    if (type === IntelType.SegmentEntry) {
      records.entry = BigInt(numberOf(data.subarray(0, 2)) * 0x10 + numberOf(data.subarray(2, 4)));
    }
    if (type === IntelType.End) base = 0;
    records.isEnded = type === IntelType.End;
    return null;
  };
}

/** By the type's digit. Types 1 to 3 hold data, and 7 to 9 end the file with its entry point. */
const S_RECORD_ADDRESS_SIZES = [2, 2, 3, 4, 0, 2, 3, 4, 3, 2];

function readSRecord(records: Records, line: string): string | null {
  const bytes = /^S\d/i.test(line) ? decodeDigits(line.slice(2)) : null;
  if (bytes === null) return "is not a record";
  const type = Number(line[1]);
  const dataStart = 1 + S_RECORD_ADDRESS_SIZES[type];
  if (bytes.length !== bytes[0] + 1 || bytes.length <= dataStart) return "has the wrong length";
  if (sumOf(bytes) !== 0xff) return "has the wrong checksum";
  const address = numberOf(bytes.subarray(1, dataStart));
  if (type >= 1 && type <= 3) records.chunks.push({ address, bytes: bytes.subarray(dataStart, -1) });
  if (type >= 7) records.entry = BigInt(address);
  records.isEnded = type >= 5;
  return null;
}

function decodeDigits(digits: string): Uint8Array | null {
  if (!/^[\da-f]+$/i.test(digits)) return null;
  const bytes = new Uint8Array(Math.ceil(digits.length / 2));
  return bytes.map((_, index) => Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16));
}

function sumOf(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum + byte, 0) & 0xff;
}

function numberOf(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

/** One segment for each run of addresses. */
function joinChunks(chunks: readonly Chunk[], builder: ImageBuilder): Segment[] {
  const runs: { start: number; end: number; chunks: Chunk[] }[] = [];
  for (const chunk of chunks.toSorted((a, b) => a.address - b.address)) {
    const { address, bytes } = chunk;
    if (address > (runs.at(-1)?.end ?? -1)) runs.push({ start: address, end: address, chunks: [] });
    const run = runs[runs.length - 1];
    if (address < run.end && bytes.length > 0) builder.warn(`records overlap at ${hex(address)}`);
    run.end = Math.max(run.end, address + bytes.length);
    run.chunks.push(chunk);
  }
  return runs.map(({ start, end, chunks: parts }) => {
    const bytes = new Uint8Array(end - start);
    for (const part of parts) bytes.set(part.bytes, part.address - start);
    return { name: "code", role: "code", start: BigInt(start), size: bytes.length, bytes };
  });
}

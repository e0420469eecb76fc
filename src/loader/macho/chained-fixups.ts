/** Chained fixups: each slot holds its own fixup, and the distance to the next slot of its page. */
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import { StringTable } from "../string-table.js";
import type { Binder } from "./binder.js";
import { openTable } from "./file.js";

const enum ImportFormat {
  Plain = 1,
  WithAddend = 2,
  WithLongAddend = 3,
}

interface PointerFormat {
  /** With pointer authentication. */
  readonly isArm64e: boolean;
  /** Whether a plain target counts from the start of the image. */
  readonly isRelative: boolean;
  readonly stride: bigint;
  readonly importBits: number;
}

const POINTER_FORMATS = new Map<number, PointerFormat>([
  [1, { isArm64e: true, isRelative: false, stride: 8n, importBits: 16 }],
  [2, { isArm64e: false, isRelative: false, stride: 4n, importBits: 24 }],
  [6, { isArm64e: false, isRelative: true, stride: 4n, importBits: 24 }],
  [7, { isArm64e: true, isRelative: true, stride: 4n, importBits: 16 }],
  [9, { isArm64e: true, isRelative: true, stride: 8n, importBits: 16 }],
  [10, { isArm64e: true, isRelative: false, stride: 4n, importBits: 16 }],
  [12, { isArm64e: true, isRelative: true, stride: 8n, importBits: 24 }],
]);

const NO_CHAIN = 0xffff;
/** Library numbers from here up stand for the negative ones, which ask for a search. */
const FIRST_SPECIAL_LIBRARY = 0xf1;

export function applyChainedFixups(binder: Binder, command: ByteReader): void {
  const reader = openTable(binder.file, command, "the table of chained fixups");
  const starts = reader.skip(4).u32();
  const imports = readImports(binder, reader);
  const segmentCount = Math.min(reader.seek(starts).u32(), binder.file.segments.length);
  for (let segment = 0; segment < segmentCount; segment++) {
    const offset = reader.seek(starts + 4 + segment * 4).u32();
    if (offset === 0) continue;
    const pageSize = reader.seek(starts + offset + 4).u16();
    const formatNumber = reader.u16();
    const format = POINTER_FORMATS.get(formatNumber);
    if (format === undefined) {
      binder.builder.warn(`chained fixups of format ${formatNumber} are not applied`);
      continue;
    }
    const start = binder.base + reader.u64();
    const pageCount = reader.skip(4).u16();
    for (let page = 0; page < pageCount; page++) {
      const first = reader.u16();
      if (first !== NO_CHAIN) followChain(binder, format, imports, start + BigInt(page * pageSize + first));
    }
  }
}

/** The address of each import, with its addend. */
function readImports(binder: Binder, reader: ByteReader): Address[] {
  const [table, namesOffset, count, format] = [reader.u32(), reader.u32(), reader.u32(), reader.u32()];
  const names = new StringTable(reader.bytes.subarray(namesOffset));
  const imports: Address[] = [];
  reader.seek(table);
  while (imports.length < count) {
    const bits = reader.u32();
    const isLong = format === ImportFormat.WithLongAddend;
    const library = isLong ? (bits << 16) >> 16 : bits & 0xff;
    const address = binder.addressOf({
      name: names.at(isLong ? reader.u32() : bits >>> 9),
      library: !isLong && library >= FIRST_SPECIAL_LIBRARY ? 0 : library,
      isWeak: (bits & (isLong ? 0x10000 : 0x100)) !== 0,
    });
    const shortAddend = format === ImportFormat.WithAddend ? reader.i32() : 0;
    imports.push(address + (isLong ? reader.i64() : BigInt(shortAddend)));
  }
  return imports;
}

function followChain(
  binder: Binder,
  format: PointerFormat,
  imports: readonly Address[],
  first: Address,
): void {
  for (let place = first, distance = 1n; distance !== 0n; place += distance * format.stride) {
    const slot = binder.builder.memory.read(place, 8);
    if (slot === null) throw malformed("the chained fixups", "a chain leaves the image");
    binder.fill(place, targetOf(slot, format, imports, binder.base));
    distance = bitsOf(slot, 51, format.isArm64e ? 11 : 12);
  }
}

function targetOf(slot: bigint, format: PointerFormat, imports: readonly Address[], base: Address): Address {
  const { isArm64e } = format;
  const isSigned = isArm64e && bitsOf(slot, 63, 1) === 1n;
  if (bitsOf(slot, isArm64e ? 62 : 63, 1) === 1n) {
    const address = imports[Number(bitsOf(slot, 0, format.importBits))];
    if (address === undefined) throw malformed("the chained fixups", "an import is not there");
    if (isSigned) return address;
    return address + (isArm64e ? BigInt.asIntN(19, slot >> 32n) : bitsOf(slot, 24, 8));
  }
  if (isSigned) return base + bitsOf(slot, 0, 32);
  const targetBits = isArm64e ? 43 : 36;
  const topByte = bitsOf(slot, targetBits, 8) << 56n;
  return (format.isRelative ? base : 0n) + bitsOf(slot, 0, targetBits) + topByte;
}

function bitsOf(word: bigint, first: number, count: number): bigint {
  return BigInt.asUintN(count, word >> BigInt(first));
}

/** The headers of a PE image. */
import { ByteReader, decodeUtf8, hasMagic, malformed } from "../../support/byte-reader.js";
import { UnsupportedTargetError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";
import { type CoffFile, parseCoff } from "./coff.js";

export const enum Directory {
  Exports = 0,
  Imports = 1,
  Exceptions = 3,
  BaseRelocations = 5,
  ThreadLocal = 9,
  LoadConfiguration = 10,
  DelayedImports = 13,
  DotNet = 14,
}

export interface Table {
  readonly start: Address;
  readonly size: number;
}

export interface PeHeaders extends CoffFile {
  readonly base: Address;
  readonly pointerSize: number;
  /** Relative to the base; zero if there is none. */
  readonly entry: number;
  readonly fileAlignment: number;
  readonly imageSize: number;
  readonly headersSize: number;
  readonly isLibrary: boolean;
  readonly isMovable: boolean;
  readonly directories: readonly (Table | undefined)[];
}

const PE32 = 0x10b;
const PE32_PLUS = 0x20b;
const IS_DLL = 0x2000;
const RELOCATIONS_STRIPPED = 0x1;
const DYNAMIC_BASE = 0x40;
const DIRECTORY_COUNT = 16;
/** A DOS header that leaves room for the pointer to a newer header has its relocations after it. */
const DOS_HEADER_SIZE = 0x40;

export function parsePe(bytes: Uint8Array): PeHeaders {
  const file = parseCoff(bytes, findSignature(bytes) + 4);
  const magic = new ByteReader(file.optionalHeader, "the PE header").u16();
  if (magic !== PE32 && magic !== PE32_PLUS)
    throw malformed("the PE header", "the kind is not PE32 or PE32+");
  const pointerSize = magic === PE32 ? 4 : 8;
  const reader = new ByteReader(file.optionalHeader, "the PE header", {
    bigEndian: false,
    wordSize: pointerSize,
  });
  const entry = reader.seek(16).u32();
  const base = reader.seek(32 - pointerSize).word();
  const fileAlignment = reader.skip(4).u32();
  const imageSize = reader.seek(56).u32();
  const headersSize = reader.u32();
  const dllFlags = reader.seek(70).u16();
  const count = Math.min(reader.skip(pointerSize * 4 + 4).u32(), DIRECTORY_COUNT, reader.remaining >> 3);
  const directories = Array.from({ length: count }, () => {
    const offset = reader.u32();
    const size = reader.u32();
    return offset === 0 ? undefined : { start: base + BigInt(offset), size };
  });
  const hasRelocations =
    directories[Directory.BaseRelocations] !== undefined || (dllFlags & DYNAMIC_BASE) !== 0;
  const isMovable = hasRelocations && (file.flags & RELOCATIONS_STRIPPED) === 0;
  const isLibrary = (file.flags & IS_DLL) !== 0;
  const sizes = { pointerSize, fileAlignment, imageSize, headersSize };
  return { ...file, ...sizes, base, entry, isLibrary, isMovable, directories };
}

function findSignature(bytes: Uint8Array): number {
  const reader = new ByteReader(bytes, "the DOS header");
  const offset = reader.seek(DOS_HEADER_SIZE - 4).u32();
  if (hasMagic(bytes, "PE\0\0", offset)) return offset;
  if (hasMagic(bytes, "NE", offset))
    throw new UnsupportedTargetError("16-bit Windows (NE) files are not supported");
  if (hasMagic(bytes, "LE", offset) || hasMagic(bytes, "LX", offset)) {
    throw new UnsupportedTargetError("linear executables (LE and LX) are not supported");
  }
  if (reader.seek(0x18).u16() === DOS_HEADER_SIZE)
    new ByteReader(bytes, "the PE header").seek(offset).skip(4);
  throw new UnsupportedTargetError("MS-DOS programs are not supported");
}

/** The longest name that Microsoft's tools write. */
const MAX_NAME_BYTES = 4096;

export function nameAt(builder: ImageBuilder, address: Address): string {
  const bytes = builder.memory.bytesAt(address, MAX_NAME_BYTES);
  if (bytes.length === 0) throw malformed("the imports or exports", "a name lies outside the image");
  const end = bytes.indexOf(0);
  return decodeUtf8(end < 0 ? bytes : bytes.subarray(0, end));
}

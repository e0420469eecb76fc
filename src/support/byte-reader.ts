/** Reads the fields of a binary file in order. Reading past the end is an error that names what was read. */
import { InvalidArgumentError } from "./errors.js";

export interface Encoding {
  readonly bigEndian: boolean;
  /** Bytes in an address or a file offset. */
  readonly wordSize: number;
}

export const LITTLE_32: Encoding = { bigEndian: false, wordSize: 4 };
export const BIG_32: Encoding = { bigEndian: true, wordSize: 4 };

const MAX_LEB_BYTES = 20;
const utf8 = new TextDecoder();

export class ByteReader {
  position = 0;
  private readonly view: DataView;
  private readonly littleEndian: boolean;

  /** `what` names the bytes in errors, such as "the ELF header". */
  constructor(
    readonly bytes: Uint8Array,
    readonly what: string,
    readonly encoding: Encoding = LITTLE_32,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.littleEndian = !encoding.bigEndian;
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  seek(position: number): this {
    if (!(position >= 0 && position <= this.bytes.length)) throw truncated(this.what);
    this.position = position;
    return this;
  }

  skip(count: number): this {
    this.advance(count);
    return this;
  }

  u8(): number {
    return this.bytes[this.advance(1)];
  }

  u16(): number {
    return this.view.getUint16(this.advance(2), this.littleEndian);
  }

  u32(): number {
    return this.view.getUint32(this.advance(4), this.littleEndian);
  }

  u64(): bigint {
    return this.view.getBigUint64(this.advance(8), this.littleEndian);
  }

  i8(): number {
    return this.view.getInt8(this.advance(1));
  }

  i16(): number {
    return this.view.getInt16(this.advance(2), this.littleEndian);
  }

  i32(): number {
    return this.view.getInt32(this.advance(4), this.littleEndian);
  }

  i64(): bigint {
    return this.view.getBigInt64(this.advance(8), this.littleEndian);
  }

  word(): bigint {
    return this.encoding.wordSize === 8 ? this.u64() : BigInt(this.u32());
  }

  signedWord(): bigint {
    return this.encoding.wordSize === 8 ? this.i64() : BigInt(this.i32());
  }

  /** A word that holds a size or an offset. Above 2^53 it is inexact, but then no file can hold it. */
  wordNumber(): number {
    return this.unsigned(this.encoding.wordSize);
  }

  /** An unsigned integer of any size, inexact above 2^53. */
  unsigned(size: number): number {
    if (size === 4) return this.u32();
    const start = this.advance(size);
    let value = 0;
    for (let index = 0; index < size; index++) {
      value = value * 256 + this.bytes[start + (this.littleEndian ? size - 1 - index : index)];
    }
    return value;
  }

  /** An unsigned LEB128 number, inexact above 2^53. */
  uleb(): number {
    let value = 0;
    for (let index = 0, scale = 1; index < MAX_LEB_BYTES; index++, scale *= 128) {
      const byte = this.u8();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    throw malformed(this.what, "a number has no end");
  }

  bigUleb(): bigint {
    let value = 0n;
    for (let index = 0; index < MAX_LEB_BYTES; index++) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << BigInt(index * 7);
      if (byte < 0x80) return value;
    }
    throw malformed(this.what, "a number has no end");
  }

  bigSleb(): bigint {
    const start = this.position;
    const value = this.bigUleb();
    return BigInt.asIntN((this.position - start) * 7, value);
  }

  /** The next bytes, not copied. */
  take(count: number): Uint8Array {
    const start = this.advance(count);
    return this.bytes.subarray(start, start + count);
  }

  /** Text up to a zero byte, which is passed over. */
  string(): string {
    const end = this.bytes.indexOf(0, this.position);
    if (end < 0) throw truncated(this.what);
    const text = decodeUtf8(this.bytes.subarray(this.position, end));
    this.position = end + 1;
    return text;
  }

  /** Text in a field of fixed size, padded with zero bytes. */
  paddedString(size: number): string {
    const field = this.take(size);
    const end = field.indexOf(0);
    return decodeUtf8(end < 0 ? field : field.subarray(0, end));
  }

  private advance(count: number): number {
    const start = this.position;
    if (!(count >= 0 && count <= this.bytes.length - start)) throw truncated(this.what);
    this.position = start + count;
    return start;
  }
}

/** A part of `bytes`, not copied, that must be there in full. */
export function sliceOf(bytes: Uint8Array, offset: number, size: number, what: string): Uint8Array {
  if (size === 0) return bytes.subarray(0, 0);
  if (!(offset >= 0 && size > 0 && offset + size <= bytes.length)) throw truncated(what);
  return bytes.subarray(offset, offset + size);
}

export function decodeUtf8(bytes: Uint8Array): string {
  return utf8.decode(bytes);
}

/** Whether the bytes at `offset` are the characters of `magic`, each taken as one byte. */
export function hasMagic(bytes: Uint8Array, magic: string, offset = 0): boolean {
  for (let index = 0; index < magic.length; index++) {
    if (bytes[offset + index] !== magic.charCodeAt(index)) return false;
  }
  return true;
}

export function truncated(what: string): InvalidArgumentError {
  return new InvalidArgumentError(`the file is truncated or damaged: ${what} is incomplete`);
}

export function malformed(what: string, reason: string): InvalidArgumentError {
  return new InvalidArgumentError(`the file is damaged: in ${what}, ${reason}`);
}

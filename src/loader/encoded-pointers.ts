/** The pointers of unwind and exception tables, whose form a `DW_EH_PE_` byte gives. */
import { type ByteReader, malformed } from "../support/byte-reader.js";
import type { Address } from "../support/integers.js";

export const ABSOLUTE_POINTER = 0;
export const OMITTED = 0xff;
const APPLICATION_MASK = 0x70;
const PC_RELATIVE = 0x10;

/** Zero is the null pointer in every form. */
export function readPointer(reader: ByteReader, encoding: number, readerStart: Address): bigint {
  const place = readerStart + BigInt(reader.position);
  const value = readValue(reader, encoding);
  return value !== 0n && (encoding & APPLICATION_MASK) === PC_RELATIVE ? place + value : value;
}

export function readValue(reader: ByteReader, encoding: number): bigint {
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
      throw malformed(reader.what, "a pointer has an unknown encoding");
  }
}

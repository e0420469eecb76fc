/** Zero-terminated names that are found by their offset. */
import { decodeUtf8, malformed } from "../support/byte-reader.js";

const BASE_ALLOWANCE = 32 << 20;
const ALLOWANCE_PER_BYTE = 8;

export class StringTable {
  /** Names may overlap, so without a bound a small file could spell gigabytes of them. */
  private allowance: number;

  constructor(private readonly bytes: Uint8Array) {
    this.allowance = BASE_ALLOWANCE + bytes.length * ALLOWANCE_PER_BYTE;
  }

  /** Empty if the offset lies outside the table. */
  at(offset: number): string {
    if (!(offset >= 0 && offset < this.bytes.length) || this.bytes[offset] === 0) return "";
    const terminator = this.bytes.indexOf(0, offset);
    const end = terminator < 0 ? this.bytes.length : terminator;
    this.allowance -= end - offset;
    if (this.allowance < 0) throw malformed("a string table", "the names are far longer than the table");
    return decodeUtf8(this.bytes.subarray(offset, end));
  }
}

/** Reads instruction words from an image as plain numbers, without a search for each one. */
import type { Image } from "../loader/image.js";
import type { Address } from "../support/integers.js";

/** What a read gives where the file has no such bytes. */
export const NO_CODE = -1;

export class CodeReader {
  private start = 0n;
  private view: DataView = new DataView(new ArrayBuffer(0));
  private offset = 0;

  constructor(
    private readonly image: Image,
    private readonly bigEndian: boolean,
  ) {}

  /** Makes later reads relative to `address`. They stay within its segment. */
  seek(address: Address): void {
    this.offset = Number(address - this.start);
    if (this.offset >= 0 && this.offset < this.view.byteLength) return;
    const segment = this.image.segmentAt(address);
    const bytes = segment?.bytes.subarray(0, segment.size) ?? new Uint8Array(0);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.start = segment?.start ?? address;
    this.offset = Number(address - this.start);
  }

  halfword(distance: number): number {
    return this.holds(distance, 2) ? this.view.getUint16(this.offset + distance, !this.bigEndian) : NO_CODE;
  }

  word(distance: number): number {
    return this.holds(distance, 4) ? this.view.getUint32(this.offset + distance, !this.bigEndian) : NO_CODE;
  }

  private holds(distance: number, size: number): boolean {
    return this.offset + distance >= 0 && this.offset + distance + size <= this.view.byteLength;
  }
}

/** The global offset table that a linker would make for the objects. It lies last, so it can grow. */
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";

export interface TableWord {
  readonly value: bigint;
  readonly isAddress?: boolean;
}

export class OffsetTable {
  private readonly words: TableWord[] = [];
  private readonly entries = new Map<string, Address>();

  constructor(
    private readonly builder: ImageBuilder,
    readonly start: Address,
  ) {}

  /** The slot that holds an address. */
  slotOf(address: Address): Address {
    return this.entryOf({ value: address, isAddress: true });
  }

  /** The first of the slots in a row that hold these words. */
  entryOf(...words: readonly TableWord[]): Address {
    const key = words.map(({ value, isAddress }) => (isAddress ? `&${value}` : value)).join();
    let address = this.entries.get(key);
    if (address === undefined) {
      address = this.addressOf(this.words.length);
      this.entries.set(key, address);
      this.words.push(...words);
    }
    return address;
  }

  /** Adds the table to the image. */
  finish(): void {
    const { builder, start } = this;
    const { wordSize } = builder.encoding;
    // Code may take the table's address without using any slot.
    const size = Math.max(this.words.length, 1) * wordSize;
    builder.addSegments([{ name: ".got", role: "linkage", start, size, bytes: new Uint8Array(size) }]);
    for (const [index, { value, isAddress }] of this.words.entries()) {
      if (isAddress) builder.writePointer(this.addressOf(index), value);
      else builder.write(this.addressOf(index), wordSize, value);
    }
  }

  private addressOf(index: number): Address {
    return this.start + BigInt(index * this.builder.encoding.wordSize);
  }
}

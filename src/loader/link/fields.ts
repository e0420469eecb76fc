/** The bits of data or of an instruction that a relocation fills. */
import type { Address } from "../../support/integers.js";
import type { ImageBuilder } from "../image-builder.js";

export interface Field {
  /** The bytes around the field that are read and written as one word. */
  readonly size: number;
  /** Set if the word is the value and nothing else. */
  readonly isData?: boolean;
  /** The signed width that a value must fit in, for a field that holds all of a distance. */
  readonly reach?: number;
  decode(word: bigint): bigint;
  encode(word: bigint, value: bigint): bigint;
}

/** `width` bits of the value from `valueBit` up, which lie in the word from `wordBit` up. */
export type Piece = readonly [valueBit: number, width: number, wordBit: number];

function dataField(size: number): Field {
  return { size, isData: true, decode: (word) => BigInt.asIntN(size * 8, word), encode: (_, value) => value };
}

export const DATA8 = dataField(1);
export const DATA16 = dataField(2);
export const DATA32 = dataField(4);
export const DATA64 = dataField(8);

/** Some bits of a value, whose other bits go elsewhere. It decodes as signed. */
export function bitField(size: number, ...pieces: readonly Piece[]): Field {
  const parts = pieces.map(([valueBit, width, wordBit]) => ({
    valueBit: BigInt(valueBit),
    mask: (1n << BigInt(width)) - 1n,
    wordBit: BigInt(wordBit),
  }));
  return {
    size,
    decode(word: bigint): bigint {
      let value = 0n;
      for (const { valueBit, mask, wordBit } of parts) value |= ((word >> wordBit) & mask) << valueBit;
      return BigInt.asIntN(widthOf(pieces), value);
    },
    encode(word: bigint, value: bigint): bigint {
      let result = word;
      for (const { valueBit, mask, wordBit } of parts) {
        result = (result & ~(mask << wordBit)) | (((value >> valueBit) & mask) << wordBit);
      }
      return result;
    },
  };
}

/** A whole signed distance, such as that of a branch. */
export function distanceField(size: number, ...pieces: readonly Piece[]): Field {
  return { ...bitField(size, ...pieces), reach: widthOf(pieces) };
}

/** The upper part of a value whose lower `lowBits` are added as a signed number. */
export function roundedField(field: Field, lowBits: number): Field {
  const half = 1n << BigInt(lowBits - 1);
  return { ...field, encode: (word, value) => field.encode(word, value + half) };
}

/** A field of a little-endian instruction in a big-endian file. */
export function swappedField(field: Field): Field {
  const swap = (word: bigint): bigint => {
    let swapped = 0n;
    for (let bit = 0n; bit < field.size * 8; bit += 8n) swapped = (swapped << 8n) | ((word >> bit) & 0xffn);
    return swapped;
  };
  return {
    ...field,
    decode: (word) => field.decode(swap(word)),
    encode: (word, value) => swap(field.encode(swap(word), value)),
  };
}

function widthOf(pieces: readonly Piece[]): number {
  return Math.max(...pieces.map(([valueBit, width]) => valueBit + width));
}

export function readField(builder: ImageBuilder, place: Address, field: Field): bigint {
  return field.decode(builder.memory.read(place, field.size) ?? 0n);
}

export function writeField(builder: ImageBuilder, place: Address, field: Field, value: bigint): void {
  if (field.reach !== undefined) {
    const distance = BigInt.asIntN(builder.encoding.wordSize * 8, value);
    if (BigInt.asIntN(field.reach, distance) !== distance) builder.warn("some relocations are out of reach");
  }
  const word = field.isData ? 0n : (builder.memory.read(place, field.size) ?? 0n);
  builder.write(place, field.size, field.encode(word, value));
}

/** Fills a field with an absolute address, or with a part of one. */
export function writeAddress(builder: ImageBuilder, place: Address, field: Field, value: Address): void {
  writeField(builder, place, field, value);
  builder.noteAbsoluteAddress(place, field.isData ? field.size : 0);
}

/**
 * The steps of an AES round, as FIPS 197 names them, each with a portable definition.
 * A state is two 64-bit words of two columns each, the low word first.
 */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { type Definition, type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { byteOf, fromBytes, invert, MULTIPLY_DEFINITION, multiply } from "./galois-field.js";

export type Direction = "encrypt" | "decrypt";

interface Steps {
  /** ShiftRows and SubBytes, for the low and for the high word of the result. */
  readonly substitute: readonly Intrinsic[];
  readonly mixColumns: Intrinsic;
}

interface SubstitutionBox extends Definition {
  readonly entries: readonly number[];
}

function substituteByte(byte: number): number {
  const x = invert(byte);
  const spread = x ^ (x << 1) ^ (x << 2) ^ (x << 3) ^ (x << 4);
  return (spread ^ (spread >> 8) ^ 0x63) & 0xff;
}

function substitutionBox(name: string, entries: readonly number[]): SubstitutionBox {
  const texts = entries.map((entry) => `0x${entry.toString(16).padStart(2, "0")},`);
  const rows = Array.from({ length: 16 }, (_, row) => `  ${texts.slice(16 * row, 16 * row + 16).join(" ")}`);
  return { name, entries, definition: `static const uint8_t ${name}[256] = {\n${rows.join("\n")}\n};` };
}

/** Byte `i` of the result comes from byte `i * stride % 16` of the state. */
function substitution(stem: string, box: SubstitutionBox, stride: number): Intrinsic[] {
  return ["low", "high"].map((half, word) =>
    intrinsic({
      name: `${stem}_${half}`,
      operands: ["unsigned", "unsigned"],
      result: "unsigned",
      isPure: true,
      requires: [box],
      definition: `static uint64_t ${stem}_${half}(uint64_t low, uint64_t high) {
  uint64_t result = 0;
  for (int i = ${8 * word + 7}; i >= ${8 * word}; i--) {
    int from = i * ${stride} % 16;
    result = result << 8 | ${box.name}[(from < 8 ? low : high) >> from % 8 * 8 & 0xff];
  }
  return result;
}`,
      execute: ([low, high]) =>
        fromBytes(8, (index) => box.entries[byteOf(low | (high << 64n), ((8 * word + index) * stride) % 16)]),
    }),
  );
}

function mixing(name: string, factors: readonly number[]): Intrinsic {
  const mixByte = (columns: bigint, index: number): number =>
    factors.reduce(
      (sum, factor, step) => sum ^ multiply(byteOf(columns, (index & 4) + ((index + step) & 3)), factor),
      0,
    );
  return intrinsic({
    name,
    operands: ["unsigned"],
    result: "unsigned",
    isPure: true,
    requires: [MULTIPLY_DEFINITION],
    definition: `static uint64_t ${name}(uint64_t columns) {
  static const uint64_t factors[] = {${factors.join(", ")}};
  uint64_t result = 0;
  for (int i = 0; i < 4; i++) {
    result ^= gf256_multiply(columns, factors[i] * 0x0101010101010101);
    columns = (columns >> 8 & 0x00ffffff00ffffff) | (columns << 24 & 0xff000000ff000000);
  }
  return result;
}`,
    execute: ([columns]) => fromBytes(8, (index) => mixByte(columns, index)),
  });
}

function wordSubstitution(box: SubstitutionBox): Intrinsic {
  return intrinsic({
    name: "aes_sub_word",
    operands: ["unsigned"],
    result: "unsigned",
    isPure: true,
    requires: [box],
    definition: `static uint32_t aes_sub_word(uint32_t word) {
  uint32_t result = 0;
  for (int shift = 0; shift < 32; shift += 8)
    result |= (uint32_t)${box.name}[word >> shift & 0xff] << shift;
  return result;
}`,
    execute: ([word]) => fromBytes(4, (index) => box.entries[byteOf(word, index)]),
  });
}

type Cipher = Readonly<Record<Direction, Steps>> & { readonly subWord: Intrinsic };

function describeCipher(): Cipher {
  const entries = Array.from({ length: 256 }, (_, byte) => substituteByte(byte));
  const box = substitutionBox("aes_substitution", entries);
  const inverseBox = substitutionBox(
    "aes_inverse_substitution",
    entries.map((_, byte) => entries.indexOf(byte)),
  );
  return {
    encrypt: {
      substitute: substitution("aes_shift_sub", box, 5),
      mixColumns: mixing("aes_mix_columns", [2, 3, 1, 1]),
    },
    decrypt: {
      substitute: substitution("aes_inverse_shift_sub", inverseBox, 13),
      mixColumns: mixing("aes_inverse_mix_columns", [14, 11, 13, 9]),
    },
    subWord: wordSubstitution(box),
  };
}

let described: Cipher | undefined;

/** Few programs need the tables, so they are computed on first use. */
function cipher(): Cipher {
  described ??= describeCipher();
  return described;
}

export function shiftAndSubstitute(b: ValueFactory, direction: Direction, state: readonly Value[]): Value[] {
  return cipher()[direction].substitute.map((half) => b.intrinsic(half, [...state], 8));
}

export function mixColumns(b: ValueFactory, direction: Direction, columns: Value): Value {
  return b.intrinsic(cipher()[direction].mixColumns, [columns], 8);
}

export function substituteWord(b: ValueFactory, word: Value): Value {
  return b.intrinsic(cipher().subWord, [word], 4);
}

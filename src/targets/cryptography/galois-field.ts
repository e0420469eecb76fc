/** Arithmetic in GF(2^8) modulo the polynomial of AES. The intrinsics treat each byte of a 64-bit word alike. */
import { type Definition, intrinsic } from "../../ir/intrinsic.js";

const POLYNOMIAL = 0x11b;

export function multiply(a: number, b: number): number {
  let product = 0;
  for (let term = a, rest = b; rest !== 0; rest >>= 1) {
    if (rest & 1) product ^= term;
    term = (term << 1) ^ (term & 0x80 ? POLYNOMIAL : 0);
  }
  return product;
}

/** `x` to the power of 254, which leaves zero as it is. */
export function invert(x: number): number {
  let inverse = 1;
  for (let bit = 1, square = x; bit < 8; bit++) {
    square = multiply(square, square);
    inverse = multiply(inverse, square);
  }
  return inverse;
}

export function byteOf(word: bigint, index: number): number {
  return Number((word >> BigInt(8 * index)) & 0xffn);
}

export function fromBytes(count: number, byteAt: (index: number) => number): bigint {
  let word = 0n;
  for (let index = 0; index < count; index++) word |= BigInt(byteAt(index)) << BigInt(8 * index);
  return word;
}

export const MULTIPLY_DEFINITION: Definition = {
  name: "gf256_multiply",
  definition: `static uint64_t gf256_multiply(uint64_t a, uint64_t b) {
  const uint64_t ones = 0x0101010101010101;
  uint64_t product = 0;
  for (int bit = 0; bit < 8; bit++) {
    product ^= a & (b >> bit & ones) * 0xff;
    a = (a << 1 & ~ones) ^ (a >> 7 & ones) * 0x1b;
  }
  return product;
}`,
};

export const GALOIS_MULTIPLY = intrinsic({
  ...MULTIPLY_DEFINITION,
  operands: ["unsigned", "unsigned"],
  result: "unsigned",
  isPure: true,
  execute: ([a, b]) => fromBytes(8, (index) => multiply(byteOf(a, index), byteOf(b, index))),
});

export const GALOIS_INVERT = intrinsic({
  name: "gf256_invert",
  operands: ["unsigned"],
  result: "unsigned",
  isPure: true,
  requires: [MULTIPLY_DEFINITION],
  definition: `static uint64_t gf256_invert(uint64_t x) {
  uint64_t inverse = 0x0101010101010101;
  for (int bit = 1; bit < 8; bit++) {
    x = gf256_multiply(x, x);
    inverse = gf256_multiply(inverse, x);
  }
  return inverse;
}`,
  execute: ([x]) => fromBytes(8, (index) => invert(byteOf(x, index))),
});

function parity(byte: number): number {
  return byte === 0 ? 0 : (byte & 1) ^ parity(byte >> 1);
}

/** Operands: eight vectors of bits, and a matrix whose highest byte is the row for bit 0. */
export const BIT_MATRIX_PRODUCT = intrinsic({
  name: "bit_matrix_product",
  operands: ["unsigned", "unsigned"],
  result: "unsigned",
  isPure: true,
  definition: `static uint64_t bit_matrix_product(uint64_t bytes, uint64_t matrix) {
  uint64_t product = 0;
  for (int bit = 0; bit < 64; bit++)
    product |= (uint64_t)__builtin_parity(bytes >> bit / 8 * 8 & matrix >> (56 - bit % 8 * 8) & 0xff) << bit;
  return product;
}`,
  execute: ([bytes, matrix]) =>
    fromBytes(8, (index) => {
      let product = 0;
      for (let bit = 0; bit < 8; bit++)
        product |= parity(byteOf(bytes, index) & byteOf(matrix, 7 - bit)) << bit;
      return product;
    }),
});

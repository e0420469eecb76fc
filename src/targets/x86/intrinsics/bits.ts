/** Bit operations that C lacks, each with a portable definition. */
import { type Intrinsic, intrinsic } from "../../../ir/intrinsic.js";
import { toUnsigned } from "../../../support/integers.js";

const C_TYPES: Readonly<Record<number, string>> = {
  1: "unsigned char",
  2: "unsigned short",
  4: "unsigned int",
  8: "unsigned long long",
};

function pureBinary(name: string, definition: string, execute: (a: bigint, b: bigint) => bigint): Intrinsic {
  return intrinsic({
    name,
    operands: ["unsigned", "unsigned"],
    result: "unsigned",
    isPure: true,
    definition,
    execute: ([a, b]) => execute(a, b),
  });
}

function bySize(
  sizes: readonly number[],
  make: (size: number) => Intrinsic,
): Readonly<Record<number, Intrinsic>> {
  return Object.fromEntries(sizes.map((size) => [size, make(size)]));
}

/** Moves bits between the low end of a word and the places that a mask marks: out to them if it `deposits`. */
function maskedMove(size: number, deposits: boolean): Intrinsic {
  const name = `${deposits ? "deposit" : "extract"}_bits${size * 8}`;
  const type = C_TYPES[size];
  const [from, to] = deposits ? ["bit", "mask & -mask"] : ["mask & -mask", "bit"];
  const definition = `static ${type} ${name}(${type} value, ${type} mask) {
  ${type} result = 0;
  for (${type} bit = 1; mask != 0; bit <<= 1, mask &= mask - 1)
    if (value & ${from})
      result |= ${to};
  return result;
}`;
  return pureBinary(name, definition, (value, mask) => {
    let result = 0n;
    for (let bit = 1n, rest = mask; rest !== 0n; bit <<= 1n, rest &= rest - 1n) {
      const marked = rest & -rest;
      if (value & (deposits ? bit : marked)) result |= deposits ? marked : bit;
    }
    return result;
  });
}

/** Operands: value, mask. */
export const DEPOSIT_BITS = bySize([4, 8], (size) => maskedMove(size, true));
export const EXTRACT_BITS = bySize([4, 8], (size) => maskedMove(size, false));

const CASTAGNOLI = 0x82f63b78n;

/** Operands: four bytes of checksum, data. By the size of the data. */
export const CRC32C = bySize([1, 2, 4, 8], (size) => {
  const name = `update_crc32c_${size * 8}`;
  const definition = `static unsigned int ${name}(unsigned int crc, ${C_TYPES[size]} data) {
  for (int bit = 0; bit < ${size * 8}; bit++)
    crc = (crc >> 1) ^ ((crc ^ (data >> bit)) & 1 ? 0x${CASTAGNOLI.toString(16)} : 0);
  return crc;
}`;
  return pureBinary(name, definition, (start, data) => {
    let crc = start;
    for (let bit = 0n; bit < size * 8; bit++)
      crc = (crc >> 1n) ^ ((crc ^ (data >> bit)) & 1n ? CASTAGNOLI : 0n);
    return crc;
  });
});

function carrylessHalf(isHigh: boolean): Intrinsic {
  const name = `carryless_product_${isHigh ? "high" : "low"}`;
  const definition = `static unsigned long long ${name}(unsigned long long a, unsigned long long b) {
  unsigned long long product = 0;
  for (int bit = ${isHigh ? 1 : 0}; bit < 64; bit++)
    if ((b >> bit) & 1)
      product ^= ${isHigh ? "a >> (64 - bit)" : "a << bit"};
  return product;
}`;
  return pureBinary(name, definition, (a, b) => {
    let product = 0n;
    for (let bit = 0n; bit < 64n; bit++) if ((b >> bit) & 1n) product ^= a << bit;
    return toUnsigned(isHigh ? product >> 64n : product, 8);
  });
}

/** The low and the high half. */
export const CARRYLESS_PRODUCT = [carrylessHalf(false), carrylessHalf(true)];

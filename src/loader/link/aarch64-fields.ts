/** The fields of AArch64 instructions, which ELF, COFF and Mach-O all relocate. */
import type { Address } from "../../support/integers.js";
import { bitField, distanceField, type Field } from "./fields.js";

export const BRANCH26 = distanceField(4, [2, 26, 0]);
/** Of a conditional branch, or of a load from near the instruction. */
export const BRANCH19 = distanceField(4, [2, 19, 5]);
export const BRANCH14 = distanceField(4, [2, 14, 5]);
export const ADR = distanceField(4, [0, 2, 29], [2, 19, 5]);
export const ADRP = distanceField(4, [12, 2, 29], [14, 19, 5]);
/** Bits 12 to 23, for an `add` that shifts them into place. */
export const HIGH12 = bitField(4, [12, 12, 10]);

/** The offset within a page, for an `add` or for an access of `1 << scale` bytes. */
export function pageOffset(scale: number): Field {
  const mask = 0xfffn << 10n;
  const shift = BigInt(scale);
  return {
    size: 4,
    decode: (word) => ((word & mask) >> 10n) << shift,
    encode: (word, value) => (word & ~mask) | (((value & 0xfffn) >> shift) << 10n),
  };
}

/** The same, where the relocation leaves it to the instruction to tell the size of the access. */
export function pageOffsetOf(instruction: bigint): Field {
  const word = Number(instruction);
  if ((word & 0x3b000000) !== 0x39000000) return pageOffset(0);
  const isWholeVector = (word & 0x04800000) === 0x04800000;
  return pageOffset(isWholeVector ? 4 : word >>> 30);
}

export function pageOf(address: Address): Address {
  return address & ~0xfffn;
}

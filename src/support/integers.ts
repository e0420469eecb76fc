/** Fixed-width integers held in `bigint`. Sizes are in bytes; the stored form is unsigned. */

export type Address = bigint;

const MASKS = Array.from({ length: 65 }, (_, size) => (1n << BigInt(size * 8)) - 1n);
const SIGN_BITS = MASKS.map((mask) => (mask + 1n) >> 1n);

export function maskOf(size: number): bigint {
  return MASKS[size] ?? (1n << BigInt(size * 8)) - 1n;
}

export function signBitOf(size: number): bigint {
  return SIGN_BITS[size] ?? 1n << BigInt(size * 8 - 1);
}

export function toUnsigned(value: bigint, size: number): bigint {
  return value >= 0n && value <= maskOf(size) ? value : value & maskOf(size);
}

export function toSigned(value: bigint, size: number): bigint {
  return value >= 0n && value < signBitOf(size) ? value : BigInt.asIntN(size * 8, value);
}

/** The number of bits needed to write a non-negative value. */
export function bitLength(value: bigint): number {
  let length = 0;
  let rest = value;
  for (; rest > 0xffffffffn; rest >>= 32n) length += 32;
  return length + 32 - Math.clz32(Number(rest));
}

export function trailingZeros(value: bigint): number {
  return bitLength(value & -value) - 1;
}

/** The exponent of a power of two, or -1 for any other value. */
export function exactLog2(value: bigint): number {
  return value > 0n && (value & (value - 1n)) === 0n ? bitLength(value) - 1 : -1;
}

export function hex(value: bigint | number): string {
  return value < 0 ? `-0x${(-value).toString(16)}` : `0x${value.toString(16)}`;
}

export function compareBigInts(a: bigint, b: bigint): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

/** Reads `size` bytes as one unsigned integer. Bytes past the end read as zero. */
export function readInteger(bytes: Uint8Array, offset: number, size: number, bigEndian: boolean): bigint {
  let value = 0n;
  for (let index = 0; index < size; index++) {
    value = (value << 8n) | BigInt(bytes[offset + (bigEndian ? index : size - 1 - index)] ?? 0);
  }
  return value;
}

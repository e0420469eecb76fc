/** Seeded random numbers, so that a verdict can be repeated. */

/** Scrambles the low 32 bits of a number. */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
  return (bits ^ (bits >>> 15)) >>> 0;
}

export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = mix(seed);
  }

  /** 32 bits. */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return mix(this.state);
  }

  below(limit: number): number {
    return this.next() % limit;
  }

  /** Both ends included. */
  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  chance(probability: number): boolean {
    return this.next() < probability * 2 ** 32;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Mostly one of the last few. */
  pickLate<T>(items: readonly T[]): T {
    let index = items.length - 1;
    while (index > 0 && this.chance(0.55)) index--;
    return items[index];
  }

  bits(size: number): bigint {
    let value = 0n;
    for (let filled = 0; filled < size; filled += 4) value = (value << 32n) | BigInt(this.next());
    return BigInt.asUintN(size * 8, value);
  }
}

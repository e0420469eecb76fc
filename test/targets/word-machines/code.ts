/** Small images and seeded random operands, for the tests of the processors that use encoding tables. */
import { floatFromNumber } from "../../../src/ir/float.js";
import { Image, type ImageContents, type Segment } from "../../../src/loader/image.js";
import { signBitOf, toUnsigned } from "../../../src/support/integers.js";
import type { Form } from "../../../src/targets/encoding-table.js";
import type { Instruction, Lifter, Target } from "../../../src/targets/target.js";

export function bytesOf(value: bigint | number, size: number, bigEndian: boolean) {
  const bytes = Array.from({ length: size }, (_, index) =>
    Number((BigInt(value) >> BigInt(index * 8)) & 0xffn),
  );
  return bigEndian ? bytes.reverse() : bytes;
}

export function segmentOf(role: Segment["role"], start: bigint, bytes: ArrayLike<number>): Segment {
  return { name: role, role, start, size: bytes.length, bytes: Uint8Array.from(bytes) };
}

export function lifterFor(target: Target, segments: Segment[], contents: Partial<ImageContents> = {}) {
  const { languageId, compilerSpec, bigEndian } = target;
  const image = new Image({
    format: "raw",
    kind: "raw",
    languageId,
    compilerSpec,
    bigEndian,
    pointerSize: target.dataModel.pointerSize,
    isPositionIndependent: false,
    segments,
    ...contents,
  });
  return target.createLifter(image);
}

/** The instructions from `start` up to the first place that is none. */
export function decodeAll(lifter: Lifter, start: bigint) {
  const instructions: Instruction[] = [];
  for (
    let next = lifter.decode(start);
    next !== null;
    next = lifter.decode(next.address + BigInt(next.length))
  ) {
    instructions.push(next);
  }
  return instructions;
}

const EDGE_FLOATS = [
  0,
  0.5,
  1,
  1.5,
  2.5,
  3,
  2 ** 31,
  2 ** 32 - 1,
  2 ** 63,
  1e-40,
  1e-310,
  Infinity,
  Number.NaN,
];

/** Marsaglia's xorshift. */
export class Random {
  constructor(private state: number) {}

  word() {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return this.state >>> 0;
  }

  below(bound: number) {
    return Math.floor((this.word() / 2 ** 32) * bound);
  }

  pick<T>(items: readonly T[]) {
    return items[this.below(items.length)];
  }

  bits(size: number) {
    return toUnsigned((BigInt(this.word()) << 32n) | BigInt(this.word()), size);
  }

  /** Half of them lie at an edge of some width. */
  integer(size: number) {
    if (this.below(2) === 0) return this.bits(size);
    const edge = this.pick([0n, 0n, 32n, 64n, 1n << 7n, 1n << 15n, 1n << 31n, 1n << 32n, 1n << 63n]);
    return toUnsigned(this.pick([edge, -edge]) + this.pick([-1n, 0n, 0n, 1n]), size);
  }

  float(size: number) {
    if (this.below(5) === 0) return this.bits(size);
    const magnitude = this.below(2) ? this.pick(EDGE_FLOATS) : this.word() / 2 ** this.below(34);
    return floatFromNumber(magnitude, size) | this.pick([0n, 0n, signBitOf(size)]);
  }

  /** A word of `form`. Operands are often zero or all ones, and often name the same register. */
  wordOf({ match, fields }: Form<unknown>, isWanted = (_word: number) => true) {
    for (;;) {
      const shared = this.below(32);
      let word = match;
      for (const { bits } of fields) {
        const choices = [0, -1, shared * (bits & -bits), shared * (bits & -bits)];
        word |= bits & (this.below(2) ? this.word() : this.pick(choices));
      }
      if (fields.every(({ accepts }) => accepts?.(word) ?? true) && isWanted(word)) return word;
    }
  }
}

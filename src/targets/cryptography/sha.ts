/** The rounds and message schedules of SHA-1, SHA-256 and SHA-512, from the functions that FIPS 180-4 names. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { toUnsigned } from "../../support/integers.js";

/** Builds a call of the function for the size of its words. */
export type WordFunction = (b: ValueFactory, ...words: Value[]) => Value;

function define(
  name: string,
  size: number,
  parameters: readonly string[],
  expression: string,
  compute: (words: readonly bigint[]) => bigint,
): Intrinsic {
  const type = `uint${size * 8}_t`;
  const list = parameters.map((parameter) => `${type} ${parameter}`).join(", ");
  return intrinsic({
    name,
    operands: parameters.map(() => "unsigned"),
    result: "unsigned",
    isPure: true,
    definition: `static inline ${type} ${name}(${list}) {\n  return ${expression};\n}`,
    execute: (words) => toUnsigned(compute(words), size),
  });
}

function bySize(narrow: Intrinsic, wide: Intrinsic): WordFunction {
  return (b, ...words) => b.intrinsic(words[0].size === 4 ? narrow : wide, words, words[0].size);
}

function bitwise(name: string, text: string, compute: (words: readonly bigint[]) => bigint): WordFunction {
  const [narrow, wide] = [4, 8].map((size) =>
    define(`sha_${name}${size * 8}`, size, ["x", "y", "z"], text, compute),
  );
  return bySize(narrow, wide);
}

/** The exclusive or of right rotations, and of a right shift where there is one. */
function sigma(name: string, size: number, rotations: readonly number[], shift?: number): Intrinsic {
  const terms = rotations.map((count) => `(x >> ${count} | x << ${size * 8 - count})`);
  if (shift !== undefined) terms.push(`x >> ${shift}`);
  return define(name, size, ["x"], terms.join(" ^ "), ([x]) => {
    const twice = x | (x << BigInt(size * 8));
    const shifted = shift === undefined ? 0n : x >> BigInt(shift);
    return rotations.reduce((sum, count) => sum ^ (twice >> BigInt(count)), shifted);
  });
}

export const choose = bitwise("choose", "(x & y) ^ (~x & z)", ([x, y, z]) => (x & y) ^ (~x & z));
export const majority = bitwise(
  "majority",
  "(x & y) ^ (x & z) ^ (y & z)",
  ([x, y, z]) => (x & y) ^ (x & z) ^ (y & z),
);
export const parity: WordFunction = (b, x, y, z) => b.xor(b.xor(x, y), z);
export const sum0 = bySize(sigma("sha256_sum0", 4, [2, 13, 22]), sigma("sha512_sum0", 8, [28, 34, 39]));
export const sum1 = bySize(sigma("sha256_sum1", 4, [6, 11, 25]), sigma("sha512_sum1", 8, [14, 18, 41]));
export const sigma0 = bySize(sigma("sha256_sigma0", 4, [7, 18], 3), sigma("sha512_sigma0", 8, [1, 8], 7));
export const sigma1 = bySize(sigma("sha256_sigma1", 4, [17, 19], 10), sigma("sha512_sigma1", 8, [19, 61], 6));

export function total(b: ValueFactory, ...terms: Value[]): Value {
  return terms.reduce((sum, term) => b.add(sum, term));
}

export function rotateLeft(b: ValueFactory, word: Value, count: number): Value {
  return b.binary(Op.INT_ROTATE, word, count);
}

/** One round for each input, which is a word of the message plus its constant. The state is `a` to `e`. */
export function sha1Rounds(
  ir: ValueFactory,
  mix: WordFunction,
  state: readonly Value[],
  inputs: readonly Value[],
): readonly Value[] {
  return inputs.reduce(([a, b, c, d, e], input) => {
    const next = total(ir, rotateLeft(ir, a, 5), mix(ir, b, c, d), e, input);
    return [next, a, rotateLeft(ir, b, 30), c, d];
  }, state);
}

/** The same for SHA-256, whose state is `a` to `h`. */
export function sha256Rounds(
  ir: ValueFactory,
  state: readonly Value[],
  inputs: readonly Value[],
): readonly Value[] {
  return inputs.reduce(([a, b, c, d, e, f, g, h], input) => {
    const shared = total(ir, h, sum1(ir, e), choose(ir, e, f, g), input);
    return [total(ir, shared, sum0(ir, a), majority(ir, a, b, c)), a, b, c, ir.add(d, shared), e, f, g];
  }, state);
}

/** The first two terms of the next words of SHA-2's schedule. `following` comes after the last of `words`. */
export function startSchedule(b: ValueFactory, words: readonly Value[], following: Value): Value[] {
  return words.map((word, index) => b.add(word, sigma0(b, words[index + 1] ?? following)));
}

/** Adds the last term, which each word takes from the one two before it. `latest` are the two before the first. */
export function finishSchedule(b: ValueFactory, sums: readonly Value[], latest: readonly Value[]): Value[] {
  const words = [...latest];
  for (const [index, sum] of sums.entries()) words.push(b.add(sum, sigma1(b, words[index])));
  return words.slice(latest.length);
}

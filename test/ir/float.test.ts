/** Exact floating point, against JavaScript's numbers and against the compiler's other formats. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { evaluate } from "../../src/ir/evaluate.js";
import { decodeFloat, floatFromNumber, floatToNumber, fusedMultiplyAdd } from "../../src/ir/float.js";
import { givesBoolean, OP_NAMES, Op } from "../../src/ir/ops.js";
import { describeWith, GCC } from "../support/toolchain.js";

function apply(op: Op, from: number, to: number, ...operands: bigint[]): bigint | null {
  return evaluate({ op, size: givesBoolean(op) ? 1 : to, offset: 0, args: [{ size: from }] }, operands);
}

const halfAway = (a: number) => (a < 0 || Object.is(a, -0) ? -Math.round(-a) : Math.round(a));
const halfEven = (a: number) => (Math.abs(a % 1) === 0.5 ? 2 * halfAway(a / 2) : halfAway(a));

const ON_NUMBERS: [Op, (a: number, b: number) => number | boolean][] = [
  [Op.FLOAT_ADD, (a, b) => a + b],
  [Op.FLOAT_SUB, (a, b) => a - b],
  [Op.FLOAT_MULT, (a, b) => a * b],
  [Op.FLOAT_DIV, (a, b) => a / b],
  [Op.FLOAT_SQRT, Math.sqrt],
  [Op.FLOAT_CEIL, Math.ceil],
  [Op.FLOAT_FLOOR, Math.floor],
  [Op.FLOAT_ROUND, halfAway],
  [Op.FLOAT_ROUND_EVEN, halfEven],
  [Op.FLOAT_ROUND_ZERO, Math.trunc],
  [Op.FLOAT_EQUAL, (a, b) => a === b],
  [Op.FLOAT_NOTEQUAL, (a, b) => a !== b],
  [Op.FLOAT_LESS, (a, b) => a < b],
  [Op.FLOAT_LESSEQUAL, (a, b) => a <= b],
  [Op.FLOAT_NAN, Number.isNaN],
];

function bitsOf(value: number, size: number): bigint {
  if (Number.isNaN(value)) return size === 4 ? 0x7fc00000n : 0x7ff8n << 48n;
  if (size === 4) return BigInt(new Uint32Array(Float32Array.of(value).buffer)[0]);
  return new BigUint64Array(Float64Array.of(value).buffer)[0];
}

describe("floats of 4 and 8 bytes", () => {
  const quarters = fc.integer({ min: -20, max: 20 }).map((n) => n / 4);
  const special = fc.constantFrom(0, -0, Infinity, -Infinity, Number.NaN);
  const number = fc.oneof(fc.double(), fc.float(), fc.double({ min: 1, max: 1e6 }), quarters, special);

  it.each(ON_NUMBERS.map(([op, model]) => [OP_NAMES[op], op, model] as const))(
    "agree on %s",
    (_, op, model) => {
      const property = fc.property(number, number, fc.constantFrom(4, 8), (x, y, size) => {
        const [a, b] = size === 4 ? [Math.fround(x), Math.fround(y)] : [x, y];
        const result = model(a, b);
        const expected = typeof result === "boolean" ? BigInt(result) : bitsOf(result, size);
        return apply(op, size, size, bitsOf(a, size), bitsOf(b, size)) === expected;
      });
      fc.assert(property, { seed: 1, numRuns: 1500 });
    },
  );

  it("convert to and from numbers", () => {
    const property = fc.property(number, fc.bigInt(0n, (1n << 64n) - 1n), (a, whole) => {
      expect(floatFromNumber(a, 4)).toBe(bitsOf(a, 4));
      expect(floatToNumber(floatFromNumber(a, 10), 10)).toBe(a);
      expect(apply(Op.FLOAT_UINT2FLOAT, 8, 8, whole)).toBe(bitsOf(Number(whole), 8));
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
  });
});

/** Prints `size a b c` and then the result of each operation, for random operands with runs of equal bits. */
const ORACLE = String.raw`
#define _GNU_SOURCE
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
static void show(const void *p, int size) {
  printf(" 0x");
  while (size--) printf("%02x", ((const unsigned char *)p)[size]);
}
#define SHOW(T, size, value) { T r = value; show(&r, size); }
#define CASES(T, size, range, f) for (int i = 0; i < 400; i++) { \
  T v[3]; \
  for (int k = 0; k < 3; k++) { \
    _Float128 m = 0; \
    for (int n = rand() % 16; n >= 0; n--) m = m * 256 + (rand() % 2 ? rand() % 256 : rand() % 2 * 255); \
    int e, wanted = i % 4 ? rand() % 40 - 20 : i % 8 ? rand() % (2 * range) - range : -range + rand() % 130; \
    v[k] = ldexpf128(frexpf128(rand() % 2 ? m : -m, &e), k && i % 8 == 0 ? rand() % 8 : wanted); \
  } \
  T a = v[0], b = v[1], c = v[2]; \
  printf("%d", size); \
  SHOW(T, size, a) SHOW(T, size, b) SHOW(T, size, c) \
  SHOW(T, size, a + b) SHOW(T, size, a - b) SHOW(T, size, a * b) SHOW(T, size, a / b) SHOW(T, size, sqrt##f(a)) \
  SHOW(T, size, floor##f(a)) SHOW(T, size, round##f(a)) SHOW(T, size, rint##f(a)) SHOW(T, size, fma##f(a, b, c)) \
  SHOW(float, 4, a) SHOW(double, 8, a) SHOW(char, 1, a < b) \
  puts(""); \
}
int main(void) {
  CASES(long double, 10, 16450, l)
  CASES(_Float128, 16, 16500, f128)
  CASES(_Float16, 2, 26, f128)
}`;

describeWith([GCC], "floats of 2, 10 and 16 bytes", () => {
  it.runIf(process.arch === "x64")("agree with GCC's", () => {
    const folder = mkdtempSync(join(tmpdir(), "defib-float-"));
    const program = join(folder, "oracle");
    execFileSync("gcc", ["-x", "c", "-", "-o", program, "-lm"], { input: ORACLE });
    const lines = execFileSync(program, { encoding: "utf8" }).trim().split("\n");
    rmSync(folder, { recursive: true });

    expect(lines).toHaveLength(1200);
    for (const line of lines) {
      const [width, a, b, c, ...theirs] = line.split(" ").map(BigInt);
      const size = Number(width);
      const binary = [Op.FLOAT_ADD, Op.FLOAT_SUB, Op.FLOAT_MULT, Op.FLOAT_DIV];
      const unary = [Op.FLOAT_SQRT, Op.FLOAT_FLOOR, Op.FLOAT_ROUND, Op.FLOAT_ROUND_EVEN];
      const ours = [
        ...[...binary, ...unary].map((op) => apply(op, size, size, a, b)),
        fusedMultiplyAdd(a, b, c, size),
        ...[4, 8].map((to) => apply(Op.FLOAT_FLOAT2FLOAT, size, to, a)),
        apply(Op.FLOAT_LESS, size, 1, a, b),
      ];
      // The sign of a NaN is the processor's own.
      const plain = (bits: bigint | null, index: number) =>
        index < 9 && bits !== null && decodeFloat(bits, size).kind === "nan" ? "nan" : bits;
      expect(ours.map(plain), line).toEqual(theirs.map(plain));
    }
  });
});

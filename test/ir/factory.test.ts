import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ValueFactory } from "../../src/ir/factory.js";
import type { Value } from "../../src/ir/function.js";
import { interpret, SparseMemory } from "../../src/ir/interpreter.js";
import { Op } from "../../src/ir/ops.js";
import { parseFunction } from "../../src/ir/text.js";
import { verifyFunction } from "../../src/ir/verifier.js";

const STACK = 0xfffffffffffffff0n;

function start() {
  const fn = parseFunction("function(a:8, b:4) { RETURN }");
  const [a, b, exit] = fn.values();
  return { fn, a, b, exit, build: new ValueFactory(fn).before(exit) };
}

/** A value, and the number that it must have. */
type Known = readonly [Value, bigint];
type Step = (build: ValueFactory, x: Known, y: Known, m: number, n: number) => Known;

const wrap = (value: bigint, size: number) => BigInt.asUintN(size * 8, value);
const bits = (size: number) => BigInt(size * 8);

function arithmetic(
  name: "add" | "sub" | "mul" | "and" | "or" | "xor",
  model: (p: bigint, q: bigint) => bigint,
): Step {
  return (build, [x, p], [y, q], m, n) => {
    if (m % 3 === 0) return [build[name](x, n - 2), model(p, BigInt(n - 2))];
    return [build[name](x, build.resize(y, x.size)), model(p, q)];
  };
}

const STEPS: Step[] = [
  arithmetic("add", (p, q) => p + q),
  arithmetic("sub", (p, q) => p - q),
  arithmetic("mul", (p, q) => p * q),
  arithmetic("and", (p, q) => p & q),
  arithmetic("or", (p, q) => p | q),
  arithmetic("xor", (p, q) => p ^ q),
  (build, [x, p], _, m) => [build.shiftLeft(x, m), p << BigInt(m)],
  (build, [x, p], _, m) => [build.shiftRightSigned(x, m), BigInt.asIntN(x.size * 8, p) >> BigInt(m)],
  (build, [x, p], _, m) => [build.zeroExtend(x, x.size + m), p],
  (build, [x, p], _, m) => [build.signExtend(x, x.size + m), BigInt.asIntN(x.size * 8, p)],
  (build, [x, p], [y, q]) => [build.concat([x, y]), p | (q << bits(x.size))],
  (build, [x, p], _, m, n) => {
    const offset = m % x.size;
    return [build.extract(x, offset, 1 + (n % (x.size - offset))), p >> bits(offset)];
  },
  (build, [x, p], [y, q], m, n) => {
    const offset = m % x.size;
    const size = 1 + (n % (x.size - offset));
    const changed = wrap((p >> bits(offset)) ^ q, size) << bits(offset);
    return [build.insert(x, offset, build.resize(y, size)), p ^ changed];
  },
  (build, [x, p], [y, q], m) => {
    const condition = build.boolNot(build.boolNot(build.less(y, m)));
    return [build.select(condition, x, build.not(x)), q < m ? p : ~p];
  },
];

describe("the factory", () => {
  it("builds valid values with the right numbers, whatever it folds", () => {
    const word = fc.bigInt(0n, (1n << 64n) - 1n);
    const step = fc.tuple(fc.nat(STEPS.length - 1), fc.nat(5), fc.nat(20), fc.nat(8), fc.nat(8));
    const property = fc.property(
      word,
      word,
      word,
      fc.array(step, { minLength: 6, maxLength: 12 }),
      (p, q, r, steps) => {
        const { fn, a, b, exit, build } = start();
        const known: Known[] = [
          [build.frameAddress(-8), STACK - 8n],
          [build.address(r), r],
          [build.constant(r, 2), wrap(r, 2)],
          [b, wrap(q, 4)],
          [a, p],
        ];
        const recent = (age: number) => known[known.length - 1 - (age % known.length)];
        for (const [kind, x, y, m, n] of steps) {
          const [value, number] = STEPS[kind](build, recent(x), recent(y), m, n);
          known.push([value, wrap(number, value.size)]);
        }
        exit.setArgs(known.map(([value]) => value));
        verifyFunction(fn);
        const outcome = interpret(fn, {
          memory: new SparseMemory(false),
          stackPointer: STACK,
          input: (location) => (location === a.detail ? p : q),
        });
        expect(outcome).toEqual({ kind: "returned", values: known.map(([, number]) => number) });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });

  it("makes no operation for what is known", () => {
    const { fn, a, b, build } = start();
    expect(build.mul(build.constant(200, 1), 2)).toBe(build.constant(144, 1));
    expect(build.sub(build.frameAddress(8), 24)).toBe(build.frameAddress(-16));
    expect(build.add(build.constant(4, 8), build.address(0x100n))).toBe(build.address(0x104n));
    expect(build.xor(a, a)).toBe(build.constant(0, 8));
    expect(build.select(build.boolean(false), a, b)).toBe(b);
    expect(build.extract(build.undefined(8), 1, 2)).toBe(build.undefined(2));
    expect(fn.values()).toHaveLength(3);
  });

  it("finds a part again", () => {
    const { a, b, build } = start();
    expect(build.extract(build.insert(a, 2, b), 2, 4)).toBe(b);
    expect(build.extract(build.signExtend(b, 8), 0, 4)).toBe(b);
    expect(build.extract(build.zeroExtend(b, 8), 4, 4)).toBe(build.constant(0, 4));
    expect(build.extract(build.extract(a, 2, 4), 1, 2)).toMatchObject({
      op: Op.SUBPIECE,
      offset: 3,
      args: [a],
    });
  });

  it("keeps a division by zero", () => {
    const { build } = start();
    expect(build.binary(Op.INT_DIV, build.constant(1, 4), 0).op).toBe(Op.INT_DIV);
  });
});

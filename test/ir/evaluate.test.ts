import { describe, expect, it } from "vitest";
import { evaluate } from "../../src/ir/evaluate.js";
import { OP_NAMES, Op } from "../../src/ir/ops.js";
import { parseFunction } from "../../src/ir/text.js";

const signed = (byte: number) => (byte << 24) >> 24;
const bitsOf = (byte: number) => byte.toString(2).padStart(8, "0");

/** Each operation on bytes, stated in JavaScript's own numbers. */
const ON_BYTES: [Op, (a: number, b: number) => number | boolean | null][] = [
  [Op.INT_ADD, (a, b) => a + b],
  [Op.INT_SUB, (a, b) => a - b],
  [Op.INT_MULT, (a, b) => a * b],
  [Op.INT_DIV, (a, b) => (b === 0 ? null : a / b)],
  [Op.INT_SDIV, (a, b) => (b === 0 ? null : signed(a) / signed(b))],
  [Op.INT_REM, (a, b) => (b === 0 ? null : a % b)],
  [Op.INT_SREM, (a, b) => (b === 0 ? null : signed(a) % signed(b))],
  [Op.INT_AND, (a, b) => a & b],
  [Op.INT_OR, (a, b) => a | b],
  [Op.INT_XOR, (a, b) => a ^ b],
  [Op.INT_LEFT, (a, b) => a << Math.min(b, 8)],
  [Op.INT_RIGHT, (a, b) => a >> Math.min(b, 8)],
  [Op.INT_SRIGHT, (a, b) => signed(a) >> Math.min(b, 8)],
  [
    Op.INT_ROTATE,
    (a, b) =>
      Number.parseInt(
        bitsOf(a)
          .repeat(2)
          .slice(b % 8, (b % 8) + 8),
        2,
      ),
  ],
  [Op.INT_EQUAL, (a, b) => a === b],
  [Op.INT_NOTEQUAL, (a, b) => a !== b],
  [Op.INT_LESS, (a, b) => a < b],
  [Op.INT_LESSEQUAL, (a, b) => a <= b],
  [Op.INT_SLESS, (a, b) => signed(a) < signed(b)],
  [Op.INT_SLESSEQUAL, (a, b) => signed(a) <= signed(b)],
  [Op.INT_CARRY, (a, b) => a + b > 255],
  [Op.INT_SCARRY, (a, b) => signed(a + b) !== signed(a) + signed(b)],
  [Op.INT_SBORROW, (a, b) => signed(a - b) !== signed(a) - signed(b)],
  [Op.INT_NEGATE, (a) => ~a],
  [Op.INT_2COMP, (a) => -a],
  [Op.POPCOUNT, (a) => bitsOf(a).split("1").length - 1],
  [Op.LZCOUNT, (a) => `${bitsOf(a)}1`.indexOf("1")],
  [Op.TZCOUNT, (a) => 8 - `1${bitsOf(a)}`.lastIndexOf("1")],
];

describe("evaluate", () => {
  it.each(ON_BYTES.map(([op, model]) => [OP_NAMES[op], op, model] as const))(
    "gives %s of all bytes",
    (_, op, model) => {
      const shape = { op, size: 1, offset: 0, args: [{ size: 1 }, { size: 1 }] };
      const wrong: number[][] = [];
      for (let a = 0; a < 256; a++) {
        for (let b = 0; b < (model.length === 1 ? 1 : 256); b++) {
          const expected = model(a, b);
          const wanted = expected === null ? null : BigInt(Number(expected) & 0xff);
          if (evaluate(shape, [BigInt(a), BigInt(b)]) !== wanted) wrong.push([a, b]);
        }
      }
      expect(wrong).toEqual([]);
    },
  );

  it.each([
    ["INT_MULT(-1:16, -1)", 1n],
    ["INT_SDIV(0x8000000000000000:8, -1)", 1n << 63n],
    ["INT_LEFT(1:8, -1)", 0n],
    ["INT_RIGHT(-1:8, -1)", 0n],
    ["INT_SRIGHT(-2:8, -1)", (1n << 64n) - 1n],
    ["INT_ROTATE(0x80000001:4, 33:1)", 3n],
    ["INT_ZEXT:4(0x80:1)", 0x80n],
    ["INT_SEXT:3(0x80:1)", 0xffff80n],
    ["SUBPIECE:2[1](0x11223344:4)", 0x2233n],
    ["PIECE(0x11:1, 0x2233:2, 0x44:1)", 0x44223311n],
    ["BYTE_SWAP(0x112233:4)", 0x33221100n],
    ["LZCOUNT(0x100000000:16)", 95n],
    ["TZCOUNT(0x10000000000000000:16)", 64n],
    ["SELECT(0, 1:4, 2)", 2n],
    ["SELECT(1, 1:4, 2)", 1n],
    ["BOOL_NEGATE(1)", 0n],
    ["BOOL_AND(1, 0)", 0n],
    ["BOOL_OR(1, 0)", 1n],
    ["BOOL_XOR(1, 1)", 0n],
    ["FLOAT_NEG(0x7fc00001:4)", 0xffc00001n],
    ["FLOAT_ABS(0xffc00001:4)", 0x7fc00001n],
    ["FLOAT_INT2FLOAT:4(-1:4)", 0xbf800000n],
    ["FLOAT_UINT2FLOAT:4(-1:4)", 0x4f800000n],
    ["FLOAT_TRUNC:4(0xcf000000:4)", 0x80000000n],
    ["FLOAT_TRUNC:4(0x4f000000:4)", null],
    ["FLOAT_TRUNC:4(0x7fc00000:4)", null],
    ["FLOAT_TRUNC_UNSIGNED:4(0x4f000000:4)", 0x80000000n],
    ["FLOAT_TRUNC_UNSIGNED:4(0xbf000000:4)", 0n],
    ["FLOAT_TRUNC_UNSIGNED:4(0xbf800000:4)", null],
  ])("gives %s", (expression, expected) => {
    const [value] = parseFunction(`function() { ${expression} }`).values();
    expect(
      evaluate(
        value,
        value.args.map(({ literal }) => literal),
      ),
    ).toBe(expected);
  });
});

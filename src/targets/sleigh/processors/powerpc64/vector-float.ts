/** The floating-point instructions of VSX, on scalars and on vectors. */
import type { Value } from "../../../../ir/function.js";
import { FUSED_MULTIPLY_ADD } from "../../../../ir/intrinsic.js";
import type { MachineBuilder } from "../../../../ir/machine-builder.js";
import { Op } from "../../../../ir/ops.js";
import { signBitOf } from "../../../../support/integers.js";
import { bitsOf, type Row } from "../../../encoding-table.js";
import {
  comparison,
  eachLane,
  type LaneOperation,
  type Operands,
  type Role,
  type Semantics,
} from "./operands.js";

type Unary = (b: MachineBuilder, x: Value) => Value;

/** The first letters and the last of a mnemonic, and what they add to its code. */
interface Format {
  readonly prefix: "xs" | "xv";
  readonly suffix: "sp" | "dp";
  readonly code: number;
}

const FORMATS: readonly Format[] = [
  { prefix: "xs", suffix: "sp", code: 0 },
  { prefix: "xs", suffix: "dp", code: 32 },
  { prefix: "xv", suffix: "sp", code: 64 },
  { prefix: "xv", suffix: "dp", code: 96 },
];
const OPERATORS = [
  ["add", Op.FLOAT_ADD],
  ["sub", Op.FLOAT_SUB],
  ["mul", Op.FLOAT_MULT],
  ["div", Op.FLOAT_DIV],
] as const;

function ofTwo(name: string, code: number, semantics: Semantics): Row<Semantics> {
  return [`${name} {xt},{xa},{xb}`, 0xf0000000 | (code << 3), semantics];
}

function ofOne(name: string, code: number, semantics: Semantics): Row<Semantics> {
  return [`${name} {xt},{xb}`, 0xf0000000 | (code << 2), semantics];
}

const unary =
  (op: Op): Unary =>
  (b, x) =>
    b.unary(op, x);
const convert =
  (op: Op, size: number): Unary =>
  (b, x) =>
    b.convert(op, x, size);
const toSingle = convert(Op.FLOAT_FLOAT2FLOAT, 4);
const toDouble = convert(Op.FLOAT_FLOAT2FLOAT, 8);
const negatedMagnitude: Unary = (b, x) => b.unary(Op.FLOAT_NEG, b.unary(Op.FLOAT_ABS, x));
const copySign: LaneOperation = (b, sign, magnitude) =>
  b.or(b.and(sign, signBitOf(sign.size)), b.and(magnitude, signBitOf(sign.size) - 1n));

/** A scalar single is held as a double. */
function inFormat(
  { prefix, suffix }: Format,
  sources: readonly Role[],
  operate: (b: MachineBuilder, operands: Value[]) => Value,
): Semantics {
  const size = suffix === "sp" ? 4 : 8;
  return (b, o) => {
    if (prefix === "xs") {
      const operands = sources.map((role) => b.convert(Op.FLOAT_FLOAT2FLOAT, o.scalar(role), size));
      o.setScalar(toDouble(b, operate(b, operands)));
      return;
    }
    const vectors = sources.map((role) => o.lanes(role, size));
    o.setLanes(
      vectors[0].map((_, lane) =>
        operate(
          b,
          vectors.map((vector) => vector[lane]),
        ),
      ),
    );
  };
}

/** The target is also the addend, in the `a` forms, or a factor, in the `m` forms. */
function fusedRows(format: Format): Row<Semantics>[] {
  return Array.from({ length: 8 }, (_, variant) => {
    const [multipliesTarget, subtracts, negates] = [1, 2, 4].map((bit) => (variant & bit) !== 0);
    const name = `${negates ? "n" : ""}m${subtracts ? "sub" : "add"}${multipliesTarget ? "m" : "a"}`;
    const semantics = inFormat(
      format,
      multipliesTarget ? ["a", "t", "b"] : ["a", "b", "t"],
      (b, [x, y, z]) => {
        const addend = subtracts ? b.unary(Op.FLOAT_NEG, z) : z;
        const result = b.intrinsic(FUSED_MULTIPLY_ADD[x.size], [x, y, addend], x.size);
        return negates ? b.unary(Op.FLOAT_NEG, result) : result;
      },
    );
    const code = format.code + 1 + 8 * (variant & 3) + (negates ? 128 : 0);
    return ofTwo(format.prefix + name + format.suffix, code, semantics);
  });
}

function formatRows(format: Format): Row<Semantics>[] {
  const { prefix, suffix, code } = format;
  return [
    ...OPERATORS.map(([name, op], index) =>
      ofTwo(
        prefix + name + suffix,
        code + 8 * index,
        inFormat(format, ["a", "b"], (b, [x, y]) => b.binary(op, x, y)),
      ),
    ),
    ...fusedRows(format),
    ofOne(
      `${prefix}sqrt${suffix}`,
      2 * code + 11,
      inFormat(format, ["b"], (b, [x]) => b.unary(Op.FLOAT_SQRT, x)),
    ),
  ];
}

/** These need no form for a scalar single, as the one for a double serves. */
function exactRows(format: Format): Row<Semantics>[] {
  const { prefix, suffix, code } = format;
  const row = (name: string, step: number, operate: Unary): Row<Semantics> =>
    ofOne(
      prefix + name,
      2 * code + step,
      inFormat(format, ["b"], (b, [x]) => operate(b, x)),
    );
  return [
    row(`abs${suffix}`, 281, unary(Op.FLOAT_ABS)),
    row(`nabs${suffix}`, 297, negatedMagnitude),
    row(`neg${suffix}`, 313, unary(Op.FLOAT_NEG)),
    row(`r${suffix}i`, 9, unary(Op.FLOAT_ROUND)),
    row(`r${suffix}iz`, 25, unary(Op.FLOAT_ROUND_ZERO)),
    row(`r${suffix}ip`, 41, unary(Op.FLOAT_CEIL)),
    row(`r${suffix}im`, 57, unary(Op.FLOAT_FLOOR)),
    row(`r${suffix}ic`, 43, unary(Op.FLOAT_ROUND_EVEN)),
    // Compilers copy a scalar by giving it its own sign.
    ofTwo(
      `${prefix}cpsgn${suffix}`,
      code + 144,
      inFormat(format, ["a", "b"], (b, [x, y]) => (x === y ? x : copySign(b, x, y))),
    ),
  ];
}

function comparisonRows({ suffix, code }: Format): Row<Semantics>[] {
  const tests = [
    ["eq", Op.FLOAT_EQUAL],
    ["gt", Op.FLOAT_LESS],
    ["ge", Op.FLOAT_LESSEQUAL],
  ] as const;
  return tests.map(([name, op], index) =>
    ofTwo(
      `xvcmp${name}${suffix}{record}`,
      code + 3 + 8 * index,
      comparison(suffix === "sp" ? 4 : 8, (b, x, y) => b.binary(op, y, x)),
    ),
  );
}

const compareScalars: Semantics = (b, o) => {
  const [x, y] = [o.scalar("a"), o.scalar("b")];
  o.setCondition(bitsOf(o.word, 23, 3), [
    b.binary(Op.FLOAT_LESS, x, y),
    b.binary(Op.FLOAT_LESS, y, x),
    b.binary(Op.FLOAT_EQUAL, x, y),
    b.boolOr(b.unary(Op.FLOAT_NAN, x), b.unary(Op.FLOAT_NAN, y)),
  ]);
};

/** A result of four bytes goes to both halves of its lane. */
function filling(b: MachineBuilder, x: Value, steps: readonly Unary[]): Value {
  const result = steps.reduce((value, step) => step(b, value), x);
  return result.size === 4 ? b.concat([result, result]) : result;
}

function scalarConversion(...steps: Unary[]): Semantics {
  return (b: MachineBuilder, o: Operands) => o.setScalar(filling(b, o.scalar("b"), steps));
}

function wideConversion(...steps: Unary[]): Semantics {
  return eachLane(8, (b, x) => filling(b, x, steps));
}

const firstWord: Unary = (b, x) => b.extract(x, 4, 4);

function conversionRows(): Row<Semantics>[] {
  const signs = [
    ["u", 0, Op.FLOAT_TRUNC_UNSIGNED, Op.FLOAT_UINT2FLOAT],
    ["s", 16, Op.FLOAT_TRUNC, Op.FLOAT_INT2FLOAT],
  ] as const;
  return [
    ofOne("xscvdpsp", 265, scalarConversion(toSingle)),
    ofOne("xscvdpspn", 267, scalarConversion(toSingle)),
    ofOne("xscvspdp", 329, scalarConversion(firstWord, toDouble)),
    ofOne("xscvspdpn", 331, scalarConversion(firstWord, toDouble)),
    ofOne("xsrsp", 281, scalarConversion(toSingle, toDouble)),
    ofOne("xvcvdpsp", 393, wideConversion(toSingle)),
    ofOne("xvcvspdp", 457, wideConversion(firstWord, toDouble)),
    ...signs.flatMap(([s, step, truncation, floating]) => [
      ofOne(`xscvdp${s}xws`, 72 + step, scalarConversion(convert(truncation, 4))),
      ofOne(`xscvdp${s}xds`, 328 + step, scalarConversion(convert(truncation, 8))),
      ofOne(`xscv${s}xddp`, 360 + step, scalarConversion(convert(floating, 8))),
      ofOne(`xscv${s}xdsp`, 296 + step, scalarConversion(convert(floating, 4), toDouble)),
      ofOne(`xvcvsp${s}xws`, 136 + step, eachLane(4, convert(truncation, 4))),
      ofOne(`xvcv${s}xwsp`, 168 + step, eachLane(4, convert(floating, 4))),
      ofOne(`xvcvdp${s}xws`, 200 + step, wideConversion(convert(truncation, 4))),
      ofOne(`xvcv${s}xwdp`, 232 + step, wideConversion(firstWord, convert(floating, 8))),
      ofOne(`xvcvdp${s}xds`, 456 + step, wideConversion(convert(truncation, 8))),
      ofOne(`xvcv${s}xddp`, 488 + step, wideConversion(convert(floating, 8))),
    ]),
  ];
}

/** The same conversions on float registers, several of which the files get wrong. */
function floatRegisterRows(): Row<Semantics>[] {
  const row = (name: string, opcode: number, code: number, ...steps: Unary[]): Row<Semantics> => [
    `${name} {ft},{fb}`,
    (opcode << 26) | (code << 1),
    scalarConversion(...steps),
  ];
  return [
    row("fcfidu", 63, 974, convert(Op.FLOAT_UINT2FLOAT, 8)),
    row("fcfids", 59, 846, convert(Op.FLOAT_INT2FLOAT, 4), toDouble),
    row("fcfidus", 59, 974, convert(Op.FLOAT_UINT2FLOAT, 4), toDouble),
    row("fctiwuz", 63, 143, convert(Op.FLOAT_TRUNC_UNSIGNED, 4)),
    row("fctiduz", 63, 943, convert(Op.FLOAT_TRUNC_UNSIGNED, 8)),
    row("frin", 63, 392, unary(Op.FLOAT_ROUND)),
    row("friz", 63, 424, unary(Op.FLOAT_ROUND_ZERO)),
    row("frip", 63, 456, unary(Op.FLOAT_CEIL)),
    row("frim", 63, 488, unary(Op.FLOAT_FLOOR)),
  ];
}

export function vectorFloatRows(): Row<Semantics>[] {
  return [
    ...FORMATS.flatMap(formatRows),
    ...FORMATS.slice(1).flatMap(exactRows),
    ...FORMATS.slice(2).flatMap(comparisonRows),
    ["xscmpudp {cr},{xa},{xb}", 0xf0000118, compareScalars],
    ["xscmpodp {cr},{xa},{xb}", 0xf0000158, compareScalars],
    ...conversionRows(),
    ...floatRegisterRows(),
  ];
}

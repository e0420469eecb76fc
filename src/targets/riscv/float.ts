/** The F and D extensions. A rounding mode matters only in conversions to integers. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { FUSED_MULTIPLY_ADD } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { signBitOf } from "../../support/integers.js";
import type { Row } from "../encoding-table.js";
import { funct3Of, rs3Of } from "./fields.js";
import { FLOAT_CLASS, FLOAT_MAXIMUM, FLOAT_MINIMUM } from "./intrinsics.js";
import type { Semantics } from "./operands.js";

/** By rounding mode. The dynamic mode is taken to be the default one. */
const ROUNDINGS: Readonly<Record<number, Op | undefined>> = {
  0: Op.FLOAT_ROUND_EVEN,
  2: Op.FLOAT_FLOOR,
  3: Op.FLOAT_CEIL,
  4: Op.FLOAT_ROUND,
  7: Op.FLOAT_ROUND_EVEN,
};

type Binary = (b: ValueFactory, x: Value, y: Value) => Value;

function negatedIf(b: ValueFactory, isNegated: boolean, x: Value): Value {
  return isNegated ? b.unary(Op.FLOAT_NEG, x) : x;
}

function withSignOf(b: ValueFactory, magnitude: Value, sign: Value): Value {
  const signBit = signBitOf(sign.size);
  return b.or(b.and(magnitude, signBit - 1n), b.and(sign, signBit));
}

const copyOppositeSign: Binary = (b, x, y) => withSignOf(b, x, b.not(y));
const multiplySigns: Binary = (b, x, y) => b.xor(x, b.and(y, signBitOf(y.size)));

/** The rows of one precision. `format` is the bit that tells a double's instructions from a single's. */
function rowsOfSize(size: 4 | 8): Row<Semantics>[] {
  const [f, bits, memory, format] = size === 4 ? ["s", "w", 0x2000, 0] : ["d", "d", 0x3000, 1 << 25];
  const wordRounding = size === 4 ? "{rm}" : "{exactRm}";

  const binary = (compute: Binary): Semantics => {
    return (b, o) => o.setFd(compute(b, o.fs1(size), o.fs2(size)));
  };
  const arithmetic = (op: Op): Semantics => binary((b, x, y) => b.binary(op, x, y));
  const unary = (op: Op): Semantics => {
    return (b, o) => o.setFd(b.unary(op, o.fs1(size)));
  };
  const compare = (op: Op): Semantics => {
    return (b, o) => o.setRdUnsigned(b.binary(op, o.fs1(size), o.fs2(size)));
  };
  const fused = (negatesProduct: boolean, negatesAddend: boolean): Semantics => {
    return (b, o) => {
      const factor = negatedIf(b, negatesProduct, o.fs1(size));
      const addend = negatedIf(b, negatesAddend, o.float(rs3Of(o.word), size));
      o.setFd(b.intrinsic(FUSED_MULTIPLY_ADD[size], [factor, o.fs2(size), addend], size));
    };
  };
  const toInteger = (op: Op, integerSize: number): Semantics => {
    return (b, o) => {
      const rounding = ROUNDINGS[funct3Of(o.word)];
      const rounded = rounding === undefined ? o.fs1(size) : b.unary(rounding, o.fs1(size));
      o.setRd(b.convert(op, rounded, integerSize));
    };
  };
  const fromInteger = (op: Op, integerSize: number): Semantics => {
    return (b, o) => o.setFd(b.convert(op, o.rs1(integerSize), size));
  };
  const minimum = binary((b, x, y) => b.intrinsic(FLOAT_MINIMUM[size], [x, y], size));
  const maximum = binary((b, x, y) => b.intrinsic(FLOAT_MAXIMUM[size], [x, y], size));
  const classify: Semantics = (b, o) => o.setRd(b.intrinsic(FLOAT_CLASS[size], [o.fs1(size)], 4));

  const rows: Row<Semantics>[] = [
    [`fmadd.${f} {fd},{fs1},{fs2},{fs3}{rm}`, 0x43, fused(false, false)],
    [`fmsub.${f} {fd},{fs1},{fs2},{fs3}{rm}`, 0x47, fused(false, true)],
    [`fnmsub.${f} {fd},{fs1},{fs2},{fs3}{rm}`, 0x4b, fused(true, false)],
    [`fnmadd.${f} {fd},{fs1},{fs2},{fs3}{rm}`, 0x4f, fused(true, true)],
    [`fadd.${f} {fd},{fs1},{fs2}{rm}`, 0x00000053, arithmetic(Op.FLOAT_ADD)],
    [`fsub.${f} {fd},{fs1},{fs2}{rm}`, 0x08000053, arithmetic(Op.FLOAT_SUB)],
    [`fmul.${f} {fd},{fs1},{fs2}{rm}`, 0x10000053, arithmetic(Op.FLOAT_MULT)],
    [`fdiv.${f} {fd},{fs1},{fs2}{rm}`, 0x18000053, arithmetic(Op.FLOAT_DIV)],
    [`fsqrt.${f} {fd},{fs1}{rm}`, 0x58000053, unary(Op.FLOAT_SQRT)],
    [`fmin.${f} {fd},{fs1},{fs2}`, 0x28000053, minimum],
    [`fmax.${f} {fd},{fs1},{fs2}`, 0x28001053, maximum],

    [`fmv.${f} {fd},{fs1=fs2}`, 0x20000053, (_, o) => o.setFd(o.fs1(size))],
    [`fneg.${f} {fd},{fs1=fs2}`, 0x20001053, unary(Op.FLOAT_NEG)],
    [`fabs.${f} {fd},{fs1=fs2}`, 0x20002053, unary(Op.FLOAT_ABS)],
    [`fsgnj.${f} {fd},{fs1},{fs2}`, 0x20000053, binary(withSignOf)],
    [`fsgnjn.${f} {fd},{fs1},{fs2}`, 0x20001053, binary(copyOppositeSign)],
    [`fsgnjx.${f} {fd},{fs1},{fs2}`, 0x20002053, binary(multiplySigns)],

    [`fle.${f} {rd},{fs1},{fs2}`, 0xa0000053, compare(Op.FLOAT_LESSEQUAL)],
    [`flt.${f} {rd},{fs1},{fs2}`, 0xa0001053, compare(Op.FLOAT_LESS)],
    [`feq.${f} {rd},{fs1},{fs2}`, 0xa0002053, compare(Op.FLOAT_EQUAL)],
    [`fclass.${f} {rd},{fs1}`, 0xe0001053, classify],

    [`fcvt.w.${f} {rd},{fs1}{rm}`, 0xc0000053, toInteger(Op.FLOAT_TRUNC, 4)],
    [`fcvt.wu.${f} {rd},{fs1}{rm}`, 0xc0100053, toInteger(Op.FLOAT_TRUNC_UNSIGNED, 4)],
    [`fcvt.l.${f} {rd},{fs1}{rm}`, 0xc0200053, toInteger(Op.FLOAT_TRUNC, 8)],
    [`fcvt.lu.${f} {rd},{fs1}{rm}`, 0xc0300053, toInteger(Op.FLOAT_TRUNC_UNSIGNED, 8)],
    [`fcvt.${f}.w {fd},{rs1}${wordRounding}`, 0xd0000053, fromInteger(Op.FLOAT_INT2FLOAT, 4)],
    [`fcvt.${f}.wu {fd},{rs1}${wordRounding}`, 0xd0100053, fromInteger(Op.FLOAT_UINT2FLOAT, 4)],
    [`fcvt.${f}.l {fd},{rs1}{rm}`, 0xd0200053, fromInteger(Op.FLOAT_INT2FLOAT, 8)],
    [`fcvt.${f}.lu {fd},{rs1}{rm}`, 0xd0300053, fromInteger(Op.FLOAT_UINT2FLOAT, 8)],
    [`fmv.x.${bits} {rd},{fs1}`, 0xe0000053, (_, o) => o.setRd(o.fs1(size))],
    [`fmv.${bits}.x {fd},{rs1}`, 0xf0000053, (_, o) => o.setFd(o.rs1(size))],
  ];
  return [
    [`fl${bits} {fd},{imm}({rs1})`, memory | 0x07, (b, o) => o.setFd(b.load(o.effectiveAddress(), size))],
    [
      `fs${bits} {fs2},{storeOffset}({rs1})`,
      memory | 0x27,
      (b, o) => b.store(o.effectiveAddress(), o.fs2(size)),
    ],
    ...rows.map(([syntax, match, semantics]): Row<Semantics> => [syntax, match | format, semantics]),
  ];
}

function changePrecision(from: number, to: number): Semantics {
  return (b, o) => o.setFd(b.convert(Op.FLOAT_FLOAT2FLOAT, o.fs1(from), to));
}

export function floatRows(): Row<Semantics>[] {
  return [
    ...rowsOfSize(4),
    ...rowsOfSize(8),
    ["fcvt.s.d {fd},{fs1}{rm}", 0x40100053, changePrecision(8, 4)],
    ["fcvt.d.s {fd},{fs1}{exactRm}", 0x42000053, changePrecision(4, 8)],
  ];
}

/** Floating-point arithmetic, comparisons and conversions of SSE, AVX, AVX-512, FMA and F16C. */
import { floatFromNumber } from "../../../ir/float.js";
import type { Value } from "../../../ir/function.js";
import { FUSED_MULTIPLY_ADD } from "../../../ir/intrinsic.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { floatComparisonFlags, isUnordered, setFlags } from "../flags.js";
import {
  type BinaryLane,
  blockwise,
  firstSource,
  horizontal,
  laneMask,
  packedBinary,
  packedUnary,
  readLanes,
  toCells,
  type UnaryLane,
  writeLanes,
  writeScalar,
} from "../lanes.js";
import { times } from "../registers.js";

/** By the two bits that choose a rounding, in SSE and in the x87 alike. */
export const ROUNDINGS = [Op.FLOAT_ROUND_EVEN, Op.FLOAT_FLOOR, Op.FLOAT_CEIL, Op.FLOAT_ROUND_ZERO];

export function floatSemantics(): SemanticsTable {
  return {
    ...semanticsOfSize("s", 4),
    ...semanticsOfSize("d", 8),
    ...conversionSemantics(),
    ...wideConversionSemantics(),
  };
}

function operator(op: Op): BinaryLane {
  return (ir, a, b) => ir.binary(op, a, b);
}

export function floatConstant(ir: MachineBuilder, value: number, size: number): Value {
  return ir.constant(floatFromNumber(value, size), size);
}

/** `letter` ends the mnemonics for floats of `size` bytes. */
function semanticsOfSize(letter: string, size: number): SemanticsTable {
  const reciprocal: UnaryLane = (ir, a) => ir.binary(Op.FLOAT_DIV, floatConstant(ir, 1, size), a);
  const binary: Record<string, BinaryLane> = {
    add: operator(Op.FLOAT_ADD),
    sub: operator(Op.FLOAT_SUB),
    mul: operator(Op.FLOAT_MULT),
    div: operator(Op.FLOAT_DIV),
    min: (ir, a, b) => ir.select(ir.binary(Op.FLOAT_LESS, a, b), a, b),
    max: (ir, a, b) => ir.select(ir.binary(Op.FLOAT_LESS, b, a), a, b),
  };
  // Processors differ in how they approximate reciprocals; the exact value is within what they all promise.
  const unary: Record<string, UnaryLane> = {
    sqrt: (ir, a) => ir.unary(Op.FLOAT_SQRT, a),
    rcp: reciprocal,
    rsqrt: (ir, a) => reciprocal(ir, ir.unary(Op.FLOAT_SQRT, a)),
  };
  unary.rcp14 = unary.rcp;
  unary.rsqrt14 = unary.rsqrt;
  const table: SemanticsTable = {
    [`comis${letter}`]: (cpu) => compareToFlags(cpu, size),
    [`ucomis${letter}`]: (cpu) => compareToFlags(cpu, size),
    [`cmps${letter}`]: (cpu) => scalarBinary(size, comparison(cpu))(cpu),
    [`cmpp${letter}`]: (cpu) => packedBinary(size, comparison(cpu), maskOfSameOperands(cpu))(cpu),
    [`rounds${letter}`]: (cpu) => scalarUnary(size, rounding(cpu))(cpu),
    [`roundp${letter}`]: (cpu) => packedUnary(size, rounding(cpu))(cpu),
    [`rndscales${letter}`]: (cpu) => scalarUnary(size, scaledRounding(cpu))(cpu),
    [`rndscalep${letter}`]: (cpu) => packedUnary(size, scaledRounding(cpu))(cpu),
    [`haddp${letter}`]: horizontal(size, binary.add),
    [`hsubp${letter}`]: horizontal(size, binary.sub),
    [`addsubp${letter}`]: blockwise(size, ({ ir }, a, b) =>
      a.map((lane, index) => ir.binary(index % 2 === 0 ? Op.FLOAT_SUB : Op.FLOAT_ADD, lane, b[index])),
    ),
    [`dpp${letter}`]: blockwise(size, dotProduct),
    ...fusedSemantics(letter, size),
  };
  for (const [name, operate] of Object.entries(binary)) {
    table[`${name}s${letter}`] = scalarBinary(size, operate);
    table[`${name}p${letter}`] = packedBinary(size, operate);
  }
  for (const [name, operate] of Object.entries(unary)) {
    table[`${name}s${letter}`] = scalarUnary(size, operate);
    table[`${name}p${letter}`] = packedUnary(size, operate);
  }
  return table;
}

function scalarBinary(size: number, operate: BinaryLane): Semantics {
  return (cpu) => {
    const first = firstSource(cpu);
    const a = cpu.read(first, size);
    writeScalar(cpu, operate(cpu.ir, a, cpu.isSame(first, first + 1) ? a : cpu.read(first + 1, size)));
  };
}

/** The source has its own size where `size` is undefined. */
function scalarUnary(size: number | undefined, operate: UnaryLane): Semantics {
  return (cpu) => writeScalar(cpu, operate(cpu.ir, cpu.read(firstSource(cpu) + 1, size)));
}

function compareToFlags(cpu: Cpu, size: number): void {
  const a = cpu.read(0, size);
  setFlags(cpu, floatComparisonFlags(cpu.ir, a, cpu.isSame(0, 1) ? a : cpu.read(1, size)));
}

const ALWAYS_FALSE = 11;
const ALWAYS_TRUE = 15;

/** The fifth bit only chooses whether NaN signals. */
function predicateOf(cpu: Cpu): number {
  return cpu.control & (cpu.instruction.isVex ? 15 : 7);
}

function maskOfSameOperands(cpu: Cpu): bigint | undefined {
  const predicate = predicateOf(cpu);
  if (predicate === ALWAYS_TRUE) return -1n;
  return predicate === ALWAYS_FALSE ? 0n : undefined;
}

function comparison(cpu: Cpu): BinaryLane {
  const predicate = predicateOf(cpu);
  return (ir, a, b) => laneMask(ir, holds(ir, predicate, a, b), a.size);
}

function holds(ir: MachineBuilder, predicate: number, a: Value, b: Value): Value {
  switch (predicate) {
    case 0:
      return ir.binary(Op.FLOAT_EQUAL, a, b);
    case 1:
      return ir.binary(Op.FLOAT_LESS, a, b);
    case 2:
      return ir.binary(Op.FLOAT_LESSEQUAL, a, b);
    case 3:
      return isUnordered(ir, a, b);
    case 4:
      return ir.binary(Op.FLOAT_NOTEQUAL, a, b);
    case 12:
      return ir.boolOr(ir.binary(Op.FLOAT_LESS, a, b), ir.binary(Op.FLOAT_LESS, b, a));
    case 13:
      return ir.binary(Op.FLOAT_LESSEQUAL, b, a);
    case 14:
      return ir.binary(Op.FLOAT_LESS, b, a);
    case ALWAYS_TRUE:
      return ir.boolean(true);
    default:
      // The third bit negates.
      return ir.boolNot(holds(ir, predicate ^ 4, a, b));
  }
}

/** The third bit asks for the current mode, which is taken to be the default. */
function rounding(cpu: Cpu): UnaryLane {
  const op = ROUNDINGS[cpu.control & 4 ? 0 : cpu.control & 3];
  return (ir, a) => ir.unary(op, a);
}

/** The upper four bits say how many binary places are kept. A number too large to have a fraction stays as it is. */
function scaledRounding(cpu: Cpu): UnaryLane {
  const [round, scale] = [rounding(cpu), 2 ** (cpu.control >> 4)];
  if (scale === 1) return round;
  return (ir, a) => {
    const factor = floatConstant(ir, scale, a.size);
    const rounded = ir.binary(Op.FLOAT_DIV, round(ir, ir.binary(Op.FLOAT_MULT, a, factor)), factor);
    const isSmall = ir.binary(Op.FLOAT_LESS, ir.unary(Op.FLOAT_ABS, a), floatConstant(ir, 2 ** 52, a.size));
    return ir.select(isSmall, rounded, a);
  };
}

function dotProduct({ ir, control }: Cpu, a: Value[], b: Value[]): Value[] {
  const zero = ir.constant(0n, a[0].size);
  let terms = a.map((lane, index) =>
    (control >> (4 + index)) & 1 ? ir.binary(Op.FLOAT_MULT, lane, b[index]) : zero,
  );
  while (terms.length > 1) {
    const pairs = terms;
    terms = times(pairs.length / 2, (index) =>
      ir.binary(Op.FLOAT_ADD, pairs[2 * index], pairs[2 * index + 1]),
    );
  }
  return a.map((_, index) => ((control >> index) & 1 ? terms[0] : zero));
}

/** Which parts of `a * b + c` are negated; for the addend, in even and in odd lanes. */
const FUSED_SIGNS = {
  fmadd: { product: false, addend: [false, false] },
  fmsub: { product: false, addend: [true, true] },
  fnmadd: { product: true, addend: [false, false] },
  fnmsub: { product: true, addend: [true, true] },
  fmaddsub: { product: false, addend: [true, false] },
  fmsubadd: { product: false, addend: [false, true] },
};

function fusedSemantics(letter: string, size: number): SemanticsTable {
  const table: SemanticsTable = {};
  for (const [name, signs] of Object.entries(FUSED_SIGNS)) {
    const fuse = (cpu: Cpu, sources: readonly number[], width: number): Value[] => {
      const { ir } = cpu;
      const [a, b, c] = sources.map((source) => readLanes(cpu, source, size, width));
      const signed = (value: Value, negates: boolean): Value =>
        negates ? ir.unary(Op.FLOAT_NEG, value) : value;
      return a.map((lane, index) => {
        const operands = [signed(lane, signs.product), b[index], signed(c[index], signs.addend[index % 2])];
        return ir.intrinsic(FUSED_MULTIPLY_ADD[size], operands, size);
      });
    };
    // The digits of a mnemonic number the operands that are `a`, `b` and `c`. AMD's FMA4 has one for each.
    for (const order of ["132", "213", "231", ""]) {
      const sources = order === "" ? [1, 2, 3] : [...order].map((digit) => Number(digit) - 1);
      table[`${name}${order}p${letter}`] = (cpu) => writeLanes(cpu, 0, fuse(cpu, sources, cpu.size));
      table[`${name}${order}s${letter}`] = (cpu) => {
        const [result] = fuse(cpu, sources, size);
        if (order === "") writeLanes(cpu, 0, [result]);
        else writeScalar(cpu, result, 0, 0);
      };
    }
  }
  return table;
}

function conversionSemantics(): SemanticsTable {
  const toFloat =
    (size: number): UnaryLane =>
    (ir, a) =>
      ir.convert(Op.FLOAT_INT2FLOAT, a, size);
  const resize =
    (size: number): UnaryLane =>
    (ir, a) =>
      ir.convert(Op.FLOAT_FLOAT2FLOAT, a, size);
  const truncate: UnaryLane = (ir, a) => ir.convert(Op.FLOAT_TRUNC, a, 4);
  const round: UnaryLane = (ir, a) => truncate(ir, ir.unary(Op.FLOAT_ROUND_EVEN, a));
  const convertPair = (cpu: Cpu): Value =>
    toCells(
      cpu.ir,
      readLanes(cpu, 1, 4).map((lane) => toFloat(4)(cpu.ir, lane)),
    )[0];
  return {
    cvtsi2ss: scalarUnary(undefined, toFloat(4)),
    cvtsi2sd: scalarUnary(undefined, toFloat(8)),
    cvtss2sd: scalarUnary(4, resize(8)),
    cvtsd2ss: scalarUnary(8, resize(4)),
    cvttss2si: toInteger(4, { rounds: false }),
    cvttsd2si: toInteger(8, { rounds: false }),
    cvtss2si: toInteger(4, { rounds: true }),
    cvtsd2si: toInteger(8, { rounds: true }),
    cvtdq2ps: packedConversion(4, 4, toFloat(4)),
    cvtdq2pd: packedConversion(4, 8, toFloat(8)),
    cvtps2pd: packedConversion(4, 8, resize(8)),
    cvtpd2ps: packedConversion(8, 4, resize(4)),
    cvtph2ps: packedConversion(2, 4, resize(4)),
    cvtps2ph: (cpu) => packedConversion(4, 2, (ir, a) => toHalf(ir, a, cpu.control))(cpu),
    cvttps2dq: packedConversion(4, 4, truncate),
    cvttpd2dq: packedConversion(8, 4, truncate),
    cvtps2dq: packedConversion(4, 4, round),
    cvtpd2dq: packedConversion(8, 4, round),
    cvtpi2ps: (cpu) => writeScalar(cpu, convertPair(cpu)),
    cvtpi2pd: packedConversion(4, 8, toFloat(8)),
    cvttps2pi: packedConversion(4, 4, truncate),
    cvttpd2pi: packedConversion(8, 4, truncate),
    cvtps2pi: packedConversion(4, 4, round),
    cvtpd2pi: packedConversion(8, 4, round),
  };
}

/** AVX-512 converts unsigned integers too, and vectors of 64-bit ones. */
function wideConversionSemantics(): SemanticsTable {
  const table: SemanticsTable = {};
  const integers = [
    ["udq", 4, Op.FLOAT_UINT2FLOAT, Op.FLOAT_TRUNC_UNSIGNED],
    ["qq", 8, Op.FLOAT_INT2FLOAT, Op.FLOAT_TRUNC],
    ["uqq", 8, Op.FLOAT_UINT2FLOAT, Op.FLOAT_TRUNC_UNSIGNED],
  ] as const;
  for (const [letter, size] of Object.entries({ s: 4, d: 8 })) {
    table[`cvtusi2s${letter}`] = scalarUnary(undefined, (ir, a) => ir.convert(Op.FLOAT_UINT2FLOAT, a, size));
    table[`cvtts${letter}2usi`] = toInteger(size, { rounds: false }, Op.FLOAT_TRUNC_UNSIGNED);
    table[`cvts${letter}2usi`] = toInteger(size, { rounds: true }, Op.FLOAT_TRUNC_UNSIGNED);
    for (const [name, width, floating, truncation] of integers) {
      const truncate: UnaryLane = (ir, a) => ir.convert(truncation, a, width);
      table[`cvt${name}2p${letter}`] = packedConversion(width, size, (ir, a) =>
        ir.convert(floating, a, size),
      );
      table[`cvttp${letter}2${name}`] = packedConversion(size, width, truncate);
      table[`cvtp${letter}2${name}`] = packedConversion(size, width, (ir, a) =>
        truncate(ir, ir.unary(Op.FLOAT_ROUND_EVEN, a)),
      );
    }
  }
  return table;
}

function toInteger(size: number, { rounds }: { rounds: boolean }, truncation = Op.FLOAT_TRUNC): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const value = cpu.read(1, size);
    cpu.write(0, ir.convert(truncation, rounds ? ir.unary(Op.FLOAT_ROUND_EVEN, value) : value, cpu.size));
  };
}

/** Converts as many lanes as both operands have room for. */
function packedConversion(fromSize: number, toSize: number, convert: UnaryLane): Semantics {
  return (cpu) => {
    const count = Math.min(cpu.size / toSize, cpu.operands[1].size / fromSize);
    writeLanes(
      cpu,
      0,
      readLanes(cpu, 1, fromSize, count * fromSize).map((lane) => convert(cpu.ir, lane)),
    );
  };
}

/** A directed rounding is the nearest half, or its neighbour where that lies on the wrong side. */
function toHalf(ir: MachineBuilder, value: Value, control: number): Value {
  const nearest = ir.convert(Op.FLOAT_FLOAT2FLOAT, value, 2);
  const op = ROUNDINGS[control & 4 ? 0 : control & 3];
  if (op === Op.FLOAT_ROUND_EVEN) return nearest;
  const magnitude = ir.unary(Op.FLOAT_ABS, value);
  const rounded = ir.unary(Op.FLOAT_ABS, ir.convert(Op.FLOAT_FLOAT2FLOAT, nearest, 4));
  const isShort = (a: Value, b: Value): Value => ir.zeroExtend(ir.binary(Op.FLOAT_LESS, a, b), 2);
  const inwards = ir.sub(nearest, isShort(magnitude, rounded));
  if (op === Op.FLOAT_ROUND_ZERO) return inwards;
  const outwards = ir.add(nearest, isShort(rounded, magnitude));
  const isNegative = ir.signedLess(value, 0);
  return op === Op.FLOAT_FLOOR
    ? ir.select(isNegative, outwards, inwards)
    : ir.select(isNegative, inwards, outwards);
}

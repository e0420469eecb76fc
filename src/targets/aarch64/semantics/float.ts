/** Floating point, scalar and lane by lane. */
import { floatFromNumber } from "../../../ir/float.js";
import type { Value } from "../../../ir/function.js";
import { FUSED_MULTIPLY_ADD, type Intrinsic } from "../../../ir/intrinsic.js";
import type { MachineBuilder, Producer } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import type {
  Condition,
  Count,
  FloatImmediate,
  Immediate,
  Semantics,
  SemanticsTable,
  Vector,
} from "../instruction.js";
import { floatComparisonFlags, isUnordered, readCondition, setFlags, setFlagsIf } from "./flags.js";
import { callOpaque, numberExtreme } from "./intrinsics.js";
import {
  accumulating,
  comparison,
  extremes,
  type LaneOperation,
  lanewise,
  pairwise,
  readLanes,
  readScalar,
  readUniform,
  writeLanes,
} from "./lanes.js";

function unary(op: Op): Semantics {
  return lanewise((b, x) => b.unary(op, x));
}

function binary(op: Op): LaneOperation {
  return (b, x, y) => b.binary(op, x, y);
}

function negate(b: MachineBuilder, value: Value): Value {
  return b.unary(Op.FLOAT_NEG, value);
}

function absolute(b: MachineBuilder, value: Value): Value {
  return b.unary(Op.FLOAT_ABS, value);
}

/** Half precision has no library functions and too small a range to scale in. A double gives equal results. */
function workingSize(size: number): number {
  return size === 2 ? 8 : size;
}

function resize(b: MachineBuilder, value: Value, size: number): Value {
  return b.convert(Op.FLOAT_FLOAT2FLOAT, value, size);
}

function callBuiltin(b: MachineBuilder, builtin: (size: number) => Intrinsic, args: Value[]): Value {
  const size = workingSize(args[0].size);
  const widened = args.map((arg) => resize(b, arg, size));
  return resize(b, b.intrinsic(builtin(size), widened, size), args[0].size);
}

function multiplyAdd(b: MachineBuilder, addend: Value, x: Value, y: Value): Value {
  return callBuiltin(b, (size) => FUSED_MULTIPLY_ADD[size], [x, y, addend]);
}

function fused({ negatesProduct = false, negatesAddend = false }): Semantics {
  return (b, [target, ...sources]: Vector[]) => {
    const [x, y, addend] = sources.map((source) => readScalar(b, source));
    const sum = multiplyAdd(
      b,
      negatesAddend ? negate(b, addend) : addend,
      negatesProduct ? negate(b, x) : x,
      y,
    );
    writeLanes(b, target, [sum]);
  };
}

function extremeNumber(which: "max" | "min"): LaneOperation {
  return (b, x, y) => callBuiltin(b, (size) => numberExtreme(which, size), [x, y]);
}

/** Unlike C's, this one gives NaN if either operand is NaN. */
function extreme(which: "max" | "min"): LaneOperation {
  const ofNumbers = extremeNumber(which);
  return (b, x, y, size) =>
    b.select(isUnordered(b, x, y), b.binary(Op.FLOAT_ADD, x, y), ofNumbers(b, x, y, size));
}

function powerOfTwo(b: MachineBuilder, exponent: Value, size: number): Value {
  return b.constant(floatFromNumber(2 ** Number(exponent.literal), size), size);
}

/** Picks by whether the instruction has a third operand, a count of fraction bits. */
function wholeOrFixedPoint(whole: LaneOperation, fixedPoint: LaneOperation): Semantics {
  const [ofWhole, ofFixedPoint] = [lanewise(whole), lanewise(fixedPoint)];
  return (b, operands, instruction) =>
    (instruction.operands.length === 2 ? ofWhole : ofFixedPoint)(b, operands, instruction);
}

function truncation(op: Op): Semantics {
  return wholeOrFixedPoint(
    (b, x, _, size) => b.convert(op, x, size),
    (b, x, fractionBits, size) => {
      const value = resize(b, x, workingSize(x.size));
      return b.convert(op, b.binary(Op.FLOAT_MULT, value, powerOfTwo(b, fractionBits, value.size)), size);
    },
  );
}

function fromInteger(op: Op): Semantics {
  return wholeOrFixedPoint(
    (b, x, _, size) => b.convert(op, x, size),
    (b, x, fractionBits, size) => {
      const value = b.convert(op, x, workingSize(size));
      return resize(b, b.binary(Op.FLOAT_DIV, value, powerOfTwo(b, fractionBits, value.size)), size);
    },
  );
}

function roundToInteger(rounding: Op, conversion: Op): Semantics {
  return lanewise((b, x, _, size) => b.convert(conversion, b.unary(rounding, x), size));
}

function flagsOf(b: MachineBuilder, left: Vector, right: Vector | FloatImmediate): Producer {
  return floatComparisonFlags(b, readScalar(b, left), readUniform(b, right, left.laneSize));
}

function select(
  b: MachineBuilder,
  [target, first, second, condition]: [Vector, Vector, Vector, Condition],
): void {
  writeLanes(b, target, [b.select(readCondition(b, condition), readScalar(b, first), readScalar(b, second))]);
}

type ComplexOperands = [target: Vector, left: Vector, right: Vector, rotation: Count];

/** A lane of complex numbers, each a real and an imaginary lane, after they are turned by `degrees`. */
function turnedLane(b: MachineBuilder, lanes: readonly Value[], lane: number, degrees: number): Value {
  const value = lanes[degrees % 180 === 0 ? lane : lane ^ 1];
  const isNegated = degrees === 180 || degrees === (lane % 2 === 0 ? 90 : 270);
  return isNegated ? negate(b, value) : value;
}

function complexAdd(b: MachineBuilder, [target, left, right, rotation]: ComplexOperands): void {
  const ys = readLanes(b, right);
  const sums = readLanes(b, left).map((x, lane) =>
    b.binary(Op.FLOAT_ADD, x, turnedLane(b, ys, lane, rotation.value)),
  );
  writeLanes(b, target, sums);
}

function complexMultiplyAdd(b: MachineBuilder, [target, left, right, rotation]: ComplexOperands): void {
  const [xs, ys] = [readLanes(b, left), readLanes(b, right)];
  const part = rotation.value % 180 === 0 ? 0 : 1;
  const sums = readLanes(b, target).map((old, lane) =>
    multiplyAdd(b, old, xs[(lane & ~1) + part], turnedLane(b, ys, lane, rotation.value)),
  );
  writeLanes(b, target, sums);
}

/** Estimates, and the steps that refine them, whose exact results only the processor's tables give. */
function opaque(name: string, operandCount: number): Semantics {
  return lanewise((b, x, y, size) =>
    callOpaque(b, `${name}_f${x.size * 8}`, [x, y].slice(0, operandCount), size, {
      isPure: true,
      kind: "float",
    }),
  );
}

export function floatSemantics(): SemanticsTable {
  return {
    fcsel: select,
    fcmp: (b, [left, right]: [Vector, Vector | FloatImmediate]) => setFlags(b, flagsOf(b, left, right)),
    fccmp: (b, [left, right, otherwise, condition]: [Vector, Vector, Immediate, Condition]) =>
      setFlagsIf(b, condition, flagsOf(b, left, right), otherwise),

    fabs: unary(Op.FLOAT_ABS),
    fneg: unary(Op.FLOAT_NEG),
    fsqrt: unary(Op.FLOAT_SQRT),
    fadd: lanewise(binary(Op.FLOAT_ADD)),
    fsub: lanewise(binary(Op.FLOAT_SUB)),
    fmul: lanewise(binary(Op.FLOAT_MULT)),
    fdiv: lanewise(binary(Op.FLOAT_DIV)),
    fnmul: lanewise((b, x, y) => negate(b, b.binary(Op.FLOAT_MULT, x, y))),
    fabd: lanewise((b, x, y) => absolute(b, b.binary(Op.FLOAT_SUB, x, y))),
    faddp: pairwise(binary(Op.FLOAT_ADD)),
    fcadd: complexAdd,

    fmadd: fused({}),
    fmsub: fused({ negatesProduct: true }),
    fnmadd: fused({ negatesProduct: true, negatesAddend: true }),
    fnmsub: fused({ negatesAddend: true }),
    fmla: accumulating(multiplyAdd),
    fmls: accumulating((b, old, x, y) => multiplyAdd(b, old, negate(b, x), y)),
    fcmla: complexMultiplyAdd,

    ...extremes("fmax", extreme("max")),
    ...extremes("fmin", extreme("min")),
    ...extremes("fmaxnm", extremeNumber("max")),
    ...extremes("fminnm", extremeNumber("min")),

    fcmeq: comparison((b, x, y) => b.binary(Op.FLOAT_EQUAL, x, y)),
    fcmlt: comparison((b, x, y) => b.binary(Op.FLOAT_LESS, x, y)),
    fcmle: comparison((b, x, y) => b.binary(Op.FLOAT_LESSEQUAL, x, y)),
    fcmgt: comparison((b, x, y) => b.binary(Op.FLOAT_LESS, y, x)),
    fcmge: comparison((b, x, y) => b.binary(Op.FLOAT_LESSEQUAL, y, x)),
    facgt: comparison((b, x, y) => b.binary(Op.FLOAT_LESS, absolute(b, y), absolute(b, x))),
    facge: comparison((b, x, y) => b.binary(Op.FLOAT_LESSEQUAL, absolute(b, y), absolute(b, x))),

    ...roundings("a", Op.FLOAT_ROUND),
    ...roundings("m", Op.FLOAT_FLOOR),
    ...roundings("n", Op.FLOAT_ROUND_EVEN),
    ...roundings("p", Op.FLOAT_CEIL),
    frintz: unary(Op.FLOAT_ROUND_ZERO),
    frinti: unary(Op.FLOAT_ROUND_EVEN),
    frintx: unary(Op.FLOAT_ROUND_EVEN),
    fcvtzs: truncation(Op.FLOAT_TRUNC),
    fcvtzu: truncation(Op.FLOAT_TRUNC_UNSIGNED),
    scvtf: fromInteger(Op.FLOAT_INT2FLOAT),
    ucvtf: fromInteger(Op.FLOAT_UINT2FLOAT),
    fcvt: lanewise((b, x, _, size) => resize(b, x, size)),

    fcvtxn: opaque("fcvtxn", 1),
    frecpe: opaque("frecpe", 1),
    frecpx: opaque("frecpx", 1),
    frsqrte: opaque("frsqrte", 1),
    frecps: opaque("frecps", 2),
    frsqrts: opaque("frsqrts", 2),
    fmulx: opaque("fmulx", 2),
  };
}

/** To a float, a signed and an unsigned integer, in the rounding mode that `letter` names. */
function roundings(letter: string, rounding: Op): SemanticsTable {
  return {
    [`frint${letter}`]: unary(rounding),
    [`fcvt${letter}s`]: roundToInteger(rounding, Op.FLOAT_TRUNC),
    [`fcvt${letter}u`]: roundToInteger(rounding, Op.FLOAT_TRUNC_UNSIGNED),
  };
}

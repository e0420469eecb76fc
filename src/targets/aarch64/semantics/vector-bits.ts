/** Bitwise operations on vectors, which go cell by cell; bit counts; polynomials. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { maskOf } from "../../../support/integers.js";
import {
  type Count,
  type Immediate,
  type Semantics,
  type SemanticsTable,
  shiftedValue,
  type Vector,
} from "../instruction.js";
import { rotateRight } from "./access.js";
import { leadingSignBits } from "./bits.js";
import { carrylessMultiply, reverseBits } from "./intrinsics.js";
import { lanewise, readCells, readLanes, writeLanes } from "./lanes.js";

type CellOperation = (b: MachineBuilder, ...cells: Value[]) => Value;

function cellsOf(b: MachineBuilder, source: Vector | Immediate, target: Vector): Value[] {
  if (source.kind !== "immediate") return readCells(b, source);
  const cell = b.constant(shiftedValue(source) * (maskOf(8) / maskOf(target.laneSize)), 8);
  return target.laneSize * target.laneCount === 16 ? [cell, cell] : [cell];
}

/** The target is the first operand too where `operation` takes more than the sources give. */
function cellwise(operandCount: number, operation: CellOperation): Semantics {
  return (b, operands: [Vector, ...(Vector | Immediate)[]]) => {
    const [target] = operands;
    const sources = operands.slice(-operandCount).map((source) => cellsOf(b, source, target));
    const cells = sources[0].map((_, cell) => operation(b, ...sources.map((source) => source[cell])));
    writeLanes(b, target, cells);
  };
}

/** The condition, where `lane` is the result of a vector comparison. */
function conditionOf(lane: Value): Value | null {
  if (lane.op !== Op.SELECT) return null;
  const [condition, ones, zeros] = lane.args;
  const isMask = ones.op === Op.CONSTANT && zeros.op === Op.CONSTANT;
  return isMask && ones.literal === maskOf(lane.size) && zeros.literal === 0n ? condition : null;
}

/** Takes each bit from `whenSet` or `whenClear`. A mask that comparisons made selects whole lanes. */
function blend(b: MachineBuilder, mask: Value, whenSet: Value, whenClear: Value): Value {
  const lanes = mask.op === Op.PIECE ? mask.args : [mask];
  const conditions = lanes.flatMap((lane) => conditionOf(lane) ?? []);
  if (conditions.length < lanes.length) return b.or(b.and(whenSet, mask), b.and(whenClear, b.not(mask)));
  let offset = 0;
  const selected = lanes.map(({ size }, lane) => {
    const choice = b.select(
      conditions[lane],
      b.extract(whenSet, offset, size),
      b.extract(whenClear, offset, size),
    );
    offset += size;
    return choice;
  });
  return b.concat(selected);
}

function polynomialProduct(b: MachineBuilder, x: Value, y: Value, half: "low" | "high"): Value {
  return b.intrinsic(carrylessMultiply(x.size, half), [x, y], x.size);
}

function multiplyWholeCells(b: MachineBuilder, [target, ...sources]: Vector[]): void {
  const [x, y] = sources.map((source) => readLanes(b, source, source.laneCount - 1, 1)[0]);
  writeLanes(b, target, [polynomialProduct(b, x, y, "low"), polynomialProduct(b, x, y, "high")]);
}

function xorAndRotate(
  b: MachineBuilder,
  [target, left, right, amount]: [Vector, Vector, Vector, Count],
): void {
  const ys = readCells(b, right);
  writeLanes(
    b,
    target,
    readCells(b, left).map((x, cell) => rotateRight(b, b.xor(x, ys[cell]), amount.value)),
  );
}

export function vectorBitSemantics(): SemanticsTable {
  return {
    movi: cellwise(1, (_, x) => x),
    mvni: cellwise(1, (b, x) => b.not(x)),
    mvn: cellwise(1, (b, x) => b.not(x)),
    and: cellwise(2, (b, x, y) => b.and(x, y)),
    bic: cellwise(2, (b, x, y) => b.and(x, b.not(y))),
    orr: cellwise(2, (b, x, y) => b.or(x, y)),
    orn: cellwise(2, (b, x, y) => b.or(x, b.not(y))),
    eor: cellwise(2, (b, x, y) => b.xor(x, y)),
    bsl: cellwise(3, blend),
    bit: cellwise(3, (b, old, value, mask) => blend(b, mask, value, old)),
    bif: cellwise(3, (b, old, value, mask) => blend(b, mask, old, value)),

    cnt: lanewise((b, x) => b.unary(Op.POPCOUNT, x)),
    clz: lanewise((b, x) => b.unary(Op.LZCOUNT, x)),
    cls: lanewise(leadingSignBits),
    rbit: lanewise((b, x) => b.intrinsic(reverseBits(1), [x], 1)),

    pmul: lanewise((b, x, y) => polynomialProduct(b, x, y, "low")),
    pmull: lanewise((b, x, y) =>
      b.concat([polynomialProduct(b, x, y, "low"), polynomialProduct(b, x, y, "high")]),
    ),
    pmull64: multiplyWholeCells,
    eor3: cellwise(3, (b, x, y, z) => b.xor(b.xor(x, y), z)),
    bcax: cellwise(3, (b, x, y, z) => b.xor(x, b.and(y, b.not(z)))),
    rax1: cellwise(2, (b, x, y) => b.xor(x, b.binary(Op.INT_ROTATE, y, 1))),
    xar: xorAndRotate,
    sha1h: lanewise((b, x) => rotateRight(b, x, 2)),
  };
}

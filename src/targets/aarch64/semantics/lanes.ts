/**
 * Reads and writes vector registers as lists of scalar values, and spreads a scalar operation over them.
 * A scalar is a vector of one lane, so one description serves both forms of an instruction.
 */
import { floatFromNumber } from "../../../ir/float.js";
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import {
  type Count,
  type FloatImmediate,
  type General,
  type Immediate,
  type Semantics,
  type SemanticsTable,
  shiftedValue,
  type Vector,
} from "../instruction.js";
import { V } from "../registers.js";
import { read, write } from "./access.js";

export type LaneSource = Vector | General | Immediate | FloatImmediate | Count;

/** `size` is that of the result. An operation of one operand ignores `y`. */
export type LaneOperation = (b: MachineBuilder, x: Value, y: Value, size: number) => Value;

/** Joins the result of an operation with what the lane held. */
export type Accumulation = (b: MachineBuilder, old: Value, x: Value, y: Value) => Value;

function readBytes(b: MachineBuilder, number: number, offset: number, size: number): Value {
  return b.extract(b.get(V[number][offset >> 3]), offset & 7, size);
}

/** `count` lanes from the one at `first`. */
export function readLanes(b: MachineBuilder, vector: Vector, first = 0, count = vector.laneCount): Value[] {
  const { number, laneSize } = vector;
  const start = vector.index * vector.laneCount + first;
  const lanes = new Array<Value>(count);
  for (let lane = 0; lane < count; lane++)
    lanes[lane] = readBytes(b, number, (start + lane) * laneSize, laneSize);
  return lanes;
}

/** A scalar, or one element. */
export function readScalar(b: MachineBuilder, { number, laneSize, index }: Vector): Value {
  return readBytes(b, number, index * laneSize, laneSize);
}

/** A scalar or an arrangement, in parts of at most one cell. */
export function readCells(b: MachineBuilder, { number, laneSize, laneCount }: Vector): Value[] {
  const size = laneSize * laneCount;
  return size === 16 ? [b.get(V[number][0]), b.get(V[number][1])] : [readBytes(b, number, 0, size)];
}

/**
 * Writes parts of one size, and clears the rest of the register. Two cases keep the rest: an element, and
 * lanes that fill only half of the arrangement, which go to its upper half.
 */
export function writeLanes(b: MachineBuilder, target: Vector | General, lanes: readonly Value[]): void {
  if (target.kind === "general") {
    write(b, target, lanes[0]);
    return;
  }
  const [low, high] = V[target.number];
  const size = lanes[0].size * lanes.length;
  if (target.kind === "element") {
    const offset = target.index * size;
    const cell = offset < 8 ? low : high;
    b.set(cell, size === 8 ? lanes[0] : b.insert(b.get(cell), offset & 7, lanes[0]));
  } else if (size === 16) {
    b.set(low, b.concat(lanes.slice(0, lanes.length / 2)));
    b.set(high, b.concat(lanes.slice(lanes.length / 2)));
  } else if (size < target.laneSize * target.laneCount) {
    b.set(high, b.concat(lanes));
  } else {
    b.set(low, b.zeroExtend(b.concat(lanes), 8));
    b.set(high, b.constant(0n, 8));
  }
}

/** An operand that gives every lane the same value. `size` is for those that have none of their own. */
export function readUniform(b: MachineBuilder, source: LaneSource, size: number): Value {
  switch (source.kind) {
    case "general":
      return read(b, source);
    case "immediate":
      return b.constant(shiftedValue(source), size);
    case "count":
      return b.constant(source.value, size);
    case "float":
      return b.constant(floatFromNumber(source.value, size), size);
    default:
      return readScalar(b, source);
  }
}

/** An arrangement with more than `count` lanes gives its upper half, as in `saddl2`. */
function readSourceLanes(b: MachineBuilder, source: LaneSource, count: number, size: number): Value[] {
  if (source.kind === "arrangement") return readLanes(b, source, source.laneCount - count, count);
  return new Array<Value>(count).fill(readUniform(b, source, size));
}

function sizeOfLanes(operand: Vector | General): number {
  return operand.kind === "general" ? operand.size : operand.laneSize;
}

type LaneOperands = [target: Vector | General, left: Vector | General, right?: LaneSource];

function sourceLanes(b: MachineBuilder, operands: LaneOperands): [Value[], Value[]] {
  const [target, left, right] = operands;
  const count =
    target.kind === "arrangement" && left.kind === "arrangement"
      ? Math.min(target.laneCount, left.laneCount)
      : 1;
  const size = sizeOfLanes(left);
  const xs = readSourceLanes(b, left, count, size);
  return [xs, right === undefined ? xs : readSourceLanes(b, right, count, size)];
}

export function lanewise(operation: LaneOperation): Semantics {
  return (b, operands: LaneOperands) => {
    const size = sizeOfLanes(operands[0]);
    const [xs, ys] = sourceLanes(b, operands);
    writeLanes(
      b,
      operands[0],
      xs.map((x, lane) => operation(b, x, ys[lane], size)),
    );
  };
}

export function accumulating(operation: Accumulation): Semantics {
  return (b, operands: [Vector, Vector, LaneSource]) => {
    const [xs, ys] = sourceLanes(b, operands);
    writeLanes(
      b,
      operands[0],
      readLanes(b, operands[0]).map((old, lane) => operation(b, old, xs[lane], ys[lane])),
    );
  };
}

export function combinePairs(
  b: MachineBuilder,
  lanes: readonly Value[],
  operation: LaneOperation,
  size: number,
): Value[] {
  return Array.from({ length: lanes.length / 2 }, (_, pair) =>
    operation(b, lanes[pair * 2], lanes[pair * 2 + 1], size),
  );
}

/** Combines neighbouring lanes of the sources, taken as one long vector. */
export function pairwise(operation: LaneOperation): Semantics {
  return (b, [target, ...sources]: Vector[]) => {
    const lanes = sources.flatMap((source) => readLanes(b, source));
    writeLanes(b, target, combinePairs(b, lanes, operation, target.laneSize));
  };
}

/** Combines all lanes into one, as a balanced tree. */
function across(operation: LaneOperation): Semantics {
  return (b, [target, source]: Vector[]) => {
    let lanes = readLanes(b, source);
    while (lanes.length > 1) lanes = combinePairs(b, lanes, operation, target.laneSize);
    writeLanes(b, target, lanes);
  };
}

/** All ones in the lanes where `test` holds, and else zeros. */
export function comparison(test: (b: MachineBuilder, x: Value, y: Value) => Value): Semantics {
  return lanewise((b, x, y, size) => b.select(test(b, x, y), b.constant(-1n, size), b.constant(0n, size)));
}

/** The three forms of a maximum or a minimum: by lanes, by pairs, and across a vector. */
export function extremes(mnemonic: string, operation: LaneOperation): SemanticsTable {
  return {
    [mnemonic]: lanewise(operation),
    [`${mnemonic}p`]: pairwise(operation),
    [`${mnemonic}v`]: across(operation),
  };
}

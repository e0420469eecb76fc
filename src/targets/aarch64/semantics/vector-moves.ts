/** Instructions that only move lanes: copies, permutations and table lookups. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import type {
  Aarch64Instruction,
  Count,
  General,
  Semantics,
  SemanticsTable,
  Vector,
  VectorList,
} from "../instruction.js";
import { write } from "./access.js";
import { type LaneSource, readCells, readLanes, readScalar, readUniform, writeLanes } from "./lanes.js";

function copyToLanes(
  b: MachineBuilder,
  [target, source]: [Vector | General, LaneSource],
  { size }: Aarch64Instruction,
): void {
  const value = b.extract(readUniform(b, source, size), 0, size);
  writeLanes(b, target, new Array<Value>(target.kind === "arrangement" ? target.laneCount : 1).fill(value));
}

/** `pick` gives, for a lane of the result, its place among the lanes of all sources. */
function permutation(pick: (lane: number, target: Vector) => number): Semantics {
  return (b, [target, ...sources]: Vector[]) => {
    const { laneCount } = target;
    const lanes = Array.from({ length: laneCount }, (_, lane) => {
      const place = pick(lane, target);
      return readLanes(b, sources[Math.floor(place / laneCount)], place % laneCount, 1)[0];
    });
    writeLanes(b, target, lanes);
  };
}

/** `part` is zero for the instructions whose names end in 1, and one for those that end in 2. */
function interleavings(part: number): SemanticsTable {
  return {
    [`uzp${part + 1}`]: permutation((lane) => lane * 2 + part),
    [`trn${part + 1}`]: permutation((lane, { laneCount }) => (lane & 1) * laneCount + (lane & ~1) + part),
    [`zip${part + 1}`]: permutation(
      (lane, { laneCount }) => (lane & 1) * laneCount + (lane >> 1) + (part * laneCount) / 2,
    ),
  };
}

function reverseWithin(groupSize: number): Semantics {
  return permutation((lane, { laneSize }) => lane ^ (groupSize / laneSize - 1));
}

function extractBytes(b: MachineBuilder, [target, low, high, start]: [Vector, Vector, Vector, Count]): void {
  const cells = [...readCells(b, low), ...readCells(b, high)];
  const [first, offset] = [start.value >> 3, start.value & 7];
  const result = Array.from({ length: cells.length / 2 }, (_, cell) => {
    const [lower, upper] = cells.slice(first + cell);
    return offset === 0
      ? lower
      : b.concat([b.extract(lower, offset, 8 - offset), b.extract(upper, 0, offset)]);
  });
  writeLanes(b, target, result);
}

/** The byte at `index`, which lies within `cells`. */
function byteAt(b: MachineBuilder, cells: readonly Value[], index: Value): Value {
  const cell = cells.reduceRight((later, here, position) =>
    b.select(b.less(index, position * 8 + 8), here, later),
  );
  return b.extract(b.shiftRight(cell, b.shiftLeft(b.and(index, 7), 3)), 0, 1);
}

/** An index past the table gives zero, or leaves the lane as it was. */
function lookup({ keepsOld }: { keepsOld: boolean }): Semantics {
  return (b, [target, table, indices]: [Vector, VectorList, Vector]) => {
    const cells = table.vectors.flatMap((vector) => readCells(b, vector));
    const old = keepsOld ? readLanes(b, target) : null;
    const lanes = readLanes(b, indices).map((index, lane) =>
      b.select(b.less(index, cells.length * 8), byteAt(b, cells, index), old?.[lane] ?? b.constant(0, 1)),
    );
    writeLanes(b, target, lanes);
  };
}

export function vectorMoveSemantics(): SemanticsTable {
  return {
    dup: copyToLanes,
    mov: copyToLanes,
    umov: copyToLanes,
    fmov: copyToLanes,
    smov: (b, [target, source]: [General, Vector]) =>
      write(b, target, b.signExtend(readScalar(b, source), target.size)),
    ...interleavings(0),
    ...interleavings(1),
    rev16: reverseWithin(2),
    rev32: reverseWithin(4),
    rev64: reverseWithin(8),
    ext: extractBytes,
    tbl: lookup({ keepsOld: false }),
    tbx: lookup({ keepsOld: true }),
  };
}

/** What AVX-512 adds to integer arithmetic on vectors and to the ways of rearranging them. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { maskOf, signBitOf } from "../../../support/integers.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isBitSet, packBits } from "../flags.js";
import {
  CELL_SIZE,
  LANE_SIZES,
  packedBinary,
  packedUnary,
  readCells,
  readLanes,
  readSources,
  toBlocks,
  toCells,
  writeLanes,
  writeUnmasked,
} from "../lanes.js";
import { chooseLanes, loadMasked, storeMasked, writeMask } from "../masking.js";
import { times } from "../registers.js";
import { clamp } from "./packed-integer.js";
import { pick } from "./shuffles.js";

/** By what ends a mnemonic. */
const ELEMENT_SIZES = { ...LANE_SIZES, ps: 4, pd: 8 };

export function avx512Semantics(): SemanticsTable {
  const table: SemanticsTable = {
    pmullq: packedBinary(8, (ir, a, b) => ir.mul(a, b)),
    pternlogd: ternaryLogic,
    pternlogq: ternaryLogic,
  };
  for (const name of ["f32x4", "f64x2", "i32x4", "i64x2"]) table[`shuf${name}`] = shuffleBlocks;
  for (const [suffix, size] of Object.entries(ELEMENT_SIZES)) {
    const prefix = suffix.length === 1 ? "p" : "";
    table[`${prefix}blendm${suffix}`] = blendByMaskRegister(size);
    table[`${prefix}compress${suffix}`] = compress(size);
    table[`${prefix}expand${suffix}`] = expand(size);
    table[`permi2${suffix}`] = permuteTwo(size, 0, 1);
    table[`permt2${suffix}`] = permuteTwo(size, 1, 0);
  }
  for (const [letter, size] of Object.entries(LANE_SIZES)) {
    for (const [name, semantics] of Object.entries(familiesOfSize(size))) table[name + letter] = semantics;
  }
  return table;
}

/** Not every family has a member of every size, but the decoder never names the missing ones. */
function familiesOfSize(size: number): SemanticsTable {
  const rotate =
    (direction: number): Semantics =>
    (cpu) =>
      packedUnary(size, (ir, a) => ir.binary(Op.INT_ROTATE, a, (direction * cpu.control) & (size * 8 - 1)))(
        cpu,
      );
  const families: SemanticsTable = {
    prol: rotate(1),
    pror: rotate(-1),
    prolv: packedBinary(size, (ir, a, count) => ir.binary(Op.INT_ROTATE, a, count)),
    prorv: packedBinary(size, (ir, a, count) => ir.binary(Op.INT_ROTATE, a, ir.negate(count))),
    plzcnt: packedUnary(size, (ir, a) => ir.unary(Op.LZCOUNT, a)),
    popcnt: packedUnary(size, (ir, a) => ir.unary(Op.POPCOUNT, a)),
    pconflict: (cpu) => findConflicts(cpu, size),
    align: (cpu) => {
      const [high, low] = readSources(cpu, size);
      const first = cpu.control % low.length;
      writeLanes(cpu, 0, [...low, ...high].slice(first, first + low.length));
    },
  };
  const limit = signBitOf(size);
  for (const [from, wide] of Object.entries(LANE_SIZES)) {
    families[`pmov${from}`] = packedUnary(wide, (ir, a) => ir.extract(a, 0, size));
    families[`pmovs${from}`] = packedUnary(wide, (ir, a) => clamp(ir, a, size, -limit, limit - 1n));
    families[`pmovus${from}`] = packedUnary(wide, (ir, a) =>
      ir.select(ir.less(a, maskOf(size)), ir.extract(a, 0, size), ir.constant(-1, size)),
    );
  }
  return families;
}

/** The function of `inputs` whose truth table is `table`. The first input chooses the upper half of the table. */
function fromTruthTable(ir: MachineBuilder, table: number, inputs: readonly Value[]): Value {
  const [first, ...rest] = inputs;
  if (first === undefined) return ir.constant(-table, CELL_SIZE);
  const rows = 1 << rest.length;
  const all = (1 << rows) - 1;
  const [whenSet, whenClear] = [table >> rows, table & all];
  const of = (half: number): Value => fromTruthTable(ir, half, rest);
  if (whenSet === whenClear) return of(whenSet);
  if (whenClear === 0) return whenSet === all ? first : ir.and(first, of(whenSet));
  if (whenSet === 0) return whenClear === all ? ir.not(first) : ir.and(ir.not(first), of(whenClear));
  if (whenSet === all) return ir.or(first, of(whenClear));
  if (whenClear === all) return ir.or(ir.not(first), of(whenSet));
  if ((whenSet ^ whenClear) === all) return ir.xor(first, of(whenClear));
  return ir.or(ir.and(first, of(whenSet)), ir.and(ir.not(first), of(whenClear)));
}

function ternaryLogic(cpu: Cpu): void {
  const [a, b, c] = times(3, (index) => readCells(cpu, index));
  writeLanes(
    cpu,
    0,
    a.map((cell, index) => fromTruthTable(cpu.ir, cpu.control, [cell, b[index], c[index]])),
  );
}

/** The lower half of the result has blocks of the first source, and the upper half of the second. */
function shuffleBlocks(cpu: Cpu): void {
  const [a, b] = readSources(cpu, CELL_SIZE).map(toBlocks);
  const bits = a.length / 2;
  const blocks = times(
    a.length,
    (block) => (block < bits ? a : b)[(cpu.control >> (bits * block)) % a.length],
  );
  writeLanes(cpu, 0, blocks.flat());
}

/** The operand `indices` chooses among the lanes of the operand `table` and of the last one. */
function permuteTwo(size: number, indices: number, table: number): Semantics {
  return (cpu) => {
    const cells = [...readCells(cpu, table), ...readCells(cpu, 2)];
    writeLanes(
      cpu,
      0,
      readLanes(cpu, indices, size).map((index) => pick(cpu.ir, cells, index, size)),
    );
  };
}

function blendByMaskRegister(size: number): Semantics {
  return (cpu) => {
    const [a, b] = readSources(cpu, size);
    const mask = writeMask(cpu);
    if (mask === null || cpu.instruction.evex?.zeroes) writeLanes(cpu, 0, b);
    else writeUnmasked(cpu, 0, chooseLanes(cpu.ir, mask, b, a));
  };
}

/** Each lane gets a bit for every earlier lane that equals it. */
function findConflicts(cpu: Cpu, size: number): void {
  const { ir } = cpu;
  const lanes = readLanes(cpu, 1, size);
  const conflictsOf = (lane: Value, index: number): Value =>
    index === 0
      ? ir.constant(0, size)
      : packBits(
          ir,
          times(index, (earlier) => [ir.equal(lane, lanes[earlier]), earlier] as const),
          size,
        );
  writeLanes(cpu, 0, lanes.map(conflictsOf));
}

/** How many of the first `count` bits of `mask` are set. */
function countBefore(ir: MachineBuilder, mask: Value, count: number): Value {
  return ir.unary(Op.POPCOUNT, ir.and(mask, (1n << BigInt(count)) - 1n));
}

/** A mask of as many lanes, from the first on, as `mask` has among `count`. */
function packedMask(ir: MachineBuilder, mask: Value, count: number): Value {
  return ir.not(ir.shiftLeft(ir.constant(-1, mask.size), countBefore(ir, mask, count)));
}

/** Moves the lanes that the mask turns on together, to the low end. */
function compress(size: number): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const lanes = readLanes(cpu, 1, size);
    const mask = writeMask(cpu) ?? ir.constant(-1, CELL_SIZE);
    const packed = times(lanes.length, () => ir.constant(0, size));
    // From the last lane down, each one that is kept pushes the others up.
    for (let index = lanes.length - 1; index >= 0; index--) {
      const isKept = isBitSet(ir, mask, index);
      for (let place = lanes.length - 1 - index; place >= 0; place--)
        packed[place] = ir.select(isKept, packed[place - 1] ?? lanes[index], packed[place]);
    }
    const filled = packedMask(ir, mask, lanes.length);
    if (cpu.isMemory(0)) storeMasked(ir, cpu.addressOf(0), toCells(ir, packed), size, filled);
    else if (cpu.instruction.evex?.zeroes) writeUnmasked(cpu, 0, packed);
    else writeUnmasked(cpu, 0, chooseLanes(ir, filled, packed, readLanes(cpu, 0, size)));
  };
}

/** Spreads the lowest lanes of the source over those that the mask turns on. */
function expand(size: number): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const count = cpu.size / size;
    const mask = writeMask(cpu) ?? ir.constant(-1, CELL_SIZE);
    const cells = cpu.isMemory(1)
      ? loadMasked(ir, cpu.addressOf(1), cpu.size, size, packedMask(ir, mask, count))
      : readCells(cpu, 1);
    writeLanes(
      cpu,
      0,
      times(count, (lane) => pick(ir, cells, countBefore(ir, mask, lane), size)),
    );
  };
}

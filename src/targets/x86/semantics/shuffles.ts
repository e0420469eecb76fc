/** Instructions that only rearrange the lanes of vectors. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isBitSet, isNegative } from "../flags.js";
import {
  blockwise,
  CELL_SIZE,
  firstSource,
  readCells,
  readImplicitCells,
  readLanes,
  readSources,
  toBlocks,
  toLanes,
  writeLanes,
} from "../lanes.js";
import { times } from "../registers.js";

/** The integer forms are named for the sizes that they go from and to. */
const UNPACK_SIZES = { bw: 1, wd: 2, dq: 4, qdq: 8, ps: 4, pd: 8 };

export function shuffleSemantics(): SemanticsTable {
  const shuffleFour = (size: number): Semantics =>
    rearrange(size, (lane, control) => (lane & ~3) + field(control, lane));
  const permuteQuads: Semantics = (cpu) =>
    (cpu.operands[2].kind === "immediate" ? shuffleFour(8) : permuteAcross(8))(cpu);
  const table: SemanticsTable = {
    pshufd: shuffleFour(4),
    pshufw: shuffleFour(2),
    permq: permuteQuads,
    permpd: permuteQuads,
    pshuflw: rearrange(2, (lane, control) => (lane & 4 ? lane : (lane & ~3) + field(control, lane))),
    pshufhw: rearrange(2, (lane, control) => (lane & 4 ? (lane & ~3) + field(control, lane) : lane)),
    movsldup: rearrange(4, (lane) => lane & ~1),
    movshdup: rearrange(4, (lane) => lane | 1),
    movddup: rearrange(8, (lane) => lane & ~1),
    permilps: permuteInBlocks(4, shuffleFour(4)),
    permilpd: permuteInBlocks(
      8,
      rearrange(8, (lane, control) => (lane & ~1) + ((control >> lane) & 1)),
    ),
    shufps: blockwise(4, ({ control }, a, b) => times(4, (lane) => (lane < 2 ? a : b)[field(control, lane)])),
    shufpd: blockwise(8, ({ control }, a, b, block) =>
      [a, b].map((lanes, lane) => lanes[(control >> (2 * block + lane)) & 1]),
    ),
    pshufb: lookUp(1, (ir, cells, index) =>
      ir.select(isNegative(ir, index), ir.constant(0n, 1), pick(ir, cells, index, 1)),
    ),
    permb: permuteAcross(1),
    permw: permuteAcross(2),
    permd: permuteAcross(4),
    permps: permuteAcross(4),
    palignr: blockwise(CELL_SIZE, ({ ir, control }, a, b) => slide(ir, [...b, ...a], control, a.length)),
    pslldq: shiftBytes(-1),
    psrldq: shiftBytes(1),
    pblendw: blend(2),
    pblendd: blend(4),
    blendps: blend(4),
    blendpd: blend(8),
    pblendvb: blendByMask(1),
    blendvps: blendByMask(4),
    blendvpd: blendByMask(8),
    insertps: insertFloat,
  };
  for (const letter of ["f", "i"]) {
    for (const part of ["128", "32x4", "64x2", "32x8", "64x4"]) {
      table[`insert${letter}${part}`] = insertPart;
      table[`extract${letter}${part}`] = extractPart;
    }
    table[`perm2${letter}128`] = permuteBlocks;
  }
  for (const [suffix, size] of Object.entries(UNPACK_SIZES)) {
    const stem = suffix.startsWith("p") ? "unpck" : "punpck";
    table[`${stem}l${suffix}`] = interleave(size, 0);
    table[`${stem}h${suffix}`] = interleave(size, 1);
  }
  return table;
}

/** The two bits of a control byte that belong to a lane. */
function field(control: number, lane: number): number {
  return (control >> (2 * (lane & 3))) & 3;
}

/** For one source. `from` gives the lane that each lane of the result comes from. */
function rearrange(size: number, from: (lane: number, control: number) => number): Semantics {
  return (cpu) => {
    const lanes = readLanes(cpu, 1, size);
    writeLanes(
      cpu,
      0,
      times(cpu.size / size, (lane) => lanes[from(lane, cpu.control)]),
    );
  };
}

function interleave(size: number, half: number): Semantics {
  return blockwise(size, (_, a, b) =>
    times(a.length, (lane) => (lane & 1 ? b : a)[(half * a.length + lane) >> 1]),
  );
}

/** `count` cells of the bytes of `cells` from `offset` on, with zeros on either side. */
function slide(ir: MachineBuilder, cells: readonly Value[], offset: number, count: number): Value[] {
  const cellAt = (index: number): Value => cells[index] ?? ir.constant(0n, CELL_SIZE);
  const first = Math.floor(offset / CELL_SIZE);
  const skipped = offset - first * CELL_SIZE;
  return times(count, (index) => {
    const low = ir.extract(cellAt(first + index), skipped, CELL_SIZE - skipped);
    return skipped === 0 ? low : ir.concat([low, ir.extract(cellAt(first + index + 1), 0, skipped)]);
  });
}

function shiftBytes(direction: number): Semantics {
  return (cpu) => {
    const blocks = toBlocks(readCells(cpu, firstSource(cpu)));
    writeLanes(
      cpu,
      0,
      blocks.flatMap((cells) => slide(cpu.ir, cells, direction * cpu.control, cells.length)),
    );
  };
}

/** The lane of `cells` whose number is in the low bits of `index`. Once that is constant, it folds to the lane. */
export function pick(ir: MachineBuilder, cells: readonly Value[], index: Value, laneSize: number): Value {
  const perCell = CELL_SIZE / laneSize;
  let candidates = cells;
  for (let bit = Math.log2(perCell); candidates.length > 1; bit++) {
    const pairs = candidates;
    const isOdd = isBitSet(ir, index, bit);
    candidates = times(pairs.length / 2, (pair) => ir.select(isOdd, pairs[2 * pair + 1], pairs[2 * pair]));
  }
  if (perCell === 1) return candidates[0];
  const offset = ir.mul(ir.and(index, perCell - 1), laneSize);
  if (offset.op === Op.CONSTANT) return ir.extract(candidates[0], Number(offset.literal), laneSize);
  return ir.extract(ir.shiftRight(candidates[0], ir.mul(offset, 8)), 0, laneSize);
}

/** Fills each lane from the same block of the first source, as the second source's lane says. */
function lookUp(
  laneSize: number,
  choose: (ir: MachineBuilder, cells: Value[], index: Value) => Value,
): Semantics {
  return blockwise(CELL_SIZE, ({ ir }, cells, indices) =>
    toLanes(ir, indices, laneSize).map((index) => choose(ir, cells, index)),
  );
}

/** For doubles it is the second bit of an index that counts. */
function permuteInBlocks(size: number, byImmediate: Semantics): Semantics {
  const byVector = lookUp(size, (ir, cells, index) =>
    pick(ir, cells, size === 8 ? ir.shiftRight(index, 1) : index, size),
  );
  return (cpu) => (cpu.operands[2].kind === "immediate" ? byImmediate(cpu) : byVector(cpu));
}

function permuteAcross(size: number): Semantics {
  return (cpu) => {
    const cells = readCells(cpu, 2);
    writeLanes(
      cpu,
      0,
      readLanes(cpu, 1, size).map((index) => pick(cpu.ir, cells, index, size)),
    );
  };
}

function blend(size: number): Semantics {
  return (cpu) => {
    const [a, b] = readSources(cpu, size);
    writeLanes(
      cpu,
      0,
      a.map((lane, index) => ((cpu.control >> (index % 8)) & 1 ? b[index] : lane)),
    );
  };
}

function blendByMask(size: number): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const [a, b] = readSources(cpu, size);
    const mask = toLanes(ir, cpu.instruction.isVex ? readCells(cpu, 3) : readImplicitCells(cpu), size);
    writeLanes(
      cpu,
      0,
      a.map((lane, index) => ir.select(isNegative(ir, mask[index]), b[index], lane)),
    );
  };
}

function insertFloat(cpu: Cpu): void {
  const { ir, control } = cpu;
  const [a, b] = readSources(cpu, 4);
  const inserted = b[(control >> 6) % b.length];
  const merged = a.with((control >> 4) & 3, inserted);
  writeLanes(
    cpu,
    0,
    merged.map((lane, index) => ((control >> index) & 1 ? ir.constant(0n, 4) : lane)),
  );
}

function insertPart(cpu: Cpu): void {
  const [cells, part] = [readCells(cpu, 1), readCells(cpu, 2)];
  writeLanes(cpu, 0, cells.toSpliced((cpu.control * part.length) % cells.length, part.length, ...part));
}

function extractPart(cpu: Cpu): void {
  const cells = readCells(cpu, 1);
  const count = cpu.size / CELL_SIZE;
  const first = (cpu.control * count) % cells.length;
  writeLanes(cpu, 0, cells.slice(first, first + count));
}

function permuteBlocks(cpu: Cpu): void {
  const blocks = readSources(cpu, CELL_SIZE).flatMap(toBlocks);
  const zero = cpu.ir.constant(0n, CELL_SIZE);
  const choose = (bits: number): Value[] => (bits & 8 ? [zero, zero] : blocks[bits & 3]);
  writeLanes(cpu, 0, [...choose(cpu.control), ...choose(cpu.control >> 4)]);
}

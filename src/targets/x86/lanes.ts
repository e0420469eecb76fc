/** Vector operands as lists of scalar lanes, the least significant first. */
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import type { Cpu, Semantics } from "./cpu.js";
import {
  chooseLanes,
  loadEvexSource,
  maskedLaneSize,
  storeMasked,
  writeMask,
  writeMaskBits,
} from "./masking.js";
import { times } from "./registers.js";

export const CELL_SIZE = 8;
/** Most AVX instructions treat each 16 bytes of a register as SSE treats a whole one. */
export const BLOCK_SIZE = 16;
/** By the letter that ends a mnemonic. */
export const LANE_SIZES = { b: 1, w: 2, d: 4, q: 8 };

export type UnaryLane = (ir: MachineBuilder, a: Value) => Value;
export type BinaryLane = (ir: MachineBuilder, a: Value, b: Value) => Value;

/** Of two sources, the index of the first. Without VEX it is the destination too. */
export function firstSource(cpu: Cpu): number {
  return cpu.instruction.isVex ? 1 : 0;
}

/** The low `size` bytes of an operand, in parts of at most a cell. */
export function readCells(cpu: Cpu, index: number, size: number = cpu.operands[index].size): Value[] {
  const loaded = cpu.isMemory(index) ? loadEvexSource(cpu, index, size) : null;
  if (loaded !== null) return loaded;
  if (size <= CELL_SIZE) return [cpu.read(index, size)];
  const { ir } = cpu;
  const operand = cpu.operands[index];
  if (operand.kind === "vector") return times(size / CELL_SIZE, (cell) => ir.get(cpu.cellsOf(operand)[cell]));
  const address = cpu.addressOf(index);
  return times(size / CELL_SIZE, (cell) => ir.load(ir.add(address, cell * CELL_SIZE), CELL_SIZE));
}

export function readLanes(
  cpu: Cpu,
  index: number,
  laneSize: number,
  size: number = cpu.operands[index].size,
): Value[] {
  return toLanes(cpu.ir, readCells(cpu, index, size), laneSize);
}

/** `xmm0`, which some instructions use without naming it. */
export function readImplicitCells({ ir, registers }: Cpu): Value[] {
  return times(BLOCK_SIZE / CELL_SIZE, (cell) => ir.get(registers.vectors[0][cell]));
}

export function toLanes(ir: MachineBuilder, cells: readonly Value[], laneSize: number): Value[] {
  const lanes: Value[] = [];
  for (const cell of cells) {
    for (let offset = 0; offset < cell.size; offset += laneSize)
      lanes.push(ir.extract(cell, offset, laneSize));
  }
  return lanes;
}

/** Both sources of a two-source instruction. */
export function readSources(cpu: Cpu, laneSize: number): [Value[], Value[]] {
  const first = firstSource(cpu);
  const a = readLanes(cpu, first, laneSize);
  return [a, cpu.isSame(first, first + 1) ? a : readLanes(cpu, first + 1, laneSize)];
}

/** Joins lanes into cells; the last may be short. */
export function toCells(ir: MachineBuilder, lanes: readonly Value[]): Value[] {
  const perCell = CELL_SIZE / lanes[0].size;
  return times(Math.ceil(lanes.length / perCell), (cell) =>
    ir.concat(lanes.slice(cell * perCell, (cell + 1) * perCell)),
  );
}

/** Writes under the instruction's mask, if it has one. A mask register gets the top bit of each lane. */
export function writeLanes(cpu: Cpu, index: number, lanes: readonly Value[]): void {
  const { ir } = cpu;
  const mask = writeMask(cpu);
  if (cpu.operands[index].kind === "mask") writeMaskBits(cpu, lanes);
  else if (mask === null) writeUnmasked(cpu, index, lanes);
  else if (cpu.isMemory(index))
    storeMasked(ir, cpu.addressOf(index), toCells(ir, lanes), maskedLaneSize(cpu, lanes), mask);
  else writeUnmasked(cpu, index, merged(cpu, mask, toLanes(ir, lanes, maskedLaneSize(cpu, lanes))));
}

/** The lanes that `mask` turns off are cleared, or keep what the destination holds. */
function merged(cpu: Cpu, mask: Value, lanes: readonly Value[]): Value[] {
  const { size } = lanes[0];
  const others = cpu.instruction.evex?.zeroes
    ? lanes.map(() => cpu.ir.constant(0n, size))
    : readLanes(cpu, 0, size, size * lanes.length);
  return chooseLanes(cpu.ir, mask, lanes, others);
}

/** Clears what the lanes do not fill of a register. Without VEX, that spares all but its low 16 bytes. */
export function writeUnmasked(cpu: Cpu, index: number, lanes: readonly Value[]): void {
  const { ir } = cpu;
  const operand = cpu.operands[index];
  const cells = toCells(ir, lanes);
  if (operand.kind !== "vector") {
    const address = cpu.addressOf(index);
    for (let cell = 0; cell < cells.length; cell++) ir.store(ir.add(address, cell * CELL_SIZE), cells[cell]);
    return;
  }
  const registers = cpu.cellsOf(operand);
  const count = cpu.instruction.isVex ? cpu.visibleCells : operand.size / CELL_SIZE;
  for (let cell = 0; cell < count; cell++) {
    ir.set(
      registers[cell],
      cell < cells.length ? ir.zeroExtend(cells[cell], CELL_SIZE) : ir.constant(0n, CELL_SIZE),
    );
  }
}

/** Makes the destination the operand `rest`, with `value` in place of the bytes at `offset`. */
export function writeScalar(cpu: Cpu, result: Value, offset = 0, rest: number = firstSource(cpu)): void {
  const { ir } = cpu;
  if (cpu.operands[0].kind === "mask") {
    writeMaskBits(cpu, [result]);
    return;
  }
  const mask = writeMask(cpu);
  const value = mask === null ? result : merged(cpu, mask, [result])[0];
  const cell = Math.floor(offset / CELL_SIZE);
  const merge = (old: () => Value): Value =>
    value.size === CELL_SIZE ? value : ir.insert(old(), offset % CELL_SIZE, value);
  const destination = cpu.operands[0];
  if (!cpu.instruction.isVex && destination.kind === "vector") {
    const register = cpu.cellsOf(destination)[cell];
    ir.set(
      register,
      merge(() => ir.get(register)),
    );
    return;
  }
  const cells = readCells(cpu, rest);
  cells[cell] = merge(() => cells[cell]);
  writeUnmasked(cpu, 0, cells);
}

export function fillCells(cpu: Cpu, value: bigint): void {
  const cell = cpu.ir.constant(value, CELL_SIZE);
  writeLanes(
    cpu,
    0,
    times(cpu.size / CELL_SIZE, () => cell),
  );
}

function usesMasks({ instruction: { evex }, operands }: Cpu): boolean {
  return evex !== null && (evex.mask !== 0 || operands[0].kind === "mask");
}

export function laneMask(ir: MachineBuilder, condition: Value, size: number): Value {
  return ir.select(condition, ir.constant(-1n, size), ir.constant(0n, size));
}

export function packedUnary(laneSize: number, operate: UnaryLane): Semantics {
  return (cpu) =>
    writeLanes(
      cpu,
      0,
      readLanes(cpu, 1, laneSize).map((lane) => operate(cpu.ir, lane)),
    );
}

/** `whenSame` is what every cell becomes if both sources are one register, where that is a constant. */
export function packedBinary(laneSize: number, operate: BinaryLane, whenSame?: bigint): Semantics {
  return (cpu) => {
    const first = firstSource(cpu);
    if (whenSame !== undefined && cpu.isSame(first, first + 1) && !usesMasks(cpu)) {
      fillCells(cpu, whenSame);
      return;
    }
    const [a, b] = readSources(cpu, laneSize);
    writeLanes(
      cpu,
      0,
      a.map((lane, index) => operate(cpu.ir, lane, b[index])),
    );
  };
}

/** Builds each 16-byte block of the result from the same block of both sources. */
export function blockwise(
  laneSize: number,
  build: (cpu: Cpu, a: Value[], b: Value[], block: number) => Value[],
): Semantics {
  return (cpu) => {
    const [a, b] = readSources(cpu, laneSize);
    const [blocksA, blocksB] = [toBlocks(a), toBlocks(b)];
    writeLanes(
      cpu,
      0,
      blocksA.flatMap((lanes, block) => build(cpu, lanes, blocksB[block], block)),
    );
  };
}

export function toBlocks(lanes: readonly Value[]): Value[][] {
  const perBlock = BLOCK_SIZE / lanes[0].size;
  return times(Math.ceil(lanes.length / perBlock), (block) =>
    lanes.slice(block * perBlock, (block + 1) * perBlock),
  );
}

/** Combines neighbouring lanes: those of the first source, then those of the second. */
export function horizontal(laneSize: number, operate: BinaryLane): Semantics {
  return blockwise(laneSize, ({ ir }, a, b) => {
    const both = [...a, ...b];
    return times(a.length, (lane) => operate(ir, both[2 * lane], both[2 * lane + 1]));
  });
}

/** The write masks of AVX-512: bit `i` of a mask register says whether an instruction acts on lane `i`. */
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Cpu } from "./cpu.js";
import { isBitSet, isNegative, packBits } from "./flags.js";
import { LOAD_LANES, STORE_LANES } from "./intrinsics/lanes.js";
import { times } from "./registers.js";

const CELL_SIZE = 8;

/** These treat whole cells alike, and only their encoding tells what size of lane a mask bit stands for. */
const WORKS_ON_CELLS = /^(mov(dq|[au]p)|p?(and|or|xor)|pternlog|palignr|broadcast|insert|extract|shuf[fi])/;
/** Lane `i` of their result needs only lane `i` of their source in memory, so the other lanes cannot fault. */
const LOADS_BY_LANE =
  /^(mov(dq|[au]p|s[sd])|p?(add|sub|min|max|and|or|xor|mul|cmp|blendm)|div|sqrt|fn?m|cvt|pmov[sz]x|p(test|ternlog|abs|avg|s[lr][la]v))/;

/** Null where the instruction acts on every lane. */
export function writeMask({ instruction: { evex }, ir, registers }: Cpu): Value | null {
  return evex === null || evex.mask === 0 ? null : ir.get(registers.masks[evex.mask]);
}

export function maskedLaneSize({ instruction: { operation, evex } }: Cpu, lanes: readonly Value[]): number {
  if (operation.startsWith("gf2p8")) return 1;
  return evex !== null && WORKS_ON_CELLS.test(operation) ? evex.elementSize : lanes[0].size;
}

/** The bits of `mask` for the `count` lanes from `first` on. */
function bitsFrom(ir: MachineBuilder, mask: Value, first: number, count: number): Value {
  const byte = ir.shiftRight(ir.extract(mask, first >> 3, 1), first & 7);
  return count === 8 ? byte : ir.and(byte, (1 << count) - 1);
}

/** `size` bytes in parts of at most a cell, of which only the lanes that `mask` turns on are read. */
export function loadMasked(
  ir: MachineBuilder,
  address: Value,
  size: number,
  laneSize: number,
  mask: Value,
): Value[] {
  const partSize = Math.min(size, CELL_SIZE);
  const count = partSize / laneSize;
  return times(size / partSize, (part) => {
    const operands = [ir.add(address, part * CELL_SIZE), bitsFrom(ir, mask, part * count, count)];
    return ir.extract(ir.intrinsic(LOAD_LANES[laneSize], operands, CELL_SIZE), 0, partSize);
  });
}

export function storeMasked(
  ir: MachineBuilder,
  address: Value,
  parts: readonly Value[],
  laneSize: number,
  mask: Value,
): void {
  const count = parts[0].size / laneSize;
  for (const [index, part] of parts.entries()) {
    const bits = bitsFrom(ir, mask, index * count, count);
    ir.intrinsic(STORE_LANES[laneSize], [
      ir.add(address, index * CELL_SIZE),
      bits,
      ir.zeroExtend(part, CELL_SIZE),
    ]);
  }
}

/** The source in memory of an instruction with a mask or a broadcast. Null where it is read as any other is. */
export function loadEvexSource(cpu: Cpu, index: number, size: number): Value[] | null {
  const { ir, instruction } = cpu;
  const { evex, operation } = instruction;
  if (evex === null) return null;
  if (evex.broadcasts) {
    const element = ir.load(cpu.addressOf(index), evex.elementSize);
    const partSize = Math.min(size, CELL_SIZE);
    const part = ir.concat(times(partSize / element.size, () => element));
    return times(size / partSize, () => part);
  }
  const mask = LOADS_BY_LANE.test(operation) ? writeMask(cpu) : null;
  if (mask === null) return null;
  const laneSize = /^pmulu?dq/.test(operation) ? CELL_SIZE : evex.elementSize;
  return loadMasked(ir, cpu.addressOf(index), size, laneSize, mask);
}

/** Each of `lanes` where its bit of `mask` is set, and else that of `others`. */
export function chooseLanes(
  ir: MachineBuilder,
  mask: Value,
  lanes: readonly Value[],
  others: readonly Value[],
): Value[] {
  const bits = ir.extract(mask, 0, Math.ceil(lanes.length / 8));
  return lanes.map((lane, index) => ir.select(isBitSet(ir, bits, index), lane, others[index]));
}

/** The top bit of a lane, which for the result of a comparison is its condition. */
function topBit(ir: MachineBuilder, lane: Value): Value {
  const [condition, whenTrue, whenFalse] = lane.args;
  const isMask = lane.op === Op.SELECT && whenTrue.op === Op.CONSTANT && whenFalse.op === Op.CONSTANT;
  if (!isMask) return isNegative(ir, lane);
  const [high, low] = [whenTrue, whenFalse].map((constant) => isNegative(ir, constant).literal);
  return high === 1n && low === 0n ? condition : isNegative(ir, lane);
}

/** Sets the mask register that is the destination to one bit for each lane, under the instruction's own mask. */
export function writeMaskBits(cpu: Cpu, lanes: readonly Value[]): void {
  const { ir } = cpu;
  const size = Math.max(lanes.length / 8, 1);
  const bits = packBits(
    ir,
    lanes.map((lane, index) => [topBit(ir, lane), index] as const),
    size,
  );
  const mask = writeMask(cpu);
  cpu.write(0, mask === null ? bits : ir.and(bits, ir.extract(mask, 0, size)));
}

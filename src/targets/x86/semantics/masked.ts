/** Gathers, scatters and masked moves. A lane that its mask turns off must not touch memory, so each is a branch. */
import type { Value } from "../../../ir/function.js";
import { InternalError } from "../../../support/errors.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isBitSet, isNegative } from "../flags.js";
import { CELL_SIZE, readLanes, toLanes, writeUnmasked } from "../lanes.js";
import { writeMask } from "../masking.js";
import { times } from "../registers.js";

export function maskedSemantics(): SemanticsTable {
  const storeBytes: Semantics = (cpu) => storeLanes(cpu, readLanes(cpu, 1, 1), readLanes(cpu, 2, 1));
  const table: SemanticsTable = {
    maskmovps: maskedMove(4),
    maskmovpd: maskedMove(8),
    pmaskmovd: maskedMove(4),
    pmaskmovq: maskedMove(8),
    maskmovdqu: storeBytes,
    maskmovq: storeBytes,
  };
  for (const [letter, indexSize] of Object.entries({ d: 4, q: 8 })) {
    for (const [name, size] of Object.entries({ "p#d": 4, "p#q": 8, "#ps": 4, "#pd": 8 })) {
      table[name.replace("#", `gather${letter}`)] = gather(indexSize, size);
      table[name.replace("#", `scatter${letter}`)] = scatter(indexSize, size);
    }
  }
  return table;
}

function storeLanes(cpu: Cpu, lanes: readonly Value[], mask: readonly Value[]): void {
  const { ir } = cpu;
  const address = cpu.addressOf(0);
  for (const [index, lane] of lanes.entries()) {
    cpu.onlyIf(isNegative(ir, mask[index]), () => ir.store(ir.add(address, index * lane.size), lane));
  }
}

function signsOf({ ir }: Cpu, lanes: readonly Value[]): Value[] {
  return lanes.map((lane) => isNegative(ir, lane));
}

/** Loads into the destination the lanes whose conditions hold. The others stay as they are. */
function loadLanes(
  cpu: Cpu,
  size: number,
  conditions: readonly Value[],
  addressOfLane: (index: number) => Value,
): void {
  const { ir } = cpu;
  const [destination] = cpu.operands;
  if (destination.kind !== "vector") throw new InternalError("a masked load needs a vector");
  for (const [index, condition] of conditions.entries()) {
    const offset = index * size;
    const cell = cpu.cellsOf(destination)[Math.floor(offset / CELL_SIZE)];
    cpu.onlyIf(condition, () => {
      ir.set(cell, ir.insert(ir.get(cell), offset % CELL_SIZE, ir.load(addressOfLane(index), size)));
    });
  }
}

function clear(cpu: Cpu, index: number): void {
  writeUnmasked(cpu, index, [cpu.ir.constant(0n, CELL_SIZE)]);
}

function maskedMove(size: number): Semantics {
  return (cpu) => {
    const mask = readLanes(cpu, 1, size);
    if (cpu.isMemory(0)) {
      storeLanes(cpu, readLanes(cpu, 2, size), mask);
      return;
    }
    const address = cpu.addressOf(2);
    clear(cpu, 0);
    loadLanes(cpu, size, signsOf(cpu, mask), (index) => cpu.ir.add(address, index * size));
  };
}

/** The address of each lane of the operand `memory`, for as many lanes of `size` bytes as the other operand has. */
function laneAddresses(cpu: Cpu, memory: 0 | 1, indexSize: number, size: number): Value[] {
  const { ir, wordSize } = cpu;
  const { index: vector, scale } = cpu.memoryOperand(memory);
  if (vector === null) throw new InternalError("a gather or a scatter needs an index");
  const count = Math.min(cpu.operands[1 - memory].size / size, vector.size / indexSize);
  const cells = cpu.cellsOf(vector).slice(0, (count * indexSize) / CELL_SIZE);
  const base = cpu.addressOf(memory);
  return toLanes(
    ir,
    cells.map((cell) => ir.get(cell)),
    indexSize,
  ).map((lane) => {
    const index = indexSize < wordSize ? ir.signExtend(lane, wordSize) : ir.resize(lane, wordSize);
    return ir.add(base, ir.mul(index, scale));
  });
}

/** Which lanes are to be moved. The mask, a vector in AVX2 and a mask register in AVX-512, is used up. */
function takeMask(cpu: Cpu, count: number, size: number): Value[] {
  const { ir, instruction, registers } = cpu;
  const mask = writeMask(cpu);
  if (mask === null) {
    const conditions = signsOf(cpu, readLanes(cpu, 2, size, count * size));
    clear(cpu, 2);
    return conditions;
  }
  ir.set(registers.masks[instruction.evex?.mask ?? 0], ir.constant(0n, mask.size));
  return times(count, (lane) => isBitSet(ir, mask, lane));
}

function gather(indexSize: number, size: number): Semantics {
  return (cpu) => {
    const addresses = laneAddresses(cpu, 1, indexSize, size);
    writeUnmasked(cpu, 0, readLanes(cpu, 0, size, addresses.length * size));
    loadLanes(cpu, size, takeMask(cpu, addresses.length, size), (lane) => addresses[lane]);
  };
}

function scatter(indexSize: number, size: number): Semantics {
  return (cpu) => {
    const addresses = laneAddresses(cpu, 0, indexSize, size);
    const lanes = readLanes(cpu, 1, size);
    for (const [lane, condition] of takeMask(cpu, addresses.length, size).entries())
      cpu.onlyIf(condition, () => cpu.ir.store(addresses[lane], lanes[lane]));
  };
}

/** Gathers and masked moves. A lane that its mask turns off must not touch memory, so each is a branch. */
import type { Value } from "../../../ir/function.js";
import { InternalError } from "../../../support/errors.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isNegative } from "../flags.js";
import { CELL_SIZE, readLanes, toLanes, writeLanes } from "../lanes.js";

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
    table[`pgather${letter}d`] = gather(indexSize, 4);
    table[`pgather${letter}q`] = gather(indexSize, 8);
    table[`gather${letter}ps`] = gather(indexSize, 4);
    table[`gather${letter}pd`] = gather(indexSize, 8);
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

/** Loads into the destination the lanes that `mask` turns on. The others stay as they are. */
function loadLanes(cpu: Cpu, mask: readonly Value[], addressOfLane: (index: number) => Value): void {
  const { ir } = cpu;
  const [destination] = cpu.operands;
  if (destination.kind !== "vector") throw new InternalError("a masked load needs a vector");
  for (const [index, lane] of mask.entries()) {
    const offset = index * lane.size;
    const cell = cpu.cellsOf(destination)[Math.floor(offset / CELL_SIZE)];
    cpu.onlyIf(isNegative(ir, lane), () => {
      ir.set(cell, ir.insert(ir.get(cell), offset % CELL_SIZE, ir.load(addressOfLane(index), lane.size)));
    });
  }
}

function clear(cpu: Cpu, index: number): void {
  writeLanes(cpu, index, [cpu.ir.constant(0n, CELL_SIZE)]);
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
    loadLanes(cpu, mask, (index) => cpu.ir.add(address, index * size));
  };
}

function gather(indexSize: number, size: number): Semantics {
  return (cpu) => {
    const { ir, wordSize } = cpu;
    const { index: vector, scale } = cpu.memoryOperand(1);
    if (vector === null) throw new InternalError("a gather needs an index");
    const count = Math.min(cpu.size / size, vector.size / indexSize);
    const cells = cpu.cellsOf(vector).slice(0, (count * indexSize) / CELL_SIZE);
    const indices = toLanes(
      ir,
      cells.map((cell) => ir.get(cell)),
      indexSize,
    );
    const base = cpu.addressOf(1);
    writeLanes(cpu, 0, readLanes(cpu, 0, size, count * size));
    loadLanes(cpu, readLanes(cpu, 2, size, count * size), (lane) => {
      const index =
        indexSize < wordSize ? ir.signExtend(indices[lane], wordSize) : ir.resize(indices[lane], wordSize);
      return ir.add(base, ir.mul(index, scale));
    });
    clear(cpu, 2);
  };
}

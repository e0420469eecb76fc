/** Moves into, out of and between vector registers, and bitwise operations on them. */
import type { Value } from "../../../ir/function.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isNegative, packBits, setOnlyFlags } from "../flags.js";
import {
  CELL_SIZE,
  firstSource,
  packedBinary,
  readCells,
  readLanes,
  writeLanes,
  writeScalar,
} from "../lanes.js";
import { Flag, times } from "../registers.js";

const WHOLE_MOVES = `movaps movapd movups movupd movdqa movdqu lddqu movntps movntpd movntdq movntdqa movntq
  movdqa32 movdqa64 movdqu8 movdqu16 movdqu32 movdqu64`;
/** By what ends the mnemonic, the bytes that are repeated. */
const BROADCAST_SIZES = { 128: 16, "32x2": 8, "32x4": 16, "64x2": 16, "32x8": 32, "64x4": 32 };
/** `vzeroupper` and `vzeroall` leave the registers alone that AVX-512 added. */
const AVX_REGISTER_COUNT = 16;

export function vectorMoveSemantics(): SemanticsTable {
  const table: SemanticsTable = {
    movd: moveLow(4),
    movq: moveLow(8),
    movdq2q: moveLow(8),
    movq2dq: moveLow(8),
    movss: moveScalar(4),
    movsd: moveScalar(8),
    movlps: moveHalf(0),
    movlpd: moveHalf(0),
    movhps: moveHalf(1),
    movhpd: moveHalf(1),
    movlhps: moveHalf(1),
    movhlps: (cpu) => writeScalar(cpu, readCells(cpu, firstSource(cpu) + 1)[1]),
    pextrb: extractLane(1),
    pextrw: extractLane(2),
    pextrd: extractLane(4),
    pextrq: extractLane(8),
    extractps: extractLane(4),
    pinsrb: insertLane(1),
    pinsrw: insertLane(2),
    pinsrd: insertLane(4),
    pinsrq: insertLane(8),
    pbroadcastb: broadcast(1),
    pbroadcastw: broadcast(2),
    pbroadcastd: broadcast(4),
    pbroadcastq: broadcast(8),
    broadcastss: broadcast(4),
    broadcastsd: broadcast(8),
    pmovmskb: gatherSigns(1),
    movmskps: gatherSigns(4),
    movmskpd: gatherSigns(8),
    ptest: testBits(-1n),
    testps: testBits(0x8000_0000_8000_0000n),
    testpd: testBits(0x8000_0000_0000_0000n),
    zeroupper: (cpu) => clearCells(cpu, 2),
    zeroall: (cpu) => clearCells(cpu, 0),
  };
  for (const operation of WHOLE_MOVES.split(/\s+/))
    table[operation] = (cpu) => writeLanes(cpu, 0, readCells(cpu, 1));
  for (const [suffix, size] of Object.entries(BROADCAST_SIZES)) {
    for (const letter of "fi") table[`broadcast${letter}${suffix}`] = broadcast(size);
  }
  const bitwise = {
    and: packedBinary(CELL_SIZE, (ir, a, b) => ir.and(a, b)),
    andn: packedBinary(CELL_SIZE, (ir, a, b) => ir.and(ir.not(a), b), 0n),
    or: packedBinary(CELL_SIZE, (ir, a, b) => ir.or(a, b)),
    xor: packedBinary(CELL_SIZE, (ir, a, b) => ir.xor(a, b), 0n),
  };
  for (const [name, semantics] of Object.entries(bitwise)) {
    for (const operation of [`p${name}`, `p${name}d`, `p${name}q`, `${name}ps`, `${name}pd`])
      table[operation] = semantics;
  }
  return table;
}

/** Clears the rest of a vector destination. */
function moveLow(size: number): Semantics {
  return (cpu) => {
    const [value] = readCells(cpu, 1, size);
    if (cpu.operands[0].kind === "vector" || cpu.instruction.evex?.mask) writeLanes(cpu, 0, [value]);
    else cpu.write(0, value);
  };
}

function moveScalar(size: number): Semantics {
  const moveWithMemory = moveLow(size);
  return (cpu) => {
    if (cpu.isMemory(0) || cpu.isMemory(1)) moveWithMemory(cpu);
    else writeScalar(cpu, cpu.read(firstSource(cpu) + 1, size));
  };
}

function moveHalf(cell: number): Semantics {
  return (cpu) => {
    if (cpu.isMemory(0)) cpu.write(0, readCells(cpu, 1)[cell]);
    else writeScalar(cpu, cpu.read(firstSource(cpu) + 1, CELL_SIZE), cell * CELL_SIZE);
  };
}

function extractLane(size: number): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const offset = (cpu.control * size) % cpu.operands[1].size;
    const cell = readCells(cpu, 1)[Math.floor(offset / CELL_SIZE)];
    cpu.write(0, ir.zeroExtend(ir.extract(cell, offset % CELL_SIZE, size), cpu.size));
  };
}

function insertLane(size: number): Semantics {
  return (cpu) => writeScalar(cpu, cpu.read(firstSource(cpu) + 1, size), (cpu.control * size) % cpu.size);
}

function broadcast(size: number): Semantics {
  return (cpu) => {
    const parts = readCells(cpu, 1, size);
    writeLanes(cpu, 0, times(cpu.size / size, () => parts).flat());
  };
}

function gatherSigns(laneSize: number): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const signs = readLanes(cpu, 1, laneSize).map(
      (lane, position) => [isNegative(ir, lane), position] as const,
    );
    cpu.write(0, packBits(ir, signs, 4));
  };
}

function testBits(mask: bigint): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const a = readCells(cpu, 0);
    const b = readCells(cpu, 1);
    const isClear = (cells: Value[]): Value => {
      const any = cells.reduce((all, cell) => ir.or(all, cell));
      return ir.equal(mask === -1n ? any : ir.and(any, mask), 0);
    };
    setOnlyFlags(cpu, {
      [Flag.ZERO]: () => isClear(a.map((cell, index) => ir.and(cell, b[index]))),
      [Flag.CARRY]: () => isClear(a.map((cell, index) => ir.and(ir.not(cell), b[index]))),
    });
  };
}

function clearCells({ ir, registers, visibleCells }: Cpu, first: number): void {
  const zero = ir.constant(0n, CELL_SIZE);
  for (const cells of registers.vectors.slice(0, AVX_REGISTER_COUNT)) {
    for (const cell of cells.slice(first, visibleCells)) ir.set(cell, zero);
  }
}

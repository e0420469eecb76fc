/** The instructions on AVX-512's mask registers, and the integer comparisons that set them. */
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { setOnlyFlags } from "../flags.js";
import { type BinaryLane, LANE_SIZES, laneMask, packedBinary, readLanes, writeLanes } from "../lanes.js";
import { chooseLanes } from "../masking.js";
import { Flag, times } from "../registers.js";

export function maskRegisterSemantics(): SemanticsTable {
  const table: SemanticsTable = {
    kunpckbw: join(1),
    kunpckwd: join(2),
    kunpckdq: join(4),
    pbroadcastmb2q: broadcastMask(1, 8),
    pbroadcastmw2d: broadcastMask(2, 4),
  };
  for (const [letter, size] of Object.entries(LANE_SIZES)) {
    for (const [name, semantics] of Object.entries(familiesOfSize(size))) table[name + letter] = semantics;
    table[`pmov${letter}2m`] = (cpu) => writeLanes(cpu, 0, readLanes(cpu, 1, size));
  }
  return table;
}

function familiesOfSize(size: number): SemanticsTable {
  const binary =
    (operate: BinaryLane): Semantics =>
    (cpu) => {
      const a = cpu.read(1, size);
      cpu.write(0, operate(cpu.ir, a, cpu.isSame(1, 2) ? a : cpu.read(2, size)));
    };
  const shift =
    (op: Op): Semantics =>
    (cpu) =>
      cpu.write(0, cpu.ir.binary(op, cpu.read(1, size), cpu.control));
  return {
    kmov: (cpu) => cpu.write(0, cpu.ir.zeroExtend(cpu.read(1, size), cpu.size)),
    knot: (cpu) => cpu.write(0, cpu.ir.not(cpu.read(1, size))),
    kadd: binary((ir, a, b) => ir.add(a, b)),
    kand: binary((ir, a, b) => ir.and(a, b)),
    kandn: binary((ir, a, b) => ir.and(ir.not(a), b)),
    kor: binary((ir, a, b) => ir.or(a, b)),
    kxor: binary((ir, a, b) => ir.xor(a, b)),
    kxnor: binary((ir, a, b) => ir.not(ir.xor(a, b))),
    kshiftl: shift(Op.INT_LEFT),
    kshiftr: shift(Op.INT_RIGHT),
    kortest: (cpu) => {
      const { ir } = cpu;
      const any = ir.or(cpu.read(0, size), cpu.read(1, size));
      setOnlyFlags(cpu, { [Flag.ZERO]: () => ir.equal(any, 0), [Flag.CARRY]: () => ir.equal(any, -1) });
    },
    ktest: (cpu) => {
      const { ir } = cpu;
      const [a, b] = [cpu.read(0, size), cpu.read(1, size)];
      setOnlyFlags(cpu, {
        [Flag.ZERO]: () => ir.equal(ir.and(a, b), 0),
        [Flag.CARRY]: () => ir.equal(ir.and(ir.not(a), b), 0),
      });
    },
    pmovm2: (cpu) => {
      const filled = (value: number) => times(cpu.size / size, () => cpu.ir.constant(value, size));
      writeLanes(cpu, 0, chooseLanes(cpu.ir, cpu.read(1), filled(-1), filled(0)));
    },
    pcmp: (cpu) => compare(cpu, size, Op.INT_SLESS),
    pcmpu: (cpu) => compare(cpu, size, Op.INT_LESS),
    ptestm: packedBinary(size, (ir, a, b) => laneMask(ir, ir.notEqual(ir.and(a, b), 0), size)),
    ptestnm: packedBinary(size, (ir, a, b) => laneMask(ir, ir.equal(ir.and(a, b), 0), size)),
  };
}

/** The low two bits of the control byte choose equal, less, less or equal, or false. The third negates. */
function compare(cpu: Cpu, size: number, less: Op): void {
  const tests: readonly BinaryLane[] = [
    (ir, a, b) => ir.equal(a, b),
    (ir, a, b) => ir.binary(less, a, b),
    (ir, a, b) => ir.boolNot(ir.binary(less, b, a)),
    (ir) => ir.boolean(false),
  ];
  packedBinary(size, (ir, a, b) => {
    const holds = tests[cpu.control & 3](ir, a, b);
    return laneMask(ir, cpu.control & 4 ? ir.boolNot(holds) : holds, size);
  })(cpu);
}

function join(size: number): Semantics {
  return (cpu) => cpu.write(0, cpu.ir.concat([cpu.read(2, size), cpu.read(1, size)]));
}

function broadcastMask(size: number, laneSize: number): Semantics {
  return (cpu) => {
    const lane = cpu.ir.zeroExtend(cpu.read(1, size), laneSize);
    writeLanes(
      cpu,
      0,
      times(cpu.size / laneSize, () => lane),
    );
  };
}

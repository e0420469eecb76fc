/** Integer arithmetic on vectors, lane by lane. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { maskOf, signBitOf } from "../../../support/integers.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isNegative } from "../flags.js";
import {
  type BinaryLane,
  blockwise,
  CELL_SIZE,
  firstSource,
  horizontal,
  LANE_SIZES,
  laneMask,
  packedBinary,
  packedUnary,
  readLanes,
  type UnaryLane,
  writeLanes,
} from "../lanes.js";
import { times } from "../registers.js";

const add: BinaryLane = (ir, a, b) => ir.add(a, b);
const subtract: BinaryLane = (ir, a, b) => ir.sub(a, b);
const signed: UnaryLane = (ir, a) => ir.signExtend(a, a.size * 2);
const unsigned: UnaryLane = (ir, a) => ir.zeroExtend(a, a.size * 2);

export function packedIntegerSemantics(): SemanticsTable {
  const table: SemanticsTable = {
    pmullw: packedBinary(2, (ir, a, b) => ir.mul(a, b)),
    pmulld: packedBinary(4, (ir, a, b) => ir.mul(a, b)),
    pmulhw: packedBinary(2, (ir, a, b) => ir.extract(product(ir, signed, a, b), 2, 2)),
    pmulhuw: packedBinary(2, (ir, a, b) => ir.extract(product(ir, unsigned, a, b), 2, 2)),
    pmulhrsw: packedBinary(2, (ir, a, b) =>
      ir.extract(ir.shiftRightSigned(ir.add(product(ir, signed, a, b), 0x4000), 15), 0, 2),
    ),
    pmuldq: packedBinary(8, (ir, a, b) => product(ir, signed, ir.extract(a, 0, 4), ir.extract(b, 0, 4))),
    pmuludq: packedBinary(8, (ir, a, b) => product(ir, unsigned, ir.extract(a, 0, 4), ir.extract(b, 0, 4))),
    pmaddwd: sumOfProducts(2, signed, add),
    pmaddubsw: sumOfProducts(1, unsigned, saturating(add)),
    psadbw: blockwise(1, ({ ir }, a, b) =>
      times(a.length / 8, (group) =>
        ir.zeroExtend(distance(ir, a.slice(group * 8, group * 8 + 8), b.slice(group * 8)), CELL_SIZE),
      ),
    ),
    mpsadbw: blockwise(1, slidingDistances),
    phminposuw: findMinimum,
    phaddsw: horizontal(2, saturating(add)),
    phsubsw: horizontal(2, saturating(subtract)),
    packsswb: pack(2, saturateSigned),
    packssdw: pack(4, saturateSigned),
    packuswb: pack(2, saturateUnsigned),
    packusdw: pack(4, saturateUnsigned),
  };
  for (const [letter, size] of Object.entries(LANE_SIZES))
    Object.assign(table, semanticsOfSize(letter, size));
  return table;
}

/** Not every family has a member of every size, but the decoder never names the missing ones. */
function semanticsOfSize(letter: string, size: number): SemanticsTable {
  const families: SemanticsTable = {
    padd: packedBinary(size, add),
    psub: packedBinary(size, subtract, 0n),
    padds: packedBinary(size, saturating(add)),
    psubs: packedBinary(size, saturating(subtract), 0n),
    paddus: packedBinary(size, (ir, a, b) =>
      ir.select(ir.binary(Op.INT_CARRY, a, b), ir.constant(-1n, size), ir.add(a, b)),
    ),
    psubus: packedBinary(
      size,
      (ir, a, b) => ir.select(ir.less(b, a), ir.sub(a, b), ir.constant(0n, size)),
      0n,
    ),
    phadd: horizontal(size, add),
    phsub: horizontal(size, subtract),
    pavg: packedBinary(size, average),
    pcmpeq: packedBinary(size, (ir, a, b) => laneMask(ir, ir.equal(a, b), size), -1n),
    pcmpgt: packedBinary(size, (ir, a, b) => laneMask(ir, ir.signedLess(b, a), size), 0n),
    pmins: packedBinary(size, (ir, a, b) => ir.select(ir.signedLess(a, b), a, b)),
    pmaxs: packedBinary(size, (ir, a, b) => ir.select(ir.signedLess(b, a), a, b)),
    pminu: packedBinary(size, (ir, a, b) => ir.select(ir.less(a, b), a, b)),
    pmaxu: packedBinary(size, (ir, a, b) => ir.select(ir.less(b, a), a, b)),
    pabs: packedUnary(size, absolute),
    psign: packedBinary(size, (ir, a, b) =>
      ir.select(isNegative(ir, b), ir.negate(a), ir.select(ir.equal(b, 0), b, a)),
    ),
    psll: shiftAll(size, Op.INT_LEFT),
    psrl: shiftAll(size, Op.INT_RIGHT),
    psra: shiftAll(size, Op.INT_SRIGHT),
    psllv: packedBinary(size, (ir, a, b) => ir.shiftLeft(a, b)),
    psrlv: packedBinary(size, (ir, a, b) => ir.shiftRight(a, b)),
    psrav: packedBinary(size, (ir, a, b) => ir.shiftRightSigned(a, b)),
  };
  for (const [from, fromSize] of Object.entries(LANE_SIZES)) {
    families[`pmovsx${from}`] = widen(fromSize, size, (ir, a) => ir.signExtend(a, size));
    families[`pmovzx${from}`] = widen(fromSize, size, (ir, a) => ir.zeroExtend(a, size));
  }
  return Object.fromEntries(Object.entries(families).map(([name, semantics]) => [name + letter, semantics]));
}

export function absolute(ir: MachineBuilder, a: Value): Value {
  return ir.select(isNegative(ir, a), ir.negate(a), a);
}

function product(ir: MachineBuilder, extend: UnaryLane, a: Value, b: Value): Value {
  return ir.mul(extend(ir, a), extend(ir, b));
}

function average(ir: MachineBuilder, a: Value, b: Value): Value {
  return ir.extract(ir.shiftRight(ir.add(ir.add(unsigned(ir, a), unsigned(ir, b)), 1), 1), 0, a.size);
}

/** Narrows a signed value to `size` bytes, keeping it between two bounds. */
export function clamp(ir: MachineBuilder, wide: Value, size: number, lowest: bigint, highest: bigint): Value {
  const isAbove = ir.signedLess(ir.constant(highest, wide.size), wide);
  const capped = ir.select(isAbove, ir.constant(highest, size), ir.extract(wide, 0, size));
  return ir.select(ir.signedLess(wide, lowest), ir.constant(lowest, size), capped);
}

function saturateSigned(ir: MachineBuilder, wide: Value): Value {
  const limit = signBitOf(wide.size / 2);
  return clamp(ir, wide, wide.size / 2, -limit, limit - 1n);
}

function saturateUnsigned(ir: MachineBuilder, wide: Value): Value {
  return clamp(ir, wide, wide.size / 2, 0n, maskOf(wide.size / 2));
}

function saturating(operate: BinaryLane): BinaryLane {
  return (ir, a, b) => saturateSigned(ir, operate(ir, signed(ir, a), signed(ir, b)));
}

function pack(size: number, narrow: UnaryLane): Semantics {
  return blockwise(size, ({ ir }, a, b) => [...a, ...b].map((lane) => narrow(ir, lane)));
}

function widen(fromSize: number, toSize: number, extend: UnaryLane): Semantics {
  return (cpu) => {
    const lanes = readLanes(cpu, 1, fromSize, (cpu.size / toSize) * fromSize);
    writeLanes(
      cpu,
      0,
      lanes.map((lane) => extend(cpu.ir, lane)),
    );
  };
}

/** Adds the products of neighbouring lanes. The second source is always signed. */
function sumOfProducts(size: number, extendFirst: UnaryLane, sum: BinaryLane): Semantics {
  return blockwise(size, ({ ir }, a, b) => {
    const products = a.map((lane, index) => ir.mul(extendFirst(ir, lane), signed(ir, b[index])));
    return times(a.length / 2, (index) => sum(ir, products[2 * index], products[2 * index + 1]));
  });
}

function shiftAll(size: number, op: Op): Semantics {
  return (cpu) => {
    const first = firstSource(cpu);
    const count = cpu.read(first + 1, cpu.operands[first + 1].kind === "immediate" ? 1 : CELL_SIZE);
    writeLanes(
      cpu,
      0,
      readLanes(cpu, first, size).map((lane) => cpu.ir.binary(op, lane, count)),
    );
  };
}

/** The sum of the absolute differences of bytes, in two bytes. */
function distance(ir: MachineBuilder, a: readonly Value[], b: readonly Value[]): Value {
  return a
    .map((lane, index) => absolute(ir, ir.sub(unsigned(ir, lane), unsigned(ir, b[index]))))
    .reduce((total, difference) => ir.add(total, difference));
}

function slidingDistances({ ir, control }: Cpu, a: Value[], b: Value[], block: number): Value[] {
  const bits = control >> (3 * block);
  const pattern = b.slice((bits & 3) * 4, (bits & 3) * 4 + 4);
  return times(8, (index) => distance(ir, pattern, a.slice((bits & 4) + index)));
}

function findMinimum(cpu: Cpu): void {
  const { ir } = cpu;
  const lanes = readLanes(cpu, 1, 2);
  let minimum = lanes[0];
  let position = ir.constant(0n, 2);
  for (let index = 1; index < lanes.length; index++) {
    const isLess = ir.less(lanes[index], minimum);
    minimum = ir.select(isLess, lanes[index], minimum);
    position = ir.select(isLess, ir.constant(index, 2), position);
  }
  writeLanes(cpu, 0, [minimum, position]);
}

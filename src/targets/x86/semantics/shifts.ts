/** Shifts and rotations of general registers and memory. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import {
  currentFlags,
  type FlagSource,
  getFlag,
  isBitSet,
  isNegative,
  type Lazy,
  resultFlags,
  setFlags,
  updateFlags,
} from "../flags.js";
import { Flag } from "../registers.js";

export function shiftSemantics(): SemanticsTable {
  return {
    shl: shift(Op.INT_LEFT),
    sal: shift(Op.INT_LEFT),
    shr: shift(Op.INT_RIGHT),
    sar: shift(Op.INT_SRIGHT),
    shld: doubleShift(Op.INT_LEFT, Op.INT_RIGHT),
    shrd: doubleShift(Op.INT_RIGHT, Op.INT_LEFT),
    rol: rotate(Op.INT_LEFT),
    ror: rotate(Op.INT_RIGHT),
    rcl: rotateThroughCarry(Op.INT_LEFT, Op.INT_RIGHT),
    rcr: rotateThroughCarry(Op.INT_RIGHT, Op.INT_LEFT),
    shlx: shiftWithoutFlags(Op.INT_LEFT),
    shrx: shiftWithoutFlags(Op.INT_RIGHT),
    sarx: shiftWithoutFlags(Op.INT_SRIGHT),
    rorx: (cpu) => cpu.write(0, rotated(cpu.ir, Op.INT_RIGHT, cpu.read(1), readCount(cpu))),
  };
}

function readCount(cpu: Cpu): Value {
  return cpu.ir.and(cpu.read(cpu.operands.length - 1, 1), cpu.size === 8 ? 63 : 31);
}

function widthLess(ir: MachineBuilder, value: Value, count: Value): Value {
  return ir.sub(ir.constant(value.size * 8, 1), count);
}

function bitAt(ir: MachineBuilder, value: Value, position: Value, shiftOp: Op = Op.INT_RIGHT): Value {
  if (position.op === Op.CONSTANT && position.literal < value.size * 8) {
    return isBitSet(ir, value, Number(position.literal));
  }
  return isBitSet(ir, ir.binary(shiftOp, value, position), 0);
}

/** The last bit to leave `value`. */
function shiftedOut(ir: MachineBuilder, op: Op, value: Value, count: Value): Value {
  return op === Op.INT_LEFT
    ? bitAt(ir, value, widthLess(ir, value, count))
    : bitAt(ir, value, ir.sub(count, 1), op);
}

/** Defined only for a count of one. */
function changesSign(ir: MachineBuilder, before: Value, after: Value): Value {
  return ir.boolXor(isNegative(ir, before), isNegative(ir, after));
}

/** A count of zero leaves the flags as they are. */
function setShiftFlags(cpu: Cpu, op: Op, value: Value, count: Value, result: Value): void {
  const { ir } = cpu;
  const carry = (): Value => shiftedOut(ir, op, value, count);
  const source = resultFlags(ir, result, carry, () => changesSign(ir, value, result));
  if (count.op === Op.CONSTANT) {
    if (count.literal !== 0n) setFlags(cpu, source);
    return;
  }
  const old = currentFlags(cpu);
  setFlags(cpu, (flag) => ir.select(ir.equal(count, 0), old(flag), source(flag)));
}

function setRotationFlags(cpu: Cpu, value: Value, count: Value, result: Value, carry: Lazy): void {
  const { ir } = cpu;
  const old: FlagSource = currentFlags(cpu);
  const unlessZero = (flag: Flag, changed: Value): Value =>
    count.op === Op.CONSTANT && count.literal !== 0n
      ? changed
      : ir.select(ir.equal(count, 0), old(flag), changed);
  updateFlags(cpu, {
    [Flag.CARRY]: () => unlessZero(Flag.CARRY, carry()),
    [Flag.OVERFLOW]: () => unlessZero(Flag.OVERFLOW, changesSign(ir, value, result)),
  });
}

function shift(op: Op): Semantics {
  return (cpu) => {
    const value = cpu.read(0);
    const count = readCount(cpu);
    const result = cpu.ir.binary(op, value, count);
    cpu.write(0, result);
    setShiftFlags(cpu, op, value, count, result);
  };
}

function shiftWithoutFlags(op: Op): Semantics {
  return (cpu) => cpu.write(0, cpu.ir.binary(op, cpu.read(1), readCount(cpu)));
}

function doubleShift(op: Op, opposite: Op): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const value = cpu.read(0);
    const count = readCount(cpu);
    const result = cpu.isSame(0, 1)
      ? rotated(ir, op, value, count)
      : ir.or(ir.binary(op, value, count), ir.binary(opposite, cpu.read(1), widthLess(ir, value, count)));
    cpu.write(0, result);
    setShiftFlags(cpu, op, value, count, result);
  };
}

function rotated(ir: MachineBuilder, direction: Op, value: Value, count: Value): Value {
  const left = direction === Op.INT_LEFT ? count : widthLess(ir, value, count);
  if (left.op !== Op.CONSTANT) return ir.binary(Op.INT_ROTATE, value, left);
  const bits = left.literal % BigInt(value.size * 8);
  return value.size === 2 && bits === 8n
    ? ir.unary(Op.BYTE_SWAP, value)
    : ir.binary(Op.INT_ROTATE, value, bits);
}

function rotate(direction: Op): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const value = cpu.read(0);
    const count = readCount(cpu);
    const result = rotated(ir, direction, value, count);
    cpu.write(0, result);
    const lastMoved = direction === Op.INT_LEFT ? 0 : value.size * 8 - 1;
    setRotationFlags(cpu, value, count, result, () => isBitSet(ir, result, lastMoved));
  };
}

function rotateThroughCarry(op: Op, opposite: Op): Semantics {
  return (cpu) => {
    const { ir, size } = cpu;
    const value = cpu.read(0);
    const carry = getFlag(cpu, Flag.CARRY);
    const period = ir.constant(size * 8 + 1, 1);
    const count = size < 4 ? ir.binary(Op.INT_REM, readCount(cpu), period) : readCount(cpu);
    const carryPosition = op === Op.INT_LEFT ? ir.sub(count, 1) : widthLess(ir, value, count);
    const around = ir.or(ir.binary(op, value, count), ir.binary(opposite, value, ir.sub(period, count)));
    const result = ir.or(around, ir.shiftLeft(ir.zeroExtend(carry, size), carryPosition));
    cpu.write(0, result);
    setRotationFlags(cpu, value, count, result, () => shiftedOut(ir, op, value, count));
  };
}

/** Reads and writes general registers, and operands that hold one value. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import {
  type General,
  type Immediate,
  type Modifier,
  STACK_REGISTER,
  shiftedValue,
  ZERO_REGISTER,
} from "../instruction.js";
import { SP, X } from "../registers.js";

export type Source = General | Immediate;

export function isZeroRegister(operand: Source): boolean {
  return operand.kind === "general" && operand.number === ZERO_REGISTER;
}

/** The low `size` bytes of a register. */
export function readRegister(b: MachineBuilder, number: number, size = 8): Value {
  if (number === ZERO_REGISTER) return b.constant(0n, size);
  return b.extract(b.get(number === STACK_REGISTER ? SP : X[number]), 0, size);
}

/** A value of fewer than eight bytes clears the rest. */
export function writeRegister(b: MachineBuilder, number: number, value: Value): void {
  if (number !== ZERO_REGISTER) b.set(number === STACK_REGISTER ? SP : X[number], b.zeroExtend(value, 8));
}

export function read(b: MachineBuilder, operand: General): Value {
  return readRegister(b, operand.number, operand.size);
}

export function write(b: MachineBuilder, operand: General, value: Value): void {
  writeRegister(b, operand.number, value);
}

export function rotateRight(b: MachineBuilder, value: Value, amount: number): Value {
  return amount === 0 ? value : b.binary(Op.INT_ROTATE, value, value.size * 8 - amount);
}

// biome-ignore format: a table
const EXTENDED_SIZES: Readonly<Partial<Record<Modifier, number>>> = {
  uxtb: 1, uxth: 2, uxtw: 4, uxtx: 8, sxtb: 1, sxth: 2, sxtw: 4, sxtx: 8,
};

/** An immediate, or a register with its shift or extension applied, as `size` bytes. */
export function readSource(b: MachineBuilder, operand: Source, size: number): Value {
  if (operand.kind === "immediate") return b.constant(shiftedValue(operand), size);
  const value = read(b, operand);
  const amount = operand.amount ?? 0;
  switch (operand.modifier) {
    case null:
      return value;
    case "lsl":
      return b.shiftLeft(value, amount);
    case "lsr":
      return b.shiftRight(value, amount);
    case "asr":
      return b.shiftRightSigned(value, amount);
    case "ror":
      return rotateRight(b, value, amount);
    default: {
      const part = b.extract(value, 0, Math.min(EXTENDED_SIZES[operand.modifier] ?? size, size));
      return b.shiftLeft(extend(b, part, size, operand.modifier.startsWith("s")), amount);
    }
  }
}

export function extend(b: MachineBuilder, value: Value, size: number, isSigned: boolean): Value {
  return isSigned ? b.signExtend(value, size) : b.zeroExtend(value, size);
}

/** The arithmetic flags. Each is built only if it is read, and then in the plainest form that it has. */
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import { signBitOf } from "../../support/integers.js";
import type { Cpu } from "./cpu.js";
import { Flag } from "./registers.js";

/** Builds a boolean on demand. It may run in several blocks, so it must keep nothing that it builds. */
export type Lazy = () => Value;
export type FlagSource = (flag: Flag) => Value;

/** Indexed by half of a `Condition`. */
const TESTED_FLAGS = [
  Flag.OVERFLOW,
  Flag.CARRY,
  Flag.ZERO,
  Flag.BELOW_OR_EQUAL,
  Flag.SIGN,
  Flag.PARITY,
  Flag.LESS,
  Flag.LESS_OR_EQUAL,
];

export function getFlag(cpu: Cpu, flag: Flag): Value {
  return cpu.ir.get(cpu.registers.flags[flag]);
}

/** Whether the instruction's own condition holds. */
export function condition(cpu: Cpu): Value {
  const code = cpu.instruction.condition;
  const flag = getFlag(cpu, TESTED_FLAGS[code >> 1]);
  return code & 1 ? cpu.ir.boolNot(flag) : flag;
}

export function setFlags(cpu: Cpu, source: FlagSource): void {
  cpu.ir.setLazily(cpu.registers.flags, ({ index }) => source(index));
}

/** The flags as they are now, to be read after they have changed. */
export function currentFlags({ ir, registers }: Cpu): FlagSource {
  const flags = registers.flags.map((flag) => ir.getLazily(flag));
  return (flag) => flags[flag]();
}

/** Sets the given flags and the redundant ones that depend on them. The rest stay as they are. */
export function updateFlags(cpu: Cpu, changes: Partial<Record<Flag, Lazy>>): void {
  const { ir, registers } = cpu;
  const old = currentFlags(cpu);
  const source = completed(ir, (flag) => changes[flag]?.() ?? old(flag));
  const changed = registers.flags.filter(({ index }) => SOURCES[index].some((flag) => flag in changes));
  ir.setLazily(changed, ({ index }) => source(index));
}

/** For each flag, the processor's own flags that it is made of. */
const SOURCES: readonly (readonly Flag[])[] = [
  [Flag.CARRY],
  [Flag.PARITY],
  [Flag.ADJUST],
  [Flag.ZERO],
  [Flag.SIGN],
  [Flag.OVERFLOW],
  [Flag.SIGN, Flag.OVERFLOW],
  [Flag.CARRY, Flag.ZERO],
  [Flag.ZERO, Flag.SIGN, Flag.OVERFLOW],
];

/** Derives the redundant flags from a source of the processor's own. */
function completed(ir: MachineBuilder, source: FlagSource): FlagSource {
  const less = (): Value => ir.boolXor(source(Flag.SIGN), source(Flag.OVERFLOW));
  return (flag) => {
    if (flag === Flag.LESS) return less();
    if (flag === Flag.BELOW_OR_EQUAL) return ir.boolOr(source(Flag.CARRY), source(Flag.ZERO));
    return flag === Flag.LESS_OR_EQUAL ? ir.boolOr(less(), source(Flag.ZERO)) : source(flag);
  };
}

export function isNegative(ir: MachineBuilder, value: Value): Value {
  return ir.signedLess(value, 0);
}

export function isBitSet(ir: MachineBuilder, value: Value, bit: number): Value {
  if (bit === value.size * 8 - 1) return isNegative(ir, value);
  return ir.notEqual(ir.and(value, 1n << BigInt(bit)), 0);
}

/** A word of `size` bytes that has each boolean at its bit. */
export function packBits(
  ir: MachineBuilder,
  bits: readonly (readonly [Value, number])[],
  size: number,
): Value {
  return bits
    .map(([flag, bit]) => ir.shiftLeft(ir.zeroExtend(flag, size), bit))
    .reduce((word, bit) => ir.or(word, bit));
}

/** What `and` and `test` leave. Zero, sign and parity are the same after any operation. */
function logicFlag(ir: MachineBuilder, result: Value, flag: Flag): Value {
  switch (flag) {
    case Flag.ZERO:
    case Flag.BELOW_OR_EQUAL:
      return ir.equal(result, 0);
    case Flag.SIGN:
    case Flag.LESS:
      return isNegative(ir, result);
    case Flag.LESS_OR_EQUAL:
      return ir.binary(Op.INT_SLESSEQUAL, result, 0);
    case Flag.PARITY:
      return ir.equal(ir.and(ir.unary(Op.POPCOUNT, ir.extract(result, 0, 1)), 1), 0);
    default:
      return ir.boolean(false);
  }
}

export function logicFlags(ir: MachineBuilder, result: Value): FlagSource {
  return (flag) => logicFlag(ir, result, flag);
}

/** Zero, sign and parity of `result`, with the given carry and overflow. */
export function resultFlags(ir: MachineBuilder, result: Value, carry: Lazy, overflow: Lazy): FlagSource {
  return completed(ir, (flag) => {
    if (flag === Flag.CARRY) return carry();
    return flag === Flag.OVERFLOW ? overflow() : logicFlag(ir, result, flag);
  });
}

/** `source`, with another carry. */
export function withCarry(ir: MachineBuilder, source: FlagSource, carry: Lazy): FlagSource {
  return (flag) => {
    if (flag === Flag.CARRY) return carry();
    return flag === Flag.BELOW_OR_EQUAL ? ir.boolOr(carry(), source(Flag.ZERO)) : source(flag);
  };
}

function adjust(ir: MachineBuilder, a: Value, b: Value, result: Value): Value {
  return isBitSet(ir, ir.xor(ir.xor(a, b), result), 4);
}

/** `difference` is null for a comparison, which has no use for it. */
export function subtractionFlags(
  ir: MachineBuilder,
  a: Value,
  b: Value,
  difference: Value | null,
): FlagSource {
  return (flag) => {
    switch (flag) {
      case Flag.ZERO:
        return difference === null ? ir.equal(a, b) : ir.equal(difference, 0);
      case Flag.CARRY:
        return ir.less(a, b);
      case Flag.BELOW_OR_EQUAL:
        return ir.binary(Op.INT_LESSEQUAL, a, b);
      case Flag.LESS:
        return ir.signedLess(a, b);
      case Flag.LESS_OR_EQUAL:
        return ir.binary(Op.INT_SLESSEQUAL, a, b);
      case Flag.OVERFLOW:
        return ir.binary(Op.INT_SBORROW, a, b);
      case Flag.ADJUST:
        return adjust(ir, a, b, difference ?? ir.sub(a, b));
      default:
        return logicFlag(ir, difference ?? ir.sub(a, b), flag);
    }
  };
}

export function additionFlags(ir: MachineBuilder, a: Value, b: Value, sum: Value): FlagSource {
  const source: FlagSource = (flag) => {
    switch (flag) {
      case Flag.CARRY:
        return ir.binary(Op.INT_CARRY, a, b);
      case Flag.OVERFLOW:
        return ir.binary(Op.INT_SCARRY, a, b);
      case Flag.ADJUST:
        return adjust(ir, a, b, sum);
      case Flag.BELOW_OR_EQUAL:
        return ir.boolOr(source(Flag.CARRY), source(Flag.ZERO));
      case Flag.LESS:
      case Flag.LESS_OR_EQUAL:
        if (b.op !== Op.CONSTANT || b.literal === signBitOf(b.size)) return completed(ir, source)(flag);
        return ir.binary(flag === Flag.LESS ? Op.INT_SLESS : Op.INT_SLESSEQUAL, a, -b.literal);
      default:
        return logicFlag(ir, sum, flag);
    }
  };
  return source;
}

/** Whether `a + b + carry` overflows as an unsigned number. */
export function carryOut(ir: MachineBuilder, a: Value, b: Value, carry: Value): Value {
  const second = ir.binary(Op.INT_CARRY, ir.add(a, b), ir.zeroExtend(carry, a.size));
  return ir.boolOr(ir.binary(Op.INT_CARRY, a, b), second);
}

export function addWithCarryFlags(
  ir: MachineBuilder,
  a: Value,
  b: Value,
  carry: Value,
  sum: Value,
): FlagSource {
  const overflow = (): Value => isNegative(ir, ir.and(ir.xor(a, sum), ir.xor(b, sum)));
  const source = resultFlags(ir, sum, () => carryOut(ir, a, b, carry), overflow);
  return (flag) => (flag === Flag.ADJUST ? adjust(ir, a, b, sum) : source(flag));
}

/** Carry and less come out as the upper halves of a comparison of two words. */
export function subtractWithBorrowFlags(
  ir: MachineBuilder,
  a: Value,
  b: Value,
  borrow: Value,
  difference: Value,
): FlagSource {
  const below = (op: Op): Value =>
    a === b ? borrow : ir.boolOr(ir.binary(op, a, b), ir.boolAnd(ir.equal(a, b), borrow));
  const overflow = (): Value => isNegative(ir, ir.and(ir.xor(a, b), ir.xor(a, difference)));
  const source = resultFlags(ir, difference, () => below(Op.INT_LESS), overflow);
  return (flag) => {
    if (flag === Flag.LESS) return below(Op.INT_SLESS);
    return flag === Flag.ADJUST ? adjust(ir, a, b, difference) : source(flag);
  };
}

export function isUnordered(ir: MachineBuilder, a: Value, b: Value): Value {
  const first = ir.unary(Op.FLOAT_NAN, a);
  return a === b ? first : ir.boolOr(first, ir.unary(Op.FLOAT_NAN, b));
}

/** Unordered operands set zero, parity and carry. */
export function floatComparisonFlags(ir: MachineBuilder, a: Value, b: Value): FlagSource {
  return (flag) => {
    switch (flag) {
      case Flag.ZERO:
      case Flag.LESS_OR_EQUAL:
        return ir.boolOr(ir.binary(Op.FLOAT_EQUAL, a, b), isUnordered(ir, a, b));
      case Flag.PARITY:
        return isUnordered(ir, a, b);
      case Flag.CARRY:
        return ir.boolNot(ir.binary(Op.FLOAT_LESSEQUAL, b, a));
      case Flag.BELOW_OR_EQUAL:
        return ir.boolNot(ir.binary(Op.FLOAT_LESS, b, a));
      default:
        return ir.boolean(false);
    }
  };
}

/** Sets the given flags and clears the rest. */
export function setOnlyFlags(cpu: Cpu, given: Partial<Record<Flag, Lazy>>): void {
  const { ir } = cpu;
  setFlags(
    cpu,
    completed(ir, (flag) => given[flag]?.() ?? ir.boolean(false)),
  );
}

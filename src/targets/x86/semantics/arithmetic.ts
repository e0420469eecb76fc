/** Integer arithmetic and logic, with their atomic forms. */
import type { Value } from "../../../ir/function.js";
import {
  ATOMIC_ADD,
  ATOMIC_AND,
  ATOMIC_COMPARE_EXCHANGE,
  ATOMIC_OR,
  ATOMIC_SUB,
  ATOMIC_XOR,
  FENCE,
  type Intrinsic,
} from "../../../ir/intrinsic.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { maskOf } from "../../../support/integers.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import {
  additionFlags,
  addWithCarryFlags,
  carryOut,
  type FlagSource,
  getFlag,
  logicFlags,
  resultFlags,
  setFlags,
  subtractionFlags,
  subtractWithBorrowFlags,
  updateFlags,
  withCarry,
} from "../flags.js";
import { General } from "../instruction.js";
import { Flag } from "../registers.js";

export function arithmeticSemantics(): SemanticsTable {
  return {
    add: (cpu) => setFlags(cpu, add(cpu, cpu.read(1))),
    sub: (cpu) => setFlags(cpu, cpu.isSame(0, 1) ? assign(cpu, 0n) : subtract(cpu, cpu.read(1))),
    inc: keepingCarry(add),
    dec: keepingCarry(subtract),
    adc: addWithCarry,
    sbb: subtractWithBorrow,
    adcx: (cpu) => addThroughFlag(cpu, Flag.CARRY),
    adox: (cpu) => addThroughFlag(cpu, Flag.OVERFLOW),
    cmp: (cpu) => setFlags(cpu, subtractionFlags(cpu.ir, cpu.read(0), cpu.read(1), null)),
    test,
    and: logic(Op.INT_AND, ATOMIC_AND),
    or: logic(Op.INT_OR, ATOMIC_OR),
    xor: logic(Op.INT_XOR, ATOMIC_XOR),
    not,
    neg: negate,
    xadd: exchangeAndAdd,
    mul: (cpu) => multiplyWide(cpu, Op.INT_ZEXT),
    imul: (cpu) => (cpu.operands.length === 1 ? multiplyWide(cpu, Op.INT_SEXT) : multiply(cpu)),
    mulx: multiplyWithoutFlags,
    div: (cpu) => divide(cpu, Op.INT_DIV, Op.INT_REM),
    idiv: (cpu) => divide(cpu, Op.INT_SDIV, Op.INT_SREM),
  };
}

function isLocked(cpu: Cpu): boolean {
  return cpu.instruction.prefix === "lock";
}

/** The first operand's old value. Under `lock`, `atomic` updates it with `operand` in the same step. */
function fetch(cpu: Cpu, atomic: Intrinsic, operand: Value): Value {
  if (isLocked(cpu)) return cpu.ir.intrinsic(atomic, [cpu.addressOf(0), operand], operand.size);
  return cpu.isSame(0, 1) ? operand : cpu.read(0);
}

/** Writes the result of an update that began with `fetch`. */
function commit(cpu: Cpu, result: Value): Value {
  if (!isLocked(cpu)) cpu.write(0, result);
  return result;
}

/** For the idioms whose result does not depend on the register that they name. */
function assign(cpu: Cpu, constant: bigint): FlagSource {
  return logicFlags(cpu.ir, commit(cpu, cpu.ir.constant(constant, cpu.size)));
}

function add(cpu: Cpu, b: Value): FlagSource {
  const { ir } = cpu;
  if (isFence(cpu, b)) return fence(cpu);
  const a = fetch(cpu, ATOMIC_ADD, b);
  return additionFlags(ir, a, b, commit(cpu, ir.add(a, b)));
}

function subtract(cpu: Cpu, b: Value): FlagSource {
  const a = fetch(cpu, ATOMIC_SUB, b);
  return subtractionFlags(cpu.ir, a, b, commit(cpu, cpu.ir.sub(a, b)));
}

/** Compilers make a fence of a locked update that leaves a word of the stack as it is. */
function isFence(cpu: Cpu, operand: Value): boolean {
  if (!isLocked(cpu) || cpu.operands[1]?.kind !== "immediate" || operand.literal !== 0n) return false;
  return cpu.memoryOperand(0).base?.number === General.SP;
}

function fence(cpu: Cpu): FlagSource {
  cpu.ir.intrinsic(FENCE, []);
  return logicFlags(cpu.ir, cpu.read(0));
}

function keepingCarry(operate: (cpu: Cpu, b: Value) => FlagSource): Semantics {
  return (cpu) => {
    const { ir, registers } = cpu;
    const source = operate(cpu, ir.constant(1n, cpu.size));
    const flags = withCarry(ir, source, ir.getLazily(registers.flags[Flag.CARRY]));
    ir.setLazily(registers.flags.slice(Flag.CARRY + 1), ({ index }) => flags(index));
  };
}

function addWithCarry(cpu: Cpu): void {
  const { ir } = cpu;
  const carry = getFlag(cpu, Flag.CARRY);
  const wideCarry = ir.zeroExtend(carry, cpu.size);
  const b = cpu.read(1);
  const a = fetch(cpu, ATOMIC_ADD, isLocked(cpu) ? ir.add(b, wideCarry) : b);
  setFlags(cpu, addWithCarryFlags(ir, a, b, carry, commit(cpu, ir.add(ir.add(a, b), wideCarry))));
}

function subtractWithBorrow(cpu: Cpu): void {
  const { ir } = cpu;
  const borrow = getFlag(cpu, Flag.CARRY);
  const wideBorrow = ir.zeroExtend(borrow, cpu.size);
  const b = cpu.isSame(0, 1) ? ir.constant(0n, cpu.size) : cpu.read(1);
  const a = fetch(cpu, ATOMIC_SUB, isLocked(cpu) ? ir.add(b, wideBorrow) : b);
  const difference = a === b ? ir.negate(wideBorrow) : ir.sub(ir.sub(a, b), wideBorrow);
  setFlags(cpu, subtractWithBorrowFlags(ir, a, b, borrow, commit(cpu, difference)));
}

function addThroughFlag(cpu: Cpu, flag: Flag): void {
  const { ir } = cpu;
  const [a, b, carry] = [cpu.read(0), cpu.read(1), getFlag(cpu, flag)];
  cpu.write(0, ir.add(ir.add(a, b), ir.zeroExtend(carry, a.size)));
  updateFlags(cpu, { [flag]: () => carryOut(ir, a, b, carry) });
}

function test(cpu: Cpu): void {
  const a = cpu.read(0);
  setFlags(cpu, logicFlags(cpu.ir, cpu.isSame(0, 1) ? a : cpu.ir.and(a, cpu.read(1))));
}

function logic(op: Op, atomic: Intrinsic): Semantics {
  return (cpu) =>
    setFlags(cpu, op === Op.INT_XOR && cpu.isSame(0, 1) ? assign(cpu, 0n) : combine(cpu, op, atomic));
}

function combine(cpu: Cpu, op: Op, atomic: Intrinsic): FlagSource {
  const b = cpu.read(1);
  if (op === Op.INT_OR && isFence(cpu, b)) return fence(cpu);
  if (b.op === Op.CONSTANT && op !== Op.INT_XOR && !isLocked(cpu)) {
    if (b.literal === (op === Op.INT_OR ? maskOf(b.size) : 0n)) return assign(cpu, b.literal);
  }
  const a = fetch(cpu, atomic, b);
  return logicFlags(cpu.ir, commit(cpu, a === b && op !== Op.INT_XOR ? a : cpu.ir.binary(op, a, b)));
}

function not(cpu: Cpu): void {
  const { ir } = cpu;
  commit(cpu, ir.not(fetch(cpu, ATOMIC_XOR, ir.constant(-1n, cpu.size))));
}

function negate(cpu: Cpu): void {
  const { ir } = cpu;
  const a = cpu.read(0);
  const result = commit(cpu, ir.negate(a));
  if (isLocked(cpu)) {
    const old = ir.intrinsic(ATOMIC_COMPARE_EXCHANGE, [cpu.addressOf(0), a, result], a.size);
    ir.branch(ir.notEqual(old, a), cpu.instruction.address);
  }
  const source = subtractionFlags(ir, ir.constant(0n, a.size), a, result);
  setFlags(cpu, (flag) => (flag === Flag.CARRY ? ir.notEqual(a, 0) : source(flag)));
}

function exchangeAndAdd(cpu: Cpu): void {
  const { ir } = cpu;
  const b = cpu.read(1);
  const a = fetch(cpu, ATOMIC_ADD, b);
  cpu.write(1, a);
  setFlags(cpu, additionFlags(ir, a, b, commit(cpu, ir.add(a, b))));
}

function extend(ir: MachineBuilder, extension: Op, value: Value): Value {
  return extension === Op.INT_SEXT
    ? ir.signExtend(value, value.size * 2)
    : ir.zeroExtend(value, value.size * 2);
}

function wideProduct(ir: MachineBuilder, extension: Op, a: Value, b: Value): Value {
  return ir.mul(extend(ir, extension, a), extend(ir, extension, b));
}

function multiply(cpu: Cpu): void {
  const { ir } = cpu;
  const first = cpu.operands.length - 2;
  const a = cpu.read(first);
  const b = cpu.isSame(first, first + 1) ? a : cpu.read(first + 1);
  const product = ir.mul(a, b);
  cpu.write(0, product);
  const overflows = (): Value =>
    ir.notEqual(wideProduct(ir, Op.INT_SEXT, a, b), extend(ir, Op.INT_SEXT, product));
  setFlags(cpu, resultFlags(ir, product, overflows, overflows));
}

function multiplyWide(cpu: Cpu, extension: Op): void {
  const { ir, size } = cpu;
  const product = wideProduct(ir, extension, cpu.get(General.AX, size), cpu.read(0));
  const low = ir.extract(product, 0, size);
  const high = ir.extract(product, size, size);
  setAccumulators(cpu, low, high);
  const overflows = (): Value =>
    extension === Op.INT_SEXT ? ir.notEqual(product, extend(ir, extension, low)) : ir.notEqual(high, 0);
  setFlags(cpu, resultFlags(ir, low, overflows, overflows));
}

function multiplyWithoutFlags(cpu: Cpu): void {
  const { ir, size } = cpu;
  const product = wideProduct(ir, Op.INT_ZEXT, cpu.get(General.DX, size), cpu.read(2));
  cpu.write(1, ir.extract(product, 0, size));
  cpu.write(0, ir.extract(product, size, size));
}

/** Writes `dx:ax` of the values' size, which for bytes is `ah:al`. */
function setAccumulators(cpu: Cpu, low: Value, high: Value): void {
  cpu.set(General.AX, low);
  if (low.size === 1) cpu.set(General.AX, high, 1);
  else cpu.set(General.DX, high);
}

function divide(cpu: Cpu, quotientOp: Op, remainderOp: Op): void {
  const { ir, size } = cpu;
  const isSigned = quotientOp === Op.INT_SDIV;
  let divisor = cpu.read(0);
  let dividend = cpu.get(General.AX, size);
  const high = size === 1 ? ir.extract(cpu.get(General.AX), 1, 1) : cpu.get(General.DX, size);
  const isNarrow = isSigned ? isSignOf(high, dividend) : high.op === Op.CONSTANT && high.literal === 0n;
  if (!isNarrow) {
    dividend = size === 1 ? cpu.get(General.AX, 2) : ir.concat([dividend, high]);
    divisor = extend(ir, isSigned ? Op.INT_SEXT : Op.INT_ZEXT, divisor);
  }
  const result = (op: Op): Value => ir.extract(ir.binary(op, dividend, divisor), 0, size);
  setAccumulators(cpu, result(quotientOp), result(remainderOp));
}

/** Whether `high` is what `cdq` makes of `low`. Reading part of a register twice gives two equal SUBPIECEs. */
function isSignOf(high: Value, low: Value): boolean {
  if (high.op !== Op.INT_SRIGHT) return false;
  const [shifted, count] = high.args;
  if (count.op !== Op.CONSTANT || count.literal !== BigInt(low.size * 8 - 1)) return false;
  if (shifted.op !== Op.SUBPIECE || low.op !== Op.SUBPIECE) return shifted === low;
  return shifted.args[0] === low.args[0] && shifted.offset === low.offset;
}

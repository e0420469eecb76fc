/** Moves between general registers and memory, the stack, and exchanges. */
import type { Value } from "../../../ir/function.js";
import { ATOMIC_COMPARE_EXCHANGE, ATOMIC_EXCHANGE } from "../../../ir/intrinsic.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { condition, setFlags, subtractionFlags, updateFlags } from "../flags.js";
import { General } from "../instruction.js";
import { declared } from "../intrinsics/system.js";
import { Flag } from "../registers.js";

export function moveSemantics(): SemanticsTable {
  return {
    mov: move,
    movnti: move,
    movzx: (cpu) => cpu.write(0, cpu.ir.zeroExtend(cpu.read(1), cpu.size)),
    movsx: moveSigned,
    movsxd: moveSigned,
    movbe: (cpu) => cpu.write(0, cpu.ir.unary(Op.BYTE_SWAP, cpu.read(1))),
    bswap: (cpu) => cpu.write(0, cpu.ir.unary(Op.BYTE_SWAP, cpu.read(0))),
    lea: loadAddress,
    xlatb: translate,
    cmovcc: (cpu) => cpu.write(0, cpu.ir.select(condition(cpu), cpu.read(1), cpu.read(0))),
    setcc: (cpu) => cpu.write(0, condition(cpu)),
    cbw: widenAccumulator(1),
    cwde: widenAccumulator(2),
    cdqe: widenAccumulator(4),
    cwd: spreadSign(2),
    cdq: spreadSign(4),
    cqo: spreadSign(8),
    push: (cpu) => cpu.push(readAny(cpu, 0, stackedSize(cpu))),
    pop: (cpu) => writeAny(cpu, cpu.pop(stackedSize(cpu))),
    pushad: pushAll,
    popad: popAll,
    enter,
    leave,
    xchg: exchange,
    cmpxchg: compareAndExchange,
    cmpxchg8b: (cpu) => compareAndExchangePair(cpu, 4),
    cmpxchg16b: (cpu) => compareAndExchangePair(cpu, 8),
  };
}

/** Also reads the segment, control and debug registers, which have no cells. */
function readAny(cpu: Cpu, index: number, size: number): Value {
  const { ir } = cpu;
  const operand = cpu.operands[index];
  if (operand.kind !== "segment" && operand.kind !== "special") return cpu.read(index, size);
  const ownSize = operand.kind === "segment" ? 2 : cpu.wordSize;
  return ir.resize(ir.intrinsic(declared(`read_${operand.name}`, [], "unsigned"), [], ownSize), size);
}

function writeAny(cpu: Cpu, value: Value): void {
  const { ir } = cpu;
  const [operand] = cpu.operands;
  if (operand.kind !== "segment" && operand.kind !== "special") {
    cpu.write(0, value);
    return;
  }
  const ownSize = operand.kind === "segment" ? 2 : cpu.wordSize;
  ir.intrinsic(declared(`write_${operand.name}`, ["unsigned"], "void"), [ir.resize(value, ownSize)]);
}

function move(cpu: Cpu): void {
  const [destination, source] = cpu.operands;
  // A relocated address that fits in four bytes still fills the whole register.
  const isAddress = source.kind === "immediate" && source.isAddress && destination.kind === "general";
  writeAny(cpu, readAny(cpu, 1, isAddress || destination.kind === "special" ? cpu.wordSize : cpu.size));
}

function moveSigned(cpu: Cpu): void {
  cpu.write(0, cpu.ir.signExtend(cpu.read(1), cpu.size));
}

function loadAddress(cpu: Cpu): void {
  const operand = cpu.memoryOperand(1);
  const sum = cpu.sumOf(operand, Math.min(cpu.size, cpu.addressSizeOf(operand)));
  cpu.write(0, cpu.ir.zeroExtend(sum, cpu.size));
}

function translate(cpu: Cpu): void {
  const { ir } = cpu;
  const operand = cpu.memoryOperand(0);
  const size = cpu.addressSizeOf(operand);
  const offset = ir.add(cpu.get(General.BX, size), ir.zeroExtend(cpu.get(General.AX, 1), size));
  cpu.set(General.AX, ir.load(cpu.linearAddress(operand, ir.zeroExtend(offset, cpu.wordSize)), 1));
}

function widenAccumulator(size: number): Semantics {
  return (cpu) => cpu.set(General.AX, cpu.ir.signExtend(cpu.get(General.AX, size), size * 2));
}

function spreadSign(size: number): Semantics {
  return (cpu) => cpu.set(General.DX, cpu.ir.shiftRightSigned(cpu.get(General.AX, size), size * 8 - 1));
}

function stackedSize(cpu: Cpu): number {
  return cpu.operands[0].kind === "segment" ? cpu.wordSize : cpu.size;
}

function pushAll(cpu: Cpu): void {
  for (const value of cpu.registers.general.map((register) => cpu.ir.get(register))) cpu.push(value);
}

function popAll(cpu: Cpu): void {
  for (let number = General.DI; number >= General.AX; number--) {
    const value = cpu.pop(cpu.wordSize);
    if (number !== General.SP) cpu.set(number, value);
  }
}

function enter(cpu: Cpu): void {
  const { ir, wordSize } = cpu;
  const outerFrame = cpu.get(General.BP);
  cpu.push(outerFrame);
  const frame = cpu.get(General.SP);
  const depth = cpu.control % 32;
  for (let level = 1; level < depth; level++)
    cpu.push(ir.load(ir.add(outerFrame, -level * wordSize), wordSize));
  if (depth > 0) cpu.push(frame);
  cpu.set(General.BP, frame);
  cpu.set(General.SP, ir.sub(cpu.get(General.SP), cpu.read(0, wordSize)));
}

function leave(cpu: Cpu): void {
  cpu.set(General.SP, cpu.get(General.BP));
  cpu.set(General.BP, cpu.pop(cpu.wordSize));
}

/** An exchange with memory is atomic even without `lock`. */
function exchange(cpu: Cpu): void {
  const b = cpu.read(1);
  if (cpu.isMemory(0)) {
    cpu.write(1, cpu.ir.intrinsic(ATOMIC_EXCHANGE, [cpu.addressOf(0), b], b.size));
    return;
  }
  cpu.write(1, cpu.read(0));
  cpu.write(0, b);
}

function compareAndExchange(cpu: Cpu): void {
  const { ir, size } = cpu;
  const expected = cpu.get(General.AX, size);
  const replacement = cpu.read(1);
  const isAtomic = cpu.instruction.prefix === "lock";
  const old = isAtomic
    ? ir.intrinsic(ATOMIC_COMPARE_EXCHANGE, [cpu.addressOf(0), expected, replacement], size)
    : cpu.read(0);
  // On success the accumulator holds `old` already, and only its upper half could tell that it was not written.
  const before = cpu.get(General.AX);
  cpu.set(General.AX, old);
  if (size === 4 && cpu.wordSize === 8)
    cpu.set(General.AX, keepUpperHalfIf(cpu, ir.equal(expected, old), before, old));
  if (!isAtomic) {
    const succeeds = ir.equal(expected, old);
    if (cpu.isMemory(0)) cpu.write(0, ir.select(succeeds, replacement, old));
    else ir.when(succeeds, () => cpu.write(0, replacement));
  }
  setFlags(cpu, subtractionFlags(ir, expected, old, null));
}

/** A whole register whose lower half is `low`, and whose upper half is cleared unless `keeps` holds. */
function keepUpperHalfIf({ ir }: Cpu, keeps: Value, before: Value, low: Value): Value {
  const upper = ir.select(keeps, ir.extract(before, 4, 4), ir.constant(0n, 4));
  return upper.op === Op.CONSTANT && upper.literal === 0n ? ir.zeroExtend(low, 8) : ir.concat([low, upper]);
}

function compareAndExchangePair(cpu: Cpu, half: number): void {
  const { ir } = cpu;
  const pair = (low: General, high: General): Value => ir.concat([cpu.get(low, half), cpu.get(high, half)]);
  const expected = pair(General.AX, General.DX);
  const replacement = pair(General.BX, General.CX);
  const old = ir.intrinsic(ATOMIC_COMPARE_EXCHANGE, [cpu.addressOf(0), expected, replacement], half * 2);
  const succeeds = ir.equal(old, expected);
  for (const [position, number] of [General.AX, General.DX].entries()) {
    const part = ir.extract(old, position * half, half);
    cpu.set(number, half === cpu.wordSize ? part : keepUpperHalfIf(cpu, succeeds, cpu.get(number), part));
  }
  updateFlags(cpu, { [Flag.ZERO]: () => succeeds });
}

/** The string instructions, alone and repeated. */
import type { Value } from "../../../ir/function.js";
import { COPY_FORWARD, FILL_MEMORY, STRING_LENGTH } from "../../../ir/intrinsic.js";
import { Op } from "../../../ir/ops.js";
import { maskOf } from "../../../support/integers.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { getFlag, setFlags, subtractionFlags } from "../flags.js";
import { General, type MemoryOperand } from "../instruction.js";
import { portRead, portWrite } from "../intrinsics/system.js";
import { Flag } from "../registers.js";
import { countDown } from "./control.js";

export function stringSemantics(): SemanticsTable {
  const transfer: Semantics = (cpu) => cpu.write(0, cpu.read(1));
  const compare: Semantics = (cpu) => setFlags(cpu, subtractionFlags(cpu.ir, cpu.read(0), cpu.read(1), null));
  const transferEach = repeatable(transfer);
  const compareEach = repeatable(compare, { testsZero: true });
  return {
    movs: (cpu) => (repeatsForwards(cpu) ? copy(cpu) : transferEach(cpu)),
    stos: (cpu) => {
      const byte = repeatsForwards(cpu) ? repeatedByte(cpu) : null;
      if (byte === null) transferEach(cpu);
      else fill(cpu, byte);
    },
    lods: transferEach,
    cmps: compareEach,
    scas: (cpu) => (seeksEndOfString(cpu) ? measure(cpu) : compareEach(cpu)),
    ins: repeatable((cpu) => cpu.write(0, cpu.ir.intrinsic(portRead(cpu.size), [cpu.read(1)], cpu.size))),
    outs: repeatable((cpu) => cpu.ir.intrinsic(portWrite(cpu.operands[1].size), [cpu.read(0), cpu.read(1)])),
  };
}

function strings(cpu: Cpu): MemoryOperand[] {
  return cpu.operands.filter((operand) => operand.kind === "memory");
}

function counterSize(cpu: Cpu): number {
  return cpu.addressSizeOf(strings(cpu)[0]);
}

/** In or after a loop the flag is a phi, even in a function that never sets it. */
function repeatsForwards({ ir, instruction, registers }: Cpu): boolean {
  if (instruction.prefix === null) return false;
  const direction = ir.get(registers.direction);
  return direction.op === Op.CONSTANT ? direction.literal === 0n : !ir.mayInvolve(registers.direction);
}

function advance(cpu: Cpu, bytes: Value): void {
  for (const { base } of strings(cpu)) {
    if (base !== null) cpu.set(base.number, cpu.ir.add(cpu.get(base.number, base.size), bytes));
  }
}

function step(cpu: Cpu): void {
  const { ir } = cpu;
  const stride = (sign: number): Value => ir.constant(sign * strings(cpu)[0].size, counterSize(cpu));
  advance(cpu, ir.select(ir.get(cpu.registers.direction), stride(-1), stride(1)));
}

function repeatable(once: Semantics, { testsZero = false } = {}): Semantics {
  return (cpu) => {
    const { ir, instruction } = cpu;
    if (instruction.prefix === null) {
      once(cpu);
      step(cpu);
      return;
    }
    const round = (): Value => {
      once(cpu);
      step(cpu);
      const hasMore = countDown(cpu, counterSize(cpu));
      if (!testsZero) return hasMore;
      const isEqual = getFlag(cpu, Flag.ZERO);
      return ir.boolAnd(hasMore, instruction.prefix === "rep" ? isEqual : ir.boolNot(isEqual));
    };
    cpu.onlyIf(ir.notEqual(cpu.get(General.CX, counterSize(cpu)), 0), () => ir.doWhile(round));
  };
}

function repeatedByte(cpu: Cpu): Value | null {
  const value = cpu.read(1);
  if (value.size === 1) return value;
  const isRepeated = value.op === Op.CONSTANT && value.literal % (maskOf(value.size) / 0xffn) === 0n;
  return isRepeated ? cpu.ir.extract(value, 0, 1) : null;
}

function copy(cpu: Cpu): void {
  const operands = [cpu.addressOf(0), cpu.addressOf(1)];
  cpu.ir.intrinsic(COPY_FORWARD[cpu.size], [...operands, consumeCount(cpu)]);
}

function fill(cpu: Cpu, byte: Value): void {
  const destination = cpu.addressOf(0);
  cpu.ir.intrinsic(FILL_MEMORY, [destination, byte, consumeCount(cpu)]);
}

/** `or rcx, -1; xor eax, eax; repne scasb` is how compilers inline `strlen`. */
function seeksEndOfString(cpu: Cpu): boolean {
  if (cpu.size !== 1 || cpu.instruction.prefix === "rep" || !repeatsForwards(cpu)) return false;
  const [sought, limit] = [cpu.read(0), cpu.get(General.CX, counterSize(cpu))];
  const isUnlimited = limit.op === Op.CONSTANT && limit.literal === maskOf(cpu.wordSize);
  return isUnlimited && sought.op === Op.CONSTANT && sought.literal === 0n;
}

function measure(cpu: Cpu): void {
  const { ir } = cpu;
  const length = ir.intrinsic(STRING_LENGTH, [cpu.addressOf(1)], cpu.wordSize);
  advance(cpu, ir.add(length, 1));
  cpu.set(General.CX, ir.sub(ir.constant(-2, cpu.wordSize), length));
  setFlags(cpu, subtractionFlags(ir, cpu.read(0), cpu.read(0), null));
}

/** Leaves the registers as all the repetitions do, and gives the number of bytes that they cover. */
function consumeCount(cpu: Cpu): Value {
  const { ir } = cpu;
  const bytes = ir.mul(cpu.get(General.CX, counterSize(cpu)), cpu.size);
  advance(cpu, bytes);
  cpu.set(General.CX, ir.constant(0n, bytes.size));
  return ir.zeroExtend(bytes, cpu.wordSize);
}

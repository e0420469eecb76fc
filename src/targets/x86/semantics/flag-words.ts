/** Instructions that set single flags, or move the flags as a word. */
import type { Value } from "../../../ir/function.js";
import type { Cpu, SemanticsTable } from "../cpu.js";
import { getFlag, isBitSet, type Lazy, packBits, updateFlags } from "../flags.js";
import { General } from "../instruction.js";
import { Flag } from "../registers.js";

const LOW_FLAG_BITS: readonly (readonly [Flag, number])[] = [
  [Flag.CARRY, 0],
  [Flag.PARITY, 2],
  [Flag.ADJUST, 4],
  [Flag.ZERO, 6],
  [Flag.SIGN, 7],
];
const FLAG_BITS: typeof LOW_FLAG_BITS = [...LOW_FLAG_BITS, [Flag.OVERFLOW, 11]];
const DIRECTION_BIT = 10;
/** Bit 1 is always set, and so in user code is the one that enables interrupts. */
const FIXED_BITS = 0x202n;

export function flagWordSemantics(): SemanticsTable {
  return {
    clc: (cpu) => setCarry(cpu, cpu.ir.boolean(false)),
    stc: (cpu) => setCarry(cpu, cpu.ir.boolean(true)),
    cmc: (cpu) => setCarry(cpu, cpu.ir.boolNot(getFlag(cpu, Flag.CARRY))),
    cld: ({ ir, registers }) => ir.set(registers.direction, ir.boolean(false)),
    std: ({ ir, registers }) => ir.set(registers.direction, ir.boolean(true)),
    lahf: (cpu) =>
      cpu.set(General.AX, cpu.ir.or(packBits(cpu.ir, flagBits(cpu, LOW_FLAG_BITS), 1), FIXED_BITS), 1),
    sahf: (cpu) => unpack(cpu, cpu.ir.extract(cpu.get(General.AX), 1, 1), LOW_FLAG_BITS),
    pushf: (cpu) => pushFlags(cpu, 2),
    pushfd: (cpu) => pushFlags(cpu, 4),
    pushfq: (cpu) => pushFlags(cpu, 8),
    popf: (cpu) => popFlags(cpu, 2),
    popfd: (cpu) => popFlags(cpu, 4),
    popfq: (cpu) => popFlags(cpu, 8),
  };
}

function setCarry(cpu: Cpu, value: Value): void {
  updateFlags(cpu, { [Flag.CARRY]: () => value });
}

function flagBits(cpu: Cpu, layout: typeof FLAG_BITS): [Value, number][] {
  return layout.map(([flag, bit]) => [getFlag(cpu, flag), bit]);
}

function unpack(cpu: Cpu, word: Value, layout: typeof FLAG_BITS): void {
  const changes: Partial<Record<Flag, Lazy>> = {};
  for (const [flag, bit] of layout) changes[flag] = () => isBitSet(cpu.ir, word, bit);
  updateFlags(cpu, changes);
}

function pushFlags(cpu: Cpu, size: number): void {
  const { ir, registers } = cpu;
  const bits = flagBits(cpu, FLAG_BITS);
  bits.push([ir.get(registers.direction), DIRECTION_BIT]);
  cpu.push(ir.or(packBits(ir, bits, size), FIXED_BITS));
}

function popFlags(cpu: Cpu, size: number): void {
  const word = cpu.pop(size);
  unpack(cpu, word, FLAG_BITS);
  cpu.ir.set(cpu.registers.direction, isBitSet(cpu.ir, word, DIRECTION_BIT));
}

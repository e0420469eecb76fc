/** Runs a lifted instruction from a state, and lists where it differs from what the processor left. */
import { decodeFloat, floatFromNumber, floatToNumber } from "../../../src/ir/float.js";
import type { IrFunction } from "../../../src/ir/function.js";
import { SparseMemory } from "../../../src/ir/interpreter.js";
import type { Register } from "../../../src/ir/location.js";
import { hex, readInteger, toUnsigned } from "../../../src/support/integers.js";
import type { Target } from "../../../src/targets/target.js";
import { createRegisters, Flag } from "../../../src/targets/x86/registers.js";
import { liftInstruction, runInstruction } from "../../support/run-instruction.js";
import { lifterFor, segmentOf } from "../word-machines/code.js";
import {
  AT,
  CODE,
  DATA,
  DATA_SIZE,
  type Decoded,
  DIRECTION_FLAG,
  JUMP_TARGET,
  mnemonicOf,
  type State,
  TRANSCENDENTAL,
} from "./state.js";
import { iced } from "./support.js";

const { RflagsBits } = iced;
const { CF, PF, AF, ZF, SF, OF } = RflagsBits;
/** For each `Flag`: the processor's flags that it needs, and its value from the flag word. */
const FLAGS: readonly (readonly [number, (word: number) => number])[] = [
  [CF, (word) => word],
  [PF, (word) => word >> 2],
  [AF, (word) => word >> 4],
  [ZF, (word) => word >> 6],
  [SF, (word) => word >> 7],
  [OF, (word) => word >> 11],
  [SF | OF, (word) => (word >> 7) ^ (word >> 11)],
  [CF | ZF, (word) => word | (word >> 6)],
  [ZF | SF | OF, (word) => (word >> 6) | ((word >> 7) ^ (word >> 11))],
];
const CODE_BITS = [8, 9, 10, 14];
const REGISTERS = { 32: createRegisters(32), 64: createRegisters(64) };

const APPROXIMATIONS: Record<string, (a: number, b: number) => number> = {
  __builtin_sinl: Math.sin,
  __builtin_cosl: Math.cos,
  __builtin_tanl: Math.tan,
  __builtin_atan2l: Math.atan2,
  __builtin_expm1l: Math.expm1,
  __builtin_log2l: Math.log2,
  __builtin_log1pl: Math.log1p,
};

/** How to read each cell from a state, by its index. */
function cellReaders(bits: 32 | 64) {
  const registers = REGISTERS[bits];
  const readers: ((state: State) => bigint)[] = [];
  const place = (cell: Register, offset: number) => {
    readers[cell.index] = (state) => state.get(offset, cell.size);
  };
  for (const { index } of registers.flags) {
    readers[index] = (state) => BigInt(FLAGS[index][1](state.bytes.readUInt16LE(AT.flags)) & 1);
  }
  readers[registers.direction.index] = (state) => (state.get(AT.flags, 2) & DIRECTION_FLAG ? 1n : 0n);
  for (const [number, cell] of registers.general.entries()) place(cell, AT.general + 8 * number);
  for (const [number, cell] of registers.vectors.flat().entries()) place(cell, AT.vectors + 8 * number);
  for (const [number, cell] of registers.masks.entries()) place(cell, AT.masks + 8 * number);
  for (const [number, [cell]] of registers.mmx.entries()) place(cell, AT.stack + 10 * number);
  for (const [depth, cell] of registers.stack.entries()) place(cell, AT.stack + 10 * depth);
  place(registers.controlWord, AT.controlWord);
  for (const [number, { index }] of registers.conditionCodes.entries()) {
    readers[index] = (state) => (state.get(AT.statusWord, 2) >> BigInt(CODE_BITS[number])) & 1n;
  }
  return readers;
}

const READERS = { 32: cellReaders(32), 64: cellReaders(64) };

function shiftCount(instruction: Decoded, before: State) {
  const last = instruction.opCount - 1;
  const count =
    instruction.opKind(last) === iced.OpKind.Register ? before.general(1) : instruction.immediate(last);
  return Number(count & 31n);
}

/** Whether the manuals leave the whole result open. */
function isUnspecified(name: string, instruction: Decoded, before: State, after: State) {
  if (/^bs[fr]$/.test(name)) return READERS[64][Flag.ZERO](after) === 1n;
  if (/^fprem/.test(name)) return (after.get(AT.statusWord, 2) & 0x400n) !== 0n;
  return /^Sh[lr]d_rm16/.test(iced.Code[instruction.code]) && shiftCount(instruction, before) > 16;
}

/** The cells that the manuals leave open, or that the model leaves out. */
function openCells(bits: 32 | 64, name: string, instruction: Decoded, before: State, after: State) {
  const registers = REGISTERS[bits];
  let open = instruction.rflagsUndefined;
  if (/^(shl|sal|shr)$/.test(name) && shiftCount(instruction, before) >= 8) {
    const width = Number(/rm(\d+)/.exec(iced.Code[instruction.code])?.[1]);
    if (shiftCount(instruction, before) >= width) open |= CF;
  }
  if (/^rc[lr]$/.test(name) && shiftCount(instruction, before) > 1) open |= OF;
  const cells = registers.flags.filter(({ index }) => FLAGS[index][0] & open);
  const isRemainder = /^fprem/.test(name);
  const [c0, c1, c2, c3] = registers.conditionCodes;
  const codes = [
    [c0, RflagsBits.C0],
    [c2, RflagsBits.C2],
    [c3, RflagsBits.C3],
  ] as const;
  cells.push(...codes.filter(([, bit]) => open & bit).map(([cell]) => cell));
  // Elsewhere C1 tells which way a result was rounded.
  if (!isRemainder && !/^(fxam|fldenv|frstor)$/.test(name)) cells.push(c1);
  if (isRemainder && decodeFloat(after.get(AT.stack, 10), 10).kind === "nan") cells.push(c0, c1, c3);
  if (!name.startsWith("f")) return [...cells, ...registers.stack];
  const popped = /^fn(init|save)$/.test(name) ? 8 : Math.max(instruction.fpuTopIncrement, 0);
  return [...cells, ...registers.mmx.flat(), ...registers.stack.slice(8 - popped)];
}

/** The size of the floats that an instruction computes, whose NaNs may differ; else zero. */
function computedFloatSize(name: string) {
  const conversion = /^v?cvt[ps][sdh]2[ps]([sdh])$/.exec(name);
  const arithmetic =
    /^v?(?:h?add|h?sub|addsub|mul|div|r?sqrt|rcp|rsqrt14|rcp14|round|rndscale|dp|fn?m\w+)[ps]([sd])$/.exec(
      name,
    );
  return { h: 2, s: 4, d: 8 }[(conversion ?? arithmetic)?.[1] ?? ""] ?? 0;
}

function areAlike(a: bigint, b: bigint, size: number, floatSize: number, tolerance: number): boolean {
  if (a === b) return true;
  if (floatSize === 0 || floatSize > size) return false;
  if (floatSize < size) {
    const shift = BigInt(floatSize * 8);
    const low = areAlike(toUnsigned(a, floatSize), toUnsigned(b, floatSize), floatSize, floatSize, tolerance);
    return low && areAlike(a >> shift, b >> shift, size - floatSize, floatSize, tolerance);
  }
  const [x, y] = [floatToNumber(a, size), floatToNumber(b, size)];
  if (Number.isNaN(x) || tolerance === 0) return Number.isNaN(x) && Number.isNaN(y);
  // The processor's reciprocals take subnormal numbers for zero.
  const isExtreme = (value: number) => Math.abs(value) > 1e19 || Math.abs(value) < 2e-38;
  return Math.abs(x - y) <= Math.abs(y) * tolerance || (isExtreme(x) && isExtreme(y));
}

function approximateIntrinsics(fn: IrFunction) {
  for (const value of fn.entry.values()) {
    if (value.detail?.kind !== "intrinsic" || !(value.detail.name in APPROXIMATIONS)) continue;
    const approximate = APPROXIMATIONS[value.detail.name];
    const execute = ([a, b = 0n]: readonly bigint[]) =>
      floatFromNumber(approximate(floatToNumber(a, 10), floatToNumber(b, 10)), 10);
    value.detail = { ...value.detail, execute };
  }
}

/** Some lifts look at constants: the direction always is one, and with `foldsState` so are the general registers. */
function runLifted(target: Target, bits: 32 | 64, before: State, foldsState: boolean) {
  const registers = REGISTERS[bits];
  const read = (register: Register) => READERS[bits][register.index](before);
  const known = [registers.direction, ...(foldsState ? [registers.controlWord, ...registers.general] : [])];
  const entryConstants = new Map(known.map((register) => [register, read(register)]));
  const lifter = lifterFor(target, [segmentOf("code", CODE, before.bytes.subarray(0, AT.length))]);
  const instruction = lifter.decode(CODE);
  if (instruction === null) throw new Error("a valid instruction did not decode");
  const fn = liftInstruction({ ...target, entryConstants }, lifter, instruction);
  approximateIntrinsics(fn);
  const memory = new SparseMemory(false, (address) => {
    if (address < DATA || address >= DATA + BigInt(DATA_SIZE)) throw new Error(`read of ${hex(address)}`);
    return before.bytes[AT.data + Number(address - DATA)];
  });
  return { flow: instruction.flow, memory, outcome: runInstruction(fn, read, memory) };
}

/** Null where the case lies outside the model. */
export function differences(
  target: Target,
  instruction: Decoded,
  before: State,
  after: State,
  foldsState: boolean,
  comparesAvx512: boolean,
) {
  const wordSize = target.dataModel.pointerSize;
  const bits = wordSize === 8 ? 64 : 32;
  const name = mnemonicOf(instruction);
  if (isUnspecified(name, instruction, before, after)) return null;
  const { flow, memory, outcome } = runLifted(target, bits, before, foldsState);
  if (outcome.kind === "stopped") return outcome.reason.startsWith("FLOAT_TRUNC") ? null : [outcome.reason];

  // The convention, not the lifter, accounts for the return address.
  const following = CODE + BigInt(instruction.length);
  const { registers } = outcome;
  const stack = target.stackPointer.index;
  if (outcome.kind === "return") registers[stack] += BigInt(wordSize) + outcome.next;
  if (outcome.kind === "call") {
    registers[stack] -= BigInt(wordSize);
    memory.write(registers[stack], wordSize, following);
  }
  const found: string[] = [];
  const jumped = after.get(AT.jumped, 4) === 1n;
  const next = outcome.kind === "return" ? JUMP_TARGET : outcome.next;
  if (next !== (jumped ? JUMP_TARGET : following)) found.push(`goes to ${hex(next)}`);
  if (flow !== "branch" && flow !== (jumped ? outcome.kind : "next")) found.push(`has flow ${flow}`);

  const open = new Set(openCells(bits, name, instruction, before, after));
  const tolerance = TRANSCENDENTAL.test(name) ? 1e-14 : /^v?(rcp|rsqrt)/.test(name) ? 2 ** -11 : 0;
  for (const cell of REGISTERS[bits].all) {
    const [actual, expected] = [registers[cell.index], READERS[bits][cell.index](after)];
    if (actual === expected || open.has(cell) || (cell.isRare && !comparesAvx512)) continue;
    if (!areAlike(actual, expected, cell.size, cell.size === 10 ? 10 : computedFloatSize(name), tolerance)) {
      found.push(`${cell.name} is ${hex(actual)}, not ${hex(expected)}`);
    }
  }
  return [...found, ...memoryDifferences(name, instruction, memory, before, after)];
}

function memoryDifferences(
  name: string,
  instruction: Decoded,
  memory: SparseMemory,
  before: State,
  after: State,
) {
  const actual = Buffer.from(before.bytes.subarray(AT.data));
  const expected = after.bytes.subarray(AT.data);
  for (const [address, byte] of memory.written) actual.writeUInt8(byte, Number(address - DATA));
  const start = Number(([...memory.written.keys()][0] ?? DATA) - DATA);
  // The x87's tags and pointers are not modelled.
  if (/^fn(stenv|save)$/.test(name)) expected.copy(actual, start + 8, start + 8, start + 28);
  const storedSize = /^fstp?$/.test(name) ? iced.MemorySizeExt.size(instruction.memorySize) : 0;
  const floatSize = storedSize || computedFloatSize(name);
  const step = floatSize || 1;
  if (actual.equals(expected)) return [];
  for (let at = start % step; at + step <= DATA_SIZE; at += step) {
    const [a, b] = [actual, expected].map((bytes) => readInteger(bytes, at, step, false));
    if (!areAlike(a, b, step, floatSize, 0)) return [`memory at ${at} is ${hex(a)}, not ${hex(b)}`];
  }
  return [];
}

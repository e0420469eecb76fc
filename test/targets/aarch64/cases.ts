/** Makes a random state in which an instruction has a defined result, and stays within its case's memory. */
import { decodeFloat, floatFromNumber } from "../../../src/ir/float.js";
import type { Register } from "../../../src/ir/location.js";
import { toSigned, toUnsigned } from "../../../src/support/integers.js";
import { disassemble } from "../../../src/targets/aarch64/disassembly.js";
import {
  type Aarch64Instruction,
  type General,
  type Memory,
  type Operand,
  STACK_REGISTER,
  type Vector,
  ZERO_REGISTER,
} from "../../../src/targets/aarch64/instruction.js";
import { FLAGS, REGISTERS, SP, X } from "../../../src/targets/aarch64/registers.js";
import { bytesOf, type Random } from "../word-machines/code.js";
import { type Case, MEMORY_SIZE, type Place } from "../word-machines/emulator.js";
import { RESERVED_REGISTER, VECTORS } from "./machine.js";

/** The registers that the exclusive load before an exclusive store reads into. */
const LINKED = [16, 17];
const EXCLUSIVE_STORE = /^stl?x[rp]/;

function generalNumbers(operand: Operand): number[] {
  if (operand.kind === "general") return [operand.number];
  if (operand.kind !== "memory") return [];
  return operand.index === null ? [operand.base] : [operand.base, operand.index.number];
}

function vectorsOf(operand: Operand): readonly Vector[] {
  if (operand.kind === "list") return operand.vectors;
  return "laneSize" in operand ? [operand] : [];
}

function memoryOf({ operands }: Aarch64Instruction) {
  return operands.find((operand): operand is Memory => operand.kind === "memory");
}

function hasRepeats(numbers: readonly number[]) {
  return new Set(numbers).size < numbers.length;
}

/** Whether the runner has its registers, and the architecture says what it does. */
export function isRunnable(instruction: Aarch64Instruction) {
  const { operands, form } = instruction;
  const general = operands.flatMap(generalNumbers);
  const vectors = operands.flatMap(vectorsOf).map(({ number }) => number);
  if (general.includes(RESERVED_REGISTER) || vectors.some((number) => number >= VECTORS.length)) return false;
  if (instruction.flow !== "next") return instruction.target !== null || general[0] !== ZERO_REGISTER;
  const memory = memoryOf(instruction);
  if (memory === undefined) return form.mnemonic.startsWith("adr") || operands.at(-1)?.kind !== "label";
  if (EXCLUSIVE_STORE.test(form.mnemonic)) return !hasRepeats([...general, ...LINKED]);
  if (memory.indexing !== "offset" || memory.index !== null)
    return !hasRepeats(general) && !hasRepeats(vectors);
  return !hasRepeats(general.slice(0, -1)) && !hasRepeats(vectors);
}

function readsFloats({ form }: Aarch64Instruction) {
  return form.mnemonic.startsWith("f");
}

function isNan(bits: bigint, size: number) {
  return decodeFloat(bits, size).kind === "nan";
}

/** A tame one converts to any integer. NaNs are quiet, since the model has no others. */
function floatLane(random: Random, size: number, isTame: boolean) {
  if (isTame) return floatFromNumber(random.below(64) / random.pick([2, 8, 64, 4096]), size);
  const bits = random.float(size);
  return isNan(bits, size) ? floatFromNumber(Number.NaN, size) : bits;
}

function vectorCells(instruction: Aarch64Instruction, random: Random) {
  const vectors = instruction.operands.flatMap(vectorsOf);
  const size = Math.min(vectors[1]?.laneSize ?? vectors[0]?.laneSize ?? 8, 8);
  const isTame = random.below(2) === 0;
  const fresh = () => {
    if (readsFloats(instruction)) return floatLane(random, size, isTame);
    // Small numbers are the shift counts and table indices that matter.
    return random.below(3) === 0 ? toUnsigned(BigInt(random.below(80) - 16), size) : random.integer(size);
  };
  const common = fresh();
  const cells = new Map<Register, bigint>();
  for (const cell of vectors.flatMap(({ number }) => VECTORS[number])) {
    const lanes = Array.from({ length: 8 / size }, () => (random.below(6) === 0 ? common : fresh()));
    cells.set(
      cell,
      lanes.reduce((high, lane) => (high << BigInt(size * 8)) | lane, 0n),
    );
  }
  return cells;
}

function randomRegisters(instruction: Aarch64Instruction, random: Random) {
  const common = random.integer(8);
  const registers = REGISTERS.map(() => (random.below(5) === 0 ? common : random.integer(8)));
  for (const [cell, value] of vectorCells(instruction, random)) registers[cell.index] = value;
  const [n, z, c, v] = FLAGS.map(() => random.below(2) === 0);
  const flags = [n, z, c, v, !c || z, n !== v, z || n !== v];
  for (const [index, flag] of FLAGS.entries()) registers[flag.index] = BigInt(flags[index]);
  return registers;
}

function cellOf(number: number) {
  return (number === STACK_REGISTER ? SP : X[number]).index;
}

function displacement({ index, offset, indexing }: Memory, registers: readonly bigint[]) {
  if (indexing === "postIndex") return 0n;
  if (index === null) return BigInt(offset);
  const value = index.number === ZERO_REGISTER ? 0n : toUnsigned(registers[cellOf(index.number)], index.size);
  return (index.modifier === "sxtw" ? toSigned(value, 4) : value) << BigInt(index.amount ?? 0);
}

/** The word, with its offset changed to lead to `pad`. */
function retarget(word: number, { form }: Aarch64Instruction, place: Place, pad: bigint) {
  const [lowest, width] = /^bl?$/.test(form.mnemonic)
    ? [0, 26]
    : [5, form.mnemonic.startsWith("tb") ? 14 : 19];
  const bits = (2 ** width - 1) << lowest;
  return (word & ~bits) | (((Number(pad - place.entry) / 4) << lowest) & bits);
}

function loadBefore(exclusiveStore: number) {
  const isPair = (exclusiveStore & (1 << 21)) !== 0;
  const sizeAndBase = exclusiveStore & 0xff20_03e0;
  return sizeAndBase | (1 << 22) | (31 << 16) | ((isPair ? LINKED[1] : 31) << 10) | LINKED[0];
}

/** The model has one NaN, so arithmetic may give any other in its place. */
function nanTolerance(instruction: Aarch64Instruction): Case["tolerates"] {
  const [result] = instruction.operands.flatMap(vectorsOf);
  if (
    !readsFloats(instruction) ||
    /^f(mov|csel|abs|neg|cvt.[su]|cm(eq|g|l[et])|ac)/.test(instruction.form.mnemonic)
  ) {
    return undefined;
  }
  const size = result.laneSize;
  return (register, ours, theirs) =>
    VECTORS[result.number].includes(register) &&
    Array.from({ length: 8 / size }, (_, lane) => BigInt(lane * size * 8)).every((shift) => {
      const [a, b] = [toUnsigned(ours >> shift, size), toUnsigned(theirs >> shift, size)];
      return a === b || (isNan(a, size) && isNan(b, size));
    });
}

export function caseOf(name: string, word: number, instruction: Aarch64Instruction, random: Random) {
  return (place: Place): Case => {
    const registers = randomRegisters(instruction, random);
    const memory = Array.from({ length: MEMORY_SIZE }, () => random.below(256));
    const { form, flow, operands, size } = instruction;
    const first = operands[0] as General;
    let words = [word];

    const access = memoryOf(instruction);
    if (access !== undefined) {
      registers[cellOf(access.base)] = toUnsigned(place.memory - displacement(access, registers), 8);
    }
    if (form.mnemonic.startsWith("cas") && random.below(2) === 0) {
      const compared = operands.slice(0, operands.length >> 1) as General[];
      const bytes = compared.flatMap(({ number }) => bytesOf(registers[number], size, false));
      memory.splice(0, bytes.length, ...bytes);
    }
    if (EXCLUSIVE_STORE.test(form.mnemonic)) words = [loadBefore(word), word];
    if (instruction.target !== null) words = [retarget(word, instruction, place, random.pick(place.pads))];
    else if (flow !== "next") registers[cellOf(first.number)] = random.pick(place.pads);

    const code = words.flatMap((item) => bytesOf(item >>> 0, 4, false));
    return { name, code, registers, memory, tolerates: nanTolerance(instruction) };
  };
}

export function textOf(instruction: Aarch64Instruction) {
  const { mnemonic, operands } = disassemble(instruction);
  return `${mnemonic} ${operands}`;
}

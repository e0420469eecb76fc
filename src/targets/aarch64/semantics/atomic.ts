/**
 * Exclusive, ordered and atomic accesses. An exclusive load remembers what it read, and the exclusive store
 * succeeds if memory still holds that.
 */
import type { Value } from "../../../ir/function.js";
import {
  ATOMIC_ADD,
  ATOMIC_AND,
  ATOMIC_COMPARE_EXCHANGE,
  ATOMIC_EXCHANGE,
  ATOMIC_OR,
  ATOMIC_XOR,
  type Intrinsic,
} from "../../../ir/intrinsic.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import type { Aarch64Instruction, General, Memory, Semantics, SemanticsTable } from "../instruction.js";
import { EXCLUSIVE } from "../registers.js";
import { extend, readRegister, write } from "./access.js";
import { ACQUIRE, ATOMIC_LOAD, atomicExtreme, storeRelease } from "./intrinsics.js";
import { resolve } from "./memory.js";

/** One register or a pair, and then the place in memory. */
type Access = [...General[], Memory];

function split(operands: Access): { registers: General[]; place: Memory } {
  return { registers: operands.slice(0, -1) as General[], place: operands.at(-1) as Memory };
}

/** The low `size` bytes of each register, joined. */
function readJoined(b: MachineBuilder, registers: readonly General[], size: number): Value {
  return b.concat(registers.map(({ number }) => readRegister(b, number, size)));
}

function loadExclusive(b: MachineBuilder, operands: Access, { size }: Aarch64Instruction): void {
  const { registers, place } = split(operands);
  const address = resolve(b, place);
  for (const [index, target] of registers.entries()) {
    const value = b.zeroExtend(b.load(b.add(address, index * size), size), 8);
    b.set(EXCLUSIVE[index], value);
    write(b, target, value);
  }
}

function storeExclusive(
  b: MachineBuilder,
  [status, ...access]: [General, ...Access],
  { size }: Aarch64Instruction,
): void {
  const { registers, place } = split(access);
  const expected = registers.map((_, index) => b.extract(b.get(EXCLUSIVE[index]), 0, size));
  const args = [resolve(b, place), b.concat(expected), readJoined(b, registers, size)];
  const old = b.intrinsic(ATOMIC_COMPARE_EXCHANGE, args, size * registers.length);
  const differences = expected.map((part, index) => b.notEqual(b.extract(old, index * size, size), part));
  write(
    b,
    status,
    differences.reduce((failed, differs) => b.boolOr(failed, differs)),
  );
}

/** The first half of the registers holds what is expected, and receives what was there. */
function compareAndSwap(b: MachineBuilder, operands: Access, { size }: Aarch64Instruction): void {
  const { registers, place } = split(operands);
  const compared = registers.slice(0, registers.length / 2);
  const replacement = readJoined(b, registers.slice(compared.length), size);
  const args = [resolve(b, place), readJoined(b, compared, size), replacement];
  const old = b.intrinsic(ATOMIC_COMPARE_EXCHANGE, args, replacement.size);
  for (const [index, target] of compared.entries()) write(b, target, b.extract(old, index * size, size));
}

function update(operation: (size: number) => Intrinsic, { inverts = false } = {}): Semantics {
  return (b, [source, target, place]: [General, General, Memory], { size }) => {
    const value = readRegister(b, source.number, size);
    write(b, target, b.intrinsic(operation(size), [resolve(b, place), inverts ? b.not(value) : value], size));
  };
}

function loadAcquire(isSigned: boolean): Semantics {
  return (b, [target, place]: [General, Memory], { size }) => {
    const value = b.intrinsic(ATOMIC_LOAD, [resolve(b, place), b.constant(ACQUIRE, 4)], size);
    write(b, target, extend(b, value, target.size, isSigned));
  };
}

export function atomicSemantics(): SemanticsTable {
  return {
    loadExclusive,
    storeExclusive,
    compareAndSwap,
    loadAcquire: loadAcquire(false),
    loadAcquireSigned: loadAcquire(true),
    storeRelease: (b, [source, place]: [General, Memory], { size }) =>
      b.intrinsic(storeRelease(size), [resolve(b, place), readRegister(b, source.number, size)]),
    swp: update(() => ATOMIC_EXCHANGE),
    ldadd: update(() => ATOMIC_ADD),
    ldclr: update(() => ATOMIC_AND, { inverts: true }),
    ldeor: update(() => ATOMIC_XOR),
    ldset: update(() => ATOMIC_OR),
    ldsmax: update((size) => atomicExtreme("max", true, size)),
    ldsmin: update((size) => atomicExtreme("min", true, size)),
    ldumax: update((size) => atomicExtreme("max", false, size)),
    ldumin: update((size) => atomicExtreme("min", false, size)),
  };
}

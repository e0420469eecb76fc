/** As much of AVR's encodings as it takes to see which instructions belong together. */
import type { CodeReader } from "../../code-reader.js";
import type { Term } from "../lift/terms.js";
import type { Semantics } from "./processor.js";

export const X = 26;
export const Y = 28;
export const Z = 30;
const POINTER_HALVES = ["Xlo", "Xhi", "Ylo", "Yhi", "Zlo", "Zhi"];

export function nameOf(register: number): string {
  return register < X ? `R${register}` : POINTER_HALVES[register - X];
}

/** The least significant comes first. */
export function readBytes(machine: Semantics, registers: readonly number[]): Term {
  return machine.terms.concat(registers.map((register) => machine.readRegister(nameOf(register))));
}

export function writeBytes(machine: Semantics, registers: readonly number[], value: Term): void {
  for (const [index, register] of registers.entries())
    machine.writeRegister(nameOf(register), machine.terms.extract(value, index, 1));
}

/** Its second operand, if it has one, is the register `source` or a `number`. */
export interface ByteOperation {
  readonly name:
    | "add"
    | "adc"
    | "sub"
    | "sbc"
    | "cp"
    | "cpc"
    | "and"
    | "or"
    | "eor"
    | "ldi"
    | "lsr"
    | "asr"
    | "ror";
  readonly register: number;
  readonly source?: number;
  readonly number?: number;
}

type Names = Readonly<Partial<Record<number, ByteOperation["name"]>>>;

/** By the upper six bits, the upper four, and the lowest four. */
const WITH_REGISTER: Names = {
  1: "cpc",
  2: "sbc",
  3: "add",
  5: "cp",
  6: "sub",
  7: "adc",
  8: "and",
  9: "eor",
  10: "or",
};
const WITH_NUMBER: Names = { 3: "cp", 4: "sbc", 5: "sub", 6: "or", 7: "and", 14: "ldi" };
const SHIFTS: Names = { 5: "asr", 6: "lsr", 7: "ror" };
const ONE_OPERAND = 0x4a;
const ADIW = 0x96;
const SBIW = 0x97;

/** What an instruction does to each byte: two operations for `adiw` and `sbiw`, and none for any other kind. */
export function byteOperation(word: number): ByteOperation[] {
  const register = (word >> 4) & 31;
  const withRegister = WITH_REGISTER[word >> 10];
  if (withRegister) return [{ name: withRegister, register, source: (word & 15) | ((word >> 5) & 16) }];
  const withNumber = WITH_NUMBER[word >> 12];
  if (withNumber)
    return [{ name: withNumber, register: register | 16, number: (word & 15) | ((word >> 4) & 0xf0) }];
  const shift = word >> 9 === ONE_OPERAND && SHIFTS[word & 15];
  if (shift) return [{ name: shift, register }];
  if (word >> 8 !== ADIW && word >> 8 !== SBIW) return [];
  const low = 24 + (register & 3) * 2;
  const isAdding = word >> 8 === ADIW;
  return [
    { name: isAdding ? "add" : "sub", register: low, number: (word & 15) | ((word >> 2) & 0x30) },
    { name: isAdding ? "adc" : "sbc", register: low + 1, number: 0 },
  ];
}

export interface ByteAccess {
  readonly isStore: boolean;
  readonly register: number;
  /** The lower register of the pointer; null where `offset` is the whole address. */
  readonly pointer: number | null;
  readonly offset: number;
  /** How far the pointer moves. */
  readonly step: number;
  readonly length: number;
}

/** The pointer and its step, by the lowest four bits. */
const MOVING: Readonly<Partial<Record<number, readonly [number, number]>>> = {
  1: [Z, 1],
  2: [Z, -1],
  9: [Y, 1],
  10: [Y, -1],
  12: [X, 0],
  13: [X, 1],
  14: [X, -1],
};

export function byteAccess(reader: CodeReader, distance: number): ByteAccess | null {
  const word = reader.halfword(distance);
  const common = { isStore: (word & 0x200) !== 0, register: (word >> 4) & 31, step: 0, length: 2 };
  if ((word & 0xd000) === 0x8000) {
    const offset = (word & 7) | ((word >> 7) & 0x18) | ((word >> 8) & 0x20);
    return { ...common, pointer: word & 8 ? Y : Z, offset };
  }
  if ((word & 0xfc00) !== 0x9000) return null;
  if ((word & 15) === 0)
    return { ...common, pointer: null, offset: reader.halfword(distance + 2), length: 4 };
  const [pointer, step] = MOVING[word & 15] ?? [];
  return pointer === undefined || step === undefined
    ? null
    : { ...common, pointer, step, offset: Math.min(step, 0) };
}

/**
 * Runs short pieces of code under QEMU and in the IR's interpreter, from the same states, and compares.
 * All cases go into one program, whose runner loads a case's record, enters its code and saves the record.
 */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { SparseMemory } from "../../../src/ir/interpreter.js";
import type { Register } from "../../../src/ir/location.js";
import { required } from "../../../src/support/errors.js";
import { hex, readInteger } from "../../../src/support/integers.js";
import type { Flow, Instruction, Target } from "../../../src/targets/target.js";
import { liftInstruction, runInstruction } from "../../support/run-instruction.js";
import { lifterFor, segmentOf } from "./code.js";
import { inScratchFolder } from "./objdump.js";

/** A record: eight bytes for the exit taken, eight for the entry, eight for each register, then memory. */
export const RECORD = { exit: 0, entry: 8, registers: 16, memory: 640, size: 704 };
export const MEMORY_SIZE = RECORD.size - RECORD.memory;

/** A case's code has a landing pad before it, one just after it and one further on. */
const CODE = { backward: 0, entry: 16, forward: 80, size: 96 };
const CODE_START = 0x1000_0000n;
const RECORDS_START = 0x1080_0000n;
/** The exit of a case that traps. */
const TRAPPED = 0n;

export interface Machine {
  readonly target: Target;
  readonly compiler: readonly string[];
  readonly qemu: string;
  /** Assembly that runs the records from `records` to `records_end`, then writes them out. */
  readonly runner: string;
  /** Assembly that tells the runner its own address as the exit. */
  readonly landingPad: string;
  /** The registers that the runner loads and saves. */
  readonly registers: readonly Register[];
}

/** Where a case will lie. */
export interface Place {
  readonly entry: bigint;
  readonly pads: readonly bigint[];
  readonly memory: bigint;
}

export interface Case {
  readonly name: string;
  readonly code: readonly number[];
  /** By index. */
  readonly registers: readonly bigint[];
  readonly memory: readonly number[];
  /** Allows a difference in a register that lies outside the model. */
  readonly tolerates?: (register: Register, ours: bigint, theirs: bigint) => boolean;
}

export type CaseMaker = (place: Place) => Case;

interface State {
  readonly exit: bigint;
  readonly registers: readonly bigint[];
  readonly memory: readonly number[];
}

export function slotOf(register: Register) {
  return RECORD.registers + register.index * 8;
}

function placeOf(index: number): Place {
  const start = CODE_START + BigInt(index * CODE.size);
  return {
    entry: start + BigInt(CODE.entry),
    pads: [start + BigInt(CODE.backward), start + BigInt(CODE.forward)],
    memory: RECORDS_START + BigInt(index * RECORD.size + RECORD.memory),
  };
}

/** `unchecked` names the cases of which none had a defined result. */
export function compareWithQemu(machine: Machine, makers: readonly CaseMaker[]) {
  const cases = makers.map((make, index) => make(placeOf(index)));
  const emulated = emulate(machine, cases);
  const unchecked = new Set(cases.map(({ name }) => name));
  const differences = cases.flatMap((item, index) => {
    const ours = interpretCase(machine.target, item, placeOf(index));
    if (ours === null) return [];
    unchecked.delete(item.name);
    const code = Buffer.from(item.code).toString("hex");
    return describeDifferences(machine, item, ours, emulated[index]).map(
      (text) => `${item.name} [${code}]: ${text}`,
    );
  });
  return { differences: differences.slice(0, 20), unchecked: [...unchecked] };
}

function describeDifferences({ registers }: Machine, item: Case, ours: State, theirs: State) {
  if (ours.exit !== theirs.exit) return [`leaves for ${hex(ours.exit)}, not ${hex(theirs.exit)}`];
  if (ours.exit === TRAPPED) return [];
  const differences = registers.flatMap((register) => {
    const [a, b] = [ours.registers[register.index], theirs.registers[register.index]];
    return a === b || item.tolerates?.(register, a, b)
      ? []
      : [`${register.name} is ${hex(a)}, not ${hex(b)}`];
  });
  return ours.memory.join() === theirs.memory.join() ? differences : [...differences, "memory differs"];
}

function emulate(machine: Machine, cases: readonly Case[]): State[] {
  const { bigEndian, dataModel, registers } = machine.target;
  const records = Buffer.alloc(cases.length * RECORD.size);
  const view = new DataView(records.buffer, records.byteOffset);
  const write = (offset: number, size: number, value: bigint) =>
    view.setBigUint64(offset, bigEndian ? value << BigInt(64 - size * 8) : value, !bigEndian);
  const code = cases.map((item, index) => {
    const record = index * RECORD.size;
    write(record + RECORD.entry, dataModel.pointerSize, placeOf(index).entry);
    for (const cell of machine.registers) write(record + slotOf(cell), cell.size, item.registers[cell.index]);
    records.set(item.memory, record + RECORD.memory);
    const at = (offset: number) => `.org ${index * CODE.size + offset}`;
    const pad = machine.landingPad;
    return [at(CODE.backward), pad, at(CODE.entry), `.byte ${item.code}`, pad, at(CODE.forward), pad].join(
      "\n",
    );
  });
  const source = `.section .cases,"ax"\n.globl start\n${code.join("\n")}\n.balign 16\nstart:\n${machine.runner}
    .section .records,"aw"\nrecords: .incbin "records"\nrecords_end:\n`;

  const output = inScratchFolder((cwd) => {
    writeFileSync(join(cwd, "records"), records);
    writeFileSync(join(cwd, "cases.s"), source);
    const layout = `--section-start=.cases=${hex(CODE_START)},--section-start=.records=${hex(RECORDS_START)}`;
    const [compiler, ...flags] = machine.compiler;
    execFileSync(compiler, [...flags, "-nostdlib", "-static", `-Wl,-e,start,${layout}`, "cases.s"], { cwd });
    return execFileSync(machine.qemu, ["a.out"], { cwd, maxBuffer: 2 * records.length });
  });
  if (output.length !== records.length) throw new Error("the runner did not write every record");
  return cases.map((_, index) => {
    const record = output.subarray(index * RECORD.size, (index + 1) * RECORD.size);
    return {
      exit: readInteger(record, RECORD.exit, dataModel.pointerSize, bigEndian),
      registers: registers.map((register) => readInteger(record, slotOf(register), register.size, bigEndian)),
      memory: [...record.subarray(RECORD.memory)],
    };
  });
}

/** Null where the IR has no defined result, as for a division by zero. */
function interpretCase(target: Target, item: Case, place: Place): State | null {
  const padded = [...Array(CODE.entry).fill(0), ...item.code];
  const lifter = lifterFor(target, [segmentOf("code", place.entry - BigInt(CODE.entry), padded)]);
  const link = required(target.conventions[0].linkRegister, "link register").index;
  const memory = new SparseMemory(target.bigEndian, (address) => item.memory[Number(address - place.memory)]);
  const end = place.entry + BigInt(item.code.length);
  let registers = item.registers;
  let address = place.entry;
  while (address >= place.entry && address < end) {
    const instruction = required(lifter.decode(address), `instruction of ${item.name}`);
    const before = registers;
    const fn = liftInstruction(target, lifter, instruction);
    const outcome = runInstruction(fn, (register) => before[register.index], memory);
    if (outcome.kind === "stopped") {
      if (outcome.reason === "unimplemented") throw new Error(`${item.name} is not implemented`);
      return outcome.reason.includes("trap") ? { exit: TRAPPED, registers, memory: [] } : null;
    }
    checkFlow(item, instruction, outcome);
    const next = address + BigInt(instruction.length);
    registers = outcome.kind === "call" ? outcome.registers.with(link, next) : outcome.registers;
    address = outcome.kind === "return" ? before[link] : outcome.next;
  }
  const bytes = item.memory.map((byte, offset) => memory.written.get(place.memory + BigInt(offset)) ?? byte);
  return { exit: address, registers, memory: bytes };
}

/** What the decoder says of an instruction must cover what its IR does. */
function checkFlow(item: Case, instruction: Instruction, { kind, next }: { kind: string; next: bigint }) {
  const goesOn = kind === "jump" && next === instruction.address + BigInt(instruction.length);
  const arrives = instruction.target === null || instruction.target === next;
  const agrees: Partial<Record<Flow, boolean>> = {
    next: goesOn,
    jump: kind === "jump" && arrives,
    branch: goesOn || (kind === "jump" && arrives),
    call: goesOn || (kind === "call" && arrives),
    return: kind === "return",
  };
  if (!agrees[instruction.flow])
    throw new Error(`${item.name} has flow ${instruction.flow}, but makes a ${kind}`);
}

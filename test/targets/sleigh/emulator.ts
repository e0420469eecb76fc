/** Runs instructions in Unicorn and in the IR's interpreter, from the same random states, and compares. */
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { decodeFloat } from "../../../src/ir/float.js";
import { SparseMemory } from "../../../src/ir/interpreter.js";
import { required } from "../../../src/support/errors.js";
import { hex, maskOf } from "../../../src/support/integers.js";
import type { Target } from "../../../src/targets/target.js";
import { liftInstruction, runInstruction } from "../../support/run-instruction.js";
import type { Tool } from "../../support/toolchain.js";
import { lifterFor, Random, segmentOf } from "../word-machines/code.js";

export const UNICORN: Tool = {
  probe: ["python3", "-c", "import unicorn"],
  packages: "python3-pip && pip install -r test/targets/sleigh/requirements.txt",
};

const PAGE = 0x1000;
const CODE_START = 0x7654_0000;

/** One of Unicorn's registers, as our cells at their bit positions. */
export interface Packing {
  readonly name: string;
  readonly cells: readonly (readonly [cell: string, shift: number])[];
  readonly kind: "integer" | "float" | "flags";
}

export interface Machine {
  readonly target: Target;
  readonly mode: "arm" | "thumb" | "powerpc";
  readonly packings: readonly Packing[];
}

export interface Trial {
  readonly text: string;
  readonly code: Uint8Array;
}

interface State {
  readonly registers: Record<string, string>;
  readonly memory: Record<string, number>;
}

/** `unchecked` has the trials that never ran to their end on both sides. */
export function compareWithUnicorn(machine: Machine, trials: readonly Trial[], rounds: number) {
  const random = new Random(0xa21);
  const runs = trials
    .flatMap((trial) => Array<Trial>(rounds).fill(trial))
    .flatMap(
      (trial, index) => interpretTrial(machine, trial, CODE_START + PAGE * index + PAGE / 2, random) ?? [],
    );
  const oracle = fileURLToPath(new URL("unicorn_oracle.py", import.meta.url));
  const input = JSON.stringify({ mode: machine.mode, cases: runs.map(({ request }) => request) });
  const output = execFileSync("python3", [oracle], { input, encoding: "utf8", maxBuffer: 2 ** 28 });
  const answers: (State | null)[] = JSON.parse(output);
  const unchecked = new Set(trials);
  const differences = new Map<Trial, string>();
  for (const [index, { trial, ours }] of runs.entries()) {
    const theirs = answers[index];
    if (theirs === null) continue;
    unchecked.delete(trial);
    const difference = describeDifference(machine, trial, ours, theirs);
    if (difference !== null) differences.set(trial, `${trial.text}: ${difference}`);
  }
  return { differences: [...differences.values()], unchecked: [...unchecked].map(({ text }) => text) };
}

function describeDifference(machine: Machine, { text }: Trial, ours: State, theirs: State) {
  for (const packing of machine.packings) {
    const mask =
      packing.kind === "flags"
        ? packing.cells.reduce((all, [, shift]) => all | (1n << BigInt(shift)), 0n)
        : -1n;
    const [a, b] = [ours, theirs].map(
      ({ registers }) => BigInt.asUintN(64, BigInt(registers[packing.name])) & mask,
    );
    if (a !== b && !(packing.kind === "float" && isUndefinedDifference(text, a, b))) {
      return `${packing.name} is ${hex(a)}, not ${hex(b)}`;
    }
  }
  const listed = ({ memory }: State) => Object.entries(memory).sort().join();
  return listed(ours) === listed(theirs) ? null : "memory differs";
}

/** C defines neither the payload of a NaN, nor a conversion out of range, where processors saturate. */
function isUndefinedDifference(text: string, ours: bigint, theirs: bigint) {
  const isNan = (bits: bigint, size: number) => decodeFloat(bits, size).kind === "nan";
  if (isNan(ours, 8) && isNan(theirs, 8)) return true;
  if (text.startsWith("fctiw")) return (ours ^ theirs) % 2n ** 32n === 0n || isExtreme(theirs & maskOf(4));
  return [0n, 32n].every((shift) => {
    const [a, b] = [ours, theirs].map((bits) => (bits >> shift) & maskOf(4));
    return a === b || (isNan(a, 4) && isNan(b, 4)) || (/vcvt\w*\.[su]32/.test(text) && isExtreme(b));
  });
}

function isExtreme(word: bigint) {
  return [0n, 0x7fffffffn, 0x80000000n, 0xffffffffn].includes(word);
}

function patternAt(address: bigint) {
  const offset = Number(address) % PAGE;
  return (offset * 167 + (offset >> 8) * 13 + 5) & 0xff;
}

function interpretTrial(machine: Machine, trial: Trial, address: number, random: Random) {
  const { target, packings } = machine;
  const indexOf = (name: string) =>
    required(
      target.registers.find((cell) => cell.name === name),
      name,
    ).index;
  const lifter = lifterFor(target, [segmentOf("code", BigInt(address), trial.code)]);
  const fn = liftInstruction(target, lifter, required(lifter.decode(BigInt(address)), trial.text));
  const before = randomState(machine, trial, random, indexOf);
  const pages = new Set<number>();
  const touch = (place: bigint) => pages.add(Number(place) - (Number(place) % PAGE));
  const memory = new SparseMemory(target.bigEndian, (place) => {
    touch(place);
    return trial.code[Number(place) - address] ?? patternAt(place);
  });
  const outcome = runInstruction(fn, ({ index }) => before[index], memory);
  if (outcome.kind === "stopped") return null;
  for (const place of memory.written.keys()) touch(place);
  const pack = (values: readonly bigint[]) =>
    Object.fromEntries(
      packings.map(({ name, cells }) => [
        name,
        `${cells.reduce((all, [cell, shift]) => all | (values[indexOf(cell)] << BigInt(shift)), 0n)}`,
      ]),
    );
  const changed = [...memory.written].filter(([place, byte]) => byte !== patternAt(place));
  return {
    trial,
    request: {
      address,
      code: Buffer.from(trial.code).toString("hex"),
      registers: pack(before),
      pages: [...pages],
    },
    ours: {
      registers: pack(outcome.registers),
      memory: Object.fromEntries(changed.map(([place, byte]) => [`${place}`, byte])),
    },
  };
}

function randomState(
  { target, packings, mode }: Machine,
  { text }: Trial,
  random: Random,
  indexOf: (name: string) => number,
) {
  const values = target.registers.map(() => 0n);
  const isSingle =
    mode === "powerpc" ? /^(f\w+s\.?|stfs\w*) /.test(text) && !/^fn?abs/.test(text) : text.includes(".f32");
  const needsAlignment = /\b(v?ld|v?st|v?push|v?pop|lf|l\w+x|lmw)/.test(text);
  const draw = (kind: Packing["kind"], size: number) => {
    if (kind === "flags") return BigInt(random.below(2));
    if (kind === "integer") return needsAlignment ? random.bits(4) & 0x3ffffff8n : random.integer(4);
    return size === 8 && isSingle ? widened(random.float(4)) : random.float(size);
  };
  for (const { cells, kind } of packings) {
    const double = kind === "float" && cells.length === 2 && !isSingle ? random.float(8) : null;
    for (const [name, shift] of cells) {
      const { index, size } = target.registers[indexOf(name)];
      values[index] = double === null ? draw(kind, size) : (double >> BigInt(shift)) & maskOf(size);
    }
  }
  for (const { name, index } of target.registers.filter((cell) => cell.name.includes("^"))) {
    const [sign, overflow] = name.split("^").map((flag) => values[indexOf(flag)]);
    values[index] = sign ^ overflow;
  }
  return values;
}

function widened(single: bigint) {
  const [number] = new Float32Array(Uint32Array.of(Number(single)).buffer);
  return new BigUint64Array(Float64Array.of(number).buffer)[0];
}

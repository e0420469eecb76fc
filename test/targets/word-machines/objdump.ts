/** Compares a decoder with objdump, and lifts everything that objdump lists. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { IrFunction } from "../../../src/ir/function.js";
import type { Lifter, Target } from "../../../src/targets/target.js";
import { thinned } from "../../support/long-run.js";
import { liftInstruction } from "../../support/run-instruction.js";
import { lifterFor, segmentOf } from "./code.js";

export interface Line {
  readonly address: bigint;
  /** The instruction's word or halfword, in hexadecimal. */
  readonly encoding: string;
  readonly text: string;
}

export interface Listing {
  readonly lines: readonly Line[];
  readonly lifter: Lifter;
}

const LINE = /^ *([0-9a-f]+):\t([0-9a-f]{4}|[0-9a-f]{8}) +\t([^\t\n]+)\t?([^\n]*)$/gm;

export function inScratchFolder<T>(body: (folder: string) => T) {
  const folder = mkdtempSync(join(tmpdir(), "defib-target-"));
  try {
    return body(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function runObjdump(objdump: string, args: readonly string[]) {
  const output = execFileSync(objdump, ["-z", ...args], { encoding: "latin1", maxBuffer: 1 << 28 });
  return Array.from(output.matchAll(LINE), ([, address, encoding, mnemonic, operands]): Line => {
    // Comments go, and an address with its symbol becomes a plain number.
    const plain = operands.replace(/ #.*/, "").replace(/([0-9a-f]+) <.*>$/, "0x$1");
    return { address: BigInt(`0x${address}`), encoding, text: `${mnemonic} ${plain}`.trim() };
  });
}

/** The code comes from the listing too, so that no loader takes part. */
function listingOf(target: Target, lines: readonly Line[]): Listing {
  const start = lines[0].address;
  const last = lines[lines.length - 1];
  const bytes = Buffer.alloc(Number(last.address - start) + last.encoding.length / 2);
  for (const { address, encoding } of lines) {
    const write = target.bigEndian ? "writeUIntBE" : "writeUIntLE";
    bytes[write](Number.parseInt(encoding, 16), Number(address - start), encoding.length / 2);
  }
  return { lines, lifter: lifterFor(target, [segmentOf("code", start, bytes)]) };
}

export function listFile(target: Target, objdump: string, path: string) {
  return listingOf(target, runObjdump(objdump, ["-d", path]));
}

/** `compiler` is a command line that makes an object file from assembly. */
export function listAssembly(target: Target, objdump: string, compiler: readonly string[], source: string) {
  return inScratchFolder((folder) => {
    writeFileSync(join(folder, "code.s"), source);
    execFileSync(compiler[0], [...compiler.slice(1), "-c", "code.s"], { cwd: folder });
    // Without symbols, objdump takes no word for data; without address zero, no target wraps.
    execFileSync(objdump.replace("objdump", "strip"), ["code.o"], { cwd: folder });
    return listingOf(target, runObjdump(objdump, ["-d", "--adjust-vma=0x400000", join(folder, "code.o")]));
  });
}

/** Our text for the word at `address`, or null where we decode none. */
export function textAt(lifter: Lifter, address: bigint) {
  const instruction = lifter.decode(address);
  if (instruction === null) return null;
  const [{ mnemonic, operands }] = lifter.disassemble(instruction);
  return `${mnemonic} ${operands}`.trim();
}

/** Describes each line on which `agree` rejects our text. */
export function disagreements(
  { lines, lifter }: Listing,
  agree = (ours: string | null, theirs: string) => ours === theirs,
) {
  return lines.flatMap(({ address, encoding, text }) => {
    const ours = textAt(lifter, address);
    return agree(ours, text) ? [] : [`${encoding}: "${ours}", but objdump has "${text}"`];
  });
}

function isUnimplemented(fn: IrFunction) {
  const { detail } = fn.entry.terminator;
  return detail?.kind === "halt" && detail.reason === "unimplemented";
}

/**
 * Lifts and verifies distinct instructions, and gives those that fail to decode or are unimplemented.
 * Instructions are the same if they have the same bytes, but for the offset of a branch with a delay slot.
 */
export function unliftable(target: Target, { lines, lifter }: Listing) {
  const seen = new Set<string>();
  const chosen = new Set(thinned(lines, 10));
  return lines.filter((line, index) => {
    const { address, encoding } = line;
    const instruction = lifter.decode(address);
    if (instruction === null) return true;
    const key = instruction.length > 4 ? encoding.slice(0, 4) + lines[index + 1].encoding : encoding;
    if (seen.has(key) || !chosen.has(line)) return false;
    seen.add(key);
    return isUnimplemented(liftInstruction(target, lifter, instruction));
  });
}

/** Up to `count` encodings of each mnemonic, spread over the listing. */
export function sampleEncodings({ lines }: Listing, count: number) {
  const byMnemonic = new Map<string, Set<string>>();
  for (const { encoding, text } of lines) {
    const key = `${text.split(" ", 1)[0]}/${encoding.length}`;
    byMnemonic.set(key, (byMnemonic.get(key) ?? new Set<string>()).add(encoding));
  }
  return [...byMnemonic.values()].flatMap((encodings) => {
    const step = Math.ceil(encodings.size / count);
    return [...encodings].filter((_, index) => index % step === 0);
  });
}

/** ARM and PowerPC as Unicorn sees them, and the forms of instructions that their libraries use. */
import { readFileSync } from "node:fs";
import { loadImage } from "../../../src/loader/load.js";
import { required } from "../../../src/support/errors.js";
import { lifterFor, segmentOf } from "../word-machines/code.js";
import type { Machine, Packing, Trial } from "./emulator.js";
import { sleighTarget } from "./pypcode.js";

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);
const whole = (name: string, cell: string, kind: Packing["kind"]): Packing => ({
  name,
  cells: [[cell, 0]],
  kind,
});

export function armMachine(mode: "arm" | "thumb"): Machine {
  const packings: Packing[] = [
    {
      name: "APSR_NZCV",
      kind: "flags",
      cells: [
        ["NG", 31],
        ["ZR", 30],
        ["CY", 29],
        ["OV", 28],
      ],
    },
    { name: "FPSCR", kind: "flags", cells: [28, 29, 30, 31].map((bit) => [`fpscr.${bit}`, bit]) },
    ...[...upTo(13).map((index) => `r${index}`), "sp", "lr"].map((name) =>
      whole(name.toUpperCase(), name, "integer"),
    ),
    ...upTo(16).map(
      (index): Packing => ({
        name: `D${index}`,
        kind: "float",
        cells: [
          [`s${index * 2}`, 0],
          [`s${index * 2 + 1}`, 32],
        ],
      }),
    ),
  ];
  return { target: sleighTarget(mode === "arm" ? "ARM:LE:32:v8" : "ARM:LE:32:v8T"), mode, packings };
}

export function powerPcMachine(): Machine {
  const packings: Packing[] = [
    ...upTo(32).map((index) => whole(`${index}`, `r${index}`, "integer")),
    ...upTo(32).map((index) => whole(`FPR${index}`, `f${index}`, "float")),
    ...upTo(8).map(
      (index): Packing => ({
        name: `CR${index}`,
        kind: "flags",
        cells: upTo(4).map((bit) => [`cr${index}.${bit}`, bit]),
      }),
    ),
    { name: "XER", kind: "flags", cells: [["xer_ca", 29]] },
    whole("LR", "LR", "integer"),
    whole("CTR", "CTR", "integer"),
  ];
  return { target: sleighTarget("PowerPC:BE:32:default"), mode: "powerpc", packings };
}

/** Up to `copies` instructions of each shape, among those of a library that go on to the next. */
export function formsIn({ target }: Machine, path: string, copies: number, limit = Infinity): Trial[] {
  const text = loadImage(readFileSync(path)).segments.find(({ name }) => name === ".text");
  const { start, bytes } = required(text, ".text");
  const lifter = lifterFor(target, [segmentOf("code", start, bytes)]);
  const byShape = new Map<string, Map<string, Trial>>();
  const literals = new Set<bigint>();
  const seen = new Set<string>();
  for (let offset = 0; offset < Math.min(bytes.length, limit); ) {
    const address = start + BigInt(offset);
    const instruction = literals.has(address & ~3n) ? null : lifter.decode(address);
    for (const range of instruction?.literals ?? []) literals.add(range.start).add((range.end - 1n) & ~3n);
    const length = instruction?.length ?? target.instructionAlignment;
    const code = bytes.subarray(offset, offset + length);
    if (instruction?.flow === "next" && !seen.has(code.join())) {
      seen.add(code.join());
      const lines = lifter
        .disassemble(instruction)
        .map(({ mnemonic, operands }) => `${mnemonic} ${operands}`);
      const text = lines.join("; ");
      const shape = text.replace(/-?0x\w+|(?<=\b[rsdqf]|cr)\d+|(?<=\{).*(?=\})/g, "");
      const known = byShape.get(shape) ?? new Map<string, Trial>();
      if (known.size < copies) known.set(text, { text, code });
      byShape.set(shape, known);
    }
    offset += length;
  }
  return [...byShape.values()].flatMap((known) => [...known.values()]);
}

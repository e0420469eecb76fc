/** Real programs and arbitrary bytes must lift to valid IR whose exits agree with the decoder's flow. */
import { existsSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Op } from "../../../src/ir/ops.js";
import type { Lifter, Target } from "../../../src/targets/target.js";
import { createX86Target } from "../../../src/targets/x86/index.js";
import type { X86Instruction } from "../../../src/targets/x86/instruction.js";
import { liftInstruction } from "../../support/run-instruction.js";
import { describeWith } from "../../support/toolchain.js";
import { lifterFor, Random, segmentOf } from "../word-machines/code.js";
import { allForms, randomEncoding } from "./encodings.js";
import { IS_X86_LINUX, MODES, textOf } from "./support.js";

/** Instructions of one shape take the same path through the lifter. */
function shapeOf({ operation, prefix, isVex, operands }: X86Instruction) {
  const shapes = operands.map((operand) => {
    if (operand.kind !== "memory") return `${operand.kind}${operand.size}${operand === operands[0]}`;
    return `${operand.size}${operand.segment}${operand.base?.size}${operand.index?.size}`;
  });
  return `${operation} ${prefix} ${isVex} ${shapes}`;
}

/** Verifies the IR on the way. */
function isLifted(target: Target, lifter: Lifter, instruction: X86Instruction) {
  const { op, detail } = liftInstruction(target, lifter, instruction).entry.terminator;
  expect(op === Op.HALT, instruction.operation).toBe(instruction.flow === "stop");
  return detail?.kind !== "halt" || detail.reason !== "unimplemented";
}

for (const { bits, tool, libraries } of MODES) {
  describe.runIf(IS_X86_LINUX)(`x86-${bits}, on an x86 Linux host`, () => {
    describeWith([tool], "coverage", () => {
      const programs =
        bits === 64 ? ["/usr/bin/ls", "/usr/bin/gzip", "/usr/bin/bash"].filter(existsSync) : [];

      it.each([...programs, `${libraries}/libm.so.6`, `${libraries}/libc.so.6`])(
        "lifts all of %s",
        (path) => {
          const target = createX86Target(bits, "gcc");
          const { image, start, size } = textOf(path);
          const lifter = target.createLifter(image) as Lifter<X86Instruction>;
          const shapes = new Set<string>();
          const missing: string[] = [];
          for (let address = start; address < start + BigInt(size); ) {
            const instruction = lifter.decode(address);
            if (instruction === null) throw new Error(`no instruction at ${address}`);
            address += BigInt(instruction.length);
            const shape = shapeOf(instruction);
            if (shapes.has(shape)) continue;
            shapes.add(shape);
            if (!isLifted(target, lifter, instruction)) missing.push(shape);
          }
          expect(missing).toEqual([]);
          expect(shapes.size).toBeGreaterThan(100);
        },
      );
    });
  });

  it(`lifts or refuses every x86-${bits} form, whatever its prefixes`, () => {
    const random = new Random(bits);
    const targets = [createX86Target(bits, "gcc"), createX86Target(bits, "windows")];
    let lifted = 0;
    for (const form of allForms(bits)) {
      const target = random.pick(targets);
      const prefixes = random.pick([[], [], [0x64], [0x65], [0x67], [0x64, 0x67]]);
      const code = [...prefixes, ...randomEncoding(form, bits, random)];
      const lifter = lifterFor(target, [segmentOf("code", 0x1000n, code)]) as Lifter<X86Instruction>;
      const instruction = lifter.decode(0x1000n);
      if (instruction !== null && isLifted(target, lifter, instruction)) lifted++;
    }
    expect(lifted).toBeGreaterThan(2000);
  });
}

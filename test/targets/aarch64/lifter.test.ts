import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Op } from "../../../src/ir/ops.js";
import { required } from "../../../src/support/errors.js";
import { decodeWord } from "../../../src/targets/aarch64/decoder.js";
import { allForms } from "../../../src/targets/aarch64/forms.js";
import type { Aarch64Instruction, Form } from "../../../src/targets/aarch64/instruction.js";
import { thinned } from "../../support/long-run.js";
import { liftInstruction } from "../../support/run-instruction.js";
import { CLANG, command, describeWith } from "../../support/toolchain.js";
import { Random } from "../word-machines/code.js";
import { type CaseMaker, compareWithQemu } from "../word-machines/emulator.js";
import { caseOf, isRunnable, textOf } from "./cases.js";
import { machine } from "./machine.js";
import {
  CROSS_GCC,
  compiledWords,
  LIBRARIES,
  libraryWords,
  lifterOfWords,
  SCALE,
  sampleOf,
  target,
} from "./support.js";

const QEMU = command("qemu-aarch64", "qemu-user");
const CASES_PER_RUN = 5000;

/** They trap, wait, sign pointers, or stand for a function that is only declared. */
const NOT_EMULATED = new RegExp(
  `^(${[
    "udf|brk|hlt|svc|hvc|smc|hint|wf[ie]|msr|mrs|dc|ic|sys",
    "pac.*|aut.*|xpac.*|reta.|bl?ra.*|ldra[ab]",
    "addg|subg|irg|gmi|subp|ldg|stz?2?g",
    "[fu]recp.|[fu]r?sqrt[es]|fmulx|fcvtxn2?",
  ].join("|")})$`,
);

function isEmulated({ lift, mnemonic }: Form) {
  return lift !== null && !NOT_EMULATED.test(mnemonic);
}

function compare(cases: readonly CaseMaker[]) {
  const differences: string[] = [];
  const unchecked: string[] = [];
  for (let start = 0; start < cases.length; start += CASES_PER_RUN) {
    const result = compareWithQemu(machine, cases.slice(start, start + CASES_PER_RUN));
    differences.push(...result.differences);
    unchecked.push(...result.unchecked);
  }
  return { differences, unchecked };
}

/** Lifts and verifies distinct words. Gives the instructions, and how many words were not lifted. */
function liftAll(words: Uint32Array) {
  const lifter = lifterOfWords(words);
  const distinct = new Map<number, Aarch64Instruction>();
  let unimplemented = 0;
  for (const [index, word] of words.entries()) {
    const instruction = lifter.decode(BigInt(index * 4));
    if (instruction === null || instruction.form.lift === null) {
      unimplemented++;
    } else if (!distinct.has(word)) {
      distinct.set(word, instruction);
    }
  }
  for (const instruction of thinned([...distinct.values()], 10)) liftInstruction(target, lifter, instruction);
  return { distinct, unimplemented };
}

/** A few cases of each form and size among `words`. */
function sampleCases(words: Iterable<number>, random: Random) {
  const counts = new Map<string, number>();
  return [...words].flatMap((word) => {
    const instruction = decodeWord(word, 0n, "linux");
    if (instruction === null || !isEmulated(instruction.form) || !isRunnable(instruction)) return [];
    const key = `${instruction.form.bits} ${instruction.size}`;
    const count = counts.get(key) ?? 0;
    counts.set(key, count + 1);
    return count < 3 * SCALE ? [caseOf(textOf(instruction), word, instruction, random)] : [];
  });
}

describeWith([CROSS_GCC, QEMU], "the AArch64 lifter against QEMU", () => {
  it("agrees on every form, in random states", () => {
    const random = new Random(3);
    const neverRun = new Set<string>();
    const cases = allForms()
      .filter(isEmulated)
      .flatMap((form) =>
        Array.from({ length: 5 * SCALE }).flatMap(() => {
          const sample = sampleOf(form, random, isRunnable);
          if (sample === null) neverRun.add(form.mnemonic);
          return sample === null ? [] : caseOf(form.mnemonic, sample.word, sample.instruction, random);
        }),
      );
    expect(compare(cases)).toEqual({ differences: [], unchecked: [] });
    // Their literal forms cannot reach a case's memory.
    expect([...neverRun].sort()).toEqual(["ldr", "ldrsw", "prfm"]);
  });

  it.each(LIBRARIES)("lifts all but SVE of %s, and agrees on samples", (name) => {
    const words = libraryWords(name);
    const { distinct, unimplemented } = liftAll(words);
    expect(unimplemented / words.length).toBeLessThan(0.001);
    expect(compare(sampleCases(distinct.keys(), new Random(4))).differences).toEqual([]);
  });
});

describeWith([CROSS_GCC, CLANG, QEMU], "the AArch64 lifter on vectorised code", () => {
  const source = readFileSync(new URL("kernels.c", import.meta.url), "utf8");
  const options = ["-O3", "-ffast-math", "-ffreestanding", "-march=armv8.4-a", "-xc"];

  it.each([["aarch64-linux-gnu-gcc"], ["clang", "--target=aarch64-linux-gnu"]])(
    "lifts all that %s emits, and agrees on samples",
    (...compiler) => {
      const { distinct, unimplemented } = liftAll(compiledWords([...compiler, ...options], source));
      const cases = sampleCases(distinct.keys(), new Random(5));
      expect(unimplemented).toBe(0);
      expect(cases.length).toBeGreaterThan(300);
      expect(compare(cases).differences).toEqual([]);
    },
  );
});

describe("the AArch64 lifter", () => {
  it("builds valid IR for the forms that QEMU cannot check, with one signature for each declared name", () => {
    const random = new Random(7);
    const signatures = new Map<string, string>();
    for (const form of allForms().filter((item) => !isEmulated(item))) {
      for (let round = 0; round < 10; round++) {
        const { word, instruction } = required(sampleOf(form, random), form.mnemonic);
        const fn = liftInstruction(target, lifterOfWords(Uint32Array.of(word)), instruction);
        expect(fn.entry.terminator.op === Op.HALT, textOf(instruction)).toBe(form.flow === "stop");
        for (const { detail, args, size } of fn.entry.values()) {
          if (detail?.kind !== "intrinsic") continue;
          const signature = [size, ...args.map((arg) => arg.size)].join();
          expect(signatures.get(detail.name) ?? signature, detail.name).toBe(signature);
          signatures.set(detail.name, signature);
        }
      }
    }
    expect(signatures.has("arm_pacga")).toBe(true);
  });
});

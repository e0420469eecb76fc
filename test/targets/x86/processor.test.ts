/** The lifter against the real processor, on every form that it lifts. DEFIB_X86_ROUNDS asks for a longer run. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { createX86Target } from "../../../src/targets/x86/index.js";
import { IS_LONG_RUN } from "../../support/long-run.js";
import { describeWith } from "../../support/toolchain.js";
import { lifterFor, Random, segmentOf } from "../word-machines/code.js";
import { differences } from "./compare.js";
import { allForms, formName, randomEncoding } from "./encodings.js";
import { AT, CODE, mnemonicOf, randomState, State } from "./state.js";
import { IS_X86_LINUX, iced, MODES, textOf } from "./support.js";

const ROUNDS = IS_LONG_RUN ? 5 : 1;
/** For each form in each round. Integer instructions have the most cases to tell apart. */
const CASES = { integer: 6, other: 2, intricate: 24 };
/** These have few forms, but many cases. */
const INTRICATE =
  /^(Fscale|Fxtract|Fprem|Fxam|Frndint|Fistp?_|(VEX_V)?[Pp]cmp.str|(VEX_V)?[Cc]mp[ps][sd]_|VEX_Vcvtps2ph)/;
const HAS_AVX = IS_X86_LINUX && /\bavx\b/.test(readFileSync("/proc/cpuinfo", "utf8"));
const HAS_AVX512 = HAS_AVX && /\bavx512bw\b/.test(readFileSync("/proc/cpuinfo", "utf8"));

/** Their effects lie outside the registers and memory, or are intrinsics with no definition. */
const NOT_COMPARABLE = new RegExp(
  `^(${`
    syscall int cpuid rd(tscp?|pid|pmc|pkru|rand|seed|[fg]sbase) wr(pkru|[fg]sbase) x(getbv|begin|end|abort|test)
    v?(ld|st)mxcsr f?x(save|rstor).* s[gi]dt rstorssp saveprevssp incssp. clflush.* clwb`
    .trim()
    .split(/\s+/)
    .join("|")})$`,
);
/** Segment registers; 16-bit jumps, which leave the runner; a byte swap of 16 bits, which is undefined. */
const NOT_COMPARABLE_FORM = /Sreg|^P(ush|op)._[C-GS]S|^J.*(rel16|rel8_16|rm16)|^Loop.*_16_|^Bswap_r16/;
/** Where QEMU 7.2 differs from real processors. It runs the 32-bit cases only if the kernel cannot. */
const WRONG_IN_QEMU = /^(ret|fnstenv|fnsave|fprem1|fu?comip?|blsi|vp?gather.*|vp?blendv.*)$/;

for (const { bits, compiler, tool, libraries } of MODES) {
  describe.runIf(HAS_AVX)(`x86-${bits}, on an x86 Linux host with AVX`, () => {
    describeWith([tool], "against the processor", () => {
      const target = createX86Target(bits, "gcc");
      const instruction = new iced.Instruction();
      const formatter = new iced.Formatter(iced.FormatterSyntax.Intel);
      let folder = "";
      let runner: string[] = [];

      beforeAll(() => {
        folder = mkdtempSync(join(tmpdir(), "defib-x86-"));
        const program = join(folder, "runner");
        execFileSync(compiler, [
          "-O1",
          "-static",
          "-fno-pie",
          "-o",
          program,
          join(import.meta.dirname, "runner.c"),
        ]);
        runner =
          spawnSync(program, { input: "" }).status === 0 ? [program] : ["qemu-i386", "-cpu", "max", program];
      });
      afterAll(() => rmSync(folder, { recursive: true }));

      function decode(code: Uint8Array) {
        const decoder = new iced.Decoder(bits, code, iced.DecoderOptions.None);
        decoder.ip = CODE;
        decoder.decodeOut(instruction);
        decoder.free();
        return formName(instruction);
      }

      /** Of the instruction last decoded from `code`. */
      function isComparable(code: Uint8Array) {
        if (runner[0] === "qemu-i386" && WRONG_IN_QEMU.test(mnemonicOf(instruction))) return false;
        if (instruction.isPrivileged || instruction.hasSegmentPrefix) return false;
        if (NOT_COMPARABLE.test(mnemonicOf(instruction)) || NOT_COMPARABLE_FORM.test(formName(instruction)))
          return false;
        return lifterFor(target, [segmentOf("code", CODE, code)]).decode(CODE)?.flow !== "stop";
      }

      /** Tells how each case fared, by its form. Faults other than a division's are failures of the harness. */
      function check(states: readonly State[]) {
        const input = Buffer.concat(states.map(({ bytes }) => bytes));
        const output = execFileSync(runner[0], runner.slice(1), { input, maxBuffer: input.length + 1 });
        const report = {
          compared: new Set<string>(),
          lacking: new Set<string>(),
          failures: new Map<string, string>(),
        };
        for (const [index, before] of states.entries()) {
          const after = new State(output.subarray(index * AT.end, (index + 1) * AT.end));
          const form = decode(before.bytes.subarray(0, AT.length));
          const signal = Number(after.get(AT.signal, 4));
          if (signal === constants.signals.SIGILL) report.lacking.add(form);
          if (signal === constants.signals.SIGILL || signal === constants.signals.SIGFPE) continue;
          const found =
            signal === 0
              ? differences(
                  target,
                  instruction,
                  before,
                  after,
                  index % 3 === 0,
                  HAS_AVX512 && runner[0] !== "qemu-i386",
                )
              : [`signal ${signal}`];
          if (found !== null) report.compared.add(form);
          if (found?.length)
            report.failures.set(form, `${formatter.format(instruction)}: ${found.slice(0, 3).join("; ")}`);
        }
        return report;
      }

      it(
        "agrees on every form",
        () => {
          const random = new Random(bits);
          // Both modes share all that EVEX adds.
          const forms = allForms(bits, bits === 64 && HAS_AVX512);
          const casesOf = (form: (typeof forms)[number]) => {
            const states: State[] = [];
            let wanted = 1;
            for (let attempt = 0; attempt < 5000 && states.length < wanted; attempt++) {
              const code = randomEncoding(form, bits, random);
              if (decode(code) !== form.name) continue;
              if (instruction.roundingControl > iced.RoundingControl.RoundToNearest) continue;
              if (states.length === 0 && !isComparable(code)) return null;
              wanted = /^(VEX|F)|mm/.test(form.name) ? CASES.other : CASES.integer;
              if (INTRICATE.test(form.name)) wanted = CASES.intricate;
              const state = instruction.hasSegmentPrefix
                ? null
                : randomState(code, bits, instruction, random);
              if (state !== null) states.push(state);
            }
            return states;
          };
          const waiting = new Set(forms);
          const lacking = new Set<string>();
          const failures = new Map<string, string>();
          let formCount = 0;
          // Rounds beyond those asked for are for the forms whose cases all fell outside the model.
          for (let round = 0; round < ROUNDS + 10; round++) {
            const states = [...(round < ROUNDS ? forms : waiting)].flatMap((form) => {
              const cases = casesOf(form);
              if (cases === null) waiting.delete(form);
              return cases ?? [];
            });
            const report = check(states);
            for (const [form, failure] of report.failures) failures.set(form, failure);
            for (const form of waiting) {
              if (report.lacking.has(form.name))
                lacking.add(form.name.split("_")[/^E?VEX/.test(form.name) ? 1 : 0]);
              if (report.compared.has(form.name)) formCount++;
              if (report.compared.has(form.name) || report.lacking.has(form.name)) waiting.delete(form);
            }
          }
          console.info(
            `x86-${bits}: compared ${formCount} forms; this processor lacks ${[...lacking].join(" ")}`,
          );
          expect([...failures.values()]).toEqual([]);
          expect([...waiting].map(({ name }) => name)).toEqual([]);
          expect(formCount).toBeGreaterThan(2000);
        },
        120_000 * ROUNDS,
      );

      it(
        "agrees on instructions sampled from glibc",
        () => {
          const random = new Random(bits + 1);
          const states: State[] = [];
          for (const library of ["libc.so.6", "libm.so.6"]) {
            const { bytes } = textOf(join(libraries, library));
            const decoder = new iced.Decoder(bits, bytes, iced.DecoderOptions.None);
            while (decoder.canDecode) {
              const { position } = decoder;
              decoder.decodeOut(instruction);
              if (random.below(600) >= ROUNDS || instruction.isInvalid) continue;
              const code = bytes.subarray(position, position + instruction.length);
              const state = isComparable(code) ? randomState(code, bits, instruction, random) : null;
              if (state !== null) states.push(state);
            }
            decoder.free();
          }
          const { failures, compared } = check(states);
          expect([...failures.values()]).toEqual([]);
          expect(compared.size).toBeGreaterThan(100);
        },
        120_000 * ROUNDS,
      );
    });
  });
}

/** 64-bit PowerPC in both ABIs: round trips under QEMU, and every instruction that defib lifts itself. */
import { afterAll, beforeAll, it, vi } from "vitest";
import type { Form } from "../../../src/targets/encoding-table.js";
import { instructionTable } from "../../../src/targets/sleigh/processors/powerpc64/instructions.js";
import { POWERPC64, POWERPC64LE } from "../../roundtrip/platforms.js";
import { oneStep, roundTrip, sharedLibrary } from "../../roundtrip/round-trip.js";
import { Workshop } from "../../roundtrip/workshop.js";
import { describeWith } from "../../support/toolchain.js";
import { Random } from "../word-machines/code.js";
import { PYPCODE, pypcodeLocation } from "./pypcode.js";

/** Each case with what it is here for, and the compiler's flags. With `-c`, an object file is decompiled. */
const RUNS = [
  ["callbacks", "pointers to functions, and the PLT", "-O2"],
  ["state-machine", "computed pointers to functions", "-O2"],
  ["many-args", "floats that use up integer registers", "-O2"],
  ["varargs", "its va_list", "-O0"],
  ["tls", "thread-local data", "-O2"],
  ["recursion", "local entry points, and routines that save registers", "-Os"],
  ["instructions/counters", "the time base", "-O2"],
  ["globals", "relocations", "-O2 -c"],
] as const;

const WHOLE_PROGRAM = `#include <stdio.h>
  #include <stdlib.h>
  int (*volatile put)(const char *) = puts;
  static void leave(void) { put("bye"); }
  int main(int count, char **words) { atexit(leave); printf("%d %.2f\\n", count, count / 3.0); }`;

const FORMS_PER_FUNCTION = 16;
/** The bits that each operand gets: vector registers 2 to 5, and `r9` and `r10` for an address. */
// biome-ignore format: a table
const OPERAND_BITS: Readonly<Record<string, number>> = {
  vt: 2 << 21, va: 3 << 16, vb: 4 << 11, vc: 5 << 6,
  xt: (2 << 21) | 1, quadXt: (2 << 21) | 8, xa: (3 << 16) | 4, xb: 4 << 11, xc: (5 << 6) | 8,
  ft: 2 << 21, fb: 4 << 11, rt: 8 << 21, ra: 9 << 16, rb: 10 << 11, cr: 6 << 23, wordOffset: 8, quadOffset: 16,
};

/** Which of the test's arrays suits an instruction, since NaNs and conversions out of range may differ. */
function inputsOf({ syntax }: Form<unknown>) {
  if (!/^(xs|xv|f|stxssp|lxssp)/.test(syntax) || /^(x.cv[su]x|fcfid)/.test(syntax)) return "integers";
  return /^(xv\w*sp|x.cvsp|lxssp)/.test(syntax) && !syntax.startsWith("xvcvdp") ? "singles" : "doubles";
}

/** Runs the instruction on known registers and memory, and stores what the manual defines of its result. */
function statementOf(form: Form<unknown>, index: number, random: Random) {
  const names = [...form.syntax.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);
  const sample = random.wordOf(form);
  const word = names.reduce(
    (bits, name, at) => bits | (OPERAND_BITS[name] ?? sample & form.fields[at].bits),
    form.match,
  );
  const target = names.includes("ft") ? 2 : 34;
  const isScalar = /^(xs|f|lxs|mtvsr(d|w[az]) )/.test(form.syntax);
  const givesWord = /^(x.cvdp[su]xws|fctiwuz)/.test(form.syntax);
  const givesHighWord = /^(x.cvdpsp|xvcvdp[su]xws)/.test(form.syntax);
  const mask = givesHighWord ? "~0UL << 32" : givesWord ? "0xffffffff" : "~0UL";
  const lines = [
    "lxvd2x 34,0,%0; li 10,16; lxvd2x 35,%0,10; li 10,32; lxvd2x 36,%0,10; lxvd2x 4,%0,10",
    "ld 8,8(%0); li 10,48; lxvd2x 37,%0,10; li 10,16; cmpd 6,10,10; cmpd 0,10,10",
    `${/^(st|mf)/.test(form.syntax) ? "mr 9,%1" : /^(mt|r|mul)/.test(form.syntax) ? "ld 9,0(%0)" : "mr 9,%0"}; .long ${word >>> 0}`,
    `stxvd2x ${target},0,%1; mfcr 10; std 10,32(%1)`,
    /^(mf|r)/.test(form.syntax) ? "std 9,40(%1)" : "",
    form.syntax.startsWith("mul") ? "stw 8,40(%1)" : "",
    /^l.brx/.test(form.syntax) ? "std 8,40(%1)" : "",
  ];
  const out = `out[${index}]`;
  const clobbers = '"r8", "r9", "r10", "cr0", "cr6", "v2", "v3", "v4", "v5", "fr2", "fr4", "memory"';
  return `__asm__ volatile("${lines.join("; ")}" : : "b"(${inputsOf(form)}), "b"(${out}) : ${clobbers});
    ${out}[4] &= 0xf00000f0; ${out}[0] &= ${mask}; ${out}[1] &= ${isScalar ? "0" : mask};`;
}

function vectorSource(forms: readonly Form<unknown>[]) {
  const random = new Random(64);
  const parameters = "(long *integers, float *singles, double *doubles, unsigned long (*out)[6])";
  const parts = Array.from({ length: Math.ceil(forms.length / FORMS_PER_FUNCTION) }, (_, part) => {
    const first = part * FORMS_PER_FUNCTION;
    const statements = forms
      .slice(first, first + FORMS_PER_FUNCTION)
      .map((form, at) => statementOf(form, first + at, random));
    return `__attribute__((noipa)) static void part${part}${parameters} { ${statements.join("\n")} }`;
  });
  const calls = parts.map((_, part) => `part${part}(integers, singles, doubles, out);`);
  return `${parts.join("\n")}\nvoid func0${parameters} { ${calls.join("\n")} }`;
}

function vectorMain(forms: readonly Form<unknown>[]) {
  return `#include <stdio.h>
    #include <stdlib.h>
    void func0(void *, void *, void *, void *);
    const char *names[] = {${forms.map(({ syntax }) => `"${syntax.split(" ")[0]}"`)}};
    _Alignas(16) unsigned char integers[64]; _Alignas(16) float singles[16]; _Alignas(16) double doubles[8];
    _Alignas(16) unsigned long out[${forms.length}][6];
    int main(void) {
      for (int round = 0; round < 6; round++) {
        for (int i = 0; i < 64; i++) integers[i] = round & 1 ? rand() : rand() % 8 ? 0xff : 0;
        for (int i = 0; i < 16; i++) doubles[i / 2] = (singles[i] = rand() % (round & 1 ? 999 : 2) / 6.0 + 0.5) * 3;
        func0(integers, singles, doubles, out);
        for (int i = 0; i < ${forms.length}; i++)
          printf("%s %lx %lx %lx %lx %lx %lx\\n", names[i], out[i][0], out[i][1], out[i][2], out[i][3], out[i][4], out[i][5]);
      }
    }`;
}

for (const platform of [POWERPC64, POWERPC64LE]) {
  describeWith([PYPCODE, ...platform.tools], platform.name, () => {
    beforeAll(() => void vi.stubEnv("DEFIB_RUNTIME_DATA_DIR", pypcodeLocation()));
    afterAll(() => void vi.unstubAllEnvs());

    for (const [name, purpose, flags] of RUNS) {
      const compiler = [platform.gcc, ...flags.split(" ")];
      const build = flags.endsWith("-c") ? oneStep(...compiler) : sharedLibrary(compiler);
      it.concurrent(purpose, async (test) => {
        test.expect(await roundTrip(test, platform, name, build)).not.toContain("WARNING");
      });
    }

    it.for(["-pie", "-no-pie"])("rebuilds a whole stripped program, %s", async (flag, test) => {
      const shop = new Workshop(platform, test);
      shop.write("whole.c", WHOLE_PROGRAM);
      await shop.run([platform.gcc, "-O2", "-s", flag, "whole.c", "-o", "original"]);
      await shop.rebuild("original", null, []);
      test.expect(await shop.execute("rebuilt")).toBe("1 0.33\nbye\n");
    });

    it("lifts each instruction as QEMU runs it", async (test) => {
      const shop = new Workshop({ ...platform, runner: [...platform.runner, "-cpu", "power9"] }, test);
      const { forms } = instructionTable();
      shop.write("vectors.c", vectorSource(forms));
      shop.write("main.c", vectorMain(forms));
      await shop.run([platform.gcc, "-O1", "-mcpu=power9", "-c", "vectors.c", "main.c"]);
      await shop.run([platform.gcc, "vectors.o", "main.o", "-o", "original"]);
      await shop.rebuild("vectors.o", "func0", ["main.o"]);
      const [ours, theirs] = await Promise.all(
        ["rebuilt", "original"].map(async (name) => (await shop.execute(name)).split("\n")),
      );
      test.expect(theirs.length).toBeGreaterThan(1500);
      test
        .expect(ours.flatMap((line, at) => (line === theirs[at] ? [] : `${line}, not ${theirs[at]}`)))
        .toEqual([]);
    });
  });
}

/** The form of the IR, which users read as C, and the instructions that no emulator can check. */
import { expect, it } from "vitest";
import { createAarch64Target } from "../../../src/targets/aarch64/index.js";
import type { Instruction, Lifter } from "../../../src/targets/target.js";
import { liftInstruction } from "../../support/run-instruction.js";
import { describeWith } from "../../support/toolchain.js";
import { effectsOf, liftWords, resultIn, THREAD_POINTER } from "../word-machines/lifted.js";
import { assemble, CROSS_GCC, target } from "./support.js";

/** Lifts straight-line code as one piece. */
function lift(source: string, platform = target) {
  const { lifter, instructions } = liftWords(platform, [...assemble(source)]);
  const liftAll: Lifter["lift"] = (_, builder) => {
    for (const instruction of instructions) lifter.lift(instruction, builder);
  };
  return liftInstruction(platform, { lift: liftAll } as Lifter, instructions[0], THREAD_POINTER);
}

function referencesOf(source: string, isPositionIndependent = true) {
  const { lifter, instructions } = liftWords(target, [...assemble(source)], { isPositionIndependent });
  return lifter.references(instructions);
}

/** `adrp` for the page after the code's own. The assembler would leave its offset to a linker. */
function nextPage(register: number) {
  return `.inst ${0xb0000000 + register}`;
}

describeWith([CROSS_GCC], "lifted AArch64", () => {
  it.each([
    ["mov x0, x1", "x1"],
    ["add w0, w1, w2", "INT_ZEXT(INT_ADD(SUBPIECE(x1), SUBPIECE(x2)))"],
    ["mov x0, 0x1234; movk x0, 0x5678, lsl 16", "0x56781234"],
    [`${nextPage(0)}; add x0, x0, 0x10`, "@0x11010"],
    ["ldr x0, . + 0x40", "LOAD(@0x10040)"],
    ["ldrsw x0, . - 0x40", "INT_SEXT(LOAD(@0xffc0))"],
    ["mul x0, x1, x2", "INT_MULT(x1, x2)"],
    ["sbfiz x0, x1, 2, 32", "INT_LEFT(INT_SEXT(SUBPIECE(x1)), 0x2)"],
    ["ubfx x0, x1, 4, 3", "INT_AND(INT_RIGHT(x1, 0x4), 0x7)"],
    ["cmp x1, x2; cset x0, le", "INT_ZEXT(INT_SLESSEQUAL(x1, x2))"],
    ["cmn x1, 1; cset x0, eq", "INT_ZEXT(INT_EQUAL(x1, 0xffffffffffffffff))"],
    ["cmp x1, 0; cneg x0, x1, lt", "SELECT(BOOL_NEGATE(INT_SLESS(x1, 0x0)), x1, INT_2COMP(x1))"],
    [
      "cmp x1, 0; ccmp x2, x3, 2, eq; cset x0, ls",
      "INT_ZEXT(BOOL_AND(INT_EQUAL(x1, 0x0), INT_LESSEQUAL(x2, x3)))",
    ],
    ["fcmp d1, d2; cset x0, gt", "INT_ZEXT(FLOAT_LESS(d2, d1))"],
    ["rbit x0, x1; clz x0, x0", "TZCOUNT(x1)"],
    ["fmov d0, x1; cnt v0.8b, v0.8b; addv b0, v0.8b; fmov x0, d0", "INT_ZEXT(SUBPIECE(POPCOUNT(x1)))"],
    [
      "cmgt v0.2d, v1.2d, v2.2d; bsl v0.16b, v1.16b, v2.16b; fmov x0, d0",
      "SELECT(INT_SLESS(d2, d1), d1, d2)",
    ],
    ["eor v0.16b, v1.16b, v1.16b; fmov x0, d0", "0x0"],
    ["ext v0.16b, v1.16b, v1.16b, 8; fmov x0, d0", "v1_high"],
    ["mrs x0, tpidr_el0", "@0x70000000"],
    ["mrs x0, fpcr", "INT_ZEXT(__builtin_aarch64_get_fpcr())"],
    ["pacia x0, x1; xpaci x0; paciasp; bti c", "x0"],
    ["ldraa x0, [x1, 8]", "LOAD(INT_ADD(x1, 0x8))"],
    [
      "ldxr x2, [x1]; stxr w0, x3, [x1]",
      "INT_ZEXT(INT_NOTEQUAL(__sync_val_compare_and_swap(x1, LOAD(x1), x3), LOAD(x1)))",
    ],
    ["mov x1, 0x60000000; msr nzcv, x1; mrs x0, nzcv", "0x60000000"],
    ["svc 0", "raw_syscall(x8, x0, x1, x2, x3, x4, x5)"],
  ])("gives %s as %s", (source, expected) => {
    expect(resultIn(target, lift(source), "x0")).toBe(expected);
  });

  it.each([
    ["str q0, [x1]", ["STORE(x1, d0)", "STORE(INT_ADD(x1, 0x8), v0_high)"]],
    ["dmb ish", ["__sync_synchronize()"]],
    ["dc zva, x1", ["arm_dc_zva(x1)"]],
    ["prfm pldl1keep, [x1]", []],
    ["brk 1000", ["__builtin_trap()"]],
  ])("gives %s its effects", (source, expected) => {
    expect(effectsOf(lift(source))).toEqual(expected);
  });

  it("takes the number of Apple's system calls from x16", () => {
    const darwin = createAarch64Target("darwin");
    expect(resultIn(darwin, lift("svc 0x80", darwin), "x0")).toMatch(/^arm_darwin_syscall\(x16, x0, /);
  });

  it("tells how control leaves", () => {
    const flows = {
      ret: "return",
      retab: "return",
      "ret x1": "jump",
      "br x30": "jump",
      "braa x1, x2": "jump",
      "blraaz x1": "call",
      "b.al .": "jump",
      "udf 1": "stop",
      "add z0.s, z1.s, z2.s": "stop",
    };
    const { instructions } = liftWords(target, [...assemble(Object.keys(flows).join("\n"))]);
    expect(instructions.map(({ flow }: Instruction) => flow)).toEqual(Object.values(flows));
  });
});

describeWith([CROSS_GCC], "the addresses that AArch64 code refers to", () => {
  it("joins a page with each offset, also through a copy", () => {
    const source = `${nextPage(1)}; add x0, x1, 8; mov x2, x1; ldr x3, [x2, 16]; adr x4, . + 4`;
    expect(referencesOf(source)).toEqual([0x11008n, 0x11010n, 0x10014n]);
  });

  it("forgets a page that is overwritten, or lost in a call", () => {
    const source = `${nextPage(0)}; ${nextPage(1)}; ${nextPage(19)}
      add x0, x0, 4; add x0, x0, 8; bl .; add x0, x1, 12; add x0, x19, 16`;
    expect(referencesOf(source)).toEqual([0x11004n, 0x11010n]);
  });

  it("carries a page past an early return", () => {
    const source = `${nextPage(19)}; cbz x0, 1f; ldp x19, x20, [sp]; ret; 1: add x0, x19, 8`;
    expect(referencesOf(source)).toEqual([0x11008n]);
  });

  it("takes constants only from code that has a fixed place", () => {
    const source = "mov x0, 0x1234; movk x0, 0x40, lsl 16";
    expect(referencesOf(source, false)).toContain(0x401234n);
    expect(referencesOf(source)).toEqual([]);
  });
});

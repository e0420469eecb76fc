import { expect, it } from "vitest";
import { describeWith } from "../../support/toolchain.js";
import { compareWithUnicorn, UNICORN } from "./emulator.js";
import { armMachine, formsIn, powerPcMachine } from "./machines.js";
import { PYPCODE } from "./pypcode.js";
import { ARM_GCC, ARM_LIBRARIES, POWERPC_GCC, POWERPC_LIBRARIES } from "./samples.js";

const LIBRARY_BYTES = 40_000;
/** Data read as code. ARM does not define its result. */
const STORES_OWN_BASE = /stmia\S* (r\d),\{[^}]*\1/;

describeWith([PYPCODE, UNICORN, ARM_GCC, POWERPC_GCC], "the SLEIGH lifter against Unicorn", () => {
  it.each([
    ["Thumb", () => armMachine("thumb"), ARM_LIBRARIES, 1],
    ["PowerPC", powerPcMachine, POWERPC_LIBRARIES, 3],
  ])("computes what the processor does for the forms of %s in glibc", (_, describe, folder, copies) => {
    const machine = describe();
    const trials = ["libc.so.6", "libm.so.6"]
      .flatMap((name) => formsIn(machine, `${folder}/${name}`, copies, LIBRARY_BYTES))
      .filter(({ text }) => !STORES_OWN_BASE.test(text));
    const { differences, unchecked } = compareWithUnicorn(machine, trials, 2);
    expect(differences).toEqual([]);
    expect(trials.length - unchecked.length).toBeGreaterThan(300);
  });

  it.each([
    ["ands.w r0,r1,r2, asr #32", "11ea2200"],
    ["vcvt.f64.s32 d0,d0,#2", "baeecf0b"],
    ["vcvt.f32.u32 s0,s0,#4", "bbeece0a"],
  ])("computes %s, for which the files fall short", (text, code) => {
    const trial = { text, code: Buffer.from(code, "hex") };
    expect(compareWithUnicorn(armMachine("thumb"), [trial], 30)).toEqual({ differences: [], unchecked: [] });
  });

  it("sets the flags of a floating-point comparison as ARM does, with NaN too", () => {
    const trial = { text: "vcmpe.f64 d6,d7", code: Buffer.from("b4eec76b", "hex") };
    expect(compareWithUnicorn(armMachine("thumb"), [trial], 100)).toEqual({ differences: [], unchecked: [] });
  });
});

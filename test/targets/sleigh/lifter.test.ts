import { expect, it } from "vitest";
import { describeWith } from "../../support/toolchain.js";
import { compareWithUnicorn, UNICORN } from "./emulator.js";
import { armMachine, formsIn, powerPcMachine } from "./machines.js";
import { PYPCODE } from "./pypcode.js";
import { ARM_GCC, ARM_LIBRARIES, POWERPC_GCC, POWERPC_LIBRARIES } from "./samples.js";

const LIBRARY_BYTES = 40_000;
/** The files get the carry out of the shifter wrong for these. Compilers never read it. */
const SHIFTER_CARRY = /\b(and|bic|mvn|orr)s\b/;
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
      .filter(({ text }) => !SHIFTER_CARRY.test(text) && !STORES_OWN_BASE.test(text));
    const { differences, unchecked } = compareWithUnicorn(machine, trials, 2);
    expect(differences).toEqual([]);
    expect(trials.length - unchecked.length).toBeGreaterThan(300);
  });

  it("sets the flags of a floating-point comparison as ARM does, with NaN too", () => {
    const trial = { text: "vcmpe.f64 d6,d7", code: Buffer.from("b4eec76b", "hex") };
    expect(compareWithUnicorn(armMachine("thumb"), [trial], 100)).toEqual({ differences: [], unchecked: [] });
  });
});

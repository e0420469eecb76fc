/** The first inputs of `npm run fuzz`. */
import { beforeAll, expect, it } from "vitest";
import { LLD, LLVM, scratchFolder } from "../loader/build.js";
import { CLANG, describeWith, GCC } from "../support/toolchain.js";
import { PYPCODE, pypcodeLocation } from "../targets/sleigh/pypcode.js";
import { buildSamples } from "./samples.js";
import { type Setting, SHARES, type Subject } from "./subjects.js";
import runTrial from "./trial.js";

const INPUTS = 2000;

describeWith([GCC, CLANG, LLD, LLVM, PYPCODE], "damaged input is read or refused", () => {
  const folder = scratchFolder().path(".");
  let setting: Setting;
  beforeAll(() => {
    buildSamples(folder);
    setting = { folder, runtimeDataDir: pypcodeLocation() };
  });

  it.each([
    ["sla", 155, /placed after itself/],
    ["sla", 1390, /register/],
    ["annotations", 2565, /nothing is named/],
    ["annotations", 4742, /too far above the frame/],
  ] as const)("%s %d, which once was a fault", (subject, index, reason) => {
    const outcome = runTrial({ setting, subject, seed: 1, index });
    expect(outcome).toEqual({ kind: "refused", detail: expect.stringMatching(reason) });
  });

  it.each([
    ["sla", 2331],
    ["random-code", 13138],
  ] as const)("%s %d, which once was a fault and now is read", (subject, index) => {
    expect(runTrial({ setting, subject, seed: 1, index }).kind).toBe("accepted");
  });

  it.each(Object.keys(SHARES) as Subject[])("%s", (subject) => {
    const outcomes = Array.from({ length: (INPUTS * SHARES[subject]) / 100 }, (_, index) => ({
      index,
      ...runTrial({ setting, subject, seed: 1, index }),
    }));
    expect(outcomes.filter(({ kind }) => kind === "fault")).toEqual([]);
    // A sample that has gone bad would be refused every time, and test nothing.
    expect(outcomes.map(({ kind }) => kind)).toContain("accepted");
  });
});

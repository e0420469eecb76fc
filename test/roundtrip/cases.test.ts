/** Round trips of every case, on each processor and with each structuring algorithm. */
import { it } from "vitest";
import { CLANG, describeWith } from "../support/toolchain.js";
import { PLATFORMS, X86_64 } from "./platforms.js";
import { CASES, oneStep, roundTrip, sharedLibrary } from "./round-trip.js";
import { IS_LONG_RUN } from "./workshop.js";

/** All of `choices` in a long run, and else the one that falls to this case. */
function sample<T>(choices: readonly T[], index: number): readonly T[] {
  return IS_LONG_RUN ? choices : [choices[index % choices.length]];
}

for (const [offset, platform] of PLATFORMS.entries()) {
  const { gcc, triple } = platform;
  const builds = Object.entries({
    "gcc -O2": sharedLibrary([gcc, "-O2"]),
    "gcc -O0": sharedLibrary([gcc, "-O0"]),
    // A hosted Clang may hand on to GCC's <stdatomic.h>, which it cannot compile.
    "clang -O2": sharedLibrary(["clang", `--target=${triple}`, "-O2", "-U__STDC_HOSTED__"]),
    "gcc -Os -c": oneStep(gcc, "-Os", "-c"),
  });
  describeWith([...platform.tools, CLANG], `round trips on ${platform.name}`, () => {
    for (const [index, name] of CASES.entries()) {
      for (const [label, build] of platform === X86_64 ? builds : sample(builds, index + offset)) {
        it.concurrent(`${name}, ${label}`, async (test) =>
          void (await roundTrip(test, platform, name, build)));
      }
    }
  });
}

describeWith(X86_64.tools, "the other structuring algorithms", () => {
  for (const [index, name] of CASES.entries()) {
    for (const structuring of sample(["dream", "comb", "phoenix"] as const, index)) {
      it.concurrent(`${name}, ${structuring}`, async (test) => {
        const text = await roundTrip(test, X86_64, name, sharedLibrary(["gcc", "-O2"]), { structuring });
        if (structuring !== "phoenix") test.expect(text).not.toContain("goto");
      });
    }
  }
});

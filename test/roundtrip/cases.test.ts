/** Round trips of every case, on each processor and with each structuring algorithm. */
import { it } from "vitest";
import { CLANG, describeWith } from "../support/toolchain.js";
import { AARCH64, I686, PLATFORMS, X86_64 } from "./platforms.js";
import { CASES, oneStep, roundTrip, sharedLibrary } from "./round-trip.js";
import { IS_LONG_RUN } from "./workshop.js";

/** All of `choices` in a long run, and else the one that falls to this case. */
function sample<T>(choices: readonly T[], index: number): readonly T[] {
  return IS_LONG_RUN ? choices : [choices[index % choices.length]];
}

/** Cases that are known to fail on some processors. The README lists these limits. */
const UNSUPPORTED: Record<string, readonly string[]> = {
  // Without unwind tables, a label in memory is not told from a function.
  "threaded-code": ["riscv64", "mipsel", "mips"],
  // A struct that is copied as a block to the stack of an unknown callee; a float result that is only passed on.
  "open-calls": ["i686", "mipsel", "mips"],
};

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
      if (UNSUPPORTED[name]?.includes(platform.name)) continue;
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

for (const platform of PLATFORMS) {
  const probing = (...compiler: string[]) => sharedLibrary([...compiler, "-fstack-clash-protection"]);
  const clang = ["clang", `--target=${platform.triple}`];
  const hasProbesInClang = platform === X86_64 || platform === I686;
  describeWith([...platform.tools, CLANG], `stack probes on ${platform.name}`, () => {
    const builds = [
      [platform.gcc, "-O0"],
      [platform.gcc, "-Os"],
    ];
    if (hasProbesInClang)
      builds.push([platform.gcc, "-O2"], [...clang, "-O0"], [...clang, "-O2"], [...clang, "-Os"]);
    for (const build of builds) {
      it.concurrent(build.join(" "), async (test) => {
        test
          .expect(await roundTrip(test, platform, "large-frame", probing(...build)))
          .not.toContain("WARNING");
      });
    }
  });
}

// GCC saves only some registers on AArch64. On i686 an index is taken for the pointer, which must do no harm.
for (const platform of [AARCH64, I686]) {
  describeWith(platform.tools, `few variadic arguments on ${platform.name}`, () => {
    it.concurrent.for(["-O2", "-Os"])("gcc %s", async (level, test) => {
      await roundTrip(test, platform, "variadic/few-varargs", sharedLibrary([platform.gcc, level]));
    });
  });
}

/** Round trips of instructions that C has no operator for. */
import { existsSync, readFileSync } from "node:fs";
import { it } from "vitest";
import { describeWith } from "../support/toolchain.js";
import { AARCH64, I686, type Platform, RISCV64, X86_64 } from "./platforms.js";
import { roundTrip, sharedLibrary } from "./round-trip.js";
import { Workshop } from "./workshop.js";

const HOST = existsSync("/proc/cpuinfo") ? readFileSync("/proc/cpuinfo", "utf8").split(/\s/) : [];

/** The name of the case, where it runs, and the feature that the host needs for it. */
const CASES: readonly (readonly [string, Platform, string?])[] = [
  ["x86-strings", X86_64],
  ["x86-strings", I686],
  ["x86-aes", X86_64, "aes"],
  ["x86-sha", X86_64, "sha_ni"],
  ["x86-galois", X86_64, "gfni"],
  ["x86-avx512", X86_64, "avx512vl"],
  ["aarch64-crypto", AARCH64],
  ["counters", X86_64, "rdtscp"],
  ["counters", AARCH64],
  ["counters", RISCV64],
];

for (const [name, platform, feature] of CASES) {
  describeWith(platform.tools, `${name} on ${platform.name}`, () => {
    for (const level of ["-O0", "-O2"]) {
      it.runIf(feature === undefined || HOST.includes(feature))(level, async (test) => {
        const build = sharedLibrary([platform.gcc, level]);
        const text = await roundTrip(test, platform, `instructions/${name}`, build);
        test.expect(text).not.toContain("WARNING");
      });
    }
  });
}

describeWith(X86_64.tools, "a call that leads outside the image", () => {
  it("builds", async (test) => {
    const text = await roundTrip(test, X86_64, "instructions/x86-overlap", sharedLibrary(["gcc"]));
    test.expect(text).toMatch(/#define FUN_(\w+) \(\(long \(\*\)\(\)\)0x\1\)/);
  });
});

describeWith(X86_64.tools, "a compiler's `rep movs`", () => {
  it("is memmove between the frame and an argument, even in a loop", async (test) => {
    const shop = new Workshop(X86_64, test);
    shop.write(
      "source.c",
      `struct s { long words[60]; }; int g(struct s *);
       void f(struct s *p) { struct s copy; do copy = *p; while (g(&copy)); }`,
    );
    await shop.run(["gcc", "-Os", "-c", "source.c"]);
    test.expect(await shop.run(["objdump", "-d", "source.o"])).toContain("rep movs");
    const engine = await shop.open("source.o");
    test.expect(engine.standalone(null).text).toMatch(/memmove\(.*, 480\);/);
  });
});

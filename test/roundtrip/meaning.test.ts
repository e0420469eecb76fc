/** What the machine code means, and plain C would lose. */
import { it } from "vitest";
import { describeWith } from "../support/toolchain.js";
import { AARCH64, X86_64 } from "./platforms.js";
import { roundTrip, sharedLibrary } from "./round-trip.js";

const CASES = [
  "polled",
  "touched",
  "rounded",
  "halves",
  "result-at-merge",
  "table-after-text",
  "unnamed-passed-on",
];

for (const platform of [X86_64, AARCH64]) {
  describeWith(platform.tools, `meaning that is kept on ${platform.name}`, () => {
    for (const name of CASES) {
      for (const level of platform === X86_64 ? ["-O0", "-O2"] : ["-O2"]) {
        it.concurrent(`${name} ${level}`, async (test) => {
          const build = sharedLibrary([platform.gcc, level, "-frounding-math"]);
          test.expect(await roundTrip(test, platform, `meaning/${name}`, build)).not.toContain("WARNING");
        });
      }
    }
  });
}

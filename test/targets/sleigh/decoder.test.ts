import { expect, it } from "vitest";
import { describeWith } from "../../support/toolchain.js";
import { explain } from "./known-differences.js";
import { differences, PYPCODE, pypcodeFolder, type Sample } from "./pypcode.js";
import { ARM_GCC, LIBRARY_RUNS, librarySamples, POWERPC_GCC, randomSamples } from "./samples.js";

function unexplained(batches: (readonly [string, Sample[]])[]) {
  return differences(batches)
    .filter((difference) => explain(difference) === undefined)
    .slice(0, 5);
}

describeWith([PYPCODE, ARM_GCC, POWERPC_GCC], "the SLEIGH decoder against pypcode", () => {
  it.each(LIBRARY_RUNS)(
    "gives the same lengths, text and p-code for %s on the start of glibc",
    (id, path) => {
      const samples = librarySamples(pypcodeFolder(), id, path, 12_000);
      expect(samples.filter(({ ours }) => ours !== "invalid").length).toBeGreaterThan(1500);
      expect(unexplained([[id, samples]])).toEqual([]);
    },
  );

  it("agrees on random bytes in one language of each processor, and on MIPS R6, whose context has gaps", () => {
    const folder = pypcodeFolder();
    const firsts = new Map(
      folder
        .languages()
        .toReversed()
        .map((language) => [language.processor, language]),
    );
    const chosen = [...firsts.values(), ...folder.languages().filter(({ id }) => id === "MIPS:BE:32:R6")];
    expect(chosen.length).toBeGreaterThan(40);
    expect(unexplained(chosen.map((language) => [language.id, randomSamples(folder, language, 60)]))).toEqual(
      [],
    );
  });
});

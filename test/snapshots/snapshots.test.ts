/**
 * The C of whole programs, as text to review. `vitest run test/snapshots -u` accepts a change, but only within
 * the ceilings: worse-looking output needs a higher one, and a reason.
 */
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { DecompilerSession } from "../../src/index.js";

const CEILINGS = {
  "store.x86_64-O2": { gotos: 0, casts: 1, tokens: 790 },
  "store.x86_64-O0": { gotos: 0, casts: 1, tokens: 720 },
  "store.i686-O2": { gotos: 0, casts: 4, tokens: 950 },
  "calculator.x86_64-O2": { gotos: 0, casts: 8, tokens: 1170 },
  "calculator.aarch64-O2": { gotos: 0, casts: 8, tokens: 1160 },
  "copier.x86_64-O2": { gotos: 0, casts: 4, tokens: 790 },
  "copier.x86_64-clang": { gotos: 0, casts: 4, tokens: 800 },
};

const CAST = /\((?:const |unsigned |signed |struct |union )*\w+(?: long| double)?(?: \*+)?\)(?=[\w(*&"'~!])/g;

describe.each(Object.entries(CEILINGS))("%s", (name, ceilings) => {
  const decompiled = () => {
    const bytes = readFileSync(`test/snapshots/programs/${name}.bin`);
    return [...new DecompilerSession().openBinary(bytes)];
  };

  it("reads as it did", async () => {
    const text = decompiled().map(({ cCode }) => cCode);
    await expect(text.join("\n")).toMatchFileSnapshot(`expected/${name}.c`);
  });

  it("keeps below its ceilings", () => {
    const results = decompiled();
    const tokens = results.flatMap((result) => result.tokens);
    const measured = {
      gotos: tokens.filter(({ text }) => text === "goto").length,
      casts: results.flatMap(({ cCode }) => cCode?.match(CAST) ?? []).length,
      tokens: tokens.length,
    };
    expect(results.map(({ error }) => error).filter(Boolean)).toEqual([]);
    for (const [measure, ceiling] of Object.entries(ceilings))
      expect(measured[measure], measure).toBeLessThanOrEqual(ceiling);
  });
});

/** The model gives the same text on any number of threads, and from the cache. */
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { ModelCache } from "../../src/batch/index.js";
import type { LoadedProgram } from "../../src/decompiler/program.js";
import { DecompilerSession, type OpenBinaryOptions } from "../../src/index.js";
import { defib, manyFunctions } from "../cli/defib.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { codeOf, libraries } from "./programs.js";

const { build, path, read } = libraries();

describeWith([GCC], "one model", () => {
  let file = "";
  beforeAll(() => {
    file = build(
      `${manyFunctions(120)}
      struct node { struct node *left, *right; int *items; };
      APART int walk(struct node *n) { return n ? f119(n->items, walk(n->left)) + walk(n->right) : 0; }`,
      "gcc -O1 -fno-inline",
    );
  });

  const opened = (settings: OpenBinaryOptions) =>
    new DecompilerSession().openBinary(read(file), settings) as LoadedProgram;
  const analyses = (program: LoadedProgram) => program.engine.analyst.scheduler.counts.analyses;

  it.each([[[]], [["--standalone"]], [["-f", "walk"]]])(
    "gives the same bytes at any count of threads: %s",
    (flags) => {
      const [one, three] = ["1", "3"].map((jobs) =>
        defib("decompile", path(file), "--no-cache", "--jobs", jobs, ...flags),
      );
      expect(one.stdout).toMatch(/int walk\(struct s_/);
      expect(three).toEqual(one);
    },
  );

  it("is kept in a cache, after which a function costs only itself", () => {
    const cache = new ModelCache(path("cache"));
    const expected = codeOf(opened({}), "walk");
    expect(codeOf(opened({ cache }), "walk")).toBe(expected);
    const again = opened({ cache });
    expect([codeOf(again, "walk"), analyses(again)]).toEqual([expected, 1]);

    const annotations = { functions: [{ at: "f119", prototype: "int f119(unsigned *values, int count)" }] };
    const annotated = opened({ cache, annotations });
    expect(codeOf(annotated, "walk")).toBe(codeOf(opened({ annotations }), "walk"));
    expect(analyses(annotated)).toBeLessThan(6);
  });

  it("is built anew where the cache is damaged, or the options differ", () => {
    const cache = new ModelCache(path("damaged"));
    const expected = codeOf(opened({ cache }), "walk");
    const other = opened({ cache, options: { respectReadOnly: false } });
    codeOf(other, "walk");
    expect(analyses(other)).toBeGreaterThan(100);
    for (const name of readdirSync(path("damaged"))) writeFileSync(join(path("damaged"), name), "junk");
    expect(codeOf(opened({ cache }), "walk")).toBe(expected);
  });
});

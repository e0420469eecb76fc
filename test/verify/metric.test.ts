/** The metric `verified` of `defib eval`. */
import { expect, it } from "vitest";
import { workspaces } from "../eval/workspace.js";
import { describeWith, GCC } from "../support/toolchain.js";

const workspace = workspaces();

const SOURCE = `#include <string.h>
short total;
int add(int n) { return total += n; }
int before(const char *a, const char *b) { return strcmp(a, b) < 0; }
`;
/** As other decompilers write: with types of their own, and no declarations. */
const RIGHT = `undefined4 add(int param_1) { total = total + (short)param_1; return (int)(short)total; }
uint before(char *param_1, char *param_2) { return strcmp(param_1, param_2) < 0; }
`;

describeWith([GCC], "the metric verified", () => {
  it("counts the functions that agree, and neither those that differ nor those that do not compile", async () => {
    const space = workspace();
    const folders = {
      right: RIGHT,
      wrong: RIGHT.replace("< 0", "<= 0"),
      broken: RIGHT.replaceAll("return", "goto"),
    };
    space.write("demo/lib.c", SOURCE);
    space.target("demo", "local", "../../demo");
    const names = Object.keys(folders);
    space.write(
      "defib-eval.toml",
      names.map((name) => `[decompilers.${name}]\nfolder = "${name}"\n`).join(""),
    );
    for (const [name, text] of Object.entries(folders)) space.write(`${name}/lib.c`, text);
    const { summaries } = await space.run({
      fullEval: ["demo"],
      useDec: ["source", "defib", ...names],
      useMetric: ["verified"],
    });
    expect(summaries[0].report.sections[0].totals).toMatchObject({
      source: { verified_sum: 2 },
      defib: { verified_sum: 2 },
      right: { verified_sum: 2 },
      wrong: { verified_sum: 1 },
      broken: { verified_sum: 0 },
    });
  });
});

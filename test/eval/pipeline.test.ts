/** The stages from end to end. Decompilers with known answers make the right figures known. */
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { parse } from "smol-toml";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import type { EvalOptions, EvalResult } from "../../src/eval/index.js";
import { METRICS } from "../../src/eval/metrics/catalog.js";
import { CLANG, command, describeWith, GCC } from "../support/toolchain.js";
import { type Workspace, workspaces } from "./workspace.js";

const workspace = workspaces();
afterEach(() => vi.unstubAllEnvs());

const SIGN = "int sign(int a) {\n  if (a < 0)\n    return g(-1);\n  return g(a > 0 && a < 9);\n}\n";
const TWICE = "int twice(int a) {\n  return g(a) + g(a);\n}\n";
const SIGN_WITH_GOTO =
  "int sign(int x) {\n  if (x < 0) goto low;\n  if (x) h();\n  return g(x > 0 && x < 9);\nlow:\n  return g(-1);\n}\n";
const RESULTS = "results/O2/demo";

function demo(config = ""): Workspace {
  const space = workspace();
  space.write("demo/lib.c", `int g(int);\n${SIGN}${TWICE}`);
  space.target("demo", "local", "../../demo");
  space.write("defib-eval.toml", config);
  return space;
}

function sectionOf({ summaries }: EvalResult): EvalResult["summaries"][0]["report"]["sections"][0] {
  return summaries[0].report.sections[0];
}

describeWith([GCC], "the example project", () => {
  it("goes through all stages in an empty folder", async () => {
    const space = workspace();
    const result = await space.run({
      fullEval: ["example_project"],
      useDec: ["source", "defib"],
      useMetric: ["gotos", "cfged", "recompiles"],
    });
    expect(sectionOf(result)).toMatchObject({
      functionsCounted: 8,
      totals: { source: { gotos_sum: 1, cfged_sum: 0 }, defib: { recompiles_sum: 8 } },
    });

    // main lies in a section of its own, which defib and the result files place differently.
    const folder = "results/O2/example_project/sailr_decompiled";
    const sourceLines = parse(space.read(`${folder}/inventory.dwarf.linemaps`)) as Record<string, number[]>;
    const { main } = parse(space.read(`${folder}/defib_inventory.linemaps`));
    const lines = Object.values(main).flatMap((addresses) =>
      addresses.flatMap((at: number) => sourceLines[at] ?? []),
    );
    const heading = space
      .read("results/O2/example_project/inventory.c")
      .split("int main")[0]
      .split("\n").length;
    expect(new Set(lines).size).toBeGreaterThan(3);
    expect(Math.min(...lines)).toBe(heading);
  });
});

describeWith([CLANG, command("llvm-pdbutil", "llvm")], "a Windows project", () => {
  it("is measured from objects that were built by hand, through their CodeView lines", async () => {
    const space = workspace();
    space.write("targets/demo.toml", 'package_dir = "demo"\nwindows_project = true\n');
    space.write(`${RESULTS}/lib.c`, `int g(int);\n${SIGN}${TWICE}`);
    const flags = ["--target=x86_64-pc-windows-msvc", "-O0", "-g", "-gcodeview", "lib.c"];
    execFileSync("clang", [...flags, "-E", "-o", "lib.i"], { cwd: space.path(RESULTS) });
    execFileSync("clang", [...flags, "-c", "-o", "lib.obj"], { cwd: space.path(RESULTS) });
    const useMetric = ["func_calls", "cfged"];
    const result = await space.run({ fullEval: ["demo"], useDec: ["source", "defib"], useMetric });
    expect(sectionOf(result)).toMatchObject({
      functionsCounted: 2,
      totals: { source: { func_calls_sum: 4 }, defib: { func_calls_sum: 4 } },
    });
  });
});

describeWith([GCC], "folders of ready C", () => {
  const options: EvalOptions = {
    useDec: ["source", "same", "other"],
    useMetric: ["gotos", "func_calls", "cfged"],
  };
  let space: Workspace;
  let first: EvalResult;

  beforeAll(async () => {
    space = demo('[decompilers.same]\nfolder = "same"\n[decompilers.other]\nfolder = "other/{opt}"\n');
    space.write("same/lib.c", `int g(int);\n${SIGN}${TWICE}`);
    space.write("other/O2/lib/sign.c", `Here it is:\n\`\`\`c\n${SIGN_WITH_GOTO}\`\`\`\n`);
    const useMetric = [...METRICS.keys()].filter((name) => !["goto_func_cfged", "dec_time"].includes(name));
    first = await space.run({ ...options, fullEval: ["demo"], useMetric });
  });

  it("scores the source's own text as perfect on every metric", () => {
    const { same, source } = sectionOf(first).totals;
    expect(same).toMatchObject({ cfged_sum: 0, ged_exact_sum: 0, ged_sum: 0, zero_cfged_sum: 1 });
    expect(same).toMatchObject({
      type_match_sum: 1,
      byte_match_sum: 1,
      recompiles_sum: 1,
      aligned_sum: 1,
      variable_names_sum: 1,
    });
    expect(same.graph_size_sum).toBe(source.graph_size_sum);
  });

  it("scores what differs, and says what was dropped and why", () => {
    const { totals, functionsCounted, dropped } = sectionOf(first);
    expect(totals.other).toMatchObject({
      gotos_sum: 1,
      func_calls_sum: 3,
      funcs_w_goto_sum: 1,
      variable_names_sum: 0,
    });
    // Two blocks go with their four edges, and one edge closes the gap.
    expect(totals.other.ged_exact_sum).toBe(7);
    expect(totals.other.cfged_sum).toBeGreaterThanOrEqual(totals.other.ged_exact_sum);
    expect(functionsCounted).toBe(1);
    expect(dropped).toEqual([
      { function: "lib.twice", reason: "other: failed to decompile", detail: "the folder has no C for it" },
    ]);
  });

  it("writes sailreval's files, and a page that needs nothing else", () => {
    expect(parse(space.read(`${RESULTS}/sailr_decompiled/other_lib.toml`))).toEqual({
      sign: { loc: 7, gotos: 1, bools: { ands: 1, ors: 0 }, func_calls: { h: 1, g: 2 } },
    });
    const measured = parse(space.read(`${RESULTS}/sailr_measured/lib.toml`));
    expect(measured).toMatchObject({
      binary: "lib",
      timeout: false,
      source: { bools: { sign: { and: 0, or: 0 } } },
    });
    expect(parse(space.read("results.toml"))).toMatchObject({ "O2/demo": { other: { gotos_sum: 1 } } });
    expect(JSON.parse(space.read("summary.json"))).toMatchObject({ version: 1, decompilers: options.useDec });
    expect(space.read("functions.csv")).toContain("O2/demo,demo,lib,sign,other,1,");
    expect(space.read("summary.html")).toMatch(/<svg[\s\S]*a &#60; 0[\s\S]*goto low/);
    expect(space.read("summary.html")).not.toMatch(/<script|https?:/);
  });

  it("serves what has not changed from the cache, and nothing that has", async () => {
    const again = { ...options, decompile: ["demo"], measure: ["demo"] };
    await space.run(again);
    expect(space.messages).toContain("demo O2: 1 objects measured, all from the cache");
    space.write("other/O2/lib/sign.c", SIGN);
    expect(sectionOf(await space.run(again)).totals.other).toMatchObject({ gotos_sum: 0, cfged_sum: 0 });

    space.write("demo/lib.c", `int g(int);\n${SIGN}`);
    await space.run({ compile: ["demo"] });
    await expect(space.run({ ...options, measure: ["demo"] })).rejects.toThrow(
      /lib.o has changed.*--decompile demo/,
    );
  });
});

describeWith([GCC], "a tool that fails", () => {
  const options = { fullEval: ["demo"], useMetric: ["gotos"], timeout: 1 };

  it.each([
    ["crashes", "echo out of memory >&2; exit 3", "exited with status 3: out of memory"],
    ["hangs", "sleep 60", "took more than 1 seconds"],
  ])("costs one function if it %s inside Ghidra's place", async (_, fault, reason) => {
    const space = demo();
    const script = `#!/bin/sh
      out=$(dirname "$DEFIB_JOB")/output.jsonl
      if grep -q '"sign"' "$DEFIB_JOB"; then echo '{"begin":"sign"}' >> $out; ${fault}; fi
      echo '{"key":"twice","code":"int twice(int a) { goto b; b: return 0; }"}' >> $out`;
    vi.stubEnv("GHIDRA_PATH", space.write("analyzeHeadless", script));
    await space.run({ compile: ["demo"], decompile: ["demo"], useDec: ["ghidra"], timeout: 1 });
    expect(space.read(`${RESULTS}/sailr_decompiled/ghidra_lib.c`)).toBe(
      `// [error: sign | ghidra ${reason}]\n\nint twice(int a) { goto b; b: return 0; }\n`,
    );
  });

  it("resumes a command from where a kill left its journal", async () => {
    const space = demo('[decompilers.model]\ncommand = ["./model.sh", "{function}"]\n');
    space.write(
      "model.sh",
      '#!/bin/sh\necho $1 >> asked\necho "int guess(int a) { goto b; b: return 0; }"\n',
    );
    await space.run({ compile: ["demo"], decompile: ["demo"], useDec: ["model"] });
    const journal = `${RESULTS}/sailr_decompiled/cache/lib/model.jsonl`;
    space.write(journal, space.read(journal).slice(0, -10));
    rmSync(space.path(`${RESULTS}/sailr_decompiled/model_lib.c`));
    const { totals } = sectionOf(await space.run({ ...options, useDec: ["model"] }));
    expect(space.read("asked")).toBe("sign\ntwice\ntwice\n");
    expect(totals.model.gotos_sum).toBe(2);
  });
});

describe("sailreval's measured folders", () => {
  function measured(): Workspace {
    const space = workspace();
    const file = (cfged: string): string => `binary = "lib"\ntotal_time = 1.5\ntimeout = false
      [source.gotos]\nf = 1\ng = 0\nh = 0\n[source.cfged]\nf = 0\ng = 0\nh = 0
      [ida.gotos]\nf = 4\ng = 1\nh = 0\n[ida.cfged]\n${cfged}`;
    space.write("results/O2/demo/sailr_measured/lib.toml", file('f = "309.0"\ng = 2.7\nh = 0'));
    space.write("results/O0/demo/sailr_measured/lib.toml", file("f = 5\ng = 0"));
    space.target("demo", "local", "nowhere");
    return space;
  }
  const choice = { useDec: ["source", "ida"], useMetric: ["gotos", "cfged"] };

  it("are summarized in sailreval's layout", async () => {
    const space = measured();
    await space.run({ ...choice, summarizeTargets: ["demo"] });
    expect(space.read("summary.md").split("\n")).toEqual([
      "# Evaluation Data",
      "## Stats",
      "### O2",
      "Decompiler | gotos_sum | cfged_sum",
      "---------- | --------- | ---------",
      "source     | 1         | 0",
      "ida        | 5         | 311",
      "",
      "## Metadata",
      "total_unique_functions_in_src | total_unique_functions_in_all_metrics",
      "----------------------------- | -------------------------------------",
      "3                             | 3",
      "",
    ]);
  });

  it("are merged over the functions that all have", async () => {
    const mergeResults = ["O0", "O2"].map((level) => `results/${level}/demo/sailr_measured`);
    const [{ report, markdown }] = (
      await measured().run({ ...choice, mergeResults, showStats: true, showDiffs: true })
    ).summaries;
    expect(report.sections.map(({ totals }) => totals.ida.cfged_sum)).toEqual([5, 311]);
    expect(markdown).toMatch(/^diff_gotos +\| 0\/0\/0.0 +\| 4\/2\/2.0$/m);
  });

  it("are archived, not deleted", async () => {
    const space = measured();
    const before = space.read(`${RESULTS}/sailr_measured/lib.toml`);
    await space.run({ archiveTargets: ["demo"] });
    const [archive, ...others] = readdirSync(space.path(RESULTS));
    expect([archive, others]).toEqual([expect.stringMatching(/^sailr_measured_\d+$/), []]);
    expect(readFileSync(space.path(`${RESULTS}/${archive}/lib.toml`), "utf8")).toBe(before);
  });
});

describe("a mistake gets advice, before any work", () => {
  it.each<[EvalOptions, string]>([
    [{}, 'try "defib eval --full-eval example_project"'],
    [{ fullEval: ["demo"], useMetric: ["cfgde"] }, 'unknown metric "cfgde". Did you mean "cfged"?'],
    [{ fullEval: ["demo"], useDec: ["angr_sailor"] }, 'Did you mean "angr_sailr"?'],
    [{ compile: ["coreutil"] }, 'Did you mean "coreutils"?'],
    [{ compile: ["demo"], optLevels: ["O4"] }, "Choose from: O0, O1, O2, O3"],
    [{ compile: ["demo"], cc: "no-such-cc" }, "install it, or name another with --cc"],
    [{ fullEval: ["demo"], useDec: ["flatline"] }, 'run "defib eval --install-peers"'],
    [{ fullEval: ["demo"], useDec: ["ida"] }, "set IDA_PATH"],
    [{ decompile: ["demo"], useDec: ["defib"] }, 'first run "defib eval --compile demo'],
    [{ measure: ["demo"] }, 'first run "defib eval --decompile demo'],
    [{ summarizeTargets: ["demo"] }, 'first run "defib eval --measure demo'],
  ])("%j", async (options, advice) => {
    const space = demo();
    for (const variable of ["DEFIB_PEERS", "IDA_PATH"]) vi.stubEnv(variable, space.path("missing"));
    await expect(space.run(options)).rejects.toThrow(advice);
    expect(existsSync(space.path("results"))).toBe(false);
  });
});

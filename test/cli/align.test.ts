import { execFileSync } from "node:child_process";
import { beforeAll, describe, expect, it } from "vitest";
import { sampleFolder } from "../api/sample.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { defib, MAIN } from "./defib.js";

const { build, write, path } = sampleFolder();
const CANDIDATE = "int f(int a, int b) {\n  int t = a * b;\n  return t + 1;\n}\n";
const REFERENCE = "int g(int x, int b) {\n  int t = x * b;\n  return 1 + t;\n}\n";

const alignFiles = (...flags: string[]) => defib("align", path("a.c"), path("b.c"), ...flags);

beforeAll(() => {
  write("a.c", CANDIDATE);
  write("b.c", REFERENCE);
  write("a.py", "def f(a):\n  return a + 1\n");
  write("broken.c", "int f(int a) {\n  return a + ) 1;\n}\n");
  write("plain", CANDIDATE);
});

describe("defib align", () => {
  it("prints groups, the candidate's line first", () => {
    const { status, stdout } = alignFiles();
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Alignment\(candidate=f, reference=g\)\n\n {2}%0 = \* a b\n {2}%0 = \* x b\n\n/);
  });

  it("passes its options on, and gives scores and the variable map as JSON", () => {
    expect(JSON.parse(alignFiles("--json").stdout).scores.perfectlyAligned).toBe(false);
    expect(JSON.parse(alignFiles("--json", "--normalize").stdout)).toMatchObject({
      variableMap: { x: ["a"], b: ["b"], t: ["t"] },
      scores: { perfectlyAligned: true, variableNames: { correct: 2, total: 3 } },
    });
  });

  it("marks the two columns, in colour only where that is wanted", () => {
    const { stdout } = alignFiles("--side-by-side");
    expect(stdout).toMatch(/^2 {2}%0 = \* a b += {2}2 {2}%0 = \* x b\n3 {2}%1 = \+ %0 1 +<$/m);
    const args = [MAIN, "align", path("a.c"), path("b.c"), "--side-by-side"];
    const coloured = execFileSync(process.execPath, args, { env: { FORCE_COLOR: "1" }, encoding: "utf8" });
    expect(coloured).toContain("\x1b[32m2  %0 = * a b");
  });

  it("takes the language from the file names", () => {
    expect(defib("align", path("a.py"), path("a.py")).stdout).toContain("%0 = + a 1");
  });

  it.each([
    [["a.c", "a.py"], "different languages"],
    [["plain", "plain"], "add --language"],
    [["a.c", "broken.c"], "broken.c:2:14"],
    [["a.c", "missing.c"], "missing.c"],
    [["a.c"], "needs two files"],
  ])("refuses %j", (files, message) => {
    const { status, stderr } = defib("align", ...files.map((name) => path(name)));
    expect(stderr).toContain(message);
    expect(status).toBe(2);
  });

  it("keeps the order of a data set, in which a bad pair costs one line", () => {
    const pairs = Array.from({ length: 300 }, (_, id) =>
      JSON.stringify({ id, candidate: id % 2 ? CANDIDATE : REFERENCE, reference: REFERENCE }),
    );
    pairs[7] = "{ not JSON";
    pairs[8] = JSON.stringify({ id: 8, candidate: "int f(void) { return 1 +* ; }", reference: REFERENCE });
    write("pairs.jsonl", `\ufeff${pairs.join("\r\n")}\r\n`);
    const { status, stdout, stderr } = defib("align", "--batch", path("pairs.jsonl"), "--jobs", "2");
    const results = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(results.map(({ line }) => line)).toEqual(pairs.map((_, index) => index + 1));
    expect(results.slice(0, 2).map(({ scores }) => scores.perfectlyAligned)).toEqual([true, false]);
    expect(results[7].error.message).toContain("not JSON");
    expect(results[8]).toMatchObject({ id: 8, error: { side: "candidate", line: 1 } });
    expect([status, stderr]).toEqual([1, expect.stringContaining("2 of 300 pairs failed")]);
  });
});

describeWith([GCC], "defib align with a binary", () => {
  it("decompiles the function that is named", () => {
    build("sample");
    write("add.c", "int add(int a, int b) { return a + b; }\nint other(void) { return 0; }\n");
    const files = [path("sample"), path("add.c")];
    const { stdout } = defib("align", ...files, "--function", "add", "--normalize", "--json");
    expect(JSON.parse(stdout).scores.perfectlyAligned).toBe(true);
    expect(defib("align", ...files).stderr).toContain("name a function with --function");
  });
});

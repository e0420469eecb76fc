import { existsSync, mkdirSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, it } from "vitest";
import type { BatchProgress } from "../../src/batch/index.js";
import { chunksOf } from "../../src/batch/spread.js";
import { DecompilerSession } from "../../src/index.js";
import { sampleFolder } from "../api/sample.js";
import { BUILD, defib, manyFunctions, startDefib, until } from "../cli/defib.js";
import { describeWith, GCC } from "../support/toolchain.js";

const { build, read, write, path } = sampleFolder();

/** Threads start far sooner from the build than from the sources. */
function library(): Promise<typeof import("../../src/batch/index.js")> {
  return import(pathToFileURL(join(BUILD, "batch", "index.js")).href);
}

it("chunks keep the order, and shrink", () => {
  const entries = Array.from({ length: 2000 }, (_, index) => ({ address: BigInt(index), size: 300 }));
  const chunks = chunksOf(entries, 2);
  expect(chunks.flat()).toEqual(entries.map(({ address }) => address));
  expect(chunks[0].length).toBeGreaterThan(50 * chunks[chunks.length - 1].length);
});

describeWith([GCC], "threads", () => {
  beforeAll(() => {
    write("many.c", manyFunctions(60));
    build("many.so", "-shared -fPIC", "many.c");
    build("sample");
  });

  it("write the same bytes at any count", () => {
    const [one, ...more] = ["1", "2", "3"].map((jobs) =>
      defib("decompile", path("many.so"), "--tokens", "--jobs", jobs),
    );
    expect(one.stdout.split("\n").length).toBeGreaterThan(60);
    for (const run of more) expect(run).toEqual(one);
  });

  it("lose only the function that one dies on", () => {
    const huge =
      'int huge(int a, int b) { __asm__(".rept 45000; imul %1, %0; adc %0, %1; .endr" : "+r"(a), "+r"(b)); return a; }';
    write("huge.c", `int before(int a) { return a + 1; }\n${huge}\nint after(int a) { return a + 2; }`);
    build("huge.o", "-c", "huge.c");
    const { status, stdout, stderr } = defib(
      "decompile",
      path("huge.o"),
      "--jobs",
      "1",
      "--worker-memory",
      "64",
      "-f",
      "before",
      "-f",
      "huge",
      "-f",
      "after",
    );
    expect([status, stderr]).toEqual([1, "defib: huge: its thread ran out of memory\n"]);
    expect(stdout).toMatch(/int before\(.*huge at \w+ was not decompiled.*int after\(/s);
  });

  it("give the library the results of a program, with progress", async () => {
    const { decompileInParallel } = await library();
    const progress: BatchProgress[] = [];
    const results = [];
    const settings = { jobs: 2, enriched: true, onProgress: (step: BatchProgress) => progress.push(step) };
    for await (const result of decompileInParallel(read("sample"), settings)) results.push(result);
    const expected = [
      ...new DecompilerSession().openBinary(read("sample")).decompileAll(undefined, { enriched: true }),
    ];
    expect(results).toEqual(expected);
    expect(JSON.stringify(results)).toBe(JSON.stringify(expected));
    expect(results[0].enriched?.pcode.getPcodeOp(0).id).toBe(0);
    expect(progress.map(({ done }) => done)).toEqual([...Array(expected.length + 1).keys()]);
  });

  it("stop at a signal, and pass on a bad name", async () => {
    const { decompileInParallel } = await library();
    const controller = new AbortController();
    const results = decompileInParallel(read("many.so"), { jobs: 1, signal: controller.signal });
    await results.next();
    controller.abort(new Error("enough"));
    await expect(results.next()).rejects.toThrow("enough");
    const unknown = decompileInParallel(read("sample"), { functions: ["totl"] });
    await expect(unknown.next()).rejects.toMatchObject({
      name: "InvalidArgumentError",
      category: "invalid_argument",
    });
  });
});

describeWith([GCC], "a folder", () => {
  const NAMES = ["a.so", "b.so", join("sub é", "c.so")];
  const decompileTo = (output: string, ...flags: string[]) => [
    "decompile",
    path("in"),
    "-o",
    path(output),
    ...flags,
  ];
  const expected = new Map<string, string>();
  const expectWhole = (output: string) => {
    for (const name of NAMES) expect(read(join(output, `${name}.c`)).toString()).toBe(expected.get(name));
  };

  beforeAll(() => {
    mkdirSync(path("in/sub é"), { recursive: true });
    write("in/notes.txt", "not a program");
    for (const [index, name] of NAMES.entries()) {
      write("part.c", manyFunctions(40, 1000 * index));
      build(join("in", name), "-shared -fPIC", "part.c");
      expected.set(name, defib("decompile", path(join("in", name))).stdout);
    }
  });

  it("resumes after a kill, and leaves no draft", async () => {
    const { kill } = startDefib(...decompileTo("out", "--jobs", "1"));
    await until(
      () => existsSync(path("out")) && readdirSync(path("out")).some((name) => name.startsWith(".b.so")),
    );
    await kill();
    const first = statSync(path("out/a.so.c")).mtimeMs;
    const { status, stderr } = defib(...decompileTo("out"));
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/2 written, 1 already done, 0 failed, 1 not binaries/),
    ]);
    expect(statSync(path("out/a.so.c")).mtimeMs).toBe(first);
    expect(readdirSync(path("out")).sort()).toEqual([".defib-journal.jsonl", "a.so.c", "b.so.c", "sub é"]);
    expectWhole("out");
  });

  it("does again what has changed, and goes on past a damaged file", () => {
    const again = (...flags: string[]) =>
      defib(...decompileTo("in/results", "-f", "f0", "--jobs", "1", ...flags));
    expect(again().stderr).toContain("3 written");
    write("in/b.so", read("in/a.so"));
    write("in/a-cut.so", read("in/a.so").subarray(0, 100));
    const { status, stderr } = again();
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/a-cut\.so: .*1 written, 2 already done, 1 failed/s),
    ]);
    expect(again("--option", "indentWidth=4").stderr).toContain("3 written");
  });
});

/** `defib verify` as a user meets it, and the errors of the library call. */
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, expect, it, vi } from "vitest";
import { ConfigurationError, InvalidArgumentError } from "../../src/support/errors.js";
import { type VerifyOptions, verify } from "../../src/verify/index.js";
import { defib } from "../cli/defib.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { build } from "./build.js";

const CLAMP = "int clamp(int a) { return a > 9 ? 9 : a; }\n";
const TWICE = "int twice(int a) { return 2 * a; }\n";
const AARCH64_RETURN = Uint8Array.of(0xc0, 0x03, 0x5f, 0xd6);

describeWith([GCC], "defib verify", () => {
  let folder: string;
  let binary: Uint8Array;
  let path: string;
  const write = (name: string, contents: string | Uint8Array) => {
    writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), "defib-verify-test-"));
    binary = build(CLAMP + TWICE, ["gcc", "-O2", "-c"]);
    path = write("lib.o", binary);
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  afterEach(() => vi.unstubAllEnvs());

  it("checks defib's C for every function, and sums up", () => {
    expect(defib("verify", path, "--runs", "50")).toEqual({
      status: 0,
      stderr: "",
      stdout: [
        "clamp: agrees: 50 runs, 1 of 1 blocks (100%)",
        "twice: agrees: 50 runs, 1 of 1 blocks (100%)",
        "",
        "2 functions: 2 agree, 0 differ, 0 unknown\n",
      ].join("\n"),
    });
  });

  it("shows a difference and exits with 1", () => {
    const candidate = write("guess.c", "int guess(int a) { return a > 10 ? 9 : a; }");
    expect(defib("verify", path, "--function", "clamp", "--candidate", candidate)).toMatchObject({
      status: 1,
      stdout: [
        "clamp: differs: the results differ",
        "  input         a = 10",
        "  machine code  returns 9",
        "  C             returns 10\n",
      ].join("\n"),
    });
  });

  it("gives a line of JSON for each function that the candidate defines", () => {
    const candidate = write("both.c", CLAMP + TWICE.replace("2", "3"));
    const { stdout } = defib("verify", path, "--candidate", candidate, "--json");
    const results = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(results).toMatchObject([
      { name: "clamp", verdict: "agrees", runs: 1000, blocks: 1, coveredBlocks: 1 },
      { name: "twice", verdict: "differs", counterexample: { input: ["a = 1"], candidate: ["returns 3"] } },
    ]);
  });

  it("reads a candidate as Windows saves it, with its headers beside it", () => {
    mkdirSync(join(folder, "my code"));
    write("my code/limit.h", "#define LIMIT 9\r\n");
    const text = `\uFEFF#include "limit.h"\r\n${CLAMP.replaceAll("9", "LIMIT")}`;
    const candidate = write("my code/clamp.c", Buffer.from(text, "utf16le"));
    expect(defib("verify", path, "--candidate", candidate).stdout).toMatch(/^clamp: agrees/);
  });

  it("points to the line of a candidate that does not compile", () => {
    const candidate = write("broken.c", "int clamp(int a) {\n  return a +;\n}\n");
    expect(defib("verify", path, "--candidate", candidate)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/does not compile: .*broken\.c:2:/),
    });
  });

  it("checks raw bytes", async () => {
    const addOne = Uint8Array.of(0x8d, 0x47, 0x01, 0xc3);
    const raw = { languageId: "x86:LE:64:default", baseAddress: 0x1000, functions: [0x1000], runs: 50 };
    const verdictOn = async (step: number) =>
      (await verify(addOne, { ...raw, candidate: `int next(int a) { return a + ${step}; }` }))[0].verdict;
    expect([await verdictOn(1), await verdictOn(2)]).toEqual(["agrees", "differs"]);
  });

  it.each<[VerifyOptions, RegExp]>([
    [{ candidate: "int x;" }, /defines no function/],
    [{ candidate: "int other(void) { return 0; }" }, /no function named as in the candidate \(other\)/],
    [{ candidate: TWICE, functions: ["clamp"] }, /does not define clamp, only twice/],
    [{ functions: ["absent"] }, /absent/],
    [{ runs: 0 }, /runs/],
    [{ seed: 1.5 }, /seed/],
    [{ compiler: [] }, /compiler/],
    [{ rums: 5 } as VerifyOptions, /rums/],
  ])("refuses %j", async (options, message) => {
    const error = await verify(binary, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InvalidArgumentError);
    expect(error.message).toMatch(message);
  });

  it("names the compiler to install", async () => {
    vi.stubEnv("PATH", folder);
    const raw = { languageId: "AARCH64:LE:64:v8A", baseAddress: 0x1000 };
    const error = await verify(AARCH64_RETURN, raw).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error.message).toMatch(/install aarch64-linux-gnu-gcc .*gcc-aarch64-linux-gnu.* or clang/);
  });

  it.each([
    ["AARCH64:LE:64:v8A", AARCH64_RETURN, /gcc cannot build for the binary's processor/],
    ["x86:LE:32:default", Uint8Array.of(0xc3), /builds for x86:LE:64.* is for x86:LE:32/],
  ])("refuses a compiler that is not for %s", async (languageId, bytes, message) => {
    const error = await verify(bytes, { languageId, baseAddress: 0x1000, compiler: ["gcc"] }).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error.message).toMatch(message);
  });
});

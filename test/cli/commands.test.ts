import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { beforeAll, expect, it } from "vitest";
import { OPTION_ROWS } from "../../src/decompiler/options.js";
import { sampleFolder } from "../api/sample.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { BUILD, defib, MAIN, manyFunctions, start, startDefib, until } from "./defib.js";

const { build, run, read, write, path } = sampleFolder();
const SAMPLE = path("sample é");
const RAW = ["--language-id", "x86:LE:64:default", "--base-address", "0x1000"];

const add = (...flags: string[]) => defib("decompile", SAMPLE, "--function", "add", ...flags);
const jsonLines = (text: string) =>
  text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
const drafts = () => readdirSync(path(".")).filter((name) => name.endsWith("draft"));

it("starts from code that was compiled ahead", () => {
  const bundle = pathToFileURL(join(BUILD, "cli", "bundle.js"));
  const script = `process.argv.splice(1, 0, "defib", "decompile", "--help");
    console.error((await (await import("${bundle}")).runBundle()).cachedDataRejected);`;
  const { stderr } = spawnSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" });
  expect(stderr).toBe("false\n");
});

describeWith([GCC], "the command line", () => {
  let plain: string;
  beforeAll(() => {
    const bytes = build("sample é");
    write("empty", "");
    write("cut", bytes.subarray(0, 100));
    write("notes.txt", "not a program\n");
    write("code.bin", Buffer.from("c38d0437c3", "hex"));
    write("bad.toml", "indentWidth = = 2");
    write("many.c", manyFunctions(300));
    build("many.so", "-shared -fPIC", "many.c");
    plain = add().stdout;
  });

  it("prints the chosen functions, in the order given", () => {
    const { status, stdout, stderr } = defib("decompile", SAMPLE, "-f", "total", "-f", "add");
    expect([status, stderr]).toEqual([0, ""]);
    expect(plain).toContain("return param_1 + param_2;");
    expect(stdout.endsWith(`}\n\n${plain}`)).toBe(true);
  });

  it("prints a line of JSON for each listed function, with tokens on request", () => {
    const results = jsonLines(defib("decompile", SAMPLE, "--json").stdout);
    const listed = jsonLines(defib("functions", SAMPLE, "--json").stdout);
    expect(results.map(({ functionInfo }) => functionInfo.entryAddress)).toEqual(
      listed.map(({ address }) => address),
    );
    expect(results[0]).not.toHaveProperty("tokens");
    expect(JSON.parse(add("--tokens").stdout).tokens[0]).toMatchObject({ kind: expect.any(String), line: 1 });
  });

  it("prints a standalone unit that builds", () => {
    defib("decompile", SAMPLE, "-f", "total", "--standalone", "-o", path("total.c"));
    run("gcc -c total.c");
    expect(run("nm total.o")).toMatch(/[Tt] add\n.*T total/s);
  });

  it("reads raw bytes", () => {
    const { stdout } = defib("decompile", path("code.bin"), ...RAW, "--function-address", "1001h");
    expect(stdout).toMatch(/^int FUN_00001001\(/);
  });

  it("colours by theme, and numbers lines", () => {
    const themes = ["terminal", "dark", "light"].map(
      (theme) => add("--color", "--option", `theme=${theme}`).stdout,
    );
    expect(new Set([plain, ...themes]).size).toBe(4);
    for (const text of themes) expect(stripVTControlCharacters(text)).toBe(plain);
    expect(add("--option", "lineNumbers=true").stdout).toMatch(/^ {2}1 {2}int add\(.*\n {2}2 /);
  });

  it("reads options from a file, under those of the command line", () => {
    write("defib.toml", Buffer.from("\ufeff[options]\r\nindentWidth = 6\r\nlineNumbers = true", "utf16le"));
    const { stdout } = add("--config", path("defib.toml"), "--option", "lineNumbers=off");
    expect(stdout).toMatch(/^ {6}return/m);
  });

  it("lists functions, instructions and targets", () => {
    expect(defib("functions", SAMPLE).stdout).toMatch(/^0x\w+ +4 {2}add$/m);
    expect(defib("disassemble", SAMPLE, "-f", "total").stdout).toMatch(/^total:\n.*call .*<add>$/ims);
    expect(JSON.parse(defib("disassemble", SAMPLE, "-f", "add", "--json").stdout).instructions[1].bytes).toBe(
      "c3",
    );
    expect(defib("targets").stdout).toMatch(/^x86:LE:64:default +gcc, windows/m);
  });

  it("has an example in the help of each command, and every option in that of decompile", () => {
    const commands = [
      ...defib("--help")
        .stdout.split("Commands:")[1]
        .matchAll(/^ {2}(\w+) \[options\]/gm),
    ];
    expect(commands.length).toBeGreaterThan(5);
    for (const [, name] of commands)
      expect(defib(name, "--help").stdout).toMatch(new RegExp(`Examples?:\\n +defib ${name}`));
    const help = defib("decompile", "--help").stdout;
    for (const name of OPTION_ROWS.keys()) expect(help).toContain(`  ${name}=`);
  });

  it.each([
    [[path("missing")], /no such file/],
    [[path("empty")], /is empty/],
    [[path("cut")], /ELF/],
    [[path("notes.txt")], /is text/],
    [[path(".")], /is a folder/],
    [[path("code.bin")], /--base-address/],
    [[path("code.bin"), "--base-address", "0x10"], /--language-id/],
    [[path("code.bin"), "--base-address", "4096"], /ambiguous/],
    [[path("code.bin"), ...RAW, "--function-address", "0x2000"], /outside/],
    [[SAMPLE, "-f", "add", "-f", "totl"], /total/],
    [[SAMPLE, "--compiler-spec", "gnu"], /gcc/],
    [[SAMPLE, "--option", "indentWidth=wide"], /integer/],
    [[SAMPLE, "--config", path("bad.toml")], /bad\.toml:1:/],
    [[SAMPLE, "--jsn"], /--json/],
    [[SAMPLE, "--jobs", "0"], /above 0/],
    [[SAMPLE, "--json", "--standalone"], /cannot be used with/],
    [[SAMPLE, "--queue", "localhost"], /redis:\/\//],
    [[SAMPLE, "-o", path("missing/out.c")], /cannot write/],
  ])("refuses bad input in one line: case %#", (args, message) => {
    const { status, stdout, stderr } = defib("decompile", ...args);
    expect(stderr).toMatch(/^defib: .*\n$/);
    expect(stderr).toMatch(message);
    expect([status, stdout]).toEqual([2, ""]);
  });

  it("goes on after a function that fails, and exits with 1", () => {
    const flags = ["-f", "main", "-f", "add", "--option", "maxPayloadMegabytes=0.003"];
    const { status, stdout, stderr } = defib("decompile", SAMPLE, ...flags);
    expect(stdout).toMatch(/^\/\* main at 0x\w+ was not decompiled/);
    expect(stdout).toContain(plain);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^defib: main: .*payload.*\n$/)]);
  });

  it("lets no symbol steer the terminal", () => {
    const name = "a\x1b[2J\x9b\u202e*/\nb";
    run("objcopy --redefine-sym", `add=${name}`, SAMPLE, "odd");
    const commands = [
      ["decompile"],
      ["decompile", "--json"],
      ["decompile", "--standalone"],
      ["functions", "--json"],
      ["disassemble"],
      ["decompile", "-f", `${name}c`],
    ];
    for (const [command, ...flags] of commands) {
      const { stdout, stderr } = defib(command, path("odd"), ...flags);
      expect(stdout + stderr).toMatch(/^(?:\n|[^\p{Cc}\u202e])+$/u);
    }
    expect(jsonLines(defib("functions", path("odd"), "--json").stdout).map(({ symbol }) => symbol)).toContain(
      name,
    );
  });

  it.each(["1", "2"])("ends quietly when the reader has had enough, with %s jobs", async (jobs) => {
    const { child, ended } = startDefib("decompile", path("many.so"), "--tokens", "--jobs", jobs);
    child.stdout.once("data", () => child.stdout.destroy());
    expect(await ended).toMatchObject({ status: 0, stderr: "" });
  });

  it("keeps the old output when it is interrupted", async () => {
    write("kept.c", "old");
    const { kill } = startDefib("decompile", path("many.so"), "--json", "-o", path("kept.c"));
    await until(() => drafts().some((name) => existsSync(path(name)) && read(name).length > 0));
    expect((await kill("SIGINT")).signal).toBe("SIGINT");
    expect([read("kept.c").toString(), drafts()]).toEqual(["old", []]);
  });

  it("keeps the old output when the new does not fit", async () => {
    write("kept.c", "old");
    const limited = ["-c", 'ulimit -f 1; exec "$@"', "sh", process.execPath, MAIN];
    const { status, stderr } = await start("sh", ...limited, "decompile", SAMPLE, "-o", path("kept.c")).ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^defib: cannot write .*\n$/)]);
    expect([read("kept.c").toString(), drafts()]).toEqual(["old", []]);
  });
});

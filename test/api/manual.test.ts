/** Runs the examples of the manual and of `--help`. */
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { BUILD, defib, MAIN } from "../cli/defib.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { sampleFolder } from "./sample.js";

const PROGRAM_PAGES = ["getting-started", "library", "errors", "annotations", "verify"];
const COMMAND_PAGES = ["getting-started", "command-line", "annotations", "large-jobs", "xray"];
const PROGRAM_WITH_OUTPUT = /^```js\n(.*?)^```\n\n```text\n(.*?)^```$/gms;
const COMMAND_LINE = /^ *defib (\w+ .*?)(?: +#.*)?$/gm;
/** Small files stand in for these. */
const STAND_INS = { "/usr/bin/ls": "sample", "/usr/bin/bash": "sample", "/usr/bin": "folder" };
/** These serve until stopped, need a Redis or fetch packages, so their own tests run them. */
const NOT_RUN = /^(xray|eval|worker)|--queue/;

const { build, run, write, path } = sampleFolder();
const page = (name: string) => readFileSync(`docs/${name}.md`, "utf8");
const helps = new Map<string, string>();

function helpOf(command: string) {
  if (!helps.has(command)) helps.set(command, defib(command, "--help").stdout);
  return helps.get(command) as string;
}

function tryCommandsIn(text: string) {
  const lines = [...text.matchAll(COMMAND_LINE)].map(([, line]) => line);
  expect(lines.length).toBeGreaterThan(0);
  for (const line of lines) {
    const words = line.split(" ").map((word) => STAND_INS[word] ?? word);
    for (const flag of words.filter((word) => word.startsWith("-")))
      expect(helpOf(words[0]), line).toMatch(new RegExp(` ${flag}[ ,]`));
    if (!NOT_RUN.test(line)) run("env", process.execPath, MAIN, ...words);
  }
}

describeWith([GCC], "the manual", () => {
  beforeAll(() => {
    for (const folder of ["node_modules", "folder"]) mkdirSync(path(folder));
    symlinkSync(dirname(BUILD), path("node_modules/defib"), "junction");
    const sample = build("sample");
    for (const name of ["folder/sample", "program.exe"]) write(name, sample);
    build("libz.so", "-shared -fPIC -Dtotal=inflate");
    build(
      "server",
      "-Wl,--section-start=.handle=0x4730,--section-start=.status=0x24538",
      resolve("test/api/server.c"),
    );
    write("server.toml", page("annotations").split("```toml\n")[1].split("```")[0]);
    write("protocol.h", "void fatal(const char *reason);\n");
    write("code.bin", Buffer.alloc(0x80, 0xc3));
  });

  it.each(PROGRAM_PAGES)("the programs of %s.md print what it says", (name) => {
    const examples = [...page(name).matchAll(PROGRAM_WITH_OUTPUT)];
    expect(examples.length).toBeGreaterThan(0);
    for (const [, code, output] of examples) {
      write("example.mjs", code);
      expect(run("env -u FORCE_COLOR", process.execPath, "example.mjs").trimEnd()).toBe(output.trimEnd());
    }
  });

  it.each(COMMAND_PAGES)("the commands of %s.md work", (name) => {
    tryCommandsIn((page(name).match(/^```sh\n.*?^```$/gms) ?? []).join("\n"));
  });

  it.each(["decompile", "functions", "disassemble", "xray", "eval", "worker"])(
    "the examples of %s --help work",
    (command) => {
      tryCommandsIn(
        helpOf(command)
          .split(/^Examples?:$/m)[1]
          .split("\n\n")[0],
      );
    },
  );
});

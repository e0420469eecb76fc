/** Runs each example of the manual that is followed by its output. */
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { BUILD } from "../cli/defib.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { sampleFolder } from "./sample.js";

const PAGES = ["getting-started", "library", "errors"];
const EXAMPLE = /^```js\n(.*?)^```\n\n```text\n(.*?)^```$/gms;

const { build, run, write, path } = sampleFolder();

describeWith([GCC], "the manual", () => {
  beforeAll(() => {
    build("sample");
    mkdirSync(path("node_modules"));
    symlinkSync(dirname(BUILD), path("node_modules/defib"), "junction");
  });

  it.each(PAGES)("%s.md", (page) => {
    const examples = [...readFileSync(`docs/${page}.md`, "utf8").matchAll(EXAMPLE)];
    expect(examples.length).toBeGreaterThan(0);
    for (const [, code, output] of examples) {
      write("example.mjs", code);
      expect(run("env -u FORCE_COLOR", process.execPath, "example.mjs").trimEnd()).toBe(output.trimEnd());
    }
  });
});

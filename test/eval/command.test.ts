/** `defib eval` as a process: its streams, its exit codes, and what a kill leaves behind. */
import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { MAIN } from "../cli/defib.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { type Workspace, workspaces } from "./workspace.js";

const workspace = workspaces();

function evalIn({ directory }: Workspace, flags: string) {
  const args = [MAIN, "eval", ...flags.split(" ")];
  return spawnSync(process.execPath, args, { cwd: directory, encoding: "utf8" });
}

describeWith([GCC], "defib eval", () => {
  it("prints the example project's table, and nothing else, in an empty folder", () => {
    const space = workspace();
    const run = evalIn(space, "--full-eval example_project --use-dec source defib --use-metric gotos cfged");
    expect(run.status).toBe(0);
    expect(run.stdout).toBe(space.read("summary.md"));
    expect(run.stdout).toMatch(/^source +\| 1 +\| 0\ndefib +\| \d+ +\| \d+$/m);
  });

  it("goes on after a kill with the function that it had reached", () => {
    const space = workspace();
    space.write("demo/lib.c", "int one(void) { return 1; }\nint two(void) { return 2; }\n");
    space.target("demo", "local", "../../demo");
    space.write("defib-eval.toml", '[decompilers.model]\ncommand = ["./model.sh", "{function}"]\n');
    space.write(
      "model.sh",
      `#!/bin/sh
      echo $1 >> asked
      if [ $1 = two ] && [ ! -e killed ]; then touch killed; kill -KILL $PPID; fi
      echo "int guess(void) { goto b; b: return 0; }"`,
    );
    const flags = "--full-eval demo --use-dec model --use-metric gotos --json";
    expect(evalIn(space, flags).signal).toBe("SIGKILL");
    const { sections } = JSON.parse(evalIn(space, flags).stdout);
    expect(space.read("asked")).toBe("one\ntwo\ntwo\n");
    expect(sections[0].totals.model.gotos_sum).toBe(2);
  });
});

describe("defib eval with a mistake", () => {
  it("says in one line what to do", () => {
    const { status, stdout, stderr } = evalIn(workspace(), "--measure example_project --use-metric goto");
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toMatch(/^defib: [^\n]*"gotos"[^\n]*\n$/);
  });
});

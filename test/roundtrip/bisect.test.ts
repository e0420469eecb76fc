import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { defib } from "../cli/defib.js";
import { scratchFolder } from "../loader/build.js";
import { describeWith, GCC } from "../support/toolchain.js";

const SOURCE = `#include <stdio.h>
static char label[] = "total";
static int total;
__attribute__((noinline)) static int scale(int n) { return n * 12345; }
__attribute__((noinline)) static void add(int n) { total += scale(n); label[0]++; }
static void (*volatile action)(int) = add;
int main(int argc, char **argv) {
  for (int i = 0; i < argc; i++) action(i + 1);
  return printf("%s %d %d\\n", label, total, action == add) < 0;
}`;

describeWith([GCC], "bench:bisect", () => {
  const { run, write, path } = scratchFolder();

  it.each(["-s", "-no-pie"])("names the function whose C is wrong, in a program linked with %s", (flag) => {
    write("a.c", SOURCE);
    run(`gcc -O2 ${flag} a.c -o program`);
    const bisect = (text: string) => {
      write("edited.c", text);
      const args = ["bench/bisect/bisect.mjs", "--source", path("edited.c"), path("program"), "--", "-x"];
      return spawnSync(process.execPath, args, { encoding: "utf8" });
    };
    const text = defib("decompile", path("program"), "--standalone").stdout;
    const [, name, factor] = /(\w+)\(.*\) \{\n +return .*(12345|0x3039);/.exec(text) ?? [];
    expect(bisect(text)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^no difference/) });
    expect(bisect(text.replace(factor, "7")).stdout).toContain(`${name}: wrong stdout`);
  });
});

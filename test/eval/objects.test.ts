/** Line tables and variables, from objects that real compilers made. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { DebugData, type LineRow } from "../../src/eval/objects/debug-data.js";
import { functionsOf, readObjectInfo } from "../../src/eval/objects/object-info.js";
import { readPdbLines } from "../../src/eval/objects/pdb-lines.js";
import { bundled } from "../../src/eval/run/package.js";
import { CLANG, command, describeWith, GCC } from "../support/toolchain.js";
import { workspaces } from "./workspace.js";

const space = workspaces()();
const SOURCE = space.write(
  "three.c",
  `typedef unsigned long size; int g(int *);
  int first(const char *text, size count) {
    int slots[2] = { text[0], count };
    return g(slots);
  }
  __attribute__((cold)) int rare(int a) {
    return g(&a) + 1;
  }
  int main(void) {
    return g(0) + 2;
  }`,
);
const LINES = { first: [2, 5], rare: [6, 8], main: [9, 11] };

function compile(compiler: string, source = SOURCE): { path: string; bytes: Buffer } {
  const [program, ...flags] = compiler.split(" ");
  const path = space.path("object.o");
  execFileSync(program, ["-g", ...flags, "-c", source, "-o", path]);
  return { path, bytes: readFileSync(path) };
}

/** Each function's entry has a row, and each row lies in the function of its line. */
function expectRowsToFit(rows: readonly LineRow[], bytes: Uint8Array): void {
  const functions = functionsOf(readObjectInfo(bytes), false);
  for (const [name, [first, last]] of Object.entries(LINES)) {
    const own = rows.filter(([, line]) => line >= first && line <= last);
    const owners = own.map(([at]) => functions.findLast(({ address }) => address <= at)?.name);
    expect(new Set(owners)).toEqual(new Set([name]));
    expect(own.map(([at]) => at)).toContain(functions.find((item) => item.name === name)?.address);
  }
}

const CROSS = [
  command("riscv64-linux-gnu-gcc", "gcc-riscv64-linux-gnu"),
  command("mipsel-linux-gnu-gcc", "gcc-mipsel-linux-gnu"),
  command("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32"),
];

describeWith([GCC, CLANG, ...CROSS], "DWARF", () => {
  it.each([
    "gcc -O2",
    "gcc -O2 -ffunction-sections -gdwarf-3 -gz",
    "clang -O2 -ffunction-sections",
    "clang -O2 --target=aarch64-linux-gnu",
    "riscv64-linux-gnu-gcc -O2",
    "mipsel-linux-gnu-gcc -O2",
    "x86_64-w64-mingw32-gcc -O2",
  ])("places the lines of every section, from %s", (compiler) => {
    const { bytes } = compile(compiler);
    expectRowsToFit(new DebugData(bytes).lines(), bytes);
  });

  it("has the rows that objdump shows", () => {
    const { path, bytes } = compile(
      "gcc -O2 -fno-reorder-functions",
      bundled("example_project", "inventory.c"),
    );
    const listing = execFileSync("objdump", ["--dwarf=decodedline", path], { encoding: "utf8" });
    const rows = [...listing.matchAll(/^\S+ +(\d+) +(0x\w+|0)\b/gm)].map(([, line, at]) => [
      Number(at),
      Number(line),
    ]);
    expect(rows.length).toBeGreaterThan(100);
    expect(new DebugData(bytes).lines()).toEqual(rows);
  });

  it.each(["gcc -O0", "clang -O0"])("gives variables with every name of their types, from %s", (compiler) => {
    const { bytes } = compile(compiler);
    const data = new DebugData(bytes);
    const first = functionsOf(readObjectInfo(bytes), false).filter(({ name }) => name === "first");
    const stackOffset = expect.any(Number);
    expect(data.variablesOf(first[0])).toEqual([
      { name: "text", types: ["char *"], argument: 0, stackOffset },
      { name: "count", types: ["size", expect.stringContaining("long")], argument: 1, stackOffset },
      { name: "slots", types: ["int"], stackOffset },
    ]);
    expect(data.producer).toMatch(/GNU C|clang/);
  });
});

describeWith([CLANG, command("llvm-pdbutil", "llvm")], "CodeView", () => {
  it.each(["x86_64", "i686"])("places the lines of a Windows object for %s", async (processor) => {
    const { path, bytes } = compile(`clang -O2 -gcodeview --target=${processor}-pc-windows-msvc`);
    expectRowsToFit(await readPdbLines(path, readObjectInfo(bytes).code, process.env), bytes);
  });
});

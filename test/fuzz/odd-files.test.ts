/** Programs that run, but whose names, strings or layout trip tools. Each is rebuilt from its C, and run again. */
import { expect, it } from "vitest";
import { functionsCsv } from "../../src/eval/report/tables.js";
import { defib } from "../cli/defib.js";
import { scratchFolder, withoutSectionHeaders } from "../loader/build.js";
import { describeWith, GCC } from "../support/toolchain.js";

const { run, read, write, path } = scratchFolder();

const ODD_NAMES = [
  ...["int", "while", "_Bool", "asm", "typeof", "__attribute__", "__asm__", "_Float128", "__int128"],
  ...["NULL", "true", "bool", "uint32_t", "size_t", "va_start", "offsetof", "INT32_MAX", "linux", "__LINE__"],
  ...["param_1", "result", "v1", "FUN_00001000", "printf", "memcpy", "1st", "a.b", "a_b", "a-b", "größe"],
  ...["a*/\n#error escaped\n/*", 'a");\n#error escaped\n', "a\\", "a??/", "../../a", "\x1b[2J\u202e"],
];

function expectSameBehaviour(name: string, ...flags: string[]) {
  const { status, stdout, stderr } = defib("decompile", path(name), "--standalone", ...flags);
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/^(?:\n|[^\p{Cc}\u202e])+$/u);
  write("rebuilt.c", stdout);
  run("gcc -std=gnu11 -trigraphs -w -fwrapv -fno-strict-aliasing rebuilt.c -o rebuilt");
  expect(run(path("rebuilt"))).toBe(run(path(name)));
  return stdout;
}

/** Longer than any odd name, so that one can take its place in the file. */
const placeholder = (index: number, kind = "name") => `${kind}_${index}_`.padEnd(32, "x");

function withOddNames(original: Buffer, kinds: string[]) {
  const bytes = Buffer.from(original);
  for (const kind of kinds) {
    for (const [index, name] of ODD_NAMES.entries()) {
      const old = placeholder(index, kind);
      for (let at = bytes.indexOf(old); at >= 0; at = bytes.indexOf(old)) bytes.write(`${name}\0`, at);
    }
  }
  return bytes;
}

function programOf(definition: (index: number) => string, use: (index: number) => string) {
  const each = (text: (index: number) => string) => ODD_NAMES.map((_, index) => text(index)).join("\n");
  const show = (index: number) => `printf("%d\\n", ${use(index)});`;
  return `#include <stdio.h>\n${each(definition)}\nint main(int argc, char **argv) {\n${each(show)}\nreturn 0;\n}`;
}

describeWith([GCC], "odd text in a binary stays text", () => {
  it.each([
    ["functions", "int NAME(int a) { return a * 3 + INDEX; }", "NAME(argc)"],
    ["variables", "int NAME = INDEX;", "NAME += argc"],
  ])("as the names of %s", (_, definition, use) => {
    const filled = (text: string) => (index: number) =>
      text.replace("NAME", placeholder(index)).replace("INDEX", String(index));
    write("names.c", programOf(filled(definition), filled(use)));
    run("gcc names.c -o names");
    write("names", withOddNames(read("names"), ["name"]));
    expect(expectSameBehaviour("names", "--option", "showComments=header,warning")).toContain("while");
  });

  it("as the names in debug information, where they also collide", () => {
    const kinds = ["tag", "field", "alias", "constant", "parameter", "local"];
    const definition = (index: number) => {
      const [tag, field, alias, constant, parameter, local] = kinds.map((kind) => placeholder(index, kind));
      return `typedef struct ${tag} { int ${field}; enum { ${constant} = 2 } other; } ${alias};
        int f${index}(int ${parameter}) {
          ${alias} ${local} = { ${parameter}, ${constant} };
          return sum(&${local}) + ${local}.${field} + (${local}.other == ${constant});
        }`;
    };
    const sum = "int sum(void *pair) { return ((int *)pair)[0] + ((int *)pair)[1]; }\n";
    write("described.c", sum + programOf(definition, (index) => `f${index}(argc)`));
    run("gcc -g described.c -o described");
    write("described", withOddNames(read("described"), kinds));
    expect(expectSameBehaviour("described")).toContain("while");
  });

  it("as names that mean one thing in each unit, or that a variable hides", () => {
    const unit = (name: string, value: number) => `
      enum ${name}_state { READY = ${value}, ${name}_other = 9 };
      int ${name}(enum ${name}_state state) { return state == READY; }`;
    write(
      "one.c",
      `${unit("one", 1)}\nstatic int item(void) { return 4; } int four(void) { return item(); }`,
    );
    write(
      "two.c",
      `${unit("two", 2)}\ntypedef struct { int a, b; } item; int second(item *all) { item own = all[1]; item *item = &own; return item->b; }`,
    );
    write(
      "main.c",
      `#include <stdio.h>\nint one(int), two(int), four(void), second(void *);
      int main(void) { printf("%d %d %d %d\\n", one(1), two(2), four(), second((int[]){ 5, 6, 7, 8 })); }`,
    );
    run("gcc -g main.c one.c two.c -o units");
    expect(expectSameBehaviour("units")).toMatch(/== READY\b/);
  });

  it("as the names of imports", () => {
    write(
      "imports.c",
      programOf(
        (index) => `int ${placeholder(index)}(int);`,
        (index) => `${placeholder(index)}(argc)`,
      ),
    );
    run("gcc -c imports.c");
    write("imports.o", withOddNames(read("imports.o"), ["name"]));
    write("rebuilt.c", defib("decompile", path("imports.o"), "--standalone").stdout);
    run("gcc -std=gnu11 -trigraphs -w -c rebuilt.c");
    expect(run("nm -u rebuilt.o")).toMatch(/U a\.b\n.*U while\n/s);
  });

  it("as cells of CSV", () => {
    const report = { decompilers: ["defib"], metrics: [], sections: [{ key: "O2" }] };
    const sample = { folder: { packageDir: "-p" }, base: "@base", key: '=SUM(1,"2")' };
    expect(functionsCsv(report as never, [[sample as never]])).toContain(
      `O2,'-p,'@base,"'=SUM(1,""2"")",defib`,
    );
  });

  it("as strings", () => {
    const literal = (index: number) =>
      [...Buffer.from(`${ODD_NAMES[index]} 1`)].map((byte) => `\\${byte.toString(8)}`);
    write(
      "strings.c",
      programOf(
        () => "",
        (index) => `puts("${literal(index).join("")}")`,
      ),
    );
    run("gcc -s strings.c -o strings");
    expect(expectSameBehaviour("strings")).toContain('puts("while 1")');
  });
});

describeWith([GCC], "a program still decompiles", () => {
  function build(name: string, instructions: string) {
    write(
      `${name}.s`,
      `.intel_syntax noprefix\n.globl odd\nodd:\n${instructions}\n.section .note.GNU-stack,""\n`,
    );
    write(
      "main.c",
      'int odd(int), printf(const char *, ...);\nint main(void) { for (int i = 0; i < 3; i++) printf("%d\\n", odd(i)); }',
    );
    run(`gcc -O1 -s main.c ${name}.s -o ${name}`);
    return read(name);
  }
  const PLAIN = "lea eax, [rdi + rdi * 4]; ret";

  it("without section headers", () => {
    write("bare", withoutSectionHeaders(build("bare", PLAIN)));
    expectSameBehaviour("bare");
  });

  it("with false section headers", () => {
    const bytes = build("lying", PLAIN);
    write("lying", bytes.fill(0x41, bytes.readUint32LE(0x28)));
    expectSameBehaviour("lying");
  });

  it("with a jump into the middle of an instruction", () => {
    // The four bytes of the constant are also `lea eax, [rdi + 7]; ret`.
    build("overlap", "test edi, edi; jnz 1f + 1; 1: mov eax, 0xc307478d; ret");
    expectSameBehaviour("overlap");
  });

  it("with data among its code", () => {
    build(
      "mixed",
      "jmp 2f; .byte 0xe8, 0x06; 1: .long 11, 0xffff, 33; 2: lea rax, [rip + 1b]; mov edi, edi; mov eax, [rax + rdi * 4]; ret",
    );
    expectSameBehaviour("mixed");
  });
});

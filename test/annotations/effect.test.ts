import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, it } from "vitest";
import {
  type Annotations,
  DecompilerSession,
  decompileFunction,
  headerAnnotations,
  parseAnnotations,
} from "../../src/index.js";
import { sampleFolder } from "../api/sample.js";
import { defib } from "../cli/defib.js";
import { describeWith, GCC } from "../support/toolchain.js";

const NOTES = fileURLToPath(new URL("sample.toml", import.meta.url));
const options = { showComments: ["plate", "pre", "eol", "post"] } as const;

function decompiled(code: string, annotations?: Annotations): string {
  const memoryImage = Buffer.from(code.replaceAll(" ", ""), "hex");
  const place = { baseAddress: 0x1000, functionAddress: 0x1000 };
  return `${decompileFunction({ memoryImage, ...place, languageId: "x86:LE:64:default", options, annotations }).cCode}`;
}

describe("annotations of raw code", () => {
  const ADD = "8d0437 c3";
  /** Returns the int at 0x1008, which is 7. */
  const LOAD = "8b0502000000 c3 90 07000000";
  /** Calls 0x2000 with the address of the 16 bytes at -0x18, and returns 5. */
  const CALL = "4883ec18 4889e7 e8f40f0000 b805000000 4883c418 c3";

  it("take a prototype, with its names", () => {
    const functions = [{ at: 0x1000, prototype: "unsigned plus(unsigned a, unsigned b)" }];
    expect(decompiled(ADD, { functions })).toMatch(/plus\(.* a, .* b\) \{\n {2}return a \+ b;/);
  });

  it("rename variables", () => {
    const functions = [{ at: "FUN_00001000", variables: { param_2: { name: "step" } } }];
    expect(decompiled(ADD, { functions })).toContain("return param_1 + step;");
  });

  it("declare stack variables", () => {
    const functions = [{ at: "1000h", stack: [{ offset: "-0x18", name: "when", type: "struct timespec" }] }];
    expect(decompiled(CALL, { functions })).toContain("struct timespec when;");
  });

  it("end flow at a function that does not return", () => {
    expect(decompiled(CALL)).toContain("return 5;");
    const code = decompiled(CALL, { functions: [{ at: 0x2000, name: "die", noReturn: true }] });
    expect(code).toContain("die(");
    expect(code).not.toContain("return");
  });

  it("write comments", () => {
    const comments = [{ at: "0x1000+3", text: "the sum */ again" }];
    expect(decompiled(ADD, { comments })).toMatch(/\/\* the sum .* again \*\/\n +return/);
  });

  it("decide which reads are constants", () => {
    const range = { at: 0x1008, size: 4 };
    expect(decompiled(LOAD, { ranges: [{ ...range, kind: "readOnly" }] })).toContain("return 7;");
    expect(decompiled(LOAD, { ranges: [{ ...range, kind: "volatile" }] })).toContain("return DAT_00001008;");
  });

  it("assume constant bytes, within the image and beyond it", () => {
    const constants = [{ at: 0x1008, bytes: "09 00 00 00" }];
    expect(decompiled(LOAD, { constants })).toContain("return 9;");
    expect(decompiled("8b0502000000 c3", { constants })).toContain("return 9;");
  });

  it("name the path of a mistake in data", () => {
    expect(() => decompiled(ADD, { data: [{ at: 0x1000, type: "innt" }] })).toThrow(
      'annotations.data.0.type: unknown type "innt"',
    );
  });
});

describeWith([GCC], "annotations of a program", () => {
  const folder = sampleFolder();
  const open = (annotations?: Annotations | Annotations[], name = "sample") =>
    new DecompilerSession().openBinary(folder.read(name), { annotations });
  beforeAll(() => {
    folder.build("sample");
    folder.build("stripped", "-s");
  });

  it("apply a header to the symbols of its names, and to no others", () => {
    const header = headerAnnotations(`
      typedef struct node { struct node *next; int weight; } node_t;
      int total(const node_t *list);
      extern unsigned counter;
      void absent(void);`);
    const code = open(header).decompile("total").cCode;
    expect(code).toContain("int total(const node_t *list)");
    expect(code).toContain("->weight");
    expect(open(header).standalone(["count"]).cCode).toMatch(/(unsigned( int)?|uint32_t) counter/);
  });

  it("let a later set win, and a header describe a name that was given", () => {
    const program = open([
      headerAnnotations("int plus(int left, int right); int mask(int ignored);"),
      { functions: [{ at: "add", name: "first" }] },
      {
        functions: [
          { at: "add", name: "plus" },
          { at: "mask", prototype: "int (int bits)" },
        ],
      },
    ]);
    expect(program.decompile("plus").cCode).toContain("int plus(int left, int right)");
    expect(program.decompile("mask").cCode).toContain("int mask(int bits)");
  });

  it("find main and imports in a stripped program", () => {
    const functions = [
      { at: "main", prototype: "int main(int count, char **words)" },
      { at: "strtol", noReturn: true },
    ];
    const program = open({ functions }, "stripped");
    expect(program.decompile("main").cCode).toContain("int main(int count, char **words)");
    const parse = open().addressOf("parse");
    expect(program.decompile(parse).cCode).not.toContain("+ 1");
  });

  it("assume the value of a variable that starts as zero", () => {
    const program = open({ constants: [{ at: "counter", bytes: "2a000000" }] });
    expect(program.decompile("count").cCode).toMatch(/\b42\b|0x2a/);
  });

  it("are replaced as a whole, or after a mistake not at all", () => {
    const program = open();
    expect(program.decompile("total").cCode).toContain("add(");
    program.setAnnotations({ functions: [{ at: "add", name: "plus" }] });
    expect(() => program.setAnnotations({ functions: [{ at: "nowhere" }] })).toThrow("nothing is named");
    program.setOptions({ indentWidth: 4 });
    expect(program.decompile("total").cCode).toContain("plus(");
    expect(program.functions.map(({ name }) => name)).toContain("plus");
    program.setAnnotations(null);
    expect(program.decompile("total").cCode).toContain("add(");
  });

  it("report every wrong name and declaration with its line", () => {
    const lines = [
      "version = 1",
      "declarations = '''",
      "typedef int id;",
      "idd next(void);",
      "'''",
      "[[functions]]",
      'at = "totl"',
      'prototype = "int"',
      "[[functions]]",
      'at = "add"',
      "stack = [",
      '  { offset = -8, name = "a", type = "long" },',
      '  { offset = -4, name = "b", type = "int" },',
      "]",
      "[[functions]]",
      'at = "add"',
      "[[functions]]",
      'at = "counter"',
      "[[data]]",
      'at = "limit"',
      'type = "struct unknown"',
      "[[comments]]",
      "at = 0x7000000",
      'text = "far"',
    ];
    expect(() => open(parseAnnotations(lines.join("\n"), "a.toml"))).toThrow(
      [
        'a.toml:4: unknown type "idd"',
        'a.toml:7: nothing is named "totl"; did you mean "total"?',
        'a.toml:8: "int" is no prototype; one reads "int f(char *text)"',
        "a.toml:13: b overlaps a on the stack",
        'a.toml:16: "add" has an entry already',
        'a.toml:18: "counter" is data, not a function',
        'a.toml:21: "struct unknown" has no size, so no variable can be of that type',
        "a.toml:23: 0x7000000 lies outside the image",
      ].join("\n"),
    );
  });

  it("reach the command line and its threads", () => {
    folder.write("sample.h", "int add(int left, int right);\r\n");
    const flags = [folder.path("sample"), "--annotations", NOTES, "--header", folder.path("sample.h")];
    const alone = defib("decompile", ...flags, "--jobs", "1");
    expect(alone.stdout).toContain("int sum_costs(const struct item *head)");
    expect(alone.stdout).toContain("int add(int left, int right)");
    expect(alone.stdout).toContain("calls +=");
    expect(defib("decompile", ...flags, "--jobs", "2")).toEqual(alone);
    expect(defib("functions", ...flags).stdout).toContain("sum_costs");
  });

  it("print one line for each mistake", () => {
    folder.write("bad.h", "int fine(void);\nint broken(;\n");
    folder.write("bad.toml", 'version = 1\n[[data]]\nat = "countter"\n');
    const [header, notes] = [folder.path("bad.h"), folder.path("bad.toml")];
    const { status, stderr } = defib(
      "decompile",
      folder.path("sample"),
      "--header",
      header,
      "--annotations",
      notes,
    );
    expect(status).toBe(2);
    expect(stderr.split("\n")).toEqual([
      expect.stringContaining(`defib: ${header}:2: `),
      `defib: ${notes}:3: nothing is named "countter"; did you mean "counter"?`,
      "",
    ]);
  });
});

import { describe, expect, it } from "vitest";
import { inferLines } from "../../src/eval/decompilers/infer-lines.js";
import { plainName } from "../../src/eval/decompilers/outputs.js";
import { cleanSource } from "../../src/eval/decompilers/source.js";
import { alignmentScores } from "../../src/eval/metrics/alignment.js";
import { parseListing, sharedShare } from "../../src/eval/metrics/byte-match.js";
import { countCalls, countGotos } from "../../src/eval/metrics/counts.js";
import { declaredVariables } from "../../src/eval/metrics/declared-variables.js";
import { recompile } from "../../src/eval/metrics/recompile.js";
import { commonShift, typeMatch } from "../../src/eval/metrics/type-match.js";
import { typesMatch } from "../../src/eval/metrics/type-names.js";
import { type FunctionOutline, outlineOf } from "../../src/source/cfg/outline.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { workspaces } from "./workspace.js";

const workspace = workspaces();

function outline(text: string): FunctionOutline {
  return outlineOf(text).functions[0];
}

describe("counts", () => {
  it("know a callee under the name that the source has for it", () => {
    const symbols = ["__printf_chk", "dcgettext", "dcngettext", "__assert_fail", "fwrite_unlocked", "_exit"];
    expect(symbols.map(plainName)).toEqual([
      "printf",
      "gettext",
      "ngettext",
      "assert",
      "fputs_unlocked",
      "exit",
    ]);
  });

  it("are not fooled by comments, strings, declarations or casts", () => {
    const found = outline(`void f(void) { int g(int); long (*p)(void); /* goto a; h(); */
      puts("goto b;"); if (g(1) + g.isra.0(2) + sizeof(int) + (int)(3)) goto c; __builtin_unreachable(); c:; }`);
    expect(countGotos(found)).toBe(1);
    expect(countCalls(found)).toEqual({ puts: 1, g: 2 });
    expect(countCalls(outline("void f(void) {}"))).toEqual({ __empty__: 0 });
  });
});

describe("the source's text", () => {
  it("loses directives and extern declarations, and keeps each line's origin", () => {
    const preprocessed =
      '# 1 "a.h"\nextern int g(int,\n  int);\n# 40 "a.c"\nint f(void) {\n\n  return 1;\n}\n';
    expect(cleanSource(preprocessed)).toEqual({
      text: "int f(void) {\n  return 1;\n}\n",
      originalLines: [40, 42, 43],
    });
  });
});

describe("an inferred line map", () => {
  it("follows the order of the code where a word occurs twice", () => {
    const { body } = outline("void f(void) {\n  puts(a);\n  b = 0x2a;\n  puts(b);\n}");
    const clues = [
      [4, "puts"],
      [20, "42"],
      [30, "puts"],
    ] as const;
    expect(inferLines(body, clues, 0)).toEqual([
      [2, 4],
      [3, 20],
      [4, 30],
    ]);
  });
});

describe("type_match", () => {
  it.each([
    ["unsigned __int64", "size_t", true],
    ["undefined4", "int", true],
    ["undefined8", "char *", false],
    ["undefined4", "float", false],
    ["char*", "const unsigned char *", true],
    ["int", "long int", false],
  ])("takes %s for %s: %s", (decompiled, truth, matches) => {
    expect(typesMatch(decompiled, [truth])).toBe(matches);
  });

  it("pairs by position, then by shifted offset, then by name", () => {
    const found = declaredVariables(
      outline("int f(char *a1) { int local_14; long local_20, *sum; float extra; }"),
    );
    const truth = [
      { name: "text", types: ["char *"], argument: 0 },
      { name: "index", types: ["int"], stackOffset: -12 },
      { name: "scale", types: ["double"], stackOffset: -24 },
      { name: "sum", types: ["long *"] },
      { name: "lost", types: ["float"] },
    ];
    expect(commonShift([{ truth, found }])).toBe(8);
    expect(typeMatch({ truth, found }, 8)).toBe(3 / 5);
  });
});

describe("aligned", () => {
  it("reads compound operators, and sees through spelling", async () => {
    const [decompiled, source] = outlineOf(`
      int f(int x) { x += 0x10; return (int)(x << 2); }
      int f(int a) { a = 16 + a; return a << 2; }`).functions;
    expect(await alignmentScores(decompiled, source)).toEqual({ aligned: 1, variableNames: 0 });
  });
});

describe("byte_match", () => {
  it("ignores padding and where things lie", () => {
    const listing =
      "0000 <f>:\n 0:\tlea 0x10(%rip),%rdi  # 17 <s>\n 7:\txor %eax,%eax\n 9:\tcall e <f+0xe>\n e:\tnopl (%rax)\n";
    expect(parseListing(listing).get("f")).toEqual(["lea (%rip),%rdi", "call ADDRESS"]);
    expect(sharedShare(["a", "b", "c"], ["a", "x", "c"])).toBe(2 / 4);
  });
});

describeWith([GCC], "recompiles", () => {
  it.each([
    ["undefined8 f(_DWORD *a) { uint b = *a + DAT_1; return g(b, table[2]) != NULL; }", true],
    ["int f(int a) { goto nowhere; }", false],
    ["int f(int a) { return a._0_1_; }", false],
  ])("declares what is missing, and mends nothing else: %s", (definition, compiles) => {
    const toolchain = { command: ["gcc"], env: process.env };
    expect(recompile("", definition, workspace().path("f.o"), toolchain)).toBe(compiles);
  });
});

/** The graphs of C functions, as Joern draws them. */
import { describe, expect, it } from "vitest";
import { shapeOf } from "../../src/source/cfg/index.js";
import { outlineOf } from "../../src/source/cfg/outline.js";

function shapeOfBody(lines: readonly string[]): ReturnType<typeof shapeOf> {
  return shapeOf(outlineOf(`void f(int a, int b) {\n${lines.join("\n")}\n}`).functions[0]);
}

/** Each edge by the lines of its blocks, where the body starts on line 2. The function's end is `end`. */
async function edgesOf(...lines: string[]): Promise<string> {
  const { graph, hasSyntaxErrors } = await shapeOfBody(lines);
  expect(hasSyntaxErrors).toBe(false);
  const names = graph.blocks.map(({ line, isEntry }) => (line === 1 && !isEntry ? "end" : line));
  const edges = graph.successors.flatMap((targets, from) =>
    targets.map((to) => `${names[from]}>${names[to]}`),
  );
  return edges.sort().join(" ");
}

describe("graphs", () => {
  // biome-ignore format: a table
  it.each([
    ["straight code", ["g();", "h();"], ""],
    ["if", ["if (a)", "g();", "h();"], "1>3 1>4 3>4"],
    ["returns, which meet at one end", ["if (a)", "return 1;", "return 2;"], "1>3 1>4 3>end 4>end"],
    ["&&, which joins before the statement branches", ["if (a > 0 &&", "b > 0)", "g();", "h();"], "1>2 1>3 2>4 2>5 3>2 4>5"],
    ["a loop with break and continue", ["while (a) {", "if (g()) continue;", "if (h()) break;", "}", "k();"], "1>2 2>3 2>6 3>2 3>4 4>2 4>6"],
    ["the same loop of gotos", ["top: if (a) {", "if (g()) goto top;", "if (h()) goto out;", "goto top; }", "out: k();"], "1>2 2>3 2>6 3>2 3>4 4>2 4>6"],
    ["do", ["do", "g();", "while (a);", "h();"], "1>3 3>3 3>5"],
    ["a switch that falls through", ["switch (a) {", "case 1: g();", "case 2 ... 4: h(); break;", "}", "k();"], "1>3 1>4 1>6 3>4 4>6"],
    ["a computed goto", ["void *p = a ? &&x : &&y; goto *p;", "x: g();", "y: h();"], "1>2 1>2 2>2 2>2 2>3 2>4 3>4"],
    ["operators of several marks", ["if (a <<= b >> 1)", "b += 2;", "h();"], "1>3 1>4 3>4"],
    ["an assertion among members", ["if (sizeof(struct { _Static_assert(1, \"\"); int c; }))", "g();", "h();"], "1>3 1>4 3>4"],
    ["a decompiler's spellings", ["if (helper.isra.0(stdout@@GLIBC_2.2.5, 0i64))", "{ __attribute__((unused)) int c = ::g(); }", "h();"], "1>3 1>4 3>4"],
  ])("draws %s", async (_, lines, edges) => {
    expect(await edgesOf(...lines)).toBe(edges);
  });

  it("counts && and || only in conditions, and the depth of ifs", async () => {
    const shape = await shapeOfBody(["b = a && b;", "while (a || b) if (a && g(a && b)) h();"]);
    expect(shape).toMatchObject({ conditionAnds: 2, conditionOrs: 1, deepestIf: 2 });
  });
});

describe("outlines", () => {
  it("finds each kind of definition, and nothing else", () => {
    const { functions, declarations } = outlineOf(`struct s { int a; } v = { 1 };
      int old(a, b) int a; char *b; { return '}'; }
      __attribute__((cold)) static void (*handler(int n))(int) { /* } */ }
      int (isalpha)(int c) { return c; }
      long clone.constprop.0(void) { }
      int prototype(void);`);
    expect(functions.map(({ name, firstLine }) => `${name} ${firstLine}`)).toEqual([
      "old 2",
      "handler 3",
      "isalpha 4",
      "clone 5",
    ]);
    expect(declarations.map(([first]) => first.line)).toEqual([1, 6]);
  });

  it("does not let a body that never closes swallow the next function", () => {
    const { functions } = outlineOf("int f(void)\n{\n  if (a) {\n}\nint g(void)\n{\n}\n");
    expect(functions.map(({ name }) => name)).toEqual(["f", "g"]);
  });
});

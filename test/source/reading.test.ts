/** What the front ends accept, what they make of it, and how they refuse the rest. */
import { describe, expect, it } from "vitest";
import { align, functionNames, ParsingError } from "../../src/align/index.js";

async function instructionsOf(text: string, language: string, name?: string): Promise<string[]> {
  const alignment = await align(text, text, language, { candidateFunction: name, referenceFunction: name });
  expect(alignment.scores.perfectlyAligned).toBe(true);
  return alignment.candidateIr.instructions.map((each) => `${each}`.trimEnd());
}

async function opsOf(text: string, language: string): Promise<string[]> {
  return (await instructionsOf(text, language)).map((line) => line.replace(/^%\d+ = /, "").split(/[ (]/)[0]);
}

describe("C", () => {
  it("takes a loop of gotos for the loop that it is", async () => {
    const withGotos = "int f(int n){int s=0; top: if(n>0){s+=n; n--; goto top;} return s;}";
    const withWhile = "int f(int n){int s=0; while(n>0){s+=n; n--;} return s;}";
    expect((await align(withGotos, withWhile, "c", { normalize: true })).scores.perfectlyAligned).toBe(true);
  });

  it("skips comments anywhere", async () => {
    const text = "int /*a*/ f(int a /*b*/) { return g(a, /* c */ 1 // d\n); }";
    expect(await instructionsOf(text, "c")).toEqual(["%0 = g(a, 1)", "return %0"]);
  });

  it.each([
    [
      "Ghidra",
      `undefined8 FUN_00101139(long param_1,code *param_2)\n\n{\n  undefined4 local_c [3];\n  uint uVar1;\n
        uVar1 = (uint)*(byte *)(param_1 + 8);\n  local_c._0_4_ = CONCAT22(uVar1,2);\n
        if (uVar1 == 0) goto LAB_00101160;\n  (*param_2)(&DAT_00104010);\nLAB_00101160:\n  return 0;\n}`,
    ],
    [
      "Hex-Rays",
      `__int64 __fastcall sub_1139(_QWORD *a1, int a2@<esi>)\n{\n  unsigned __int8 v2; // al\n
        v2 = *((_BYTE *)a1 + 8);\n  LOBYTE(a2) = v2;\n  if ( v2 == 0i64 )\n    goto LABEL_3;\n
        ((void (__fastcall *)(_QWORD))*a1)(::count);\nLABEL_3:\n  return 0LL;\n}`,
    ],
    [
      "angr",
      `typedef struct struct_0 { char field_8; } struct_0;\nextern unsigned long long g_4010;\n
      long long sub_401139(struct_0 *a0)\n{\n  uint128_t v1;  // xmm0\n  if (a0->field_8 == 0)\n    goto LABEL_0x401160;\n
        helper.isra.0(&g_4010, &.LC12, .L.str.1);\nLABEL_0x401160:\n  return 0;\n}`,
    ],
  ])("reads the output of %s", async (_, text) => {
    expect(await opsOf(text, "c")).toEqual(expect.arrayContaining(["==", "if", "return"]));
  });

  it("takes .LC0 for a member where it follows an operand", async () => {
    expect(await opsOf("int f(struct s a) { return a.LC0 + .LC0; }", "c")).toEqual([".", "+", "return"]);
  });

  it("is not troubled by a function that was not selected", async () => {
    const text = "int broken(void) { return 1 +* ; }\nint whole(int a) { return -a; }";
    expect(functionNames(text, "c")).toEqual(["broken", "whole"]);
    expect(await instructionsOf(text, "c", "whole")).toEqual(["%0 = - a", "return %0"]);
    await expect(instructionsOf(text, "c")).rejects.toThrow(
      "defines 2 functions, so name one: broken, whole",
    );
  });

  it("knows where each instruction came from", async () => {
    const text = "int f(int a) {\n  return g(a + 1);\n}";
    const [sum] = (await align(text, text, "c")).candidateIr.instructions;
    expect([sum.astNode.type, sum.astNode.text]).toEqual(["binary_expression", "a + 1"]);
    expect(sum.range).toMatchObject({ start: { line: 2, column: 12 }, end: { line: 2, column: 17 } });
  });
});

describe("Python", () => {
  it.each([
    ["def f(a):\n  assert a > 0, 'no'", ">"],
    ["def f(a):\n  match a:\n    case [1, *rest]: return g(rest)\n    case {'k': v} if v: return v", "g"],
    ["async def f(a):\n  async with a as b:\n    return await g(b)", "await"],
    ["def f(a):\n  if (n := len(a)) > 1: return n", "len"],
    ["def f(a):\n  nonlocal n\n  n += a\n  return n", "+"],
    ["def f(a):\n  yield from g(a)", "yield_from"],
    ["def f(a):\n  return 0 < a < 5 < g(a)", "&&"],
    ["def f[T](a: T, /, *, b=1):\n  try: g(a)\n  except* OSError: h(f'{a!r:>{b}}')", "h"],
  ])("reads %j", async (text, op) => {
    expect(await opsOf(text, "python")).toContain(op);
  });

  it("tells two patterns apart", async () => {
    const text = (pattern: string): string => `def f(a):\n  match a:\n    case ${pattern}: return g(x)`;
    const isPerfect = async (pattern: string): Promise<boolean> =>
      (await align(text("[1, x]"), text(pattern), "python")).scores.perfectlyAligned;
    expect([await isPerfect("(1, x)"), await isPerfect("[2, x]"), await isPerfect("[x, 1]")]).toEqual([
      true,
      false,
      false,
    ]);
  });

  it("minds the order of a dictionary's entries only in sound mode", async () => {
    const texts = ["def f(a): return {'x': a, 'y': 1}", "def f(a): return {'y': 1, 'x': a}"] as const;
    expect((await align(...texts, "python")).scores.perfectlyAligned).toBe(true);
    expect((await align(...texts, "python", { sound: true })).scores.perfectlyAligned).toBe(false);
  });

  it("puts the value that passes an if before the one that its arm assigns", async () => {
    const text = "def f(a):\n  if g(): a = 0\n  return a";
    expect(await instructionsOf(text, "python")).toContain("%2 = phi a 0");
  });

  it("finds a method by its class", async () => {
    const text = "class A:\n  def run(self): return 1\nclass B:\n  @cached\n  def run(self): return 2\n";
    expect(await instructionsOf(text, "python", "B.run")).toEqual(["return 2"]);
  });
});

describe("refusals", () => {
  it.each([
    ["c", "int f(int a) {\n  int b = a\n  return b;\n}", 2, 12],
    ["c", "int f(int a) {\n  return a + ) 1;\n}", 2, 14],
    ["python", "def f(a):\n  b = a\n  return b + )\n", 3, 14],
    ["python", "def f(a):\n  for x a:\n    g()\n", 2, 9],
  ])("gives the line and column of a syntax error in %s", async (language, text, line, column) => {
    const error = await align(text, text, language).catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(ParsingError);
    expect(error).toMatchObject({ origin: "candidate", line, column });
  });

  const DEPTH = 20_000;
  const nested = (open: string, core: string, close: string): string =>
    open.repeat(DEPTH) + core + close.repeat(DEPTH);

  it.each([
    ["c", "calls", `int f(int a) { return ${nested("g(", "a", ")")}; }`],
    ["c", "blocks", `int f(int a) { ${nested("if (a) {", "g();", "}")} }`],
    ["c", "prefixes", `int f(int a) { return ${nested("~", "a", "")}; }`],
    ["c", "initialisers", `int f(int a) { int b[] = ${nested("{", "a", "}")}; }`],
    ["python", "lists", `def f(a): return ${nested("[", "a", "]")}`],
    ["python", "prefixes", `def f(a): return ${nested("not ", "a", "")}`],
    ["python", "targets", `def f(a): ${nested("[", "b", "]")} = a`],
  ])("refuses deep nesting of %s %s", async (language, _, text) => {
    await expect(align(text, text, language)).rejects.toThrow(/^candidate:1:\d+: .*nested/);
  });

  it.each([
    ["a sum", `return a${" + a".repeat(3000)};`],
    ["a chain of else if", `${"if (a == 1) g(); else ".repeat(3000)} h();`],
  ])("takes %s that is only long", async (_, body) => {
    expect((await instructionsOf(`int f(int a) { ${body} }`, "c")).length).toBeGreaterThan(3000);
  });

  it("names the languages that there are", async () => {
    await expect(align("", "", "rust")).rejects.toThrow('must be "c" or "python"');
  });
});

/** Arguments and results, as liveness over the call graph finds them. */
import { expect, it } from "vitest";
import type { LoadedProgram } from "../../src/decompiler/program.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { codeOf, libraries, parametersOf, resultOf } from "./programs.js";

const { open } = libraries();

describeWith([GCC], "interfaces", () => {
  it("pass on through a pointer only what callers supply", () => {
    const program = open(`void (*hook)(void *);
      APART void drop(void *p) { hook(p); }
      void both(void **p) { drop(p[0]); drop(p[1]); }`);
    expect(parametersOf(program, "drop")).toHaveLength(1);
    expect(parametersOf(program, "both")).toHaveLength(1);
  });

  it("lose nothing that callers supply", () => {
    const program = open(`int (*hook)(int, int, int);
      static APART int forward(int a, int b, int c) { return hook(a, b, c) + 1; }
      static APART int twice(int a, int b, int c) { return forward(a, b, c) * 2; }
      int start(void) { return twice(11, 22, 33) + 3; }`);
    expect(codeOf(program, "start")).toContain("twice(11, 22, 33)");
    expect(codeOf(program, "forward")).toContain("(param_1, param_2, param_3)");
  });

  it("take the prototype of the library function that a hook starts as", () => {
    const program = open("static void (*volatile hook)(void *) = free; void drop(void *p) { hook(p); }");
    expect(parametersOf(program, "drop")).toEqual(["void *"]);
  });

  it("keep a parameter that is passed and never read", () => {
    const program = open(`static APART int first(int a, int unused) { return a * 3; }
      int start(int x) { return first(x, 77) + 1; }`);
    expect(codeOf(program, "start")).toContain("first(param_1, 77)");
  });

  it("follow a result through any number of callers", () => {
    const chain = Array.from(
      { length: 8 },
      (_, i) => `static APART int f${i + 1}(int *p) { ++*p; return f${i}(p); }`,
    );
    const source = (use: string) =>
      `static APART int f0(int *p) { return p[1] += p[2]; } ${chain.join("\n")} ${use}`;
    expect(resultOf(open(source("int start(int *p) { return f8(p) * 7; }")), "f0")).toBe("int");
    expect(resultOf(open(source("int start(int *p) { f8(p); return 7; }")), "f0")).toBe("void");
  });

  it("take no floats from a variadic callee, which saves them all", () => {
    const program = open(`#include <stdarg.h>
      APART void say(const char *format, ...) { va_list list; va_start(list, format); vprintf(format, list); va_end(list); }
      static APART int odd(int n);
      APART int even(int n) { if (n > 9) say("big"); return n ? odd(n - 1) + 1 : 1; }
      static APART int odd(int n) { int r = n ? even(n - 1) : 0; say("%d", r); return r; }`);
    expect([...parametersOf(program, "even"), resultOf(program, "even")]).toEqual(["int", "int"]);
  });

  it("let functions that call each other be analysed once each", () => {
    const program = open(`static APART int odd(int n, long *sum);
      APART int even(int n, long *sum) { *sum += n; return n ? odd(n - 1, sum) + 2 : 1; }
      static APART int odd(int n, long *sum) { *sum -= n; return n ? even(n - 1, sum) * 3 : 0; }`);
    expect([...program].map(({ error }) => error).filter(Boolean)).toEqual([]);
    expect((program as LoadedProgram).engine.analyst.scheduler.counts.analyses).toBe(
      program.functions.length,
    );
  });
});

/** What counts as the same behaviour, and what does not. */
import { expect, it } from "vitest";
import { verify } from "../../src/verify/index.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { build, check, LIBRARY } from "./build.js";

const LIST = "struct node { struct node *next; int value; };";
const ORDER = "static int order(const void *a, const void *b) { return *(char *)a - *(char *)b; }";

const ALIKE: [name: string, source: string, candidate: string][] = [
  [
    "a loop that is written another way",
    "int f(int *p, int n) { int s = 0; for (int i = 0; i < n; i++) s ^= p[i]; return s; }",
    "int f(int *p, int n) { int s = 0; while (n > 0) s ^= p[--n]; return s; }",
  ],
  [
    "output that is cut into other calls",
    'void f(const char *s, int n) { printf("%s\\n%d!", s, n); }',
    `void f(const char *s, int n) { puts(s); fprintf(stdout, "%d", n); putchar('!'); }`,
  ],
  [
    "a library function that is written out",
    "size_t f(const char *s) { return strlen(s); }",
    "size_t f(const char *s) { const char *e = s; while (*e) e++; return e - s; }",
  ],
  [
    "writes in another order",
    "void f(int *p) { p[0] = 1; p[1] = 2; }",
    "void f(volatile int *p) { p[1] = 7; p[1] = 2; p[0] = 1; }",
  ],
  [
    "scratch memory on the heap in place of the stack",
    "char *f(char c) { char t[2] = {c, 0}; return strdup(t); }",
    "char *f(char c) { char *t = calloc(99, 1), s[2] = {c, 0}; free(t); return strdup(s); }",
  ],
  [
    "a constant string that lies elsewhere",
    'const char *f(int n) { return n ? "yes" : "no"; }',
    'const char *f(int n) { static const char no[] = "no"; return n == 0 ? no : "yes"; }',
  ],
  [
    "a callee that the compiler inlined",
    "static int twice(int n) { return 2 * n; } int f(int n) { return twice(n) + 1; }",
    "__attribute__((noinline)) int twice(int n) { return n + n; } int f(int n) { return twice(n) + 1; }",
  ],
  [
    "a result that the C library never gives",
    "long read(int, void *, size_t); int f(char *p) { return read(0, p, 4) > 4; }",
    "long read(int, void *, size_t); int f(char *p) { read(0, p, 4); return 0; }",
  ],
  [
    "inputs on which the machine code calls the middle of a function",
    'asm("g: nop; nop; ret; .type g, @function; .size g, 3"); extern char g[] __attribute__((visibility("hidden"))); int f(int n) { return ((int (*)(void))(g + (n & 1)))(), n; }',
    "int f(int n) { return n & ~1; }",
  ],
  [
    "inputs on which the machine code faults",
    "int f(int a, int b) { return a / b; }",
    "int f(int a, int b) { return b == 0 ? 42 : a / b; }",
  ],
  [
    "inputs on which the machine code reads uninitialised stack",
    "int f(int a) { volatile int x; if (a & 1) x = 5; return x; }",
    "int f(int a) { return 5; }",
  ],
  [
    "inputs on which the machine code does not end",
    "int f(int a) { volatile int x = a; while (x == 3); return a; }",
    "int f(int a) { return a == 3 ? 0 : a; }",
  ],
  [
    "C that lacks declarations",
    "short total; void f(int n) { total += n; }",
    "void f(int n) { total += n; }",
  ],
];

const UNLIKE: [name: string, source: string, candidate: string, reason: RegExp][] = [
  [
    "a result for one number in four billion",
    "int f(int a) { return a == 0x5eed1234 ? 7 : a & 1; }",
    "int f(int a) { return a & 1; }",
    /results/,
  ],
  [
    "a result for one string",
    'int f(const char *s) { return strcmp(s, "--frobnicate") == 0; }',
    "int f(const char *s) { return 0; }",
    /results/,
  ],
  [
    "the signedness of a comparison",
    "int f(int a, int b) { return a < b; }",
    "int f(unsigned a, unsigned b) { return a < b; }",
    /results/,
  ],
  [
    "the rounding of a float",
    "float f(float a) { return a * 0.1f; }",
    "float f(float a) { return a * 0.1; }",
    /results/,
  ],
  [
    "the third node of a list",
    `${LIST} int f(struct node *n) { int s = 0; for (; n; n = n->next) s += n->value; return s; }`,
    `${LIST} int f(struct node *n) { int s = 0; for (int i = 0; n && i < 2; n = n->next, i++) s += n->value; return s; }`,
    /results/,
  ],
  [
    "a field of a returned struct",
    "struct r { int a; double b; }; struct r f(int n) { return (struct r){n, 1.5}; }",
    "struct r { int a; double b; }; struct r f(int n) { return (struct r){n, 2.5}; }",
    /results/,
  ],
  [
    "a write one element too far",
    "void f(int *p, int n) { for (int i = 0; i < n; i++) p[i] = i + 1; }",
    "void f(int *p, int n) { for (int i = 0; i <= n; i++) p[i] = i + 1; }",
    /writes/,
  ],
  ["a write to a global", "int g; void f(int n) { g += n; }", "int g; void f(int n) { g = n; }", /writes/],
  [
    "the order of outside calls",
    "void a(void), b(void); void f(void) { a(); b(); }",
    "void a(void), b(void); void f(void) { b(); a(); }",
    /calls/,
  ],
  [
    "an argument of an outside call",
    'FILE *f(const char *s) { return fopen(s, "r"); }',
    'FILE *f(const char *s) { return fopen(s, "w"); }',
    /argument 2 of fopen/,
  ],
  [
    "the memory that an outside call is shown",
    "void g(int *); void f(int n) { int v[2] = {n, 1}; g(v); }",
    "void g(int *); void f(int n) { int v[2] = {n, 2}; g(v); }",
    /memory behind argument 1 of g/,
  ],
  ["the stream", 'void f(void) { fputs("ab", stdout); }', 'void f(void) { fputs("ab", stderr); }', /output/],
  [
    "an allocation that is too small",
    "char *f(const char *s) { char *t = malloc(strlen(s) + 1); return t ? strcpy(t, s) : t; }",
    "char *f(const char *s) { char *t = malloc(strlen(s)); return t ? strcpy(t, s) : t; }",
    /outside an allocated block/,
  ],
  [
    "the order that a callback gives",
    `${ORDER} void f(char *s) { qsort(s, strlen(s), 1, order); }`,
    `${ORDER.replace("- *", "< *")} void f(char *s) { qsort(s, strlen(s), 1, order); }`,
    /writes/,
  ],
  ["a loop that never ends", "int f(int n) { return 1; }", "int f(int n) { for (;;); }", /does not end/],
  [
    "a loop that runs the wrong way",
    "int f(int *p, int n) { int s = 0; for (int i = 0; i < n; i++) s += p[i]; return s; }",
    "int f(int *p, int n) { int s = 0; for (int i = 0; i < n; i--) s += p[i]; return s; }",
    /does not stop reading/,
  ],
  ["an exit code", "void f(int n) { if (n) exit(1); }", "void f(int n) { if (n) exit(2); }", /exit/],
];

describeWith([GCC], "verdicts", () => {
  it.each(ALIKE)("agrees despite %s", async (_, source, candidate) => {
    const result = await check(source, candidate);
    expect(result).toMatchObject({ verdict: "agrees", reason: null, counterexample: null });
    expect(result.runs).toBeGreaterThan(0);
  });

  it.each(UNLIKE)("finds a difference in %s", async (_, source, candidate, reason) => {
    expect(await check(source, candidate)).toMatchObject({
      verdict: "differs",
      reason: expect.stringMatching(reason),
    });
  });

  it("shows a small input, and what each side did with it", async () => {
    const source = "int f(int *p, int n) { return n > 2 ? p[1] + 5 : 0; }";
    const { counterexample } = await check(source, source.replace(">", ">="));
    expect(counterexample).toEqual({
      input: ["p = &A", "n = 2", "A+4 (4 bytes) = 0"],
      original: ["returns 0"],
      candidate: ["returns 5"],
    });
  });

  it("agrees with defib's C for a function that reads its return address", async () => {
    const binary = build("int f(int n) { return (int)(long)__builtin_return_address(0) + n; }");
    expect(await verify(binary, { functions: ["f"], runs: 20 })).toMatchObject([{ verdict: "agrees" }]);
  });

  it("agrees with defib's C where the machine code hands out its stack guard", async () => {
    const source = "long write(int, void *, long); void f(unsigned char n) { char c = 1; write(1, &c, n); }";
    const binary = build(source, [...LIBRARY, "-fstack-protector-all"]);
    expect(await verify(binary, { functions: ["f"], runs: 100 })).toMatchObject([{ verdict: "agrees" }]);
  });

  it("does not know, where the runs reach too little", async () => {
    const guarded = [1, 2, 3, 4].map((n) => `if (g(${n})) g(${10 * n});`).join(" ");
    const source = `int g(int); void f(const char *s) {
      unsigned long h = 5381; while (*s) h = h * 0x100000001b3 ^ *s++;
      if (h == 0x1234567890abcdef) { ${guarded} } }`;
    const { verdict, reason, blocks, coveredBlocks } = await check(source, source);
    expect([verdict, reason]).toEqual([
      "unknown",
      `the runs cover only ${coveredBlocks} of ${blocks} blocks`,
    ]);
  });

  it("finds the place of a static variable in a stripped binary, and does not agree without one", async () => {
    const source = "char *f(char c) { static char text[3]; text[0] = c; text[1] = 7; return text; }";
    const binary = build(source, [...LIBRARY, "-s"]);
    const verdictOn = async (candidate: string) =>
      (await verify(binary, { functions: ["f"], candidate, runs: 50 }))[0].verdict;
    expect([await verdictOn(source), await verdictOn(source.replace("7", "8"))]).toEqual([
      "agrees",
      "unknown",
    ]);
  });

  it("takes any truth for a callee that only tests it", async () => {
    const binary = build(`int puts(const char *);
      static __attribute__((noipa)) void note(_Bool loud) { while (loud) puts("loud"); }
      int f(_Bool *flags) { note(flags[3]); return 1; }`);
    expect((await verify(binary, { functions: ["f"], runs: 300 }))[0].verdict).toBe("agrees");
  });

  it("does not know, where no run ends well", async () => {
    const source = "int f(int n) { return *(volatile int *)8 + n; }";
    expect(await check(source, source)).toMatchObject({
      verdict: "unknown",
      reason: expect.stringMatching(/no run could be compared.*null pointer/),
    });
  });

  it("gives the same results for the same seed, and other runs for another", async () => {
    const binary = build("int f(int *p, int a, int b) { return p[a & 3] / (b - a); }");
    const [first, again, other] = await Promise.all(
      [5, 5, 6].map((seed) => verify(binary, { functions: ["f"], seed })),
    );
    expect(again).toEqual(first);
    expect(other).not.toEqual(first);
  });
});

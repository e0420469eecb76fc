/** What the C of small functions must, and must not, look like. The sources are model-written. */
import { it } from "vitest";
import { describeWith } from "../support/toolchain.js";
import { I686, X86_64 } from "./platforms.js";
import { check, decompiled } from "./shapes.js";
import { Workshop } from "./workshop.js";

const BOTH = ["-O0", "-O2"];

check(X86_64, {
  errno: {
    source: "int f(char *s) { errno = 0; long n = strtol(s, 0, 10); return errno == 34 ? -1 : n; }",
    levels: BOTH,
    has: ["errno = 0;", /errno [!=]= ERANGE/],
    lacks: ["__errno_location"],
  },
  "character classes": {
    source: "int f(char *s) { int n = 0; for (; *s; s++) if (isalpha(*s)) n += toupper(*s); return n; }",
    levels: BOTH,
    has: ["isalpha(", "toupper("],
    lacks: ["__ctype"],
  },
  "an interpreter that threads its code": {
    source: `long f(const unsigned char *pc, long x) {
      static void *const table[] = {&&add, &&twice, &&show, &&less, &&flip, &&end};
      goto *table[*pc++];
      add: x += *pc++; goto *table[*pc++];
      twice: x *= 2; goto *table[*pc++];
      show: putchar(x); goto *table[*pc++];
      less: x--; goto *table[*pc++];
      flip: x = ~x; goto *table[*pc++];
      end: return x; }`,
    has: ["switch"],
    lacks: ["goto", /switch[\s\S]*switch/],
  },
  "a loop whose every exit returns": {
    source: `struct node { struct node *next; int key; }; void g(int);
      int f(struct node *p, int key) {
        for (; p; p = p->next) { if (p->key == key) { g(1); g(2); return 1; } g(p->key); }
        return 0; }`,
    has: [/(while|for) \(.*!= NULL/],
    lacks: ["for (;;)"],
  },
  "debug information on what shares a union": {
    source: `struct big { long a[9]; struct big *next; }; union value { struct big *big; char *text; double number; };
      double f(union value *v, int kind) {
        if (kind == 0) { struct big *b = v->big; return b->next->a[2] + rand() + b->a[1]; }
        if (kind == 1) { char *s = v->text; return strlen(s) + s[rand()]; }
        return v->number * 2; }`,
    levels: ["-O2 -g"],
    has: ["char *s = v->text;", "v->number"],
    lacks: ["_bits", "(char *)"],
  },
  "characters as arguments": { source: "void f(void) { putchar('('); }", levels: ["-O0"], has: ["'('"] },
  abs: {
    source: "int f(int a, int b) { return abs(a - b); }",
    levels: BOTH,
    has: ["abs(param_1 - param_2)"],
  },
  "the remainder of a long": {
    source: "long f(long a, long b) { return (a - b) % 8192; }",
    levels: BOTH,
    has: ["% 8192"],
  },
  "a step beside a store": {
    source:
      "char *f(char *p, int n) { do *--p = 48 + n % 10; while (n /= 10); if (getchar()) *p++ = 45; return p; }",
    levels: ["-O0"],
    has: ["*--param_1 = ", "*param_1++ = '-';"],
  },
  "a step in the test of a loop": {
    source: "void f(int a, int b) { while (++a <= b) putchar(32); }",
    levels: ["-O0"],
    has: ["while (++param_1 <= param_2)"],
  },
  "the variables of unoptimised code": {
    source:
      "void f(int lines) { int twice = lines * 2; putchar(twice); for (int i = lines; i; i--) putchar(10); }",
    levels: ["-O0"],
    has: ["int v1 = param_1 * 2;", "for (int i = param_1; i != 0; i--)"],
  },
  "flags that go round a loop": {
    source:
      "int g(void); int f(void) { _Bool a = 0; int c; while (c = g()) if (c == 7) a = 1; return a ? g() : 5; }",
    levels: ["-O0"],
    has: ["bool flag1 = false;", "flag1 = true;"],
  },
  "the test of a loop around a switch": {
    source: `int g(void), a, b, c, d, e;
      void f(void) {
        int o;
        while ((o = g()) != -1)
          switch (o) { case 1: a++; break; case 2: b++; break; case 3: c++; break; case 4: d++; break; case 5: e++; }
        while (g()) puts("rest");
        if (a) puts("a");
      }`,
    levels: BOTH,
    has: ["switch (", "!= -1)"],
    lacks: ["goto"],
  },
  "inlined stream macros": {
    source: `#define PUT(c) __putc_unlocked_body(c, out)
      void f(FILE *in, FILE *out) { int c; while ((c = __getc_unlocked_body(in)) != -1) PUT(c); PUT(10); }`,
    has: [/= getc_unlocked\(\w+\)/, /putc_unlocked\('\\n', \w+\)/],
    lacks: ["__overflow", "__uflow", "_IO_"],
  },
  "an empty string that a callee may read on from": {
    source: `static int g(const char *s) { return *s && s[1]; }
      int f(char *s) { return g("") + g(s) + !fopen(s, ""); }`,
    levels: ["-O0"],
    lacks: ["DAT_"],
  },
  divisibility: {
    source: "int f(int a, unsigned b) { return a % 100 == 0 && b % 7 == 0; }",
    has: ["% 100", "% 7"],
  },
  "an unsigned number as a float": {
    source: "double f(unsigned long a) { return a; }",
    levels: BOTH,
    lacks: [">> 1", "if"],
  },
  "a string built on the stack": {
    source: 'void f(void) { char text[] = "hello, wide world"; puts(text); }',
    levels: BOTH,
    has: ['"hello, wide world"'],
  },
  "a wide string": {
    source: 'int f(void) { return printf("%ls", L"wide"); }',
    levels: BOTH,
    has: ['L"wide"'],
  },
  "a short memset": {
    source: "void f(char *p) { memset(p, 0, 64); }",
    has: ["void f(", "memset(param_1, 0, 64)"],
  },
  "a long memset": { source: "void f(char *p) { memset(p, 0, 1000); }", has: ["memset(param_1, 0, 1000)"] },
  "a copy of a struct": {
    source: "struct s { long a[8]; }; void f(struct s *a, struct s *b) { *a = *b; }",
    has: ["void f(", "memmove(param_1, param_2, 64)"],
  },
  va_arg: {
    source:
      "double f(int n, ...) { va_list v; va_start(v, n); int a = va_arg(v, int); return a + va_arg(v, double); }",
    levels: ["-O0"],
    has: ["va_arg(args, int)", "va_arg(args, double)"],
  },
  "a float result by way of an integer": {
    source: "float f(float x) { return x - (int)x; }",
    has: ["float f(float param_1)"],
  },
  "a loop over a string": {
    source: "int f(char *s) { int n = 0; for (; *s; s++) n += *s == 'a'; return n; }",
    has: [/for \(; \*param_1; param_1\+\+\)/],
  },
  "a loop whose exit was copied": {
    source:
      "void f(int *a, int n, int *out) { int s = 0, p = 1; for (int i = 0; i < n; i++) s += a[i], p *= a[i]; out[0] = s; out[3] = p; }",
    has: ["for (int i = 0; i < param_2; i++)"],
    lacks: ["return"],
  },
  "the flag of a search": {
    source: `int f(int *a, int n, int *seen, int m) {
        int total = 0;
        for (int i = 0; i < n; i++) {
          int found = 0;
          for (int j = 0; j < m; j++) if (seen[j] == a[i]) { found = 1; break; }
          if (!found) total += printf("%d", a[i]) + puts("new");
        }
        return total;
      }`,
    has: ["found = true;", "if (!found)"],
    lacks: ["goto"],
  },
  "a whole word on the stack, for an unnamed parameter": {
    source: `static long g(int n, ...) { va_list v; va_start(v, n); long s = 0; while (n--) s += va_arg(v, long); return s; }
      long f(void) { return g(6, 1L, 2L, 3L, 4L, 5L, 6L) + 1; }`,
    levels: ["-O0"],
    has: ["4, 5, 6L)"],
  },
  "threaded jumps": {
    source: `int mode, wide; void a(void), b(void), c(void);
      void f(void) { int m = mode; if (wide) { if (m == 4) a(); else b(); } if (wide > 3 && m == 4) c(); if (m != 4) b(); c(); a(); }`,
    lacks: ["goto"],
  },
  "a switch of two cases": {
    source:
      'void f(int k) { switch (k) { case 1: puts("a"); break; case 2: puts("b"); break; default: abort(); } }',
    levels: ["-O0"],
    has: ["switch (param_1)"],
  },
  "a call in the test of a loop": {
    source: "void f(FILE *in) { int c; while ((c = fgetc(in)) != -1) putchar(c + 1); }",
    levels: ["-O0"],
    has: [/while \(\(c = fgetc\(\w+\)\) != -1\)/],
  },
  "an early return": {
    source: 'void f(char *p) { if (!p) return; puts(p); puts("done"); }',
    levels: ["-O0"],
    has: [/== NULL\)\s+return;/],
  },
  "a result that is a truth": {
    source:
      'static _Bool is(int a) { if (a > 3) return 1; puts("no"); return 0; } void f(int a) { if (!is(a)) puts("x"); if (is(a + 1)) puts("y"); }',
    levels: ["-O0"],
    has: ["if (!is(param_1))"],
  },
});

check(I686, {
  "a long long": {
    source: "long long f(long long a, long long b) { return a < b ? a + b : a * b; }",
    has: [/int64_t f\(int64_t param_1, int64_t param_2\)/, /param_\d \+ param_\d/, /param_\d \* param_\d/],
    lacks: ["<< 32"],
  },
});

/** The example of Basque et al., "Ahoy SAILR!" (2024), which GCC threads and cross-jumps. */
const SCHEDULER = `#define JOB(name) __attribute__((noipa)) void name(void) { puts(#name); }
  JOB(complete_job) JOB(next_job) JOB(refresh_jobs) JOB(fast_unlock) JOB(log_workers)
  long job_status(int); extern int early_exit;
  long f(int needs_next, int fast_job, int mode) {
    if (needs_next && fast_job) {
      complete_job();
      if (mode == early_exit) goto cleanup;
      next_job();
    }
    refresh_jobs();
    if (fast_job) fast_unlock();
  cleanup:
    complete_job();
    log_workers();
    return job_status(fast_job);
  }`;

describeWith(X86_64.tools, "a source with a goto of its own", () => {
  const count = (text: string, part: string) => text.split(part).length - 1;

  it("keeps that goto and repeats no call", async (test) => {
    const text = await decompiled(new Workshop(X86_64, test), SCHEDULER, "-O2");
    const parts = ["goto ", "refresh_jobs(", "fast_unlock(", "complete_job(", "log_workers("];
    test.expect(parts.map((part) => count(text, part))).toEqual([1, 1, 1, 2, 1]);
  });

  it("has none under dream", async (test) => {
    const text = await decompiled(new Workshop(X86_64, test), SCHEDULER, "-O2", { structuring: "dream" });
    test.expect(text).not.toContain("goto");
  });
});

/** How constants, characters, strings and tests are spelt. The sources are model-written. */
import { it, type TestContext } from "vitest";
import { command, describeWith } from "../support/toolchain.js";
import { AARCH64, I686, PLATFORMS, type Platform, X86_64 } from "./platforms.js";
import { roundTrip, sharedLibrary } from "./round-trip.js";
import { check, decompiled } from "./shapes.js";
import { Workshop } from "./workshop.js";

const BOTH = ["-O0", "-O2"];

function including(...headers: string[]): string {
  return headers.map((name) => `#include <${name}.h>\n`).join("");
}

for (const platform of PLATFORMS) {
  describeWith(platform.tools, `named constants on ${platform.name}`, () => {
    it.concurrent("are those of the source", async (test) => {
      const text = await roundTrip(test, platform, "constants", sharedLibrary([platform.gcc, "-O2"]));
      for (const part of [
        'setlocale(LC_ALL, "C")',
        "signal(SIGCHLD, SIG_DFL)",
        "signal(SIGUSR1, SIG_IGN)",
        "= SIG_ERR",
        /[!=]= ELOOP|case ELOOP/,
        /S_ISDIR\(v|S_ISDIR\(local/,
        /O_WRONLY \| O_CREAT.*\s+0644\)/,
        /F_SETFL, \S+ & ~O_APPEND\)/,
        "F_SETFD, FD_CLOEXEC)",
        "0, SEEK_END)",
        ", TIOCGWINSZ, ",
        "PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS",
        "= MAP_FAILED",
        "(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0,",
        "SOL_SOCKET, SO_KEEPALIVE,",
        "syscall(SYS_exit_group,",
        /WIFEXITED\((v|local)/,
        /WEXITSTATUS\((v|local)/,
      ])
        test.expect(text).toMatch(part);
    });
  });
}

check(X86_64, {
  "a family reaches a variable and a switch": {
    source: `void g(int); void f(char *s) { remove(s); int code = errno; g(0);
      switch (code) { case ENOENT: g(1); break; case EIO: g(5); g(1); break; case EPERM: g(7); g(7); break;
      case EINTR: g(3); g(2); break; case ENXIO: puts(s); break; case ESRCH: perror(s); } }`,
    levels: BOTH,
    has: ["case ENOENT:", "case ENXIO:"],
  },
  "a family stops at arithmetic, and at a plain 1": {
    source: `${including("signal")}int status; int f(int sig, int n) { if (n > 5) { errno = EPERM; return 1; }
      raise(sig); raise(SIGHUP); status = n ? 128 + sig : 2; return errno; }`,
    levels: BOTH,
    has: ["errno = EPERM", "raise(SIGHUP)"],
    lacks: [/return EPERM|result = EPERM/, "SIGINT"],
  },
  "flags in a field": {
    source: `${including("termios")}void f(int fd) { struct termios t; tcgetattr(fd, &t);
      t.c_lflag &= ~(ICANON | ECHO); if (t.c_iflag & IXON) t.c_oflag |= OPOST; tcsetattr(fd, TCSAFLUSH, &t); }`,
    levels: BOTH,
    has: ["~(ICANON | ECHO)", "c_iflag & IXON", "|= OPOST", "TCSAFLUSH"],
  },
  "two kinds of file in one test": {
    source: `${including("sys/stat")}int f(char *s) { struct stat st; stat(s, &st); return S_ISCHR(st.st_mode) || S_ISBLK(st.st_mode); }`,
    has: [/S_ISCHR\(.*\) \|\| S_ISBLK\(/],
  },
  "a system call by its instruction": {
    source: `long f(char *s) { long r; __asm__ volatile("syscall" : "=a"(r) : "a"(257), "D"(-100L), "S"(s), "d"(0x80000L) : "rcx", "r11"); return r; }`,
    has: [/SYS_openat, AT_FDCWD, param_1, O_RDONLY \| O_CLOEXEC/],
  },
  "the enums of debug information": {
    source: `enum style { BOLD = 1, DIM = 2, BLINK = 16 }; enum kind { WORD, GAP, END };
      int last; __attribute__((noipa)) void set(enum style s) { last = s; }
      void f(enum style s, enum kind k) { if (s & BLINK) set(BOLD | DIM); if (k == END) set(s & ~DIM); }`,
    levels: ["-O0 -g", "-O2 -g"],
    has: ["s & BLINK", "set(BOLD | DIM)", /k [!=]= END/, "s & ~DIM"],
  },
  "the end of a stream": {
    source: `int f(FILE *in) { int c, n = 0; while ((c = fgetc(in)) != EOF) n += c == '"'; return n; }`,
    levels: BOTH,
    has: ["= EOF", `== '"'`],
  },
  "zero in a flag and at the end of a string": {
    source: "char flag; void f(char *s, long n) { flag = 0; s[n] = 0; }",
    has: ["flag = 0;", "] = '\\0';"],
  },
  "characters in an int": {
    source: `int next(void); void g(int); void f(void) { int c = next(); if (c == '"') g(1); else if (c == '\\\\') g(c); }`,
    has: [`'"'`, "'\\\\'"],
  },
  "tags that are no characters": {
    source: `struct v { long n; char tag; }; void g(int); void f(struct v *p) { g(p->n);
      if (p->tag == 3) g(1); else if (p->tag == 68) g(p->n); else if (p->tag == 19) puts(""); }`,
    has: ["= 68"],
  },
  "a bit of the second byte": {
    source: "void g(void); void f(int flags) { if (flags & 0x100) g(); }",
    has: ["param_1 & 0x100"],
    lacks: [">>"],
  },
  "fortified calls": {
    source: `void f(char *s, int n) { char b[16]; sprintf(b, "%d", n); memcpy(b, s, n); fprintf(stderr, "%s %d", b, n); }`,
    levels: ["-O2 -D_FORTIFY_SOURCE=2 -finline"],
    has: [/sprintf\(\w+, "%d", /, /memcpy\(\w+, \w+, \w+\)/, 'fprintf(stderr, "%s %d"'],
    lacks: ["_chk"],
  },
  "a fortified call whose arguments are guessed": {
    source: "void f(char *format, long double *x) { printf(format, *x); puts(format); }",
    levels: ["-O2 -D_FORTIFY_SOURCE=2"],
    has: ["__printf_chk(1, "],
  },
  "macros of the headers": {
    source: `${including("libintl")}void f(char *s, int *n) { sscanf(s, "%d", n); fputs("a note", stderr); puts(gettext("done")); *n = MB_CUR_MAX; }`,
    has: [" sscanf(", 'fputs("a note", stderr)', 'puts(gettext("done"))', "= MB_CUR_MAX;"],
  },
  assert: {
    source: `${including("assert")}int f(int *p, int n) { assert(p != NULL && n > 0); return p[n]; }`,
    levels: BOTH,
    has: ['assert(param_1 != NULL && param_2 > 0, "p != NULL && n > 0"'],
  },
  "the smaller and the larger": {
    source: "void g(long, long); void f(long a, long b, unsigned n) { g(a < b ? a : b, n > 9 ? n : 9); }",
    has: [/MIN\(param_[12], param_[12]\)/, "MAX(param_3, 9)"],
  },
  "the mask of a shift, which only a test makes needless": {
    source: "void g(long); void f(unsigned n, unsigned m) { if (n < 20) g(5 << n); g(7 << (m & 31)); }",
    has: [/5U? << param_1\)/, "<< (param_2 & 0x1f)"],
  },
  "truths that are joined without a branch": {
    source: "_Bool a, b, c; int f(int n) { c = !a & (n == 0) & b; return 0; }",
    levels: ["-O2", "-O2 -g"],
    has: [/&&.*&&/],
    lacks: ["^"],
  },
  "products that overflow": {
    source: `void f(unsigned long a, unsigned long b, long c, long d) { unsigned long u; long s;
      if (__builtin_mul_overflow(a, b, &u)) abort(); srand(u); if (__builtin_mul_overflow(c, d, &s)) abort(); srand(s); }`,
    has: ["umul_overflows64(param_1, param_2)", /[^u]mul_overflows64\(param_3, param_4\)/],
    lacks: ["__int128"],
  },
  "the count of a loop, a longer step and a hexadecimal digit": {
    source: `void g(long); void f(char *s) { for (int i = 0; i < 9; i++) { g(*s - 'a' + 10); s += strlen(s) + 1; } }`,
    levels: ["-O0"],
    has: ["i < 9", "- 'a' + 10", /\+= strlen\(\w+\) \+ 1/],
  },
  "an if with nothing in it": {
    source: 'int g(int); int f(int a) { if (g(7) > 2) __asm__ volatile("nop"); return a; }',
    levels: BOTH,
    has: [/^ +g\(7\);/m],
    lacks: ["if"],
  },
  "a case before the rest": {
    source: `void g(int); void f(int n) { if (__builtin_expect(n == 3, 0)) { g(1); puts("three"); } else { g(n); putchar(n); } g(0); g(4); g(5); }`,
    has: [/ == 3\) \{\s+g\(1\)/],
  },
  "magic numbers": {
    source: "void g(long); void f(int c) { g(c - 0xd800); g(0x3f3f3f3f3f3f3f3f); g(86400); g(1000000007); }",
    has: ["0xd800", "0x3f3f3f3f3f3f3f3f", "86400", "1000000007"],
  },
  "strlen as one instruction": {
    source: `long f(char *s) { long n = -1; __asm__("repne scasb" : "+c"(n), "+D"(s) : "a"(0) : "memory"); return ~n - 1; }`,
    has: ["return strlen(param_1);"],
  },
  "an assignment in a condition": {
    source: `void g(char *); void f(char *s) { if (s != NULL || (s = getenv("A")) != NULL || (s = getenv("B")) != NULL) { g(s); g(s); g(s); } g(0); }`,
    has: [/\(\w+ = getenv\("A"\)\) [!=]= NULL/],
  },
});

const SHARED = ["-O0 -fPIC", "-O2 -fPIC"];

/** In a linked file, nothing says which part of `.rodata` holds the strings. */
async function linked(test: TestContext, platform: Platform, source: string, flags: string): Promise<string> {
  const shop = new Workshop(platform, test);
  shop.write("source.c", `#include <stddef.h>\nvoid g(const void *);\n${source}`);
  await shop.run([platform.gcc, ...flags.split(" "), "-w", "-shared", "-s", "source.c", "-o", "library"]);
  const engine = await shop.open("library");
  return engine.decompile(engine.findFunction("f") ?? 0n).text;
}

for (const platform of [X86_64, I686, AARCH64]) {
  describeWith(platform.tools, `strings on ${platform.name}`, () => {
    for (const flags of SHARED) {
      it.concurrent(`are found where an unknown function takes them, ${flags}`, async (test) => {
        const literals = [
          '"pattern .*~"',
          '"*~"',
          '"ok"',
          '"-"',
          '"another one"',
          'L"wide text"',
          'u"Sixteen bits"',
        ];
        const calls = literals.map((literal) => `g(${literal});`).join(" ");
        const text = await linked(test, platform, `void f(void) { ${calls} g(0); }`, flags);
        for (const literal of literals) test.expect(text).toContain(literal);
      });

      it.concurrent(`are not made of tables, ${flags}`, async (test) => {
        const tables = [
          "int a[] = {0, 1, 2, 3}",
          "int b[] = {65, 0, 0, 7}",
          "char c[] = {72, 105, 33, 0, 5, 200}",
          "int d[] = {72, 101, 108, 108, 111, 0, 5, 9}",
          "short e[] = {48, 0, 0, 0, 0, 0, 0, 0}",
          'char h[3][6] = {"one", "two", "three"}',
          'struct { char name[12]; int n; } i = {"long enough", 300}',
          "int j[4] = {0}",
        ];
        const declarations = tables.map((table) => `static const ${table};`).join("\n");
        const source = `${declarations} void f(void) { g(a); g(b); g(c); g(d); g(e); g(h); g(&i); g(j); g("some text"); g(0); }`;
        const text = await linked(test, platform, source, flags);
        test.expect(text.match(/".*"/g)).toEqual(['"some text"']);
      });
    }
  });
}

describeWith(X86_64.tools, "strings", () => {
  it("are indexed, and read up to a limit", async (test) => {
    const source = `char *strncpy(); static __attribute__((noipa)) void copy(char *to, const char *from) { strncpy(to, from, 900); }
      int f(char *s, unsigned n) { copy(s, "(none)"); return "0123456789abcdef"[n & 15]; }`;
    const text = await linked(test, X86_64, source, "-O2 -fPIC");
    test.expect(text).toContain('"(none)"');
    test.expect(text).toContain('"0123456789abcdef"[');
  });

  it("are found among the code", async (test) => {
    const source = `int puts(const char *); __asm__(".text; .byte 0xc3; .Lnote: .asciz \\"between functions\\"; .Lshort: .asciz \\"hi\\"");
      void f(void) { char *a, *b; __asm__("lea .Lnote(%%rip), %0; lea .Lshort(%%rip), %1" : "=r"(a), "=r"(b)); g(a); puts(b); g(0); }`;
    const text = await linked(test, X86_64, source, "-O2 -fPIC");
    test.expect(text).toMatch(/"between functions".*puts\("hi"\)/s);
  });
});

describeWith([command("x86_64-w64-mingw32-gcc", "gcc-mingw-w64-x86-64-win32")], "the Windows API", () => {
  it("has its own constants and wide strings, and they build", async (test) => {
    const shop = new Workshop(X86_64, test);
    shop.write(
      "source.c",
      `${including("windows", "errno", "stdio")}__declspec(dllexport) int f(const char *path, FILE *log) { HKEY key;
        if (CreateFileA(path, GENERIC_READ | GENERIC_WRITE, 0, 0, OPEN_EXISTING, 0, 0) == INVALID_HANDLE_VALUE) {
          if (GetLastError() == ERROR_FILE_NOT_FOUND) errno = ENOENT;
          fwrite("no\\n", 1, 3, log);
        }
        return RegOpenKeyExW(HKEY_CURRENT_USER, L"Software \\U0001f600", 0, KEY_READ, &key); }`,
    );
    await shop.run(["x86_64-w64-mingw32-gcc", "-O2", "-shared", "-s", "source.c", "-o", "library.dll"]);
    const engine = await shop.open("library.dll");
    const { text } = engine.standalone([engine.findFunction("f") ?? 0n]);
    for (const part of [
      "GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING",
      " INVALID_HANDLE_VALUE)",
      "= ERROR_FILE_NOT_FOUND",
      "errno = ENOENT",
      'fputs("no\\n"',
      '(HKEY_CURRENT_USER, L"Software \\U0001f600", 0, KEY_READ',
    ])
      test.expect(text).toContain(part);
    shop.write("output.c", text);
    await shop.run(["x86_64-w64-mingw32-gcc", "-Werror=incompatible-pointer-types", "-c", "output.c"]);
  });

  it("has strlen as a loop", async (test) => {
    const shop = new Workshop(X86_64, test);
    const code = "or $-1, %rax; 1: inc %rax; cmpb $0, (%rcx,%rax); jne 1b; add %rdx, %rax; ret";
    shop.write("source.s", `.globl f; f: ${code}\n`);
    await shop.run(["x86_64-w64-mingw32-gcc", "-c", "source.s", "-o", "source.obj"]);
    const engine = await shop.open("source.obj");
    test
      .expect(engine.decompile(engine.findFunction("f") ?? 0n).text)
      .toMatch(/return strlen\(param_1\) \+ param_2;/);
  });
});

for (const platform of PLATFORMS) {
  describeWith(platform.tools, `va_arg on ${platform.name}`, () => {
    for (const level of BOTH) {
      it.concurrent(level, async (test) => {
        const text = await roundTrip(test, platform, "va-loops", sharedLibrary([platform.gcc, level]));
        const mixed = / mixed\([^;]*\{$.*?^\}/ms.exec(text)?.[0];
        test.expect(mixed).toContain("va_arg(args, int)");
        test.expect(mixed).not.toContain("&args");
      });
    }
  });
}

describeWith(X86_64.tools, "standalone C", () => {
  it("builds where the program has the names of constants for other things", async (test) => {
    const shop = new Workshop(X86_64, test);
    shop.write(
      "source.c",
      `int lseek(); int *__errno_location(void); int printf(); int SEEK_END = 5;
      enum own { EBADF = 3, OTHER }; struct pair { int SEEK_CUR, b; };
      int f(enum own kind, struct pair *p) {
        int SEEK_SET = p->SEEK_CUR;
        lseek(-1, 0L, 0); lseek(-1, 0L, 1); lseek(-1, 0L, 2);
        return (*__errno_location() == 9) + 2 * (kind == EBADF) + SEEK_END + SEEK_SET;
      }
      int main(void) { struct pair p = {40, 0}; printf("%d", f(EBADF, &p)); return 0; }`,
    );
    await shop.run(["gcc", "-g", "-w", "source.c", "-o", "original"]);
    test.expect(await shop.rebuild("original", null, [])).toContain("0, SEEK_SET)");
    test.expect(await shop.execute("rebuilt")).toBe("48");
  });
});

describeWith(X86_64.tools, "long lines", () => {
  it("are broken neither in a cast nor before punctuation", async (test) => {
    const source = `struct a { long x; char y; }; void g(struct a *, unsigned char); void f(long p, struct a *q) {
      printf("the first line of a long text\\nthe second line of it\\n%d", *(unsigned short *)(p + q->x * 3) + q->y); }`;
    for (const maxLineWidth of [24, 31, 38, 45]) {
      const text = await decompiled(new Workshop(X86_64, test), source, "-O2", { maxLineWidth });
      test.expect(text).not.toMatch(/^\s*[,);\]]|\((struct|unsigned|\w+_t|char)$|^\s*\*+\)/m);
      test.expect(text).toMatch(/^ +"the second line of it\\n"$/m);
    }
  });
});

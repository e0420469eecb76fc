import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InvalidArgumentError } from "../../src/support/errors.js";
import type { CType, EnumType } from "../../src/types/model.js";
import { Declarations } from "../../src/types/parse.js";
import { declare } from "../../src/types/print.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { errorsIn, type Platform, WIN32, WIN64, X86_64 } from "./platforms.js";

function parsed(text: string, { types }: Platform = X86_64): Declarations {
  const declarations = new Declarations(types);
  declarations.parse(text);
  return declarations;
}

const HEADER = `#ifndef JOB_H
#define JOB_H
#include <stdio.h>
#ifdef __cplusplus
extern "C" {
#endif
#define API __attribute__((visibility("default"))) /* over
  two lines */
#define SLOTS (BASE + \\
  2)
#define BASE 0x4u // A later definition counts too.
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#if 0
  it's not C
#if 1
#endif
#else
typedef struct { long unsigned int id; char name[SLOTS * 2]; } job_t, *job_ref;
#endif
typedef int handler_t(job_ref, int values[static BASE], void done(void));
API handler_t on_job;
extern const job_t *queue[SLOTS], *current;
static const int limits[2] = { 1, (2) }, other = 3;
static inline int twice(int x) { if (x) { return x * 2; } return '}'; }
_Noreturn void die(const char *why);
void quit(void) __attribute__((cold, __noreturn__));
[[noreturn]] void stop(int) __asm__("real_" "stop");
_Static_assert(SLOTS == 6, "six");
#ifdef __cplusplus
}
#endif
#endif
`;

describe("the parser of declarations", () => {
  it.each([
    ["with Unix line ends", HEADER],
    ["with Windows line ends and a byte order mark", `\uFEFF${HEADER.replaceAll("\n", "\r\n")}`],
    ["with old Mac line ends", HEADER.replaceAll("\n", "\r")],
    ["with tabs and no last line end", HEADER.replaceAll("  ", "\t").trimEnd()],
  ])("reads a header %s", (_, text) => {
    const header = parsed(text);
    const spelt = (name: string) =>
      declare((header.functionNamed(name) ?? header.variableNamed(name)) as CType, name);
    expect(header.typeNamed("job_t")?.size).toBe(24);
    expect(["on_job", "queue", "current", "other", "twice", "real_stop"].map(spelt)).toEqual([
      "int on_job(job_ref, int *values, void (*done)(void))",
      "const job_t *queue[6]",
      "const job_t *current",
      "int other",
      "int twice(int x)",
      "void real_stop(int)",
    ]);
    expect(["die", "quit", "stop", "twice"].filter((name) => header.functionNamed(name)?.isNoReturn)).toEqual(
      ["die", "quit", "stop"],
    );
    expect([
      header.functionNamed("queue"),
      header.variableNamed("die"),
      header.typeNamed("union job_t"),
    ]).toEqual([null, null, null]);
  });

  it("gives a calling convention to the function that it stands by, where the processor has it", () => {
    const text = "char *__fastcall f(int (__stdcall *callback)(int)); void (__stdcall *g(void))(int);";
    const spelt = (platform: Platform) =>
      ["f", "g"].map((name) => declare(parsed(text, platform).functionNamed(name) as CType, name));
    expect(spelt(WIN32)).toEqual([
      "__attribute__((fastcall)) char *f(int (__attribute__((stdcall)) *callback)(int))",
      "void (__attribute__((stdcall)) *g(void))(int)",
    ]);
    expect(spelt(WIN64)).toEqual(["char *f(int (*callback)(int))", "void (*g(void))(int)"]);
  });

  it("completes a struct that was pointed to earlier", () => {
    const header = parsed("struct s *p; struct s { int a, b; };");
    expect(header.variableNamed("p")).toMatchObject({ target: { size: 8 } });
  });

  it.each([
    ["int a;\n  foo b;", 'line 2, column 3: unknown type "foo"'],
    ["void f(foo *b);", 'line 1, column 8: unknown type "foo"'],
    ["int a", 'line 1, column 6: expected ";", found the end'],
    ["int a[N];", 'line 1, column 7: unknown constant "N"'],
    ["int a[1 / 0];", "division by zero"],
    ["int a[-1];", "negative"],
    ["int a[1 << 30][1 << 30];", "too large"],
    ["int a[1.5];", '"1.5" is not an integer'],
    ["short long a;", "do not go together"],
    ["struct s { struct s inner; };", "struct s is incomplete here"],
    ["struct s { int a; char a; };", '"a" is a member already'],
    ["struct s { char a : 9; };", "cannot be 9 bits wide"],
    ["struct s; union s *u;", '"s" is declared as struct, not as union'],
    ["struct s { int a __attribute__((aligned(3))); };", "not a power of two"],
    ["int f(void)[2];", "cannot return an array"],
    ["int f(int, void);", "cannot be void"],
    ["int a; /* open", "line 1, column 8: this comment is never closed"],
    ["int f() { {", "is never closed"],
    [`int ${"(".repeat(50_000)}`, "nested too deeply"],
    [`int a[${"-".repeat(50_000)}`, "nested too deeply"],
    ["struct s {".repeat(50_000), "nested too deeply"],
    [
      `${Array.from({ length: 40 }, (_, n) => `#define M${n} M${n + 1} M${n + 1}\n`).join("")}M0`,
      "too much text",
    ],
  ])("refuses mistake %#", (text, message) => {
    expect(() => parsed(text)).toThrow(message);
  });

  it("answers damaged text with declarations or a located error", () => {
    const damage = fc.tuple(fc.nat(HEADER.length), fc.nat(30), fc.string({ maxLength: 2 }));
    const property = fc.property(damage, ([at, length, insertion]) => {
      try {
        parsed(HEADER.slice(0, at) + insertion + HEADER.slice(at + length));
      } catch (error) {
        expect(error).toBeInstanceOf(InvalidArgumentError);
        expect(String(error)).toMatch(/line \d+, column \d+: /);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1500 });
  });
});

describeWith([GCC], "constant expressions", () => {
  it("have GCC's values", () => {
    const expressions =
      String.raw`1 + 2 * 3 - 4; -7 / 2; -7 % 3; 1 << 31; 1u << 31; ~0u; ~0ul >> 60; -1 < 0u; -1L < 0u
      0xffffffff + 1; 4294967295 + 1; 010 | 0b11 ^ 6 & 5; 1 ? 2 : 3; 0 ? 1 : 0 ? 2 : 3; !5 || 2 && 3 == 3; (char)200
      (unsigned short)-1; (_Bool)4; 'a'; '\n'; '\377'; '\x41'; '\''; 'ab'; sizeof(long[3]); _Alignof(double); E0 * 2`.split(
        /\s*[;\n]\s*/,
      );
    const source = expressions.map((text, index) => `enum e${index} { E${index} = ${text}, };`).join("\n");
    const header = parsed(source);
    const assertions = expressions.map((_, index) => {
      const { size, members } = header.typeNamed(`enum e${index}`) as EnumType;
      return `_Static_assert((__int128)E${index} == ${members[0].value} && sizeof(enum e${index}) == ${size}, "${index}");`;
    });
    expect(errorsIn(X86_64, [source, ...assertions].join("\n"))).toEqual([]);
  });
});

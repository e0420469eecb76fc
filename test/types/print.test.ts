import { describe, expect, it } from "vitest";
import { sameType } from "../../src/types/compatible.js";
import { arrayOf, type CType, type RecordBody, recordType } from "../../src/types/model.js";
import { Declarations } from "../../src/types/parse.js";
import { declare, typeDefinitions } from "../../src/types/print.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { DARWIN, errorsIn, I386, LINUX_PLATFORMS, PRELUDE, WIN32, WIN64, X86_64 } from "./platforms.js";

const { types } = X86_64;

describe("declare", () => {
  it.each([
    "const char *const *x",
    "int (*x)[3][4]",
    "int *x[3]",
    "char *const (*x)[2]",
    "void (*x(int sig, void (*handler)(int)))(int)",
    "int (*(*x[2])(void))[5]",
    "int x(const char *format, ...)",
    "int (*x)()",
    "bool x(va_list args, size_t n)",
    "__attribute__((stdcall)) char *x(int a)",
    "int (__attribute__((regparm(3))) *x)(int)",
  ])("spells %s", (text) => {
    expect(declare(new Declarations(I386.types).parseType(text), "x")).toBe(text);
  });

  it.each(["char *", "int (*)(void)", "int[3]", "struct s **", "void (*[2])(int *)"])("names %s", (text) => {
    expect(declare(new Declarations(types).parseType(text), "")).toBe(text);
  });
});

describeWith([GCC], "type definitions", () => {
  const definitionsOf = (text: string, root: string) => {
    const declarations = new Declarations(types);
    declarations.parse(text);
    return typeDefinitions([declarations.parseType(root)], types);
  };

  it("hold only what is needed, and padding only where it is not implied", () => {
    const text =
      "typedef struct node node_t; struct node { char c; size_t n; node_t *next; }; struct unused { int a; };";
    expect(definitionsOf(text, "node_t *")).toEqual([
      "typedef struct node node_t;",
      "struct node {\n  char c;\n  size_t n;\n  node_t *next;\n};",
    ]);
  });

  it("come in an order that compiles", () => {
    const text = `
      typedef struct a a_t; typedef void (*visit_t)(struct b *, a_t);
      typedef enum { LOW = -1, HIGH = 1 << 20 } level_t;
      enum __attribute__((packed)) small { ONE = 1 };
      struct c { struct b *owner; level_t level; enum small small; union { int i; float f; }; };
      typedef struct c pair_t[2];
      struct a { visit_t visit; pair_t *pairs; struct opaque *rest; };
      struct b { a_t inner[2]; struct { long x; } *point; };`;
    const checks =
      '_Static_assert(sizeof(struct b) == 56 && sizeof(enum small) == 1 && sizeof(pair_t) == 48, "");';
    for (const root of ["struct a", "struct b *", "visit_t", "pair_t"]) {
      expect(errorsIn(X86_64, PRELUDE + definitionsOf(text, root).join("\n") + checks, "-Werror")).toEqual(
        [],
      );
    }
  });

  it("keep the sign of an enum that has no negative member", () => {
    const type: CType = {
      kind: "enum",
      size: 2,
      isSigned: true,
      tag: "e",
      members: [{ name: "A", value: 1n }],
    };
    const checks = '_Static_assert(sizeof(enum e) == 2 && (enum e)-1 < 0 && A == 1, "");';
    expect(errorsIn(X86_64, typeDefinitions([type], types).join("\n") + checks)).toEqual([]);
  });
});

describe("very deep types", () => {
  const depth = 20_000;
  const nest = (wrap: (inner: CType, level: number) => CType) =>
    Array.from({ length: depth }).reduce<CType>((inner, _, level) => wrap(inner, level), types.int);
  const holding = (type: CType, level: number): CType => {
    const body: RecordBody = {
      tag: `s${level}`,
      fields: [{ name: "inner", offset: 0, type }],
      size: type.size,
    };
    return recordType("struct", body);
  };

  it("need no deep stack", () => {
    const taking = (type: CType) =>
      types.pointerTo({
        kind: "function",
        size: 0,
        result: types.int,
        parameters: [{ type }],
        isVariadic: false,
      });
    expect(declare(nest(taking), "")).toBe(`${"int (*)(".repeat(depth)}int${")".repeat(depth)}`);
    expect(sameType(nest(taking), nest(taking))).toBe(true);
    expect(types.alignmentOf(nest((inner) => arrayOf(inner, 1)))).toBe(4);
    expect(types.alignmentOf(nest(holding))).toBe(4);
    expect(typeDefinitions([nest(holding)], types)).toHaveLength(depth);
    expect(
      typeDefinitions([nest((inner, level) => holding(types.pointerTo(inner), level))], types),
    ).toHaveLength(2 * depth - 1);
  });
});

describeWith([GCC], "sameType", () => {
  it("judges as GCC does", () => {
    const prelude =
      "typedef long word; struct a; struct b; enum up { U }; enum down { D = -1 }; enum other { O };";
    const spellings =
      `void; char; signed char; uint8_t; bool; int; unsigned; long; word; long long; int64_t; size_t
      float; double; long double; _Float128; enum up; enum down; enum other; struct a; struct b; char *; const char *
      char **; char *const *; void *; int[2]; int[3]; int (void); int (); int (int); int (char); int (int, ...)
      long (int); int (const int); int (char *); int (const char *); int (char[]); int (float); int (double)`.split(
        /\s*[;\n]\s*/,
      );
    const declarations = new Declarations(types);
    declarations.parse(prelude);
    const assertions = spellings.flatMap((a) =>
      spellings.map((b) => {
        const [first, second] = [a, b].map((text) => types.pointerTo(declarations.parseType(text)));
        const verdict = Number(sameType(first, second));
        return `_Static_assert(__builtin_types_compatible_p(${a}, ${b}) == ${verdict}, "${a} and ${b}");`;
      }),
    );
    expect(errorsIn(X86_64, [PRELUDE, prelude, ...assertions].join("\n"))).toEqual([]);
    expect(sameType(declarations.parseType("const char *"), types.charPointer)).toBe(true);
  });
});

for (const platform of [...LINUX_PLATFORMS, WIN32, WIN64, DARWIN]) {
  describeWith([platform.tool], `the basic types of ${platform.name}`, () => {
    it("have the compiler's names, sizes and alignments", () => {
      const { types } = platform;
      const declarations = new Declarations(types);
      const all = [
        ...[1, 2, 4, 8].flatMap((size) => [types.integer(size, true), types.integer(size, false)]),
        ...[4, 8, types.model.longDoubleValueSize].map((size) => types.float(size)),
        ...[types.char, types.long, types.size, types.word, types.vaList],
        ...["wchar_t", "intmax_t", "uintptr_t", "int_fast32_t"].map((name) => declarations.parseType(name)),
      ];
      const assertions = all.map((type) => {
        const name = declare(type, "");
        const facts = [
          `__builtin_types_compatible_p(${name}, ${declare({ ...type, alias: undefined }, "")})`,
          `sizeof(${name}) == ${type.size}`,
          `__builtin_offsetof(struct { char c; ${name} x; }, x) == ${types.alignmentOf(type)}`,
          type.kind === "integer" ? `((${name})-1 < 0) == ${Number(type.isSigned)}` : "1",
        ];
        return `_Static_assert(${facts.join(" && ")}, "${name}");`;
      });
      expect(errorsIn(platform, PRELUDE + assertions.join("\n"))).toEqual([]);
    });
  });
}

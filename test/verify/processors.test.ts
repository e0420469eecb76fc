/** Every processor and format: defib's C and the source agree with the machine code, and changed C does not. */
import { beforeAll, expect, it } from "vitest";
import { type Verdict, type VerifyOptions, verify } from "../../src/verify/index.js";
import { PLATFORMS } from "../roundtrip/platforms.js";
import { CLANG, command, describeWith, type Tool } from "../support/toolchain.js";
import { PYPCODE, pypcodeLocation } from "../targets/sleigh/pypcode.js";
import { ARM_GCC, POWERPC_GCC } from "../targets/sleigh/samples.js";
import { build } from "./build.js";

const DECLARATIONS = `
typedef __SIZE_TYPE__ size_t;
size_t strlen(const char *); void *malloc(size_t); int printf(const char *, ...); int abs(int);
struct node { struct node *next; short value; };
extern int counter;
`;

/** Each function, and a piece of it with a wrong one to put in its place. */
const FUNCTIONS: Record<string, [source: string, right: string, wrong: string]> = {
  sum: [
    "int sum(struct node *n) { int s = 0; for (; n; n = n->next) s += n->value; return s; }",
    "s += n",
    "s += (unsigned short)n",
  ],
  wide: ["long long wide(int a, long long b) { return a > 0 ? b / a : b >> 33; }", "33", "34"],
  mean: ["double mean(float a, int n, double b) { return n > 2 ? (a + b) / n : a; }", "n > 2", "n > 3"],
  ninth: [
    "int ninth(int a, int b, int c, int d, int e, int f, int g, int h, signed char i) { return a + b - c + d - e + f - g + h * i; }",
    "h * i",
    "h * (i & 255)",
  ],
  pick: [
    `int pick(int k, int a) { switch (k) { case 0: return a + 1; case 1: return a * 3; case 2: return a ^ 9;
      case 3: return -a; case 4: return a << 2; case 5: return a / 7; default: return 0; } }`,
    "a ^ 9",
    "a | 9",
  ],
  copy: [
    "char *copy(const char *s) { size_t n = strlen(s); char *t = malloc(n + 1); if (t) { t[n] = 0; while (n--) t[n] = s[n] + 1; } return t; }",
    "s[n] + 1",
    "s[0] + 1",
  ],
  report: [
    'void report(int n, double x) { printf("%d %.2f %s", n, x, n ? "some" : "none"); }',
    "none",
    "nil",
  ],
  spell: [
    `const char *spell(int n) { const char *names[] = {"a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"};
      return n >= 0 && n < 12 ? names[n] : 0; }`,
    '"k"',
    '"x"',
  ],
  count: ["void count(int n) { counter += abs(n); }", "abs(n)", "n"],
};
const NAMES = Object.keys(FUNCTIONS);
const RIGHT = DECLARATIONS + NAMES.map((name) => FUNCTIONS[name][0]).join("\n");
const WRONG =
  DECLARATIONS +
  Object.values(FUNCTIONS)
    .map(([text, right, wrong]) => text.replace(right, wrong))
    .join("\n");

const mingw = (processor: string): [string, Tool[], string[]] => [
  `Windows on ${processor}`,
  [command(`${processor}-w64-mingw32-gcc`, `gcc-mingw-w64-${processor.replace("_", "-")}-win32`)],
  [`${processor}-w64-mingw32-gcc`, "-shared"],
];
const darwin = (processor: string): [string, Tool[], string[]] => [
  `macOS on ${processor}`,
  [CLANG],
  ["clang", `--target=${processor}-apple-macos11`, "-c"],
];
const SYSTEMS: [name: string, tools: readonly Tool[], compiler: string[]][] = [
  ...PLATFORMS.map(({ name, tools, gcc }): [string, Tool[], string[]] => [
    `Linux on ${name}`,
    [tools[0]],
    [gcc, "-fPIC", "-shared"],
  ]),
  ["Linux on ARM", [PYPCODE, ARM_GCC], ["arm-linux-gnueabihf-gcc", "-fPIC", "-shared"]],
  ["Linux on PowerPC", [PYPCODE, POWERPC_GCC], ["powerpc-linux-gnu-gcc", "-fPIC", "-shared"]],
  mingw("x86_64"),
  mingw("i686"),
  darwin("x86_64"),
  darwin("arm64"),
];

for (const [name, tools, compiler] of SYSTEMS) {
  describeWith(tools, name, () => {
    let binary: Uint8Array;
    beforeAll(() => {
      binary = build(`${RIGHT}\nint counter;`, [...compiler, "-O2"]);
    });
    const expectAll = async (wanted: Verdict, options: VerifyOptions) => {
      const runtimeDataDir = tools.includes(PYPCODE) ? pypcodeLocation() : undefined;
      const results = await verify(binary, { functions: NAMES, runtimeDataDir, ...options });
      expect(results.map(({ name }) => name)).toEqual(NAMES);
      expect(results.filter(({ verdict }) => verdict !== wanted)).toEqual([]);
    };

    it("agrees with defib's C", () => expectAll("agrees", { runs: 150 }));
    it("agrees with the source", () => expectAll("agrees", { runs: 150, candidate: RIGHT }));
    it("finds each change", () => expectAll("differs", { candidate: WRONG }));
  });
}

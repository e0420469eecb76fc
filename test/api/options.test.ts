/** Each option changes the output as its row says. */
import { readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { optionsPage } from "../../scripts/write-options-page.js";
import {
  DEFAULT_OPTIONS,
  type DecompilerOptions,
  DecompilerSession,
  decompileFunction,
} from "../../src/index.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { decompiled, request, SUM, succeeded } from "./requests.js";
import { sampleFolder } from "./sample.js";

const { build, read } = sampleFolder();

type Source = (options: DecompilerOptions) => string;

function open(file: string, options: DecompilerOptions) {
  return new DecompilerSession({ options }).openBinary(read(file));
}

function sample(name: string, file = "sample"): Source {
  return (options) => succeeded(open(file, options).decompile(name)).cCode;
}

function raw(code: string, changes = {}): Source {
  return (options) => decompiled(code, { ...changes, options }).cCode;
}

const X86_32 = { languageId: "x86:LE:32:default" };
/** `vmlaunch`, and then a return of 7. */
const UNIMPLEMENTED = raw("0f01c2 b807000000 c3");
/** `eax = 1`, a test of it, and a return of 5 that cannot be reached. */
const DEAD_BRANCH = raw("b801000000 85c0 7403 89f8c3 b805000000 c3");
/** The sum of two 64-bit arguments, by `add` and `adc`. */
const WIDE_SUM = raw("8b442404 8b542408 0344240c 13542410 c3", X86_32);
/** Two stores, each skipped by a `jz` on the one test. */
const TWO_TESTS = raw("85ff 7406 c70601000000 7406 c70202000000 c3");
/** Passes the address of -0x28, below a struct that is declared at -0x18, and then that of the struct. */
const TWO_OBJECTS = raw("4883ec28 4889e7 e8f40f0000 488d7c2410 e8ea0f0000 4883c428 c3", {
  annotations: {
    functions: [{ at: 0x1000, stack: [{ offset: -0x18, name: "when", type: "struct timespec" }] }],
  },
});
/** The options, a function, what shows only by default, and what shows only with the options. */
type Change = [DecompilerOptions, Source, RegExp | null, RegExp | null];

const CHANGES: Change[] = [
  [{ maxInstructions: 1 }, raw(SUM), /return/, /WARNING/],
  [{ eliminateUnreachable: false }, DEAD_BRANCH, null, /\bif \((false|true)\)/],
  [{ ignoreUnimplemented: true }, UNIMPLEMENTED, /halt_unimplemented/, /return 7/],
  [{ inferConstantPointers: false }, sample("pick", "fixed"), /\btable\b/, /0x4\w{5}/],
  [{ respectReadOnly: false }, sample("over_limit"), /123456[78]|0x12d68[78]/, /\blimit\b/],
  [{ useDebugInfo: false }, sample("total", "described"), /struct node/, /param_1/],
  [{ defaultConvention: "__fastcall" }, raw("89c8 c3", X86_32), /thiscall/, /fastcall/],
  [{ inPlaceOperators: false }, sample("count"), /counter \+= /, /counter = /],
  [{ recoverForLoops: false }, sample("show", "plain"), /for \(/, /while \(/],
  [{ printCasts: false }, sample("widen"), /\((signed char|char|int8_t)\)/, null],
  [{ printNull: false }, sample("parse"), /NULL/, null],
  [{ printConvention: true }, raw(SUM), null, /__\w+/],
  [{ integerFormat: "hex" }, sample("mask"), /1000\b/, /0x3e8/],
  [{ integerFormat: "decimal" }, sample("mask"), /0xff00/, /65280/],
  [{ maxLineWidth: 30 }, raw(SUM), /^.{31}/m, null],
  [{ indentWidth: 8 }, raw(SUM), /^ {2}return/m, /^ {8}return/m],
  [{ commentStyle: "cpp" }, UNIMPLEMENTED, /\/\*/, /\/\//],
  [
    { commentIndent: 18 },
    raw(SUM, { annotations: { comments: [{ at: 0x1000, text: "note" }] } }),
    null,
    /^ {20}\/\* note/m,
  ],
  [{ aliasBlocking: "none" }, TWO_OBJECTS, /struct timespec when;/, null],
  [{ namespaces: "always" }, sample("ui::Shape::draw"), /int Shape__draw\(/, /ui__Shape__draw/],
  [{ namespaces: "never" }, sample("ui::Shape::draw"), /Shape__draw/, /int draw\(/],
  [{ structuring: "phoenix" }, sample("total"), /while \(.*\) \{|for \(.*\)/, /do \{/],
  [{ showComments: [] }, UNIMPLEMENTED, /WARNING/, null],
  [{ simplifyPredication: false }, TWO_TESTS, null, /\bif \(.*\bif \(/s],
  [{ simplifyExtendedIntegers: false }, WIDE_SUM, /return param_1 \+ param_2;/, null],
];

function expectChange(...[options, source, byDefault, withOptions]: Change) {
  const [before, after] = [source({}), source(options)];
  for (const [pattern, shown, absent] of [
    [byDefault, before, after],
    [withOptions, after, before],
  ] as const) {
    if (pattern === null) continue;
    expect(shown).toMatch(pattern);
    expect(absent).not.toMatch(pattern);
  }
}

describeWith([GCC], "options", () => {
  beforeAll(() => {
    build("sample");
    build("plain", "-O0");
    build("fixed", "-fno-pic -no-pie");
    build("described", "-g");
  });

  it.each(CHANGES)("%o", expectChange);

  it("cacheSize keeps the latest results, until an option changes", () => {
    const program = open("sample", { cacheSize: 1 });
    const first = program.decompile("add");
    expect(program.decompile("add")).toBe(first);
    program.decompile("count");
    expect(program.decompile("add")).not.toBe(first);
    program.setOptions({ indentWidth: 8 });
    expect(program.decompile("add").cCode).toMatch(/^ {8}return/m);
  });

  it("maxPayloadMegabytes fails a large function, and not the next", () => {
    const [large, small] = open("sample", { maxPayloadMegabytes: 0.003 }).decompileAll(["main", "add"]);
    expect(large.error).toMatchObject({ message: expect.stringContaining("payload"), retryable: false });
    expect(small.error).toBeNull();
  });
});

it("timeoutSeconds fails a function, as one to try again", () => {
  const long = `${"0faffe 01fe".repeat(20_000)} 89f0c3`;
  const { error } = decompileFunction(request(long, { options: { timeoutSeconds: 0.001 } }));
  expect(error).toMatchObject({ category: "decompile_failed", retryable: true });
});

it("no option is left without a test", () => {
  const onTheirOwn = ["cacheSize", "maxPayloadMegabytes", "timeoutSeconds"];
  // These change only how text is shown: see test/cli/commands.test.ts and test/xray/explore.test.ts.
  const elsewhere = ["lineNumbers", "theme", "font"];
  // These are about a whole program: see test/model/types.test.ts.
  elsewhere.push("analysisDepth", "printDeclarations");
  const tested = new Set([
    ...CHANGES.flatMap(([options]) => Object.keys(options)),
    ...onTheirOwn,
    ...elsewhere,
  ]);
  expect([...tested].sort()).toEqual(Object.keys(DEFAULT_OPTIONS).sort());
});

it('docs/options.md is what "npm run docs:options" writes', () => {
  // Formatters of Markdown pad the cells of a table.
  const unpadded = (page: string) => page.replace(/ +\|/g, " |").replace(/-{3,} \|/g, "--- |");
  expect(unpadded(readFileSync("docs/options.md", "utf8"))).toBe(unpadded(optionsPage()));
});

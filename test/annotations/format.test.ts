import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { AnnotationError, type Annotations, formatAnnotations, parseAnnotations } from "../../src/index.js";

const SAMPLE = readFileSync(new URL("sample.toml", import.meta.url), "utf8");

function contentsOf(file: string | Uint8Array): Annotations {
  const { source: _, ...contents } = parseAnnotations(file);
  return contents;
}

function mistakesIn(...lines: string[]): string[] {
  try {
    parseAnnotations(lines.join("\n"), "a.toml");
    return [];
  } catch (error) {
    if (!(error instanceof AnnotationError)) throw error;
    return error.mistakes.map(({ message }) => message);
  }
}

describe("reading annotations", () => {
  it("reports every mistake, each with its line", () => {
    const mistakes = mistakesIn(
      "version = 1",
      "declarations = '''",
      "[[functions]] # not a heading",
      "'''",
      "[[functions]]",
      "at = 0x10",
      'protoype = "int f()"',
      "stack = [",
      '  { offset = -8, name = "a", type = "int" },',
      '  { offset = "low", name = "int", type = "int" },',
      "]",
      "[[functions]]",
      'name = "two words"',
      '[functions.variables."v1"]',
      "type = 1.5",
      "[[ranges]]",
      "at = -1",
      "size = 0",
      'kind = "const"',
      "[[constants]]",
      "at = 0",
      'bytes = "123"',
    );
    expect(mistakes).toEqual([
      'a.toml:7: unknown key "protoype"; did you mean "prototype"?',
      'a.toml:10: offset must be an integer, such as -88 or "-0x58", not "low"',
      "a.toml:10: int is reserved in C",
      "a.toml:12: at is missing",
      'a.toml:13: name must be a C identifier, not "two words"',
      "a.toml:15: type must be text that is not empty, not 1.5",
      "a.toml:17: at must be a name, or an address of at most 64 bits, not -1",
      "a.toml:18: size must be an integer above 0, not 0",
      'a.toml:19: kind must be one of readOnly, volatile, not "const"',
      'a.toml:22: bytes must be pairs of hexadecimal digits, such as "01 ff", not "123"',
    ]);
  });

  it("reports bad TOML with its line", () => {
    expect(mistakesIn("version = 1", "[[data]]", "at = main")[0]).toMatch(/^a.toml:3: this is not TOML/);
    expect(mistakesIn("version = 1", "x = { offset = -0x58 }")[0]).toMatch(/^a.toml:2: .*in quotes/);
  });

  it("needs a version that it knows, unless the file is empty", () => {
    expect(mistakesIn("[[data]]", "at = 1")).toEqual(["a.toml:1: the file must start with: version = 1"]);
    expect(mistakesIn("version = 2", "novelty = 1")).toEqual([
      "a.toml:1: version 2 needs a newer defib; this one reads version 1",
    ]);
    expect(contentsOf("# nothing yet\n")).toEqual({});
  });

  it("reads the file however an editor saved it", () => {
    const saved = [
      `\ufeff${SAMPLE.replaceAll("\n", "\r\n")}`,
      Buffer.from(`\ufeff${SAMPLE}`, "utf16le"),
      Buffer.from(SAMPLE, "latin1"),
    ];
    for (const file of saved) expect(contentsOf(file)).toEqual(contentsOf(SAMPLE));
  });
});

describe("writing annotations", () => {
  it("gives one text, whatever the order and spelling", () => {
    const stack = [
      { offset: -8, name: "b", type: "int" },
      { offset: "-0x58", name: "a", type: "char[4]" },
    ];
    const functions = [
      { at: "main", noReturn: true },
      { stack, at: 0xffffffff80001000n, variables: { v2: { type: "int" }, v1: { name: "x" } } },
      { name: "f", at: 16 },
    ];
    const constants = [{ at: 32, bytes: Uint8Array.of(1, 255) }];
    const text = formatAnnotations({ constants, functions });
    expect(formatAnnotations({ functions: functions.toReversed(), constants })).toBe(text);
    expect(text).toBe(`version = 1

[[functions]]
at = 0x10
name = "f"

[[functions]]
at = 0xffffffff80001000
variables.v1 = { name = "x" }
variables.v2 = { type = "int" }
stack = [
  { offset = "-0x58", name = "a", type = "char[4]" },
  { offset = "-0x8", name = "b", type = "int" },
]

[[functions]]
at = "main"
noReturn = true

[[constants]]
at = 0x20
bytes = "01 ff"
`);
  });

  it("keeps the remarks of the file, even those of an entry that is gone", () => {
    expect(formatAnnotations(parseAnnotations(SAMPLE), SAMPLE)).toBe(SAMPLE);
    const text = formatAnnotations({ ...parseAnnotations(SAMPLE), functions: [] }, SAMPLE);
    expect(text).toMatch(/^# Notes on.*\n# It walks the list.\n$/s);
  });

  it("reads back any text that it wrote", () => {
    const awkward = fc.constantFrom("'", '"', "\\", "\n", "\r", "\t", "#", "\x7f", "\0", "é", "😀", " ", "]");
    fc.assert(
      fc.property(fc.string({ unit: awkward }), (tail) => {
        const text = `${tail}x${tail}`;
        const annotations = {
          declarations: text,
          functions: [{ at: 1n, variables: { [text]: { type: text } } }],
          comments: [{ at: 1n, text }],
        };
        expect(contentsOf(formatAnnotations(annotations))).toEqual(annotations);
      }),
      { numRuns: 1000, seed: 1 },
    );
  });
});

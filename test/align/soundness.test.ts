/** Runs generated programs for real, and checks that aligned instructions saw the same values in the same order. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { align } from "../../src/align/index.js";
import { command, describeWith, GCC } from "../support/toolchain.js";
import { Generator, printC, printPython, traced, unmarked } from "./programs.mjs";

const PAIRS = Number(process.env.DEFIB_ALIGN_PAIRS ?? 120);
const SEED = Number(process.env.DEFIB_ALIGN_SEED ?? 1);
const INPUTS = 12;

const folder = mkdtempSync(join(tmpdir(), "defib-align-"));
afterAll(() => rmSync(folder, { recursive: true }));

const output = (program, ...args) => execFileSync(program, args, { encoding: "utf8", maxBuffer: 1 << 29 });

/** Each runner prints a line for each program and input: `mark=value` for each value, and `cut` if fuel ran out. */
function runC(programs) {
  const source = join(folder, "programs.c");
  writeFileSync(
    source,
    `#include <setjmp.h>
    #include <stdio.h>
    static jmp_buf stop; static int fuel, G, calls;
    #define T(mark, e) ({ __auto_type v = (e); printf("%d=%lld ", mark, (long long)v); v; })
    #define bump(pointer) (++*(pointer))
    static void tick(void) { if (--fuel < 0) longjmp(stop, 1); }
    static int ext(int v) { G += v; return (v + ++calls) % 4; }
    #define RUN(f) for (volatile int n = 0; n < ${INPUTS}; n++) { \\
      int m[3] = {n % 2, 2, n}; fuel = 30; G = n % 3; calls = 0; \\
      if (setjmp(stop)) printf("cut"); else f(n % 4 - 1, n * n * 7 % 5 + n / 9 * 200, m, m + n % 2); \\
      puts(""); }
    ${programs.map((program, index) => `${traced(printC(program, `f${index}`, "tick();"))}\nvoid run${index}(void) { RUN(f${index}) }`).join("\n")}
    int main(void) { ${programs.map((_, index) => `run${index}();`).join("")} }`,
  );
  output("gcc", "-w", "-fwrapv", "-o", join(folder, "programs"), source);
  return output(join(folder, "programs"));
}

function runPython(programs) {
  const source = join(folder, "programs.py");
  writeFileSync(
    source,
    `def T(mark, value):
  if fuel >= 0: line.append(f"{mark}={int(value)}")
  return value
def tick():
  global fuel
  fuel -= 1
  if fuel < 0: raise SystemExit
def ext(value):
  global G, calls
  G += value; calls += 1
  if (value + calls) % 3 == 0: raise ValueError
  return (value + calls) % 4
${programs.map((program, index) => traced(printPython(program, `f${index}`, "tick()"))).join("")}
for index in range(${programs.length}):
  for n in range(${INPUTS}):
    line, fuel, G, calls, p = [], 30, n % 3, 0, [n % 2, 2]
    try: globals()[f"f{index}"](n % 4 - 1, n * n * 7 % 5, p, p if n % 2 else [n])
    except (ValueError, SystemExit): pass
    print(*line, "cut" if fuel < 0 else "")
`,
  );
  return output("python3", source);
}

function parseRun(line) {
  const values = new Map();
  for (const [, mark, value] of line.matchAll(/(\d+)=(-?\d+)/g))
    values.set(+mark, [...(values.get(+mark) ?? []), value]);
  return { values, wasCut: line.endsWith("cut") };
}

/** The mark whose value an instruction holds. The normal form adds some that hold other values, such as addresses. */
function markOf(instruction, marks) {
  const { astNode: node, op } = instruction;
  const spelt = node.tokens[0]?.text;
  const isInverted = /^(?:<=|>=|!=)$/.test(spelt) && /^(?:<|==)$/.test(op);
  const isAddress = node.type === "subscript_expression" && op === "+";
  // Python's `finally` is copied, so that one expression is several instructions.
  let isCopied = false;
  for (let outer = node; outer !== null; outer = outer.parent) isCopied ||= outer.type === "finally_clause";
  const isHelper = /^(?:phi|cast|truth|raised|if|loop)$/.test(op);
  return isInverted || isAddress || isCopied || isHelper
    ? undefined
    : marks.get(`${node.startIndex}-${node.endIndex}`);
}

function agree(ours, theirs, ourMark, theirMark) {
  const [a, b] = [ours.values.get(ourMark) ?? [], theirs.values.get(theirMark) ?? []];
  if ((a.length < b.length && !ours.wasCut) || (b.length < a.length && !theirs.wasCut)) return false;
  return a.every((value, index) => index >= b.length || value === b[index]);
}

function suite(language, extras, print, run) {
  let prepared = null;
  const prepare = () => {
    const generator = new Generator(SEED, extras);
    const programs = Array.from({ length: PAIRS }, () => generator.program()).flatMap((each) => [
      each,
      generator.mutate(each),
    ]);
    const runs = run(programs).split("\n").map(parseRun);
    return programs.map((program, index) => ({
      ...unmarked(print(program, "f")),
      runs: runs.slice(index * INPUTS, (index + 1) * INPUTS),
    }));
  };
  const check = async (options) => {
    prepared ??= prepare();
    const result = { checked: 0, wrong: [] };
    for (let index = 0; index < prepared.length; index += 2) {
      const [ours, theirs] = prepared.slice(index, index + 2);
      for (const [a, b] of (await align(ours.text, theirs.text, language, options)).alignmentList) {
        if (!a?.astNode || !b) continue;
        const marks = [markOf(a, ours.marks), markOf(b, theirs.marks)];
        if (marks.includes(undefined)) continue;
        if (ours.runs.some(({ values }) => values.has(marks[0]))) result.checked++;
        if (ours.runs.every((each, input) => agree(each, theirs.runs[input], ...marks))) continue;
        result.wrong.push(
          `line ${a.range.start.line} and line ${b.range.start.line}: ${a}, ${b}\n${ours.text}\n${theirs.text}`,
        );
      }
    }
    if (process.env.DEFIB_ALIGN_PAIRS)
      console.log(language, options, `${result.checked} run, ${result.wrong.length} wrong`);
    return result;
  };

  it.each([{ sound: true }, { sound: true, normalize: true }])(
    "holds equal values with %o",
    async (options) => {
      const { checked, wrong } = await check(options);
      expect(wrong[0]).toBeUndefined();
      expect(checked).toBeGreaterThan(2 * PAIRS);
    },
  );

  it("catches the default mode out on the same programs", async () => {
    expect((await check({})).wrong.length).toBeGreaterThan(0);
  });
}

describeWith([GCC], "sound mode on generated C", () => {
  suite("c", ["do", "for", "switch", "escape", "goto", "label"], printC, runC);
});

describeWith([command("python3", "python3")], "sound mode on generated Python", () => {
  suite("python", ["for", "try"], printPython, runPython);
});

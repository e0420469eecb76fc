import { describe, expect, it } from "vitest";
import {
  type AlignOptions,
  align,
  InjectiveAlignment,
  Parameter,
  PhiOperator,
} from "../../src/align/index.js";
import { alignBodies, matchedOps, unmatched } from "./bodies.js";
import { Generator, printC, printPython, unmarked } from "./programs.mjs";

describe("normalize", () => {
  it.each([
    ["return a+b;", "return b+a;"],
    ["return a<b;", "return b>a;"],
    ["return a&16;", "return a&0x10;"],
    ["return a=='A';", "return 65==a;"],
    ["return *p;", "return p[0];"],
    ["return p[n];", "return *(p+n);"],
    ["return a+b;", "return (int)a+(int)b;"],
    ["if(x){g();} else {h();} return 0;", "if(!x){h();} else {g();} return 0;"],
    ["if(a<b) g(); else h();", "if(a>=b) h(); else g();"],
    ["if(a && b) g();", "if(a) { if(b) g(); }"],
    ["return c ? a : b;", "int r; if(c) r=a; else r=b; return r;"],
    ["int r=1; if(c) r=2; return r;", "int r; if(c) r=2; else r=1; return r;"],
  ])("finds that %s is %s", async (candidate, reference) => {
    expect(unmatched(await alignBodies(candidate, reference))).not.toEqual([]);
    expect(unmatched(await alignBodies(candidate, reference, { normalize: true }))).toEqual([]);
  });

  it.each([
    ["return a-b;", "return b-a;"],
    ["return a<b;", "return b<a;"],
    ["return a&16;", "return a&016;"],
    ["return *p;", "return p[1];"],
  ])("keeps %s apart from %s", async (candidate, reference) => {
    expect(matchedOps(await alignBodies(candidate, reference, { normalize: true }))).not.toContain("return");
  });
});

describe("sound", () => {
  it.each([
    ["int v=*p; *p=0; return v;", "*p=0; return *p;"],
    ["int r=g(a); h(a); return r;", "h(a); return g(a);"],
    ["g(a); return g(a);", "return g(a);"],
    ["char r=a; return r+1;", "int r=a; return r+1;"],
    ["G=1; return g();", "G=2; return g();"],
    ["int r=1; if(c) r=2; return r;", "int r=1; if(d) r=2; return r;"],
    ["int s=0; for(int i=0;i<n;i++) s+=i; return s;", "int s=0; for(int i=0;i<n;i+=2) s+=i; return s;"],
  ])("does not take %s for %s", async (candidate, reference) => {
    expect(matchedOps(await alignBodies(candidate, reference))).toContain("return");
    expect(matchedOps(await alignBodies(candidate, reference, { sound: true }))).not.toContain("return");
  });

  it("proves a loop that is written in two ways", async () => {
    const loops = [
      "int s=0; for(int i=0;i<n;i++) s+=i; return s;",
      "int k=0,r=0; while(k<n){r=r+k; k+=1;} return r;",
    ];
    expect(unmatched(await alignBodies(loops[0], loops[1], { sound: true }))).toEqual([]);
  });

  it.each([{ alpha: 0.5 }, { partialLoops: true }, { controlDependence: false }])(
    "refuses %o",
    async (more) => {
      await expect(alignBodies("", "", { sound: true, ...more })).rejects.toThrow("proves every condition");
    },
  );
});

describe("injective", () => {
  it("gives one of two equal calls the partner, and the other none", async () => {
    const alignment = await align("void f(int a){g(a); g(a);}", "void f(int b){g(b);}", "c", {
      injective: true,
    });
    const [first, second] = alignment.candidateIr.instructions;
    const [only] = alignment.referenceIr.instructions;
    expect(alignment).toBeInstanceOf(InjectiveAlignment);
    expect([alignment.get(first), alignment.get(second), alignment.get(only)]).toEqual([only, null, first]);
    expect(`${alignment}`.split("\n\n").slice(1)).toEqual([
      "  a\n  b",
      "  %0 = g(a)\n  %0 = g(b)",
      "  %1 = g(a)",
    ]);
  });

  it("chooses the partner whose uses match", async () => {
    const alignment = await alignBodies("g(a+b); h(a+b);", "h(a+b); g(a+b);", { injective: true });
    const [sum] = alignment.candidateIr.instructions;
    expect(alignment.get(sum)).toBe(alignment.referenceIr.instructions[2]);
  });
});

const FLAGS = [false, true];
const COMBINATIONS: AlignOptions[] = FLAGS.flatMap((injective) =>
  FLAGS.flatMap((normalize) => [
    { injective, normalize, sound: true },
    ...FLAGS.flatMap((controlDependence) =>
      FLAGS.flatMap((partialLoops) =>
        [1, 0.5].map((alpha) => ({ injective, normalize, controlDependence, partialLoops, alpha })),
      ),
    ),
  ]),
);

describe.each([
  ["c", ["do", "for", "switch", "escape", "goto", "label"], printC],
  ["python", ["for", "try"], printPython],
])("every combination of options, on generated %s", (language, extras, print) => {
  const generator = new Generator(7, extras);
  const texts: string[] = Array.from({ length: 8 }, () => unmarked(print(generator.program(), "f")).text);

  it("aligns a function perfectly with itself, and injectively each instruction with its twin", async () => {
    for (const options of COMBINATIONS) {
      for (const text of texts) {
        const alignment = await align(text, text, language, options);
        expect(unmatched(alignment), JSON.stringify(options)).toEqual([]);
        if (!options.injective) continue;
        const strays = alignment.alignmentList.filter(
          ([a, b]) => !(a instanceof Parameter) && `${a}` !== `${b}`,
        );
        expect(strays.map(String), JSON.stringify(options)).toEqual([]);
      }
    }
  });
});

describe("the phis of a block", () => {
  it("stand in the order in which their variables are first mentioned", async () => {
    const text = "int f(int a, int b) { if (b) { a = 1; b = 2; } return a + b; }";
    const { instructions } = (await align(text, text, "c")).candidateIr;
    const phis = instructions.filter((each) => each instanceof PhiOperator);
    expect(phis.map(({ variable }) => variable.name)).toEqual(["b", "a"]);
  });
});

describe("scores", () => {
  it("gives the share of each side", async () => {
    const { scores } = await alignBodies("g(a); return 0;", "g(a); h(a); h(b); return 0;");
    expect(scores.perfectlyAligned).toBe(false);
    expect(scores.percentAligned).toEqual({ candidate: 100, reference: 50, overall: 400 / 6 });
  });

  it("is consistent only under a renaming that is one to one", async () => {
    const isConsistent = async (candidate: string): Promise<boolean> =>
      (await alignBodies(candidate, "g(p->left); h(a); g(b);")).scores.consistentlyAligned;
    expect(await isConsistent("u(p->field_0); v(a); u(b);")).toBe(true);
    expect(await isConsistent("u(p->field_0); u(a); u(b);")).toBe(false);
  });

  it("maps variables, and counts the names and types that agree", async () => {
    const alignment = await align(
      "int f(int a1, long size) { int v1 = a1 * size; return v1; }",
      "int f(int count, int size) { int total = count * size; return total; }",
      "c",
    );
    expect(Object.fromEntries(alignment.variableMap)).toEqual({
      count: ["a1"],
      size: ["size"],
      total: ["v1"],
    });
    expect(alignment.scores.variableNames).toEqual({ correct: 1, total: 3 });
    expect(alignment.scores.variableTypes).toEqual({ correct: 2, total: 3 });
  });
});

describe("options", () => {
  it.each([
    [{ partial_loops: true }, 'unknown option "partial_loops"'],
    [{ alpha: 0 }, "alpha must be above 0"],
    [{ sound: "yes" }, "must be a boolean"],
  ])("refuses %o", async (options, message) => {
    await expect(alignBodies("", "", options as AlignOptions)).rejects.toThrow(message);
  });

  it("traces the proof", async () => {
    let trace = "";
    await alignBodies("return a+1;", "return a+2;", { verbose: (text) => (trace += text) });
    expect(trace).toContain("unproved: return %0  (it needs %0 = + a 1)");
  });
});

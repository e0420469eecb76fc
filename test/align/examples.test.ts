/** The default mode gives codealign's answers. The expected values are those that its documents publish. */
import { describe, expect, it } from "vitest";
import { type AlignOptions, align } from "../../src/align/index.js";
import { alignBodies, matchedOps, unmatched } from "./bodies.js";

const PREDICTION = `int write_response(int fd, char *buf, int len) {
  int i;
  for (i = 0; i < len; i += len) {
    if ((i = write(fd, buf + i, len - i)) <= 0) return 0;
  }
  return 1;
}`;

const ORIGINAL = `int write_response(int fd, char *response, int len) {
  int retval;
  int byteswritten = 0;
  while (byteswritten < len) {
    retval = write(fd, response + byteswritten, len - byteswritten);
    if (retval <= 0) { return 0; }
    byteswritten += retval;
  }
  return 1;
}`;

function printed(heading: string, groups: readonly (readonly string[])[]): string {
  return [heading, ...groups.map((lines) => lines.map((line) => `  ${line}`).join("\n"))].join("\n\n");
}

describe("the printed form", () => {
  it("has the groups and numbers of codealign's example", async () => {
    const alignment = await align(PREDICTION, ORIGINAL, "c", { partialLoops: true });
    expect(`${alignment}`).toBe(
      printed("Alignment(candidate=write_response, reference=write_response)", [
        ["%1 = phi 0 %7", "%1 = phi 0 %8"],
        ["%2 = < %1 len", "%3 = < %1 len"],
        ["loop %2", "loop %3"],
        ["%7 = + %5 len"],
        ["%3 = + buf %1", "%4 = + response %1"],
        ["%4 = - len %1", "%5 = - len %1"],
        ["%5 = write(fd, %3, %4)", "%6 = write(fd, %4, %5)"],
        ["%6 = <= %5 0", "%7 = <= %6 0"],
        ["if %6", "if %7"],
        ["return 0", "return 0"],
        ["return 1", "return 1"],
        ["%8 = + %1 %6"],
      ]),
    );
  });

  it("lists the candidate's unmatched instructions before the reference's", async () => {
    const alignment = await align(
      "int f(int a){if(a<0)return 0; return g(a)+1;}",
      "int k(int n){if(n<0)return 0; return g(n)+2;}",
      "C",
    );
    expect(`${alignment}`).toBe(
      printed("Alignment(candidate=f, reference=k)", [
        ["%0 = < a 0", "%0 = < n 0"],
        ["if %0", "if %0"],
        ["return 0", "return 0"],
        ["%1 = g(a)", "%1 = g(n)"],
        ["%2 = + %1 1"],
        ["return %2"],
        ["%2 = + %1 2"],
        ["return %2"],
      ]),
    );
  });
});

const SUM = "int s=0; for(int i=0;i<n;i++) s+=i; return s;";
const EVEN_SUM = SUM.replace("i++", "i+=2");

describe("which instructions align", () => {
  // biome-ignore format: a table
  it.each<[string, string, AlignOptions, string]>([
    ["return a+b;", "return b+a;", {}, ""],
    ["return a&16;", "return a&0x10;", {}, ""],
    ["return a+b+1;", "return a+b+2;", {}, "+"],
    ["return a+b+1;", "return a+b+2;", { alpha: 0.5 }, "+ + return"],
    [SUM, EVEN_SUM, { partialLoops: false }, ""],
    ["if(c) g(1);", "if(c){} else g(1);", {}, "if"],
    ["if(c) g(1);", "if(c){} else g(1);", { controlDependence: false }, "if function_call"],
    ["g(a); h(a);", "h(a); g(a);", {}, "function_call function_call"],
    ["switch(x){case 1: return 5; default: return 6;}", "if(x==1) return 5; else return 6;", {}, "== if return return"],
    ["int v=*p; *p=0; return v;", "*p=0; return *p;", {}, "*_dereference *_dereference store return"],
    ["int y=1; if(c) y=2; return y;", "int y=1; if(d) y=2; return y;", {}, "phi return"],
    ["if(x){g();} else {h();} return 0;", "if(!x){h();} else {g();} return 0;", {}, "return"],
  ])("%s against %s, with %o", async (candidate, reference, options, ops) => {
    expect(matchedOps(await alignBodies(candidate, reference, options))).toBe(ops);
  });

  it("lists parameter pairs with the rest, and ignores types", async () => {
    const alignment = await align(
      "int f(int a,int b){int t=a*b; return t+1;}",
      "long g(long x,long y){return x*y+1;}",
      "c",
    );
    expect(alignment.alignmentList.map((pair) => pair.join(" | "))).toEqual([
      "a | x",
      "b | y",
      "%0 = * a b | %0 = * x y",
      "%1 = + %0 1 | %1 = + %0 1",
      "return %1 | return %1",
    ]);
  });

  it("pairs each phi that starts at 0 with both phis opposite", async () => {
    const alignment = await alignBodies(SUM, "int k=0,r=0; while(k<n){r=r+k; k+=1;} return r;");
    expect(unmatched(alignment)).toEqual([]);
    expect(alignment.alignmentList.length - alignment.candidateIr.parameters.length).toBe(9);
  });

  it("leaves only the increments of two loops unmatched", async () => {
    const left = unmatched(await alignBodies(SUM, EVEN_SUM));
    expect(left.map((text) => text.replace(/%\d+/g, "_"))).toEqual(["_ = + _ 1", "_ = + _ 2"]);
  });

  it("puts two calls and their one partner in one group", async () => {
    const { groups } = await alignBodies("g(a); g(a);", "g(a);");
    expect(groups.map(({ candidate, reference }) => [candidate.length, reference.length])).toEqual([[2, 1]]);
  });
});

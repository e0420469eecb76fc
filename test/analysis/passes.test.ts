/** Single passes on IR that is written as text, and the checks on their order. */
import { describe, expect, it } from "vitest";
import { removeDeadCode } from "../../src/analysis/queries/dead-code.js";
import { removeRedundantPhis } from "../../src/analysis/queries/phis.js";
import { narrowValues } from "../../src/analysis/simplify/narrow.js";
import { joinBlocks } from "../../src/analysis/ssa/control-flow.js";
import { verifyInvariants } from "../../src/analysis/state/invariants.js";
import { placeConstants } from "../../src/analysis/variables/constants.js";
import { repeatTestedLoads } from "../../src/analysis/variables/loop-tests.js";
import { shareCopies, splitReturns } from "../../src/analysis/variables/prepare.js";
import { ifChanged, inCheckedOrder, pass } from "../../src/decompiler/schedule.js";
import { parseFunction, printFunction } from "../../src/ir/text.js";

function fixture(title: string, passes: readonly ((analysis) => boolean)[], input: string, expected: string) {
  it(title, () => {
    const fn = parseFunction(input);
    for (const run of passes) {
      run({ fn });
      verifyInvariants(fn, []);
    }
    expect(printFunction(fn)).toBe(printFunction(parseFunction(expected)));
  });
}

describe("a pass", () => {
  fixture(
    "removes a cycle of phis that nothing needs",
    [removeDeadCode],
    `function(c:1) { BRANCH -> loop
     loop: i:4 = MULTIEQUAL(entry: 0, loop: next)  next:4 = INT_ADD(i, 1)  CBRANCH(c) -> loop, done
     done: RETURN }`,
    `function(c:1) { BRANCH -> loop
     loop: CBRANCH(c) -> loop, done
     done: RETURN }`,
  );
  fixture(
    "replaces a phi that can hold only one value",
    [removeRedundantPhis],
    `function(c:1, x:4) { BRANCH -> loop
     loop: y:4 = MULTIEQUAL(entry: x, loop: y)  CBRANCH(c) -> loop, done
     done: RETURN(y) }`,
    `function(c:1, x:4) { BRANCH -> loop
     loop: CBRANCH(c) -> loop, done
     done: RETURN(x) }`,
  );
  fixture(
    "adds in the width that is used",
    [narrowValues, removeDeadCode],
    "function(p:8) { x:8 = LOAD(p)  RETURN(SUBPIECE:4[0](INT_ADD(x, 1))) }",
    "function(p:8) { x:8 = LOAD(p)  RETURN(SUBPIECE:4[0](INT_ZEXT:8(INT_ADD(SUBPIECE:4[0](x), 1)))) }",
  );
  fixture(
    "gives each path its own return",
    [splitReturns, joinBlocks],
    `function(c:1) { CBRANCH(c) -> yes, no
     yes: BRANCH -> done
     no: BRANCH -> done
     done: r:4 = MULTIEQUAL(yes: 1, no: 2)  RETURN(r) }`,
    `function(c:1) { CBRANCH(c) -> yes, no
     yes: RETURN(1:4)
     no: RETURN(2:4) }`,
  );
  fixture(
    "assigns a constant before the branch that would",
    [placeConstants],
    `function(c:1, p:8) { CBRANCH(c) -> yes, done
     yes: x:4 = LOAD(p)  BRANCH -> done
     done: r:4 = MULTIEQUAL(entry: 7, yes: x)  STORE(p, r)  RETURN }`,
    `function(c:1, p:8) { seven:4 = COPY(7:4)  CBRANCH(c) -> yes, done
     yes: x:4 = LOAD(p)  BRANCH -> done
     done: r:4 = MULTIEQUAL(entry: seven, yes: x)  STORE(p, r)  RETURN }`,
  );
  fixture(
    "leads edges with the same constant through one block",
    [shareCopies],
    `function(a:1, b:1, p:8) { CBRANCH(a) -> second, done
     second: CBRANCH(b) -> both, done
     both: x:4 = LOAD(p)  BRANCH -> done
     done: r:4 = MULTIEQUAL(entry: 0, second: 0, both: x)  STORE(p, r)  RETURN }`,
    `function(a:1, b:1, p:8) { CBRANCH(a) -> second, zero
     second: CBRANCH(b) -> both, zero
     both: x:4 = LOAD(p)  BRANCH -> done
     zero: BRANCH -> done
     done: r:4 = MULTIEQUAL(zero: 0, both: x)  STORE(p, r)  RETURN }`,
  );
  fixture(
    "loads again in a loop's body what its test loads",
    [repeatTestedLoads],
    `function(p:8, q:8) { BRANCH -> test
     test: c:1 = LOAD(p)  CBRANCH(INT_NOTEQUAL(c, 0)) -> body, done
     body: STORE(q, c)  BRANCH -> test
     done: RETURN }`,
    `function(p:8, q:8) { BRANCH -> test
     test: c:1 = LOAD(p)  CBRANCH(INT_NOTEQUAL(c, 0)) -> body, done
     body: again:1 = LOAD(p)  STORE(q, again)  BRANCH -> test
     done: RETURN }`,
  );
});

describe("the order of passes", () => {
  const lowering = pass(joinBlocks, { establishes: "lowered" });

  it.each([
    [[pass(narrowValues, { needs: ["lowered"] }), lowering], 'narrowValues needs "lowered"'],
    [[lowering, pass(narrowValues, { precedes: "lowered" })], 'narrowValues must precede "lowered"'],
    [[pass(narrowValues, { after: [joinBlocks] }), lowering], "narrowValues must follow joinBlocks"],
    [[ifChanged([pass(narrowValues)], [lowering])], "joinBlocks may not run"],
  ])("is checked: %#", (stages, message) => {
    expect(() => inCheckedOrder(stages)).toThrow(message);
  });

  it("has its invariants verified", () => {
    const fn = parseFunction("function(a:4, b:4) { RETURN(INT_CARRY(a, b)) }");
    verifyInvariants(fn, ["switches"]);
    expect(() => verifyInvariants(fn, ["lowered"])).toThrow(/INT_CARRY .* breaks "lowered"/);
  });
});

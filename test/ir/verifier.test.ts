import { describe, expect, it } from "vitest";
import type { IrFunction } from "../../src/ir/function.js";
import { Op } from "../../src/ir/ops.js";
import { parseFunction } from "../../src/ir/text.js";
import { verifyFunction } from "../../src/ir/verifier.js";

const verifying = (body: string) => () =>
  verifyFunction(parseFunction(`function(a:4, p:8, c:1) { ${body} }`));

const DIAMOND = `function(a:4, c:1) {
  CBRANCH(c) -> left, right
left:
  x = INT_ADD(a, 1)
  BRANCH -> join
right:
  BRANCH -> join
join:
  y = MULTIEQUAL(left: x, right: a)
  RETURN(y)
}`;

describe("the verifier", () => {
  it("accepts a valid function, and any order in unreachable code", () => {
    expect(() => verifyFunction(parseFunction(DIAMOND))).not.toThrow();
    expect(verifying("RETURN dead: x:4 = INT_ADD(y, 1) y = INT_ADD(x, 1) RETURN")).not.toThrow();
  });

  it.each([
    ["x = INT_ADD(a, 1)", "has no terminator"],
    ["RETURN RETURN", "is a terminator inside a block"],
    ["BRANCH", "wrong number of successors"],
    ["CBRANCH(c) -> b b: RETURN", "wrong number of successors"],
    ["RETURN -> b b: RETURN", "wrong number of successors"],
    ["BRANCH -> b b: x = INT_ADD(a, 1) y = MULTIEQUAL(a) RETURN", "is a phi below an operation"],
    ["BRANCH -> b b: y = MULTIEQUAL(a, a) RETURN", "lacks an operand for each predecessor"],
    ["x = INT_ADD(y, 1) y = INT_ADD(a, 1) RETURN", "is not dominated"],
    ["x:4 = INT_ADD(x, 1) RETURN", "is not dominated"],
    ["CBRANCH(c) -> l, j l: x = INT_ADD(a, 1) BRANCH -> j j: RETURN(x)", "is not dominated"],
    [
      "CBRANCH(c) -> l, j l: x = INT_ADD(a, 1) BRANCH -> j j: y = MULTIEQUAL(x, x) RETURN",
      "is not dominated",
    ],
    ["RETURN(x) dead: x = INT_ADD(a, 1) RETURN", "is not dominated"],
  ])("refuses %s", (body, message) => {
    expect(verifying(body)).toThrow(message);
  });

  it.each([
    "INT_ADD(a, p)",
    "INT_ADD:8(a, a)",
    "INT_LEFT:8(a, c)",
    "INT_LESS(a, p)",
    "INT_LESS:4(a, a)",
    "BOOL_AND(a, a)",
    "INT_ZEXT:4(a)",
    "INT_SEXT:2(a)",
    "SUBPIECE:4(a)",
    "SUBPIECE:2[3](a)",
    "PIECE:9(a, a)",
    "PIECE(a)",
    "SELECT(a, a, a)",
    "SELECT(c, a, p)",
    "FLOAT_ADD(c, c)",
    "FLOAT_INT2FLOAT:3(a)",
    "LOAD:4(a)",
    "STORE(a, a)",
    "STORE(p, CALL(p))",
    "CALL(a)",
    "BRANCH -> b b: MULTIEQUAL:8(a)",
    "CBRANCH(a) -> b, b b:",
  ])("refuses the sizes of %s", (statement) => {
    expect(verifying(`${statement} RETURN`)).toThrow("has wrong operand sizes");
  });

  const sum = (fn: IrFunction) => fn.values(Op.INT_ADD)[0];
  it.each<[string, (fn: IrFunction) => unknown]>([
    ["has the wrong index", (fn) => fn.blocks.reverse()],
    ["is not its successor's predecessor", (fn) => fn.blocks[1].predecessors.pop()],
    ["is not its predecessor's successor", (fn) => fn.blocks[2].predecessors.push(fn.blocks[1])],
    ["names another block", (fn) => Object.assign(sum(fn), { block: fn.entry })],
    ["uses the removed", (fn) => sum(fn).remove()],
    ["is not among its operand's uses", (fn) => sum(fn).uses.pop()],
    ["has a stale use", (fn) => sum(fn).uses.push(fn.entry.terminator)],
  ])("finds what %s", (message, damage) => {
    const fn = parseFunction(DIAMOND);
    damage(fn);
    expect(() => verifyFunction(fn)).toThrow(message);
  });
});

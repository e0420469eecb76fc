import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { intrinsic } from "../../src/ir/intrinsic.js";
import { Op } from "../../src/ir/ops.js";
import { parseFunction, printFunction } from "../../src/ir/text.js";
import { verifyFunction } from "../../src/ir/verifier.js";
import { InvalidArgumentError } from "../../src/support/errors.js";

const EVERY_FORM = `function() {
b0:
  v0:4 = INPUT[edi]
  v1:8 = INPUT[stack+16]
  v2:8 = INPUT[st0:10]
  v3:0 = CALL[call](@0x401000, v0, frame[-24], undefined:2, stack_guard)
  v4:8 = CALL_RESULT[rax](v3)
  v5:4 = CALLOTHER[__sync_fetch_and_add](v1, -1:4)
  CALLOTHER[pause]
  SWITCH(v5) -> b2[1, 0x100], b1[], b3[7, default]
b1:
  v6:2 = SUBPIECE[3](v7)
  HALT[unimplemented]
b2:
  v7:8 = INT_AND(v4, 0xffff0000:8)
  CBRANCH(255:1) -> b3, b3
b3:
  v8:8 = MULTIEQUAL(b0: v2, b2: v7, b2: v1)
  RETURN(v8)
}
`;
const intrinsics = [intrinsic({ name: "pause", operands: [], result: "void", isPure: false })];

describe("the text form", () => {
  it("reads back what it prints", () => {
    expect(printFunction(parseFunction(EVERY_FORM, { intrinsics }))).toBe(EVERY_FORM);
  });

  it("takes parameters, nesting and implied sizes", () => {
    const fn = parseFunction(
      `function(p:4, n:2) {
        BRANCH -> loop
      loop:
        i = MULTIEQUAL(loop: next, entry: 0) // The size comes from below.
        STORE(INT_ADD(p, INT_ZEXT:4(i)), LOAD:1(16))
        next = INT_SUB(n, i); CBRANCH(INT_LESS(3, next)) -> loop, done
      done:
        RETURN(PIECE(i, SELECT(1, 0, p)), INT_LEFT(n, 1:1))
      }`,
      { pointerSize: 4, bigEndian: true },
    );
    verifyFunction(fn);
    expect(fn.bigEndian).toBe(true);
    expect(printFunction(fn)).toBe(`function() {
b0:
  v0:4 = INPUT[p]
  v1:2 = INPUT[n]
  BRANCH -> b1
b1:
  v2:2 = MULTIEQUAL(b0: 0:2, b1: v6)
  v3:4 = INT_ZEXT(v2)
  v4:4 = INT_ADD(v0, v3)
  v5:1 = LOAD(16:4)
  STORE(v4, v5)
  v6:2 = INT_SUB(v1, v2)
  v7:1 = INT_LESS(3:2, v6)
  CBRANCH(v7) -> b1, b2
b2:
  v8:4 = SELECT(1:1, 0:4, v0)
  v9:6 = PIECE(v2, v8)
  v10:2 = INT_LEFT(v1, 1:1)
  RETURN(v9, v10)
}
`);
  });

  it("prints the same whatever the order of predecessors", () => {
    const fn = parseFunction(EVERY_FORM, { intrinsics });
    const [phi] = fn.values(Op.MULTIEQUAL);
    fn.blocks[3].predecessors.push(...fn.blocks[3].predecessors.splice(0, 1));
    phi.setArgs([...phi.args.slice(1), phi.args[0]]);
    expect(printFunction(fn)).toBe(EVERY_FORM);
  });

  it("prints a broken function, an unknown detail and origins", () => {
    const fn = parseFunction("function(a:4) { RETURN(a) }");
    fn.entry.unlink(fn.values()[0]);
    Object.assign(fn.entry.terminator, { detail: { kind: "novel" }, origin: 0x1234n });
    expect(printFunction(fn, { showsOrigins: true })).toContain("RETURN[novel](removed_0) // 0x1234");
  });

  it("uses a target's own registers", () => {
    const rdi = { index: 7, name: "rdi", size: 8 };
    const [input] = parseFunction("function(a:4[rdi]) { RETURN }", { registers: [rdi] }).values();
    expect(input.detail).toEqual({ kind: "register", register: rdi, size: 4 });
  });

  it.each([
    ["RETURN(b)", 'unknown name "b"'],
    ["RETURN(1)", '"1" needs a size'],
    ["x = LOAD(a)", '"x" needs a size'],
    ["a = INT_ADD(a, 1)", '"a" is defined twice'],
    ["ADD(a, 1)", 'unknown operation "ADD"'],
    ["BRANCH -> nowhere", 'unknown label "nowhere"'],
    ["CALLOTHER[mystery]", 'unknown intrinsic "mystery"'],
    ["BRANCH -> b b: x = MULTIEQUAL(b: a)", "the labels of this phi"],
    ["RETURN(a a)", 'expected ")", found "a"'],
  ])("refuses %s", (body, message) => {
    expect(() => parseFunction(`function(a:8) {\n${body} }`)).toThrow(`line 2: ${message}`);
  });

  it("answers damaged text with a function or a clear error", () => {
    const damage = fc.tuple(fc.nat(EVERY_FORM.length), fc.nat(12), fc.string({ maxLength: 2 }));
    const property = fc.property(damage, ([at, length, insertion]) => {
      try {
        parseFunction(EVERY_FORM.slice(0, at) + insertion + EVERY_FORM.slice(at + length), { intrinsics });
      } catch (error) {
        expect(error).toBeInstanceOf(InvalidArgumentError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

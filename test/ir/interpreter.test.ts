import { describe, expect, it } from "vitest";
import { type Environment, interpret, SparseMemory } from "../../src/ir/interpreter.js";
import { parseFunction } from "../../src/ir/text.js";
import { verifyFunction } from "../../src/ir/verifier.js";

/** Gives the returned values, or the reason for stopping. */
function run(text: string, inputs: bigint[] = [], environment: Partial<Environment> = {}) {
  const fn = parseFunction(text);
  verifyFunction(fn);
  const outcome = interpret(fn, {
    memory: new SparseMemory(false),
    stackPointer: 0x8000n,
    input: (location) => (location.kind === "register" ? inputs[location.register.index] : 0n),
    ...environment,
  });
  return outcome.kind === "returned" ? outcome.values : outcome.reason;
}

describe("the interpreter", () => {
  it("reads the phis of a block together", () => {
    const fibonacci = `function(n:4) {
      BRANCH -> loop
    loop:
      b:8 = MULTIEQUAL(entry: 1, loop: sum)
      a:8 = MULTIEQUAL(entry: 0, loop: b)
      i = MULTIEQUAL(entry: n, loop: left)
      sum = INT_ADD(a, b)
      left = INT_SUB(i, 1)
      CBRANCH(INT_EQUAL(i, 0)) -> done, loop
    done:
      RETURN(a)
    }`;
    expect([0n, 1n, 10n, 90n].flatMap((n) => run(fibonacci, [n]))).toEqual([
      0n,
      1n,
      55n,
      2880067194370816120n,
    ]);
  });

  it("follows a switch, and stops where it has no case", () => {
    const choice = (cases: string) => `function(x:1) { SWITCH(x) -> ${cases} a: RETURN(1:1) b: RETURN(2:1) }`;
    expect([3n, 255n, 4n, 5n].flatMap((x) => run(choice("a[3, -1], b[4, default]"), [x]))).toEqual([
      1n,
      1n,
      2n,
      2n,
    ]);
    expect(run(choice("a[3], b[4]"), [5n])).toBe("SWITCH");
  });

  it.each([
    [false, 0x2233n, 0x44],
    [true, 0x2233n, 0x11],
  ])("keeps memory in order, with bigEndian %s", (bigEndian, middle, firstByte) => {
    const memory = new SparseMemory(bigEndian, () => 0xee);
    const text = `function() {
      before:1 = LOAD(frame[-4])
      STORE(frame[-4], 0x11223344:4)
      RETURN(before, LOAD:2(frame[-3]))
    }`;
    expect(run(text, [], { memory })).toEqual([0xeen, middle]);
    expect(memory.written.get(0x7ffcn)).toBe(firstByte);
  });

  it("hands calls to its environment, and cuts inputs and results to size", () => {
    const call: Environment["call"] = (_, target, [a, b]) => target + a * b;
    expect(run("function(a:1) { RETURN(CALL:2(@0x10000, a, 3:4)) }", [0x102n], { call })).toEqual([6n]);
  });

  it("runs intrinsics", () => {
    const text = `function() {
      CALLOTHER[__builtin_memset](@0x10, 0x101:4, 2:8)
      CALLOTHER[__builtin_memmove](@0x11, @0x10, 3:8)
      old:4 = CALLOTHER[__sync_fetch_and_sub](@0x10, 0x10102:4)
      missed:4 = CALLOTHER[__sync_val_compare_and_swap](@0x10, 0:4, 5:4)
      RETURN(old, missed, LOAD:4(@0x10))
    }`;
    expect(run(text)).toEqual([0x10101n, 0xffffffffn, 0xffffffffn]);
  });

  it.each([
    ["RETURN(INT_DIV(1:4, 0))", "INT_DIV has no defined result"],
    ["CALL(@0x10) RETURN", "CALL has no defined result"],
    ["CALLOTHER[__builtin_trap] RETURN", "__builtin_trap has no defined result"],
    ["HALT[badData]", "badData"],
    ["BRANCH -> spin spin: BRANCH -> spin", "too many steps"],
  ])("stops at %s", (body, reason) => {
    expect(run(`function() { ${body} }`, [], { maxSteps: 100 })).toBe(reason);
  });
});

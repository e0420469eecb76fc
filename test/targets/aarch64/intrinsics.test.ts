/** QEMU checks what each intrinsic does in the interpreter; this checks its C against that. */
import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { SparseMemory } from "../../../src/ir/interpreter.js";
import type { Intrinsic } from "../../../src/ir/intrinsic.js";
import { toUnsigned } from "../../../src/support/integers.js";
import {
  atomicExtreme,
  carrylessMultiply,
  checksum,
  reverseBits,
  storeRelease,
} from "../../../src/targets/aarch64/semantics/intrinsics.js";
import { describeWith, GCC } from "../../support/toolchain.js";
import { Random } from "../word-machines/code.js";
import { inScratchFolder } from "../word-machines/objdump.js";

/** Each with the size of its result and of its operands. */
function definedIntrinsics(size: number): [Intrinsic, number, number[]][] {
  const extremes = [true, false].flatMap((isSigned) => [
    atomicExtreme("max", isSigned, size),
    atomicExtreme("min", isSigned, size),
  ]);
  return [
    [reverseBits(size), size, [size]],
    [checksum("crc32", 0xedb88320n, size), 4, [4, size]],
    [carrylessMultiply(size, "low"), size, [size, size]],
    [carrylessMultiply(size, "high"), size, [size, size]],
    [storeRelease(size), 0, [8, size]],
    ...extremes.map((extreme): [Intrinsic, number, number[]] => [extreme, size, [8, size]]),
  ];
}

describeWith([GCC], "the C definitions of AArch64's intrinsics", () => {
  it("compute what the interpreter does", () => {
    const random = new Random(6);
    const intrinsics = [1, 2, 4, 8].flatMap(definedIntrinsics);
    const statements: string[] = [];
    const expected: string[] = [];
    for (const [{ name, operands, execute }, size, operandSizes] of intrinsics) {
      for (let round = 0; round < 8; round++) {
        const memory = new SparseMemory(false);
        const cell = random.bits(8);
        memory.write(0n, 8, cell);
        const args = operandSizes.map((bytes, index) =>
          operands[index] === "pointer" ? 0n : random.bits(bytes),
        );
        const call = `${name}(${args.map((arg, index) => (operands[index] === "pointer" ? "&cell" : `${arg}u`))})`;
        const result = size === 0 ? `(${call}, 0)` : `${call} & ${toUnsigned(-1n, size)}u`;
        statements.push(`cell = ${cell}u; result = ${result}; printf("${name} %llu %llu\\n", result, cell);`);
        expected.push(`${name} ${execute?.(args, size, memory)} ${memory.read(0n, 8)}`);
      }
    }
    const source = `#include <stdio.h>
      ${intrinsics.map(([{ definition }]) => definition).join("\n")}
      int main(void) { unsigned long long cell, result; ${statements.join("\n")} }`;
    const output = inScratchFolder((cwd) => {
      execFileSync("gcc", ["-xc", "-"], { cwd, input: source });
      return execFileSync("./a.out", { cwd, encoding: "utf8" });
    });
    expect(output.trim().split("\n")).toEqual(expected);
  });
});

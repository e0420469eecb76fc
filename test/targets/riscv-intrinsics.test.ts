import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { SparseMemory } from "../../src/ir/interpreter.js";
import type { Intrinsic } from "../../src/ir/intrinsic.js";
import { hex } from "../../src/support/integers.js";
import * as intrinsics from "../../src/targets/riscv/intrinsics.js";
import { describeWith } from "../support/toolchain.js";
import { RISCV_GCC, RISCV_QEMU } from "./riscv-machine.js";
import { Random } from "./word-machines/code.js";
import { inScratchFolder } from "./word-machines/objdump.js";

/** C statements that leave a number in `result`, and what the interpreter says it is. */
interface Check {
  readonly called: Intrinsic;
  readonly statements: string;
  readonly expected: bigint | undefined;
}

const random = new Random(7);

function pureCheck(called: Intrinsic, size: number, bits: bigint): Check {
  const type = { float: size === 4 ? "float" : "double", unsigned: "unsigned long" }[
    called.operands[0] as string
  ];
  const statements = `cell = ${hex(bits)}; result = ${called.name}(*(${type} *)&cell);`;
  return { called, statements, expected: called.execute?.([bits], size, new SparseMemory(false)) };
}

/** Checks the old contents and the new ones together. */
function atomicCheck(called: Intrinsic, size: number): Check {
  const [old, operand] = [random.integer(size), random.integer(size)];
  const memory = new SparseMemory(false);
  memory.write(0n, size, old);
  const expected = called.execute?.([0n, operand], size, memory) === old ? memory.read(0n, size) : undefined;
  const gaveOld = `${called.name}(&cell, ${hex(operand)}) == (typeof(${called.name}(0, 0)))${hex(old)}`;
  return { called, statements: `cell = ${hex(old)}; result = ${gaveOld} ? cell : ~cell;`, expected };
}

function allChecks(): Check[] {
  const { atomicExtreme, FLOAT_CLASS, OR_COMBINE_BYTES, READ_ROUNDING_MODE, WRITE_ROUNDING_MODE } =
    intrinsics;
  const sizes = [4, 8] as const;
  const round = () => [
    pureCheck(OR_COMBINE_BYTES, 8, random.integer(8)),
    ...sizes.flatMap((size) => [
      pureCheck(FLOAT_CLASS[size], size, random.below(2) ? random.float(size) : random.integer(size)),
      atomicCheck(
        atomicExtreme(random.pick(["min", "max"]), random.pick(["signed", "unsigned"]), size),
        size,
      ),
    ]),
  ];
  return [
    ...Array.from({ length: 100 }, round).flat(),
    {
      called: WRITE_ROUNDING_MODE,
      statements: 'write_rounding_mode(2); asm("frrm %0" : "=r"(result));',
      expected: 2n,
    },
    {
      called: READ_ROUNDING_MODE,
      statements: 'asm("fsrmi 3"); result = read_rounding_mode();',
      expected: 3n,
    },
  ];
}

describeWith([RISCV_GCC, RISCV_QEMU], "RISC-V intrinsics", () => {
  it("have C definitions that mean what the interpreter does", () => {
    const checks = allChecks();
    const source = `#include <stdio.h>
      ${[...new Set(checks.map(({ called }) => called.definition))].join("\n")}
      int main(void) {
        unsigned long cell, result;
        ${checks.map(({ statements }) => `${statements} printf("%lu\\n", result);`).join("\n")}
      }`;
    const output = inScratchFolder((cwd) => {
      writeFileSync(join(cwd, "checks.c"), source);
      execFileSync("riscv64-linux-gnu-gcc", ["-static", "checks.c", "-lm"], { cwd });
      return execFileSync("qemu-riscv64", ["a.out"], { cwd, encoding: "utf8" });
    });
    expect(output.trim().split("\n").map(BigInt)).toEqual(checks.map(({ expected }) => expected));
  });
});

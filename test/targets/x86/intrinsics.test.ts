/** The C definitions of the x86 intrinsics, against their meaning in the interpreter, which the processor checks. */
import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { decodeFloat, floatFromNumber } from "../../../src/ir/float.js";
import { SparseMemory } from "../../../src/ir/interpreter.js";
import type { Intrinsic } from "../../../src/ir/intrinsic.js";
import { hex, toUnsigned } from "../../../src/support/integers.js";
import {
  CARRYLESS_PRODUCT,
  CRC32C,
  DEPOSIT_BITS,
  EXTRACT_BITS,
} from "../../../src/targets/x86/intrinsics/bits.js";
import { TEXT_LENGTH, TEXT_MATCHES } from "../../../src/targets/x86/intrinsics/text.js";
import * as x87 from "../../../src/targets/x86/intrinsics/x87.js";
import { describeWith, GCC } from "../../support/toolchain.js";
import { Random } from "../word-machines/code.js";
import { inScratchFolder } from "../word-machines/objdump.js";
import { IS_X86_LINUX } from "./support.js";

type Call = readonly [Intrinsic, ...bigint[]];

const FLOATS = [0, -0, 1, -2.5, 7, 0.1, 1e300, -1e-300, 100000, Infinity, -Infinity, Number.NaN];

function randomCalls(random: Random): Call[] {
  const text = () => random.bits(8) & random.pick([0x8181_8181_8181_8181n, 0x0001_0001_0001_0001n, -1n]);
  const mode = BigInt(random.below(128));
  const length = () => BigInt(random.below(mode & 1n ? 9 : 17));
  const float = () => floatFromNumber(random.pick(FLOATS), x87.EXTENDED_SIZE);
  return [
    ...[4, 8].flatMap((size) =>
      [DEPOSIT_BITS, EXTRACT_BITS].map(
        (bySize): Call => [bySize[size], random.integer(size), random.integer(size)],
      ),
    ),
    ...[1, 2, 4, 8].map((size): Call => [CRC32C[size], random.integer(4), random.integer(size)]),
    ...CARRYLESS_PRODUCT.map((half): Call => [half, random.integer(8), random.integer(8)]),
    [TEXT_LENGTH, text(), text(), mode],
    [TEXT_MATCHES, text(), text(), length(), text(), text(), length(), mode],
    ...[x87.SCALE, x87.TRUNCATED_REMAINDER, x87.NEAREST_REMAINDER].map(
      (called): Call => [called, float(), float()],
    ),
    [x87.EXPONENT, float()],
  ];
}

function statementOf([called, ...args]: Call) {
  if (called.result !== "float")
    return `print_integer(${called.name}(${args.map((arg) => `${hex(arg)}u`)}));`;
  return `print_float(${called.name}(${args.map((arg) => `from_bits(${hex(toUnsigned(arg, 8))}u, ${arg >> 64n})`)}));`;
}

const PRELUDE = `#include <stdio.h>
  union extended { long double value; struct { unsigned long low; unsigned short high; }; };
  long double from_bits(unsigned long low, int high) { return (union extended){.low = low, .high = high}.value; }
  void print_integer(unsigned long value) { printf("%lu\\n", value); }
  void print_float(long double value) { union extended x = {value}; printf("0x%x%016lx\\n", x.high, x.low); }`;

describe.runIf(IS_X86_LINUX)("x86, on an x86 Linux host", () => {
  describeWith([GCC], "intrinsics", () => {
    it("mean in C what they mean in the interpreter", () => {
      const random = new Random(86);
      const calls = Array.from({ length: 250 }, () => randomCalls(random)).flat();
      const definitions = new Set(calls.map(([called]) => called.definition));
      const input = [PRELUDE, ...definitions, "int main(void) {", ...calls.map(statementOf), "}"].join("\n");
      const lines = inScratchFolder((cwd) => {
        execFileSync("gcc", ["-Wall", "-Werror", "-xc", "-", "-lm"], { cwd, input });
        return execFileSync("./a.out", { cwd, encoding: "utf8" }).split("\n");
      });
      const wrong = calls.filter(([called, ...args], index) => {
        const results = [BigInt(lines[index]), called.execute?.(args, 0, new SparseMemory(false)) ?? -1n];
        const areNan =
          called.result === "float" &&
          results.every((bits) => decodeFloat(bits, x87.EXTENDED_SIZE).kind === "nan");
        return results[0] !== results[1] && !areNan;
      });
      expect(wrong.map(statementOf)).toEqual([]);
    });
  });
});

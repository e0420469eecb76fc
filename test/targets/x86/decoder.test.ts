/** The length, mnemonic and operands of each instruction of glibc, against objdump's. */
import { execFileSync } from "node:child_process";
import { expect, it } from "vitest";
import { createX86Target } from "../../../src/targets/x86/index.js";
import { describeWith } from "../../support/toolchain.js";
import { MODES, textOf } from "./support.js";

const LINE = /^ *([0-9a-f]+):\t((?:[0-9a-f]{2} )+) *\t([^#<\n]*)/gm;
const WAIT = "9b ";

/** Two ways to write one instruction. Each is applied to both texts. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/, /g, ","],
  [/\b(data16|cs|bnd) /g, ""],
  [/\b[cdes]s:(?=\[)/g, ""],
  [/\b([dfg]s):(0x\w+)/g, "$1:[$2]"],
  [/\bds:/g, ""],
  [/\+eiz\*1|\*1\b|\+0x0(?=\])/g, ""],
  [/\bst\((\d)\)/g, "st$1"],
  [/\bst\b/g, "st0"],
  [/\boword/g, "xmmword"],
  [/\bmovabs\b/, "mov"],
  [/^(mov [c-gs]s,)e/, "$1"],
  [/\brep[ez] /, "rep "],
  [/\brepnz /, "repne "],
  [/\b(movs|stos|lods|scas|cmps)[bwdq]? (?=.*\[[er][sd]i\])(?!.*mm)/, "$1 "],
  // Operands that one of the two leaves implied.
  [/\b((?:stos|scas) .*\]),\w+$/, "$1"],
  [/^imul (\w+),\1,/, "imul $1,"],
  [/^(f\w+ )st0,(?=.*\[)/, "$1"],
  [/\],st0$/, "]"],
  [/^(fld|fxch|fu?comp?) st0,/, "$1 "],
  [/^(fstp? st\d),st0$/, "$1"],
  [/^(f\w+p|fxch|fu?com) st1(,st0)?$/, "$1"],
  [/^(mov (?:\w+,)?)\w+ ptr (?=(gs:|fs:)?\[(0x\w+|\d)\](,[er]?a[xl])?$)/, "$1"],
];

function canonical(text: string) {
  const plain = SPELLINGS.reduce(
    (result, [pattern, replacement]) => result.replace(pattern, replacement),
    text.toLowerCase().replace(/ +/g, " ").trim(),
  );
  return plain.replace(/\b(0x[0-9a-f]+|\d+)\b/g, (number) => BigInt(number).toString(16));
}

/** objdump gives the target of a branch without `0x`, and an operand at `rip` by its distance. */
function withAddresses(text: string, next: bigint) {
  return text
    .replace(/^((?:\w+ )?(?:j\w+|call|loop\w*|xbegin) +)([0-9a-f]+) *$/, "$10x$2")
    .replace(
      /rip\+(0x\w+)/,
      (_, distance) => `0x${BigInt.asUintN(64, next + BigInt(distance)).toString(16)}`,
    );
}

for (const { bits, tool, libraries } of MODES) {
  describeWith([tool], `the x86-${bits} decoder against objdump`, () => {
    it.each(["libc.so.6", "libm.so.6"])("agrees on all of %s", (name) => {
      const path = `${libraries}/${name}`;
      const lifter = createX86Target(bits, "gcc").createLifter(textOf(path).image);
      const listing = execFileSync("objdump", ["-dzw", "-Mintel", "-j.text", path], {
        encoding: "latin1",
        maxBuffer: 1 << 28,
      });
      const seen = new Set<string>();
      const wrong: string[] = [];
      for (const [, place, code, text] of listing.matchAll(LINE)) {
        if (seen.has(code)) continue;
        seen.add(code);
        // objdump joins `wait` to the instruction after it.
        const waits = code.startsWith(WAIT) && code !== WAIT;
        const address = BigInt(`0x${place}`) + BigInt(waits);
        const length = code.length / 3 - Number(waits);
        const instruction = lifter.decode(address);
        const [line] = instruction === null ? [] : lifter.disassemble(instruction);
        const ours = canonical(`${line?.mnemonic} ${line?.operands}`);
        const theirs = canonical(
          withAddresses(
            waits ? text.replace(/^f(?=stcw|stsw|stenv|clex|init|save)/, "fn") : text,
            address + BigInt(length),
          ),
        );
        if (ours !== theirs || line.length !== length)
          wrong.push(`${code}: "${ours}", but objdump has "${theirs}"`);
      }
      expect(seen.size).toBeGreaterThan(20_000);
      expect(wrong.slice(0, 20)).toEqual([]);
    });
  });
}

import { describe, expect, it } from "vitest";
import { allForms } from "../../../src/targets/aarch64/forms.js";
import { describeWith } from "../../support/toolchain.js";
import { Random } from "../word-machines/code.js";
import {
  CROSS_GCC,
  LIBRARIES,
  libraryWords,
  lifterOfWords,
  objdump,
  SCALE,
  sampleOf,
  wordNear,
} from "./support.js";

function compare(words: Uint32Array) {
  const lifter = lifterOfWords(words);
  const expected = objdump(words);
  expect(expected).toHaveLength(words.length);
  return expected.flatMap((theirs, index) => {
    const instruction = lifter.decode(BigInt(index * 4));
    const [line] = instruction === null ? [] : lifter.disassemble(instruction);
    const ours =
      line === undefined || line.mnemonic === ".inst" ? null : `${line.mnemonic} ${line.operands}`.trim();
    return ours === theirs ? [] : [{ word: words[index].toString(16), ours, theirs }];
  });
}

/** Objdump has names for hundreds of system registers and operations that we write as numbers. */
const GENERIC_SYSTEM_SYNTAX = /^(sys|hint) |\bs[23]_\d_c\d+_c\d+_\d\b/;

/** It also drops a zero offset from `ldraa`, and refuses an `ldpsw`, but no other pair, whose registers clash. */
function isQuirk(ours: string, theirs: string | null) {
  return theirs === null ? ours.startsWith("ldpsw") : /^ldra[ab] .*#0\]!$/.test(ours);
}

describeWith([CROSS_GCC], "the AArch64 decoder against objdump", () => {
  it.each(LIBRARIES)("agrees on every instruction of %s", (name) => {
    const words = libraryWords(name);
    expect(words.length).toBeGreaterThan(50_000);
    expect(compare(words).slice(0, 20)).toEqual([]);
  });

  it("agrees on whatever it accepts, in and around every form", () => {
    const random = new Random(1);
    const near = allForms().flatMap((form) =>
      Array.from({ length: 40 * SCALE }, () => wordNear(form, random)),
    );
    const anywhere = Array.from({ length: 30_000 * SCALE }, () => random.word());
    const wrong = compare(Uint32Array.from([...near, ...anywhere])).filter(
      ({ ours, theirs }) => ours !== null && !GENERIC_SYSTEM_SYNTAX.test(ours) && !isQuirk(ours, theirs),
    );
    expect(wrong.slice(0, 20)).toEqual([]);
  });
});

describe("the AArch64 decoder", () => {
  it("has no form that earlier ones hide", () => {
    const random = new Random(2);
    expect(allForms().filter((form) => sampleOf(form, random) === null)).toEqual([]);
  });

  it("gives null for unmapped, misaligned and unallocated words", () => {
    const lifter = lifterOfWords(Uint32Array.of(0xd503201f, 0xffffffff), 0x1000n);
    expect(lifter.decode(0x1000n)).toMatchObject({ flow: "next", isPadding: true });
    for (const address of [0xffcn, 0x1002n, 0x1004n, 0x1008n]) expect(lifter.decode(address)).toBeNull();
  });

  it("decodes at addresses above 2^53", () => {
    const start = 0xffff_8000_1000_0004n;
    const call = lifterOfWords(Uint32Array.of(0x97ffffff), start).decode(start);
    expect(call).toMatchObject({ flow: "call", target: start - 4n });
  });
});

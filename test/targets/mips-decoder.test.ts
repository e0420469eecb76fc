import { describe, expect, it } from "vitest";
import { instructionTable } from "../../src/targets/mips/decoder.js";
import { createMipsTarget } from "../../src/targets/mips/index.js";
import type { MipsInstruction } from "../../src/targets/mips/instruction.js";
import { describeWith } from "../support/toolchain.js";
import { BIG_ENDIAN_LIBC, COMPILER, libraryListing, MIPS_GCC, MIPS64_GCC, OBJDUMP } from "./mips-machine.js";
import { Random } from "./word-machines/code.js";
import { liftWords, START } from "./word-machines/lifted.js";
import { disagreements, type Listing, listAssembly, listFile, unliftable } from "./word-machines/objdump.js";

const target = createMipsTarget(false);
const NOP = 0;

/** Each word has a `nop` after it, to fill any delay slot. */
function listWords(words: readonly number[]) {
  return listAssembly(target, OBJDUMP, COMPILER, words.map((word) => `.word ${word >>> 0}, 0\n`).join(""));
}

/** Less common system registers print by number. */
function isSameText(ours: string | null, theirs: string) {
  return (
    ours === theirs || (/^m[ft]c0 .*\$/.test(ours ?? "") && ours?.split(",")[0] === theirs.split(",")[0])
  );
}

function pairedShare({ lines, lifter }: Listing) {
  const halves = lines.filter(({ text }) => /^[ls]w[lr] /.test(text));
  const paired = halves.filter(({ address }) => (lifter.decode(address) as MipsInstruction).operation.half);
  return paired.length / halves.length;
}

describeWith([MIPS_GCC], "MIPS against objdump", () => {
  it.each(["libc.so.6", "libm.so.6"])("agrees on all of %s, and lifts it", (name) => {
    const listing = libraryListing(name);
    expect(listing.lines.length).toBeGreaterThan(50_000);
    expect(disagreements(listing).slice(0, 20)).toEqual([]);
    expect(unliftable(target, listing)).toEqual([]);
  });

  it("pairs nearly all unaligned accesses of the C library", () => {
    expect(pairedShare(libraryListing("libc.so.6"))).toBeGreaterThan(0.95);
  });

  it("agrees on random operands of every form", () => {
    const random = new Random(1);
    const words = instructionTable().forms.flatMap((form) =>
      Array.from({ length: 60 }, () => random.wordOf(form)),
    );
    expect(disagreements(listWords(words), isSameText).slice(0, 20)).toEqual([]);
  });

  it("agrees on which random words are its instructions", () => {
    const random = new Random(2);
    // Most encodings need some fields to be zero.
    const keptFields = () =>
      [21, 16, 11, 6].reduce((kept, low) => kept | (random.pick([0, 31]) << low), 0xfc00003f);
    const listing = listWords(Array.from({ length: 30_000 }, () => random.word() & keptFields()));
    const mnemonics = new Set(instructionTable().forms.map(({ syntax }) => syntax.split(" ")[0]));
    // DSP accumulators, two destinations for one count, and bit fields that leave the word.
    const isBeyondUs = (text: string) =>
      !mnemonics.has(text.split(" ")[0]) || /\$ac|^(cl[oz]|ins|ext) /.test(text);
    const agree = (ours: string | null, theirs: string) =>
      ours === null ? isBeyondUs(theirs) : isSameText(ours, theirs);
    expect(disagreements(listing, agree).slice(0, 20)).toEqual([]);
  });
});

describeWith([MIPS64_GCC], "MIPS64 against objdump", () => {
  it("agrees on all of libc.so.6, and lifts it", () => {
    const wide = createMipsTarget(false, 8);
    const listing = listFile(
      wide,
      "mips64el-linux-gnuabi64-objdump",
      "/usr/mips64el-linux-gnuabi64/lib/libc.so.6",
    );
    expect(listing.lines.length).toBeGreaterThan(50_000);
    expect(disagreements(listing).slice(0, 20)).toEqual([]);
    expect(unliftable(wide, listing)).toEqual([]);
  });
});

describeWith([MIPS_GCC, BIG_ENDIAN_LIBC], "big-endian MIPS against objdump", () => {
  it("agrees on all of libc.so.6, and pairs nearly all unaligned accesses", () => {
    const listing = libraryListing("libc.so.6", true);
    expect(listing.lines.length).toBeGreaterThan(50_000);
    expect(disagreements(listing).slice(0, 20)).toEqual([]);
    expect(pairedShare(listing)).toBeGreaterThan(0.95);
  });
});

describe("MIPS decoder", () => {
  it.each([
    ["b", [0x10000003, NOP], "jump", START + 16n],
    ["beq a0,a1", [0x10850003, NOP], "branch", START + 16n],
    ["bne a0,a0", [0x14840003, NOP], "next", null],
    ["bal", [0x04110003, NOP], "call", START + 16n],
    ["bal to the next instruction", [0x04110001, NOP], "next", null],
    ["jal to the next instruction", [0x0c004002, NOP], "call", START + 8n],
    ["jalr t9", [0x0320f809, NOP], "call", null],
    ["jr t9", [0x03200008, NOP], "jump", null],
    ["jr ra", [0x03e00008, NOP], "return", null],
    ["a branch over a break in its slot", [0x14800003, 0x0007000d], "stop", null],
    ["a likely branch with a break in its slot", [0x50800003, 0x0007000d], "next", null],
  ])("joins %s to its delay slot", (_, words, flow, address) => {
    const { instructions, lifter } = liftWords(target, words);
    expect(instructions).toMatchObject([{ length: 8, flow, target: address }]);
    expect(lifter.disassemble(instructions[0]).map((line) => line.address)).toEqual([START, START + 4n]);
    expect(lifter.decode(START + 4n)).toMatchObject({ length: 4 });
  });

  it.each([
    ["a branch without its slot", [0x10000003]],
    ["a branch in a delay slot", [0x10000003, 0x10000003, NOP]],
    ["a slot that is no instruction", [0x10000003, 0xffffffff]],
  ])("gives null for %s", (_, words) => {
    expect(liftWords(target, words).instructions).toEqual([]);
  });

  it("gives null outside the image and off a word boundary", () => {
    const { lifter } = liftWords(target, [NOP, NOP]);
    expect(lifter.decode(START)).toMatchObject({ isPadding: true });
    for (const offset of [-4n, 1n, 2n, 8n]) expect(lifter.decode(START + offset)).toBeNull();
  });

  it.each([
    ["alone", [0x46220840]],
    ["in a delay slot", [0x03e00008, 0x46220840]],
  ])("stops at a double in an odd register, %s", (_, words) => {
    const { instructions, functions } = liftWords(target, words);
    expect(instructions).toMatchObject([{ flow: "stop" }]);
    expect(functions[0].entry.terminator.detail).toEqual({ kind: "halt", reason: "unimplemented" });
  });
});

import { describe, expect, it } from "vitest";
import { instructionTable } from "../../src/targets/riscv/decoder.js";
import { createRiscvTarget } from "../../src/targets/riscv/index.js";
import { describeWith } from "../support/toolchain.js";
import { COMPILER, libraryListing, OBJDUMP, RISCV_GCC } from "./riscv-machine.js";
import { lifterFor, Random, segmentOf } from "./word-machines/code.js";
import { liftWords, START } from "./word-machines/lifted.js";
import { disagreements, listAssembly, unliftable } from "./word-machines/objdump.js";

const target = createRiscvTarget();

function listEncodings(size: number, encodings: readonly number[]) {
  const source = encodings.map((encoding) => `.insn ${size}, ${encoding >>> 0}\n`).join("");
  return listAssembly(target, OBJDUMP, COMPILER, source);
}

/** Versions of objdump differ on whether `addi` and its like drop their `i`. */
function isSameText(ours: string | null, theirs: string) {
  return ours === theirs || ours === theirs.replace(/^(\w+)i(w?) /, "$1$2 ");
}

/** Beyond libraries there are reserved encodings, and hundreds of CSRs that we print by number. */
function isSameOrReserved(ours: string | null, theirs: string) {
  if (ours === null) return /^\.|,unknown$/.test(theirs);
  // The manual allows a rounding mode on an exact conversion, and objdump does not.
  if (theirs.startsWith(".")) return /^fcvt\.d\.(w|wu|s) /.test(ours);
  const numberedCsr = /^csr.*(0x[0-9a-f]+)/.exec(ours)?.[1];
  return (
    isSameText(ours, theirs) ||
    (numberedCsr !== undefined && new RegExp(ours.replace(numberedCsr, "\\w+")).test(theirs))
  );
}

describeWith([RISCV_GCC], "RISC-V against objdump", () => {
  it.each(["libc.so.6", "libm.so.6"])("agrees on all of %s, and lifts it", (name) => {
    const listing = libraryListing(name);
    expect(listing.lines.length).toBeGreaterThan(50_000);
    expect(disagreements(listing, isSameText).slice(0, 20)).toEqual([]);
    expect(unliftable(target, listing)).toEqual([]);
  });

  it("agrees on random operands of every form", () => {
    const random = new Random(1);
    const words = instructionTable().forms.flatMap((form) =>
      Array.from({ length: 60 }, () => random.wordOf(form)),
    );
    const listing = listEncodings(4, words);
    expect(listing.lines).toHaveLength(words.length);
    expect(disagreements(listing, isSameOrReserved).slice(0, 20)).toEqual([]);
  });

  it("agrees on which random words are instructions", () => {
    const random = new Random(2);
    const words = Array.from({ length: 30_000 }, () => random.word() | 3).filter(
      (word) => (word & 0x1f) !== 0x1f,
    );
    expect(disagreements(listEncodings(4, words), isSameOrReserved).slice(0, 20)).toEqual([]);
  });

  it("agrees on every compressed encoding", () => {
    // The manual reserves `c.addi16sp` by zero, which objdump prints.
    const halves = Array.from({ length: 0x10000 }, (_, half) => half).filter(
      (half) => (half & 3) !== 3 && half !== 0x6101,
    );
    const listing = listEncodings(2, halves);
    expect(listing.lines).toHaveLength(halves.length);
    // A hint has no effect. objdump prints it as written, and we as what it expands to.
    const agree = (ours: string | null, theirs: string) =>
      /^c\.|^addi? (\w+),\1,0$/.test(theirs) ? ours !== null : isSameOrReserved(ours, theirs);
    expect(disagreements(listing, agree).slice(0, 20)).toEqual([]);
  });
});

describe("RISC-V decoder", () => {
  it("gives null for bytes that are unmapped or cut short", () => {
    const lifter = lifterFor(target, [segmentOf("code", START, [0x01, 0x00, 0x13, 0x00, 0x00])]);
    expect(lifter.decode(START)).toMatchObject({ length: 2, isPadding: true });
    for (const offset of [-2n, 2n, 4n, 6n]) expect(lifter.decode(START + offset)).toBeNull();
  });

  it.each([
    ["jal ra", 0x008000ef, "call", START + 8n],
    ["jal t0", 0x008002ef, "jump", START + 8n],
    ["jalr a5", 0x000780e7, "call", null],
    ["jr a5", 0x00078067, "jump", null],
    ["ret", 0x00008067, "return", null],
    ["mret", 0x30200073, "return", null],
    ["ebreak", 0x00100073, "stop", null],
    ["unimp", 0xc0001073, "stop", null],
  ])("gives %s its flow", (_, word, flow, address) => {
    expect(liftWords(target, [word]).instructions).toMatchObject([{ flow, target: address }]);
  });

  it.each([
    ["call", [0x00001097, 0x010080e7], "call", 0x11010n],
    ["tail", [0x00001317, 0xff030067], "jump", 0x10ff0n],
    ["a jalr on another base", [0x00001317, 0x010080e7], "call", null],
    ["a call to nowhere", [0x00100097, 0x010080e7], "call", null],
  ])("reads auipc and jalr together: %s", (_, words, flow, address) => {
    const segments = [segmentOf("extern", 0x10ff0n, new Uint8Array(64))];
    expect(liftWords(target, words, { segments }).instructions[1]).toMatchObject({ flow, target: address });
  });
});

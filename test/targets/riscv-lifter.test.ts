import { describe, expect, it } from "vitest";
import { decodeFloat } from "../../src/ir/float.js";
import type { Register } from "../../src/ir/location.js";
import { required } from "../../src/support/errors.js";
import { toUnsigned } from "../../src/support/integers.js";
import type { Form } from "../../src/targets/encoding-table.js";
import { expandCompressed, isCompressed } from "../../src/targets/riscv/compressed.js";
import { instructionTable } from "../../src/targets/riscv/decoder.js";
import * as fields from "../../src/targets/riscv/fields.js";
import { REGISTERS, type WordSize, X } from "../../src/targets/riscv/registers.js";
import { describeWith } from "../support/toolchain.js";
import {
  libraryListing,
  RISCV,
  RISCV_GCC,
  RISCV_QEMU,
  RUNNER_REGISTERS,
  riscvMachine,
} from "./riscv-machine.js";
import { bytesOf, Random, segmentOf } from "./word-machines/code.js";
import { type CaseMaker, compareWithQemu, MEMORY_SIZE, type Place } from "./word-machines/emulator.js";
import { effectsOf, liftWords, resultIn } from "./word-machines/lifted.js";
import { sampleEncodings } from "./word-machines/objdump.js";

const { FIELDS, funct3Of, immediateOf, rdOf, rs1Of, rs2Of } = fields;
const { target } = RISCV;
const table = instructionTable();
const NAN_BOX = 0xffffffff_00000000n;

/** These need a kernel or a partner, and have tests of their own. */
const SPECIAL = /^(ecall|ebreak|unimp|[sm]ret|wfi|sfence|fence\.i|csr|sc\.)/;

const mnemonicOf = ({ syntax }: Form<unknown>) => syntax.split(/[ {]/)[0];
const formOf = (word: number, wordSize: WordSize) => required(instructionTable(wordSize).find(word), "form");
const formNamed = (name: string) =>
  required(
    table.forms.find((form) => mnemonicOf(form) === name),
    name,
  );
const usesBase = (form: Form<unknown>) => form.syntax.endsWith("({rs1})");
const isDirect = (form: Form<unknown>) => form.syntax.endsWith("Target}");
const readsSingles = (form: Form<unknown>) => /^fsw|\.s$|^fmv\.x\.w/.test(mnemonicOf(form));
const writesSingle = (form: Form<unknown>) => /^(flw|fmv\.w\.x|f\w+\.s\b.*) \{fd\}/.test(form.syntax);

function isRunnable(word: number, wordSize: WordSize = 8) {
  const form = instructionTable(wordSize).find(word);
  if (form === null || SPECIAL.test(form.syntax)) return false;
  const named = [
    form.fields.includes(FIELDS.rd) ? rdOf(word) : 0,
    form.fields.includes(FIELDS.rs1) ? rs1Of(word) : 0,
    form.fields.includes(FIELDS.rs2) ? rs2Of(word) : 0,
  ];
  if (named.some((number) => RUNNER_REGISTERS.includes(number))) return false;
  if (usesBase(form) && rs1Of(word) === X.ZERO) return false;
  // Only conversions to integers model other roundings than the default.
  const isRounded = form.fields.includes(FIELDS.rm) && form.fields.includes(FIELDS.fd);
  return !isRounded || funct3Of(word) === 0 || funct3Of(word) === 7;
}

/** The instruction with another offset. Trying each bit alone finds where the format keeps it. */
function withOffset(encoding: number, offset: number, wordSize: WordSize) {
  const offsetOf = (item: number) =>
    immediateOf(isCompressed(item) ? expandCompressed(item, wordSize) : item);
  const [low, high] = isCompressed(encoding) ? [2, 13] : [7, 32];
  let result = encoding;
  for (let bit = low; bit < high; bit++) {
    const weight = offsetOf(encoding | (1 << bit)) - offsetOf(encoding & ~(1 << bit));
    if (weight !== 0) result = offset & Math.abs(weight) ? result | (1 << bit) : result & ~(1 << bit);
  }
  return result;
}

function tolerance(form: Form<unknown>, word: number, wordSize: WordSize) {
  const size = writesSingle(form) ? 4 : 8;
  const isNan = (bits: bigint) => decodeFloat(toUnsigned(bits, size), size).kind === "nan";
  const computes = form.syntax.includes("m}") || /^f(min|max)/.test(form.syntax);
  // Where the low word is zero, QEMU before version 8 counts on into the high one.
  if (mnemonicOf(form) === "ctzw")
    return (_: Register, ours: bigint, theirs: bigint) => ours === 32n && theirs > 32n && theirs < 64n;
  return (register: Register, ours: bigint, theirs: bigint) =>
    register === REGISTERS[wordSize].floats[rdOf(word)] &&
    ((size === 4 && (ours | NAN_BOX) === theirs) || (computes && isNan(ours) && isNan(theirs)));
}

/** The first of `encodings` decides the state: its base register points to memory, or to a landing pad. */
function caseOf(
  random: Random,
  encodings: readonly number[],
  name?: string,
  wordSize: WordSize = 8,
): CaseMaker {
  const { all, floats } = REGISTERS[wordSize];
  const word = isCompressed(encodings[0]) ? expandCompressed(encodings[0], wordSize) : encodings[0];
  const form = formOf(word, wordSize);
  return (place: Place) => {
    const float = () => (readsSingles(form) ? NAN_BOX | random.float(4) : random.float(8));
    const registers = all.map((item) => (floats.includes(item) ? float() : random.integer(wordSize)));
    const pad = random.pick(place.pads);
    if (usesBase(form)) {
      const address = mnemonicOf(form) === "jalr" ? pad : place.memory + BigInt(8 * random.below(8));
      registers[rs1Of(word)] = address - BigInt(form.syntax.includes(",(") ? 0 : immediateOf(word));
    }
    const placed = isDirect(form)
      ? [withOffset(encodings[0], Number(pad - place.entry), wordSize)]
      : encodings;
    return {
      name: name ?? mnemonicOf(form),
      code: placed.flatMap((encoding) => bytesOf(encoding, isCompressed(encoding) ? 2 : 4, false)),
      registers,
      memory: Array.from({ length: MEMORY_SIZE / 8 }, () => bytesOf(random.integer(8), 8, false)).flat(),
      tolerates: tolerance(form, word, wordSize),
    };
  };
}

function expectAgreement(makers: readonly CaseMaker[]) {
  expect(compareWithQemu(RISCV, makers)).toEqual({ differences: [], unchecked: [] });
}

describeWith([RISCV_GCC, RISCV_QEMU], "RISC-V lifter against QEMU", () => {
  it("agrees on every form", () => {
    const random = new Random(3);
    const forms = table.forms.filter(({ syntax }) => !SPECIAL.test(syntax));
    expectAgreement(
      forms.flatMap((form) =>
        Array.from({ length: 30 }, () => caseOf(random, [random.wordOf(form, isRunnable)])),
      ),
    );
  });

  it("agrees on every form of RV32, and on its compressed instructions", () => {
    const random = new Random(32);
    const words = instructionTable(4)
      .forms.filter(({ syntax }) => !SPECIAL.test(syntax))
      .flatMap((form) =>
        Array.from({ length: 12 }, () => random.wordOf(form, (word) => isRunnable(word, 4))),
      );
    const halves = Array.from({ length: 1500 }, () => random.below(0x10000)).filter(
      (half) => isCompressed(half) && isRunnable(expandCompressed(half, 4), 4),
    );
    const cases = [...words, ...halves].map((encoding) => caseOf(random, [encoding], undefined, 4));
    expect(compareWithQemu(riscvMachine(4), cases)).toEqual({ differences: [], unchecked: [] });
  });

  it("agrees on compressed instructions, and on samples of the C library", () => {
    const random = new Random(4);
    const halves = Array.from({ length: 2000 }, () => random.below(0x10000)).filter(isCompressed);
    const samples = ["libc.so.6", "libm.so.6"].flatMap((name) => sampleEncodings(libraryListing(name), 4));
    const encodings = [...halves, ...samples.map((encoding) => Number.parseInt(encoding, 16) | 0)];
    const runnable = encodings.filter((item) =>
      isRunnable(isCompressed(item) ? expandCompressed(item) : item),
    );
    expect(runnable.length).toBeGreaterThan(2000);
    const { differences } = compareWithQemu(
      RISCV,
      runnable.map((encoding) => caseOf(random, [encoding])),
    );
    expect(differences).toEqual([]);
  });

  it("agrees on reserved stores, whether or not memory changed in between", () => {
    const random = new Random(5);
    // With the base in a0: lr a1; a store of a2, or nothing; sc a3,a4.
    const sequences = [0x2000, 0x3000].flatMap((width) => [
      [0x100505af | width, 0x18e506af | width],
      [0x100505af | width, 0x00c50023 | width, 0x18e506af | width],
    ]);
    expectAgreement(sequences.flatMap((words) => Array.from({ length: 20 }, () => caseOf(random, words))));
  });

  it("agrees on accesses to the exception flags", () => {
    const random = new Random(6);
    const accesses = ["csrrw", "csrrs", "csrrc", "csrrwi", "csrrsi", "csrrci"].flatMap((name) =>
      Array.from({ length: 20 }, () => formNamed(name).match | 0x00100500 | (random.pick([0, 11, 21]) << 15)),
    );
    // Between fsflags a2 and frflags a3.
    expectAgreement(accesses.map((word) => caseOf(random, [0x00161073, word, 0x001026f3])));
  });
});

describe("RISC-V lifter", () => {
  it.each([
    ["addi a0,gp,16", 0x01018513, "@0x20810"],
    ["addi a0,tp,16", 0x01020513, "@0x70000010"],
    ["auipc a0,0x1", 0x00001517, "@0x11000"],
    ["lui a0,0x1", 0x00001537, "0x1000"],
    ["seqz a0,a1", 0x0015b513, "INT_ZEXT(INT_EQUAL(a1, 0x0))"],
    ["not a0,a1", 0xfff5c513, "INT_NEGATE(a1)"],
    ["negw a0,a1", 0x40b0053b, "INT_SEXT(INT_2COMP(SUBPIECE(a1)))"],
    ["fcvt.l.d a0,fa0,rtz", 0xc2251553, "FLOAT_TRUNC(fa0)"],
    ["fcvt.l.d a0,fa0,rdn", 0xc2252553, "FLOAT_TRUNC(FLOAT_FLOOR(fa0))"],
    ["frflags a0", 0x00102573, "fflags"],
    ["csrr a0,mhartid", 0xf1402573, "read_csr(0xf14)"],
    ["ecall", 0x00000073, "raw_syscall(a7, a0, a1, a2, a3, a4, a5)"],
  ])("gives %s its plainest form", (_, word, expected) => {
    const [fn] = liftWords(target, [word], { globalPointer: 0x20800n }).functions;
    expect(resultIn(target, fn, "a0")).toBe(expected);
  });

  it("reads gp as a register where the image has no global pointer", () => {
    expect(resultIn(target, liftWords(target, [0x01018513]).functions[0], "a0")).toBe("INT_ADD(gp, 0x10)");
  });

  it.each([
    ["fsflags a0", 0x00151073, []],
    ["fsrm a0", 0x00251073, ["write_rounding_mode(INT_AND(a0, 0x7))"]],
    ["csrw mtvec,a0", 0x30551073, ["write_csr(0x305, a0)"]],
    ["csrs mie,a0", 0x30452073, ["read_csr(0x304)", "write_csr(0x304, INT_OR(read_csr(0x304), a0))"]],
    ["fence.i", 0x0000100f, ["fence_instructions()"]],
    ["wfi", 0x10500073, ["wait_for_interrupt()"]],
    ["sfence.vma a0,a1", 0x12b50073, ["fence_address_translation(a0, a1)"]],
    ["mret", 0x30200073, ["return_from_trap()"]],
    ["ebreak", 0x00100073, ["__builtin_trap()"]],
  ])("keeps just the effects of %s", (_, word, effects) => {
    expect(effectsOf(liftWords(target, [word]).functions[0])).toEqual(effects);
  });
});

describe("RISC-V references", () => {
  const segments = [
    segmentOf("linkage", 0x11000n, bytesOf(0x20040, 8, false)),
    segmentOf("data", 0x20000n, new Uint8Array(0x1000)),
  ];

  it.each([
    ["auipc and addi", [0x00010517, 0x01050513], false, [0x20010n]],
    ["a load from the GOT", [0x00001517, 0x00053503], true, [0x11000n, 0x20040n]],
    ["lui and a store", [0x00020537, 0x00b52423], false, [0x20008n]],
    ["lui in position-independent code", [0x00020537, 0x01050513], true, []],
    ["an offset from gp", [0xff018513], false, [0x207f0n]],
    ["an upper part that was overwritten", [0x00020537, 0x00b50533, 0x01050513], false, []],
  ])("follows %s", (_, words, isPositionIndependent, expected) => {
    const contents = { segments, isPositionIndependent, globalPointer: 0x20800n };
    const { lifter, instructions } = liftWords(target, words, contents);
    expect(lifter.references(instructions)).toEqual(expected);
  });
});

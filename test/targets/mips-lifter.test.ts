import { expect, it } from "vitest";
import { decodeFloat } from "../../src/ir/float.js";
import type { Register } from "../../src/ir/location.js";
import { required } from "../../src/support/errors.js";
import { toSigned, toUnsigned } from "../../src/support/integers.js";
import type { Form } from "../../src/targets/encoding-table.js";
import { instructionTable } from "../../src/targets/mips/decoder.js";
import * as fields from "../../src/targets/mips/fields.js";
import { isTransfer, type Meaning } from "../../src/targets/mips/instruction.js";
import { R, REGISTERS, type WordSize } from "../../src/targets/mips/registers.js";
import { describeWith } from "../support/toolchain.js";
import {
  libraryListing,
  MIPS_GCC,
  MIPS_QEMU,
  MIPS64_GCC,
  mips64Machine,
  mipsMachine,
  RUNNER_REGISTERS,
} from "./mips-machine.js";
import { bytesOf, Random } from "./word-machines/code.js";
import { type CaseMaker, compareWithQemu, MEMORY_SIZE, type Place } from "./word-machines/emulator.js";
import { sampleEncodings } from "./word-machines/objdump.js";

const { FIELDS, immediateOf, namesRegister, rdOf, rsOf, rtOf, shiftOf, usesOddPair } = fields;
const table = instructionTable();

/** These need a kernel or a partner, and have tests of their own. */
const SPECIAL = /^(syscall|sdbbp|synci|cache|rdhwr|c[ft]c1|m[ft]c0|[de]i|tlb\w+|d?eret|wait|scd?)( |$)/;

/** On MIPS64 these are defined only for operands that are words extended by their sign. */
const ON_WORDS = /^(addi?u?|subu?|sr[al]v?|rorv?|cl[oz]|ext|ins|wsbh|mul|multu?|divu?|m(add|sub)u?|lwr)$/;

const mnemonicOf = ({ syntax }: Form<Meaning>) => syntax.split(" ")[0];
const formOf = (word: number) => required(instructionTable(8).find(word), "form");
const usesBase = ({ syntax }: Form<Meaning>) => syntax.endsWith("({rs})");
const isIndexed = ({ syntax }: Form<Meaning>) => syntax.endsWith("{rt}({rs})");
const holdsLong = (form: Form<Meaning>) => /\.l\b/.test(mnemonicOf(form));

function isRunnable(word: number, wordSize: WordSize = 4) {
  const form = instructionTable(wordSize).find(word);
  if (form === null || SPECIAL.test(form.syntax) || (wordSize === 4 && usesOddPair(form, word))) return false;
  if (RUNNER_REGISTERS.some((number) => namesRegister(form, word, number))) return false;
  // The compiler's check of a divisor is dropped on purpose.
  if (mnemonicOf(form) === "teq" && fields.trapCodeOf(word) === 7) return false;
  if (isIndexed(form) && rsOf(word) === rtOf(word)) return false;
  const { meaning } = form;
  if (!isTransfer(meaning)) return !usesBase(form) || rsOf(word) !== R.ZERO;
  // A branch that links into the register it reads has no defined meaning.
  if (meaning.link === "ra" && meaning.destination === "relative") return rsOf(word) !== R.RA;
  return meaning.destination !== "register" || (rsOf(word) !== R.ZERO && rsOf(word) !== rdOf(word));
}

/** Points the operands of `word` at the case's memory or at a landing pad. Gives the word to run. */
function aim(word: number, registers: bigint[], place: Place, random: Random, wordSize: WordSize) {
  const form = formOf(word);
  const pad = random.pick(place.pads);
  if (isTransfer(form.meaning)) {
    const { destination } = form.meaning;
    if (destination === "relative") return (word & ~0xffff) | ((Number(pad - place.entry) / 4 - 1) & 0xffff);
    if (destination === "region") return form.match | (Number(pad & 0xfffffffn) / 4);
    registers[rsOf(word)] = pad;
  } else if (usesBase(form)) {
    const misalignment = /^([ls][wd][lr]|[ls]bu?)$/.test(mnemonicOf(form)) ? random.below(wordSize) : 0;
    const offset = isIndexed(form) ? registers[rtOf(word)] : BigInt(immediateOf(word));
    registers[rsOf(word)] = toUnsigned(
      place.memory + BigInt(8 + 8 * random.below(4) + misalignment) - offset,
      wordSize,
    );
  }
  return word;
}

/** NaNs that arithmetic makes may differ in their payload. */
function tolerance(word: number, wordSize: WordSize) {
  const form = formOf(word);
  const size = form.fields[0] === FIELDS.fd4 ? 4 : 8;
  const shift = BigInt(wordSize === 4 ? (shiftOf(word) & 1) * 32 : 0);
  const isNan = (bits: bigint) => decodeFloat(toUnsigned(bits >> shift, size), size).kind === "nan";
  const computes = /^(?!mov|abs|neg)\w+\.[sd]/.test(form.syntax);
  const { floats } = REGISTERS[wordSize];
  // MIPS64 leaves the bits above a single unpredictable.
  const writesSingle = wordSize === 8 && /\{fd4\}|^(mtc1|lwc1)/.test(form.syntax);
  return (register: Register, ours: bigint, theirs: bigint) =>
    (writesSingle && floats.includes(register) && ours === toUnsigned(theirs, 4)) ||
    (computes &&
      register === floats[shiftOf(word) >> (wordSize === 4 ? 1 : 0)] &&
      isNan(ours) &&
      isNan(theirs));
}

/** The first word decides the state. */
function caseOf(
  random: Random,
  bigEndian: boolean,
  words: readonly number[],
  wordSize: WordSize = 4,
): CaseMaker {
  const { all, floats, floatConditions } = REGISTERS[wordSize];
  const name = mnemonicOf(formOf(words[0]));
  const float = () => (name.endsWith(".s") ? (random.float(4) << 32n) | random.float(4) : random.float(8));
  const contents = (register: Register) => {
    if (floatConditions.includes(register)) return BigInt(random.below(2));
    if (floats.includes(register)) return /\.[wl]$/.test(name) ? random.integer(8) : float();
    if (register.index === R.ZERO) return 0n;
    return ON_WORDS.test(name)
      ? toUnsigned(toSigned(random.integer(4), 4), wordSize)
      : random.integer(wordSize);
  };
  return (place) => {
    const registers = all.map(contents);
    const code = [aim(words[0], registers, place, random, wordSize), ...words.slice(1)];
    return {
      name,
      code: code.flatMap((word) => bytesOf(word, 4, bigEndian)),
      registers,
      memory: Array.from({ length: MEMORY_SIZE }, () => random.below(256)),
      tolerates: tolerance(words[0], wordSize),
    };
  };
}

/** A branch gets `addiu x,x,1` as its slot, where `x` is the register that the branch reads. */
function withSlot(word: number) {
  const form = formOf(word);
  if (!isTransfer(form.meaning)) return [word];
  const read = form.fields.includes(FIELDS.rs) ? rsOf(word) : R.ZERO;
  const changed = read === R.ZERO || read === R.RA ? R.V0 : read;
  return [word, 0x24000001 | (changed << 21) | (changed << 16)];
}

function casesOfForms(
  random: Random,
  bigEndian: boolean,
  forms: Form<Meaning>[],
  count: number,
  isWanted = (word: number) => isRunnable(word),
) {
  return forms.flatMap((form) =>
    Array.from({ length: count }, () => caseOf(random, bigEndian, withSlot(random.wordOf(form, isWanted)))),
  );
}

const AGREEMENT = { differences: [], unchecked: [] };
const runnableForms = table.forms.filter(({ syntax }) => !SPECIAL.test(syntax));

describeWith([MIPS_GCC, MIPS_QEMU], "MIPS lifter against QEMU", () => {
  it.each([
    ["little", false, 16],
    ["big", true, 10],
  ])("agrees on every form, %s-endian", (_, bigEndian, count) => {
    const cases = casesOfForms(
      new Random(count),
      bigEndian,
      runnableForms.filter((form) => !holdsLong(form)),
      count,
    );
    expect(compareWithQemu(mipsMachine(bigEndian), cases)).toEqual(AGREEMENT);
  });

  it("agrees on even float registers of a 64-bit FPU", () => {
    const floatFields = [FIELDS.fr4, FIELDS.ft4, FIELDS.fs4, FIELDS.fd4];
    const isEven = (word: number) =>
      isRunnable(word) &&
      formOf(word).fields.every(
        (field) => !floatFields.includes(field) || !(word & field.bits & -field.bits),
      );
    const cases = casesOfForms(
      new Random(3),
      false,
      runnableForms.filter(({ syntax }) => syntax.includes("{f")),
      10,
      isEven,
    );
    expect(compareWithQemu(mipsMachine(false, 64), cases)).toEqual(AGREEMENT);
  });

  it("agrees on samples of the C library", () => {
    const random = new Random(4);
    const samples = ["libc.so.6", "libm.so.6"].flatMap((name) => sampleEncodings(libraryListing(name), 6));
    const words = samples
      .map((encoding) => Number.parseInt(encoding, 16) | 0)
      .filter((word) => isRunnable(word));
    expect(words.length).toBeGreaterThan(500);
    const cases = words.map((word) => caseOf(random, false, withSlot(word)));
    expect(compareWithQemu(mipsMachine(false), cases).differences).toEqual([]);
  });

  it.each([
    ["little", false],
    ["big", true],
  ])("agrees on runs of unaligned accesses and linked stores, %s-endian", (_, bigEndian) => {
    const random = new Random(5);
    // Through a0, on t0 or t1.
    const pair = (left: number, register: number, offset: number) => {
      const operands = 0x00800000 | (register << 16) | offset;
      const halves = [
        (left | operands) + (bigEndian ? 0 : 3),
        (left | 0x10000000 | operands) + (bigEndian ? 3 : 0),
      ];
      return random.below(2) ? halves : halves.reverse();
    };
    // nop; move v0,t0; addiu t0,t0,1; addiu a0,a0,4; beq a1,a2,+8; beql a1,a2,+8
    const between = [0, 0x01001025, 0x25080001, 0x24840004, 0x10a60001, 0x50a60001];
    const unaligned = Array.from({ length: 600 }, () => {
      const [first, second] = pair(random.pick([0x88000000, 0xa8000000]), 8, 0);
      const [otherFirst, otherSecond] = pair(random.pick([0x88000000, 0xa8000000]), random.pick([8, 9]), 12);
      return random.pick([
        [first, second],
        [first, random.pick(between), second],
        [first, otherFirst, second, otherSecond],
        [first, second, first],
      ]);
    });
    // ll t0,0(a0); sw t2,0(a0) or nop; sc t1,0(a0)
    const linked = Array.from({ length: 40 }, () => [0xc0880000, random.pick([0, 0xac8a0000]), 0xe0890000]);
    const cases = [...unaligned, ...linked].map((words) => caseOf(random, bigEndian, words));
    expect(compareWithQemu(mipsMachine(bigEndian), cases)).toEqual(AGREEMENT);
  });
});

describeWith([MIPS64_GCC, MIPS_QEMU], "MIPS64 lifter against QEMU", () => {
  it.each([
    ["little", false],
    ["big", true],
  ])("agrees on every form and on unaligned pairs, %s-endian", (_, bigEndian) => {
    const random = new Random(64);
    const singles = instructionTable(8)
      .forms.filter(({ syntax }) => !SPECIAL.test(syntax))
      .flatMap((form) =>
        Array.from({ length: 8 }, () => withSlot(random.wordOf(form, (word) => isRunnable(word, 8)))),
      );
    // ldl and ldr, sdl and sdr, through a0 on a4.
    const [left, right] = bigEndian ? [0x00880000, 0x04880007] : [0x00880007, 0x04880000];
    const pairs = Array.from({ length: 40 }, () => {
      const opcode = random.pick([0x68000000, 0xb0000000]);
      return random.below(2) ? [opcode | left, opcode | right] : [opcode | right, opcode | left];
    });
    const cases = [...singles, ...pairs].map((words) => caseOf(random, bigEndian, words, 8));
    expect(compareWithQemu(mips64Machine(bigEndian), cases)).toEqual(AGREEMENT);
  });
});

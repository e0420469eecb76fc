/** Where a MIPS instruction keeps its operands, and how they print. */
import { type Address, hex, toUnsigned } from "../../support/integers.js";
import { bitField, bitsOf, type Field, type Form } from "../encoding-table.js";
import { REGISTERS } from "./registers.js";

/** The high six bits of an instruction. */
export const enum Opcode {
  ADDIU = 0x09,
  ORI = 0x0d,
  LUI = 0x0f,
  DADDIU = 0x19,
  LDL = 0x1a,
  LDR = 0x1b,
  /** From here on, every instruction has a base register and an offset. */
  FIRST_MEMORY = 0x20,
  LWL = 0x22,
  LW = 0x23,
  LWR = 0x26,
  SWL = 0x2a,
  SW = 0x2b,
  SDL = 0x2c,
  SDR = 0x2d,
  SWR = 0x2e,
  LD = 0x37,
  SD = 0x3f,
}

/** The opcode and the function code. */
export const INDEX_BITS = 0xfc00003f;

export const opcodeOf = (word: number): number => word >>> 26;
export const rsOf = (word: number): number => bitsOf(word, 21, 5);
export const rtOf = (word: number): number => bitsOf(word, 16, 5);
export const rdOf = (word: number): number => bitsOf(word, 11, 5);
export const shiftOf = (word: number): number => bitsOf(word, 6, 5);
export const immediateOf = (word: number): number => (word << 16) >> 16;
export const trapCodeOf = (word: number): number => bitsOf(word, 6, 10);
/** The condition code that a branch or move tests, and the one that a comparison sets. */
export const testedConditionOf = (word: number): number => bitsOf(word, 18, 3);
export const setConditionOf = (word: number): number => bitsOf(word, 8, 3);

export function branchTarget(word: number, address: Address, wordSize: number): Address {
  return toUnsigned(address + BigInt(4 + immediateOf(word) * 4), wordSize);
}

/** A jump stays within the 256 MB region of its delay slot. */
export function jumpTarget(word: number, address: Address, wordSize: number): Address {
  return toUnsigned((address + 4n) & ~0xfffffffn, wordSize) | BigInt(bitsOf(word, 0, 26) * 4);
}

/** By number, and then by `select`. */
// biome-ignore format: a table
const SYSTEM_REGISTERS: readonly (readonly string[])[] = [
  ["index"], ["random"], ["entrylo0"], ["entrylo1"], ["context"], ["pagemask", "pagegrain"], ["wired"],
  ["hwrena"], ["badvaddr"], ["count"], ["entryhi"], ["compare"], ["status", "intctl", "srsctl", "srsmap"],
  ["cause"], ["epc"], ["prid", "ebase"], ["config", "config1", "config2", "config3"], ["lladdr"],
  ["watchlo"], ["watchhi"], ["xcontext"], [], [], ["debug"], ["depc"], ["perfcnt"], ["errctl"],
  ["cacheerr"], ["taglo", "datalo"], ["taghi", "datahi"], ["errorepc"], ["desave"],
];

// biome-ignore format: a table
const FLOAT_CONTROLS: Readonly<Record<number, string>> = {
  0: "c1_fir", 1: "c1_ufr", 4: "c1_unfr", 25: "c1_fccr", 26: "c1_fexr", 28: "c1_fenr", 31: "c1_fcsr",
};

const HARDWARE_REGISTERS = ["hwr_cpunum", "hwr_synci_step", "hwr_cc", "hwr_ccres"];

function formatSystemRegister(word: number): string {
  const select = word & 7;
  const name = SYSTEM_REGISTERS[rdOf(word)].at(select);
  if (name !== undefined) return `c0_${name}`;
  return select === 0 ? `$${rdOf(word)}` : `$${rdOf(word)},${select}`;
}

const integerRegister = (low: number): Field => ({
  bits: 31 << low,
  format: (word, _, wordSize) => REGISTERS[wordSize].integers[bitsOf(word, low, 5)].name,
});
const floatRegister = (low: number): Field => bitField(low, 5, (number) => `$f${number}`);
/** Where a condition code may be left out, the first one is. */
const optionalCondition = (low: number): Field => bitField(low, 3, (code) => (code ? `$fcc${code},` : ""));

export const FIELDS = {
  rs: integerRegister(21),
  rt: integerRegister(16),
  /** `rt`, where it is written. */
  rtOut: integerRegister(16),
  rd: integerRegister(11),
  "rd=rt": {
    bits: 0x001ff800,
    format: integerRegister(11).format,
    accepts: (word) => rdOf(word) === rtOf(word),
  },
  imm: bitField(0, 16, (value) => String(immediateOf(value))),
  bits: bitField(0, 16, hex),
  shift: bitField(6, 5, hex),
  extractWidth: {
    ...bitField(11, 5, (last) => hex(last + 1)),
    accepts: (word) => shiftOf(word) + rdOf(word) < 32,
  },
  insertWidth: {
    bits: 0xf800,
    format: (word) => hex(rdOf(word) - shiftOf(word) + 1),
    accepts: (word) => rdOf(word) >= shiftOf(word),
  },
  // The bit fields of MIPS64, whose position or last bit may be stored less 32.
  highShift: bitField(6, 5, (shift) => hex(shift + 32)),
  longExtractWidth: bitField(11, 5, (last) => hex(last + 1)),
  wideExtractWidth: {
    ...bitField(11, 5, (last) => hex(last + 33)),
    accepts: (word) => shiftOf(word) + rdOf(word) < 32,
  },
  wideInsertWidth: { bits: 0xf800, format: (word) => hex(rdOf(word) - shiftOf(word) + 33) },
  branchTarget: { bits: 0xffff, format: (...place) => hex(branchTarget(...place)) },
  jumpTarget: { bits: 0x03ffffff, format: (...place) => hex(jumpTarget(...place)) },
  hint: bitField(16, 5, hex),
  indexedHint: bitField(11, 5, hex),
  code: bitField(6, 20, hex),
  waitCode: bitField(6, 19, hex),
  breakCode: bitField(16, 10, hex),
  trapCode: bitField(6, 10, hex),
  systemRegister: { bits: 0xf807, format: formatSystemRegister },
  hardwareRegister: bitField(11, 5, (number) => HARDWARE_REGISTERS.at(number) ?? `$${number}`),
  floatControl: bitField(11, 5, (number) => FLOAT_CONTROLS[number] ?? `$${number}`),

  // Float registers, by the bytes that they stand for.
  fr4: floatRegister(21),
  ft4: floatRegister(16),
  fs4: floatRegister(11),
  fd4: floatRegister(6),
  fr8: floatRegister(21),
  ft8: floatRegister(16),
  fs8: floatRegister(11),
  fd8: floatRegister(6),
  cc: bitField(18, 3, (code) => `$fcc${code}`),
  "cc,": optionalCondition(18),
  "ccOut,": optionalCondition(8),
} satisfies Record<string, Field>;

const PAIR_FIELDS: ReadonlySet<Field> = new Set([FIELDS.fr8, FIELDS.ft8, FIELDS.fs8, FIELDS.fd8]);

/** Whether eight bytes are kept in an odd register, which only code for a 64-bit FPU (FP64) does. */
export function usesOddPair(form: Form<unknown>, word: number): boolean {
  return form.fields.some((field) => (word & field.bits & -field.bits) !== 0 && PAIR_FIELDS.has(field));
}

/** The integer register that an operand names as written; `zero` where there is none. */
export function destinationOf({ fields }: Form<unknown>, word: number): number {
  if (fields[0] === FIELDS.rtOut) return rtOf(word);
  return fields[0] === FIELDS.rd || fields[0] === FIELDS["rd=rt"] ? rdOf(word) : 0;
}

/** Whether an operand reads or writes an integer register. */
export function namesRegister(form: Form<unknown>, word: number, number: number): boolean {
  return (
    destinationOf(form, word) === number ||
    (rsOf(word) === number && form.fields.includes(FIELDS.rs)) ||
    (rtOf(word) === number && form.fields.includes(FIELDS.rt))
  );
}

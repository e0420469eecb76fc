/** Where a 32-bit RISC-V instruction keeps its operands, and how they print. */
import { type Address, hex, toUnsigned } from "../../support/integers.js";
import { bitField, bitsOf, type Field } from "../encoding-table.js";
import { FLOAT_NAMES, INTEGER_NAMES } from "./registers.js";

/** The low seven bits of an instruction. */
export const enum Opcode {
  LOAD = 0x03,
  LOAD_FLOAT = 0x07,
  IMMEDIATE = 0x13,
  AUIPC = 0x17,
  STORE = 0x23,
  STORE_FLOAT = 0x27,
  LUI = 0x37,
  BRANCH = 0x63,
  JALR = 0x67,
  JAL = 0x6f,
}

/** The opcode and `funct3`. */
export const INDEX_BITS = 0x707f;

export const opcodeOf = (word: number): number => word & 0x7f;
export const rdOf = (word: number): number => bitsOf(word, 7, 5);
export const funct3Of = (word: number): number => bitsOf(word, 12, 3);
export const rs1Of = (word: number): number => bitsOf(word, 15, 5);
export const rs2Of = (word: number): number => bitsOf(word, 20, 5);
export const rs3Of = (word: number): number => word >>> 27;
export const csrOf = (word: number): number => word >>> 20;

/** The signed immediate of any format, which the opcode decides. */
export function immediateOf(word: number): number {
  const sign = word >> 31;
  switch (opcodeOf(word)) {
    case Opcode.STORE:
    case Opcode.STORE_FLOAT:
      return ((word >> 25) << 5) | rdOf(word);
    case Opcode.BRANCH:
      return (
        (sign << 12) | (bitsOf(word, 7, 1) << 11) | (bitsOf(word, 25, 6) << 5) | (bitsOf(word, 8, 4) << 1)
      );
    case Opcode.JAL:
      return (sign << 20) | (word & 0xff000) | (bitsOf(word, 20, 1) << 11) | (bitsOf(word, 21, 10) << 1);
    case Opcode.LUI:
    case Opcode.AUIPC:
      return word & ~0xfff;
    default:
      return word >> 20;
  }
}

/** Where the immediate of the instruction at `address` leads. */
export function relativeTarget(word: number, address: Address, wordSize: number): Address {
  return toUnsigned(address + BigInt(immediateOf(word)), wordSize);
}

/** The control and status registers of user mode, and those that start-up and trap code commonly use. */
// biome-ignore format: a table
const CSR_NAMES: Readonly<Record<number, string>> = {
  1: "fflags", 2: "frm", 3: "fcsr",
  256: "sstatus", 260: "sie", 261: "stvec", 262: "scounteren",
  320: "sscratch", 321: "sepc", 322: "scause", 323: "stval", 324: "sip", 384: "satp",
  768: "mstatus", 769: "misa", 770: "medeleg", 771: "mideleg", 772: "mie", 773: "mtvec", 774: "mcounteren",
  832: "mscratch", 833: "mepc", 834: "mcause", 835: "mtval", 836: "mip", 928: "pmpcfg0", 944: "pmpaddr0",
  2816: "mcycle", 2818: "minstret", 3072: "cycle", 3073: "time", 3074: "instret",
  3200: "cycleh", 3201: "timeh", 3202: "instreth",
  3857: "mvendorid", 3858: "marchid", 3859: "mimpid", 3860: "mhartid",
};

const ROUNDING_SUFFIXES = [",rne", ",rtz", ",rdn", ",rup", ",rmm", null, null, ""];
const ORDERING_SUFFIXES = ["", ".rl", ".aq", ".aqrl"];

const integerRegister = (low: number): Field => bitField(low, 5, (number) => INTEGER_NAMES[number]);
const floatRegister = (low: number): Field => bitField(low, 5, (number) => FLOAT_NAMES[number]);
const decimal = (bits: number): Field => ({ bits, format: (word) => String(immediateOf(word)) });
const target = (bits: number): Field => ({
  bits,
  format: (word, at, size) => hex(relativeTarget(word, at, size)),
});

function fenceSet(set: number): string {
  return [..."iorw"].filter((_, index) => (set & (8 >> index)) !== 0).join("") || "unknown";
}

export const FIELDS: Readonly<Record<string, Field>> = {
  rd: integerRegister(7),
  rs1: integerRegister(15),
  rs2: integerRegister(20),
  fd: floatRegister(7),
  fs1: floatRegister(15),
  fs2: floatRegister(20),
  fs3: floatRegister(27),
  "fs1=fs2": {
    bits: 0x01ff8000,
    format: (word) => FLOAT_NAMES[rs1Of(word)],
    accepts: (word) => rs1Of(word) === rs2Of(word),
  },
  imm: decimal(0xfff00000),
  storeOffset: decimal(0xfe000f80),
  upper: bitField(12, 20, hex),
  shift: bitField(20, 6, hex),
  wordShift: bitField(20, 5, hex),
  branchTarget: target(0xfe000f80),
  jumpTarget: target(0xfffff000),
  csr: bitField(20, 12, (number) => CSR_NAMES[number] ?? hex(number)),
  csrImm: bitField(15, 5, String),
  before: bitField(24, 4, fenceSet),
  after: bitField(20, 4, fenceSet),
  order: bitField(25, 2, (order) => ORDERING_SUFFIXES[order]),
  rm: {
    ...bitField(12, 3, (mode) => ROUNDING_SUFFIXES[mode] ?? ""),
    accepts: (word) => ROUNDING_SUFFIXES[funct3Of(word)] !== null,
  },
  /** On a conversion that is always exact, where assemblers write zero. */
  exactRm: {
    ...bitField(12, 3, (mode) => (mode === 0 ? "" : (ROUNDING_SUFFIXES[mode] ?? ""))),
    accepts: (word) => ROUNDING_SUFFIXES[funct3Of(word)] !== null,
  },
};

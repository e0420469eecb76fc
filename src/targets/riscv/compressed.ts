/** The C extension: each 16-bit instruction stands for one of 32 bits, which is what gets decoded. */
import { bitsOf } from "../encoding-table.js";
import { X } from "./registers.js";

/** No instruction has this word. */
const RESERVED = 0;

/** The words of the instructions that are stood for, with all operands zero. */
// biome-ignore format: a table
const enum Word {
  ADDI = 0x13, ADDIW = 0x1b, ANDI = 0x7013, SLLI = 0x1013, SRLI = 0x5013, SRAI = 0x40005013, LUI = 0x37,
  ADD = 0x33, ADDW = 0x3b, SUB = 0x40000033, SUBW = 0x4000003b, XOR = 0x4033, OR = 0x6033, AND = 0x7033,
  LW = 0x2003, LD = 0x3003, FLW = 0x2007, FLD = 0x3007, SW = 0x2023, SD = 0x3023, FSW = 0x2027, FSD = 0x3027,
  BEQ = 0x63, BNE = 0x1063, JAL = 0x6f, JALR = 0x67, EBREAK = 0x00100073, UNIMP = 0xc0001073,
}

/**
 * An immediate whose bits are scattered. `layout` gives, for each of the instruction's bits from 12 down to
 * 2, its position in the immediate, or `_` where it is no part of it.
 */
function scattered(layout: readonly number[], isSigned = false): (half: number) => number {
  const unusedBits = 31 - layout[0];
  return (half) => {
    let value = 0;
    for (let index = 0; index < layout.length; index++) {
      if (layout[index] >= 0) value |= ((half >> (12 - index)) & 1) << layout[index];
    }
    return isSigned ? (value << unusedBits) >> unusedBits : value;
  };
}

const _ = -1;
const smallImmediate = scattered([5, _, _, _, _, _, 4, 3, 2, 1, 0], true);
const frameOffset = scattered([5, 4, 9, 8, 7, 6, 2, 3]);
const stackAdjustment = scattered([9, _, _, _, _, _, 4, 6, 8, 7, 5], true);
const wordOffset = scattered([5, 4, 3, _, _, _, 2, 6]);
const doubleOffset = scattered([5, 4, 3, _, _, _, 7, 6]);
const wordLoadOffset = scattered([5, _, _, _, _, _, 4, 3, 2, 7, 6]);
const doubleLoadOffset = scattered([5, _, _, _, _, _, 4, 3, 8, 7, 6]);
const wordStoreOffset = scattered([5, 4, 3, 2, 7, 6]);
const doubleStoreOffset = scattered([5, 4, 3, 8, 7, 6]);
const jumpOffset = scattered([11, 4, 9, 8, 10, 6, 7, 3, 2, 1, 5], true);
const branchOffset = scattered([8, 4, 3, _, _, _, 7, 6, 2, 1, 5], true);

const first = (half: number): number => bitsOf(half, 7, 5);
const second = (half: number): number => bitsOf(half, 2, 5);
/** Three bits name one of the eight most used registers. */
const shortFirst = (half: number): number => 8 + bitsOf(half, 7, 3);
const shortSecond = (half: number): number => 8 + bitsOf(half, 2, 3);

/** Also the form with three registers, where `last` is `rs2`. */
function encode(word: number, rd: number, rs1: number, last: number): number {
  return word | (rd << 7) | (rs1 << 15) | (last << 20);
}

function encodeStore(word: number, value: number, base: number, offset: number): number {
  return encode(word, offset & 31, base, value) | ((offset >> 5) << 25);
}

function encodeBranch(word: number, half: number): number {
  const offset = branchOffset(half);
  const low = (offset & 0x1e) | bitsOf(offset, 11, 1);
  return encode(word, low, shortFirst(half), X.ZERO) | (bitsOf(offset, 5, 6) << 25) | (offset & (1 << 31));
}

function expandJump(half: number): number {
  const offset = jumpOffset(half);
  return Word.JAL | (offset & 0x800ff000) | (bitsOf(offset, 11, 1) << 20) | (bitsOf(offset, 1, 10) << 21);
}

function expandFrameAddress(half: number): number {
  if (half === 0) return Word.UNIMP;
  const offset = frameOffset(half);
  return offset === 0 ? RESERVED : encode(Word.ADDI, shortSecond(half), X.SP, offset);
}

function expandUpperOrStackAdjustment(half: number): number {
  if (smallImmediate(half) === 0) return RESERVED;
  if (first(half) === X.SP) return encode(Word.ADDI, X.SP, X.SP, stackAdjustment(half));
  return Word.LUI | (first(half) << 7) | (smallImmediate(half) << 12);
}

const REGISTER_ARITHMETIC = [Word.SUB, Word.XOR, Word.OR, Word.AND, Word.SUBW, Word.ADDW];

function expandArithmetic(half: number): number {
  const rd = shortFirst(half);
  switch (bitsOf(half, 10, 2)) {
    case 0:
      return encode(Word.SRLI, rd, rd, smallImmediate(half) & 63);
    case 1:
      return encode(Word.SRAI, rd, rd, smallImmediate(half) & 63);
    case 2:
      return encode(Word.ANDI, rd, rd, smallImmediate(half));
    default: {
      const word = REGISTER_ARITHMETIC.at(bitsOf(half, 12, 1) * 4 + bitsOf(half, 5, 2));
      return word === undefined ? RESERVED : encode(word, rd, rd, shortSecond(half));
    }
  }
}

function expandRegisterForm(half: number): number {
  const register = first(half);
  const source = second(half);
  if (bitsOf(half, 12, 1) === 0) {
    // A move, as the `addi` that assemblers mean by `mv`.
    if (source !== X.ZERO) return encode(Word.ADDI, register, source, 0);
    return register === X.ZERO ? RESERVED : encode(Word.JALR, X.ZERO, register, 0);
  }
  if (source !== X.ZERO) return encode(Word.ADD, register, register, source);
  return register === X.ZERO ? Word.EBREAK : encode(Word.JALR, X.RA, register, 0);
}

type Expansion = (half: number) => number;

/** Indexed by the two lowest bits, then the three highest. */
const EXPANSIONS: readonly (readonly Expansion[])[] = [
  [
    expandFrameAddress,
    (half) => encode(Word.FLD, shortSecond(half), shortFirst(half), doubleOffset(half)),
    (half) => encode(Word.LW, shortSecond(half), shortFirst(half), wordOffset(half)),
    (half) => encode(Word.LD, shortSecond(half), shortFirst(half), doubleOffset(half)),
    () => RESERVED,
    (half) => encodeStore(Word.FSD, shortSecond(half), shortFirst(half), doubleOffset(half)),
    (half) => encodeStore(Word.SW, shortSecond(half), shortFirst(half), wordOffset(half)),
    (half) => encodeStore(Word.SD, shortSecond(half), shortFirst(half), doubleOffset(half)),
  ],
  [
    (half) => encode(Word.ADDI, first(half), first(half), smallImmediate(half)),
    (half) => (first(half) ? encode(Word.ADDIW, first(half), first(half), smallImmediate(half)) : RESERVED),
    (half) => encode(Word.ADDI, first(half), X.ZERO, smallImmediate(half)),
    expandUpperOrStackAdjustment,
    expandArithmetic,
    expandJump,
    (half) => encodeBranch(Word.BEQ, half),
    (half) => encodeBranch(Word.BNE, half),
  ],
  [
    (half) => encode(Word.SLLI, first(half), first(half), smallImmediate(half) & 63),
    (half) => encode(Word.FLD, first(half), X.SP, doubleLoadOffset(half)),
    (half) => (first(half) ? encode(Word.LW, first(half), X.SP, wordLoadOffset(half)) : RESERVED),
    (half) => (first(half) ? encode(Word.LD, first(half), X.SP, doubleLoadOffset(half)) : RESERVED),
    expandRegisterForm,
    (half) => encodeStore(Word.FSD, second(half), X.SP, doubleStoreOffset(half)),
    (half) => encodeStore(Word.SW, second(half), X.SP, wordStoreOffset(half)),
    (half) => encodeStore(Word.SD, second(half), X.SP, doubleStoreOffset(half)),
  ],
];

/** Where RV64 has instructions on 64-bit integers, RV32 has a call and accesses to singles. */
const RV32_EXPANSIONS: readonly Readonly<Record<number, Expansion | undefined>>[] = [
  {
    3: (half) => encode(Word.FLW, shortSecond(half), shortFirst(half), wordOffset(half)),
    7: (half) => encodeStore(Word.FSW, shortSecond(half), shortFirst(half), wordOffset(half)),
  },
  { 1: (half) => expandJump(half) | (X.RA << 7) },
  {
    3: (half) => encode(Word.FLW, first(half), X.SP, wordLoadOffset(half)),
    7: (half) => encodeStore(Word.FSW, second(half), X.SP, wordStoreOffset(half)),
  },
];

export function isCompressed(firstHalf: number): boolean {
  return (firstHalf & 3) !== 3;
}

/** A reserved encoding gives a word that is no instruction. */
export function expandCompressed(half: number, wordSize = 8): number {
  const own = wordSize === 4 ? RV32_EXPANSIONS[half & 3][half >> 13] : undefined;
  return (own ?? EXPANSIONS[half & 3][half >> 13])(half);
}

/**
 * Encodings of NEON, but for the classes that hold only floating point. An instruction's size is that of its
 * narrowest lanes. An opcode's first bit is mostly bit 29, which picks the unsigned one of two operations.
 */
import { count, general, immediate, type OperandDecoder, type SizeRule } from "../instruction.js";
import { countAt, holder } from "./general-operands.js";
import { always, field, type Group, group, isSet, sizeAt } from "./group.js";
import {
  arrangement,
  element,
  floatImmediate,
  lanesOf,
  list,
  Sd,
  scalar,
  scalarAt,
  Va,
  Vd,
  Vm,
  Vn,
  vectorSize,
  wideVd,
  wideVm,
  wideVn,
} from "./vector-operands.js";

// The lane sizes that bits 22 and 23 may pick, by their letters.
const BHSD = sizeAt(22, [1, 2, 4, 8]);
const BHS = sizeAt(22, [1, 2, 4, 0]);
const BH = sizeAt(22, [1, 2, 0, 0]);
const HS = sizeAt(22, [0, 2, 4, 0]);
const B = sizeAt(22, [1, 0, 0, 0]);
const S = sizeAt(22, [0, 0, 4, 0]);
const D = sizeAt(22, [0, 0, 0, 8]);
const BYTES = always(1);

const VECTOR = "0qo01110";
const SCALAR = "01o11110";

/** Entries with a vector and a scalar form. `rest` is the pattern from bit 24 down. */
function vectorAndScalar(
  rest: string,
  [vectorSizes, scalarSizes]: readonly SizeRule[],
  operands: readonly OperandDecoder[],
  entries: string,
): Group[] {
  return [
    group(`0qo0111 ${rest}`, vectorSizes, operands, entries),
    group(`01o1111 ${rest}`, scalarSizes, operands, entries.replaceAll("{2}", "")),
  ];
}

function threeRegisterGroups(): Group[] {
  const same = "ss1 mmmmm ooooo 1 nnnnn ddddd";
  const different = "ss1 mmmmm oooo 00 nnnnn ddddd";
  const three = [Vd, Vn, Vm];
  // biome-ignore format: a table
  return [
    group(`${VECTOR} oo1 mmmmm 00011 1 nnnnn ddddd`, BYTES, three,
      "000:and 001:bic 010:orr 011:orn 100:eor 101:bsl 110:bit 111:bif"),
    group(`${VECTOR} ${same}`, BHS, three, `
      0_00000:shadd 0_00010:srhadd 0_00100:shsub 0_01100:smax 0_01101:smin 0_01110:sabd 0_01111:saba
      1_00000:uhadd 1_00010:urhadd 1_00100:uhsub 1_01100:umax 1_01101:umin 1_01110:uabd 1_01111:uaba
      0_10010:mla 1_10010:mls 0_10011:mul 0_10100:smaxp 1_10100:umaxp 0_10101:sminp 1_10101:uminp`),
    group(`${VECTOR} ${same}`, BHSD, three, "0_10111:addp"),
    group(`${VECTOR} ${same}`, B, three, "1_10011:pmul"),
    ...vectorAndScalar(`0 ${same}`, [BHSD, BHSD], three, `
      0_00001:sqadd 0_00101:sqsub 0_01001:sqshl 0_01011:sqrshl
      1_00001:uqadd 1_00101:uqsub 1_01001:uqshl 1_01011:uqrshl`),
    ...vectorAndScalar(`0 ${same}`, [BHSD, D], three, `
      0_00110:cmgt 0_00111:cmge 0_01000:sshl 0_01010:srshl 0_10000:add 0_10001:cmtst
      1_00110:cmhi 1_00111:cmhs 1_01000:ushl 1_01010:urshl 1_10000:sub 1_10001:cmeq`),
    ...vectorAndScalar(`0 ${same}`, [HS, HS], three, "0_10110:sqdmulh 1_10110:sqrdmulh"),
    ...vectorAndScalar("0 ss0 mmmmm 1000o 1 nnnnn ddddd", [HS, HS], three, "1_0:sqrdmlah 1_1:sqrdmlsh"),
    group(`${VECTOR} 100 mmmmm 10010 1 nnnnn ddddd`, BYTES, [lanesOf(4, 0), Vn, Vm], "0:sdot 1:udot"),

    group(`${VECTOR} ${different}`, BHS, [wideVd, Vn, Vm], `
      0_0000:saddl{2} 0_0010:ssubl{2} 0_0101:sabal{2} 0_0111:sabdl{2} 0_1000:smlal{2} 0_1010:smlsl{2} 0_1100:smull{2}
      1_0000:uaddl{2} 1_0010:usubl{2} 1_0101:uabal{2} 1_0111:uabdl{2} 1_1000:umlal{2} 1_1010:umlsl{2} 1_1100:umull{2}`),
    group(`${VECTOR} ${different}`, BHS, [wideVd, wideVn, Vm],
      "0_0001:saddw{2} 0_0011:ssubw{2} 1_0001:uaddw{2} 1_0011:usubw{2}"),
    group(`${VECTOR} ${different}`, BHS, [Vd, wideVn, wideVm],
      "0_0100:addhn{2} 0_0110:subhn{2} 1_0100:raddhn{2} 1_0110:rsubhn{2}"),
    ...vectorAndScalar(`0 ${different}`, [HS, HS], [wideVd, Vn, Vm],
      "0_1001:sqdmlal{2} 0_1011:sqdmlsl{2} 0_1101:sqdmull{2}"),
    group(`${VECTOR} ${different}`, B, [wideVd, Vn, Vm], "0_1110:pmull{2}"),
    group(`${VECTOR} ${different}`, D, [wideVd, lanesOf(8, 5), lanesOf(8, 16)], "0_1110:pmull{2}",
      { operation: "pmull64" }),
  ];
}

const zero: OperandDecoder = () => count(0);
const laneWidth: OperandDecoder = (_, size) => count(size * 8);
const pairSums: OperandDecoder = (word, size) => arrangement(field(word, 0, 5), size * 2, vectorSize(word));
const wideScalar: OperandDecoder = (word, size) => scalar(field(word, 0, 5), size * 2);

/** A reduction needs at least four lanes. */
const REDUCED_SIZE: SizeRule = (word) => (BHS(word) * 4 <= vectorSize(word) ? BHS(word) : 0);

function twoRegisterGroups(): Group[] {
  const two = "ss 10000 ooooo 10 nnnnn ddddd";
  const across = `${VECTOR} ss 11000 ooooo 10 nnnnn ddddd`;
  // biome-ignore format: a table
  return [
    group(`${VECTOR} ${two}`, BHS, [Vd, Vn], "0_00000:rev64 0_00100:cls 1_00100:clz"),
    group(`${VECTOR} ${two}`, BH, [Vd, Vn], "1_00000:rev32"),
    group(`${VECTOR} ${two}`, B, [Vd, Vn], "0_00001:rev16 0_00101:cnt 1_00101:mvn"),
    group(`${VECTOR} ${two}`, S, [Vd, Vn], "0_11100:urecpe 1_11100:ursqrte"),
    group("0q101110 01 10000 00101 10 nnnnn ddddd", BYTES, [Vd, Vn], "rbit"),
    group(`${VECTOR} ${two}`, BHS, [pairSums, Vn], "0_00010:saddlp 1_00010:uaddlp 0_00110:sadalp 1_00110:uadalp"),
    group(`${VECTOR} ${two}`, BHS, [Vd, wideVn], "0_10010:xtn{2}"),
    group(`${VECTOR} ${two}`, BHS, [wideVd, Vn, laneWidth], "1_10011:shll{2}", { operation: "ushll" }),
    ...vectorAndScalar(`0 ${two}`, [BHSD, BHSD], [Vd, Vn], "0_00011:suqadd 1_00011:usqadd 0_00111:sqabs 1_00111:sqneg"),
    ...vectorAndScalar(`0 ${two}`, [BHSD, D], [Vd, Vn], "0_01011:abs 1_01011:neg"),
    ...vectorAndScalar(`0 ${two}`, [BHSD, D], [Vd, Vn, zero],
      "0_01000:cmgt 0_01001:cmeq 0_01010:cmlt 1_01000:cmge 1_01001:cmle"),
    ...vectorAndScalar(`0 ${two}`, [BHS, BHS], [Vd, wideVn], "0_10100:sqxtn{2} 1_10100:uqxtn{2} 1_10010:sqxtun{2}"),

    group(across, REDUCED_SIZE, [Sd, Vn], "0_01010:smaxv 1_01010:umaxv 0_11010:sminv 1_11010:uminv 0_11011:addv"),
    group(across, REDUCED_SIZE, [wideScalar, Vn], "0_00011:saddlv 1_00011:uaddlv"),
    group(`${SCALAR} ss 11000 11011 10 nnnnn ddddd`, D, [Sd, lanesOf(8, 5)], "0:addp"),
  ];
}

/** The highest set one of bits 19 to 22 gives the lane size, which must lie within the bounds. */
function shiftedSize(least: number, most: number): SizeRule {
  return (word) => {
    const code = field(word, 19, 4);
    const size = code === 0 ? 0 : 1 << (31 - Math.clz32(code));
    return size >= least && size <= most ? size : 0;
  };
}

const rightShift: OperandDecoder = (word, size) => count(size * 16 - field(word, 16, 7));
const leftShift: OperandDecoder = (word, size) => count(field(word, 16, 7) - size * 8);

function shiftGroups(): Group[] {
  const shift = "1 0 iiiiiii ooooo 1 nnnnn ddddd";
  const [any, narrow, double, float] = [
    shiftedSize(1, 8),
    shiftedSize(1, 4),
    shiftedSize(8, 8),
    shiftedSize(2, 8),
  ];
  // biome-ignore format: a table
  return [
    ...vectorAndScalar(shift, [any, double], [Vd, Vn, rightShift], `
      0_00000:sshr 0_00010:ssra 0_00100:srshr 0_00110:srsra
      1_00000:ushr 1_00010:usra 1_00100:urshr 1_00110:ursra 1_01000:sri`),
    ...vectorAndScalar(shift, [any, double], [Vd, Vn, leftShift], "0_01010:shl 1_01010:sli"),
    ...vectorAndScalar(shift, [any, any], [Vd, Vn, leftShift], "0_01110:sqshl 1_01110:uqshl 1_01100:sqshlu"),
    ...vectorAndScalar(shift, [narrow, narrow], [Vd, wideVn, rightShift], `
      0_10010:sqshrn{2} 0_10011:sqrshrn{2} 1_10010:uqshrn{2} 1_10011:uqrshrn{2} 1_10000:sqshrun{2} 1_10001:sqrshrun{2}`),
    ...vectorAndScalar(shift, [float, float], [Vd, Vn, rightShift],
      "0_11100:scvtf 1_11100:ucvtf 0_11111:fcvtzs 1_11111:fcvtzu"),
    group(`0qo0111 ${shift}`, narrow, [Vd, wideVn, rightShift], "0_10000:shrn{2} 0_10001:rshrn{2}"),
    group(`0qo0111 ${shift}`, narrow, [wideVd, Vn, leftShift], "0_10100:sshll{2} 1_10100:ushll{2}"),
  ];
}

/** The index is bits 11, 21 and 20, as far as the lane size needs them. */
const multiplier: OperandDecoder = (word, size) => {
  const index = (field(word, 11, 1) << 2) | field(word, 20, 2);
  if (size === 2) return element(field(word, 16, 4), size, index);
  if (size === 8) return isSet(word, 21) ? null : element(field(word, 16, 5), size, index >> 2);
  return element(field(word, 16, 5), size, index >> 1, 4 / size);
};

function byElementGroups(): Group[] {
  const indexed = "1 ss ii mmmm oooo i 0 nnnnn ddddd";
  const float = sizeAt(22, [2, 0, 4, 8]);
  // biome-ignore format: a table
  return [
    group(`0qo0111 ${indexed}`, HS, [Vd, Vn, multiplier], "0_1000:mul 1_0000:mla 1_0100:mls"),
    group(`0qo0111 ${indexed}`, HS, [wideVd, Vn, multiplier],
      "0_0010:smlal{2} 0_0110:smlsl{2} 0_1010:smull{2} 1_0010:umlal{2} 1_0110:umlsl{2} 1_1010:umull{2}"),
    group(`0qo0111 ${indexed}`, sizeAt(22, [0, 0, 1, 0]), [lanesOf(4, 0), Vn, multiplier], "0_1110:sdot 1_1110:udot"),
    ...vectorAndScalar(indexed, [HS, HS], [Vd, Vn, multiplier],
      "0_1100:sqdmulh 0_1101:sqrdmulh 1_1101:sqrdmlah 1_1111:sqrdmlsh"),
    ...vectorAndScalar(indexed, [HS, HS], [wideVd, Vn, multiplier],
      "0_0011:sqdmlal{2} 0_0111:sqdmlsl{2} 0_1011:sqdmull{2}"),
    ...vectorAndScalar(indexed, [float, float], [Vd, Vn, multiplier], "0_0001:fmla 0_0101:fmls 0_1001:fmul 1_1001:fmulx"),
  ];
}

function immediateByte(word: number): number {
  return (field(word, 16, 3) << 5) | field(word, 5, 5);
}

const shiftedByte: OperandDecoder = (word, size) =>
  immediate(immediateByte(word), (field(word, 13, 2) % size) * 8);
const byteAboveOnes: OperandDecoder = (word) =>
  immediate(immediateByte(word), isSet(word, 12) ? 16 : 8, "msl");
const floatByte: OperandDecoder = (word) => floatImmediate(immediateByte(word));

/** Each bit stands for a byte of zeros or ones. */
const byteMask: OperandDecoder = (word) => {
  let mask = 0n;
  for (let bit = 7; bit >= 0; bit--) mask = (mask << 8n) | (isSet(immediateByte(word), bit) ? 0xffn : 0n);
  return immediate(mask);
};

function immediateGroups(): Group[] {
  const pattern = "0oo 0111100000 iii oooo o1 iiiii ddddd";
  // biome-ignore format: a table
  return [
    group(pattern, always(4), [Vd, shiftedByte], "x0_0xx0_0:movi x1_0xx0_0:mvni x0_0xx1_0:orr x1_0xx1_0:bic"),
    group(pattern, always(2), [Vd, shiftedByte], "x0_10x0_0:movi x1_10x0_0:mvni x0_10x1_0:orr x1_10x1_0:bic"),
    group(pattern, always(4), [Vd, byteAboveOnes], "x0_110x_0:movi x1_110x_0:mvni"),
    group(pattern, BYTES, [Vd, shiftedByte], "x0_1110_0:movi"),
    group(pattern, always(8), [Sd, byteMask], "01_1110_0:movi"),
    group(pattern, always(8), [Vd, byteMask], "11_1110_0:movi"),
    group(pattern, always(2), [Vd, floatByte], "x0_1111_1:fmov"),
    group(pattern, always(4), [Vd, floatByte], "x0_1111_0:fmov"),
    group(pattern, always(8), [Vd, floatByte], "11_1111_0:fmov"),
  ];
}

/** The lowest set one of bits 16 to 19 gives the lane size, and the bits above it the index. */
const COPIED_SIZE: SizeRule = (word) => field(word, 16, 4) & -field(word, 16, 4);

function copiedElement(lowest: number): OperandDecoder {
  return (word, size) => element(field(word, lowest, 5), size, Math.floor(field(word, 17, 4) / size));
}

const insertedElement: OperandDecoder = (word, size) =>
  element(field(word, 5, 5), size, Math.floor(field(word, 11, 4) / size));

const signedResult: OperandDecoder = (word, size) =>
  size < vectorSize(word) / 2 ? general(field(word, 0, 5), vectorSize(word) / 2) : null;

const unsignedResult: OperandDecoder = (word, size) =>
  (size === 8) === isSet(word, 30) ? general(field(word, 0, 5), vectorSize(word) / 2) : null;

const table: OperandDecoder = (word) => list(arrangement(field(word, 5, 5), 1, 16), field(word, 13, 2) + 1);

const firstByte: OperandDecoder = (word) =>
  field(word, 11, 4) < vectorSize(word) ? count(field(word, 11, 4)) : null;

function moveGroups(): Group[] {
  const E = COPIED_SIZE;
  // biome-ignore format: a table
  return [
    group("0q001110 000 iiiii 0 0000 1 nnnnn ddddd", E, [Vd, copiedElement(5)], "dup"),
    group("01011110 000 iiiii 0 0000 1 nnnnn ddddd", E, [Vd, copiedElement(5)], "mov"),
    group("0q001110 000 iiiii 0 0001 1 nnnnn ddddd", E, [Vd, holder(5)], "dup"),
    group("01001110 000 iiiii 0 0011 1 nnnnn ddddd", E, [copiedElement(0), holder(5)], "mov"),
    group("01101110 000 iiiii 0 jjjj 1 nnnnn ddddd", E, [copiedElement(0), insertedElement], "mov"),
    group("0q001110 000 iiiii 0 0101 1 nnnnn ddddd", E, [signedResult, copiedElement(5)], "smov"),
    group("0q001110 000 iiiii 0 0111 1 nnnnn ddddd", E, [unsignedResult, copiedElement(5)], "umov"),
    group("0q001110 ss0 mmmmm 0 ooo 10 nnnnn ddddd", BHSD, [Vd, Vn, Vm],
      "001:uzp1 010:trn1 011:zip1 101:uzp2 110:trn2 111:zip2"),
    group("0q101110 000 mmmmm 0 iiii 0 nnnnn ddddd", BYTES, [Vd, Vn, Vm, firstByte], "ext"),
    group("0q001110 000 mmmmm 0 ll o 00 nnnnn ddddd", BYTES, [Vd, table, Vm], "0:tbl 1:tbx"),
  ];
}

function cryptographyGroups(): Group[] {
  const [W, X] = [always(4), always(8)];
  const [Wd, Wn, Wm] = [0, 5, 16].map((lowest) => lanesOf(4, lowest));
  const [Qd, Qn] = [scalarAt(0, 16), scalarAt(5, 16)];
  const sha = "01011110 000 mmmmm 0 ooo 00 nnnnn ddddd";
  const sha512 = "11001110 011 mmmmm 1000oo nnnnn ddddd";
  // biome-ignore format: a table
  return [
    group("01001110 00 10100 0010o 10 nnnnn ddddd", BYTES, [Vd, Vn], "0:aese 1:aesd"),
    group("01001110 00 10100 0011o 10 nnnnn ddddd", BYTES, [Vd, Vn], "0:aesmc 1:aesimc"),
    group("01011110 00 10100 00000 10 nnnnn ddddd", W, [Vd, Vn], "sha1h"),
    group("01011110 00 10100 000oo 10 nnnnn ddddd", W, [Wd, Wn], "01:sha1su1 10:sha256su0"),
    group(sha, W, [Qd, Vn, Wm], "000:sha1c 001:sha1p 010:sha1m"),
    group(sha, W, [Qd, Qn, Wm], "100:sha256h 101:sha256h2"),
    group(sha, W, [Wd, Wn, Wm], "011:sha1su0 110:sha256su1"),
    group(sha512, X, [Qd, Qn, Vm], "00:sha512h 01:sha512h2"),
    group(sha512, X, [Vd, Vn, Vm], "10:sha512su1"),
    group(sha512, X, [Vd, Vn, Vm], "11:rax1"),
    group("11001110 110 00000 100000 nnnnn ddddd", X, [Vd, Vn], "sha512su0"),
    group("11001110 00o mmmmm 0 aaaaa nnnnn ddddd", BYTES, [Vd, Vn, Vm, Va], "0:eor3 1:bcax"),
    group("11001110 100 mmmmm iiiiii nnnnn ddddd", X, [Vd, Vn, Vm, countAt(10, 6)], "xar"),
  ];
}

export function vectorGroups(): Group[] {
  return [
    ...threeRegisterGroups(),
    ...twoRegisterGroups(),
    ...immediateGroups(),
    ...shiftGroups(),
    ...byElementGroups(),
    ...moveGroups(),
    ...cryptographyGroups(),
  ];
}

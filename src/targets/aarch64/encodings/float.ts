/** Encodings of floating point, scalar and vector, in half, single and double precision. */
import { count, general, type OperandDecoder } from "../instruction.js";
import { conditionAt, immediateAt, REGISTER_SIZE } from "./general-operands.js";
import { always, field, type Group, group, isSet, sizeAt } from "./group.js";
import {
  arrangement,
  element,
  floatImmediate,
  floatZero,
  Sd,
  scalar,
  Va,
  Vd,
  Vm,
  Vn,
  wideVd,
  wideVn,
} from "./vector-operands.js";

const PRECISION = sizeAt(22, [4, 8, 0, 2]);
const SINGLE_OR_DOUBLE = sizeAt(22, [4, 8]);
const HALF = always(2);

const integerResult: OperandDecoder = (word) => general(field(word, 0, 5), REGISTER_SIZE(word));
const integerSource: OperandDecoder = (word) => general(field(word, 5, 5), REGISTER_SIZE(word));
const scalarImmediate: OperandDecoder = (word) => floatImmediate(field(word, 13, 8));
const pairSource: OperandDecoder = (word, size) => arrangement(field(word, 5, 5), size, size * 2);

const fractionBits: OperandDecoder = (word) =>
  isSet(word, 31) || isSet(word, 15) ? count(64 - field(word, 10, 6)) : null;

const convertedResult: OperandDecoder = (word, size) => {
  const resultSize = [4, 8, 0, 2][field(word, 15, 2)];
  return resultSize === 0 || resultSize === size ? null : scalar(field(word, 0, 5), resultSize);
};

function upperCell(lowest: number): OperandDecoder {
  return (word) => element(field(word, lowest, 5), 8, 1);
}

function scalarGroups(): Group[] {
  const F = PRECISION;
  const condition = conditionAt(12);
  const conversion = "x0011110 pp1 oo ooo 000000 nnnnn ddddd";
  const fixedPoint = "x0011110 pp0 oo ooo ssssss nnnnn ddddd";
  const move = "o0011110 oo1 0o 11o 000000 nnnnn ddddd";
  // biome-ignore format: a table
  return [
    group("00011110 pp1 00oooo 10000 nnnnn ddddd", F, [Vd, Vn], `
      0000:fmov 0001:fabs 0010:fneg 0011:fsqrt
      1000:frintn 1001:frintp 1010:frintm 1011:frintz 1100:frinta 1110:frintx 1111:frinti`),
    group("00011110 pp1 0001pp 10000 nnnnn ddddd", F, [convertedResult, Vn], "fcvt"),
    group("00011110 pp1 mmmmm oooo 10 nnnnn ddddd", F, [Vd, Vn, Vm],
      "0000:fmul 0001:fdiv 0010:fadd 0011:fsub 0100:fmax 0101:fmin 0110:fmaxnm 0111:fminnm 1000:fnmul"),
    group("00011111 ppo mmmmm o aaaaa nnnnn ddddd", F, [Vd, Vn, Vm, Va], "00:fmadd 01:fmsub 10:fnmadd 11:fnmsub"),
    group("00011110 pp1 mmmmm 001000 nnnnn o0000", F, [Vn, Vm], "0:fcmp 1:fcmpe", { operation: "fcmp" }),
    group("00011110 pp1 xxxxx 001000 nnnnn o1000", F, [Vn, floatZero], "0:fcmp 1:fcmpe", { operation: "fcmp" }),
    group("00011110 pp1 mmmmm cccc 01 nnnnn o ffff", F, [Vn, Vm, immediateAt(0, 4), condition],
      "0:fccmp 1:fccmpe", { operation: "fccmp" }),
    group("00011110 pp1 mmmmm cccc 11 nnnnn ddddd", F, [Vd, Vn, Vm, condition], "fcsel"),
    group("00011110 pp1 iiiiiiii 100 00000 ddddd", F, [Vd, scalarImmediate], "fmov"),

    group(conversion, F, [integerResult, Vn], `
      00_000:fcvtns 00_001:fcvtnu 01_000:fcvtps 01_001:fcvtpu 10_000:fcvtms 10_001:fcvtmu
      11_000:fcvtzs 11_001:fcvtzu 00_100:fcvtas 00_101:fcvtau`),
    group(conversion, F, [Vd, integerSource], "00_010:scvtf 00_011:ucvtf"),
    group(fixedPoint, F, [integerResult, Vn, fractionBits], "11_000:fcvtzs 11_001:fcvtzu"),
    group(fixedPoint, F, [Vd, integerSource, fractionBits], "00_010:scvtf 00_011:ucvtf"),
    group(move, F, [integerResult, Vn], "0_00_00:fmov 1_01_00:fmov x_11_00:fmov"),
    group(move, F, [Vd, integerSource], "0_00_01:fmov 1_01_01:fmov x_11_01:fmov"),
    group(move, always(8), [integerResult, upperCell(5)], "1_10_10:fmov"),
    group(move, always(8), [upperCell(0), integerSource], "1_10_11:fmov"),
  ];
}

// The first bits of these opcodes are bit 29 and bit 23. The lists without "VECTOR" have scalar forms too.
const BINARY = `
  00_011:fmulx 00_100:fcmeq 00_111:frecps 01_111:frsqrts 10_100:fcmge 10_101:facge
  11_010:fabd 11_100:fcmgt 11_101:facgt`;
const VECTOR_BINARY = `${BINARY}
  00_000:fmaxnm 00_001:fmla 00_010:fadd 00_110:fmax 01_000:fminnm 01_001:fmls 01_010:fsub 01_110:fmin
  10_000:fmaxnmp 10_010:faddp 10_011:fmul 10_110:fmaxp 10_111:fdiv 11_000:fminnmp 11_110:fminp`;
const UNARY = `
  00_11010:fcvtns 00_11011:fcvtms 00_11100:fcvtas 00_11101:scvtf 01_11010:fcvtps 01_11011:fcvtzs 01_11101:frecpe
  10_11010:fcvtnu 10_11011:fcvtmu 10_11100:fcvtau 10_11101:ucvtf 11_11010:fcvtpu 11_11011:fcvtzu 11_11101:frsqrte`;
const VECTOR_UNARY = `${UNARY}
  00_11000:frintn 00_11001:frintm 01_11000:frintp 01_11001:frintz 10_11000:frinta 10_11001:frintx 11_11001:frinti
  01_01111:fabs 11_01111:fneg 11_11111:fsqrt`;
const AGAINST_ZERO = "01_01100:fcmgt 01_01101:fcmeq 01_01110:fcmlt 11_01100:fcmge 11_01101:fcmle";
const ACROSS = "0_01100:fmaxnmv 1_01100:fminnmv 0_01111:fmaxv 1_01111:fminv";
const OF_PAIR = "0_01100:fmaxnmp 1_01100:fminnmp 0_01101:faddp 0_01111:fmaxp 1_01111:fminp";

/** `top` is the first eight bits of the vector or the scalar forms. */
function laneGroups(top: string, binary: string, unary: string): Group[] {
  const F = SINGLE_OR_DOUBLE;
  return [
    group(`${top} op1 mmmmm 11ooo 1 nnnnn ddddd`, F, [Vd, Vn, Vm], binary),
    group(`${top} o10 mmmmm 00ooo 1 nnnnn ddddd`, HALF, [Vd, Vn, Vm], binary),
    group(`${top} op 10000 ooooo 10 nnnnn ddddd`, F, [Vd, Vn], unary),
    group(`${top} o1 11100 ooooo 10 nnnnn ddddd`, HALF, [Vd, Vn], unary),
    group(`${top} op 10000 ooooo 10 nnnnn ddddd`, F, [Vd, Vn, floatZero], AGAINST_ZERO),
    group(`${top} o1 11100 ooooo 10 nnnnn ddddd`, HALF, [Vd, Vn, floatZero], AGAINST_ZERO),
  ];
}

const complexRotation: OperandDecoder = (word) => count(field(word, 11, 2) * 90);
const quarterTurn: OperandDecoder = (word) => count(isSet(word, 12) ? 270 : 90);

export function floatGroups(): Group[] {
  const narrow = sizeAt(22, [2, 4]);
  const complex = sizeAt(22, [0, 2, 4, 8]);
  // biome-ignore format: a table
  return [
    ...scalarGroups(),
    ...laneGroups("0qo01110", VECTOR_BINARY, VECTOR_UNARY),
    ...laneGroups("01o11110", BINARY, `${UNARY} 01_11111:frecpx`),
    group("0q001110 0p 10000 10110 10 nnnnn ddddd", narrow, [Vd, wideVn], "fcvtn{2}", { operation: "fcvt" }),
    group("0q001110 0p 10000 10111 10 nnnnn ddddd", narrow, [wideVd, Vn], "fcvtl{2}", { operation: "fcvt" }),
    group("0q101110 01 10000 10110 10 nnnnn ddddd", always(4), [Vd, wideVn], "fcvtxn{2}"),
    group("01111110 01 10000 10110 10 nnnnn ddddd", always(4), [Vd, wideVn], "fcvtxn"),
    group("01101110 o0 11000 ooooo 10 nnnnn ddddd", always(4), [Sd, Vn], ACROSS),
    group("0q001110 o0 11000 ooooo 10 nnnnn ddddd", HALF, [Sd, Vn], ACROSS),
    group("01111110 op 11000 ooooo 10 nnnnn ddddd", SINGLE_OR_DOUBLE, [Sd, pairSource], OF_PAIR),
    group("01011110 o0 11000 ooooo 10 nnnnn ddddd", HALF, [Sd, pairSource], OF_PAIR),
    group("0q101110 ss0 mmmmm 110rr1 nnnnn ddddd", complex, [Vd, Vn, Vm, complexRotation], "fcmla"),
    group("0q101110 ss0 mmmmm 111r01 nnnnn ddddd", complex, [Vd, Vn, Vm, quarterTurn], "fcadd"),
  ];
}

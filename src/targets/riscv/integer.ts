/** Integer arithmetic, loads and stores: the base set and the M, Zba, Zbb and Zbs extensions. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { maskOf } from "../../support/integers.js";
import type { Row } from "../encoding-table.js";
import { relativeTarget } from "./fields.js";
import { OR_COMBINE_BYTES } from "./intrinsics.js";
import type { Semantics } from "./operands.js";

type Binary = (b: ValueFactory, x: Value, y: Value) => Value;

function isConstantOf(value: Value, number: bigint): boolean {
  return value.op === Op.CONSTANT && value.literal === number;
}

/** Of `rs1` and `rs2`, at `size` bytes or else whole. */
function registers(compute: Binary, size?: number): Semantics {
  return (b, o) => o.setRd(compute(b, o.rs1(size), o.rs2(size)));
}

/** Of `rs1` and the immediate, at `size` bytes or else whole. */
function immediate(compute: Binary, size?: number): Semantics {
  return (b, o) => o.setRd(compute(b, o.rs1(size), b.constant(o.immediate, size ?? o.wordSize)));
}

function unary(op: Op, size?: number): Semantics {
  return (b, o) => o.setRd(b.unary(op, o.rs1(size)));
}

function plain(op: Op): Binary {
  return (b, x, y) => b.binary(op, x, y);
}

/** Only as many bits of the count are used as can name a bit. */
function shift(op: Op): Binary {
  return (b, x, count) => b.binary(op, x, b.and(count, x.size * 8 - 1));
}

function choose(comparison: Op, takesLesser: boolean): Binary {
  return (b, x, y) => b.select(takesLesser ? b.binary(comparison, x, y) : b.binary(comparison, y, x), x, y);
}

function inverted(compute: Binary): Binary {
  return (b, x, y) => compute(b, x, b.not(y));
}

function withBit(compute: Binary): Binary {
  return (b, x, index) => compute(b, x, shiftLeft(b, b.constant(1, x.size), index));
}

function scaledAdd(scale: number): Binary {
  return (b, index, base) => b.add(base, b.shiftLeft(index, scale));
}

/** The `.uw` forms, whose first operand is an unsigned word. */
function ofUnsignedWord(compute: Binary): Binary {
  return (b, x, y) => compute(b, b.zeroExtend(b.extract(x, 0, 4), 8), y);
}

function multiplyHigh(extendFirst: Op, extendSecond: Op): Binary {
  return (b, x, y) => {
    const wide = 2 * x.size;
    return b.extract(b.mul(b.pure(extendFirst, wide, [x]), b.pure(extendSecond, wide, [y])), x.size, x.size);
  };
}

const add: Binary = (b, x, y) => b.add(x, y);
const subtract: Binary = (b, x, y) => (isConstantOf(x, 0n) ? b.negate(y) : b.sub(x, y));
const and: Binary = (b, x, y) => b.and(x, y);
const or: Binary = (b, x, y) => b.or(x, y);
const xor: Binary = (b, x, y) => (isConstantOf(y, maskOf(y.size)) ? b.not(x) : b.xor(x, y));
const shiftLeft = shift(Op.INT_LEFT);
const shiftRight = shift(Op.INT_RIGHT);
const shiftRightSigned = shift(Op.INT_SRIGHT);
const rotateRight: Binary = (b, x, count) => shift(Op.INT_ROTATE)(b, x, b.negate(count));
const testBit: Binary = (b, x, index) => b.and(shiftRight(b, x, index), 1);
const setIfLess: Binary = (b, x, y) => b.zeroExtend(b.signedLess(x, y), x.size);

const setIfBelow: Binary = (b, x, y) => {
  if (isConstantOf(x, 0n)) return b.zeroExtend(b.notEqual(y, 0), x.size);
  return b.zeroExtend(isConstantOf(y, 1n) ? b.equal(x, 0) : b.less(x, y), x.size);
};

function loadSigned(size: number): Semantics {
  return (b, o) => o.setRd(b.load(o.effectiveAddress(), size));
}

function loadUnsigned(size: number): Semantics {
  return (b, o) => o.setRdUnsigned(b.load(o.effectiveAddress(), size));
}

function store(size: number): Semantics {
  return (b, o) => b.store(o.effectiveAddress(), o.rs2(size));
}

export function integerRows(wordSize: number): Row<Semantics>[] {
  return [...baseRows(), ...multiplyRows(), ...bitManipulationRows(wordSize)];
}

function baseRows(): Row<Semantics>[] {
  return [
    ["lui {rd},{upper}", 0x37, (b, o) => o.setRd(b.constant(o.immediate, o.wordSize))],
    [
      "auipc {rd},{upper}",
      0x17,
      (b, o) => o.setRd(b.address(relativeTarget(o.word, o.instruction.address, o.wordSize))),
    ],

    ["lb {rd},{imm}({rs1})", 0x0003, loadSigned(1)],
    ["lh {rd},{imm}({rs1})", 0x1003, loadSigned(2)],
    ["lw {rd},{imm}({rs1})", 0x2003, loadSigned(4)],
    ["ld {rd},{imm}({rs1})", 0x3003, loadSigned(8)],
    ["lbu {rd},{imm}({rs1})", 0x4003, loadUnsigned(1)],
    ["lhu {rd},{imm}({rs1})", 0x5003, loadUnsigned(2)],
    ["lwu {rd},{imm}({rs1})", 0x6003, loadUnsigned(4)],
    ["sb {rs2},{storeOffset}({rs1})", 0x0023, store(1)],
    ["sh {rs2},{storeOffset}({rs1})", 0x1023, store(2)],
    ["sw {rs2},{storeOffset}({rs1})", 0x2023, store(4)],
    ["sd {rs2},{storeOffset}({rs1})", 0x3023, store(8)],

    ["addi {rd},{rs1},{imm}", 0x0013, (_, o) => o.setRd(o.effectiveAddress())],
    ["slti {rd},{rs1},{imm}", 0x2013, immediate(setIfLess)],
    ["sltiu {rd},{rs1},{imm}", 0x3013, immediate(setIfBelow)],
    ["xori {rd},{rs1},{imm}", 0x4013, immediate(xor)],
    ["ori {rd},{rs1},{imm}", 0x6013, immediate(or)],
    ["andi {rd},{rs1},{imm}", 0x7013, immediate(and)],
    ["slli {rd},{rs1},{shift}", 0x00001013, immediate(shiftLeft)],
    ["srli {rd},{rs1},{shift}", 0x00005013, immediate(shiftRight)],
    ["srai {rd},{rs1},{shift}", 0x40005013, immediate(shiftRightSigned)],
    ["addiw {rd},{rs1},{imm}", 0x001b, immediate(add, 4)],
    ["slliw {rd},{rs1},{wordShift}", 0x0000101b, immediate(shiftLeft, 4)],
    ["srliw {rd},{rs1},{wordShift}", 0x0000501b, immediate(shiftRight, 4)],
    ["sraiw {rd},{rs1},{wordShift}", 0x4000501b, immediate(shiftRightSigned, 4)],

    ["add {rd},{rs1},{rs2}", 0x00000033, registers(add)],
    ["sub {rd},{rs1},{rs2}", 0x40000033, registers(subtract)],
    ["sll {rd},{rs1},{rs2}", 0x00001033, registers(shiftLeft)],
    ["slt {rd},{rs1},{rs2}", 0x00002033, registers(setIfLess)],
    ["sltu {rd},{rs1},{rs2}", 0x00003033, registers(setIfBelow)],
    ["xor {rd},{rs1},{rs2}", 0x00004033, registers(xor)],
    ["srl {rd},{rs1},{rs2}", 0x00005033, registers(shiftRight)],
    ["sra {rd},{rs1},{rs2}", 0x40005033, registers(shiftRightSigned)],
    ["or {rd},{rs1},{rs2}", 0x00006033, registers(or)],
    ["and {rd},{rs1},{rs2}", 0x00007033, registers(and)],
    ["addw {rd},{rs1},{rs2}", 0x0000003b, registers(add, 4)],
    ["subw {rd},{rs1},{rs2}", 0x4000003b, registers(subtract, 4)],
    ["sllw {rd},{rs1},{rs2}", 0x0000103b, registers(shiftLeft, 4)],
    ["srlw {rd},{rs1},{rs2}", 0x0000503b, registers(shiftRight, 4)],
    ["sraw {rd},{rs1},{rs2}", 0x4000503b, registers(shiftRightSigned, 4)],
  ];
}

function multiplyRows(): Row<Semantics>[] {
  return [
    ["mul {rd},{rs1},{rs2}", 0x02000033, registers(plain(Op.INT_MULT))],
    ["mulh {rd},{rs1},{rs2}", 0x02001033, registers(multiplyHigh(Op.INT_SEXT, Op.INT_SEXT))],
    ["mulhsu {rd},{rs1},{rs2}", 0x02002033, registers(multiplyHigh(Op.INT_SEXT, Op.INT_ZEXT))],
    ["mulhu {rd},{rs1},{rs2}", 0x02003033, registers(multiplyHigh(Op.INT_ZEXT, Op.INT_ZEXT))],
    ["div {rd},{rs1},{rs2}", 0x02004033, registers(plain(Op.INT_SDIV))],
    ["divu {rd},{rs1},{rs2}", 0x02005033, registers(plain(Op.INT_DIV))],
    ["rem {rd},{rs1},{rs2}", 0x02006033, registers(plain(Op.INT_SREM))],
    ["remu {rd},{rs1},{rs2}", 0x02007033, registers(plain(Op.INT_REM))],
    ["mulw {rd},{rs1},{rs2}", 0x0200003b, registers(plain(Op.INT_MULT), 4)],
    ["divw {rd},{rs1},{rs2}", 0x0200403b, registers(plain(Op.INT_SDIV), 4)],
    ["divuw {rd},{rs1},{rs2}", 0x0200503b, registers(plain(Op.INT_DIV), 4)],
    ["remw {rd},{rs1},{rs2}", 0x0200603b, registers(plain(Op.INT_SREM), 4)],
    ["remuw {rd},{rs1},{rs2}", 0x0200703b, registers(plain(Op.INT_REM), 4)],
  ];
}

function bitManipulationRows(wordSize: number): Row<Semantics>[] {
  return [
    ["sh1add {rd},{rs1},{rs2}", 0x20002033, registers(scaledAdd(1))],
    ["sh2add {rd},{rs1},{rs2}", 0x20004033, registers(scaledAdd(2))],
    ["sh3add {rd},{rs1},{rs2}", 0x20006033, registers(scaledAdd(3))],
    ["add.uw {rd},{rs1},{rs2}", 0x0800003b, registers(ofUnsignedWord(scaledAdd(0)))],
    ["sh1add.uw {rd},{rs1},{rs2}", 0x2000203b, registers(ofUnsignedWord(scaledAdd(1)))],
    ["sh2add.uw {rd},{rs1},{rs2}", 0x2000403b, registers(ofUnsignedWord(scaledAdd(2)))],
    ["sh3add.uw {rd},{rs1},{rs2}", 0x2000603b, registers(ofUnsignedWord(scaledAdd(3)))],
    ["slli.uw {rd},{rs1},{shift}", 0x0800101b, immediate(ofUnsignedWord(shiftLeft))],

    ["andn {rd},{rs1},{rs2}", 0x40007033, registers(inverted(and))],
    ["orn {rd},{rs1},{rs2}", 0x40006033, registers(inverted(or))],
    ["xnor {rd},{rs1},{rs2}", 0x40004033, registers((b, x, y) => b.not(b.xor(x, y)))],
    ["min {rd},{rs1},{rs2}", 0x0a004033, registers(choose(Op.INT_SLESS, true))],
    ["minu {rd},{rs1},{rs2}", 0x0a005033, registers(choose(Op.INT_LESS, true))],
    ["max {rd},{rs1},{rs2}", 0x0a006033, registers(choose(Op.INT_SLESS, false))],
    ["maxu {rd},{rs1},{rs2}", 0x0a007033, registers(choose(Op.INT_LESS, false))],
    ["clz {rd},{rs1}", 0x60001013, unary(Op.LZCOUNT)],
    ["ctz {rd},{rs1}", 0x60101013, unary(Op.TZCOUNT)],
    ["cpop {rd},{rs1}", 0x60201013, unary(Op.POPCOUNT)],
    ["clzw {rd},{rs1}", 0x6000101b, unary(Op.LZCOUNT, 4)],
    ["ctzw {rd},{rs1}", 0x6010101b, unary(Op.TZCOUNT, 4)],
    ["cpopw {rd},{rs1}", 0x6020101b, unary(Op.POPCOUNT, 4)],
    ["sext.b {rd},{rs1}", 0x60401013, (_, o) => o.setRd(o.rs1(1))],
    ["sext.h {rd},{rs1}", 0x60501013, (_, o) => o.setRd(o.rs1(2))],
    ["zext.h {rd},{rs1}", wordSize === 8 ? 0x0800403b : 0x08004033, (_, o) => o.setRdUnsigned(o.rs1(2))],
    ["rol {rd},{rs1},{rs2}", 0x60001033, registers(plain(Op.INT_ROTATE))],
    ["ror {rd},{rs1},{rs2}", 0x60005033, registers(rotateRight)],
    ["rori {rd},{rs1},{shift}", 0x60005013, immediate(rotateRight)],
    ["rolw {rd},{rs1},{rs2}", 0x6000103b, registers(plain(Op.INT_ROTATE), 4)],
    ["rorw {rd},{rs1},{rs2}", 0x6000503b, registers(rotateRight, 4)],
    ["roriw {rd},{rs1},{wordShift}", 0x6000501b, immediate(rotateRight, 4)],
    ["rev8 {rd},{rs1}", wordSize === 8 ? 0x6b805013 : 0x69805013, unary(Op.BYTE_SWAP)],
    ["orc.b {rd},{rs1}", 0x28705013, (b, o) => o.setRd(b.intrinsic(OR_COMBINE_BYTES, [o.rs1()], o.wordSize))],

    ["bclr {rd},{rs1},{rs2}", 0x48001033, registers(withBit(inverted(and)))],
    ["bset {rd},{rs1},{rs2}", 0x28001033, registers(withBit(or))],
    ["binv {rd},{rs1},{rs2}", 0x68001033, registers(withBit(xor))],
    ["bext {rd},{rs1},{rs2}", 0x48005033, registers(testBit)],
    ["bclri {rd},{rs1},{shift}", 0x48001013, immediate(withBit(inverted(and)))],
    ["bseti {rd},{rs1},{shift}", 0x28001013, immediate(withBit(or))],
    ["binvi {rd},{rs1},{shift}", 0x68001013, immediate(withBit(xor))],
    ["bexti {rd},{rs1},{shift}", 0x48005013, immediate(testBit)],
  ];
}

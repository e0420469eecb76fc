/** Integer arithmetic, bit fields, and multiplication and division through HI and LO. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Row } from "../encoding-table.js";
import { rdOf, shiftOf } from "./fields.js";
import type { Semantics } from "./instruction.js";

type Binary = (b: MachineBuilder, x: Value, y: Value) => Value;

function isConstantOf(value: Value, number: bigint): boolean {
  return value.op === Op.CONSTANT && value.literal === number;
}

/** Of `rs` and `rt`, at `size` bytes or else whole. */
function registers(compute: Binary, size?: number): Semantics {
  return (b, o) => o.setRd(compute(b, o.rs(size), o.rt(size)));
}

function signedImmediate(compute: Binary, size?: number): Semantics {
  return (b, o) => o.setRt(compute(b, o.rs(size), b.constant(o.immediate, size ?? o.wordSize)));
}

function unsignedImmediate(compute: Binary): Semantics {
  return (b, o) => o.setRt(compute(b, o.rs(), b.constant(o.word & 0xffff, o.wordSize)));
}

/** The count is stored less `bias`. */
function shiftByConstant(op: Op, size = 4, bias = 0): Semantics {
  return (b, o) => {
    const count = shiftOf(o.word) + bias;
    o.setRd(count === 0 ? o.rt(size) : b.binary(op, o.rt(size), count));
  };
}

function shiftByRegister(op: Op, size = 4): Semantics {
  return (b, o) => o.setRd(b.binary(op, o.rt(size), b.and(o.rs(4), size * 8 - 1)));
}

function addImmediate(size: number): Semantics {
  return (b, o) => o.setRt(b.add(o.rs(size), o.immediate));
}

function trapping(overflow: Op, compute: Binary): Binary {
  return (b, x, y) => {
    b.when(b.binary(overflow, x, y), () => b.trap());
    return compute(b, x, y);
  };
}

const add: Binary = (b, x, y) => b.add(x, y);
const subtract: Binary = (b, x, y) => (isConstantOf(x, 0n) ? b.negate(y) : b.sub(x, y));
const and: Binary = (b, x, y) => b.and(x, y);
const xor: Binary = (b, x, y) => b.xor(x, y);
const setIfLess: Binary = (b, x, y) => b.zeroExtend(b.signedLess(x, y), x.size);

const or: Binary = (b, x, y) => {
  if (isConstantOf(y, 0n)) return x;
  return isConstantOf(x, 0n) ? y : b.or(x, y);
};

const setIfBelow: Binary = (b, x, y) => {
  if (isConstantOf(x, 0n)) return b.zeroExtend(b.notEqual(y, 0), x.size);
  return b.zeroExtend(isConstantOf(y, 1n) ? b.equal(x, 0) : b.less(x, y), x.size);
};

const rotateByRegister: Binary = (b, count, x) => b.binary(Op.INT_ROTATE, x, b.negate(count));

function halfwordsOf(b: ValueFactory, x: Value): Value[] {
  return Array.from({ length: x.size / 2 }, (_, index) => b.extract(x, 2 * index, 2));
}

function swapWithinHalfwords(b: ValueFactory, x: Value): Value {
  return b.concat(halfwordsOf(b, x).map((half) => b.unary(Op.BYTE_SWAP, half)));
}

/** What `swapWithinHalfwords` made `value` from, where it did. */
function unswapped(b: ValueFactory, value: Value): Value | null {
  const isSwappedHalf = (part: Value): boolean => part.op === Op.BYTE_SWAP && part.size === 2;
  if (value.op !== Op.PIECE || !value.args.every(isSwappedHalf)) return null;
  const halves = value.args.map((half) => half.args[0]);
  const [whole] = halves[0].args;
  const isOneValue = halves.every(
    ({ op, offset, args }, index) => op === Op.SUBPIECE && offset === 2 * index && args[0] === whole,
  );
  return isOneValue ? b.extract(whole, 0, value.size) : b.concat(halves);
}

/** `wsbh` and then a rotation by 16 is how a whole word's bytes are swapped. */
function rotateByConstant(size: number, bias = 0): Semantics {
  return (b, o) => {
    const count = shiftOf(o.word) + bias;
    const source = size === 4 && count === 16 ? unswapped(b, o.rt(4)) : null;
    o.setRd(
      source ? b.unary(Op.BYTE_SWAP, source) : b.binary(Op.INT_ROTATE, o.rt(size), -count & (size * 8 - 1)),
    );
  };
}

/** After `dsbh`, it completes the swap of all eight bytes. */
const reverseHalfwords: Semantics = (b, o) => {
  const source = unswapped(b, o.rt());
  o.setRd(source ? b.unary(Op.BYTE_SWAP, source) : b.concat(halfwordsOf(b, o.rt()).reverse()));
};

/** The position and the width are stored less their biases. */
function extractField(size: number, positionBias = 0, widthBias = 0): Semantics {
  return (b, o) => {
    const mask = (1n << BigInt(rdOf(o.word) + 1 + widthBias)) - 1n;
    o.setRt(b.and(b.shiftRight(o.rs(size), shiftOf(o.word) + positionBias), mask));
  };
}

/** The first and the last bit are stored less their biases. */
function insertField(size: number, firstBias = 0, lastBias = 0): Semantics {
  return (b, o) => {
    const position = shiftOf(o.word) + firstBias;
    const mask = (1n << BigInt(rdOf(o.word) + lastBias - position + 1)) - 1n;
    const field = b.shiftLeft(b.and(o.rs(size), mask), position);
    o.setRt(or(b, b.and(o.rt(size), ~(mask << BigInt(position))), field));
  };
}

function moveIf(comparison: Op): Semantics {
  return (b, o) => o.setRd(b.select(b.binary(comparison, o.rt(), 0), o.rs(), o.rd()));
}

/** `accumulate` says how the product joins what HI and LO held. */
function multiply(extension: Op, size: number, accumulate?: Op): Semantics {
  return (b, o) => {
    const { hi, lo } = o.registers;
    let result = b.mul(b.pure(extension, 2 * size, [o.rs(size)]), b.pure(extension, 2 * size, [o.rt(size)]));
    if (accumulate !== undefined) {
      const held = b.concat([lo, hi].map((half) => b.extract(b.get(half), 0, size)));
      result = b.binary(accumulate, held, result);
    }
    b.set(lo, b.signExtend(b.extract(result, 0, size), o.wordSize));
    b.set(hi, b.signExtend(b.extract(result, size, size), o.wordSize));
  };
}

function divide(quotient: Op, remainder: Op, size: number): Semantics {
  return (b, o) => {
    const [x, y] = [o.rs(size), o.rt(size)];
    b.set(o.registers.lo, b.signExtend(b.binary(quotient, x, y), o.wordSize));
    b.set(o.registers.hi, b.signExtend(b.binary(remainder, x, y), o.wordSize));
  };
}

export const nothing: Semantics = () => {};

export function integerRows(): Row<Semantics>[] {
  return [
    ["nop", 0x00000000, nothing],
    ["ssnop", 0x00000040, nothing],
    ["ehb", 0x000000c0, nothing],
    ["pause", 0x00000140, nothing],

    ["lui {rtOut},{bits}", 0x3c000000, (b, o) => o.setRt(b.constant(o.immediate << 16, 4))],
    ["addi {rtOut},{rs},{imm}", 0x20000000, signedImmediate(trapping(Op.INT_SCARRY, add), 4)],
    ["addiu {rtOut},{rs},{imm}", 0x24000000, addImmediate(4)],
    ["slti {rtOut},{rs},{imm}", 0x28000000, signedImmediate(setIfLess)],
    ["sltiu {rtOut},{rs},{imm}", 0x2c000000, signedImmediate(setIfBelow)],
    ["andi {rtOut},{rs},{bits}", 0x30000000, unsignedImmediate(and)],
    ["ori {rtOut},{rs},{bits}", 0x34000000, unsignedImmediate(or)],
    ["xori {rtOut},{rs},{bits}", 0x38000000, unsignedImmediate(xor)],

    ["add {rd},{rs},{rt}", 0x20, registers(trapping(Op.INT_SCARRY, add), 4)],
    ["addu {rd},{rs},{rt}", 0x21, registers(add, 4)],
    ["sub {rd},{rs},{rt}", 0x22, registers(trapping(Op.INT_SBORROW, subtract), 4)],
    ["subu {rd},{rs},{rt}", 0x23, registers(subtract, 4)],
    ["and {rd},{rs},{rt}", 0x24, registers(and)],
    ["or {rd},{rs},{rt}", 0x25, registers(or)],
    ["xor {rd},{rs},{rt}", 0x26, registers(xor)],
    ["nor {rd},{rs},{rt}", 0x27, registers((b, x, y) => b.not(or(b, x, y)))],
    ["slt {rd},{rs},{rt}", 0x2a, registers(setIfLess)],
    ["sltu {rd},{rs},{rt}", 0x2b, registers(setIfBelow)],
    ["movz {rd},{rs},{rt}", 0x0a, moveIf(Op.INT_EQUAL)],
    ["movn {rd},{rs},{rt}", 0x0b, moveIf(Op.INT_NOTEQUAL)],

    ["sll {rd},{rt},{shift}", 0x00, shiftByConstant(Op.INT_LEFT)],
    ["srl {rd},{rt},{shift}", 0x02, shiftByConstant(Op.INT_RIGHT)],
    ["sra {rd},{rt},{shift}", 0x03, shiftByConstant(Op.INT_SRIGHT)],
    ["sllv {rd},{rt},{rs}", 0x04, shiftByRegister(Op.INT_LEFT)],
    ["srlv {rd},{rt},{rs}", 0x06, shiftByRegister(Op.INT_RIGHT)],
    ["srav {rd},{rt},{rs}", 0x07, shiftByRegister(Op.INT_SRIGHT)],
    ["ror {rd},{rt},{shift}", 0x00200002, rotateByConstant(4)],
    ["rorv {rd},{rt},{rs}", 0x46, registers(rotateByRegister, 4)],

    ["clz {rd=rt},{rs}", 0x70000020, (b, o) => o.setRd(b.unary(Op.LZCOUNT, o.rs(4)))],
    ["clo {rd=rt},{rs}", 0x70000021, (b, o) => o.setRd(b.unary(Op.LZCOUNT, b.not(o.rs(4))))],
    ["ext {rtOut},{rs},{shift},{extractWidth}", 0x7c000000, extractField(4)],
    ["ins {rtOut},{rs},{shift},{insertWidth}", 0x7c000004, insertField(4)],
    ["wsbh {rd},{rt}", 0x7c0000a0, (b, o) => o.setRd(swapWithinHalfwords(b, o.rt(4)))],
    ["seb {rd},{rt}", 0x7c000420, (_, o) => o.setRd(o.rt(1))],
    ["seh {rd},{rt}", 0x7c000620, (_, o) => o.setRd(o.rt(2))],

    ["mfhi {rd}", 0x10, (b, o) => o.setRd(b.get(o.registers.hi))],
    ["mthi {rs}", 0x11, (b, o) => b.set(o.registers.hi, o.rs())],
    ["mflo {rd}", 0x12, (b, o) => o.setRd(b.get(o.registers.lo))],
    ["mtlo {rs}", 0x13, (b, o) => b.set(o.registers.lo, o.rs())],
    ["mult {rs},{rt}", 0x18, multiply(Op.INT_SEXT, 4)],
    ["multu {rs},{rt}", 0x19, multiply(Op.INT_ZEXT, 4)],
    ["div zero,{rs},{rt}", 0x1a, divide(Op.INT_SDIV, Op.INT_SREM, 4)],
    ["divu zero,{rs},{rt}", 0x1b, divide(Op.INT_DIV, Op.INT_REM, 4)],
    ["madd {rs},{rt}", 0x70000000, multiply(Op.INT_SEXT, 4, Op.INT_ADD)],
    ["maddu {rs},{rt}", 0x70000001, multiply(Op.INT_ZEXT, 4, Op.INT_ADD)],
    ["mul {rd},{rs},{rt}", 0x70000002, registers((b, x, y) => b.mul(x, y), 4)],
    ["msub {rs},{rt}", 0x70000004, multiply(Op.INT_SEXT, 4, Op.INT_SUB)],
    ["msubu {rs},{rt}", 0x70000005, multiply(Op.INT_ZEXT, 4, Op.INT_SUB)],
  ];
}

export function doublewordIntegerRows(): Row<Semantics>[] {
  return [
    ["daddi {rtOut},{rs},{imm}", 0x60000000, signedImmediate(trapping(Op.INT_SCARRY, add))],
    ["daddiu {rtOut},{rs},{imm}", 0x64000000, addImmediate(8)],
    ["dadd {rd},{rs},{rt}", 0x2c, registers(trapping(Op.INT_SCARRY, add))],
    ["daddu {rd},{rs},{rt}", 0x2d, registers(add)],
    ["dsub {rd},{rs},{rt}", 0x2e, registers(trapping(Op.INT_SBORROW, subtract))],
    ["dsubu {rd},{rs},{rt}", 0x2f, registers(subtract)],

    ["dsll {rd},{rt},{shift}", 0x38, shiftByConstant(Op.INT_LEFT, 8)],
    ["dsrl {rd},{rt},{shift}", 0x3a, shiftByConstant(Op.INT_RIGHT, 8)],
    ["dsra {rd},{rt},{shift}", 0x3b, shiftByConstant(Op.INT_SRIGHT, 8)],
    ["dsll32 {rd},{rt},{shift}", 0x3c, shiftByConstant(Op.INT_LEFT, 8, 32)],
    ["dsrl32 {rd},{rt},{shift}", 0x3e, shiftByConstant(Op.INT_RIGHT, 8, 32)],
    ["dsra32 {rd},{rt},{shift}", 0x3f, shiftByConstant(Op.INT_SRIGHT, 8, 32)],
    ["dsllv {rd},{rt},{rs}", 0x14, shiftByRegister(Op.INT_LEFT, 8)],
    ["dsrlv {rd},{rt},{rs}", 0x16, shiftByRegister(Op.INT_RIGHT, 8)],
    ["dsrav {rd},{rt},{rs}", 0x17, shiftByRegister(Op.INT_SRIGHT, 8)],
    ["dror {rd},{rt},{shift}", 0x0020003a, rotateByConstant(8)],
    ["dror32 {rd},{rt},{shift}", 0x0020003e, rotateByConstant(8, 32)],
    ["drorv {rd},{rt},{rs}", 0x56, registers(rotateByRegister)],

    ["dclz {rd=rt},{rs}", 0x70000024, (b, o) => o.setRd(b.unary(Op.LZCOUNT, o.rs()))],
    ["dclo {rd=rt},{rs}", 0x70000025, (b, o) => o.setRd(b.unary(Op.LZCOUNT, b.not(o.rs())))],
    // Assemblers have one name for the three forms of each.
    ["dext {rtOut},{rs},{shift},{longExtractWidth}", 0x7c000003, extractField(8)],
    ["dext {rtOut},{rs},{shift},{wideExtractWidth}", 0x7c000001, extractField(8, 0, 32)],
    ["dext {rtOut},{rs},{highShift},{extractWidth}", 0x7c000002, extractField(8, 32)],
    ["dins {rtOut},{rs},{shift},{insertWidth}", 0x7c000007, insertField(8)],
    ["dins {rtOut},{rs},{shift},{wideInsertWidth}", 0x7c000005, insertField(8, 0, 32)],
    ["dins {rtOut},{rs},{highShift},{insertWidth}", 0x7c000006, insertField(8, 32, 32)],
    ["dsbh {rd},{rt}", 0x7c0000a4, (b, o) => o.setRd(swapWithinHalfwords(b, o.rt()))],
    ["dshd {rd},{rt}", 0x7c000164, reverseHalfwords],

    ["dmult {rs},{rt}", 0x1c, multiply(Op.INT_SEXT, 8)],
    ["dmultu {rs},{rt}", 0x1d, multiply(Op.INT_ZEXT, 8)],
    ["ddiv zero,{rs},{rt}", 0x1e, divide(Op.INT_SDIV, Op.INT_SREM, 8)],
    ["ddivu zero,{rs},{rt}", 0x1f, divide(Op.INT_DIV, Op.INT_REM, 8)],
  ];
}

/** Integer arithmetic, bit fields, and multiplication and division through HI and LO. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import type { MachineBuilder } from "../../ir/machine-builder.js";
import { Op } from "../../ir/ops.js";
import type { Row } from "../encoding-table.js";
import { rdOf, shiftOf } from "./fields.js";
import type { Semantics } from "./instruction.js";
import { HI, LO } from "./registers.js";

type Binary = (b: MachineBuilder, x: Value, y: Value) => Value;

function isConstantOf(value: Value, number: bigint): boolean {
  return value.op === Op.CONSTANT && value.literal === number;
}

function registers(compute: Binary): Semantics {
  return (b, o) => o.setRd(compute(b, o.rs(), o.rt()));
}

function signedImmediate(compute: Binary): Semantics {
  return (b, o) => o.setRt(compute(b, o.rs(), b.constant(o.immediate, 4)));
}

function unsignedImmediate(compute: Binary): Semantics {
  return (b, o) => o.setRt(compute(b, o.rs(), b.constant(o.word & 0xffff, 4)));
}

function shiftByConstant(op: Op): Semantics {
  return (b, o) => o.setRd(shiftOf(o.word) === 0 ? o.rt() : b.binary(op, o.rt(), shiftOf(o.word)));
}

function shiftByRegister(op: Op): Semantics {
  return (b, o) => o.setRd(b.binary(op, o.rt(), b.and(o.rs(), 31)));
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
const setIfLess: Binary = (b, x, y) => b.zeroExtend(b.signedLess(x, y), 4);

const or: Binary = (b, x, y) => {
  if (isConstantOf(y, 0n)) return x;
  return isConstantOf(x, 0n) ? y : b.or(x, y);
};

const setIfBelow: Binary = (b, x, y) => {
  if (isConstantOf(x, 0n)) return b.zeroExtend(b.notEqual(y, 0), 4);
  return b.zeroExtend(isConstantOf(y, 1n) ? b.equal(x, 0) : b.less(x, y), 4);
};

function swapWithinHalves(b: ValueFactory, x: Value): Value {
  return b.concat([0, 2].map((offset) => b.unary(Op.BYTE_SWAP, b.extract(x, offset, 2))));
}

/** The word that `swapWithinHalves` made `value` from, where it did. */
function unswapped(b: ValueFactory, value: Value): Value | null {
  const isSwappedHalf = (part: Value): boolean => part.op === Op.BYTE_SWAP && part.size === 2;
  if (value.op !== Op.PIECE || !value.args.every(isSwappedHalf)) return null;
  const [low, high] = value.args.map((half) => half.args[0]);
  const whole = low.op === Op.SUBPIECE && low.offset === 0 ? low.args[0] : null;
  const isOneValue = high.op === Op.SUBPIECE && high.offset === 2 && high.args[0] === whole;
  return isOneValue ? b.extract(whole, 0, 4) : b.concat([low, high]);
}

/** `wsbh` and then a rotation by 16 is how a whole word's bytes are swapped. */
const rotateByConstant: Semantics = (b, o) => {
  const count = shiftOf(o.word);
  const source = count === 16 ? unswapped(b, o.rt()) : null;
  o.setRd(source ? b.unary(Op.BYTE_SWAP, source) : b.binary(Op.INT_ROTATE, o.rt(), -count & 31));
};

const extractField: Semantics = (b, o) => {
  const width = rdOf(o.word) + 1;
  o.setRt(b.and(b.shiftRight(o.rs(), shiftOf(o.word)), 2 ** width - 1));
};

const insertField: Semantics = (b, o) => {
  const position = shiftOf(o.word);
  const mask = 2 ** (rdOf(o.word) - position + 1) - 1;
  const field = b.shiftLeft(b.and(o.rs(), mask), position);
  o.setRt(or(b, b.and(o.rt(), ~(mask << position)), field));
};

function moveIf(comparison: Op): Semantics {
  return (b, o) => o.setRd(b.select(b.binary(comparison, o.rt(), 0), o.rs(), o.rd()));
}

/** `accumulate` says how the product joins what HI and LO held. */
function multiply(extension: Op, accumulate?: Op): Semantics {
  return (b, o) => {
    let result = b.mul(b.pure(extension, 8, [o.rs()]), b.pure(extension, 8, [o.rt()]));
    if (accumulate !== undefined) result = b.binary(accumulate, b.concat([b.get(LO), b.get(HI)]), result);
    b.set(LO, b.extract(result, 0, 4));
    b.set(HI, b.extract(result, 4, 4));
  };
}

function divide(quotient: Op, remainder: Op): Semantics {
  return (b, o) => {
    b.set(LO, b.binary(quotient, o.rs(), o.rt()));
    b.set(HI, b.binary(remainder, o.rs(), o.rt()));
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
    ["addi {rtOut},{rs},{imm}", 0x20000000, signedImmediate(trapping(Op.INT_SCARRY, add))],
    ["addiu {rtOut},{rs},{imm}", 0x24000000, (_, o) => o.setRt(o.effectiveAddress())],
    ["slti {rtOut},{rs},{imm}", 0x28000000, signedImmediate(setIfLess)],
    ["sltiu {rtOut},{rs},{imm}", 0x2c000000, signedImmediate(setIfBelow)],
    ["andi {rtOut},{rs},{bits}", 0x30000000, unsignedImmediate(and)],
    ["ori {rtOut},{rs},{bits}", 0x34000000, unsignedImmediate(or)],
    ["xori {rtOut},{rs},{bits}", 0x38000000, unsignedImmediate(xor)],

    ["add {rd},{rs},{rt}", 0x20, registers(trapping(Op.INT_SCARRY, add))],
    ["addu {rd},{rs},{rt}", 0x21, registers(add)],
    ["sub {rd},{rs},{rt}", 0x22, registers(trapping(Op.INT_SBORROW, subtract))],
    ["subu {rd},{rs},{rt}", 0x23, registers(subtract)],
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
    ["ror {rd},{rt},{shift}", 0x00200002, rotateByConstant],
    ["rorv {rd},{rt},{rs}", 0x46, registers((b, count, x) => b.binary(Op.INT_ROTATE, x, b.negate(count)))],

    ["clz {rd=rt},{rs}", 0x70000020, (b, o) => o.setRd(b.unary(Op.LZCOUNT, o.rs()))],
    ["clo {rd=rt},{rs}", 0x70000021, (b, o) => o.setRd(b.unary(Op.LZCOUNT, b.not(o.rs())))],
    ["ext {rtOut},{rs},{shift},{extractWidth}", 0x7c000000, extractField],
    ["ins {rtOut},{rs},{shift},{insertWidth}", 0x7c000004, insertField],
    ["wsbh {rd},{rt}", 0x7c0000a0, (b, o) => o.setRd(swapWithinHalves(b, o.rt()))],
    ["seb {rd},{rt}", 0x7c000420, (b, o) => o.setRd(b.signExtend(b.extract(o.rt(), 0, 1), 4))],
    ["seh {rd},{rt}", 0x7c000620, (b, o) => o.setRd(b.signExtend(b.extract(o.rt(), 0, 2), 4))],

    ["mfhi {rd}", 0x10, (b, o) => o.setRd(b.get(HI))],
    ["mthi {rs}", 0x11, (b, o) => b.set(HI, o.rs())],
    ["mflo {rd}", 0x12, (b, o) => o.setRd(b.get(LO))],
    ["mtlo {rs}", 0x13, (b, o) => b.set(LO, o.rs())],
    ["mult {rs},{rt}", 0x18, multiply(Op.INT_SEXT)],
    ["multu {rs},{rt}", 0x19, multiply(Op.INT_ZEXT)],
    ["div zero,{rs},{rt}", 0x1a, divide(Op.INT_SDIV, Op.INT_SREM)],
    ["divu zero,{rs},{rt}", 0x1b, divide(Op.INT_DIV, Op.INT_REM)],
    ["madd {rs},{rt}", 0x70000000, multiply(Op.INT_SEXT, Op.INT_ADD)],
    ["maddu {rs},{rt}", 0x70000001, multiply(Op.INT_ZEXT, Op.INT_ADD)],
    ["mul {rd},{rs},{rt}", 0x70000002, registers((b, x, y) => b.mul(x, y))],
    ["msub {rs},{rt}", 0x70000004, multiply(Op.INT_SEXT, Op.INT_SUB)],
    ["msubu {rs},{rt}", 0x70000005, multiply(Op.INT_ZEXT, Op.INT_SUB)],
  ];
}

/** Arithmetic, logic, comparisons and selects in general registers. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder, Producer } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import {
  type Condition,
  type General,
  type Immediate,
  type Label,
  type Semantics,
  type SemanticsTable,
  shiftedValue,
} from "../instruction.js";
import { CARRY, LESS, NEGATIVE, OVERFLOW, ZERO } from "../registers.js";
import { extend, isZeroRegister, read, readSource, type Source, write } from "./access.js";
import {
  additionFlags,
  logicFlags,
  readCondition,
  setFlags,
  setFlagsIf,
  subtractionFlags,
  withPseudoFlags,
} from "./flags.js";

type Binary = (b: MachineBuilder, x: Value, y: Value) => Value;
type FlagRule = (b: MachineBuilder, x: Value, y: Value, result?: Value) => Producer;
type BinaryOperands = [target: General, left: General, right: Source];

function isZero(value: Value): boolean {
  return value.op === Op.CONSTANT && value.literal === 0n;
}

const add: Binary = (b, x, y) => b.add(x, y);
const subtract: Binary = (b, x, y) => (isZero(x) ? b.negate(y) : b.sub(x, y));
const or: Binary = (b, x, y) => (isZero(x) ? y : b.or(x, y));
const and: Binary = (b, x, y) => b.and(x, y);
const andNot: Binary = (b, x, y) => b.and(x, b.not(y));

function binary(operation: Binary): Semantics {
  return (b, [target, left, right]: BinaryOperands) =>
    write(b, target, operation(b, read(b, left), readSource(b, right, left.size)));
}

function arithmeticWithFlags(operation: Binary, flags: FlagRule): Semantics {
  return (b, [target, left, right]: BinaryOperands) => {
    const x = read(b, left);
    const y = readSource(b, right, left.size);
    const result = isZeroRegister(target) ? undefined : operation(b, x, y);
    if (result !== undefined) write(b, target, result);
    setFlags(b, flags(b, x, y, result));
  };
}

function logicWithFlags(operation: Binary): Semantics {
  return (b, [target, left, right]: BinaryOperands) => {
    const result = operation(b, read(b, left), readSource(b, right, left.size));
    write(b, target, result);
    setFlags(b, logicFlags(b, result));
  };
}

function addWithCarry(setsFlags: boolean): Semantics {
  return (b, [target, left, right]: [General, General, General]) => {
    const [x, y] = [read(b, left), read(b, right)];
    const carry = b.zeroExtend(b.get(CARRY), x.size);
    const partial = b.add(x, y);
    const sum = b.add(partial, carry);
    write(b, target, sum);
    if (!setsFlags) return;
    const flags = withPseudoFlags(b, (flag) => {
      if (flag === CARRY)
        return b.boolOr(b.binary(Op.INT_CARRY, x, y), b.binary(Op.INT_CARRY, partial, carry));
      if (flag === NEGATIVE) return b.signedLess(sum, 0);
      if (flag === ZERO) return b.equal(sum, 0);
      return b.boolXor(b.binary(Op.INT_SCARRY, x, y), b.binary(Op.INT_SCARRY, partial, carry));
    });
    setFlags(b, flags);
  };
}

function subtractWithBorrow(setsFlags: boolean): Semantics {
  return (b, [target, left, right]: [General, General, General]) => {
    const [x, y] = [read(b, left), read(b, right)];
    const borrows = b.boolNot(b.get(CARRY));
    const borrow = b.zeroExtend(borrows, x.size);
    const partial = subtract(b, x, y);
    const difference = b.sub(partial, borrow);
    write(b, target, difference);
    if (!setsFlags) return;
    // These are the upper words of a wide comparison: the lower ones decide only where these are equal.
    const isBelow = (op: Op): Value => b.boolOr(b.binary(op, x, y), b.boolAnd(b.equal(x, y), borrows));
    const general = withPseudoFlags(b, (flag) => {
      if (flag === CARRY) return b.boolNot(isBelow(Op.INT_LESS));
      if (flag !== OVERFLOW) return flag === ZERO ? b.equal(difference, 0) : b.signedLess(difference, 0);
      return b.boolXor(b.binary(Op.INT_SBORROW, x, y), b.binary(Op.INT_SBORROW, partial, borrow));
    });
    setFlags(b, (flag) => (flag === LESS ? isBelow(Op.INT_SLESS) : general(flag)));
  };
}

function conditionalCompare(flags: FlagRule): Semantics {
  return (b, [left, right, otherwise, condition]: [General, Source, Immediate, Condition]) =>
    setFlagsIf(b, condition, flags(b, read(b, left), readSource(b, right, left.size)), otherwise);
}

type SelectOperands = [target: General, first: General, second: General, condition: Condition];

/** Selects the first register, or the second as `vary` changes it. */
function conditionalSelect(vary: (b: MachineBuilder, value: Value) => Value): Semantics {
  return (b, [target, first, second, condition]: SelectOperands) => {
    const holds = readCondition(b, condition);
    const value = read(b, first);
    const other = vary(b, first.number === second.number ? value : read(b, second));
    const isFlag = isZero(value) && other.op === Op.CONSTANT && other.literal === 1n;
    write(b, target, isFlag ? b.boolNot(holds) : b.select(holds, value, other));
  };
}

/** `isSigned` tells how factors that are narrower than the result are extended. */
function multiplyAccumulate(combine: Binary, isSigned = false): Semantics {
  return (b, [target, left, right, accumulator]: General[]) => {
    const x = extend(b, read(b, left), target.size, isSigned);
    const y = extend(b, read(b, right), target.size, isSigned);
    write(b, target, combine(b, read(b, accumulator), b.mul(x, y)));
  };
}

function multiplyHigh(isSigned: boolean): Semantics {
  return binary((b, x, y) => b.extract(b.mul(extend(b, x, 16, isSigned), extend(b, y, 16, isSigned)), 8, 8));
}

function loadAddress(b: MachineBuilder, [target, label]: [General, Label]): void {
  write(b, target, b.address(label.address));
}

function moveKeeping(b: MachineBuilder, [target, piece]: [General, Immediate]): void {
  const kept = b.and(read(b, target), ~(0xffffn << BigInt(piece.shift)));
  write(b, target, b.or(kept, shiftedValue(piece)));
}

export function integerSemantics(): SemanticsTable {
  return {
    adr: loadAddress,
    adrp: loadAddress,
    movz: (b, [target, piece]: [General, Immediate]) =>
      write(b, target, b.constant(shiftedValue(piece), target.size)),
    movn: (b, [target, piece]: [General, Immediate]) =>
      write(b, target, b.constant(~shiftedValue(piece), target.size)),
    movk: moveKeeping,

    add: binary(add),
    sub: binary(subtract),
    adds: arithmeticWithFlags(add, additionFlags),
    subs: arithmeticWithFlags(subtract, subtractionFlags),
    adc: addWithCarry(false),
    adcs: addWithCarry(true),
    sbc: subtractWithBorrow(false),
    sbcs: subtractWithBorrow(true),

    and: binary(and),
    bic: binary(andNot),
    orr: binary(or),
    orn: binary((b, x, y) => or(b, x, b.not(y))),
    eor: binary((b, x, y) => b.xor(x, y)),
    eon: binary((b, x, y) => b.not(b.xor(x, y))),
    ands: logicWithFlags(and),
    bics: logicWithFlags(andNot),

    ccmp: conditionalCompare(subtractionFlags),
    ccmn: conditionalCompare(additionFlags),
    csel: conditionalSelect((_, value) => value),
    csinc: conditionalSelect((b, value) => b.add(value, 1)),
    csinv: conditionalSelect((b, value) => b.not(value)),
    csneg: conditionalSelect((b, value) => b.negate(value)),

    madd: multiplyAccumulate(add),
    msub: multiplyAccumulate(subtract),
    umaddl: multiplyAccumulate(add),
    umsubl: multiplyAccumulate(subtract),
    smaddl: multiplyAccumulate(add, true),
    smsubl: multiplyAccumulate(subtract, true),
    umulh: multiplyHigh(false),
    smulh: multiplyHigh(true),
    udiv: binary((b, x, y) => b.binary(Op.INT_DIV, x, y)),
    sdiv: binary((b, x, y) => b.binary(Op.INT_SDIV, x, y)),
  };
}

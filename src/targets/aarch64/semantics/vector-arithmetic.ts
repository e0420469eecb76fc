/** Integer arithmetic and comparisons on vector lanes. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { signBitOf } from "../../../support/integers.js";
import type { Semantics, SemanticsTable, Vector } from "../instruction.js";
import { extend } from "./access.js";
import { callOpaque } from "./intrinsics.js";
import {
  accumulating,
  combinePairs,
  comparison,
  extremes,
  type LaneOperation,
  lanewise,
  pairwise,
  readLanes,
  writeLanes,
} from "./lanes.js";
import {
  addSaturating,
  greatest,
  narrowSaturating,
  SIGNED,
  type Signedness,
  subtractSaturating,
  UNSIGNED,
} from "./saturation.js";

const add: LaneOperation = (b, x, y) => b.add(x, y);
const subtract: LaneOperation = (b, x, y) => b.sub(x, y);
const multiply: LaneOperation = (b, x, y) => b.mul(x, y);

/** Extends both operands to the size of the result first. */
function widening(operation: LaneOperation, { isSigned }: Signedness): LaneOperation {
  return (b, x, y, size) => operation(b, extend(b, x, size, isSigned), extend(b, y, size, isSigned), size);
}

/** Combines what each lane held with the result of `operation`. */
function into(combine: LaneOperation, operation: LaneOperation): Semantics {
  return accumulating((b, old, x, y) => combine(b, old, operation(b, x, y, old.size), old.size));
}

function absolute(b: MachineBuilder, value: Value): Value {
  return b.select(b.signedLess(value, 0), b.negate(value), value);
}

function absoluteDifference(sign: Signedness): LaneOperation {
  return (b, x, y, size) => b.zeroExtend(b.select(b.binary(sign.less, x, y), b.sub(y, x), b.sub(x, y)), size);
}

/** Works at twice the size, so that nothing overflows, and halves the result. */
function halving(operation: LaneOperation, sign: Signedness): Semantics {
  const wide = widening(operation, sign);
  return lanewise((b, x, y, size) =>
    b.extract(b.binary(sign.shiftRight, wide(b, x, y, size * 2), 1), 0, size),
  );
}

function highHalf(operation: LaneOperation, rounds: boolean): Semantics {
  return lanewise((b, x, y, size) =>
    b.extract(b.add(operation(b, x, y, size * 2), rounds ? signBitOf(size) : 0n), size, size),
  );
}

function sum(b: MachineBuilder, values: readonly Value[]): Value {
  return values.reduce((total, value) => b.add(total, value));
}

/** Joins bytes, which mostly are the lowest ones of one value, in order. */
function rejoin(b: MachineBuilder, bytes: readonly Value[]): Value {
  const whole = bytes[0].args[0];
  const isPrefix = bytes.every(
    ({ op, args, offset }, index) => op === Op.SUBPIECE && args[0] === whole && offset === index,
  );
  return isPrefix ? b.extract(whole, 0, bytes.length) : b.concat(bytes);
}

/** Compilers count the bits of a word by counting those of each byte and adding the counts up. */
function wholePopulationCount(b: MachineBuilder, lanes: readonly Value[]): Value | null {
  const counts = lanes.filter((lane) => lane.op !== Op.CONSTANT || lane.literal !== 0n);
  if (counts.length === 0 || counts.length > 8) return null;
  if (!counts.every((lane) => lane.op === Op.POPCOUNT && lane.size === 1)) return null;
  const bytes = rejoin(
    b,
    counts.map((lane) => lane.args[0]),
  );
  return b.unary(Op.POPCOUNT, b.zeroExtend(bytes, bytes.size > 4 ? 8 : 4));
}

function addAcross({ isSigned }: Signedness): Semantics {
  return (b, [target, source]: Vector[]) => {
    const lanes = readLanes(b, source);
    const count = wholePopulationCount(b, lanes);
    const total =
      count ??
      sum(
        b,
        lanes.map((lane) => extend(b, lane, target.laneSize, isSigned)),
      );
    writeLanes(b, target, [b.resize(total, target.laneSize)]);
  };
}

function addPairsInto(sign: Signedness): Semantics {
  return (b, [target, source]: Vector[]) => {
    const sums = combinePairs(b, readLanes(b, source), widening(add, sign), target.laneSize);
    writeLanes(
      b,
      target,
      readLanes(b, target).map((old, lane) => b.add(old, sums[lane])),
    );
  };
}

/** Each lane gains the products of four bytes. An element repeats its four for every lane. */
function dotProduct(sign: Signedness): Semantics {
  const product = widening(multiply, sign);
  return (b, [target, left, right]: Vector[]) => {
    const ys = readLanes(b, right);
    const products = readLanes(b, left).map((x, lane) => product(b, x, ys[lane % ys.length], 4));
    const totals = readLanes(b, target).map((old, lane) =>
      sum(b, [old, ...products.slice(lane * 4, lane * 4 + 4)]),
    );
    writeLanes(b, target, totals);
  };
}

/** The instructions that come as a signed and an unsigned one. */
function bySignedness(sign: Signedness): SemanticsTable {
  const { letter } = sign;
  const longProduct = widening(multiply, sign);
  const difference = absoluteDifference(sign);
  return {
    ...extremes(`${letter}max`, (b, x, y) => b.select(b.binary(sign.less, x, y), y, x)),
    ...extremes(`${letter}min`, (b, x, y) => b.select(b.binary(sign.less, y, x), y, x)),
    [`${letter}addl`]: lanewise(widening(add, sign)),
    [`${letter}addw`]: lanewise(widening(add, sign)),
    [`${letter}subl`]: lanewise(widening(subtract, sign)),
    [`${letter}subw`]: lanewise(widening(subtract, sign)),
    [`${letter}mull`]: lanewise(longProduct),
    [`${letter}mlal`]: into(add, longProduct),
    [`${letter}mlsl`]: into(subtract, longProduct),
    [`${letter}dot`]: dotProduct(sign),
    [`${letter}abd`]: lanewise(difference),
    [`${letter}abdl`]: lanewise(difference),
    [`${letter}aba`]: into(add, difference),
    [`${letter}abal`]: into(add, difference),
    [`${letter}hadd`]: halving(add, sign),
    [`${letter}rhadd`]: halving((b, x, y) => b.add(b.add(x, y), 1), sign),
    [`${letter}hsub`]: halving(subtract, sign),
    [`${letter}addlp`]: pairwise(widening(add, sign)),
    [`${letter}adalp`]: addPairsInto(sign),
    [`${letter}addlv`]: addAcross(sign),
    [`${letter}qadd`]: lanewise((b, x, y) => addSaturating(b, x, y, sign)),
    [`${letter}qsub`]: lanewise((b, x, y) => subtractSaturating(b, x, y, sign)),
    [`${letter}qxtn`]: lanewise((b, x, _, size) => narrowSaturating(b, x, size, sign)),
  };
}

/** Only the most negative number has no negation. */
function saturatingSign(operation: (b: MachineBuilder, value: Value) => Value): Semantics {
  return lanewise((b, x, _, size) =>
    b.select(b.equal(x, signBitOf(size)), b.constant(greatest(size, SIGNED), size), operation(b, x)),
  );
}

function addUnsignedToSigned(b: MachineBuilder, old: Value, x: Value): Value {
  const limit = b.constant(greatest(old.size, SIGNED), old.size);
  return b.select(b.less(b.sub(limit, old), x), limit, b.add(old, x));
}

function addSignedToUnsigned(b: MachineBuilder, old: Value, x: Value): Value {
  const decreased = subtractSaturating(b, old, b.negate(x), UNSIGNED);
  return b.select(b.signedLess(x, 0), decreased, addSaturating(b, old, x, UNSIGNED));
}

/** Multiplication of fixed-point fractions, whose product is doubled to keep the point in place. */
function fractionSemantics(): SemanticsTable {
  const product = widening(multiply, SIGNED);
  const doubledProduct: LaneOperation = (b, x, y, size) => {
    const single = product(b, x, y, size);
    return addSaturating(b, single, single, SIGNED);
  };
  const upperHalf = (b: MachineBuilder, wide: Value, rounds: boolean): Value =>
    b.shiftRightSigned(b.add(wide, rounds ? signBitOf(wide.size / 2) / 2n : 0n), wide.size * 4 - 1);
  const multiplyHigh = (rounds: boolean): Semantics =>
    lanewise((b, x, y, size) =>
      narrowSaturating(b, upperHalf(b, product(b, x, y, size * 2), rounds), size, SIGNED),
    );
  const accumulateHigh = (negates: boolean): Semantics =>
    accumulating((b, old, x, y) => {
      const wide = product(b, x, y, old.size * 2);
      const total = b.add(b.signExtend(old, wide.size), upperHalf(b, negates ? b.negate(wide) : wide, true));
      return narrowSaturating(b, total, old.size, SIGNED);
    });
  return {
    sqdmulh: multiplyHigh(false),
    sqrdmulh: multiplyHigh(true),
    sqrdmlah: accumulateHigh(false),
    sqrdmlsh: accumulateHigh(true),
    sqdmull: lanewise(doubledProduct),
    sqdmlal: into((b, x, y) => addSaturating(b, x, y, SIGNED), doubledProduct),
    sqdmlsl: into((b, x, y) => subtractSaturating(b, x, y, SIGNED), doubledProduct),
  };
}

function estimate(name: string): Semantics {
  return lanewise((b, x) => callOpaque(b, name, [x], x.size, { isPure: true }));
}

export function vectorArithmeticSemantics(): SemanticsTable {
  return {
    ...bySignedness(SIGNED),
    ...bySignedness(UNSIGNED),
    ...fractionSemantics(),
    add: lanewise(add),
    sub: lanewise(subtract),
    mul: lanewise(multiply),
    mla: into(add, multiply),
    mls: into(subtract, multiply),
    abs: lanewise(absolute),
    neg: lanewise((b, x) => b.negate(x)),
    addp: pairwise(add),
    addv: addAcross(UNSIGNED),
    addhn: highHalf(add, false),
    raddhn: highHalf(add, true),
    subhn: highHalf(subtract, false),
    rsubhn: highHalf(subtract, true),
    xtn: lanewise((b, x, _, size) => b.extract(x, 0, size)),
    sqxtun: lanewise((b, x, _, size) => narrowSaturating(b, x, size, SIGNED, UNSIGNED)),
    sqabs: saturatingSign(absolute),
    sqneg: saturatingSign((b, x) => b.negate(x)),
    suqadd: accumulating(addUnsignedToSigned),
    usqadd: accumulating(addSignedToUnsigned),
    urecpe: estimate("urecpe"),
    ursqrte: estimate("ursqrte"),

    cmeq: comparison((b, x, y) => b.equal(x, y)),
    cmtst: comparison((b, x, y) => b.notEqual(b.and(x, y), 0)),
    cmlt: comparison((b, x, y) => b.signedLess(x, y)),
    cmgt: comparison((b, x, y) => b.signedLess(y, x)),
    cmle: comparison((b, x, y) => b.binary(Op.INT_SLESSEQUAL, x, y)),
    cmge: comparison((b, x, y) => b.binary(Op.INT_SLESSEQUAL, y, x)),
    cmhi: comparison((b, x, y) => b.less(y, x)),
    cmhs: comparison((b, x, y) => b.binary(Op.INT_LESSEQUAL, y, x)),
  };
}

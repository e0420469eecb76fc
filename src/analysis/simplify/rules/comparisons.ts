/** Comparisons, booleans and choices. */

import type { ValueFactory } from "../../../ir/factory.js";
import type { Value } from "../../../ir/function.js";
import { isExtension, isFloatComparison, isIntegerComparison, Op } from "../../../ir/ops.js";
import { maskOf, signBitOf, toSigned } from "../../../support/integers.js";
import { isBoolean, isNonNegative, possibleBits } from "../../queries/known-bits.js";
import {
  constantOperand,
  eitherWay,
  equivalent,
  isAllOnes,
  isOne,
  isPlainSize,
  isZero,
} from "../../queries/patterns.js";
import { buildRelation, relationOf } from "../../queries/relations.js";
import { type Rule, rule } from "../rule.js";
import { narrowedAlike } from "./bitwise.js";

const EQUALITIES = [Op.INT_EQUAL, Op.INT_NOTEQUAL];
const ORDERINGS = [Op.INT_LESS, Op.INT_LESSEQUAL, Op.INT_SLESS, Op.INT_SLESSEQUAL];
const CONNECTIVES = [Op.BOOL_AND, Op.BOOL_OR, Op.BOOL_XOR];

/** `test` for an INT_NOTEQUAL, and its negation for an INT_EQUAL. */
function whenUnequal(op: Op, test: Value, build: ValueFactory): Value {
  return op === Op.INT_NOTEQUAL ? test : build.boolNot(test);
}

export const comparisonRules: readonly Rule[] = [
  rule("compare a value with itself", [...EQUALITIES, ...ORDERINGS], ({ op, args: [a, b] }, build) => {
    const isReflexive = op === Op.INT_EQUAL || op === Op.INT_LESSEQUAL || op === Op.INT_SLESSEQUAL;
    return a.op !== Op.UNDEFINED && equivalent(a, b) ? build.boolean(isReflexive) : null;
  }),

  rule("negate a comparison", Op.BOOL_NEGATE, (value, build) => {
    const [a] = value.args;
    if (a.op === Op.BOOL_NEGATE) return a.args[0];
    // Negating an ordering of floats gives no other ordering, because of NaN.
    const relation = a.op === Op.FLOAT_LESS || a.op === Op.FLOAT_LESSEQUAL ? null : relationOf(value);
    return relation === null ? null : buildRelation(build, relation);
  }),

  rule("combine comparisons of one pair", CONNECTIVES, (value, build) => {
    const relation = relationOf(value);
    return relation === null ? null : buildRelation(build, relation);
  }),

  rule("combine with a constant or equal boolean", CONNECTIVES, ({ op, args: [a, b] }, build) => {
    if (equivalent(a, b)) return op === Op.BOOL_XOR ? build.boolean(false) : a;
    if (b.op !== Op.CONSTANT) return null;
    if (op === Op.BOOL_XOR) return isZero(b) ? a : build.boolNot(a);
    return isZero(b) === (op === Op.BOOL_AND) ? b : a;
  }),

  rule("sign differs from overflow", [Op.BOOL_XOR, Op.INT_NOTEQUAL, Op.INT_EQUAL], (value, build) =>
    eitherWay(value, (sign, overflow) => {
      if (overflow.op !== Op.INT_SBORROW || sign.op !== Op.INT_SLESS || !isZero(sign.args[1])) return null;
      const [a, b] = overflow.args;
      if (!isDifference(sign.args[0], a, b)) return null;
      const less = build.signedLess(a, b);
      return value.op === Op.INT_EQUAL ? build.boolNot(less) : less;
    }),
  ),

  rule("no overflow with zero", [Op.INT_CARRY, Op.INT_SCARRY, Op.INT_SBORROW], ({ args }, build) =>
    isZero(args[1]) ? build.boolean(false) : null,
  ),

  rule("compare a boolean with a constant", EQUALITIES, ({ op, args: [a, b] }, build) => {
    if (b.op !== Op.CONSTANT || b.literal > 1n || !isBoolean(a)) return null;
    return whenUnequal(op, isZero(b) ? a : build.boolNot(a), build);
  }),

  rule("compare with bits that cannot be set", EQUALITIES, ({ op, args: [a, b] }, build) =>
    b.op === Op.CONSTANT && !isZero(b) && (b.literal & ~possibleBits(a)) !== 0n
      ? build.boolean(op === Op.INT_NOTEQUAL)
      : null,
  ),

  rule("undo an operation on one side of an equation", EQUALITIES, ({ op, args: [a, b] }, build) => {
    if (b.op !== Op.CONSTANT) return null;
    const [x, y] = a.args;
    const flipped =
      a.op === Op.SUBPIECE && a.offset === 0 && a.uses.length === 1 ? constantOperand(x, Op.INT_XOR) : null;
    if (flipped !== null) return build.binary(op, build.extract(x.args[0], 0, a.size), b.literal ^ flipped);
    if (isZero(b) && (a.op === Op.INT_SUB || a.op === Op.INT_XOR)) return build.binary(op, x, y);
    if (a.op === Op.INT_2COMP || a.op === Op.INT_NEGATE) return build.binary(op, x, build.unary(a.op, b));
    // Where the sum lives on, as a loop counter does, testing it frees its operand.
    if (a.uses.length > 1 && a.uses.some((user) => user.op === Op.MULTIEQUAL)) return null;
    if (constantOperand(a, Op.INT_ADD) !== null) return build.binary(op, x, build.sub(b, y));
    return constantOperand(a, Op.INT_XOR) !== null ? build.binary(op, x, build.xor(b, y)) : null;
  }),

  rule("test the sign bit", EQUALITIES, ({ op, args: [a, b] }, build) => {
    if (!isZero(b)) return null;
    const shift = constantOperand(a, Op.INT_RIGHT) ?? constantOperand(a, Op.INT_SRIGHT);
    const isSign = shift === BigInt(a.size * 8 - 1) || constantOperand(a, Op.INT_AND) === signBitOf(a.size);
    return isSign ? whenUnequal(op, build.signedLess(a.args[0], 0), build) : null;
  }),

  rule("compare before extending", [...EQUALITIES, ...ORDERINGS], ({ op, args: [a, b] }, build) => {
    const isLeftWider = isExtension(a.op) && !(b.op === a.op && b.args[0].size > a.args[0].size);
    const [extension, other] = isLeftWider ? [a, b] : [b, a];
    if (!isExtension(extension.op) || !isPlainSize(extension.args[0].size)) return null;
    const narrowed = narrowedAlike(other, extension, build);
    if (narrowed === null) return null;
    const narrowOp = extension.op === Op.INT_ZEXT ? unsignedForm(op) : op;
    const [inner] = extension.args;
    return isLeftWider ? build.binary(narrowOp, inner, narrowed) : build.binary(narrowOp, narrowed, inner);
  }),

  rule(
    "an unsigned comparison with a bound",
    [Op.INT_LESS, Op.INT_LESSEQUAL],
    ({ op, args: [a, b] }, build) => {
      const slack = op === Op.INT_LESS ? 0n : 1n;
      if (b.op === Op.CONSTANT) {
        const limit = b.literal + slack;
        if (limit === 0n || possibleBits(a) < limit) return build.boolean(limit !== 0n);
        if (limit === maskOf(a.size)) return build.notEqual(a, limit);
        return limit === 1n ? build.equal(a, 0) : null;
      }
      if (a.op !== Op.CONSTANT) return null;
      const least = a.literal + 1n - slack;
      if (least === 0n || possibleBits(b) < least) return build.boolean(least === 0n);
      if (least === maskOf(b.size)) return build.equal(b, least);
      return least === 1n ? build.notEqual(b, 0) : null;
    },
  ),

  rule("the sign of a value that has none", Op.INT_SLESS, ({ args: [a, b] }, build) =>
    isZero(b) && isNonNegative(a) ? build.boolean(false) : null,
  ),

  rule("a difference that wrapped", Op.INT_LESS, ({ args: [a, b] }, build) =>
    b.op === Op.INT_SUB && equivalent(b.args[0], a) ? build.less(a, b.args[1]) : null,
  ),

  rule("compare a choice of constants", [...EQUALITIES, ...ORDERINGS], ({ op, args }, build) => {
    const side = args.findIndex(isChoiceOfConstants);
    if (side < 0 || args[1 - side].op !== Op.CONSTANT) return null;
    const [condition, ...arms] = args[side].args;
    const [whenTrue, whenFalse] = arms.map((arm) => build.pure(op, 1, args.with(side, arm)));
    return build.select(condition, whenTrue, whenFalse);
  }),

  rule(
    "a float test of a widened value",
    [Op.FLOAT_EQUAL, Op.FLOAT_NOTEQUAL, Op.FLOAT_LESS, Op.FLOAT_LESSEQUAL],
    ({ op, args: [a, b] }, build) => {
      const isWidened = (value: Value): boolean =>
        value.op === Op.FLOAT_FLOAT2FLOAT && value.args[0].size < value.size;
      if (!isWidened(a) || !isWidened(b) || a.args[0].size !== b.args[0].size) return null;
      return build.binary(op, a.args[0], b.args[0]);
    },
  ),

  rule("a choice that is none", Op.SELECT, ({ args: [condition, a, b] }) => {
    if (condition.op === Op.CONSTANT) return isZero(condition) ? b : a;
    if (equivalent(a, b) || b.op === Op.UNDEFINED) return a;
    return a.op === Op.UNDEFINED ? b : null;
  }),

  rule("choose by the opposite", Op.SELECT, ({ args: [condition, a, b] }, build) =>
    condition.op === Op.BOOL_NEGATE ? build.select(condition.args[0], b, a) : null,
  ),

  rule("a choice of booleans", Op.SELECT, ({ args: [condition, a, b], size }, build) => {
    if (isOne(a) && isZero(b)) return build.zeroExtend(condition, size);
    if (isZero(a) && isOne(b)) return build.zeroExtend(build.boolNot(condition), size);
    if (size !== 1 || !isBoolean(a) || !isBoolean(b)) return null;
    if (b.op === Op.CONSTANT)
      return isZero(b) ? build.boolAnd(condition, a) : build.boolOr(build.boolNot(condition), a);
    if (a.op !== Op.CONSTANT) return null;
    return isZero(a) ? build.boolAnd(build.boolNot(condition), b) : build.boolOr(condition, b);
  }),

  rule("choose twice by one condition", Op.SELECT, ({ args: [condition, a, b] }, build) => {
    if (a.op === Op.SELECT && equivalent(a.args[0], condition)) return build.select(condition, a.args[1], b);
    if (b.op === Op.SELECT && equivalent(b.args[0], condition)) return build.select(condition, a, b.args[2]);
    if (a.op === Op.SELECT && a.args[2] === b && a.uses.length === 1) {
      return build.select(build.boolAnd(condition, a.args[0]), a.args[1], b);
    }
    const sharesArm = b.op === Op.SELECT && b.args[1] === a && b.uses.length === 1;
    return sharesArm ? build.select(build.boolOr(condition, b.args[0]), a, b.args[2]) : null;
  }),

  rule("choose before extending", Op.SELECT, ({ args: [condition, a, b], size }, build) => {
    const extension = isExtension(a.op) ? a : b;
    if (!isExtension(extension.op) || !isPlainSize(extension.args[0].size)) return null;
    const [first, second] = [a, b].map((arm) => narrowedAlike(arm, extension, build));
    if (first === null || second === null) return null;
    return build.pure(extension.op, size, [build.select(condition, first, second)]);
  }),

  rule("a negated boolean is a mask", Op.INT_2COMP, ({ args: [a], size }, build) => {
    const flag = a.op === Op.INT_ZEXT ? a.args[0] : a;
    return isBoolean(flag) ? build.select(flag, build.constant(-1, size), build.constant(0, size)) : null;
  }),

  rule(
    "compute within a choice of constants",
    [
      Op.INT_ADD,
      Op.INT_AND,
      Op.INT_OR,
      Op.INT_XOR,
      Op.INT_MULT,
      Op.INT_NEGATE,
      Op.INT_2COMP,
      Op.INT_ZEXT,
      Op.INT_SEXT,
      Op.INT_RIGHT,
      Op.INT_SRIGHT,
      Op.INT_LEFT,
      Op.SUBPIECE,
    ],
    ({ op, args, size, offset }, build) => {
      if (!isChoiceOfConstants(args[0]) || (args.length > 1 && args[1].op !== Op.CONSTANT)) return null;
      const [condition, ...arms] = args[0].args;
      const [whenTrue, whenFalse] = arms.map((arm) => build.pure(op, size, args.with(0, arm), offset));
      return build.select(condition, whenTrue, whenFalse);
    },
  ),

  rule("join choices of constants", Op.PIECE, ({ args }, build) => {
    const [condition] = args[0].args;
    if (!args.every((part) => isChoiceOfConstants(part) && equivalent(part.args[0], condition))) return null;
    const [whenTrue, whenFalse] = [1, 2].map((arm) => build.concat(args.map((part) => part.args[arm])));
    return build.select(condition, whenTrue, whenFalse);
  }),

  rule("a mask chooses", Op.INT_AND, (value, build) =>
    eitherWay(value, (mask, other) => {
      if (!isMask(mask)) return null;
      const [condition, a, b] = mask.args;
      return build.select(condition, isZero(a) ? a : other, isZero(b) ? b : other);
    }),
  ),

  rule("add a mask", [Op.INT_ADD, Op.INT_SUB], ({ op, args: [a, b], size }, build) => {
    if (!isMask(b) || a.op === Op.CONSTANT) return null;
    const flag = build.zeroExtend(isZero(b.args[2]) ? b.args[0] : build.boolNot(b.args[0]), size);
    return op === Op.INT_ADD ? build.sub(a, flag) : build.add(a, flag);
  }),

  rule("blend two choices", [Op.INT_OR, Op.INT_XOR, Op.INT_ADD], ({ op, args: [a, b] }, build) => {
    if (a.op !== Op.SELECT || b.op !== Op.SELECT) return null;
    const isOpposite = areOpposite(a.args[0], b.args[0]);
    if (!isOpposite && !equivalent(a.args[0], b.args[0])) return null;
    const [whenTrue, whenFalse] = isOpposite ? [b.args[2], b.args[1]] : [b.args[1], b.args[2]];
    if (![a.args[1], whenTrue].some(isZero) || ![a.args[2], whenFalse].some(isZero)) return null;
    return build.select(
      a.args[0],
      build.binary(op, a.args[1], whenTrue),
      build.binary(op, a.args[2], whenFalse),
    );
  }),
];

function unsignedForm(op: Op): Op {
  if (op === Op.INT_SLESS) return Op.INT_LESS;
  return op === Op.INT_SLESSEQUAL ? Op.INT_LESSEQUAL : op;
}

function isChoiceOfConstants({ op, args }: Value): boolean {
  return op === Op.SELECT && args[1].op === Op.CONSTANT && args[2].op === Op.CONSTANT;
}

function isMask({ op, args }: Value): boolean {
  return (
    op === Op.SELECT && ((isAllOnes(args[1]) && isZero(args[2])) || (isZero(args[1]) && isAllOnes(args[2])))
  );
}

export function areOpposite(a: Value, b: Value): boolean {
  if (![a, b].every(({ op }) => isIntegerComparison(op) || isFloatComparison(op))) return false;
  const [first, second] = [relationOf(a), relationOf(b, a)];
  return first !== null && second !== null && (first.set ^ second.set) === first.everything;
}

/** Whether `value` is `a - b`, in any of the forms that other rules leave it in. */
function isDifference(value: Value, a: Value, b: Value): boolean {
  if (value.op === Op.INT_SUB) return equivalent(value.args[0], a) && equivalent(value.args[1], b);
  const added = constantOperand(value, Op.INT_ADD);
  if (added === null || b.op !== Op.CONSTANT) return false;
  const inner = constantOperand(a, Op.INT_ADD);
  const start = inner === null ? a : a.args[0];
  if (equivalent(value.args[0], a)) return toSigned(added + b.literal, a.size) === 0n;
  return equivalent(value.args[0], start) && toSigned(added + b.literal - (inner ?? 0n), a.size) === 0n;
}

/** Sums and products. A constant is the last operand, and is added, never subtracted. */

import type { Value } from "../../../ir/function.js";
import { isLiteral, Op } from "../../../ir/ops.js";
import { exactLog2, toSigned } from "../../../support/integers.js";
import { isBoolean } from "../../queries/known-bits.js";
import { buildSum, isLinear, linearForm } from "../../queries/linear.js";
import { constantOperand, eitherWay, isAllOnes, isOne, isZero } from "../../queries/patterns.js";
import { type Rule, rule } from "../rule.js";

function isSoleUse(value: Value): boolean {
  return value.uses.length === 1;
}

function isAnchor({ op }: Value): boolean {
  return op === Op.ADDRESS || op === Op.FRAME_ADDRESS;
}

export const arithmeticRules: readonly Rule[] = [
  rule("add a constant", Op.INT_ADD, ({ args: [a, b] }, build) => {
    if (b.op !== Op.CONSTANT) return null;
    if (isZero(b)) return a;
    if (isAnchor(a)) return build.add(a, b);
    const inner = constantOperand(a, Op.INT_ADD);
    if (inner !== null) return build.add(a.args[0], build.constant(inner + b.literal, a.size));
    if (a.op === Op.INT_NEGATE) return build.sub(build.add(b, -1), a.args[0]);
    const isFromConstant = a.op === Op.INT_SUB && a.args[0].op === Op.CONSTANT;
    return isFromConstant ? build.sub(build.add(a.args[0], b), a.args[1]) : null;
  }),

  rule("subtract a constant", Op.INT_SUB, ({ args: [a, b], size }, build) => {
    if (b.op === Op.CONSTANT || a === b) return build.sub(a, b);
    if (isZero(a)) return build.negate(b);
    return isAnchor(a) && a.op === b.op ? build.constant(a.literal - b.literal, size) : null;
  }),

  rule("add a negation", Op.INT_ADD, (value, build) =>
    eitherWay(value, (a, b) => {
      if (b.op === Op.INT_2COMP) return build.sub(a, b.args[0]);
      return b.op === Op.INT_NEGATE && a.op !== Op.CONSTANT ? build.add(build.sub(a, b.args[0]), -1) : null;
    }),
  ),

  rule("subtract from a constant twice", Op.INT_SUB, ({ args: [a, b] }, build) =>
    a.op === Op.CONSTANT && b.op === Op.INT_SUB && b.args[0].op === Op.CONSTANT
      ? build.add(b.args[1], build.sub(a, b.args[0]))
      : null,
  ),

  rule("subtract a negation", Op.INT_SUB, ({ args: [a, b] }, build) =>
    b.op === Op.INT_2COMP ? build.add(a, b.args[0]) : null,
  ),

  rule("negate", Op.INT_2COMP, ({ args: [a] }, build) => {
    if (a.op === Op.INT_2COMP) return a.args[0];
    return a.op === Op.INT_SUB && isSoleUse(a) ? build.sub(a.args[1], a.args[0]) : null;
  }),

  rule("move a constant outwards", [Op.INT_ADD, Op.INT_SUB], ({ op, args: [a, b] }, build) => {
    if (b.op === Op.CONSTANT) return null;
    const left = isSoleUse(a) ? constantOperand(a, Op.INT_ADD) : null;
    const right = isSoleUse(b) ? constantOperand(b, Op.INT_ADD) : null;
    if (left === null && right === null) return null;
    const [x, y] = [left === null ? a : a.args[0], right === null ? b : b.args[0]];
    const constant = (left ?? 0n) + (op === Op.INT_ADD ? 1n : -1n) * (right ?? 0n);
    return build.add(op === Op.INT_ADD ? build.add(x, y) : build.sub(x, y), toSigned(constant, a.size));
  }),

  rule("add a constant to the frame address in a sum", Op.INT_ADD, ({ args: [sum, amount] }, build) => {
    if (amount.op !== Op.CONSTANT || sum.op !== Op.INT_ADD) return null;
    return eitherWay(sum, (a, b) => (a.op === Op.FRAME_ADDRESS ? build.add(build.add(a, amount), b) : null));
  }),

  rule("add a difference with a flag", Op.INT_ADD, ({ args: [difference, one], size }, build) => {
    const [kept, flag] = difference.args;
    if (!isOne(one) || difference.op !== Op.INT_SUB || flag.op !== Op.INT_ZEXT || !isBoolean(flag.args[0]))
      return null;
    return build.add(kept, build.zeroExtend(build.boolNot(flag.args[0]), size));
  }),
  rule("multiply by a constant", Op.INT_MULT, ({ args: [a, b] }, build) => {
    if (b.op !== Op.CONSTANT) return null;
    if (isZero(b)) return b;
    if (isOne(b)) return a;
    if (isAllOnes(b)) return build.negate(a);
    const inner = scaleOf(a);
    return inner === null ? null : build.mul(a.args[0], inner * b.literal);
  }),

  rule("shift a product", Op.INT_LEFT, (value, build) => {
    const inner = constantOperand(value.args[0], Op.INT_MULT);
    const outer = scaleOf(value);
    return inner === null || outer === null ? null : build.mul(value.args[0].args[0], inner * outer);
  }),

  rule("gather equal terms", [Op.INT_ADD, Op.INT_SUB], (value, build) => {
    const [a, b] = value.args;
    if (b.op === Op.CONSTANT || (a !== b && !isLinear(a) && !isLinear(b) && a.op !== b.op)) return null;
    // The shallow form finds `y + y * 4` where `y` is a sum; the deep one finds terms that cancel.
    for (const mayExpand of [isScaling, isPrivate, undefined]) {
      const { terms, constant, leafCount } = linearForm(value, mayExpand);
      const isSimpler = terms.length < leafCount && (mayExpand !== undefined || terms.length <= 1);
      if (isSimpler) return buildSum(build, terms, constant, value.size);
    }
    return null;
  }),

  rule("divide by one", [Op.INT_DIV, Op.INT_SDIV], ({ args: [a, b] }) => (isOne(b) ? a : null)),

  rule("unsigned remainder by a power of two", Op.INT_REM, ({ args: [a, b] }, build) =>
    b.op === Op.CONSTANT && exactLog2(b.literal) >= 0 ? build.and(a, b.literal - 1n) : null,
  ),
];

/** The constant that `value` multiplies its first operand by, if that is what it does. */
function scaleOf(value: Value): bigint | null {
  if (!isLinear(value) || !isScaling(value)) return null;
  return value.op === Op.INT_LEFT ? 1n << value.args[1].literal : value.args[1].literal;
}

function isScaling({ op }: Value): boolean {
  return op === Op.INT_MULT || op === Op.INT_LEFT;
}

function isPrivate(value: Value): boolean {
  return isSoleUse(value) || (isScaling(value) && !isLiteral(value.args[0].op));
}

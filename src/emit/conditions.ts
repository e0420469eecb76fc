/** Writes comparisons and their combinations. Each result is 0 or 1. */

import { constantOperand } from "../analysis/queries/patterns.js";
import type { Value } from "../ir/function.js";
import {
  givesBoolean,
  isEquality,
  isFloatComparison,
  isIntegerComparison,
  isLiteral,
  isSignedOrdering,
  Op,
} from "../ir/ops.js";
import { maskOf, signBitOf } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
import { bitFieldIn } from "./bit-fields.js";
import { BitTests } from "./bit-tests.js";
import {
  binary,
  callOf,
  containsExpression,
  type Expression,
  hasEffect,
  isAssignment,
  unary,
  withExtent,
  withOrigin,
} from "./c-tree.js";
import { cast, isNull } from "./conversions.js";
import type { ExpressionWriter } from "./expressions.js";
import { extentOf, TRUTH } from "./integers.js";

const OPERATORS: Readonly<Partial<Record<Op, string>>> = {
  [Op.INT_EQUAL]: "==",
  [Op.INT_NOTEQUAL]: "!=",
  [Op.INT_LESS]: "<",
  [Op.INT_LESSEQUAL]: "<=",
  [Op.INT_SLESS]: "<",
  [Op.INT_SLESSEQUAL]: "<=",
  [Op.FLOAT_EQUAL]: "==",
  [Op.FLOAT_NOTEQUAL]: "!=",
  [Op.FLOAT_LESS]: "<",
  [Op.FLOAT_LESSEQUAL]: "<=",
};
export const OPPOSITE: Readonly<Record<string, string>> = {
  "==": "!=",
  "!=": "==",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};
const MIRRORED: Readonly<Record<string, string>> = {
  "==": "==",
  "!=": "!=",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
};

export class Conditions {
  private readonly bitTests: BitTests;

  constructor(private readonly writer: ExpressionWriter) {
    this.bitTests = new BitTests(writer);
  }

  /** A boolean value, in a variable or not. */
  of(value: Value, isNegated: boolean): Expression {
    const { writer } = this;
    if (value.op === Op.CONSTANT)
      return writer.integers.truth((value.literal !== 0n) !== isNegated ? "true" : "false");
    if (givesBoolean(value.op) && writer.folding.isInlined(value))
      return withOrigin(this.test(value, isNegated), value.origin);
    const held = writer.integer(value);
    const exact = extentOf(held).width <= 8 ? held : writer.integers.exact(held, 1, false);
    return isNegated ? this.not(exact) : withExtent(exact, TRUTH);
  }

  /** The operation that gives a boolean. */
  test(value: Value, isNegated: boolean): Expression {
    const { op, args } = value;
    if (isIntegerComparison(op)) return this.compareIntegers(value, isNegated);
    if (isFloatComparison(op)) return this.compareFloats(value, isNegated);
    if (op === Op.BOOL_NEGATE) return this.of(args[0], !isNegated);
    if (op === Op.BOOL_XOR)
      return this.truth(isNegated ? "==" : "!=", this.of(args[0], false), this.of(args[1], false));
    if (op === Op.FLOAT_NAN) {
      const { int } = this.writer.integers.types;
      const test = callOf("__builtin_isnan", [this.writer.floats.value(args[0])], int);
      return isNegated ? this.not(test) : this.truth("!=", test, this.writer.integers.literal(0n));
    }
    return this.truth(
      (op === Op.BOOL_AND) !== isNegated ? "&&" : "||",
      this.of(args[0], isNegated),
      this.of(args[1], isNegated),
    );
  }

  truth(operator: string, left: Expression, right: Expression): Expression {
    const isConnective = operator === "&&" || operator === "||";
    const [a, b] = isConnective ? [this.asTest(left), this.asTest(right)] : [left, right];
    return withExtent(binary(operator, a, b, this.writer.integers.types.int), TRUTH);
  }

  /** Where only truth matters, a test of bits needs no `!= 0`. */
  asTest(condition: Expression): Expression {
    if (condition.kind !== "binary" || (condition.operator !== "!=" && condition.operator !== "=="))
      return condition;
    const { left, right, origin } = condition;
    const isFlagLike =
      (left.kind === "binary" && left.operator === "&") ||
      (left.kind === "call" && left.type.size <= 4 && !givesOrder(left.callee)) ||
      left.type.size === 1;
    if (
      right.kind !== "integer" ||
      right.value !== 0n ||
      !isFlagLike ||
      (left.kind === "call" && condition.operator === "==" && left.type.size > 1)
    )
      return condition;
    return withOrigin(condition.operator === "!=" ? left : this.not(left), origin);
  }

  /**
   * `&&` or `||` for a bit operation on truths, and `a & 1 && t` for `a & t` on bytes, where `a` is probably a `bool` too.
   * Null for other operands, or if the second must be evaluated anyway.
   */
  connected(operator: string, left: Expression, right: Expression, size: number): Expression | null {
    const count = Number(isTruth(left)) + Number(isTruth(right));
    if (count < (operator === "&&" && size === 1 ? 1 : 2) || containsExpression(right, hasEffect))
      return null;
    return this.truth(operator, this.lowestBit(left), this.lowestBit(right));
  }

  /** `(x ^ 1) & 1` is `!(x & 1)`. */
  lowestBit(operand: Expression): Expression {
    if (isTruth(operand)) return operand;
    const { integers } = this.writer;
    const isJoined =
      operand.kind === "binary" && operand.operator === "&" && operand.right.kind !== "integer";
    if (isJoined && !containsExpression(operand.right, hasEffect))
      return this.truth("&&", this.lowestBit(operand.left), this.lowestBit(operand.right));
    if (isFlipped(operand)) return this.not(this.lowestBit(operand.left));
    return integers.modular("&", operand, integers.literal(1n), 1, false);
  }

  /** The opposite of a condition, where only its truth matters. */
  negated(condition: Expression): Expression {
    if (condition.kind === "unary" && condition.operator === "!") return condition.operand;
    if (condition.kind !== "binary") return withOrigin(this.not(condition), condition.origin);
    const { operator, left, right } = condition;
    if (operator === ",") return { ...condition, right: this.negated(right) };
    if (operator === "&&" || operator === "||")
      return {
        ...condition,
        operator: operator === "&&" ? "||" : "&&",
        left: this.negated(left),
        right: this.negated(right),
      };
    const isOrdered =
      operator === "==" || operator === "!=" || (left.type.kind !== "float" && right.type.kind !== "float");
    if (operator in OPPOSITE && isOrdered) return { ...condition, operator: OPPOSITE[operator] };
    return withOrigin(this.not(condition), condition.origin);
  }

  /** An assignment alone in a condition looks like a slip for `==`. */
  explicit(condition: Expression): Expression {
    if (!isAssignment(condition)) return condition;
    return withOrigin(this.truth("!=", condition, this.writer.integers.literal(0n)), condition.origin);
  }

  not(operand: Expression): Expression {
    return withExtent(unary("!", operand, this.writer.integers.types.int), TRUTH);
  }

  private compareFloats(value: Value, isNegated: boolean): Expression {
    const [left, right] = this.writer.floats.operands(value);
    const plain = OPERATORS[value.op] ?? "";
    const isEquality = plain === "==" || plain === "!=";
    const operator = isNegated && isEquality ? OPPOSITE[plain] : plain;
    const test =
      value.args[0].op === Op.CONSTANT
        ? this.truth(MIRRORED[operator], right, left)
        : this.truth(operator, left, right);
    return isNegated && !isEquality ? this.not(test) : test;
  }

  private compareIntegers(value: Value, isNegated: boolean): Expression {
    const { op, args } = value;
    const plain = OPERATORS[op] ?? "";
    const swaps = steadiness(args[0], this.writer) > steadiness(args[1], this.writer);
    const [a, b] = swaps ? args.toReversed() : args;
    const straight = isNegated ? OPPOSITE[plain] : plain;
    const operator = swaps ? MIRRORED[straight] : straight;
    const isSigned = isSignedOrdering(op);
    const { writer } = this;
    const { integers } = writer;
    if (!isSigned && writer.isPointer(a) && (writer.isPointer(b) || this.isPointerConstant(b, a)))
      return this.comparePointers(operator, a, b);
    if (isEquality(op)) return this.equation(operator, a, b);
    const held = writer.integer(a);
    const implication =
      a.size === 1 && !isSigned && b.op !== Op.CONSTANT
        ? this.implication(operator, held, writer.integer(b))
        : null;
    if (implication !== null) return implication;
    const named =
      b.op === Op.CONSTANT && held.type.kind === "enum"
        ? writer.constants.compared(b.literal, a.size, held)
        : null;
    if (named !== null) return this.truth(operator, ...integers.balanced(held, named, a.size, isSigned));
    const isCharacter =
      b.op === Op.CONSTANT && b.literal >= 0x1fn && b.literal <= 0x7fn && writer.characters.holdsCharacter(a);
    const bound =
      b.op === Op.CONSTANT ? roundedBound(operator, b, isSigned, isCharacter, isCounter(a)) : null;
    const limit = bound === null ? writer.integer(b) : integers.literal(bound.limit);
    const [left, right] = integers.balanced(held, limit, a.size, isSigned);
    return this.truth(bound?.operator ?? operator, left, isCharacter ? integers.asCharacter(right) : right);
  }

  /** Compilers make `a < t` of `!a && t`, where `t` is a truth and `a` an unsigned byte. */
  private implication(operator: string, a: Expression, b: Expression): Expression | null {
    const [lower, truth] = operator === "<" || operator === ">=" ? [a, b] : [b, a];
    if (!isTruth(truth) || lower.type.size !== 1 || containsExpression(truth, hasEffect)) return null;
    const less = this.truth("&&", this.not(lower), truth);
    return operator.length === 1 ? less : this.negated(less);
  }

  private equation(operator: string, a: Value, b: Value): Expression {
    const { writer } = this;
    const { integers, constants } = writer;
    if (
      b.op === Op.CONSTANT &&
      writer.isInPlace(a, Op.INT_AND) &&
      a.args[1].op === Op.CONSTANT &&
      a.size <= 8
    )
      return this.bitTests.test(operator, a, b.literal);
    const held = writer.integer(a);
    if (b.op !== Op.CONSTANT)
      return this.truth(operator, ...integers.comparable(held, writer.integer(b), a.size));
    const named = constants.compared(b.literal, a.size, held);
    const [left, right] = integers.comparable(held, named ?? writer.integer(b), a.size);
    const isCharacter =
      named === null && b.literal > 6n && b.literal < 0x7fn && writer.characters.holdsCharacter(a);
    const field = a.size === 1 ? bitFieldIn(left, writer.symbols) : null;
    const macro = field === null ? null : constants.test(field, b.literal);
    if (macro !== null) return operator === "==" ? macro : this.not(macro);
    return this.truth(operator, left, isCharacter ? integers.asCharacter(right) : right);
  }

  /** Null, or a constant such as `MAP_FAILED`. */
  private isPointerConstant(value: Value, other: Value): boolean {
    const { writer } = this;
    if (value.op !== Op.CONSTANT) return false;
    return value.literal === 0n || writer.constants.pointer(value.literal, writer.typeOf(other)) !== null;
  }

  private comparePointers(operator: string, a: Value, b: Value): Expression {
    const { writer } = this;
    const { voidPointer } = writer.integers.types;
    const left = writer.conversions.pointer(writer.value(a), voidPointer);
    const type = left.type.kind === "pointer" ? left.type : voidPointer;
    const named = b.op === Op.CONSTANT ? writer.constants.pointer(b.literal, writer.typeOf(a)) : null;
    const right = named ?? writer.conversions.pointer(writer.value(b, type), type);
    const isGeneric = [left, right].some(
      (side) => side.type.kind === "pointer" && side.type.target.kind === "void",
    );
    if (
      isNull(right) ||
      sameType(type, right.type) ||
      (isGeneric && (operator === "==" || operator === "!="))
    )
      return this.truth(operator, left, right);
    const isCode = type.target.kind === "function";
    return this.truth(
      operator,
      isCode ? cast(left, voidPointer) : left,
      cast(right, isCode ? voidPointer : type),
    );
  }
}

/** Whether it is 0 or 1 by its form or its type. */
export function isTruth(expression: Expression): boolean {
  if (expression.type.kind === "bool") return true;
  if (expression.kind === "unary") return expression.operator === "!";
  return (
    expression.kind === "binary" &&
    (expression.operator in OPPOSITE || /^(&&|\|\|)$/.test(expression.operator))
  );
}

/** `strcmp(a, b)` alone reads as if the two were equal. */
function givesOrder(callee: Expression): boolean {
  return callee.kind === "atom" && /(cmp|coll)$/.test(callee.text);
}

export function isFlipped(expression: Expression): expression is Extract<Expression, { kind: "binary" }> {
  return (
    expression.kind === "binary" &&
    expression.operator === "^" &&
    expression.right.kind === "integer" &&
    expression.right.value === 1n
  );
}

function isCounter(value: Value): boolean {
  const isStep = (arg: Value): boolean => constantOperand(arg, Op.INT_ADD) === 1n && arg.args[0] === value;
  return value.op === Op.MULTIEQUAL && value.args.some(isStep);
}

/** What changes least goes on the right: `i < n`, and `x > 0`. */
function steadiness(value: Value, writer: ExpressionWriter): number {
  if (isLiteral(value.op)) return value.op === Op.CONSTANT ? 4 : 3;
  if (value.op === Op.INT_SEXT || value.op === Op.INT_ZEXT) return steadiness(value.args[0], writer);
  const variable = writer.variables.variableOf(value);
  if (variable === null) return 1;
  return variable.values.length > 1 ? 0 : 2;
}

/** Compilers turn `x < 10` into `x <= 9`, and `x >= 0` into `x > -1`. This takes the rounder of the two. */
function roundedBound(
  operator: string,
  { literal, size }: Value,
  isSigned: boolean,
  isCharacter: boolean,
  isCounted: boolean,
): { operator: string; limit: bigint } | null {
  const given = isSigned && literal >= signBitOf(size) ? literal - maskOf(size) - 1n : literal;
  const step = operator === "<=" || operator === ">" ? 1n : -1n;
  const limit = given + step;
  const [least, greatest] = isSigned ? [-signBitOf(size), signBitOf(size) - 1n] : [0n, maskOf(size)];
  // A loop runs to below its count, unless a large and round number says otherwise.
  const isCount =
    isCounted &&
    !isCharacter &&
    operator === "<=" &&
    given > 0n &&
    (given < 32n || roundness(given, false) === 0);
  const isRounder = isCount || roundness(limit, isCharacter) > roundness(given, isCharacter);
  if (limit < least || limit > greatest || !isRounder) return null;
  return { operator: { "<=": "<", ">": ">=", "<": "<=", ">=": ">" }[operator] ?? operator, limit };
}

const CHARACTER_BOUNDS = new Set([48n, 57n, 65n, 90n, 97n, 122n, 32n]);

function roundness(number: bigint, isCharacter: boolean): number {
  if (number === 0n) return 4;
  if (isCharacter && CHARACTER_BOUNDS.has(number)) return 3;
  return Number(number % 10n === 0n) + Number(number % 2n === 0n && number > 2n);
}

/** Writes comparisons and their combinations. Each result is 0 or 1. */

import { calledName } from "../analysis/interface/signature.js";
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
import { binary, callOf, type Expression, unary, withExtent, withOrigin } from "./c-tree.js";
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
  constructor(private readonly writer: ExpressionWriter) {}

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
      (left.kind === "call" && left.type.size <= 4) ||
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
    if (
      !isSigned &&
      writer.isPointer(a) &&
      (writer.isPointer(b) || (b.op === Op.CONSTANT && b.literal === 0n))
    )
      return this.comparePointers(operator, a, b);
    if (isEquality(op)) {
      const [left, right] = integers.comparable(writer.integer(a), writer.integer(b), a.size);
      return this.truth(operator, left, this.spelled(right, left, a));
    }
    const bound =
      b.op === Op.CONSTANT ? roundedBound(operator, b, isSigned, a.size === 1 || holdsCharacter(a)) : null;
    const limit = bound === null ? writer.integer(b) : integers.literal(bound.limit);
    const [left, right] = integers.balanced(writer.integer(a), limit, a.size, isSigned);
    return this.truth(bound?.operator ?? operator, left, this.spelled(right, left, a));
  }

  private spelled(constant: Expression, other: Expression, compared: Value): Expression {
    const isOrdinal =
      constant.kind === "integer" &&
      constant.value < 0x20n &&
      constant.value !== 10n &&
      constant.value !== 9n &&
      other.type.kind !== "enum";
    if (isOrdinal || constant.kind !== "integer") return constant;
    const { integers } = this.writer;
    return integers.spelledFor(constant, holdsCharacter(compared) ? integers.types.char : other.type);
  }

  private comparePointers(operator: string, a: Value, b: Value): Expression {
    const { writer } = this;
    const { voidPointer } = writer.integers.types;
    const left = writer.conversions.pointer(writer.value(a), voidPointer);
    const type = left.type.kind === "pointer" ? left.type : voidPointer;
    const right = writer.conversions.pointer(writer.value(b, type), type);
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

const GIVES_CHARACTER = /^(f?getc(har)?(_unlocked)?|__uflow|to(lower|upper)|getopt\w*)$/;

/** Whether a wider value is a byte that was extended, or what the C library gives as a character. */
function holdsCharacter(value: Value, depth = 2): boolean {
  const { op, args } = value;
  if (op === Op.MULTIEQUAL) return depth > 0 && args.some((arg) => holdsCharacter(arg, depth - 1));
  if (op === Op.INT_SEXT || op === Op.INT_ZEXT) return args[0].size === 1 && args[0].op === Op.LOAD;
  return GIVES_CHARACTER.test(calledName(value) ?? "");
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
): { operator: string; limit: bigint } | null {
  const given = isSigned && literal >= signBitOf(size) ? literal - maskOf(size) - 1n : literal;
  const step = operator === "<=" || operator === ">" ? 1n : -1n;
  const limit = given + step;
  const [least, greatest] = isSigned ? [-signBitOf(size), signBitOf(size) - 1n] : [0n, maskOf(size)];
  if (limit < least || limit > greatest || roundness(limit, isCharacter) <= roundness(given, isCharacter))
    return null;
  return { operator: { "<=": "<", ">": ">=", "<": "<=", ">=": ">" }[operator] ?? operator, limit };
}

const CHARACTER_BOUNDS = new Set([48n, 57n, 65n, 90n, 97n, 122n, 32n]);

function roundness(number: bigint, isCharacter: boolean): number {
  if (number === 0n) return 4;
  if (isCharacter && CHARACTER_BOUNDS.has(number)) return 3;
  return Number(number % 10n === 0n) + Number(number % 2n === 0n && number > 2n);
}

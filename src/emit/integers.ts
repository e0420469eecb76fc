/**
 * C's integer arithmetic, modelled exactly, so that only the casts that matter are written.
 *
 * An expression *stands for* a value of N bytes if converting it to an N-byte integer gives the value's bits.
 * So a narrower expression is an extension, and a wider one a truncation, and neither needs a cast until an
 * operation looks at the upper bits. It is *exact* if it is the very number, read as signed or as unsigned.
 */

import { bitLength, maskOf, signBitOf, toSigned, toUnsigned } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
import type { CType, IntegerType } from "../types/model.js";
import { isInteger } from "../types/model.js";
import type { TypeSystem } from "../types/type-system.js";
import { atom, binary, type Expression, type Extent, unary, withExtent } from "./c-tree.js";
import { characterLiteral, readsAsHex } from "./literals.js";
import type { EmitOptions } from "./options.js";

export const TRUTH: Extent = { width: 1, mayBeNegative: false };

export function isSignedType(type: CType): boolean {
  return (type.kind === "integer" || type.kind === "enum") && type.isSigned;
}

export function extentOf({ extent, type }: Expression): Extent {
  if (extent !== undefined) return extent;
  if (type.kind === "bool") return TRUTH;
  const mayBeNegative = isSignedType(type);
  return { width: type.size * 8 - Number(mayBeNegative), mayBeNegative };
}

export function fits(expression: Expression, size: number, isSigned: boolean): boolean {
  const { width, mayBeNegative } = extentOf(expression);
  return isSigned ? width < size * 8 : !mayBeNegative && width <= size * 8;
}

export class Integers {
  constructor(
    readonly types: TypeSystem,
    private readonly format: EmitOptions["integerFormat"],
  ) {}

  /** A literal of the first type that holds it, or of `wanted`. */
  literal(value: bigint, prefersHex = false, wanted: IntegerType | null = null): Expression {
    if (value > maskOf(8) || value < -signBitOf(8)) return this.wideLiteral(value);
    const { types } = this;
    const magnitude = value < 0n ? -value : value;
    const isHex =
      magnitude > 9n &&
      (this.format === "bestFit" ? prefersHex || readsAsHex(magnitude) : this.format === "hex");
    const extent = { width: bitLength(value < 0n ? magnitude - 1n : value), mayBeNegative: value < 0n };
    const intSize = types.int.size;
    const isSigned = wanted?.isSigned ?? (value < 0n || !this.isUnsignedByItself(magnitude, isHex));
    const least = [intSize, 4, 8].find((size) => extent.width + Number(isSigned) <= size * 8) ?? 8;
    const type = types.integer(Math.max(least, wanted?.size ?? 0), isSigned);
    if (value === -signBitOf(type.size))
      return { kind: "integer", value, text: `INT${type.size * 8}_MIN`, type, extent };

    const wouldBeUnsigned = this.isUnsignedByItself(magnitude, isHex) && (isHex || magnitude < signBitOf(8));
    const needsSize =
      type.size > least || (isSigned && wouldBeUnsigned) || (value < 0n && magnitude === signBitOf(intSize));
    const length = needsSize ? (type.size > types.long.size ? "LL" : "L") : "";
    const suffix = `${!isSigned && (!wouldBeUnsigned || needsSize) ? "U" : ""}${length}`;
    const text = `${value < 0n ? "-" : ""}${isHex ? `0x${magnitude.toString(16)}` : magnitude}${suffix}`;
    return { kind: "integer", value, text, type, extent };
  }

  octal(value: bigint): Expression {
    const literal = this.literal(value);
    const isPlain = this.format === "bestFit" && value > 7n && sameType(literal.type, this.types.int);
    return isPlain && literal.kind === "integer" ? { ...literal, text: `0${value.toString(8)}` } : literal;
  }

  /** The same literal as a character, if it reads as one. */
  asCharacter(expression: Expression): Expression {
    const isPlain = expression.kind === "integer" && sameType(expression.type, this.types.int);
    const text = isPlain && this.format === "bestFit" ? characterLiteral(expression.value) : null;
    return isPlain && text !== null ? { ...expression, text } : expression;
  }

  promoted(type: CType): IntegerType {
    const { int } = this.types;
    if (type.size < int.size) return int;
    return type.kind === "integer" ? type : this.types.integer(type.size, isSignedType(type));
  }

  /** The usual arithmetic conversions. */
  common(first: CType, second: CType): IntegerType {
    const [a, b] = [this.promoted(first), this.promoted(second)];
    if (a.size !== b.size) return a.size > b.size ? a : b;
    return a.isSigned && !b.isSigned ? b : a;
  }

  cast(expression: Expression, size: number, isSigned: boolean): Expression {
    const type = this.types.integer(size, isSigned);
    if (expression.kind === "integer" && size <= 8) {
      const value = isSigned
        ? toSigned(toUnsigned(expression.value, size), size)
        : toUnsigned(expression.value, size);
      return this.literal(value, expression.text.includes("0x"), size < this.types.int.size ? null : type);
    }
    let operand = expression;
    while (
      operand.kind === "cast" &&
      operand.type.size >= size &&
      isInteger(operand.type) &&
      isInteger(operand.operand.type) &&
      operand.type.kind !== "bool"
    ) {
      operand = operand.operand;
    }
    const extent = isInteger(operand.type) && fits(operand, size, isSigned) ? extentOf(operand) : undefined;
    return { kind: "cast", operand, type, extent };
  }

  exact(expression: Expression, size: number, isSigned: boolean): Expression {
    if (fits(expression, size, isSigned)) return expression;
    if (expression.kind !== "integer" || size > 8) return this.cast(expression, size, isSigned);
    const bits = toUnsigned(expression.value, size);
    return this.literal(isSigned ? toSigned(bits, size) : bits, expression.text.includes("0x"));
  }

  /** Computed in a type of at least `size` bytes. */
  widened(expression: Expression, size: number, isSigned: boolean): Expression {
    return this.promoted(expression.type).size >= size ? expression : this.cast(expression, size, isSigned);
  }

  /** An operation whose low bits depend only on the low bits of its operands. */
  modular(
    operator: string,
    first: Expression,
    second: Expression,
    size: number,
    isSigned: boolean,
  ): Expression {
    let [left, right] = [first, second];
    const [a, b] = [extentOf(left), extentOf(right)];
    const narrow = this.common(left.type, right.type);
    const extent = resultExtent(operator, a, b);
    const isExact = extent !== null && extent.width + Number(narrow.isSigned) <= narrow.size * 8;
    const keepsNumbers = narrow.isSigned || !(a.mayBeNegative || b.mayBeNegative || extent?.mayBeNegative);
    const isMasked = operator === "&" && extent?.mayBeNegative === false && isExact && narrow.size >= size;
    if (isExact && (keepsNumbers || isMasked))
      return withExtent(binary(operator, left, right, narrow), extent);
    if (narrow.size < size) {
      if (right.kind === "integer") right = this.cast(right, size, isSigned || right.value < 0n);
      else left = this.cast(left, size, isSigned);
    }
    return binary(operator, left, right, this.common(left.type, right.type));
  }

  /** Operands that C will compare or divide as the machine does. */
  balanced(first: Expression, second: Expression, size: number, isSigned: boolean): [Expression, Expression] {
    const agrees = (a: Expression, b: Expression): boolean => {
      const common = this.common(a.type, b.type);
      if (common.size === size && common.isSigned === isSigned) return true;
      const staysSigned = common.isSigned || !(extentOf(a).mayBeNegative || extentOf(b).mayBeNegative);
      return staysSigned && fits(a, size, isSigned) && fits(b, size, isSigned);
    };
    const exactIfLiteral = (operand: Expression): Expression =>
      operand.kind === "integer" ? this.exact(operand, size, isSigned) : operand;
    const [left, right] = [exactIfLiteral(first), exactIfLiteral(second)];
    if (agrees(left, right)) return [left, right];
    const [castLeft, castRight] = [this.cast(left, size, isSigned), this.cast(right, size, isSigned)];
    if (left.kind !== "integer" && agrees(castLeft, right)) return [castLeft, right];
    return agrees(left, castRight) && right.kind !== "integer" ? [left, castRight] : [castLeft, castRight];
  }

  /** Operands that are equal in C just when their low `size` bytes are. */
  comparable(left: Expression, right: Expression, size: number): [Expression, Expression] {
    const leader = left.kind === "integer" ? right : left;
    const common = this.common(left.type, right.type);
    if (common.size === size) return [left, right];
    const isSigned = fits(leader, size, true) && (extentOf(leader).mayBeNegative || fits(right, size, true));
    return this.balanced(
      left,
      right,
      size,
      isSigned || (!fits(leader, size, false) && size >= this.types.int.size),
    );
  }

  private isUnsignedByItself(magnitude: bigint, isHex: boolean): boolean {
    const width = bitLength(magnitude);
    return width === 64 || (isHex && (width === 32 || width === this.types.int.size * 8));
  }

  private wideLiteral(value: bigint): Expression {
    const type = this.types.integer(16, false);
    const high: Expression = {
      kind: "cast",
      operand: this.literal(toUnsigned(value, 16) >> 64n, true),
      type,
    };
    return binary(
      "|",
      binary("<<", high, this.literal(64n), type),
      this.literal(toUnsigned(value, 8), true),
      type,
    );
  }

  /** `~0xf` for a mask that clears a few low bits. */
  mask(bits: bigint, size: number): Expression {
    const cleared = maskOf(size) - bits;
    if (
      size < this.types.int.size ||
      cleared > 0xffffn ||
      cleared >= bits ||
      cleared >= signBitOf(this.types.int.size)
    ) {
      return this.literal(bits, true);
    }
    const inverted = unary("~", this.literal(cleared, true), this.types.int);
    return { ...inverted, extent: { width: bitLength(cleared), mayBeNegative: true } };
  }

  truth(text: "true" | "false"): Expression {
    return withExtent(atom("constant", text, this.types.int), TRUTH);
  }
}

/** The extent of the result in unbounded arithmetic. */
function resultExtent(operator: string, a: Extent, b: Extent): Extent | null {
  const mayBeNegative = a.mayBeNegative || b.mayBeNegative;
  const widest = Math.max(a.width, b.width);
  if (operator === "&" && !(a.mayBeNegative && b.mayBeNegative)) {
    const width = Math.min(...[a, b].filter((extent) => !extent.mayBeNegative).map((extent) => extent.width));
    return { width, mayBeNegative: false };
  }
  if (operator === "*") return { width: a.width + b.width + Number(mayBeNegative), mayBeNegative };
  if (operator === "+" || operator === "-")
    return { width: widest + 1, mayBeNegative: mayBeNegative || operator === "-" };
  return { width: widest, mayBeNegative };
}

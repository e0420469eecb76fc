/** Reads expressions that take some of the bits of an integer. */

import { maskOf } from "../support/integers.js";
import { isInteger } from "../types/model.js";
import { type Expression, unary } from "./c-tree.js";
import { extentOf } from "./integers.js";
import type { Needs } from "./needs.js";
import type { Symbols } from "./symbols.js";

/** `subject >> shift & mask`. */
export interface BitField {
  readonly subject: Expression;
  readonly shift: bigint;
  readonly mask: bigint;
}

/** Reads `x >> 8 & 0xff`, `(uint8_t)(x >> 8)` and `(x & 0xff00) >> 8`. */
export function bitFieldIn(expression: Expression, symbols: Symbols): BitField | null {
  if (expression.kind === "cast" || expression.kind === "unary" || expression.kind === "index") {
    const isByte =
      expression.type.size === 1 && isInteger(expression.type) && !extentOf(expression).mayBeNegative;
    const field = isByte ? maskedField(expression, 0xffn, symbols) : null;
    return field?.subject === expression ? null : field;
  }
  if (expression.kind !== "binary" || expression.right.kind !== "integer") return null;
  const { operator, left } = expression;
  const { value } = expression.right;
  if (operator === "&") return value < 0n ? null : maskedField(left, value, symbols);
  const inner = operator === ">>" ? bitFieldIn(left, symbols) : null;
  return inner && { subject: inner.subject, shift: inner.shift + value, mask: inner.mask >> value };
}

/** The bits of `mask` in an operand, as bits of what the operand was shifted or loaded from. */
export function maskedField(operand: Expression, mask: bigint, symbols: Symbols): BitField {
  const subject = withoutCasts(operand, mask);
  const isShifted = subject.kind === "binary" && subject.operator === ">>";
  if (isShifted && subject.right.kind === "integer") {
    const shift = subject.right.value;
    if (mask << shift <= maskOf(subject.type.size))
      return { subject: withoutCasts(subject.left, mask << shift), shift, mask };
  }
  const part = mask <= maskOf(subject.type.size) ? partOfInteger(subject, symbols) : null;
  if (part === null) return { subject, shift: 0n, mask };
  const { whole, offset } = part;
  const bytesBelow = symbols.facts.types.bigEndian ? whole.type.size - subject.type.size - offset : offset;
  return { subject: whole, shift: BigInt(bytesBelow * 8), mask };
}

/** Without the casts that leave the bits of `mask` as they are. */
function withoutCasts(expression: Expression, mask: bigint): Expression {
  const keepsBits =
    expression.kind === "cast" && isInteger(expression.operand.type) && mask <= maskOf(expression.type.size);
  return keepsBits ? withoutCasts(expression.operand, mask) : expression;
}

/** Compilers load only the byte that they test: `*((char *)&whole + offset)`. */
function partOfInteger(place: Expression, symbols: Symbols): { whole: Expression; offset: number } | null {
  // Volatile memory must be read in the very sizes that the machine code reads.
  if (place.kind !== "unary" || place.operator !== "*" || symbols.facts.hasVolatileMemory) return null;
  const sum = place.operand.kind === "cast" ? place.operand.operand : place.operand;
  const isSum =
    sum.kind === "binary" &&
    sum.operator === "+" &&
    sum.type.kind === "pointer" &&
    sum.type.target.size === 1;
  const offset = !isSum ? 0 : sum.right.kind === "integer" ? Number(sum.right.value) : -1;
  const pointer = isSum && sum.left.kind === "cast" ? sum.left.operand : sum;
  if (pointer.type.kind !== "pointer" || (pointer === place.operand && !isSum)) return null;
  const { target } = pointer.type;
  const isAddress = pointer.kind === "unary" && pointer.operator === "&";
  // What a plain pointer to an integer leads to is a guess.
  if (!isAddress && target.kind !== "struct" && target.constants === undefined) return null;
  return offset < 0
    ? null
    : integerAround(
        isAddress ? pointer.operand : unary("*", pointer, target),
        offset,
        place.type.size,
        symbols.needs,
      );
}

function integerAround(
  whole: Expression,
  offset: number,
  size: number,
  needs: Needs,
): { whole: Expression; offset: number } | null {
  const { type } = whole;
  if (offset + size > type.size) return null;
  if (type.kind === "integer" || type.kind === "enum") return type.size <= 8 ? { whole, offset } : null;
  const field =
    type.kind === "struct" ? type.body.fields?.findLast((found) => found.offset <= offset) : undefined;
  if (field === undefined || field.bits !== undefined || field.name === "") return null;
  needs.fieldNames.add(field.name);
  const isArrow = whole.kind === "unary" && whole.operator === "*";
  return integerAround(
    { kind: "member", base: isArrow ? whole.operand : whole, name: field.name, isArrow, type: field.type },
    offset - field.offset,
    size,
    needs,
  );
}

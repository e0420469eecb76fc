/** Reads expressions that take some of the bits of an integer. */
import type { ProgramFacts } from "../analysis/state/context.js";
import { maskOf } from "../support/integers.js";
import type { Expression } from "./c-tree.js";
import { extentOf, isInteger } from "./integers.js";

/** `subject >> shift & mask`. */
export interface BitField {
  readonly subject: Expression;
  readonly shift: bigint;
  readonly mask: bigint;
}

/** Volatile memory must be read in the very sizes that the machine code reads. */
type MemoryTraits = Pick<ProgramFacts, "types" | "hasVolatileMemory">;

/** Reads `x >> 8 & 0xff`, `(uint8_t)(x >> 8)` and `(x & 0xff00) >> 8`. */
export function bitFieldIn(expression: Expression, memory: MemoryTraits): BitField | null {
  if (expression.kind === "cast" || expression.kind === "unary" || expression.kind === "index") {
    const isByte =
      expression.type.size === 1 && isInteger(expression.type) && !extentOf(expression).mayBeNegative;
    const field = isByte ? maskedField(expression, 0xffn, memory) : null;
    return field?.subject === expression ? null : field;
  }
  if (expression.kind !== "binary" || expression.right.kind !== "integer") return null;
  const { operator, left } = expression;
  const { value } = expression.right;
  if (operator === "&") return value < 0n ? null : maskedField(left, value, memory);
  const inner = operator === ">>" ? bitFieldIn(left, memory) : null;
  return inner && { subject: inner.subject, shift: inner.shift + value, mask: inner.mask >> value };
}

/** The bits of `mask` in an operand, as bits of what the operand was shifted or loaded from. */
export function maskedField(operand: Expression, mask: bigint, memory: MemoryTraits): BitField {
  const subject = withoutCasts(operand, mask);
  const isShifted = subject.kind === "binary" && subject.operator === ">>";
  if (isShifted && subject.right.kind === "integer") {
    const shift = subject.right.value;
    if (mask << shift <= maskOf(subject.type.size))
      return { subject: withoutCasts(subject.left, mask << shift), shift, mask };
  }
  const part = mask <= maskOf(subject.type.size) && !memory.hasVolatileMemory ? partOfInteger(subject) : null;
  if (part === null) return { subject, shift: 0n, mask };
  const { whole, offset } = part;
  const bytesBelow = memory.types.bigEndian ? whole.type.size - subject.type.size - offset : offset;
  return { subject: whole, shift: BigInt(bytesBelow * 8), mask };
}

/** Without the casts that leave the bits of `mask` as they are. */
function withoutCasts(expression: Expression, mask: bigint): Expression {
  const keepsBits =
    expression.kind === "cast" && isInteger(expression.operand.type) && mask <= maskOf(expression.type.size);
  return keepsBits ? withoutCasts(expression.operand, mask) : expression;
}

/** Compilers load only the byte that they test: `*((char *)&whole + offset)`. */
function partOfInteger(place: Expression): { whole: Expression; offset: number } | null {
  if (place.kind !== "unary" || place.operator !== "*") return null;
  const sum = place.operand.kind === "cast" ? place.operand.operand : place.operand;
  const isSum =
    sum.kind === "binary" &&
    sum.operator === "+" &&
    sum.type.kind === "pointer" &&
    sum.type.target.size === 1;
  const offset = !isSum ? 0 : sum.right.kind === "integer" ? Number(sum.right.value) : -1;
  const address = isSum && sum.left.kind === "cast" ? sum.left.operand : sum;
  if (address.kind !== "unary" || address.operator !== "&") return null;
  const whole = address.operand;
  const isWithin = offset >= 0 && offset + place.type.size <= whole.type.size && whole.type.size <= 8;
  return isWithin && isInteger(whole.type) && whole.type.kind !== "bool" ? { whole, offset } : null;
}

/** Rewrites the operations and sizes that C lacks in terms of those that it has. No rule runs afterwards. */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { isExtension, Op } from "../../ir/ops.js";
import { maskOf, signBitOf, toSigned } from "../../support/integers.js";
import { overflowTest } from "../idioms/overflow.js";
import { possibleBits } from "../queries/known-bits.js";
import { isPlainSize } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

const EXTENDED = 10;
const EXTENDED_PARTS = "union { long double number; struct { uint64_t low; uint16_t high; } parts; }";

function extendedPart(part: "low" | "high", type: string): Intrinsic {
  const name = `long_double_${part}`;
  const definition = `static inline ${type} ${name}(long double x) {\n  ${EXTENDED_PARTS} u = {x};\n  return u.parts.${part};\n}`;
  return intrinsic({ name, operands: ["float"], result: "unsigned", isPure: true, definition });
}

const EXTENDED_LOW = extendedPart("low", "uint64_t");
const EXTENDED_HIGH = extendedPart("high", "uint16_t");
const MAKE_EXTENDED = intrinsic({
  name: "make_long_double",
  operands: ["unsigned", "unsigned"],
  result: "float",
  isPure: true,
  definition: `static inline long double make_long_double(uint64_t low, uint16_t high) {\n  ${EXTENDED_PARTS} u = {.parts = {low, high}};\n  return u.number;\n}`,
});

export function lowerOperations({ fn }: Analysis): boolean {
  const lowering = new Lowering(fn);
  for (const value of fn.values()) {
    if (!hasCType(value.size)) continue;
    const replacement = lowering.before(value).lower(value);
    if (replacement !== null) value.replaceWith(replacement);
  }
  return true;
}

function hasCType(size: number): boolean {
  return isPlainSize(size) || size === EXTENDED;
}

function plainSizeFor(size: number): number {
  return 2 ** Math.ceil(Math.log2(size));
}

class Lowering extends ValueFactory {
  lower(value: Value): Value | null {
    const { op, size } = value;
    const [a, b] = value.args;
    switch (op) {
      case Op.PIECE:
      case Op.INT_ZEXT:
      case Op.INT_SEXT:
      case Op.SUBPIECE:
        return this.lowerPart(value);
      case Op.INT_LEFT:
      case Op.INT_RIGHT:
      case Op.INT_SRIGHT:
        return this.lowerShift(value);
      case Op.INT_ROTATE:
        return this.lowerRotation(a, b);
      case Op.INT_CARRY:
        return b.op === Op.CONSTANT ? this.less(this.not(b), a) : this.less(this.add(a, b), a);
      case Op.INT_SCARRY:
      case Op.INT_SBORROW:
        return this.lowerOverflow(op === Op.INT_SCARRY ? "add" : "sub", a, b);
      case Op.LZCOUNT:
      case Op.TZCOUNT:
        // The builtins are undefined for zero.
        return isKnownNonZero(value)
          ? null
          : this.select(this.notEqual(a, 0), this.emit(op, size, [a]), this.constant(size * 8, size));
      default:
        return null;
    }
  }

  private lowerPart(value: Value): Value | null {
    const { op, size, offset } = value;
    const [a] = value.args;
    const isField =
      op === Op.SUBPIECE && a.op === Op.CALL && a.size > this.fn.pointerSize && a.size !== EXTENDED;
    const isCast = op !== Op.PIECE && offset === 0 && isPlainSize(a.size) && isPlainSize(size);
    if (isCast || isField) return null;
    if (size === EXTENDED)
      return this.intrinsic(MAKE_EXTENDED, [this.bytesOf(value, 0, 8), this.bytesOf(value, 8, 2)], size);
    return this.bytesOfOperands(value, 0, size, size);
  }

  /** `count` bytes of `value` from `offset` up, zero-extended to `size`, which C has a type for. */
  private bytesOf(value: Value, offset: number, count: number, size: number = plainSizeFor(count)): Value {
    const isBuilt = value.op === Op.PIECE || value.op === Op.SUBPIECE || isExtension(value.op);
    if (value.op === Op.UNDEFINED) return this.constant(0, size);
    if (value.op === Op.CONSTANT)
      return this.constant((value.literal >> BigInt(offset * 8)) & maskOf(count), size);
    if (isBuilt && !isPlainSize(value.size)) return this.bytesOfOperands(value, offset, count, size);
    if (value.size === EXTENDED) {
      const parts = [this.intrinsic(EXTENDED_LOW, [value], 8), this.intrinsic(EXTENDED_HIGH, [value], 2)];
      return this.bytesOfParts(parts, offset, count, size);
    }
    const shifted = this.shiftRight(value, offset * 8);
    if (isPlainSize(count)) return this.zeroExtend(this.cut(shifted, count), size);
    const resized = size < shifted.size ? this.cut(shifted, size) : this.zeroExtend(shifted, size);
    return offset + count < value.size ? this.and(resized, maskOf(count)) : resized;
  }

  private cut(value: Value, size: number): Value {
    return size === value.size ? value : this.pure(Op.SUBPIECE, size, [value]);
  }

  private bytesOfOperands(value: Value, offset: number, count: number, size: number): Value {
    const [a] = value.args;
    if (value.op === Op.SUBPIECE) return this.bytesOf(a, value.offset + offset, count, size);
    if (value.op !== Op.INT_SEXT) return this.bytesOfParts(value.args, offset, count, size);
    const wide = plainSizeFor(value.size);
    const spare = (wide - a.size) * 8;
    const extended = this.shiftRightSigned(this.shiftLeft(this.bytesOf(a, 0, a.size, wide), spare), spare);
    return this.bytesOf(extended, offset, count, size);
  }

  private bytesOfParts(parts: readonly Value[], offset: number, count: number, size: number): Value {
    let joined: Value | null = null;
    let start = 0;
    for (const part of parts) {
      const low = Math.max(offset, start);
      const high = Math.min(offset + count, start + part.size);
      const bytes = low < high ? this.bytesOf(part, low - start, high - low, size) : null;
      start += part.size;
      if (bytes === null || (bytes.op === Op.CONSTANT && bytes.literal === 0n)) continue;
      const placed = this.shiftLeft(bytes, (low - offset) * 8);
      joined = joined === null ? placed : this.or(placed, joined);
    }
    return joined ?? this.constant(0, size);
  }

  /** C leaves a shift by the width of the promoted type, or more, undefined. */
  private lowerShift({ op, size, args: [a, count] }: Value): Value | null {
    const width = Math.max(size, 4) * 8;
    if (possibleBits(count) < width) return null;
    const beyond = op === Op.INT_SRIGHT ? this.shiftRightSigned(a, size * 8 - 1) : this.constant(0, size);
    return this.select(this.less(count, width), this.binary(op, a, count), beyond);
  }

  private lowerOverflow(name: "add" | "sub", a: Value, b: Value): Value {
    if (b.op !== Op.CONSTANT) return this.notEqual(this.intrinsic(overflowTest(name, a.size), [a, b], 1), 0);
    const added = toSigned(b.literal, b.size) * (name === "add" ? 1n : -1n);
    const greatest = signBitOf(a.size) - 1n;
    return added >= 0n
      ? this.signedLess(this.constant(greatest - added, a.size), a)
      : this.signedLess(a, -greatest - 1n - added);
  }

  private lowerRotation(a: Value, count: Value): Value {
    const mask = a.size * 8 - 1;
    const left = possibleBits(count) <= mask ? count : this.and(count, mask);
    return this.or(this.shiftLeft(a, left), this.shiftRight(a, this.and(this.negate(count), mask)));
  }
}

/** Whether a count is used only where its operand has been found not to be zero. */
function isKnownNonZero(count: Value): boolean {
  const testsOperand = (test: Value, op: Op): boolean =>
    test.op === op &&
    test.args[0] === count.args[0] &&
    test.args[1].op === Op.CONSTANT &&
    test.args[1].literal === 0n;
  const from = count.block?.predecessors.length === 1 ? count.block.predecessors[0] : null;
  if (from?.terminator.op !== Op.CBRANCH) return false;
  return testsOperand(
    from.terminator.args[0],
    from.successors[0] === count.block ? Op.INT_NOTEQUAL : Op.INT_EQUAL,
  );
}

/** Writes integer operations. */
import { constantOperand } from "../analysis/queries/patterns.js";
import type { Value } from "../ir/function.js";
import { isExtension, OP_NAMES, Op } from "../ir/ops.js";
import { InternalError } from "../support/errors.js";
import { bitLength, signBitOf, toSigned } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
import type { CType } from "../types/model.js";
import { binary, callOf, type Expression, unary, withExtent } from "./c-tree.js";
import { familyTypeOf, hasFamily } from "./constants.js";
import { cast } from "./conversions.js";
import type { ExpressionWriter } from "./expressions.js";
import { extentOf, type Integers } from "./integers.js";
import { ShiftCounts } from "./shift-counts.js";

export const BITWISE: Readonly<Partial<Record<Op, string>>> = {
  [Op.INT_AND]: "&",
  [Op.INT_OR]: "|",
  [Op.INT_XOR]: "^",
};
const COUNTS: Readonly<Partial<Record<Op, string>>> = {
  [Op.POPCOUNT]: "popcount",
  [Op.LZCOUNT]: "clz",
  [Op.TZCOUNT]: "ctz",
};

export class Arithmetic {
  private readonly integers: Integers;
  private readonly shiftCounts: ShiftCounts;

  constructor(private readonly writer: ExpressionWriter) {
    this.integers = writer.integers;
    this.shiftCounts = new ShiftCounts(writer);
  }

  operation(value: Value): Expression {
    const { writer, integers } = this;
    const { op, size } = value;
    const [a, b] = value.args;
    switch (op) {
      case Op.INT_ZEXT:
        return writer.constants.extraction(writer.exact(a, false));
      case Op.INT_SEXT:
        return writer.exact(a, true);
      case Op.INT_ADD:
        return this.sum(value);
      case Op.INT_SUB:
        return (
          this.pointerDifference(value, 1) ??
          integers.modular("-", writer.integer(a), writer.integer(b), size, writer.isSigned(value))
        );
      case Op.INT_MULT:
        return integers.modular("*", writer.integer(a), writer.integer(b), size, writer.isSigned(value));
      case Op.INT_AND:
      case Op.INT_OR:
      case Op.INT_XOR:
        return this.bitwise(value);
      case Op.INT_DIV:
      case Op.INT_SDIV:
      case Op.INT_REM:
      case Op.INT_SREM:
        return this.division(value);
      case Op.INT_LEFT:
        return this.shiftLeft(value);
      case Op.INT_RIGHT:
      case Op.INT_SRIGHT:
        return (
          this.elementCount(value) ??
          writer.constants.extraction(
            this.shiftRight(writer.integer(a), this.shiftCounts.written(value), size, op === Op.INT_SRIGHT),
          )
        );
      case Op.INT_2COMP:
        return this.negated(writer.integer(a), size);
      case Op.INT_NEGATE: {
        const operand = writer.integer(a);
        const wide = integers.promoted(operand.type).isSigned
          ? operand
          : integers.widened(operand, size, false);
        return unary("~", wide, integers.promoted(wide.type));
      }
      case Op.POPCOUNT:
      case Op.LZCOUNT:
      case Op.TZCOUNT:
        return this.count(value);
      case Op.BYTE_SWAP:
        return callOf(`__builtin_bswap${size * 8}`, [writer.integer(a)], integers.types.integer(size, false));
      default:
        throw new InternalError(`${OP_NAMES[op]} of ${size} bytes has no form in C`);
    }
  }

  negated(operand: Expression, size: number): Expression {
    const { width } = extentOf(operand);
    const type = this.integers.promoted(operand.type);
    if (type.isSigned && width < type.size * 8 - 1)
      return { ...unary("-", operand, type), extent: { width: width + 1, mayBeNegative: true } };
    const wide = this.integers.widened(operand, size, true);
    return unary("-", wide, this.integers.promoted(wide.type));
  }

  shiftRight(operand: Expression, count: Expression, size: number, isSigned: boolean): Expression {
    const { integers } = this;
    let left = integers.exact(operand, size, isSigned);
    const most = count.kind === "integer" ? Number(count.value) : size * 8 - 1;
    if (most >= integers.promoted(left.type).size * 8) left = integers.cast(left, size, isSigned);
    const { width, mayBeNegative } = extentOf(left);
    const extent = { width: count.kind === "integer" ? Math.max(width - most, 0) : width, mayBeNegative };
    return withExtent(binary(">>", left, count, integers.promoted(left.type)), extent);
  }

  /** `left & bits` and its kin, with the bits named if the operand or the result has a family. */
  masked(operator: string, left: Expression, bits: bigint, size: number, resultType: CType): Expression {
    const { writer, integers } = this;
    const type = familyTypeOf(left) ?? resultType;
    const named = hasFamily(type) ? writer.constants.mask(bits, size, type) : null;
    return integers.modular(operator, left, named ?? integers.mask(bits, size), size, false);
  }

  private bitwise(value: Value): Expression {
    const { writer, integers } = this;
    const { op, size } = value;
    const [a, b] = value.args;
    const operator = BITWISE[op] ?? "";
    const left = writer.integer(a);
    if (b.op !== Op.CONSTANT) {
      const right = writer.integer(b);
      const connective =
        op === Op.INT_XOR ? null : writer.conditions.connected(operator.repeat(2), left, right, size);
      return connective ?? integers.modular(operator, left, right, size, false);
    }
    if (b.literal === 1n && op !== Op.INT_OR && left.type.kind === "bool")
      return op === Op.INT_AND ? left : writer.conditions.not(left);
    const types = [value, ...value.uses.filter((user) => isExtension(user.op))].map((held) =>
      writer.typeOf(held),
    );
    return writer.constants.extraction(
      this.masked(operator, left, b.literal, size, types.find(hasFamily) ?? types[0]),
    );
  }

  private sum(value: Value): Expression {
    const { writer, integers } = this;
    const [a, b] = value.args;
    const amount = b.op === Op.CONSTANT ? toSigned(b.literal, b.size) : 0n;
    const subtracts = amount < 0n && amount !== -signBitOf(b.size);
    const left = writer.integer(a);
    let right = subtracts ? integers.literal(-amount) : writer.integer(b);
    const letter = amount === -87n || amount === -55n ? 10n - amount : null;
    if (letter !== null && (extentOf(left).width <= 8 || writer.characters.holdsCharacter(a))) {
      const place = integers.modular(
        "-",
        left,
        integers.asCharacter(integers.literal(letter)),
        value.size,
        true,
      );
      return integers.modular("+", place, integers.literal(10n), value.size, true);
    }
    const isDigitOrLetter = right.kind === "integer" && [48n, 65n, 97n].includes(right.value);
    if (
      isDigitOrLetter &&
      (extentOf(left).width <= 8 || this.endsInByte(value) || writer.characters.holdsCharacter(a))
    )
      right = integers.asCharacter(right);
    return integers.modular(subtracts ? "-" : "+", left, right, value.size, writer.isSigned(value));
  }

  private endsInByte({ size, uses }: Value): boolean {
    return size === 1 || uses.some((user) => user.op === Op.SUBPIECE && user.size === 1);
  }

  private shiftLeft(value: Value): Expression {
    const { writer, integers } = this;
    const [a, b] = value.args;
    const operand = writer.integer(a);
    const isDoubling =
      b.op === Op.CONSTANT &&
      b.literal <= 4n &&
      value.uses.every(({ op }) => op !== Op.INT_OR && op !== Op.INT_XOR && op !== Op.INT_AND);
    if (isDoubling)
      return integers.modular(
        "*",
        operand,
        integers.literal(1n << b.literal),
        value.size,
        writer.isSigned(value),
      );
    const left = integers.widened(operand, value.size, writer.isSigned(value));
    return binary("<<", left, this.shiftCounts.written(value), integers.promoted(left.type));
  }

  private division({ op, size, args: [a, b] }: Value): Expression {
    const { writer, integers } = this;
    const isSigned = op === Op.INT_SDIV || op === Op.INT_SREM;
    const [left, right] = integers.balanced(writer.integer(a), writer.integer(b), size, isSigned);
    const type = integers.common(left.type, right.type);
    const isQuotient = op === Op.INT_DIV || op === Op.INT_SDIV;
    const result = binary(isQuotient ? "/" : "%", left, right, type);
    if (right.kind !== "integer" || right.value <= 0n) return result;
    const { width, mayBeNegative } = extentOf(left);
    if (mayBeNegative && !type.isSigned) return result;
    return {
      ...result,
      extent: { width: isQuotient ? width : Math.min(width, bitLength(right.value)), mayBeNegative },
    };
  }

  private count({ op, size, args: [a] }: Value): Expression {
    const { writer, integers } = this;
    const { int } = integers.types;
    const extent = { width: 8, mayBeNegative: false };
    const name = `__builtin_${COUNTS[op]}${size > int.size ? "ll" : ""}`;
    const call = {
      ...callOf(name, [size < int.size ? writer.exact(a, false) : writer.integer(a)], int),
      extent,
    };
    if (op !== Op.LZCOUNT || size >= int.size) return call;
    return { ...binary("-", call, integers.literal(BigInt((int.size - size) * 8)), int), extent };
  }

  /** `(p - q) >> 2` is `p - q`, where both point to four bytes. */
  private elementCount(value: Value): Expression | null {
    const count = constantOperand(value, Op.INT_SRIGHT);
    const [difference] = value.args;
    return count !== null && count < 8n && this.writer.isInPlace(difference, Op.INT_SUB)
      ? this.pointerDifference(difference, 1 << Number(count))
      : null;
  }

  private pointerDifference({ args }: Value, elementSize: number): Expression | null {
    const { writer } = this;
    if (!args.every((arg) => writer.isPointer(arg))) return null;
    const { charPointer, word } = this.integers.types;
    const [left, right] = args.map((arg) => writer.conversions.pointer(writer.value(arg), charPointer));
    const isDirect =
      left.type.kind === "pointer" &&
      left.type.target.size === elementSize &&
      sameType(left.type, right.type);
    if (isDirect) return binary("-", left, right, word);
    return elementSize === 1 ? binary("-", cast(left, charPointer), cast(right, charPointer), word) : null;
  }
}

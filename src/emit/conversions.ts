/** Gives an expression another type and keeps the bits that it stands for. */

import { toSigned, toUnsigned } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
import {
  type CType,
  type FloatType,
  isInteger,
  isRecord,
  type PointerType,
  valueSizeOf,
} from "../types/model.js";
import type { TypeSystem } from "../types/type-system.js";
import { atom, callOf, type Expression, unary } from "./c-tree.js";
import { isCharacterType, withCharacterArms } from "./characters.js";
import { hasFamily, type NamedConstants } from "./constants.js";
import { extentOf, type Integers, isSignedType } from "./integers.js";
import { floatLiteral } from "./literals.js";
import type { Needs } from "./needs.js";
import type { EmitOptions } from "./options.js";

export function cast(operand: Expression, type: CType): Expression {
  const isPointerCast =
    operand.kind === "cast" && operand.type.kind === "pointer" && operand.operand.type.kind === "pointer";
  const inner = isPointerCast ? operand.operand : operand;
  return sameType(inner.type, type) ? inner : { kind: "cast", operand: inner, type };
}

export function isNull(expression: Expression): boolean {
  return expression.kind === "integer"
    ? expression.value === 0n
    : expression.kind === "atom" && expression.text === "NULL";
}

/** Without a cast that an assignment or the other operand would make anyway. */
export function withoutImplied(expression: Expression, type: CType): Expression {
  const isImplied = expression.kind === "cast" && type.kind === "float" && sameType(expression.type, type);
  return isImplied ? expression.operand : expression;
}

export class Conversions {
  private readonly types: TypeSystem;

  constructor(
    private readonly integers: Integers,
    private readonly constants: NamedConstants,
    private readonly needs: Needs,
    private readonly options: EmitOptions,
  ) {
    this.types = integers.types;
  }

  /** What to assign, pass or return, where the receiver has `type`. */
  assigned(expression: Expression, type: CType): Expression {
    if (type.kind === "pointer") return this.assignedPointer(expression, type);
    if (type.kind === "float") return withoutImplied(this.float(expression, type), type);
    if (!isInteger(type)) return sameType(expression.type, type) ? expression : this.pun(expression, type);
    let integer = this.integer(expression);
    if (integer.kind === "integer") return this.assignedLiteral(integer, type);
    if (type.kind === "bool")
      return extentOf(integer).width <= 8 ? integer : this.integers.cast(integer, 1, false);
    while (integer.kind === "cast" && integer.type.size >= type.size && isInteger(integer.operand.type))
      integer = integer.operand;
    return type.size === 1 ? withCharacterArms(integer, this.integers) : integer;
  }

  integer(expression: Expression): Expression {
    const { type } = expression;
    if (isInteger(type)) return expression;
    if (type.kind === "pointer") {
      if (isNull(expression)) return this.integers.literal(0n);
      const isFromInteger = expression.kind === "cast" && isInteger(expression.operand.type);
      return isFromInteger ? expression.operand : cast(expression, this.types.word);
    }
    const bits = this.types.integer(type.size > 8 ? 16 : type.size, false);
    if (type.kind !== "float" || type.size > 8) return this.pun(expression, bits);
    return this.punByHelper(`${type.name.replace(/\W/g, "")}_bits`, expression, bits);
  }

  float(expression: Expression, type: FloatType): Expression {
    if (expression.type.kind === "float" && expression.type.valueSize === type.valueSize) return expression;
    if (expression.kind === "integer")
      return this.floatConstant(toUnsigned(expression.value, type.valueSize), type);
    if (type.size > 8)
      return this.pun(
        isRecord(expression.type) ? expression : this.integers.cast(this.integer(expression), 16, false),
        type,
      );
    return this.fromBits(expression, type);
  }

  private fromBits(expression: Expression, type: FloatType): Expression {
    const bits = this.types.integer(type.size, false);
    return this.punByHelper(
      `${type.name.replace(/\W/g, "")}_from_bits`,
      this.assigned(expression, bits),
      type,
      bits,
    );
  }

  floatConstant(bits: bigint, type: FloatType): Expression {
    const text = floatLiteral(bits, type);
    // Which payloads are quiet depends on the processor, so only bits say it for sure.
    if (text.includes('("0x') && type.size <= 8)
      return this.fromBits(this.integers.literal(bits, true), type);
    return text.startsWith("-")
      ? unary("-", atom("constant", text.slice(1), type), type)
      : atom("constant", text, type);
  }

  /** Of any pointer type if it has one already, and else of `type`. */
  pointer(expression: Expression, type: PointerType): Expression {
    if (expression.type.kind === "pointer") return expression;
    const named =
      expression.kind === "integer" && hasFamily(type)
        ? this.constants.pointer(expression.value, type)
        : null;
    if (named !== null) return named;
    if (isNull(expression))
      return this.options.printNull
        ? atom("constant", "NULL", this.types.voidPointer)
        : cast(expression, type);
    const integer = this.integer(expression);
    if (integer.kind === "cast" && integer.operand.type.kind === "pointer" && integer.type.size === type.size)
      return integer.operand;
    const isWhole =
      integer.type.size === type.size || (integer.kind === "integer" && isSignedType(integer.type));
    return cast(isWhole ? integer : this.integers.cast(integer, type.size, true), type);
  }

  private assignedPointer(expression: Expression, type: PointerType): Expression {
    const pointer = this.pointer(expression, type);
    if (pointer.type.kind !== "pointer" || sameType(pointer.type, type)) return pointer;
    const dropsConst = pointer.type.isTargetConst === true && !type.isTargetConst;
    const isGeneric = pointer.type.target.kind === "void" || type.target.kind === "void";
    return isGeneric && !dropsConst ? pointer : cast(pointer, type);
  }

  /** An unsigned receiver still takes `-1` as people write it. */
  private assignedLiteral(literal: Extract<Expression, { kind: "integer" }>, type: CType): Expression {
    const bits = toUnsigned(literal.value, valueSizeOf(type));
    if (type.kind === "bool" && bits <= 1n)
      return { ...literal, value: bits, text: bits === 0n ? "false" : "true", type: this.types.int };
    const named = hasFamily(type) ? this.constants.held(bits, type) : null;
    if (named !== null) return named;
    const signed = toSigned(bits, type.size);
    const value = isSignedType(type) || (type.size >= 4 && signed >= -256n) ? signed : bits;
    const plain =
      value === literal.value ? literal : this.integers.literal(value, literal.text.includes("0x"));
    return isCharacterType(type) && value > 8n ? this.integers.asCharacter(plain) : plain;
  }

  private pun(operand: Expression, type: CType): Expression {
    return {
      kind: "pun",
      operand:
        isInteger(operand.type) && operand.type.size !== type.size
          ? this.integers.cast(operand, type.size, false)
          : operand,
      type,
    };
  }

  private punByHelper(name: string, operand: Expression, to: CType, from: CType = operand.type): Expression {
    this.needs.definePun(name, from, to);
    return callOf(name, [operand], to);
  }
}

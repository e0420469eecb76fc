/**
 * Spells numbers by the names that their types carry: enumerators, and the constants of the platform's headers.
 * Whatever it writes has the bits of the number, so a wrong family misleads but changes nothing.
 */

import { bitLength, maskOf, toUnsigned } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
import {
  bitCount,
  type Constant,
  type ConstantFamily,
  type ConstantRole,
  type Decomposition,
  decompose,
  familyOfEnum,
  hasBits,
} from "../types/constants/family.js";
import { FIELD_MACROS, type FieldMacro } from "../types/constants/macros.js";
import { ERRNO, FILE_MODE, SIGNAL } from "../types/constants/sites.js";
import type { ConstantTable } from "../types/constants/table.js";
import { declare } from "../types/declarator.js";
import type { CType } from "../types/model.js";
import { type BitField, bitFieldIn } from "./bit-fields.js";
import { atom, binary, callOf, type Expression, type Extent, unary, withExtent } from "./c-tree.js";
import { extentOf, type Integers, TRUTH } from "./integers.js";
import type { Symbols } from "./symbols.js";

export function hasFamily(type: CType): boolean {
  return type.kind === "enum" || type.constants !== undefined;
}

/** The type that tells which constants an expression holds. Casts and bit operations pass it on. */
export function familyTypeOf(expression: Expression): CType | null {
  if (hasFamily(expression.type)) return expression.type;
  if (expression.kind === "cast") return familyTypeOf(expression.operand);
  const isBitwise = expression.kind === "binary" && ["&", "|", "^"].includes(expression.operator);
  return isBitwise ? familyTypeOf(expression.left) : null;
}

export class NamedConstants {
  private readonly table: ConstantTable;

  constructor(
    private readonly integers: Integers,
    private readonly symbols: Symbols,
  ) {
    this.table = symbols.facts.knowledge.library.constants;
  }

  /** For a whole value of `size` bytes. Null where the type has no better spelling for the number. */
  value(number: bigint, size: number, type: CType): Expression | null {
    return this.spell(toUnsigned(number, size), size, type, "value");
  }

  /** The same for a variable or a result. Those that may hold an error or a signal often hold a plain 1 too. */
  held(number: bigint, type: CType): Expression | null {
    const mayBePlain = number === 1n && (type.constants === ERRNO || type.constants === SIGNAL);
    return mayBePlain ? null : this.value(number, type.size, type);
  }

  /** For an operand of `&`, `|` or `^`. */
  mask(bits: bigint, size: number, type: CType): Expression | null {
    const family = this.familyOf(type);
    if (family === null || !hasBits(family)) return null;
    const cleared = maskOf(size) - bits;
    const inverse = bitCount(cleared) < bitCount(bits) ? this.spell(cleared, size, type, "bits") : null;
    const isInt =
      inverse !== null && inverse !== undefined && sameType(inverse.type, this.integers.types.int);
    if (inverse === null || (!isInt && inverse.type.size < size)) return this.spell(bits, size, type, "bits");
    const extent = isInt ? negativeExtent(inverse) : undefined;
    return withExtent(unary("~", inverse, inverse.type), extent);
  }

  /** For the number that `other` is compared with. No name stands for "none of these flags". */
  compared(number: bigint, size: number, other: Expression): Expression | null {
    const type = familyTypeOf(other);
    const family = type === null ? null : this.familyOf(type);
    if (type === null || family === null) return null;
    const field = bitFieldIn(other, this.symbols);
    if (field === null || !hasBits(family))
      return number === 0n && hasBits(family) ? null : this.value(number, size, type);
    const choices = family.fields.find(({ mask }) => mask.value === field.mask)?.choices;
    const chosen = choices?.find(({ value }) => value === number);
    if (chosen !== undefined) return this.union({ constants: [chosen], rest: 0n }, type);
    return number === 0n ? null : this.spell(toUnsigned(number, size), size, type, "bits");
  }

  /** `SIG_IGN` for a handler of 1. */
  pointer(number: bigint, type: CType): Expression | null {
    const family = this.familyOf(type);
    const bits = toUnsigned(number, type.size);
    const constant = family?.choices.find(({ value }) => toUnsigned(value, type.size) === bits);
    if (family?.pointer === undefined || constant === undefined || !this.isFree(constant.name)) return null;
    const { facts, needs } = this.symbols;
    const own = facts.knowledge.library.declarations.typeNamed(family.pointer) ?? facts.types.voidPointer;
    needs.types.add(own);
    this.define(constant.name, null, `((${declare(own, "")})(intptr_t)${constant.value})`);
    return atom("constant", constant.name, own);
  }

  /** `WEXITSTATUS(x)` for `x >> 8 & 0xff`, where `x` is a wait status. Else the expression itself. */
  extraction(expression: Expression): Expression {
    const field = bitFieldIn(expression, this.symbols);
    const macro = field === null ? null : this.fieldMacro(field, undefined);
    return macro === null ? expression : withExtent(macro, { width: 8, mayBeNegative: false });
  }

  /** `S_ISDIR(x)` for `(x & 0170000) == 0040000`, where `x` is a mode. */
  test({ subject, shift, mask }: BitField, equals: bigint): Expression | null {
    const macro = this.fieldMacro({ subject, shift: 0n, mask: mask << shift }, equals << shift);
    return macro && withExtent(macro, TRUTH);
  }

  /** Defines a macro for standalone C, unless its name has another meaning. */
  define(name: string, parameters: readonly string[] | null, text: string): boolean {
    const { macros } = this.symbols.needs;
    if (!this.isFree(name) || (macros.get(name)?.text ?? text) !== text) return false;
    macros.set(name, { parameters, text });
    return true;
  }

  /** The name of a whole value, for choosing by it. */
  nameOf(number: bigint, type: CType): string | null {
    const family = this.familyOf(type);
    const found =
      family === null ? null : decompose(family, toUnsigned(number, type.size), type.size, "value");
    return found?.constants[0].name ?? null;
  }

  private fieldMacro({ subject, shift, mask }: BitField, equals: bigint | undefined): Expression | null {
    const macro = FIELD_MACROS.get(subject.type.constants ?? "")?.find(
      (known) => known.shift === shift && known.mask === mask && known.equals === equals,
    );
    if (macro === undefined || !this.define(macro.name, ["x"], textOf(macro))) return null;
    return callOf(macro.name, [subject], this.integers.types.int);
  }

  private familyOf(type: CType): ConstantFamily | null {
    if (type.kind === "enum") return familyOfEnum(type);
    return type.constants === undefined ? null : this.table.family(type.constants);
  }

  private spell(bits: bigint, size: number, type: CType, role: ConstantRole): Expression | null {
    const family = this.familyOf(type);
    if (family === null || family.pointer !== undefined || size > 8) return null;
    const parts =
      type.constants === FILE_MODE
        ? modeParts(family, bits, size, role)
        : decompose(family, bits, size, role);
    const isUsable =
      parts !== null && (type.kind === "enum" || parts.constants.every(({ name }) => this.isFree(name)));
    return isUsable ? this.union(parts, type) : null;
  }

  private union({ constants, rest }: Decomposition, type: CType): Expression {
    const { integers } = this;
    const terms = constants.map((constant) => this.named(constant, type));
    if (rest !== 0n)
      terms.push(type.constants === FILE_MODE ? integers.octal(rest) : integers.literal(rest, true));
    return terms.reduce((left, right) => {
      const [a, b] = [extentOf(left), extentOf(right)];
      const extent = a.mayBeNegative || b.mayBeNegative ? undefined : a.width > b.width ? a : b;
      return withExtent(binary("|", left, right, integers.common(left.type, right.type)), extent);
    });
  }

  private named({ name, value }: Constant, type: CType): Expression {
    const { integers } = this;
    const { needs } = this.symbols;
    const family = this.familyOf(type);
    const isBits = family !== null && hasBits(family);
    const literal =
      type.constants === FILE_MODE
        ? integers.octal(value)
        : integers.literal(value, isBits || value > 0xfffn);
    if (literal.kind !== "integer") return literal;
    if (type.kind !== "enum") {
      this.define(name, null, value < 0n ? `(${literal.text})` : literal.text);
      return { ...literal, text: name };
    }
    needs.types.add(type);
    // An enumerator that is too large for an `int` has the type of its enum.
    const isInt = bitLength(value < 0n ? -value - 1n : value) < integers.types.int.size * 8;
    return { ...literal, text: name, type: isInt ? integers.types.int : integers.promoted(type) };
  }

  private isFree(name: string): boolean {
    const { facts, layout, needs } = this.symbols;
    return !facts.names.isTaken(name) && !layout.hasName(name) && !needs.refusedMacros.has(name);
  }
}

/** People write permissions in octal, and name only a single one that they test. */
function modeParts(
  family: ConstantFamily,
  bits: bigint,
  size: number,
  role: ConstantRole,
): Decomposition | null {
  if (bits === 0n || bits > 0o177777n) return null;
  const whole = role === "bits" ? decompose(family, bits, size, role) : null;
  if (whole?.constants.length === 1 && whole.rest === 0n) return whole;
  const rest = bits & 0o7777n;
  const kind = decompose(family, bits - rest, size, role);
  return kind?.rest === 0n ? { constants: kind.constants, rest } : { constants: [], rest: bits };
}

function negativeExtent(operand: Expression): Extent | undefined {
  const { width, mayBeNegative } = extentOf(operand);
  return mayBeNegative ? undefined : { width, mayBeNegative: true };
}

function textOf({ shift, mask, equals }: FieldMacro): string {
  const field = `(int)(${shift === 0n ? "(x)" : `(x) >> ${shift}`} & 0x${mask.toString(16)})`;
  return `(${field}${equals === undefined ? "" : ` == 0x${equals.toString(16)}`})`;
}

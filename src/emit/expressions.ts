/** Writes IR values as C expressions, each of which stands for its value as `integers.ts` defines it. */

import { isNonNegative } from "../analysis/queries/known-bits.js";
import { isLinear } from "../analysis/queries/linear.js";
import type { Folding, Typing } from "../analysis/state/typing.js";
import type { Variables } from "../analysis/variables/variables.js";
import type { Value } from "../ir/function.js";
import { VOLATILE } from "../ir/function.js";
import { givesBoolean, givesFloat, isLiteral, Op, takesFloat } from "../ir/ops.js";
import { toSigned } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
import { type CType, isInteger, isRecord, valueSizeOf } from "../types/model.js";
import { Arithmetic } from "./arithmetic.js";
import { type Expression, localExpression, withExtent, withOrigin } from "./c-tree.js";
import { Calls } from "./calls.js";
import { Characters } from "./characters.js";
import { shortened } from "./choices.js";
import { Conditions } from "./conditions.js";
import { NamedConstants } from "./constants.js";
import { Conversions, cast, isNull } from "./conversions.js";
import { Floats } from "./floats.js";
import type { FunctionSource } from "./function.js";
import { extentOf, Integers, isSignedType } from "./integers.js";
import type { Locals } from "./locals.js";
import { Places } from "./places.js";
import type { Symbols } from "./symbols.js";

export class ExpressionWriter {
  readonly folding: Folding;
  readonly typing: Typing;
  readonly variables: Variables;
  readonly symbols: Symbols;
  readonly integers: Integers;
  readonly constants: NamedConstants;
  readonly characters: Characters;
  readonly conversions: Conversions;
  readonly arithmetic: Arithmetic;
  readonly conditions: Conditions;
  readonly floats: Floats;
  readonly places: Places;
  readonly calls: Calls;

  constructor(
    readonly source: FunctionSource,
    readonly locals: Locals,
  ) {
    const { analysis, variables, symbols, options } = source;
    this.folding = analysis.folding;
    this.typing = source.typing;
    this.variables = variables;
    this.symbols = symbols;
    this.integers = new Integers(analysis.program.types, options.integerFormat);
    this.constants = new NamedConstants(this.integers, symbols);
    this.characters = new Characters(this);
    this.conversions = new Conversions(this.integers, this.constants, symbols.needs, options);
    this.arithmetic = new Arithmetic(this);
    this.conditions = new Conditions(this);
    this.floats = new Floats(this);
    this.places = new Places(this);
    this.calls = new Calls(this);
  }

  /** `wanted` is a hint: the expression has that type if it costs nothing. */
  value(value: Value, wanted: CType | null = null): Expression {
    const variable = this.variables.variableOf(value);
    const expression =
      variable === null ? this.definition(value, wanted) : localExpression(this.locals.of(variable));
    const isWhole =
      expression.type.size === value.size && expression.extent === undefined && isInteger(expression.type);
    if (isWhole && value.size > 1 && isNonNegative(value))
      expression.extent = { width: value.size * 8 - 1, mayBeNegative: false };
    return expression;
  }

  /** The operation itself, even if a variable keeps its result. */
  definition(value: Value, wanted: CType | null): Expression {
    const expression = this.operation(value, wanted);
    return isLiteral(value.op) || expression.origin !== undefined
      ? expression
      : withOrigin(expression, value.origin);
  }

  /** For a receiver of `type`. */
  assigned(value: Value, type: CType): Expression {
    return this.conversions.assigned(this.value(value, type), type);
  }

  integer(value: Value): Expression {
    return this.conversions.integer(this.value(value, this.integerHint(value)));
  }

  exact(value: Value, isSigned: boolean): Expression {
    return this.integers.exact(this.integer(value), value.size, isSigned);
  }

  typeOf(value: Value): CType {
    return this.variables.variableOf(value)?.type ?? this.typing.typeOf(value);
  }

  isPointer(value: Value): boolean {
    if (value.op === Op.ADDRESS) return this.symbols.layout.resolve(value.literal).kind !== "number";
    return value.op !== Op.CONSTANT && value.op !== Op.UNDEFINED && this.typeOf(value).kind === "pointer";
  }

  isSigned(value: Value): boolean {
    const type = this.typing.typeOf(value);
    return !isInteger(type) || isSignedType(type);
  }

  /** Whether the value is an operation that is written where it is used. */
  isInPlace(value: Value, op: Op): boolean {
    return value.op === op && this.folding.isInlined(value);
  }

  private integerHint(value: Value): CType | null {
    const isFloatInMemory = value.op === Op.LOAD && this.typing.typeOf(value).kind === "float";
    return isFloatInMemory ? this.integers.types.integer(value.size, true) : null;
  }

  private operation(value: Value, wanted: CType | null): Expression {
    const { op, args } = value;
    if (isLiteral(op)) return this.literal(value, wanted);
    if (givesBoolean(op)) return this.conditions.test(value, false);
    if (givesFloat(op) || takesFloat(op)) return this.floats.operation(value);
    switch (op) {
      case Op.COPY:
        return this.value(args[0], wanted);
      case Op.LOAD: {
        const place = this.places.access(args[0], this.accessType(value, wanted));
        if (value.detail === VOLATILE) return this.places.readOnce(place, args[0]);
        return value.size === 1 ? this.constants.extraction(place) : place;
      }
      case Op.CALL:
        return this.calls.call(value);
      case Op.CALLOTHER:
        return this.calls.intrinsic(value);
      case Op.SELECT:
        return this.choice(value, wanted ?? this.typing.typeOf(value));
      case Op.SUBPIECE:
        return this.part(value);
      default: {
        const mayPoint = isLinear(value) && value.size === this.integers.types.model.pointerSize;
        return (mayPoint ? this.places.pointer(value, wanted) : null) ?? this.arithmetic.operation(value);
      }
    }
  }

  /** The type to read or write memory as, if the object there has no suitable one. */
  accessType(value: Value, wanted: CType | null): CType {
    const own = this.typing.typeOf(value);
    const isUsable =
      wanted !== null && valueSizeOf(wanted) === value.size && (isInteger(wanted) || wanted.kind === "float");
    const type = isUsable && (wanted.kind === "float") !== (own.kind === "float") ? wanted : own;
    return type.kind === "bool" ? this.integers.types.char : type;
  }

  private literal(value: Value, wanted: CType | null): Expression {
    const { op, literal, size } = value;
    if (op === Op.ADDRESS || op === Op.FRAME_ADDRESS)
      return this.places.pointer(value, wanted) ?? this.integers.literal(literal, true);
    if (size === 10 || (wanted?.kind === "float" && wanted.valueSize === size)) {
      return this.conversions.floatConstant(literal, this.integers.types.float(size));
    }
    return this.integers.literal(toSigned(literal, size));
  }

  private part({ args: [whole], offset, size }: Value): Expression {
    const type = whole.op === Op.CALL ? this.typing.typeOf(whole) : null;
    const field =
      type !== null && isRecord(type)
        ? type.body.fields?.findLast((found) => found.offset <= offset)
        : undefined;
    const isInField = field !== undefined && offset + size <= field.offset + field.type.size;
    let bits = isInField
      ? ({
          kind: "member",
          base: this.value(whole),
          name: field.name,
          isArrow: false,
          type: field.type,
        } as Expression)
      : this.integer(whole);
    const [within, wholeSize] = isInField ? [offset - field.offset, field.type.size] : [offset, whole.size];
    if (size === wholeSize) return bits;
    bits = this.conversions.integer(bits);
    return within === 0
      ? bits
      : this.arithmetic.shiftRight(bits, this.integers.literal(BigInt(within * 8)), wholeSize, false);
  }

  private choice(value: Value, wanted: CType): Expression {
    const [test, ...arms] = value.args;
    const type = valueSizeOf(wanted) === value.size ? wanted : this.typing.typeOf(value);
    const [first, second] = arms.map((arm) => this.value(arm, type));
    return this.choose(this.conditions.asTest(this.conditions.of(test, false)), first, second, type);
  }

  /** Both arms stand for values of `type`. */
  choose(condition: Expression, first: Expression, second: Expression, type: CType): Expression {
    const { conversions, integers } = this;
    const make = (whenTrue: Expression, whenFalse: Expression, common: CType): Expression => ({
      kind: "choice",
      condition,
      whenTrue,
      whenFalse,
      type: common,
    });
    if (type.kind === "float")
      return make(conversions.float(first, type), conversions.float(second, type), type);
    if (type.kind === "pointer") {
      const [a, b] = [first, second].map((arm) => conversions.pointer(arm, type));
      if (isNull(a) || isNull(b) || sameType(a.type, b.type)) return make(a, b, isNull(a) ? b.type : a.type);
      return make(cast(a, type), cast(b, type), type);
    }
    let [a, b] = [first, second].map((arm) =>
      arm.kind === "integer" ? conversions.assigned(arm, type) : conversions.integer(arm),
    );
    const mayBeNegative = extentOf(a).mayBeNegative || extentOf(b).mayBeNegative;
    const keepsNumbers = (): boolean => integers.common(a.type, b.type).isSigned || !mayBeNegative;
    if (!keepsNumbers() && integers.common(a.type, b.type).size < type.size)
      [a, b] = [integers.cast(a, type.size, true), b];
    const extent = keepsNumbers()
      ? { width: Math.max(extentOf(a).width, extentOf(b).width), mayBeNegative }
      : undefined;
    return shortened(withExtent(make(a, b, integers.common(a.type, b.type)), extent), this);
  }
}

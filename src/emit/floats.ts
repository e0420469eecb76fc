/** Writes floating-point operations. */
import type { Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { required } from "../support/errors.js";
import type { FloatType } from "../types/model.js";
import { binary, callOf, type Expression, unary } from "./c-tree.js";
import { withoutImplied } from "./conversions.js";
import type { ExpressionWriter } from "./expressions.js";

const OPERATORS: Readonly<Partial<Record<Op, string>>> = {
  [Op.FLOAT_ADD]: "+",
  [Op.FLOAT_SUB]: "-",
  [Op.FLOAT_MULT]: "*",
  [Op.FLOAT_DIV]: "/",
};
const FUNCTIONS: Readonly<Partial<Record<Op, string>>> = {
  [Op.FLOAT_ABS]: "fabs",
  [Op.FLOAT_SQRT]: "sqrt",
  [Op.FLOAT_CEIL]: "ceil",
  [Op.FLOAT_FLOOR]: "floor",
  [Op.FLOAT_ROUND]: "round",
  [Op.FLOAT_ROUND_EVEN]: "nearbyint",
  [Op.FLOAT_ROUND_ZERO]: "trunc",
};
const NAME_SUFFIXES: Readonly<Record<string, string>> = {
  float: "f",
  "long double": "l",
  _Float128: "f128",
  _Float16: "f",
};

export class Floats {
  constructor(private readonly writer: ExpressionWriter) {}

  value(value: Value): Expression {
    const type = this.typeFor(value);
    return this.writer.conversions.float(this.writer.value(value, type), type);
  }

  /** Two operands, of which one may leave its widening to the other. */
  operands({ args }: Value): [Expression, Expression] {
    const type = this.typeFor(args[0]);
    const [left, right] = args.map((arg) => this.value(arg));
    const isWidening = (operand: Expression): boolean =>
      operand.kind === "cast" &&
      (operand.operand.type.kind !== "float" || operand.operand.type.size < type.size);
    if (isWidening(right)) return [left, withoutImplied(right, type)];
    return [isWidening(left) ? withoutImplied(left, type) : left, right];
  }

  operation(value: Value): Expression {
    const { writer } = this;
    const { op, size } = value;
    const [a] = value.args;
    if (op === Op.FLOAT_TRUNC || op === Op.FLOAT_TRUNC_UNSIGNED) {
      return {
        kind: "cast",
        operand: this.value(a),
        type: writer.integers.types.integer(size, op === Op.FLOAT_TRUNC),
      };
    }
    const type = this.typeFor(value);
    if (op === Op.FLOAT_INT2FLOAT || op === Op.FLOAT_UINT2FLOAT)
      return { kind: "cast", operand: writer.exact(a, op === Op.FLOAT_INT2FLOAT), type };
    if (op === Op.FLOAT_FLOAT2FLOAT) return { kind: "cast", operand: this.value(a), type };
    if (op === Op.FLOAT_NEG) return unary("-", this.value(a), type);
    const operator = OPERATORS[op];
    if (operator !== undefined) return binary(operator, ...this.operands(value), type);
    const name = `${required(FUNCTIONS[op], "function for an operation")}${NAME_SUFFIXES[type.name] ?? ""}`;
    const declared = writer.symbols.libraryName(name, {
      kind: "function",
      size: 0,
      result: type,
      parameters: [{ type }],
      isVariadic: false,
    });
    return callOf(declared, [withoutImplied(this.value(a), type)], type);
  }

  private typeFor({ size }: Value): FloatType {
    return this.writer.integers.types.float(size);
  }
}

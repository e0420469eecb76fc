/** The meaning of each pure operation: the one definition that folding and the interpreter share. */
import { InternalError } from "../support/errors.js";
import { bitLength, maskOf, signBitOf, toSigned, toUnsigned, trailingZeros } from "../support/integers.js";
import * as float from "./float.js";
import { givesFloat, isDivision, OP_NAMES, Op, takesFloat } from "./ops.js";

/** What `evaluate` needs to know of an operation besides its operands' numbers. */
export interface Shape {
  readonly op: Op;
  readonly size: number;
  readonly offset: number;
  readonly args: readonly { readonly size: number }[];
}

/** Null where there is no defined result: division by zero, or a float outside an integer's range. */
export function evaluate(shape: Shape, operands: readonly bigint[]): bigint | null {
  if (isDivision(shape.op) && operands[1] === 0n) return null;
  const isFloat = givesFloat(shape.op) || takesFloat(shape.op);
  const result = isFloat ? evaluateFloat(shape, operands) : evaluateInteger(shape, operands);
  if (typeof result === "boolean") return result ? 1n : 0n;
  return result === null ? null : toUnsigned(result, shape.size);
}

function evaluateInteger(shape: Shape, operands: readonly bigint[]): bigint | boolean {
  const a = operands[0];
  const b = operands[1];
  const size = shape.args[0].size;
  switch (shape.op) {
    case Op.INT_ADD:
      return a + b;
    case Op.INT_SUB:
      return a - b;
    case Op.INT_MULT:
      return a * b;
    case Op.INT_DIV:
      return a / b;
    case Op.INT_SDIV:
      return toSigned(a, size) / toSigned(b, size);
    case Op.INT_REM:
      return a % b;
    case Op.INT_SREM:
      return toSigned(a, size) % toSigned(b, size);
    case Op.INT_AND:
    case Op.BOOL_AND:
      return a & b;
    case Op.INT_OR:
    case Op.BOOL_OR:
      return a | b;
    case Op.INT_XOR:
    case Op.BOOL_XOR:
      return a ^ b;
    case Op.INT_LEFT:
      return b >= size * 8 ? 0n : a << b;
    case Op.INT_RIGHT:
      return a >> b;
    case Op.INT_SRIGHT:
      return toSigned(a, size) >> b;
    case Op.INT_ROTATE: {
      const width = BigInt(size * 8);
      return (a << (b % width)) | (a >> (width - (b % width)));
    }
    case Op.INT_NEGATE:
      return ~a;
    case Op.INT_2COMP:
      return -a;
    case Op.INT_ZEXT:
      return a;
    case Op.INT_SEXT:
      return toSigned(a, size);
    case Op.SUBPIECE:
      return a >> BigInt(shape.offset * 8);
    case Op.PIECE:
      return operands.reduceRight(
        (high, part, index) => (high << BigInt(shape.args[index].size * 8)) | part,
        0n,
      );
    case Op.POPCOUNT:
      return BigInt(a.toString(2).replaceAll("0", "").length);
    case Op.LZCOUNT:
      return BigInt(size * 8 - bitLength(a));
    case Op.TZCOUNT:
      return BigInt(a === 0n ? size * 8 : trailingZeros(a));
    case Op.BYTE_SWAP:
      return swapBytes(a, size);
    case Op.SELECT:
      return a !== 0n ? b : operands[2];
    case Op.INT_EQUAL:
      return a === b;
    case Op.INT_NOTEQUAL:
      return a !== b;
    case Op.INT_LESS:
      return a < b;
    case Op.INT_LESSEQUAL:
      return a <= b;
    case Op.INT_SLESS:
      return toSigned(a, size) < toSigned(b, size);
    case Op.INT_SLESSEQUAL:
      return toSigned(a, size) <= toSigned(b, size);
    case Op.INT_CARRY:
      return a + b > maskOf(size);
    case Op.INT_SCARRY:
      return !fitsSigned(toSigned(a, size) + toSigned(b, size), size);
    case Op.INT_SBORROW:
      return !fitsSigned(toSigned(a, size) - toSigned(b, size), size);
    case Op.BOOL_NEGATE:
      return a === 0n;
    default:
      throw new InternalError(`${OP_NAMES[shape.op]} is not a pure operation`);
  }
}

function fitsSigned(value: bigint, size: number): boolean {
  return value >= -signBitOf(size) && value < signBitOf(size);
}

function swapBytes(value: bigint, size: number): bigint {
  let swapped = 0n;
  for (let index = 0; index < size; index++)
    swapped = (swapped << 8n) | ((value >> BigInt(index * 8)) & 0xffn);
  return swapped;
}

function evaluateFloat(shape: Shape, operands: readonly bigint[]): bigint | boolean | null {
  const size = shape.args[0].size;
  const decode = (index: number): float.Real => float.decodeFloat(operands[index], size);
  const encode = (real: float.Real): bigint => float.encodeFloat(real, shape.size);
  switch (shape.op) {
    case Op.FLOAT_ADD:
      return encode(float.addReals(decode(0), decode(1)));
    case Op.FLOAT_SUB:
      return encode(float.addReals(decode(0), float.negateReal(decode(1))));
    case Op.FLOAT_MULT:
      return encode(float.multiplyReals(decode(0), decode(1)));
    case Op.FLOAT_DIV:
      return encode(float.divideReals(decode(0), decode(1)));
    case Op.FLOAT_NEG:
      return operands[0] ^ signBitOf(size);
    case Op.FLOAT_ABS:
      return operands[0] & ~signBitOf(size);
    case Op.FLOAT_SQRT:
      return encode(float.squareRoot(decode(0)));
    case Op.FLOAT_CEIL:
      return encode(float.roundToIntegral(decode(0), "ceiling"));
    case Op.FLOAT_FLOOR:
      return encode(float.roundToIntegral(decode(0), "floor"));
    case Op.FLOAT_ROUND:
      return encode(float.roundToIntegral(decode(0), "halfAway"));
    case Op.FLOAT_ROUND_EVEN:
      return encode(float.roundToIntegral(decode(0), "even"));
    case Op.FLOAT_ROUND_ZERO:
      return encode(float.roundToIntegral(decode(0), "zero"));
    case Op.FLOAT_INT2FLOAT:
      return encode(float.realFromInteger(toSigned(operands[0], size)));
    case Op.FLOAT_UINT2FLOAT:
      return encode(float.realFromInteger(operands[0]));
    case Op.FLOAT_FLOAT2FLOAT:
      return encode(decode(0));
    case Op.FLOAT_TRUNC: {
      const whole = float.realToInteger(decode(0));
      return whole !== null && fitsSigned(whole, shape.size) ? whole : null;
    }
    case Op.FLOAT_TRUNC_UNSIGNED: {
      const whole = float.realToInteger(decode(0));
      return whole !== null && whole >= 0n && whole <= maskOf(shape.size) ? whole : null;
    }
    case Op.FLOAT_EQUAL:
      return float.compareReals(decode(0), decode(1)) === 0;
    case Op.FLOAT_NOTEQUAL:
      return float.compareReals(decode(0), decode(1)) !== 0;
    case Op.FLOAT_LESS:
      return float.compareReals(decode(0), decode(1)) < 0;
    case Op.FLOAT_LESSEQUAL:
      return float.compareReals(decode(0), decode(1)) <= 0;
    default:
      return decode(0).kind === "nan";
  }
}

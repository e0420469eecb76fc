/** Turns the pure operations of p-code into terms, at the sizes that the IR and C can work with. */

import type { ValueFactory } from "../../../ir/factory.js";
import { isFloatSize } from "../../../ir/float.js";
import {
  givesBoolean,
  givesFloat,
  isBitwise,
  isLogical,
  isOverflowTest,
  isShift,
  Op,
  takesFloat,
} from "../../../ir/ops.js";
import { Code } from "../decode/pcode.js";
import { isNumber, type Term, type Terms } from "./terms.js";

export const WIDEST_INTEGER = 8;

export const OPS: Readonly<Partial<Record<Code, Op>>> = {
  [Code.INT_EQUAL]: Op.INT_EQUAL,
  [Code.INT_NOTEQUAL]: Op.INT_NOTEQUAL,
  [Code.INT_SLESS]: Op.INT_SLESS,
  [Code.INT_SLESSEQUAL]: Op.INT_SLESSEQUAL,
  [Code.INT_LESS]: Op.INT_LESS,
  [Code.INT_LESSEQUAL]: Op.INT_LESSEQUAL,
  [Code.INT_ZEXT]: Op.INT_ZEXT,
  [Code.INT_SEXT]: Op.INT_SEXT,
  [Code.INT_ADD]: Op.INT_ADD,
  [Code.INT_SUB]: Op.INT_SUB,
  [Code.INT_CARRY]: Op.INT_CARRY,
  [Code.INT_SCARRY]: Op.INT_SCARRY,
  [Code.INT_SBORROW]: Op.INT_SBORROW,
  [Code.INT_2COMP]: Op.INT_2COMP,
  [Code.INT_NEGATE]: Op.INT_NEGATE,
  [Code.INT_XOR]: Op.INT_XOR,
  [Code.INT_AND]: Op.INT_AND,
  [Code.INT_OR]: Op.INT_OR,
  [Code.INT_LEFT]: Op.INT_LEFT,
  [Code.INT_RIGHT]: Op.INT_RIGHT,
  [Code.INT_SRIGHT]: Op.INT_SRIGHT,
  [Code.INT_MULT]: Op.INT_MULT,
  [Code.INT_DIV]: Op.INT_DIV,
  [Code.INT_SDIV]: Op.INT_SDIV,
  [Code.INT_REM]: Op.INT_REM,
  [Code.INT_SREM]: Op.INT_SREM,
  [Code.BOOL_NEGATE]: Op.BOOL_NEGATE,
  [Code.BOOL_XOR]: Op.BOOL_XOR,
  [Code.BOOL_AND]: Op.BOOL_AND,
  [Code.BOOL_OR]: Op.BOOL_OR,
  [Code.FLOAT_EQUAL]: Op.FLOAT_EQUAL,
  [Code.FLOAT_NOTEQUAL]: Op.FLOAT_NOTEQUAL,
  [Code.FLOAT_LESS]: Op.FLOAT_LESS,
  [Code.FLOAT_LESSEQUAL]: Op.FLOAT_LESSEQUAL,
  [Code.FLOAT_NAN]: Op.FLOAT_NAN,
  [Code.FLOAT_ADD]: Op.FLOAT_ADD,
  [Code.FLOAT_DIV]: Op.FLOAT_DIV,
  [Code.FLOAT_MULT]: Op.FLOAT_MULT,
  [Code.FLOAT_SUB]: Op.FLOAT_SUB,
  [Code.FLOAT_NEG]: Op.FLOAT_NEG,
  [Code.FLOAT_ABS]: Op.FLOAT_ABS,
  [Code.FLOAT_SQRT]: Op.FLOAT_SQRT,
  [Code.FLOAT_INT2FLOAT]: Op.FLOAT_INT2FLOAT,
  [Code.FLOAT_FLOAT2FLOAT]: Op.FLOAT_FLOAT2FLOAT,
  [Code.FLOAT_TRUNC]: Op.FLOAT_TRUNC,
  [Code.FLOAT_CEIL]: Op.FLOAT_CEIL,
  [Code.FLOAT_FLOOR]: Op.FLOAT_FLOOR,
  [Code.FLOAT_ROUND]: Op.FLOAT_ROUND,
  [Code.PIECE]: Op.PIECE,
  [Code.SUBPIECE]: Op.SUBPIECE,
  [Code.POPCOUNT]: Op.POPCOUNT,
  [Code.LZCOUNT]: Op.LZCOUNT,
};

const UNARY: ReadonlySet<Op> = new Set([
  Op.INT_ZEXT,
  Op.INT_SEXT,
  Op.INT_2COMP,
  Op.INT_NEGATE,
  Op.BOOL_NEGATE,
  Op.FLOAT_NAN,
  Op.FLOAT_NEG,
  Op.FLOAT_ABS,
  Op.FLOAT_SQRT,
  Op.FLOAT_INT2FLOAT,
  Op.FLOAT_FLOAT2FLOAT,
  Op.FLOAT_TRUNC,
  Op.FLOAT_CEIL,
  Op.FLOAT_FLOOR,
  Op.FLOAT_ROUND,
  Op.POPCOUNT,
  Op.LZCOUNT,
]);

export function operandCountOf(op: Op): number {
  return UNARY.has(op) ? 1 : 2;
}

/** Null where the IR has no such operation at these sizes. */
export function pureTerm(t: Terms, op: Op, size: number, args: Term[]): Term | null {
  const [a, b] = args;
  if (op === Op.SUBPIECE) {
    const offset = Number(b.literal);
    return offset < a.size
      ? t.zeroExtend(t.extract(a, offset, Math.min(size, a.size - offset)), size)
      : t.constant(0, size);
  }
  if (op === Op.PIECE) return t.concat([b, a]);
  if (op === Op.INT_ZEXT || (size < a.size && op === Op.INT_SEXT)) return t.resize(a, size);
  if (op === Op.INT_SEXT) return t.signExtend(a, size);
  if (isLogical(op))
    return t.resize(
      t.pure(
        op,
        1,
        args.map((arg) => t.truth(arg)),
      ),
      size,
    );
  if (takesFloat(op) || givesFloat(op)) return floatTerm(t, op, size, args);
  const operands = b === undefined ? args : [a, secondOperand(t, op, a, b)];
  if (a.size <= WIDEST_INTEGER || operands.every(isNumber)) {
    return t.resize(t.pure(op, givesBoolean(op) ? 1 : a.size, operands), size);
  }
  const wide = wideTerm(t, op, operands);
  return wide && t.resize(wide, size);
}

function secondOperand(t: Terms, op: Op, a: Term, b: Term): Term {
  if (!isShift(op)) return t.resize(b, a.size);
  if (!isNumber(b)) return b.size <= WIDEST_INTEGER ? t.resize(b, roundedSize(b.size)) : clampedCount(t, b);
  const width = BigInt(a.size * 8);
  return t.constant(b.literal < width ? b.literal : width, a.size);
}

function clampedCount(t: Terms, count: Term): Term {
  const [low, ...others] = chunksOf(t, count);
  const high = others.map((chunk) => t.resize(chunk, low.size)).reduce((all, chunk) => t.or(all, chunk));
  return t.select(t.equal(high, 0), low, t.constant(-1, low.size));
}

function floatTerm(t: Terms, op: Op, size: number, args: Term[]): Term | null {
  const [a] = args;
  const isUsable = (bytes: number, isFloat: boolean): boolean =>
    isFloat ? isFloatSize(bytes) : bytes <= WIDEST_INTEGER;
  if (op === Op.FLOAT_FLOAT2FLOAT && a.size === size) return a;
  if (!isUsable(a.size, takesFloat(op)) || !isUsable(size, givesFloat(op))) return null;
  if (args.some((arg) => arg.size !== a.size)) return null;
  if (op === Op.FLOAT_INT2FLOAT) return t.convert(op, t.signExtend(a, roundedSize(a.size)), size);
  if (op === Op.FLOAT_TRUNC) return t.resize(t.convert(op, a, roundedSize(size)), size);
  if (op === Op.FLOAT_FLOAT2FLOAT) return t.convert(op, a, size);
  if (givesBoolean(op)) return t.resize(t.pure(op, 1, args), size);
  return t.convert(Op.FLOAT_FLOAT2FLOAT, t.pure(op, a.size, args), size);
}

function wideTerm(t: Terms, op: Op, args: Term[]): Term | null {
  const [a, b] = args;
  const chunkwise = (): Term[] => {
    const chunks = args.map((arg) => chunksOf(t, arg));
    return chunks[0].map((chunk, index) =>
      t.pure(
        op,
        givesBoolean(op) ? 1 : chunk.size,
        chunks.map((list) => list[index]),
      ),
    );
  };
  if (isBitwise(op) || op === Op.INT_NEGATE) return t.concat(chunkwise());
  if (op === Op.INT_EQUAL) return chunkwise().reduce((all, next) => t.boolAnd(all, next));
  if (op === Op.INT_NOTEQUAL) return chunkwise().reduce((all, next) => t.boolOr(all, next));
  if ((op === Op.INT_LEFT || op === Op.INT_RIGHT) && isNumber(b))
    return wideShift(t, op, a, Number(b.literal));
  const hasDoubleWords = t.fn.pointerSize === WIDEST_INTEGER && a.size <= 2 * WIDEST_INTEGER;
  return hasDoubleWords && op !== Op.POPCOUNT && op !== Op.LZCOUNT
    ? t.pure(op, givesBoolean(op) ? 1 : a.size, args)
    : null;
}

/** Each chunk of the result is a window on the operand, which has zeros on both sides. */
function wideShift(t: Terms, op: Op, a: Term, count: number): Term {
  const margin = t.constant(0, a.size + WIDEST_INTEGER);
  const padded = t.concat([margin, a, margin]);
  const firstBit = margin.size * 8 + (op === Op.INT_LEFT ? -count : count);
  const spare = firstBit & 7;
  const parts = chunkSizes(a.size).map(({ offset, size }) => {
    const start = (firstBit >> 3) + offset;
    const low = t.shiftRight(t.extract(padded, start, size), spare);
    return spare === 0
      ? low
      : t.or(low, t.shiftLeft(t.zeroExtend(t.extract(padded, start + size, 1), size), size * 8 - spare));
  });
  return t.concat(parts);
}

/** Divides a size into 8, 4, 2 and 1 bytes. */
export function chunkSizes(total: number): { offset: number; size: number }[] {
  const chunks = [];
  for (let offset = 0, size = WIDEST_INTEGER; offset < total; offset += size) {
    while (size > total - offset) size >>= 1;
    chunks.push({ offset, size });
  }
  return chunks;
}

/** The least significant first. */
export function chunksOf(t: Terms, term: Term): Term[] {
  return chunkSizes(term.size).map(({ offset, size }) => t.extract(term, offset, size));
}

/** The least power of two that is no less. */
export function roundedSize(size: number): number {
  return 1 << (32 - Math.clz32(size - 1));
}

/** Builds an integer operation on 3, 5, 6 or another odd number of bytes from one on a power of two. */
export function buildWidened(build: ValueFactory, op: Op, size: number, args: Term[]): Term {
  const narrow = args[args.length - 1].size;
  const odd = isShift(op) ? size : narrow;
  const wide = roundedSize(odd);
  const spareBits = (wide - odd) * 8;
  if (op === Op.SELECT) {
    return build.extract(
      build.select(args[0], build.resize(args[1], wide), build.resize(args[2], wide)),
      0,
      size,
    );
  }
  const isSigned = SIGNED.includes(op);
  const operands = args.map((arg, index) => {
    if (index === 1 && isShift(op)) return arg.size === odd ? build.zeroExtend(arg, wide) : arg;
    const extended = isSigned ? build.signExtend(arg, wide) : build.zeroExtend(arg, wide);
    // Carries and overflows happen at the top, so the operands move there.
    return isOverflowTest(op) ? build.shiftLeft(extended, spareBits) : extended;
  });
  if (givesBoolean(op)) return build.pure(op, 1, operands);
  const result = build.pure(op, wide, operands);
  return build.extract(op === Op.LZCOUNT ? build.sub(result, spareBits) : result, 0, size);
}

const SIGNED: readonly Op[] = [Op.INT_SDIV, Op.INT_SREM, Op.INT_SRIGHT, Op.INT_SLESS, Op.INT_SLESSEQUAL];

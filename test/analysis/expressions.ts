/** Seeded random expressions, small and repetitive enough for the patterns of rules to come up. */
import { IrFunction, type Value } from "../../src/ir/function.js";
import { Op } from "../../src/ir/ops.js";
import { maskOf, signBitOf } from "../../src/support/integers.js";

const SIZES = [1, 2, 4, 8];
const range = (first: Op, last: Op) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const BINARY = [
  ...range(Op.INT_ADD, Op.INT_ROTATE),
  ...range(Op.INT_AND, Op.INT_SRIGHT),
  Op.INT_ADD,
  Op.INT_SUB,
];
const TESTS = range(Op.INT_EQUAL, Op.INT_SBORROW);

export function seeded(seed: number) {
  let state = seed;
  const below = (count: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  const pick = <T>(items: readonly T[]) => items[below(items.length)];
  const bits = (size: number) => {
    const any = Array.from({ length: size }, () => BigInt(below(256))).reduce((a, b) => (a << 8n) | b);
    const width = BigInt(size * 8);
    const edges = [0n, 0n, 1n, 1n, 2n, 3n, 8n, 32n, width - 1n, width / 2n, -1n, -2n, 0xffn, 0xffffffffn];
    return pick([...edges, signBitOf(size), signBitOf(size) - 1n, any, any, any]) & maskOf(size);
  };
  return { below, pick, bits };
}

export function randomExpression({ below, pick, bits }: ReturnType<typeof seeded>): IrFunction {
  const fn = new IrFunction(0n, 8, false);
  const block = fn.addBlock(0n);
  const emit = (op: Op, size: number, ...args: Value[]) =>
    block.insert(fn.createValue(op, size, args, 0n), null);
  const made: Value[] = SIZES.flatMap((size) => [emit(Op.INPUT, size), emit(Op.INPUT, size)]);

  const test = (depth: number): Value => {
    const size = pick(SIZES);
    if (depth > 0 && below(4) === 0) return emit(Op.BOOL_NEGATE, 1, test(depth - 1));
    if (depth > 0 && below(4) === 0) {
      return emit(pick(range(Op.BOOL_AND, Op.BOOL_XOR)), 1, test(depth - 1), test(depth - 1));
    }
    return emit(pick(TESTS), 1, integer(size, depth - 1), operand(size, depth - 1));
  };
  const operand = (size: number, depth: number) =>
    below(2) === 0 ? fn.constant(bits(size), size) : integer(size, depth);
  const part = (size: number, depth: number) => {
    const whole = integer(size * pick([2, 2, 4].filter((factor) => size * factor <= 8)), depth);
    return Object.assign(emit(Op.SUBPIECE, size, whole), { offset: below(2) * size });
  };
  const operation = (size: number, depth: number): Value => {
    const kind = below(12);
    if (kind === 0) return emit(pick([Op.INT_NEGATE, Op.INT_2COMP]), size, integer(size, depth));
    if (kind === 1) return emit(Op.SELECT, size, test(depth), operand(size, depth), operand(size, depth));
    if (kind <= 3 && size < 8) return part(size, depth);
    if (kind <= 5 && size === 1) return test(depth);
    if (kind <= 5) return emit(pick([Op.INT_ZEXT, Op.INT_SEXT]), size, integer(pick([1, size / 2]), depth));
    if (kind === 6 && size > 1)
      return emit(Op.PIECE, size, operand(size / 2, depth), operand(size / 2, depth));
    return emit(
      pick(BINARY),
      size,
      below(8) === 0 ? operand(size, depth) : integer(size, depth),
      operand(size, depth),
    );
  };
  const integer = (size: number, depth: number): Value => {
    if (depth <= 0 || below(5) === 0) return pick(made.filter((value) => value.size === size));
    made.push(operation(size, depth - 1));
    return made[made.length - 1];
  };

  emit(Op.RETURN, 0, integer(pick(SIZES), 4));
  return fn;
}

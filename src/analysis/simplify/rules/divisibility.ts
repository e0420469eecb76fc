/**
 * Tests of divisibility, which compilers do by the divisor's inverse. See Granlund and Montgomery, "Division by
 * Invariant Integers using Multiplication" (1994), section 9.
 */

import type { Value } from "../../../ir/function.js";
import { Op } from "../../../ir/ops.js";
import { maskOf, signBitOf, toUnsigned } from "../../../support/integers.js";
import { constantOperand } from "../../queries/patterns.js";
import { type Rule, rule } from "../rule.js";

export const divisibilityRules: readonly Rule[] = [
  rule("test divisibility by an inverse", [Op.INT_LESS, Op.INT_LESSEQUAL], ({ op, args }, build) => {
    const isDivisible = args[1].op === Op.CONSTANT;
    const [tested, limit] = isDivisible ? args : args.toReversed();
    if (limit.op !== Op.CONSTANT || tested.size < 4) return null;
    const found = remainderTested(tested, limit.literal - (isDivisible === (op === Op.INT_LESS) ? 1n : 0n));
    if (found === null) return null;
    const remainder = build.binary(found.op, found.dividend, found.divisor);
    return isDivisible ? build.equal(remainder, 0) : build.notEqual(remainder, 0);
  }),
];

/** The remainder that is zero just when `tested <= greatest`. */
function remainderTested(
  tested: Value,
  greatest: bigint,
): { op: Op; dividend: Value; divisor: bigint } | null {
  const { size } = tested;
  const rotation = constantOperand(tested, Op.INT_ROTATE);
  const width = BigInt(size * 8);
  const twos = rotation === null ? 0n : (width - (rotation % width)) % width;
  const sum = rotation === null ? tested : tested.args[0];
  const bias = constantOperand(sum, Op.INT_ADD);
  const product = bias === null ? sum : sum.args[0];
  const factor = constantOperand(product, Op.INT_MULT);
  if (factor === null || factor % 2n === 0n) return null;
  const odd = inverseOf(factor, size);
  const divisor = odd << twos;
  const [dividend] = product.args;
  if (odd === 1n || divisor >= signBitOf(size)) return null;
  if (bias === null)
    return greatest === maskOf(size) / divisor ? { op: Op.INT_REM, dividend, divisor } : null;
  const expected = (((signBitOf(size) - 1n) / odd) >> twos) << twos;
  return bias === expected && greatest === (2n * expected) >> twos
    ? { op: Op.INT_SREM, dividend, divisor }
    : null;
}

/** By Newton's method, in which each step doubles the bits that are right. */
function inverseOf(odd: bigint, size: number): bigint {
  let inverse = odd;
  for (let bits = 3; bits < size * 8; bits *= 2) inverse = toUnsigned(inverse * (2n - odd * inverse), size);
  return inverse;
}

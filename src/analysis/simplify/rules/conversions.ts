/** Conversions of unsigned numbers, on processors that only convert signed ones. */

import type { Value } from "../../../ir/function.js";
import { Op } from "../../../ir/ops.js";
import { constantOperand, eitherWay, equivalent, isZero } from "../../queries/patterns.js";
import { type Rule, rule } from "../rule.js";

export const conversionRules: readonly Rule[] = [
  rule("convert an unsigned number by its half", Op.SELECT, ({ args: [test, a, b], size }, build) => {
    const isNegative = test.op === Op.INT_SLESS && isZero(test.args[1]);
    if (!isNegative && !(test.op === Op.INT_SLESSEQUAL && isZero(test.args[0]))) return null;
    const [x, large, small] = isNegative ? [test.args[0], a, b] : [test.args[1], b, a];
    const halved = halvedOperand(large);
    // The bit that is shifted out only rounds where the float has fewer bits than the half.
    const isRounded = x.size === 8 && size <= 8;
    if (!isRounded || halved === null || small.op !== Op.FLOAT_INT2FLOAT) return null;
    return equivalent(halved, x) && equivalent(small.args[0], x)
      ? build.convert(Op.FLOAT_UINT2FLOAT, x, size)
      : null;
  }),
];

/** The `x` of `f + f`, where `f` is `x >> 1 | x & 1` as a float. */
export function halvedOperand({ op, args }: Value): Value | null {
  if (op !== Op.FLOAT_ADD || !equivalent(args[0], args[1]) || args[0].op !== Op.FLOAT_INT2FLOAT) return null;
  const [half] = args[0].args;
  if (half.op !== Op.INT_OR) return null;
  return eitherWay(half, (shifted, widened) => {
    const bit = widened.op === Op.INT_ZEXT ? widened.args[0] : widened;
    if (constantOperand(shifted, Op.INT_RIGHT) !== 1n || constantOperand(bit, Op.INT_AND) !== 1n) return null;
    const [low] = bit.args;
    return equivalent(low.op === Op.SUBPIECE && low.offset === 0 ? low.args[0] : low, shifted.args[0])
      ? shifted.args[0]
      : null;
  });
}

/** Every rule that holds whatever the program, in the order in which they are tried. */

import { evaluate } from "../../../ir/evaluate.js";
import { isConstant } from "../../../ir/factory.js";
import { isCommutative, isPure, OP_NAMES, Op } from "../../../ir/ops.js";
import { soleOperand } from "../../queries/phis.js";
import { type Rule, rule } from "../rule.js";
import { arithmeticRules } from "./arithmetic.js";
import { bitwiseRules } from "./bitwise.js";
import { comparisonRules } from "./comparisons.js";
import { conversionRules } from "./conversions.js";
import { divisibilityRules } from "./divisibility.js";
import { divisionRules } from "./division.js";
import { pieceRules } from "./pieces.js";

const ALL_OPS: readonly Op[] = OP_NAMES.map((_, op) => op);

const generalRules: readonly Rule[] = [
  rule("fold constants", ALL_OPS.filter(isPure), (value, build) => {
    if (!value.args.every(isConstant)) return null;
    const result = evaluate(
      value,
      value.args.map(({ literal }) => literal),
    );
    return result === null ? null : build.constant(result, value.size);
  }),

  rule("put a constant last", ALL_OPS.filter(isCommutative), (value) => {
    if (!isConstant(value.args[0]) || isConstant(value.args[1])) return null;
    value.args.reverse();
    return value;
  }),

  rule("a phi of one value", Op.MULTIEQUAL, soleOperand),
];

export const valueRules: readonly Rule[] = [
  ...generalRules,
  ...divisionRules,
  ...conversionRules,
  ...divisibilityRules,
  ...arithmeticRules,
  ...bitwiseRules,
  ...pieceRules,
  ...comparisonRules,
];

/** Owns up to code that computes with a register that nothing has set: a result or an argument was missed. */
import type { Value } from "../../ir/function.js";
import { isIntegerComparison, Op, takesFloat } from "../../ir/ops.js";
import { hex } from "../../support/integers.js";
import type { Analysis } from "../state/context.js";

export function reportUndefinedUses(analysis: Analysis): boolean {
  const use = analysis.fn.values().find(dependsOnUndefined);
  if (use !== undefined)
    analysis.warn("unknown_value", `it uses a value that nothing is known to set, at ${hex(use.origin)}`);
  return false;
}

/** Code also merges, stores and passes such values, where they are padding or are never looked at. */
function dependsOnUndefined({ op, args }: Value): boolean {
  if (op === Op.LOAD || op === Op.STORE || op === Op.CBRANCH) return args[0].op === Op.UNDEFINED;
  const computes = isIntegerComparison(op) || takesFloat(op) || op === Op.INT_ADD || op === Op.INT_MULT;
  return computes && args.some((arg) => arg.op === Op.UNDEFINED);
}

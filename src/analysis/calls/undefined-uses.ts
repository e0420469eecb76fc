/** Owns up to code that computes with a register that nothing has set: a result or an argument was missed. */

import { X87_SIZE } from "../../ir/float.js";
import type { Value } from "../../ir/function.js";
import { isArithmetic, isIntegerComparison, isLogical, Op, takesFloat } from "../../ir/ops.js";
import { hex } from "../../support/integers.js";
import { callSiteOf } from "../interface/signature.js";
import type { Analysis } from "../state/context.js";

export function reportUndefinedUses(analysis: Analysis): boolean {
  const use = analysis.fn.values().find(dependsOnUndefined);
  if (use !== undefined)
    analysis.warn("unknown_value", `it uses a value that nothing is known to set, at ${hex(use.origin)}`);
  return false;
}

/** Code also merges, masks, stores and passes such values, where they are padding or are never looked at. */
function dependsOnUndefined(value: Value): boolean {
  const { op, args } = value;
  if (!args.some(isUndefined)) return false;
  if (op === Op.CALL) return isUndefined(args[0]) || passesUndefinedToLibrary(value);
  // No padding is as wide as an x87 number.
  if (op === Op.STORE && args[1].size === X87_SIZE) return true;
  if (op === Op.LOAD || op === Op.STORE || op === Op.CBRANCH || op === Op.BRANCHIND)
    return isUndefined(args[0]);
  return isIntegerComparison(op) || takesFloat(op) || isArithmetic(op) || isLogical(op) || op === Op.INT_XOR;
}

function passesUndefinedToLibrary(call: Value): boolean {
  const { callee } = callSiteOf(call);
  const count = callee?.isImport ? (callee.signature?.parameters.length ?? 0) : 0;
  return call.args.slice(1, 1 + count).some(isUndefined);
}

function isUndefined({ op }: Value): boolean {
  return op === Op.UNDEFINED;
}

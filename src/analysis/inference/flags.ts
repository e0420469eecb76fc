/** Finds the bytes that are only ever true or false, however far round loops they are carried. */

import type { Value } from "../../ir/function.js";
import { isBitwise, Op } from "../../ir/ops.js";
import { callSiteOf } from "../interface/signature.js";
import { isBoolean } from "../queries/known-bits.js";
import { isZero } from "../queries/patterns.js";

/** The operands that a value is one of, or is no greater than the union of. */
function sourcesOf({ op, args }: Value): readonly Value[] {
  if (op === Op.SELECT) return args.slice(1);
  return op === Op.MULTIEQUAL || op === Op.COPY || isBitwise(op) ? args : [];
}

export function findFlags(values: readonly Value[]): Set<Value> {
  const flags = new Set(values.filter((value) => value.size === 1 && sourcesOf(value).length > 0));
  const isFlag = (value: Value): boolean => flags.has(value) || value.op === Op.UNDEFINED || isBoolean(value);
  const doubted = [...flags];
  for (let value = doubted.pop(); value !== undefined; value = doubted.pop()) {
    if (!flags.has(value) || sourcesOf(value).every(isFlag)) continue;
    flags.delete(value);
    for (const user of value.uses) doubted.push(user);
  }
  return flags;
}

/** Whether nothing but the truth of a byte matters, so that a parameter may be declared `bool` whatever is passed. */
export function isOnlyTested(value: Value): boolean {
  const takesTruth = (user: Value): boolean => {
    if (user.op === Op.INT_EQUAL || user.op === Op.INT_NOTEQUAL) return isZero(user.args[1]);
    if (user.op !== Op.CALL) return false;
    const { argumentTypes } = callSiteOf(user);
    return user.args.every((arg, index) => arg !== value || argumentTypes[index - 1]?.kind === "bool");
  };
  return value.size === 1 && value.uses.length > 0 && value.uses.every(takesTruth);
}

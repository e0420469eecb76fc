/** C compilers take it that a pointer never steps to null, so a value that does must not be declared as one. */
import type { IrFunction, Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { isZero } from "../simplify/rule.js";

/** The sums that are compared with zero, at once or after a merge, and the phis that they are stepped in. */
export function valuesCountedToZero(fn: IrFunction): Set<Value> {
  const found = new Set<Value>();
  const isSum = ({ op }: Value): boolean => op === Op.INT_ADD || op === Op.INT_SUB;
  for (const { op, args } of fn.values()) {
    if (
      (op !== Op.INT_EQUAL && op !== Op.INT_NOTEQUAL) ||
      !isZero(args[1]) ||
      args[0].size !== fn.pointerSize
    )
      continue;
    const [tested] = args;
    const steps =
      tested.op === Op.MULTIEQUAL
        ? tested.args.filter((arg) => isSum(arg) && arg.args[0] === tested)
        : [tested].filter(isSum);
    for (const step of steps) {
      const isAddress = (value: Value): boolean =>
        value.uses.some((user) => (user.op === Op.LOAD || user.op === Op.STORE) && user.args[0] === value);
      if (step.args[0].op === Op.MULTIEQUAL && !isAddress(step) && !isAddress(step.args[0]))
        found.add(step).add(step.args[0]);
    }
  }
  return found;
}

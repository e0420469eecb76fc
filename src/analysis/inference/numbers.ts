/**
 * Values that are numbers, whatever they were merged with. C compilers take it that a pointer never wraps
 * or steps to null, so declaring one of these as a pointer could change what the code does.
 */
import type { IrFunction, Value } from "../../ir/function.js";
import { isIntegerComparison, isLiteral, Op } from "../../ir/ops.js";
import { isZero } from "../simplify/rule.js";

export function certainNumbers(fn: IrFunction): Set<Value> {
  const found = new Set<Value>();
  for (const test of fn.values()) {
    if (!isIntegerComparison(test.op) || test.args[0].size !== fn.pointerSize) continue;
    const [tested, other] = test.args;
    const isCountedDown = test.op <= Op.INT_NOTEQUAL && isZero(other);
    const candidates = test.op >= Op.INT_SLESS ? test.args : isCountedDown ? [tested] : [];
    for (const value of candidates) {
      const cycle = cycleOf(value);
      const members = cycle.length > 0 || isCountedDown ? cycle : [value];
      if (members.some((member) => isAddress(member) || isLiteral(member.op) || member.op === Op.INPUT))
        continue;
      for (const member of members) found.add(member);
    }
  }
  return found;
}

/** A phi and the sum that steps it, given either. */
function cycleOf(value: Value): Value[] {
  const steps = ({ op, args }: Value): boolean =>
    (op === Op.INT_ADD || op === Op.INT_SUB) && args[0].op === Op.MULTIEQUAL;
  if (steps(value)) return [value, value.args[0]];
  const own =
    value.op === Op.MULTIEQUAL ? value.args.filter((arg) => steps(arg) && arg.args[0] === value) : [];
  return own.length === 0 ? [] : [value, ...own];
}

function isAddress(value: Value): boolean {
  return value.uses.some(({ op, args }) => (op === Op.LOAD || op === Op.STORE) && args[0] === value);
}

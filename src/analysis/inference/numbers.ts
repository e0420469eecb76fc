/**
 * Values that are numbers, whatever they were merged with. C compilers take it that a pointer never wraps
 * or steps to null, so declaring one of these as a pointer could change what the code does.
 */

import type { IrFunction, Value } from "../../ir/function.js";
import { isEquality, isIntegerComparison, isLiteral, isSignedOrdering, Op } from "../../ir/ops.js";

export function certainNumbers(fn: IrFunction): Set<Value> {
  const found = new Set<Value>();
  for (const test of fn.values()) {
    if (!isIntegerComparison(test.op) || test.args[0].size !== fn.pointerSize) continue;
    const [tested, other] = test.args;
    const isCountedDown = isEquality(test.op) && other.op === Op.CONSTANT;
    const candidates = isSignedOrdering(test.op) ? test.args : isCountedDown ? [tested] : [];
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

/** A phi and the sums that step it, given either, with the phis that only carry them between blocks. */
function cycleOf(value: Value): Value[] {
  if (isStep(value)) return [value, ...carriersOf(value.args[0])];
  if (value.op !== Op.MULTIEQUAL) return [];
  const own = carriersOf(value);
  const phi = own[own.length - 1];
  const ways = phi.args.flatMap((arg) => {
    const carriers = carriersOf(arg);
    const last = carriers[carriers.length - 1];
    const stepped = isStep(last) ? carriersOf(last.args[0]) : [];
    return stepped.includes(phi) ? [...carriers, ...stepped] : [];
  });
  return ways.length === 0 ? [] : [...own, ...ways];
}

function isStep({ op, args }: Value): boolean {
  return (op === Op.INT_ADD || op === Op.INT_SUB) && args[0].op === Op.MULTIEQUAL;
}

/** A value and, while it is a phi of one operand, that operand. */
function carriersOf(value: Value): Value[] {
  const isCopy = value.op === Op.MULTIEQUAL && value.args.length === 1;
  return isCopy ? [value, ...carriersOf(value.args[0])] : [value];
}

function isAddress(value: Value): boolean {
  return value.uses.some(({ op, args }) => (op === Op.LOAD || op === Op.STORE) && args[0] === value);
}

/** Small tests of what a value is, which rules and passes share. */
import type { Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import { isPure, Op, takesFloat } from "../../ir/ops.js";
import { maskOf } from "../../support/integers.js";
import { callSiteOf } from "../interface/signature.js";

export function isZero(value: Value): boolean {
  return value.op === Op.CONSTANT && value.literal === 0n;
}

export function isOne(value: Value): boolean {
  return value.op === Op.CONSTANT && value.literal === 1n;
}

export function isAllOnes(value: Value): boolean {
  return value.op === Op.CONSTANT && value.literal === maskOf(value.size);
}

/** The constant second operand of `value`, if it is an `op` with one. */
export function constantOperand(value: Value, op: Op): bigint | null {
  return value.op === op && value.args[1].op === Op.CONSTANT ? value.args[1].literal : null;
}

/** Whether C has an integer type of this size. */
export function isPlainSize(size: number): boolean {
  return (size & (size - 1)) === 0 && size <= 16;
}

/** Tries `match` on the operands of a commutative operation, in both orders. */
export function eitherWay<T>({ args }: Value, match: (a: Value, b: Value) => T | null): T | null {
  return match(args[0], args[1]) ?? match(args[1], args[0]);
}

/** Whether two values are equal because they are computed alike. */
export function equivalent(a: Value, b: Value, depth = 4): boolean {
  if (a === b) return true;
  if (depth === 0 || a.op !== b.op || a.size !== b.size || a.offset !== b.offset || !isPure(a.op))
    return false;
  if (a.args.length !== b.args.length) return false;
  for (let index = 0; index < a.args.length; index++) {
    if (!equivalent(a.args[index], b.args[index], depth - 1)) return false;
  }
  return true;
}

export function inputRegister(value: Value): Register | null {
  return value.op === Op.INPUT && value.detail?.kind === "register" ? value.detail.register : null;
}

export function frameOffset(address: Value): number | null {
  return address.op === Op.FRAME_ADDRESS ? Number(address.literal) : null;
}

export function isUsedAsFloat(value: Value, depth = 2): boolean {
  return value.uses.some((user) => {
    if (user.op === Op.CALL) return callSiteOf(user).isFloatArgument[user.args.indexOf(value) - 1] === true;
    return takesFloat(user.op) || (user.op === Op.MULTIEQUAL && depth > 0 && isUsedAsFloat(user, depth - 1));
  });
}

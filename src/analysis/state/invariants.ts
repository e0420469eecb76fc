/** The forms that a function takes on its way through the passes. Each holds to the end, once it is established. */
import type { IrFunction, Value } from "../../ir/function.js";
import { isOverflowTest, OP_NAMES, Op } from "../../ir/ops.js";
import { verifyFunction } from "../../ir/verifier.js";
import { InternalError } from "../../support/errors.js";
import { hex } from "../../support/integers.js";
import { callSiteOf } from "../interface/signature.js";

/** For each invariant, the values that it rules out. */
const VIOLATIONS = {
  /** Each call has its arguments, and no candidates. */
  arguments: (value: Value): boolean => value.op === Op.CALL && callSiteOf(value).candidates !== null,
  /** The stack pointer is gone, but for addresses in the frame. */
  allocations: ({ op }: Value): boolean => op === Op.STACK_ADJUST,
  switches: ({ op }: Value): boolean => op === Op.BRANCHIND,
  /** Each call is its own result. */
  callResults: ({ op }: Value): boolean => op === Op.CALL_RESULT,
  /** Every operation is one that C has, at a size that C has. No rule may run. */
  lowered: ({ op }: Value): boolean => isOverflowTest(op) || op === Op.INT_ROTATE,
} as const;

export type Invariant = keyof typeof VIOLATIONS;

/** Checks what `verifyFunction` does, and the invariants. Throws an `InternalError`. */
export function verifyInvariants(fn: IrFunction, invariants: readonly Invariant[]): void {
  verifyFunction(fn);
  const values = fn.values();
  for (const invariant of invariants) {
    const found = values.find(VIOLATIONS[invariant]);
    if (found !== undefined)
      throw new InternalError(`the ${OP_NAMES[found.op]} at ${hex(found.origin)} breaks "${invariant}"`);
  }
}

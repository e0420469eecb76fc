/** Removes what a function does for the calling convention alone: saved registers and the stack protector. */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import type { IrFunction, Value } from "../../ir/function.js";
import { intrinsic } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { calledName } from "../interface/signature.js";
import { frameOffset, inputRegister } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

export function removeSavedRegisters({ fn, frame, convention }: Analysis): boolean {
  const unsaved = new Set([...convention.preserved, convention.linkRegister]);
  for (const store of fn.values(Op.STORE)) {
    const [address, value] = store.args;
    const start = frameOffset(address);
    // An 8-bit processor saves a register a byte at a time.
    const isByte = fn.pointerSize < 4 && value.op === Op.SUBPIECE;
    const register = inputRegister(isByte ? value.args[0] : value);
    if (start === null || register === null || !unsaved.has(register)) continue;
    if (!isByte) unsaved.delete(register);
    frame.barriers.push({ start, end: start + value.size });
    store.remove();
  }
  return true;
}

const GUARD_FAILURES = new Set(["__stack_chk_fail", "__stack_chk_fail_local"]);

/** The comparison folds away by itself once the guard's slot is a value, but an unusual one may not. */
export function removeStackProtector({ fn, frame }: Analysis): boolean {
  for (const store of fn.values(Op.STORE)) {
    const start = frameOffset(store.args[0]);
    if (start !== null && store.args[1].op === Op.STACK_GUARD)
      frame.barriers.push({ start, end: start + fn.pointerSize });
  }
  let changed = false;
  for (const call of fn.values(Op.CALL)) {
    const failure = call.block;
    if (failure === null || !GUARD_FAILURES.has(calledName(call) ?? "")) continue;
    for (const check of [...failure.predecessors]) {
      if (check.terminator.op !== Op.CBRANCH) continue;
      keepOnlySuccessor(check, 1 - check.successors.indexOf(failure));
      changed = true;
    }
  }
  if (changed) orderBlocks(fn);
  return changed;
}

const RETURN_ADDRESS = intrinsic({
  name: "__builtin_return_address",
  operands: ["unsigned"],
  result: "pointer",
  isPure: true,
  isBuiltin: true,
});

export function returnAddress(fn: IrFunction): Value {
  return new ValueFactory(fn)
    .before(afterInputs(fn))
    .intrinsic(RETURN_ADDRESS, [fn.constant(0n, 4)], fn.pointerSize);
}

export function afterInputs({ entry }: IrFunction): Value {
  let value = entry.first;
  while (value?.op === Op.INPUT) value = value.next;
  return value ?? entry.terminator;
}

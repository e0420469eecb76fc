/** Keeps the loads of volatile memory. Until addresses are known, any load may be one. */
import { VOLATILE } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { linearForm } from "../queries/linear.js";
import type { Analysis } from "../state/context.js";

export function pinLoads({ fn, program }: Analysis): boolean {
  if (!program.hasVolatileMemory) return false;
  for (const load of fn.values(Op.LOAD)) {
    if (load.args[0].op !== Op.FRAME_ADDRESS) load.detail = VOLATILE;
  }
  return true;
}

export function releaseLoads({ fn, program }: Analysis): boolean {
  if (!program.hasVolatileMemory) return false;
  for (const load of fn.values(Op.LOAD)) {
    const { terms, constant } = linearForm(load.args[0]);
    const base = terms.find(({ value }) => value.op === Op.ADDRESS)?.value.literal ?? 0n;
    const address = BigInt.asUintN(fn.pointerSize * 8, base + constant);
    if (program.mutability(address) !== "volatile") load.detail = null;
  }
  return true;
}

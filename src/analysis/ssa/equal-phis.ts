/** Finds phis of one block that always hold the same value, as two registers that are stepped alike do. */
import type { IrFunction, Value } from "../../ir/function.js";
import { isPure, Op } from "../../ir/ops.js";

const MAX_COMPARED = 24;
const MAX_DEPTH = 6;

export function mergeEqualPhis({ fn }: { readonly fn: IrFunction }): boolean {
  let changed = false;
  for (const block of fn.blocks) {
    if (block.first?.next?.op !== Op.MULTIEQUAL) continue;
    const kept: Value[] = [];
    for (const phi of block.phis()) {
      // Two slots of the frame are two variables of the source, whatever they hold.
      const mayMerge = (other: Value): boolean =>
        other.home === phi.home || other.home === null || phi.home === null;
      const twin = kept.find((other) => mayMerge(other) && areEqual(other, phi, new Map(), MAX_DEPTH));
      if (twin !== undefined) phi.replaceWith(twin);
      else if (kept.length < MAX_COMPARED) kept.push(phi);
      changed ||= twin !== undefined;
    }
  }
  return changed;
}

/** By induction: two phis are `assumed` equal while their operands are compared. */
function areEqual(a: Value, b: Value, assumed: Map<Value, Value>, depth: number): boolean {
  if (a === b || assumed.get(a) === b) return true;
  if (depth === 0 || a.op !== b.op || a.size !== b.size || a.offset !== b.offset) return false;
  if (a.op === Op.MULTIEQUAL) {
    if (a.block !== b.block || assumed.has(a)) return false;
    assumed.set(a, b);
  } else if (!isPure(a.op) || a.args.length !== b.args.length) {
    return false;
  }
  return a.args.every((arg, index) => areEqual(arg, b.args[index], assumed, depth - 1));
}

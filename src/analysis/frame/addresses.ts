/** Replaces every value that is the entry stack pointer plus a constant by that frame address. */

import type { IrFunction, Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { toSigned } from "../../support/integers.js";
import { constantOperand } from "../queries/patterns.js";

/** An offset; `null` for a value that has none; `undefined` while nothing is known. */
type Offset = bigint | null | undefined;

export function resolveFrameAddresses({ fn }: { readonly fn: IrFunction }): boolean {
  const candidates = fn
    .values()
    .filter(
      ({ op, size }) =>
        size === fn.pointerSize && (op === Op.MULTIEQUAL || op === Op.INT_ADD || op === Op.STACK_ADJUST),
    );
  const offsets = new Array<Offset>(fn.valueCount).fill(null);
  for (const { id } of candidates) offsets[id] = undefined;
  const offsetOf = (value: Value): Offset =>
    value.op === Op.FRAME_ADDRESS ? value.literal : offsets[value.id];

  for (let changed = true; changed; ) {
    changed = false;
    for (const value of candidates) {
      const before = offsets[value.id];
      const after = before === null ? null : transfer(value, offsetOf);
      if (after === before || after === undefined) continue;
      offsets[value.id] = before === undefined ? after : null;
      changed = true;
    }
  }
  let isChanged = false;
  for (const value of candidates) {
    const offset = offsets[value.id];
    if (typeof offset !== "bigint") continue;
    value.replaceWith(fn.literal(Op.FRAME_ADDRESS, fn.pointerSize, offset));
    isChanged = true;
  }
  return isChanged;
}

function transfer(value: Value, offsetOf: (value: Value) => Offset): Offset {
  const first = value.args[0];
  if (value.op === Op.INT_ADD) {
    const second = value.args[1];
    const base = second.op === Op.CONSTANT ? offsetOf(first) : null;
    return typeof base === "bigint" ? toSigned(base + second.literal, value.size) : base;
  }
  if (value.op === Op.STACK_ADJUST) {
    // Realigning is taken as it would turn out for one stack pointer at entry; any other serves as well.
    const mask = constantOperand(first, Op.INT_AND);
    const base = offsetOf(mask === null ? first : first.args[0]);
    return mask !== null && typeof base === "bigint" ? base & toSigned(mask, value.size) : base;
  }
  let merged: Offset;
  for (const arg of value.args) {
    const offset = offsetOf(arg);
    if (offset === undefined) continue;
    if (offset === null || (merged !== undefined && merged !== offset)) return null;
    merged = offset;
  }
  return merged;
}

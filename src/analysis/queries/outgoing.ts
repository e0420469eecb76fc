/** What a caller has put on the stack just before a call. */

import { blockOf, type Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { toSigned } from "../../support/integers.js";
import { constantOperand } from "./patterns.js";

/** An address as a base and a constant. All frame addresses count as one base. */
export function splitOffset(address: Value): { base: Value; offset: number } {
  if (address.op === Op.FRAME_ADDRESS) return { base: address, offset: Number(address.literal) };
  const added = constantOperand(address, Op.INT_ADD);
  if (added === null) return { base: address, offset: 0 };
  const inner = splitOffset(address.args[0]);
  return { base: inner.base, offset: inner.offset + Number(toSigned(added, address.size)) };
}

const MAX_BLOCKS_BACK = 6;

/** The last store to each offset from `base` since the previous call. At a merge it follows the first path. */
export function storesBefore(call: Value, base: Value): Map<number, Value> {
  const stores = new Map<number, Value>();
  let block = blockOf(call);
  let value = call.previous;
  for (let blocks = 0; blocks < MAX_BLOCKS_BACK; blocks++) {
    for (; value !== null; value = value.previous) {
      if (value.op === Op.CALL) return stores;
      if (value.op !== Op.STORE) continue;
      const address = splitOffset(value.args[0]);
      const isSameBase =
        address.base === base || (base.op === Op.FRAME_ADDRESS && address.base.op === base.op);
      if (isSameBase && !stores.has(address.offset)) stores.set(address.offset, value);
    }
    if (block.predecessors.length === 0 || (block.predecessors.length > 1 && base.op !== Op.FRAME_ADDRESS))
      break;
    block = block.predecessors[0];
    value = block.last;
  }
  return stores;
}

/** The value of an argument, seen through the stack slot that carries it, if its store is in the same block. */
export function argumentValue(call: Value, position: number): Value | undefined {
  const arg = call.args[position + 1];
  if (arg?.op !== Op.LOAD || arg.origin !== call.origin) return arg;
  const { base, offset } = splitOffset(arg.args[0]);
  const store = storesBefore(call, base).get(offset);
  return store !== undefined && store.block === call.block && store.args[1].size === arg.size
    ? store.args[1]
    : arg;
}

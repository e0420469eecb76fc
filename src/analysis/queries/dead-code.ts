/** Removes values that nothing with an effect depends on, cycles of phis included. */
import type { IrFunction, Value } from "../../ir/function.js";
import { isTerminator, Op } from "../../ir/ops.js";

const LIVE = 1;
const HAS_LOST_USERS = 2;

export function hasEffect(value: Value): boolean {
  const { op } = value;
  if (op === Op.CALLOTHER) return value.detail?.kind === "intrinsic" && !value.detail.isPure;
  if (op === Op.LOAD) return value.detail !== null;
  // A block on the stack may be reached through the value that the stack pointer was set from.
  return op === Op.STORE || op === Op.CALL || op === Op.STACK_ADJUST || isTerminator(op);
}

/** Marks, by id, the values that the roots depend on. */
export function markLive(fn: IrFunction, isRoot: (value: Value) => boolean): Uint8Array {
  const isLive = new Uint8Array(fn.valueCount);
  const pending: Value[] = [];
  for (const block of fn.blocks) {
    for (let value = block.first; value !== null; value = value.next) {
      if (!isRoot(value)) continue;
      isLive[value.id] = LIVE;
      pending.push(value);
    }
  }
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    for (const arg of value.args) {
      if (isLive[arg.id]) continue;
      isLive[arg.id] = LIVE;
      pending.push(arg);
    }
  }
  return isLive;
}

export function removeDeadCode({ fn }: { readonly fn: IrFunction }): boolean {
  const isLive = markLive(fn, hasEffect);
  const lostUsers: Value[] = [];
  let changed = false;
  for (const block of fn.blocks) {
    for (let value = block.first; value !== null; ) {
      const { next } = value;
      if (!isLive[value.id]) {
        for (const arg of value.args) {
          if (isLive[arg.id] !== LIVE || arg.block === null) continue;
          isLive[arg.id] = HAS_LOST_USERS;
          lostUsers.push(arg);
        }
        block.unlink(value);
        changed = true;
      }
      value = next;
    }
  }
  // Filtering each list once is linear, where dropping uses one by one is not.
  for (const value of lostUsers) value.uses = value.uses.filter((user) => isLive[user.id]);
  return changed;
}

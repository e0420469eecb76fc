/**
 * Gives the arguments that are pushed below a dynamic block slots in the frame. The block becomes an `alloca`,
 * so nothing depends on where they really lie, and calls find them as they do in any other function.
 */
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { callSiteOf } from "../interface/signature.js";
import { splitOffset } from "../queries/outgoing.js";
import type { Analysis } from "../state/context.js";

/** Keeps the slots clear of every other, and of the red zone. */
const GAP = 256;

export function placePushes({ fn, lifted, convention }: Analysis): boolean {
  const depths = depthsBelowBlocks(fn.values(Op.STACK_ADJUST));
  if (depths.size === 0) return false;
  const depthOf = (address: Value): number | null => {
    const { base, offset } = splitOffset(address);
    const depth = depths.get(base);
    return depth === undefined ? null : depth + offset;
  };
  const values = fn.values();
  // Room that is handed out by its address is a block of constant size, and no argument.
  const handedOut = values.flatMap(({ op, args }) => (op === Op.INT_AND ? (depthOf(args[0]) ?? []) : []));
  const limit = Math.min(0, ...handedOut);
  let changed = false;
  for (const user of values) {
    const isOpenCall = user.op === Op.CALL && callSiteOf(user).candidates !== null;
    if (!isOpenCall && user.op !== Op.LOAD && user.op !== Op.STORE) continue;
    const index = isOpenCall ? user.args.length - 1 : 0;
    const depth = depthOf(user.args[index]);
    if (depth === null || depth + (isOpenCall ? convention.returnAddressSize : 0) >= limit) continue;
    user.setArg(
      index,
      fn.literal(Op.FRAME_ADDRESS, fn.pointerSize, BigInt(lifted.lowestStack - GAP + depth)),
    );
    changed = true;
  }
  return changed;
}

/** For each stack pointer with no fixed offset, how far it is from the latest block. A merge goes by its first way in. */
function depthsBelowBlocks(adjustments: readonly Value[]): Map<Value, number> {
  const depths = new Map(adjustments.map((adjustment) => [adjustment, 0]));
  const visit = (pointer: Value, depth: number): void => {
    for (const user of pointer.uses) {
      if (user.op === Op.MULTIEQUAL && !depths.has(user)) depths.set(user, depth);
      const isStep = user.op === Op.INT_ADD && user.args[1].op === Op.CONSTANT;
      if (isStep) visit(user, depth + splitOffset(user).offset - splitOffset(pointer).offset);
    }
  };
  for (const [pointer, depth] of depths) visit(pointer, depth);
  return depths;
}

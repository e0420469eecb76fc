/** Finds `alloca` of a fixed size, which only steps a stack pointer whose offset is not known, as in a loop. */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type IrFunction, type Value } from "../../ir/function.js";
import { intrinsic } from "../../ir/intrinsic.js";
import { isIntegerComparison, isLiteral, Op } from "../../ir/ops.js";
import { alignUp } from "../../support/align.js";
import { Dominators } from "../../support/graph.js";
import { splitOffset } from "../queries/outgoing.js";

export const ALLOCATE = intrinsic({
  name: "__builtin_alloca",
  operands: ["unsigned"],
  result: "pointer",
  isPure: false,
  isBuiltin: true,
});

export const ALLOCA_ALIGNMENT = 16n;

/** An address below a stack pointer. */
interface Below {
  readonly value: Value;
  readonly base: Value;
  readonly offset: number;
}

export function allocateFixedBlocks(fn: IrFunction, pointers: ReadonlySet<Value>): void {
  let open: Below[] = fn
    .values(Op.INT_ADD)
    .map((value) => ({ value, ...splitOffset(value) }))
    .filter(({ base, offset }) => offset < 0 && !isLiteral(base.op) && pointers.has(base));
  const dominators = new Dominators(fn.blocks);
  const dominates = (a: Below, b: Below): boolean =>
    dominators.dominates(blockOf(a.value).index, blockOf(b.value).index);
  const build = new ValueFactory(fn);
  for (const kept of open.filter(({ value }) => isKept(value))) {
    if (!open.includes(kept)) continue;
    const lowest = Math.min(
      ...open
        .filter((address) => address.base === kept.base && dominates(address, kept))
        .map(({ offset }) => offset),
    );
    const start = -alignUp(-lowest, Number(ALLOCA_ALIGNMENT));
    // An area for outgoing arguments lies below the block, and shifts it up past the old stack pointer.
    const size = -start + kept.offset - lowest;
    const inside = open.filter(({ base, offset }) => base === kept.base && offset >= start);
    const first = inside.find((address) => dominates(address, kept)) ?? kept;
    const block = build
      .before(first.value)
      .intrinsic(ALLOCATE, [build.constant(size, fn.pointerSize)], fn.pointerSize);
    const served = inside.slice(inside.indexOf(first)).filter((address) => dominates(first, address));
    for (const { value, offset } of served)
      value.replaceUsesWith(build.before(value).add(block, offset - start));
    open = open.filter((address) => !served.includes(address));
  }
}

/** Whether the address is more than a step of the stack pointer, or the place of an argument. */
function isKept(address: Value): boolean {
  const { uses } = address;
  // A loop that probes the stack compares the pointer with its goal.
  if (uses.some(({ op }) => isIntegerComparison(op))) return false;
  return uses.some((user) => {
    if (user.op === Op.MULTIEQUAL)
      return uses.some((other) => other !== user && other.op === user.op && other.block === user.block);
    if (user.op === Op.STORE) return user.args[1] === address;
    if (user.op === Op.INT_ADD) return user.args[1].op !== Op.CONSTANT;
    return (
      user.op === Op.CALL ||
      user.op === Op.INT_RIGHT ||
      (user.op === Op.INT_AND && user.uses.every(({ op }) => op !== Op.STACK_ADJUST))
    );
  });
}

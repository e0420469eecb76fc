/** What an index shows of its array, even while the counter still lies in the frame. */

import { blockOf, type Value } from "../../ir/function.js";
import { isExtension, Op } from "../../ir/ops.js";
import { constantOperand } from "../queries/patterns.js";

const MAX_BLOCKS_UP = 4;
const MAX_COUNT = 0x10000n;

/** By what a value multiplies its first operand, if that is all that it does. */
function factorOf(value: Value): bigint | null {
  if (isExtension(value.op)) return 1n;
  const shift = constantOperand(value, Op.INT_LEFT);
  return shift === null ? constantOperand(value, Op.INT_MULT) : 1n << shift;
}

/** The smallest step of an index, in bytes. */
export function strideOf(index: Value): number {
  const factor = factorOf(index);
  if (factor !== null) return factor < MAX_COUNT ? Number(factor) * strideOf(index.args[0]) : 0;
  if (index.op !== Op.INT_ADD && index.op !== Op.INT_SUB) return 1;
  const [first, second] = index.args;
  return second.op === Op.CONSTANT ? strideOf(first) : Math.min(scaleOf(first), scaleOf(second));
}

/** The same for one term of a sum. It goes into no further sum, whose terms may be shared many times over. */
function scaleOf(term: Value): number {
  const factor = factorOf(term) ?? 1n;
  return factor < MAX_COUNT ? Number(factor) : 0;
}

/** `index` as `user` sees it: a counter, extended and scaled. Null if no test just before bounds it. */
export function largestCount(index: Value, user: Value): number | null {
  const factor = factorOf(index);
  if (factor !== null) {
    const inner = factor < MAX_COUNT ? largestCount(index.args[0], user) : null;
    return inner === null ? null : inner * Number(factor);
  }
  let block = blockOf(user);
  for (let steps = 0; steps < MAX_BLOCKS_UP && block.predecessors.length === 1; steps++) {
    const [guard] = block.predecessors;
    const { op, args } = guard.terminator;
    const bound = op === Op.CBRANCH ? boundBy(args[0], guard.successors[0] === block, index) : null;
    if (bound !== null) return bound >= 0n && bound < MAX_COUNT ? Number(bound) : null;
    block = guard;
  }
  return null;
}

function boundBy({ op, args }: Value, holds: boolean, counter: Value): bigint | null {
  if (op === Op.BOOL_NEGATE) return boundBy(args[0], !holds, counter);
  const isStrict = op === Op.INT_LESS || op === Op.INT_SLESS;
  if (!isStrict && op !== Op.INT_LESSEQUAL && op !== Op.INT_SLESSEQUAL) return null;
  const [lower, upper] = holds ? args : args.toReversed();
  if (upper.op !== Op.CONSTANT || !isSameVariable(lower, counter)) return null;
  return isStrict === holds ? upper.literal - 1n : upper.literal;
}

function isSameVariable(a: Value, b: Value): boolean {
  const areLoads = a.op === Op.LOAD && b.op === Op.LOAD;
  return a === b || (areLoads && a.args[0] === b.args[0] && a.args[0].op === Op.FRAME_ADDRESS);
}

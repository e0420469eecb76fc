/** Frames that the function aligns more strictly than its caller does, for a local such as `_Alignas(64) char line[64]`. */
import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { toSigned } from "../../support/integers.js";
import { constantOperand } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";
import type { Span } from "../state/frame.js";

/** Compilers give this much unasked to whatever needs it. */
const USUAL_ALIGNMENT = 16;
const MAX_ALIGNMENT = 1 << 28;

/** Notes to what the stack pointer is rounded down. Offsets in the frame then count from a multiple of that. */
export function findRealignment({ fn, frame }: Analysis): boolean {
  let changed = false;
  for (const adjustment of fn.values(Op.STACK_ADJUST)) {
    const [updated, old] = adjustment.args;
    if (clearsLowBytes(updated, old)) {
      const mask = -1n << BigInt(8 * updated.args[0].size);
      adjustment.setArg(0, new ValueFactory(fn).after(updated).and(old, mask));
      updated.replaceUsesWith(adjustment.args[0]);
      changed = true;
    }
    const alignment = -Number(
      toSigned(constantOperand(adjustment.args[0], Op.INT_AND) ?? 0n, adjustment.size),
    );
    const isPowerOfTwo = alignment <= MAX_ALIGNMENT && (alignment & (alignment - 1)) === 0;
    if (isPowerOfTwo && alignment > frame.realignment) frame.realignment = alignment;
  }
  return changed;
}

/** GCC writes `and rsp, -256` as `mov spl, 0`, and `and rsp, -65536` as `xor sp, sp`. */
function clearsLowBytes({ op, args: [low, high] }: Value, old: Value): boolean {
  return (
    op === Op.PIECE &&
    low.op === Op.CONSTANT &&
    low.literal === 0n &&
    high.op === Op.SUBPIECE &&
    high.args[0] === old
  );
}

/** The alignment that a place in the frame has only because of that rounding, if any. */
export function alignmentAt({ frame }: Analysis, offset: number): number | undefined {
  const alignment = Math.min(offset & -offset, frame.realignment);
  return offset < 0 && alignment > USUAL_ALIGNMENT ? alignment : undefined;
}

/** C can align only the start of an object, so that goes down until it suits every address taken within. */
export function withAlignedStart(analysis: Analysis, { start, end }: Span, taken: Iterable<number>): Span {
  let aligned = start;
  for (const offset of analysis.frame.realignment > USUAL_ALIGNMENT ? taken : []) {
    if (offset > start && offset < end) aligned &= -(alignmentAt(analysis, offset) ?? 1);
  }
  return { start: aligned, end };
}

/** Puts back `putc_unlocked` and `getc_unlocked`, which glibc's header makes into a use of the buffer, or else a call. */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { calledName, callSiteOf, type StreamMacro } from "../interface/signature.js";
import { distanceBetween } from "../pairing/halves.js";
import type { Analysis } from "../state/context.js";

/** By the function that is called where the buffer does not serve. */
const MACROS = new Map<string | null, StreamMacro>([
  ["__overflow", { name: "putc_unlocked", cursorWord: 5 }],
  ["__uflow", { name: "getc_unlocked", cursorWord: 1 }],
]);

/** Both arms go on with the same source, so the one with the call stands for the whole, and the other goes. */
export function restoreStreamMacros({ fn }: Analysis): boolean {
  let changed = false;
  for (const call of fn.values(Op.CALL)) {
    const site = callSiteOf(call);
    const macro = site.callee?.isImport ? MACROS.get(calledName(call)) : undefined;
    if (macro === undefined || site.macro !== undefined || call.block === null || !isFirstCall(call))
      continue;
    const tests = bufferTests(blockOf(call), call.args[1], macro.cursorWord * fn.pointerSize);
    if (tests === null) continue;
    for (const { block, side } of tests) keepOnlySuccessor(block, side);
    site.macro = macro;
    changed = true;
  }
  if (changed) orderBlocks(fn);
  return changed;
}

function isFirstCall(call: Value): boolean {
  for (let value = call.previous; value !== null; value = value.previous) {
    if (value.op === Op.CALL) return false;
  }
  return true;
}

interface BufferTest {
  readonly block: Block;
  /** The successor that is taken where the buffer does not serve. */
  readonly side: number;
}

/** Null unless every way into `block` comes from finding the cursor of `stream` at the end of its buffer. */
function bufferTests(block: Block, stream: Value, cursorOffset: number): BufferTest[] | null {
  const tests: BufferTest[] = [];
  for (const [edge, before] of block.predecessors.entries()) {
    const own = stream.op === Op.MULTIEQUAL && stream.block === block ? stream.args[edge] : stream;
    const isPassage = before.terminator.op === Op.BRANCH && before.predecessors.length === 1;
    const [from, to] =
      isPassage && before.values().every(({ op }) => op !== Op.CALL)
        ? [before.predecessors[0], before]
        : [before, block];
    const side = exhaustedSide(from.terminator, own, cursorOffset);
    if (side === null || from.successors[side] !== to) return null;
    tests.push({ block: from, side });
  }
  return tests.length > 0 ? tests : null;
}

function exhaustedSide({ op, args: [test] }: Value, stream: Value, cursorOffset: number): number | null {
  if (op !== Op.CBRANCH || (test.op !== Op.INT_LESS && test.op !== Op.INT_LESSEQUAL)) return null;
  const [cursor, end] = test.op === Op.INT_LESS ? test.args : test.args.toReversed();
  const isField = (value: Value, offset: number): boolean =>
    value.op === Op.LOAD && distanceBetween(stream, value.args[0]) === offset;
  if (!isField(cursor, cursorOffset) || !isField(end, cursorOffset + stream.size)) return null;
  return test.op === Op.INT_LESS ? 1 : 0;
}

/** Tells code that was compiled without optimisation, where the frame holds the source's variables. */

import type { Block, Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { frameOffset, inputRegister } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

/** Optimised code keeps loops in registers, and neither reloads what it has just stored nor spills on entry. */
export function detectUnoptimised(analysis: Analysis): boolean {
  const { fn, convention } = analysis;
  const first = fn.entry.values().find((value) => inputRegister(value) === convention.integerArguments[0]);
  const spillsFirst = first !== undefined && first.uses.length > 0 && first.uses.every(isSpill);
  analysis.isUnoptimised = (spillsFirst || fn.blocks.some(reloads)) && !fn.blocks.some(loopsInRegisters);
  return false;
}

function isSpill({ op, args, uses }: Value): boolean {
  return op === Op.STORE ? frameOffset(args[0]) !== null : op === Op.SUBPIECE && uses.every(isSpill);
}

function reloads(block: Block): boolean {
  const stored = new Set<Value>();
  for (let value = block.first; value !== null; value = value.next) {
    const { op, args, uses } = value;
    if (op === Op.CALL) stored.clear();
    else if (op === Op.STORE && args[0].op === Op.FRAME_ADDRESS) stored.add(args[0]);
    else if (op === Op.LOAD && stored.has(args[0]) && uses[0]?.op !== Op.CALL) return true;
    if (isSteppedInFrame(value)) return true;
  }
  return false;
}

/** Whether the value goes back, with something added, into the slot that it came from. */
function isSteppedInFrame({ op, args: [address, stored] }: Value): boolean {
  if (op !== Op.STORE || address.op !== Op.FRAME_ADDRESS || stored.op !== Op.INT_ADD) return false;
  return stored.args[0].op === Op.LOAD && stored.args[0].args[0] === address;
}

function loopsInRegisters(block: Block): boolean {
  const isHeader = block.predecessors.some(({ index }) => index >= block.index);
  return isHeader && block.phis().some(({ uses }) => uses.some(computesWith));
}

/** An open call takes every register that may hold an argument, and a write to a byte keeps the rest of its register. */
function computesWith({ op }: Value): boolean {
  return op !== Op.RETURN && op !== Op.MULTIEQUAL && op !== Op.SUBPIECE && op !== Op.CALL;
}

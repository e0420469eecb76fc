/** Tidies the graph: decides constant branches, and removes empty, unreachable and needlessly split blocks. */
import {
  haveSamePhiOperands,
  keepOnlySuccessor,
  orderBlocks,
  phiOperands,
  redirectEdge,
} from "../../ir/cfg.js";
import type { Block, IrFunction } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import type { Analysis } from "../state/context.js";

export function tidyControlFlow(analysis: Analysis): boolean {
  const { fn, program } = analysis;
  let changed = false;
  if (program.options.eliminateUnreachable) {
    for (const block of fn.blocks) changed = decideBranch(block) || changed;
    const count = fn.blocks.length;
    if (changed) orderBlocks(fn);
    analysis.hasUnreachableBlocks ||= fn.blocks.length < count;
  }
  return tidyBlocks(fn, analysis.isUnoptimised) || changed;
}

/** Makes one block of two that always run together. */
export function joinBlocks({ fn }: { readonly fn: IrFunction }): boolean {
  let changed = false;
  for (const block of fn.blocks) {
    while (block.last !== null && absorbSuccessor(block)) changed = true;
  }
  if (changed) orderBlocks(fn);
  return changed;
}

/** In unoptimised code, a block that only gives a variable a value is a statement of the source, and stays. */
function tidyBlocks(fn: IrFunction, keepsAssignments: boolean): boolean {
  let changed = false;
  for (let index = fn.blocks.length - 1; index > 0; index--)
    changed = bypass(fn.blocks[index], keepsAssignments) || changed;
  if (joinBlocks({ fn })) return true;
  if (changed) orderBlocks(fn);
  return changed;
}

function decideBranch(block: Block): boolean {
  const { op, args, detail } = block.terminator;
  if (op === Op.CBRANCH && block.successors[0] === block.successors[1]) {
    keepOnlySuccessor(block, 0);
    return true;
  }
  if (args.length !== 1 || args[0].op !== Op.CONSTANT) return false;
  let taken = -1;
  if (op === Op.CBRANCH) taken = args[0].literal !== 0n ? 0 : 1;
  if (detail?.kind === "cases") {
    const matching = detail.values.findIndex((values) => values.includes(args[0].literal));
    taken = matching >= 0 ? matching : detail.defaultIndex;
  }
  if (taken >= 0) keepOnlySuccessor(block, taken);
  return taken >= 0;
}

/** Leads the predecessors of an empty block straight to its successor. */
function bypass(block: Block, keepsAssignments: boolean): boolean {
  if (block.first?.op !== Op.BRANCH) return false;
  const [successor] = block.successors;
  if (successor === block || (keepsAssignments && successor.first?.op === Op.MULTIEQUAL)) return false;
  const operands = phiOperands(successor, block);
  let changed = false;
  for (const predecessor of [...block.predecessors]) {
    // The successors of a computed jump are still known by their addresses.
    if (predecessor.terminator.op === Op.BRANCHIND) continue;
    if (!predecessor.successors.includes(successor)) redirectEdge(predecessor, block, successor, operands);
    else if (haveSamePhiOperands(successor, predecessor, block)) dropTwinEdge(predecessor, block, successor);
    else continue;
    changed = true;
  }
  return changed;
}

/** Both edges have the same effect, so one is enough. */
function dropTwinEdge(from: Block, dropped: Block, kept: Block): void {
  const { detail } = from.terminator;
  if (detail?.kind !== "cases") {
    keepOnlySuccessor(from, from.successors.indexOf(kept));
    return;
  }
  const droppedIndex = from.successors.indexOf(dropped);
  const fallback = from.successors[detail.defaultIndex];
  const keptValues = detail.values[from.successors.indexOf(kept)];
  for (const value of detail.values[droppedIndex]) keptValues.push(value);
  detail.values.splice(droppedIndex, 1);
  from.successors.splice(droppedIndex, 1);
  dropped.predecessors.splice(dropped.predecessors.indexOf(from), 1);
  detail.defaultIndex = from.successors.indexOf(fallback === dropped ? kept : fallback);
  if (from.successors.length === 1) keepOnlySuccessor(from, 0);
}

function absorbSuccessor(block: Block): boolean {
  if (block.terminator.op !== Op.BRANCH) return false;
  const [successor] = block.successors;
  if (successor === block || successor.predecessors.length !== 1) return false;
  for (const phi of successor.phis()) phi.replaceWith(phi.args[0]);
  block.terminator.remove();
  for (let value = successor.first; value !== null; value = successor.first) {
    successor.unlink(value);
    block.insert(value, null);
  }
  block.successors = successor.successors;
  for (const next of block.successors) next.predecessors[next.predecessors.indexOf(successor)] = block;
  successor.successors = [];
  successor.predecessors = [];
  return true;
}

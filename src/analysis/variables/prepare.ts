/** Reshapes the graph so that leaving SSA form gives few variables and copies. */
import { orderBlocks, phiOperands, redirectEdge, removePredecessor } from "../../ir/cfg.js";
import type { Block, IrFunction } from "../../ir/function.js";
import { isExtension, isLiteral, Op } from "../../ir/ops.js";
import { removeDeadCode } from "../queries/dead-code.js";

import { tidyControlFlow } from "../ssa/control-flow.js";
import type { Analysis } from "../state/context.js";

const MAX_COPIED_VALUES = 2;

/** Gives each path its own `return`, where the shared one only merged their results. */
export function splitReturns({ fn }: Analysis): boolean {
  let changed = false;
  const pending = fn.blocks.filter(isBareReturn);
  for (let block = pending.pop(); block !== undefined; block = pending.pop()) {
    if (block.first?.op !== Op.MULTIEQUAL) continue;
    for (const group of groupByOperands(block)) {
      const copy = copyReturn(fn, block, group);
      const [from] = group;
      const merges =
        group.length === 1 && from.terminator.op === Op.BRANCH && from.afterPhis === from.terminator;
      if (merges && copy.values().length === 1) pending.push(inlineReturn(from, copy));
    }
    changed = true;
  }
  if (changed) orderBlocks(fn);
  return changed;
}

/** Before slots become values, only `return` statements meet in a register there, and variables do not. */
export function splitUnoptimisedReturns(analysis: Analysis): boolean {
  if (!analysis.isUnoptimised) return false;
  const { fn } = analysis;
  removeDeadCode(analysis);
  for (const block of fn.blocks.filter(isEarlyReturn)) copyReturn(fn, block.successors[0], [block]);
  tidyControlFlow(analysis);
  const shared = fn.blocks.filter((block) => isBareReturn(block) && block.first?.op === Op.MULTIEQUAL);
  for (const block of shared) {
    for (const predecessor of [...block.predecessors]) copyReturn(fn, block, [predecessor]);
  }
  orderBlocks(fn);
  return true;
}

/** `if (c) return;` branches to a block of its own, which does nothing, while the end of an `if` has none. */
function isEarlyReturn(block: Block): boolean {
  const [from] = block.predecessors;
  const [exit] = block.successors;
  if (block.first?.op !== Op.BRANCH || exit.first?.op !== Op.RETURN || exit.predecessors.length < 2)
    return false;
  return from?.successors.length === 2 && block.predecessors.every(({ address }) => address < block.address);
}

function isBareReturn(block: Block): boolean {
  if (block.terminator.op !== Op.RETURN) return false;
  const body = block.values().filter(({ op }) => op !== Op.MULTIEQUAL && op !== Op.RETURN);
  return body.length <= MAX_COPIED_VALUES && body.every(({ op }) => isExtension(op) || op === Op.SUBPIECE);
}

/** The predecessors of a block, gathered by what they give its phis. */
function groupByOperands(block: Block): Block[][] {
  const phis = block.phis();
  const groups = new Map<string, Block[]>();
  for (const [edge, predecessor] of block.predecessors.entries()) {
    const key = phis.map(({ args }) => args[edge].id).join();
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [predecessor]);
    else group.push(predecessor);
  }
  return [...groups.values()];
}

function copyReturn(fn: IrFunction, block: Block, predecessors: readonly Block[]): Block {
  const operands = phiOperands(block, predecessors[0]);
  const copies = new Map(block.phis().map((phi, index) => [phi, operands[index]]));
  const { origin } = predecessors[0].terminator;
  const copy = fn.addBlock(origin > block.address ? block.address : origin + 1n);
  for (let value = block.afterPhis; value !== null; value = value.next) {
    const twin = fn.createValue(
      value.op,
      value.size,
      value.args.map((arg) => copies.get(arg) ?? arg),
      value.origin,
    );
    twin.offset = value.offset;
    copies.set(value, copy.insert(twin, null));
  }
  for (const predecessor of predecessors) redirectEdge(predecessor, block, copy, []);
  return copy;
}

function inlineReturn(block: Block, exit: Block): Block {
  const { terminator } = exit;
  block.terminator.remove();
  exit.unlink(terminator);
  block.insert(terminator, null);
  block.successors = [];
  removePredecessor(exit, block);
  return block;
}

/** Edges that give a block's phis the same constants share one block, so `a && b` still has one way out. */
export function shareCopies({ fn }: Analysis): boolean {
  let changed = false;
  for (const block of [...fn.blocks]) {
    if (block.first?.op !== Op.MULTIEQUAL || block.predecessors.length < 3) continue;
    for (const group of groupByOperands(block)) {
      const needsCopies = phiOperands(block, group[0]).some(({ op }) => isLiteral(op));
      if (group.length < 2 || group.length === block.predecessors.length || !needsCopies) continue;
      const operands = phiOperands(block, group[0]);
      const { origin } = group[group.length - 1].terminator;
      const shared = fn.addBlock(origin + 1n);
      shared.insert(fn.createValue(Op.BRANCH, 0, [], origin), null);
      for (const predecessor of group) redirectEdge(predecessor, block, shared, []);
      shared.linkTo(block);
      for (const [index, phi] of block.phis().entries()) phi.addArg(operands[index]);
      changed = true;
    }
  }
  if (changed) orderBlocks(fn);
  return changed;
}

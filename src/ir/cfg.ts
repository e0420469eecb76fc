/** Edits to a function's control-flow graph that keep its edges and phis in step. */
import { reversePostorder } from "../support/graph.js";
import { type Block, blockOf, type HaltReason, type IrFunction, type Value } from "./function.js";
import { Op } from "./ops.js";

/** Drops one incoming edge at the successor's end, with its phi operands. */
export function removePredecessor(block: Block, predecessor: Block): void {
  const edge = block.predecessors.indexOf(predecessor);
  block.predecessors.splice(edge, 1);
  for (const phi of block.phis()) phi.removeArg(edge);
}

/** Ends `block` with a plain jump to one of its successors. */
export function keepOnlySuccessor(block: Block, index: number): void {
  for (const [other, successor] of block.successors.entries()) {
    if (other !== index) removePredecessor(successor, block);
  }
  block.successors = [block.successors[index]];
  const { terminator } = block;
  terminator.op = Op.BRANCH;
  terminator.detail = null;
  terminator.setArgs([]);
}

/** Ends a block right after `last`. */
export function haltAfter(fn: IrFunction, last: Value, reason: HaltReason): void {
  const block = blockOf(last);
  for (const successor of block.successors) removePredecessor(successor, block);
  block.successors = [];
  while (last.next !== null) discard(fn, last.next);
  block.insert(fn.createValue(Op.HALT, 0, [], last.origin), null).detail = { kind: "halt", reason };
}

function discard(fn: IrFunction, value: Value): void {
  if (value.uses.length > 0) value.replaceUsesWith(fn.literal(Op.UNDEFINED, value.size, 0n));
  value.remove();
}

/** Points the edge `from -> through` at `to`, whose phis take `operands` for it. */
export function redirectEdge(from: Block, through: Block, to: Block, operands: readonly Value[]): void {
  from.successors[from.successors.indexOf(through)] = to;
  to.predecessors.push(from);
  for (const [index, phi] of to.phis().entries()) phi.addArg(operands[index]);
  removePredecessor(through, from);
}

/** What the phis of `block` take on the edge from `predecessor`. */
export function phiOperands(block: Block, predecessor: Block): Value[] {
  const edge = block.predecessors.indexOf(predecessor);
  return block.phis().map((phi) => phi.args[edge]);
}

export function haveSamePhiOperands(block: Block, first: Block, second: Block): boolean {
  const firstEdge = block.predecessors.indexOf(first);
  const secondEdge = block.predecessors.indexOf(second);
  return block.phis().every((phi) => phi.args[firstEdge] === phi.args[secondEdge]);
}

/** Puts an empty block on the edge `from -> to`. */
export function splitEdge(fn: IrFunction, from: Block, to: Block): Block {
  const { origin } = from.terminator;
  const middle = fn.addBlock(origin);
  middle.insert(fn.createValue(Op.BRANCH, 0, [], origin), null);
  middle.predecessors = [from];
  middle.successors = [to];
  from.successors[from.successors.indexOf(to)] = middle;
  to.predecessors[to.predecessors.indexOf(from)] = middle;
  return middle;
}

function successorsOf(block: Block): Block[] {
  return block.successors;
}

/** Removes unreachable blocks, and lists and numbers the rest in reverse postorder. */
export function orderBlocks(fn: IrFunction): void {
  const { blocks } = fn;
  const order = reversePostorder(fn.entry, blocks.length, successorsOf);
  if (order.length < blocks.length) {
    const isReached = new Uint8Array(blocks.length);
    for (const { index } of order) isReached[index] = 1;
    const unreached = blocks.filter((block) => !isReached[block.index]);
    for (const block of unreached) {
      for (const successor of block.successors) {
        if (isReached[successor.index]) removePredecessor(successor, block);
      }
    }
    for (const block of unreached) {
      while (block.last !== null) discard(fn, block.last);
    }
  }
  fn.blocks = order;
  for (let index = 0; index < order.length; index++) fn.blocks[index].index = index;
}

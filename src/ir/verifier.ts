/**
 * Checks the invariants that every pass may rely on and must keep:
 * - a block is phis, then operations, then one terminator that fits its successors;
 * - edges are listed at both ends, and a phi has one operand for each predecessor;
 * - operands have the sizes that their operation needs, and list their users;
 * - in reachable code, a definition dominates its uses.
 */

import { InternalError } from "../support/errors.js";
import { Dominators, reversePostorderOfNumbers } from "../support/graph.js";
import { isFloatSize } from "./float.js";
import type { Block, IrFunction, Value } from "./function.js";
import {
  givesBoolean,
  givesFloat,
  isConversion,
  isLiteral,
  isLogical,
  isPure,
  isShift,
  isTerminator,
  OP_NAMES,
  Op,
  takesFloat,
} from "./ops.js";

/** Throws an `InternalError` that lists what is wrong. */
export function verifyFunction(fn: IrFunction): void {
  const problems: string[] = [];
  for (const [index, block] of fn.blocks.entries()) {
    const problem = block.index === index ? blockProblem(block) : "has the wrong index";
    if (problem !== null) problems.push(`block ${index} ${problem}`);
    for (const value of block.values()) {
      const found =
        linkProblem(value, block) ?? (hasValidSizes(value, fn) ? null : "has wrong operand sizes");
      if (found !== null) problems.push(`${describe(value)} ${found}`);
    }
  }
  if (problems.length === 0) problems.push(...dominanceProblems(fn));
  if (problems.length > 0) throw new InternalError(`invalid IR: ${problems.slice(0, 5).join("; ")}`);
}

function describe(value: Value): string {
  const sizes = value.args.map(({ size }) => size).join(", ");
  return `v${value.id}:${value.size} = ${OP_NAMES[value.op]}(${sizes}) at 0x${value.origin.toString(16)}`;
}

function blockProblem(block: Block): string | null {
  if (!block.isTerminated) return "has no terminator";
  if (block.successors.some((next) => !next.predecessors.includes(block)))
    return "is not its successor's predecessor";
  if (block.predecessors.some((from) => !from.successors.includes(block)))
    return "is not its predecessor's successor";
  return block.successors.length === expectedSuccessors(block) ? null : "has the wrong number of successors";
}

function expectedSuccessors(block: Block): number {
  const { op, detail } = block.terminator;
  if (op === Op.BRANCH) return 1;
  if (op === Op.CBRANCH) return 2;
  if (op === Op.BRANCHIND) return block.successors.length;
  return detail?.kind === "cases" ? detail.values.length : 0;
}

function linkProblem(value: Value, block: Block): string | null {
  if (value.block !== block) return "names another block";
  if (isTerminator(value.op) && value.next !== null) return "is a terminator inside a block";
  if (value.op === Op.MULTIEQUAL) {
    if (value.previous !== null && value.previous.op !== Op.MULTIEQUAL) return "is a phi below an operation";
    if (value.args.length !== block.predecessors.length) return "lacks an operand for each predecessor";
  }
  for (const arg of value.args) {
    if (isLiteral(arg.op)) continue;
    if (arg.block === null) return `uses the removed ${describe(arg)}`;
    if (!arg.uses.includes(value)) return "is not among its operand's uses";
  }
  return value.uses.every((user) => user.block !== null && user.args.includes(value))
    ? null
    : "has a stale use";
}

function hasValidSizes(value: Value, fn: IrFunction): boolean {
  const { op, size, args } = value;
  if (args.some((arg) => arg.size === 0) && op !== Op.CALL_RESULT) return false;
  if (takesFloat(op) && !isFloatSize(args[0].size)) return false;
  if (givesFloat(op) && !isFloatSize(size)) return false;
  if (isShift(op)) return args.length === 2 && args[0].size === size;
  if (isLogical(op)) return size === 1 && args.every((arg) => arg.size === 1);
  if (givesBoolean(op)) return size === 1 && args.every((arg) => arg.size === args[0].size);
  if (isConversion(op)) return args.length === 1;
  switch (op) {
    case Op.INT_ZEXT:
    case Op.INT_SEXT:
      return args[0].size < size;
    case Op.SUBPIECE:
      return size > 0 && size < args[0].size && value.offset >= 0 && value.offset + size <= args[0].size;
    case Op.PIECE:
      return args.length > 1 && size === args.reduce((total, arg) => total + arg.size, 0);
    case Op.SELECT:
      return args[0].size === 1 && args[1].size === size && args[2].size === size;
    case Op.LOAD:
    case Op.STORE:
    case Op.CALL:
      return args[0].size === fn.pointerSize;
    case Op.CBRANCH:
      return args[0].size === 1;
    default:
      return (!isPure(op) && op !== Op.MULTIEQUAL) || args.every((arg) => arg.size === size);
  }
}

function dominanceProblems(fn: IrFunction): string[] {
  const order = reversePostorderOfNumbers(fn.blocks.length, (node) =>
    fn.blocks[node].successors.map(({ index }) => index),
  );
  const nodes = new Map(
    order.map((block, index) => [fn.blocks[block], { index, predecessors: [] as never[] }]),
  );
  const graph = [...nodes].map(([block, { index }]) => ({
    index,
    predecessors: block.predecessors.flatMap((from) => nodes.get(from) ?? []),
  }));
  const dominators = new Dominators(graph);
  const problems: string[] = [];
  const seen = new Set<Value>();
  for (const block of nodes.keys()) {
    for (const value of block.values()) {
      const isAvailable = (arg: Value, edge: number): boolean => {
        const isPhi = value.op === Op.MULTIEQUAL;
        const user = nodes.get(isPhi ? block.predecessors[edge] : block);
        if (arg.block === null || user === undefined) return true;
        const definer = nodes.get(arg.block);
        return (
          definer !== undefined && dominators.dominates(definer.index, user.index) && (isPhi || seen.has(arg))
        );
      };
      if (!value.args.every(isAvailable)) problems.push(`${describe(value)} is not dominated by an operand`);
      seen.add(value);
    }
  }
  return problems;
}

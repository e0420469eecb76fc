/** Removes the loops that touch each page of a new frame or block, and sets the stack pointer to their goal at once. */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type IrFunction, type Value } from "../../ir/function.js";
import { isIntegerComparison, isPure, isTerminator, Op } from "../../ir/ops.js";
import { removeDeadCode } from "../queries/dead-code.js";
import { splitOffset } from "../queries/outgoing.js";
import { removeRedundantPhis } from "../queries/phis.js";
import type { Analysis } from "../state/context.js";
import { resolveFrameAddresses } from "./addresses.js";

const LEAST_PAGE_SIZE = 1024;
const MAX_TEST_DEPTH = 4;
const MAX_BLOCKS = 6;

interface ProbeLoop {
  readonly pointer: Value;
  /** The pointer, or the step from it, that the loop ends on. */
  readonly tested: Value;
  /** The stack pointer before the loop, and the one that it is left with. */
  readonly start: Value;
  readonly goal: Value;
  readonly blocks: readonly Block[];
  readonly test: Block;
}

export function removeProbeLoops(analysis: Analysis): boolean {
  const { fn, lifted } = analysis;
  let changed = false;
  const pointers = new Set(
    lifted.stackValues.filter(({ block }) => block !== null).map((value) => splitOffset(value).base),
  );
  for (const pointer of pointers) {
    if (pagingEdge(pointer) >= 0) forwardSpilledGoal(fn, pointer);
    const loop = probeLoopOf(pointer);
    if (loop === null) {
      if (pagingEdge(pointer) >= 0)
        analysis.warn(
          "stack_probes",
          "a loop moves the stack pointer by whole pages, and the room that it makes was not recovered",
        );
      continue;
    }
    skip(fn, loop);
    orderBlocks(fn);
    removeRedundantPhis(analysis);
    changed = true;
  }
  if (!changed) return false;
  removeDeadCode(analysis);
  resolveFrameAddresses(analysis);
  for (const { args } of fn.values()) {
    for (const { op, literal } of args) {
      if (op === Op.FRAME_ADDRESS) lifted.lowestStack = Math.min(lifted.lowestStack, Number(literal));
    }
  }
  return true;
}

/** The edge on which a phi comes round at least a page lower, or -1. */
function pagingEdge(pointer: Value): number {
  if (pointer.op !== Op.MULTIEQUAL) return -1;
  return pointer.args
    .map(splitOffset)
    .findIndex(({ base, offset }) => base === pointer && offset <= -LEAST_PAGE_SIZE);
}

/**
 * Unoptimised code reloads the goal in each round, and once more to set the stack pointer:
 *   mov [rbp-8], rax; loop: mov rax, [rbp-8]; cmp rax, rsp; jge done; xor [rsp], 0; sub rsp, 4096; jmp loop
 */
function forwardSpilledGoal(fn: IrFunction, pointer: Value): void {
  const test = pointer.block?.terminator;
  const compared = test?.op === Op.CBRANCH ? comparedIn(test.args[0], MAX_TEST_DEPTH) : [];
  const slot = compared.find(({ op, args }) => op === Op.LOAD && args[0].op === Op.FRAME_ADDRESS)?.args[0];
  if (slot === undefined) return;
  const users = fn.values().filter(({ args }) => args.includes(slot));
  const [store, ...loads] = users;
  const isReload = ({ op, size }: Value): boolean => op === Op.LOAD && size === store.args[1].size;
  if (store.op !== Op.STORE || store.args[0] !== slot || !loads.every(isReload)) return;
  for (const load of loads) load.replaceWith(store.args[1]);
  store.remove();
}

function probeLoopOf(pointer: Value): ProbeLoop | null {
  const backEdge = pagingEdge(pointer);
  if (backEdge < 0 || pointer.block === null || pointer.args.length !== 2) return null;
  const isOnPointer = (value: Value): boolean => splitOffset(value).base === pointer;
  const blocks = [pointer.block.predecessors[backEdge]];
  while (blocks[0] !== pointer.block) {
    if (blocks[0].predecessors.length !== 1 || blocks.length >= MAX_BLOCKS) return null;
    blocks.unshift(blocks[0].predecessors[0]);
  }
  const onlyProbes = ({ op, args }: Value): boolean =>
    op === Op.LOAD || op === Op.STORE ? isOnPointer(args[0]) : isPure(op) || isTerminator(op);
  const tests = blocks.filter(({ terminator }) => terminator.op === Op.CBRANCH);
  if (
    tests.length !== 1 ||
    !blocks.every((block) => block.values().every((value) => value === pointer || onlyProbes(value)))
  )
    return null;
  const compared = comparedIn(tests[0].terminator.args[0], MAX_TEST_DEPTH);
  const goal = compared.find((value) => !isOnPointer(value));
  const tested = compared.find(isOnPointer);
  if (goal === undefined || tested === undefined || blocks.some((block) => block === goal.block)) return null;
  return { pointer, tested, start: pointer.args[1 - backEdge], goal, blocks, test: tests[0] };
}

function comparedIn({ op, args }: Value, depth: number): readonly Value[] {
  if (isIntegerComparison(op)) return args;
  return depth > 0 && isPure(op) && args.length > 0 ? comparedIn(args[0], depth - 1) : [];
}

function skip(fn: IrFunction, { pointer, tested, start, goal, blocks, test }: ProbeLoop): void {
  for (const store of blocks.flatMap((block) => block.values()).filter(({ op }) => op === Op.STORE))
    store.remove();
  keepOnlySuccessor(
    test,
    test.successors.findIndex((next) => !blocks.includes(next)),
  );
  const last = new ValueFactory(fn).before(pointer).add(goal, -splitOffset(tested).offset);
  tested.replaceUsesWith(goal);
  pointer.replaceUsesWith(last);
  // A guard goes round the loop where the start is the goal already.
  for (const phi of goal.uses.filter(({ op, args }) => op === Op.MULTIEQUAL && args.includes(start))) {
    const guard = blockOf(phi).predecessors[phi.args.indexOf(start)].terminator;
    const compared = guard.op === Op.CBRANCH ? comparedIn(guard.args[0], MAX_TEST_DEPTH) : [];
    if (phi.args.length === 2 && compared.includes(goal)) phi.replaceWith(goal);
  }
  const isFixedSize = goal.op === Op.FRAME_ADDRESS || splitOffset(goal).base === splitOffset(start).base;
  // What is left over of a block is taken next, and the two are one.
  for (const adjustment of isFixedSize ? [] : fn.values(Op.STACK_ADJUST)) {
    if (splitOffset(adjustment.args[1]).base === splitOffset(goal).base) adjustment.setArg(1, start);
  }
}

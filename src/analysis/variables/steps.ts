/** Keeps the old and the new value of a loop's variable from being live together. */

import { orderBlocks, splitEdge } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type IrFunction, type Value } from "../../ir/function.js";
import { isIntegerComparison, isLiteral, isPure, Op } from "../../ir/ops.js";
import { Dominators } from "../../support/graph.js";
import { constantOperand } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

const MAX_REBASED_USES = 3;
const MAX_TEST_DEPTH = 6;

/** Moves `next = i + 1` down past the last use of `i`, so that the two can be one variable. */
export function sinkSteps({ fn }: Analysis): boolean {
  const steps = fn.values().filter(isStep).reverse();
  if (steps.length === 0) return false;
  const blockCount = fn.blocks.length;
  for (const block of fn.blocks) {
    const [test] = block.terminator.args;
    if (test?.block !== block || !isIntegerComparison(test.op) || test.uses.length > 1) continue;
    block.unlink(test);
    block.insert(test, block.terminator);
  }
  for (const step of steps) {
    const block = blockOf(step);
    const onlyPhis = step.uses.every(({ op }) => op === Op.MULTIEQUAL);
    const [phi] = step.uses;
    const edge =
      onlyPhis && step.uses.length === 1 ? blockOf(phi).predecessors[phi.args.indexOf(step)] : block;
    const isOperandNamed = step.args.every(
      (arg) => isLiteral(arg.op) || arg.uses.length > 1 || arg.op === Op.MULTIEQUAL,
    );
    if (!isOperandNamed) continue;
    const position =
      (edge === block ? lastPositionBeforeUse(step) : null) ??
      (onlyPhis ? firstPositionAfterOldValue(step, edge) : null);

    if (position === null) continue;
    const target = position.op === Op.CBRANCH ? besideBranch(fn, position, step) : position;
    block.unlink(step);
    blockOf(target).insert(step, target);
  }
  if (fn.blocks.length > blockCount) orderBlocks(fn);
  const dominators = new Dominators(fn.blocks);
  const build = new ValueFactory(fn);
  for (const step of steps) {
    if (step.block !== null) rebaseLaterUses(step, dominators, build);
  }
  return true;
}

/** Where the test still needs the old value, and only one way needs the new, the step goes on that way. */
function besideBranch(fn: IrFunction, branch: Value, step: Value): Value {
  const test = branch.previous;
  if (test !== null && isRebasable(test, step)) return test;
  const [phi, ...others] = step.uses;
  const needsOld = (value: Value, depth: number): boolean =>
    (value.op === Op.MULTIEQUAL && step.args.includes(value)) ||
    (depth > 0 && value.block === branch.block && value.args.some((arg) => needsOld(arg, depth - 1)));
  const isOneWay =
    phi.op === Op.MULTIEQUAL &&
    others.length === 0 &&
    blockOf(phi).predecessors[phi.args.indexOf(step)] === branch.block;
  return isOneWay && needsOld(branch, MAX_TEST_DEPTH)
    ? splitEdge(fn, blockOf(branch), blockOf(phi)).terminator
    : branch;
}

function isStep(value: Value): boolean {
  if (!isPure(value.op)) return false;
  const isFromPhi =
    value.op === Op.INT_ADD && value.args[0].op === Op.MULTIEQUAL && value.args[1].op === Op.CONSTANT;
  return value.uses.some((user) => user.op === Op.MULTIEQUAL && (isFromPhi || value.args.includes(user)));
}

/** Just after the last use of the old value that comes before any use of the new one. */
function lastPositionBeforeUse(step: Value): Value | null {
  const dependents = new Set(step.args.filter(({ op }) => op === Op.MULTIEQUAL));
  for (let value = blockOf(step).afterPhis; value !== null && value !== step; value = value.next) {
    if (isPure(value.op) && value.args.some((arg) => dependents.has(arg))) dependents.add(value);
  }
  let position: Value | null = null;
  for (let value = step.next; value !== null; value = value.next) {
    if (value.args.includes(step)) return position === null ? null : value;
    if (value.args.some((arg) => dependents.has(arg))) {
      dependents.add(value);
      position = value;
    }
    if (value.next === null) return position === null ? null : value;
  }
  return null;
}

function firstPositionAfterOldValue(step: Value, latch: Block): Value | null {
  const isOldValueUsedLater = step.args.some((arg) =>
    arg.uses.some((user) => user !== step && (user.block?.index ?? 0) >= blockOf(step).index),
  );
  return isOldValueUsedLater ? latch.terminator : null;
}

/** A test of the old value for equality can as well be one of the new. */
function isRebasable(test: Value | null, step: Value): boolean {
  const isEquality = test?.op === Op.INT_EQUAL || test?.op === Op.INT_NOTEQUAL;
  return isEquality && test.args.includes(step.args[0]) && constantOperand(step, Op.INT_ADD) !== null;
}

function stepped(value: Value, amount: Value, build: ValueFactory): Value {
  const added = constantOperand(value, Op.INT_ADD);
  return added === null
    ? build.add(value, amount)
    : build.add(value.args[0], build.constant(added + amount.literal, value.size));
}

/** Where the step cannot move, a few later uses of the old value are reckoned from the new one. */
function rebaseLaterUses(step: Value, dominators: Dominators, build: ValueFactory): void {
  const [old, amount] = step.args;
  if (constantOperand(step, Op.INT_ADD) === null || old.op !== Op.MULTIEQUAL) return;
  const home = blockOf(step);
  const following = new Set<Value>();
  for (let value = step.next; value !== null; value = value.next) following.add(value);
  const isLater = (user: Value): boolean =>
    user.block === home ? following.has(user) : dominators.dominates(home.index, blockOf(user).index);
  for (const merge of old.uses.filter((user) => user.op === Op.MULTIEQUAL && user !== old && isLater(user))) {
    if (merge.args.includes(step)) stepBackOnEdges(merge, step, build);
  }
  const later = old.uses.filter(isLater);
  if (later.length > MAX_REBASED_USES || later.some(({ op }) => op === Op.MULTIEQUAL)) return;
  for (const user of later) {
    if (user.op === Op.INT_EQUAL || user.op === Op.INT_NOTEQUAL) {
      const other = user.args[user.args[0] === old ? 1 : 0];
      user.setArgs([step, stepped(other, amount, build.before(user))]);
      continue;
    }
    const added = constantOperand(user, Op.INT_ADD);
    const rebased = build.before(user).add(step, build.constant((added ?? 0n) - amount.literal, step.size));
    if (added !== null) user.replaceWith(rebased);
    else if (user.args.includes(old)) user.setArg(user.args.indexOf(old), rebased);
  }
}

/** A merge of the new value with the old is one where a way has undone the step: `if (c) p++` after `--p`. */
function stepBackOnEdges(merge: Value, step: Value, build: ValueFactory): void {
  const [old, amount] = step.args;
  for (const [index, edge] of blockOf(merge).predecessors.entries()) {
    if (merge.args[index] !== old || edge.successors.length > 1) continue;
    merge.setArg(index, build.before(edge.terminator).add(step, build.constant(-amount.literal, step.size)));
  }
}

/** Turns small pieces of control flow that only compute a value, or only repeat a test, into expressions. */

import {
  haveSamePhiOperands,
  keepOnlySuccessor,
  orderBlocks,
  phiOperands,
  redirectEdge,
} from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import type { Block, Value } from "../../ir/function.js";
import { isDivision, isPure, Op } from "../../ir/ops.js";
import { constantOperand } from "../queries/patterns.js";
import { buildRelation, relationOf } from "../queries/relations.js";
import { halvedOperand } from "../simplify/rules/conversions.js";
import type { Analysis } from "../state/context.js";

const MAX_SPECULATED = 8;

export function mergeBranches({ fn }: Analysis): boolean {
  const build = new ValueFactory(fn);
  let changed = false;
  for (const block of fn.blocks.toReversed()) {
    if (block.terminator.op !== Op.CBRANCH || (block.index > 0 && block.predecessors.length === 0)) continue;
    changed =
      mergeRepeatedTest(block, build) ||
      convertToChoice(block, build) ||
      returnChoice(block, build) ||
      changed;
  }
  if (changed) orderBlocks(fn);
  return changed;
}

/** The values of a block that only `from` leads to, if they can be computed there without harm. */
function speculable(block: Block, from: Block): Value[] | null {
  if (block === from || block.predecessors.length !== 1) return null;
  const values: Value[] = [];
  for (let value = block.first; value !== null && value !== block.last; value = value.next) {
    if (!isPure(value.op) || isDivision(value.op) || values.length >= MAX_SPECULATED) return null;
    values.push(value);
  }
  return values;
}

function hoist(values: readonly Value[], into: Block): void {
  for (const value of values) {
    value.block?.unlink(value);
    into.insert(value, into.terminator);
  }
}

/** Two branches on the flags of one comparison, as `jp` and `jne` are, become one. */
function mergeRepeatedTest(first: Block, build: ValueFactory): boolean {
  for (const [side, second] of first.successors.entries()) {
    const shared = first.successors[1 - side];
    const sharedSide = second.successors.indexOf(shared);
    const values = sharedSide >= 0 && second.terminator.op === Op.CBRANCH ? speculable(second, first) : null;
    if (values === null || second.successors[0] === second.successors[1]) continue;
    const [outer, inner] = [first, second].map((block) => block.terminator.args[0]);
    const [a, b] = [relationOf(outer, inner), relationOf(inner)];
    if (a === null || b === null || !haveSamePhiOperands(shared, first, second)) continue;
    const set =
      (side === 0 ? a.set : a.everything & ~a.set) & (sharedSide === 1 ? b.set : b.everything & ~b.set);
    hoist(values, first);
    const goesOn = buildRelation(build.before(first.terminator), { ...b, set });
    if (goesOn === null) continue;
    first.terminator.setArg(0, side === 0 ? goesOn : build.boolNot(goesOn));
    const onward = second.successors[1 - sharedSide];
    redirectEdge(first, second, onward, phiOperands(onward, second));
    return true;
  }
  return false;
}

/** A branch that only chooses between two constants, or adds the bias of a signed division. */
function convertToChoice(block: Block, build: ValueFactory): boolean {
  const meetsAt = (arm: Block): boolean =>
    arm.terminator.op === Op.BRANCH && arm.successors[0].first?.op === Op.MULTIEQUAL;
  if (!block.successors.some(meetsAt)) return false;
  const arms = block.successors.map((arm) =>
    arm.terminator.op === Op.BRANCH ? speculable(arm, block) : null,
  );
  const ends = block.successors.map((arm, side) => (arms[side] === null ? block : arm));
  const [join, other] = block.successors.map((arm, side) => (arms[side] === null ? arm : arm.successors[0]));
  if (join !== other || ends[0] === ends[1] || join.index <= block.index) return false;
  const [whenTrue, whenFalse] = ends.map((end) => phiOperands(join, end));
  const differing = whenTrue.flatMap((value, index) => (value === whenFalse[index] ? [] : [index]));
  const [condition] = block.terminator.args;
  if (
    differing.length !== 1 ||
    !readsAsChoice(condition, whenTrue[differing[0]], whenFalse[differing[0]], join)
  )
    return false;
  for (const values of arms) hoist(values ?? [], block);
  const choice = build
    .before(block.terminator)
    .select(condition, whenTrue[differing[0]], whenFalse[differing[0]]);
  join.phis()[differing[0]].setArg(join.predecessors.indexOf(ends[0]), choice);
  keepOnlySuccessor(block, 0);
  return true;
}

/** The same, where each arm has its own `return`. */
function returnChoice(block: Block, build: ValueFactory): boolean {
  const first = block.successors[0].terminator;
  const second = block.successors[1].terminator;
  if (
    first.op !== Op.RETURN ||
    second.op !== Op.RETURN ||
    first.args.length !== 1 ||
    !isConversion(first.args[0], second.args[0])
  )
    return false;
  const arms = block.successors.map((arm) => speculable(arm, block));
  if (arms.includes(null)) return false;
  for (const values of arms) hoist(values ?? [], block);
  first.setArg(
    0,
    build.before(block.terminator).select(block.terminator.args[0], first.args[0], second.args[0]),
  );
  keepOnlySuccessor(block, 0);
  return true;
}

function isConversion(a: Value, b: Value): boolean {
  return a.op === Op.FLOAT_INT2FLOAT
    ? halvedOperand(b) !== null
    : b.op === Op.FLOAT_INT2FLOAT && halvedOperand(a) !== null;
}

function readsAsChoice(condition: Value, a: Value, b: Value, join: Block): boolean {
  const isLiteral = ({ op }: Value): boolean => op === Op.CONSTANT || op === Op.ADDRESS;
  if (isLiteral(a) && isLiteral(b)) return join.predecessors.length === 2;
  const testsSign =
    (condition.op === Op.INT_SLESS || condition.op === Op.INT_SLESSEQUAL) &&
    condition.args.some(({ op, literal }) => op === Op.CONSTANT && literal === 0n);
  const isBiased = (biased: Value, plain: Value): boolean =>
    constantOperand(biased, Op.INT_ADD) !== null && biased.args[0] === plain;
  return testsSign && (isBiased(a, b) || isBiased(b, a) || isConversion(a, b));
}

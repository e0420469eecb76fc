/** Gives endless loops the forms that people write: `while`, `do` and `for`. */

import type { Statement } from "../analysis/variables/variables.js";
import type { Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { type Condition, type Node, negate } from "./graph.js";
import { moveExitOut } from "./loop-exits.js";
import { containsTerm, type Terms } from "./terms.js";
import { allTrees, bodiesOf, type LoopTree, type Tree } from "./tree.js";

const MAX_STEP_STATEMENTS = 3;

/** Without `terms`, no loop becomes a `for`. */
export function shapeLoops(list: Tree[], gotoCounts: Map<Node, number>, terms: Terms | null): void {
  for (let index = 0; index < list.length; index++) {
    const tree = list[index];
    if (tree.kind === "statement") continue;
    for (const body of bodiesOf(tree)) shapeLoops(body, gotoCounts, terms);
    if (tree.kind !== "loop") continue;
    const following = moveExitOut(tree);
    list.splice(index, 1, shapeLoop(tree, gotoCounts, terms), ...following);
    index += following.length;
  }
}

function breakCondition(tree: Tree | undefined): Condition | null {
  const isBreak =
    tree?.kind === "if" &&
    tree.whenFalse.length === 0 &&
    tree.whenTrue.length === 1 &&
    tree.whenTrue[0].kind === "break";
  return isBreak ? tree.condition : null;
}

function isNotLoop({ kind }: Tree): boolean {
  return kind !== "loop";
}

function shapeLoop(loop: LoopTree, gotoCounts: Map<Node, number>, terms: Terms | null): LoopTree {
  const body = [...loop.body];
  const continues = allTrees(body, isNotLoop).some(({ kind }) => kind === "continue");
  const atTop = body.length > 1 || continues ? breakCondition(body[0]) : null;
  const atEnd = atTop === null && !continues ? breakCondition(body.at(-1)) : null;
  if (atEnd !== null) {
    body.pop();
    turnGotosIntoContinue(body, gotoCounts);
    return { ...loop, condition: negate(atEnd), testsAtEnd: body.length > 0, body };
  }
  if (atTop !== null) body.shift();
  const condition = atTop === null ? null : negate(atTop);
  const step = terms !== null && !continues ? takeStep(body, condition, terms) : [];
  if (step.length > 0) turnGotosIntoContinue(body, gotoCounts);
  return { ...loop, condition, body, step };
}

function stepsVariable(statement: Statement): boolean {
  if (statement.kind === "copy" || statement.variable === null) return false;
  const { variable, value } = statement;
  const reads = (operand: typeof value, depth: number): boolean =>
    variable.values.includes(operand) ||
    (depth > 0 &&
      operand.op !== Op.MULTIEQUAL &&
      operand.args.length > 0 &&
      reads(operand.args[0], depth - 1));
  return value.op !== Op.CALL && value.args.length > 0 && reads(value.args[0], value.op === Op.LOAD ? 1 : 0);
}

function isConstantStep(statement: Statement): boolean {
  return (
    statement.kind === "compute" &&
    stepsVariable(statement) &&
    statement.value.op === Op.INT_ADD &&
    statement.value.args[1].op === Op.CONSTANT
  );
}

function firstTest(condition: Condition): Value | null {
  if ("left" in condition) return firstTest(condition.left);
  return condition.kind === "test" ? condition.value : null;
}

/** Takes from the end of a body the statements that only move the loop on. */
function takeStep(body: Tree[], condition: Condition | null, terms: Terms): Statement[] {
  let start = body.length;
  while (start > 0 && body[start - 1].kind === "statement") start--;
  const tail = body.slice(start).flatMap((tree) => (tree.kind === "statement" ? [tree.statement] : []));
  const isJumpedTo =
    body[start - 1]?.kind === "label" &&
    tail.length <= MAX_STEP_STATEMENTS &&
    tail.every(({ variable }) => variable !== null);
  if (isJumpedTo) {
    body.length -= tail.length;
    return tail;
  }
  if (condition === null || body.length < 2) return [];
  const reads = (term: Value, step: Statement): boolean =>
    containsTerm(term, (part) => part === terms.assignmentOf(step).target);
  const touches = (later: Statement, step: Statement): boolean =>
    later.variable === step.variable || reads(terms.assignmentOf(later).source, step);
  const test = firstTest(condition);
  const canGoLast = (step: Statement, index: number): boolean =>
    index === tail.length - 1 ||
    (isConstantStep(step) && tail.slice(index + 1).every((later) => !touches(later, step)));
  const last = tail.at(-1);
  const tested = tail.findLast(
    (step, index) =>
      stepsVariable(step) && test !== null && reads(terms.of(test), step) && canGoLast(step, index),
  );
  const step = tested ?? (last !== undefined && isConstantStep(last) ? last : null);
  if (step === null) return [];
  body.splice(start + tail.indexOf(step), 1);
  return [step];
}

/** A jump to the very end of a body is a `continue`. */
function turnGotosIntoContinue(body: Tree[], gotoCounts: Map<Node, number>): void {
  const label = body.at(-1);
  if (label?.kind !== "label") return;
  const lists = [body, ...allTrees(body, isNotLoop).filter(isNotLoop).flatMap(bodiesOf)];
  for (const list of lists) {
    for (const [index, tree] of list.entries()) {
      if (tree.kind !== "goto" || tree.target !== label.node) continue;
      list[index] = { kind: "continue" };
      gotoCounts.set(label.node, (gotoCounts.get(label.node) ?? 0) - 1);
    }
  }
  if (gotoCounts.get(label.node) === 0) body.pop();
}

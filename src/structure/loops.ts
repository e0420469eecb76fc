/** Gives endless loops the forms that people write: `while`, `do` and `for`. */

import type { Statement, Variable } from "../analysis/variables/variables.js";
import type { Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { type Condition, type Node, negate } from "./graph.js";
import { allTrees, bodiesOf, type LoopTree, type Tree } from "./tree.js";

const MAX_STEP_STATEMENTS = 3;

export function shapeLoops(list: Tree[], gotoCounts: Map<Node, number>, recoversFor: boolean): void {
  for (const [index, tree] of list.entries()) {
    for (const body of bodiesOf(tree)) shapeLoops(body, gotoCounts, recoversFor);
    if (tree.kind === "loop") list[index] = shapeLoop(tree, gotoCounts, recoversFor);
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

function shapeLoop(loop: LoopTree, gotoCounts: Map<Node, number>, recoversFor: boolean): LoopTree {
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
  const step = recoversFor && !continues ? takeStep(body, condition) : [];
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

const MAX_DEPTH = 5;

/** It may say so too where a value is only computed from the variable. */
function dependsOn(value: Value, variable: Variable | null, depth: number): boolean {
  if (variable?.values.includes(value)) return true;
  if (value.op === Op.MULTIEQUAL) return false;
  return depth === 0 || value.args.some((arg) => dependsOn(arg, variable, depth - 1));
}

function reads(statement: Statement, variable: Variable | null): boolean {
  return (
    statement.kind === "copy" ||
    statement.variable === variable ||
    statement.value.args.some((arg) => dependsOn(arg, variable, MAX_DEPTH))
  );
}

function tests(condition: Condition, variable: Variable | null): boolean {
  if ("left" in condition) return tests(condition.left, variable);
  return condition.kind === "test" && dependsOn(condition.value, variable, MAX_DEPTH);
}

/** Takes from the end of a body the statements that only move the loop on. */
function takeStep(body: Tree[], condition: Condition | null): Statement[] {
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
  const steps = tail.slice(tail.findLastIndex((statement) => !stepsVariable(statement)) + 1);
  const last = steps.at(-1);
  if (condition === null || last === undefined || body.length < 2) return [];
  const isIndependent = (step: Statement, index: number): boolean =>
    steps.slice(index + 1).every((later) => !reads(later, step.variable) && !reads(step, later.variable));
  const step =
    steps.findLast((other, index) => tests(condition, other.variable) && isIndependent(other, index)) ?? last;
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

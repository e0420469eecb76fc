/** Small rewrites of C statements into the forms that people write. */

import { sameType } from "../types/compatible.js";
import type { CType } from "../types/model.js";
import {
  assignmentIn,
  binary,
  blocksOf,
  type CStatement,
  type Expression,
  type IfStatement,
  type LoopStatement,
  mentions,
  operandsOf,
  withOrigin,
} from "./c-tree.js";
import type { ExpressionWriter } from "./expressions.js";
import { extentOf, isInteger } from "./integers.js";
import { joinStep, takeTestedAssignment } from "./side-effects.js";

const MAX_CHOICE_SIZE = 14;
const MAX_START_DISTANCE = 6;

export function polish(block: CStatement[], writer: ExpressionWriter, resultType: CType): void {
  for (let index = 0; index < block.length; index++) {
    const statement = block[index];
    for (const inner of blocksOf(statement)) polish(inner, writer, resultType);
    if (statement.kind === "if") block[index] = asChoice(statement, writer) ?? statement;
    if (statement.kind === "return" && returnDirectly(block, index, resultType)) index--;
    if (statement.kind === "loop") takeTestedAssignment(statement);
    if (statement.kind === "loop" && takeStart(statement, block, index)) index--;
    if (writer.source.options.inPlaceOperators && joinStep(block, index)) index--;
    if (statement.kind === "switch" && statement.cases.at(-1)?.body.length === 0)
      statement.cases.at(-1)?.body.push({ kind: "break" });
  }
}

/** A function's last `return;` goes without saying. */
export function dropFinalReturn(block: CStatement[]): void {
  const last = block.at(-1);
  if (last?.kind === "return" && last.value === null) block.pop();
  const end = block.at(-1);
  if (end?.kind === "if" && (end.whenFalse.length > 0 || end.whenTrue.length > 1))
    blocksOf(end).forEach(dropFinalReturn);
}

function sizeOf(expression: Expression): number {
  return operandsOf(expression).reduce((size, operand) => size + sizeOf(operand), 1);
}

/** `if (c) x = a; else x = b;` is `x = c ? a : b;`. */
function asChoice(
  { condition, whenTrue, whenFalse }: IfStatement,
  writer: ExpressionWriter,
): CStatement | null {
  const [first, second] = [whenTrue, whenFalse].map((arm) =>
    arm.length === 1 ? assignmentIn(arm[0]) : null,
  );
  if (
    first?.target.kind !== "local" ||
    second?.target.kind !== "local" ||
    first.target.local !== second.target.local
  )
    return null;
  const { type } = first.target;
  const isPlain = ({ value }: typeof first): boolean =>
    value.kind !== "choice" &&
    (value.type.kind === "float") === (type.kind === "float") &&
    (type.kind !== "float" || value.type === type);
  if (
    !isPlain(first) ||
    !isPlain(second) ||
    type.kind === "struct" ||
    sizeOf(first.value) + sizeOf(second.value) > MAX_CHOICE_SIZE
  )
    return null;
  const [yes, no] = [first, second].map(({ value }) => (value.kind === "integer" ? value.value : null));
  const isTruth = yes === 1n && no === 0n && isInteger(type) && extentOf(condition).width === 1;
  const choice = isTruth
    ? condition
    : writer.conversions.assigned(writer.choose(condition, first.value, second.value, type), type);
  return {
    kind: "expression",
    expression: withOrigin(binary("=", first.target, choice, type), condition.origin),
  };
}

/** `x = e; return x;` is `return e;`, where the assignment converts nothing that the `return` would not. */
function returnDirectly(block: CStatement[], position: number, resultType: CType): boolean {
  const exit = block[position];
  const assignment = assignmentIn(block[position - 1]);
  if (exit.kind !== "return" || exit.value?.kind !== "local" || assignment?.target.kind !== "local")
    return false;
  const { local } = exit.value;
  if (assignment.target.local !== local || local.frameOffset !== null || !sameType(local.type, resultType))
    return false;
  block.splice(position - 1, 2, { ...exit, value: assignment.value });
  return true;
}

/** Moves the assignment that starts a counter into its `for`, past assignments that have nothing to do with it. */
function takeStart(loop: LoopStatement, block: CStatement[], position: number): boolean {
  let { step } = loop;
  while (step?.kind === "binary" && step.operator === ",") step = step.right;
  const counter = step === null ? undefined : operandsOf(step)[0];
  if (counter?.kind !== "local") return false;
  for (let index = position - 1; index >= Math.max(0, position - MAX_START_DISTANCE); index--) {
    const assignment = assignmentIn(block[index]);
    if (assignment?.target.kind !== "local") return false;
    if (assignment.target.local !== counter.local) {
      if (mentions(assignment.value, counter.local)) return false;
      continue;
    }
    if (index < position - 1 && assignment.value.kind !== "integer") return false;
    const [start] = block.splice(index, 1);
    if (start.kind === "expression") loop.start = start;
    return true;
  }
  return false;
}

/** Small rewrites of C statements into the forms that people write. */

import { sameType } from "../types/compatible.js";
import { type CType, VOID } from "../types/model.js";
import {
  assignmentIn,
  binary,
  blocksOf,
  type CStatement,
  callOf,
  containsExpression,
  type Expression,
  hasEffect,
  type IfStatement,
  isAssignment,
  type LoopStatement,
  mentions,
  operandsOf,
  withOrigin,
} from "./c-tree.js";
import type { Conditions } from "./conditions.js";
import type { ExpressionWriter } from "./expressions.js";
import { joinStep, takeTestedAssignment } from "./side-effects.js";

const MAX_CHOICE_SIZE = 14;
const MAX_START_DISTANCE = 6;
const ASSERTION_FAILURE = /^(__assert_fail|__assert_rtn|_w?assert)$/;

export function polish(block: CStatement[], writer: ExpressionWriter, resultType: CType): void {
  for (let index = 0; index < block.length; index++) {
    const statement = block[index];
    for (const inner of blocksOf(statement)) polish(inner, writer, resultType);
    if (statement.kind === "if") {
      const replacement =
        withoutEmptyArm(statement, writer) ??
        asAssertion(statement, writer) ??
        asChoice(statement, writer) ??
        withEqualityFirst(statement, writer);
      if (replacement !== null) block.splice(index, 1, ...replacement);
      if (replacement?.length === 0) index--;
    }
    if (statement.kind === "return" && returnDirectly(block, index, resultType)) index--;
    if (statement.kind === "loop") takeTestedAssignment(statement, writer.conditions);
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
): CStatement[] | null {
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
    (type.kind !== "float" || sameType(value.type, type));
  if (
    !isPlain(first) ||
    !isPlain(second) ||
    type.kind === "struct" ||
    sizeOf(first.value) + sizeOf(second.value) > MAX_CHOICE_SIZE
  )
    return null;
  const choice = writer.conversions.assigned(writer.choose(condition, first.value, second.value, type), type);
  return [
    { kind: "expression", expression: withOrigin(binary("=", first.target, choice, type), condition.origin) },
  ];
}

/** An `if` that does nothing goes, unless its test does something. One with only an `else` is turned round. */
function withoutEmptyArm(
  statement: IfStatement,
  { conditions, symbols }: ExpressionWriter,
): CStatement[] | null {
  const { condition, whenTrue, whenFalse } = statement;
  if (whenTrue.length > 0) return null;
  if (whenFalse.length > 0)
    return [{ ...statement, condition: conditions.negated(condition), whenTrue: whenFalse, whenFalse: [] }];
  return symbols.facts.hasVolatileMemory ? null : effectsOf(condition, conditions);
}

/** People write the case `x == 3` before the rest, whichever of the two an optimiser lets fall through. */
function withEqualityFirst(
  statement: IfStatement,
  { conditions, source }: ExpressionWriter,
): CStatement[] | null {
  const { condition, whenTrue, whenFalse } = statement;
  const continuesChain = whenFalse.length === 1 && whenFalse[0].kind === "if";
  if (whenFalse.length === 0 || continuesChain || source.analysis.isUnoptimised) return null;
  const isCase =
    condition.kind === "binary" &&
    condition.operator === "!=" &&
    condition.right.kind === "integer" &&
    condition.right.value !== 0n;
  return isCase
    ? [{ ...statement, condition: conditions.negated(condition), whenTrue: whenFalse, whenFalse: whenTrue }]
    : null;
}

/** The statements that do what evaluating a condition does. */
function effectsOf(test: Expression, conditions: Conditions): CStatement[] {
  if (!containsExpression(test, hasEffect)) return [];
  if (test.kind === "binary" && (test.operator === "&&" || test.operator === "||")) {
    const whenTrue = effectsOf(test.right, conditions);
    const condition = test.operator === "&&" ? test.left : conditions.negated(test.left);
    return whenTrue.length === 0
      ? effectsOf(test.left, conditions)
      : [{ kind: "if", condition, whenTrue, whenFalse: [] }];
  }
  if (hasEffect(test) || test.kind === "choice") return [{ kind: "expression", expression: test }];
  return operandsOf(test).flatMap((operand) => effectsOf(operand, conditions));
}

/** The macro takes the text and the place of the assertion too, so that a failure says what it did. */
function asAssertion(
  { condition, whenTrue, whenFalse }: IfStatement,
  writer: ExpressionWriter,
): CStatement[] | null {
  const failure = whenTrue.length === 1 && whenTrue[0].kind === "expression" ? whenTrue[0].expression : null;
  if (whenFalse.length > 0 || failure?.kind !== "call" || failure.callee.kind !== "atom") return null;
  const { text } = failure.callee;
  if (!ASSERTION_FAILURE.test(text) || containsExpression(condition, isAssignment)) return null;
  if (!writer.constants.define("assert", ["holds", "..."], `((holds) ? (void)0 : ${text}(__VA_ARGS__))`))
    return null;
  const assertion = callOf("assert", [writer.conditions.negated(condition), ...failure.args], VOID);
  return [{ kind: "expression", expression: withOrigin(assertion, failure.origin) }];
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

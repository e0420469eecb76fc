/** Moves small assignments into the expressions beside them, where C programmers put them. */
import {
  assignmentIn,
  binary,
  type CStatement,
  containsExpression,
  type Expression,
  type Local,
  type LoopStatement,
  mentions,
  sameExpression,
  unary,
  withOrigin,
} from "./c-tree.js";
import { OPPOSITE } from "./conditions.js";

type Step = Extract<Expression, { kind: "unary" | "postfix" }>;

/** `for (;;) { x = f(); if (x == 0) break; ... }` is `while ((x = f()) != 0) { ... }`, and so for `++x`. */
export function takeTestedAssignment(loop: LoopStatement): void {
  const [first, exit] = loop.body;
  if (loop.condition !== null || loop.body.length < 3 || first.kind !== "expression" || exit.kind !== "if")
    return;
  const isBreak =
    exit.whenFalse.length === 0 && exit.whenTrue.length === 1 && exit.whenTrue[0].kind === "break";
  const test = exit.condition;
  if (!isBreak || test.kind !== "binary" || !(test.operator in OPPOSITE) || test.left.type.kind === "float")
    return;
  const step = stepIn(first);
  const target = step?.operand ?? assignmentIn(first)?.target;
  if (target?.kind !== "local" || !sameExpression(test.left, target)) return;
  // Nothing orders the two sides of a comparison.
  if (mentions(test.right, target.local) || !isUntouchable(test.right)) return;
  const left = step === null ? first.expression : prefixed(step);
  loop.condition = { ...test, operator: OPPOSITE[test.operator], left };
  loop.body = loop.body.slice(2);
}

/** `*p = c; p++;` is `*p++ = c;`, and `i--; a[i] = c;` is `a[--i] = c;`. Returns whether it joined two statements. */
export function joinStep(block: CStatement[], position: number): boolean {
  if (position < 1) return false;
  const [first, second] = [block[position - 1], block[position]];
  const [before, after] = [stepIn(first), stepIn(second)];
  const step = after ?? (before?.operator === "--" ? before : null);
  const store = after === null ? second : first;
  const assignment = assignmentIn(store);
  if (step?.operand.kind !== "local" || store.kind !== "expression" || assignment === null) return false;
  const { local } = step.operand;
  const target = withStep(assignment.target, local, after ?? prefixed(step));
  if (target === null || mentions(assignment.value, local)) return false;
  const expression = withOrigin(binary("=", target, assignment.value, target.type), store.expression.origin);
  block.splice(position - 1, 2, { kind: "expression", expression });
  return true;
}

/** The `x++` or `x--` that a statement is, where `x` is a variable that no pointer leads to. */
function stepIn(statement: CStatement): Step | null {
  const step = statement.kind === "expression" ? statement.expression : null;
  return step?.kind === "postfix" && step.operand.kind === "local" && isUntouchable(step.operand)
    ? step
    : null;
}

function prefixed({ operator, operand, type, origin }: Step): Expression {
  return withOrigin(unary(operator, operand, type), origin);
}

/** Null unless `place` is `*local` or `array[local]`. */
function withStep(place: Expression, local: Local, step: Expression): Expression | null {
  const isLocal = (part: Expression): boolean => part.kind === "local" && part.local === local;
  if (place.kind === "unary" && place.operator === "*" && isLocal(place.operand))
    return { ...place, operand: step };
  return place.kind === "index" && isLocal(place.index) && !mentions(place.base, local)
    ? { ...place, index: step }
    : null;
}

/** Whether no call or store can change the value. */
function isUntouchable(expression: Expression): boolean {
  return !containsExpression(expression, (part) => {
    if (part.kind === "local") return part.local.frameOffset !== null;
    if (part.kind === "atom") return part.token !== "constant";
    return part.kind !== "integer" && part.kind !== "binary" && part.kind !== "cast";
  });
}

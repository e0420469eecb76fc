/** Moves small assignments into the expressions beside them, where C programmers put them. */
import {
  assignmentIn,
  binary,
  type CStatement,
  containsExpression,
  type Expression,
  isAssignment,
  type Local,
  type LoopStatement,
  mentions,
  operandsOf,
  unary,
  withOrigin,
} from "./c-tree.js";
import { type Conditions, OPPOSITE } from "./conditions.js";

type Step = Extract<Expression, { kind: "unary" | "postfix" }>;

/** `for (;;) { x = f(); if (x == 0) break; ... }` is `while ((x = f()) != 0) { ... }`, and so for `++x`. */
export function takeTestedAssignment(loop: LoopStatement, conditions: Conditions): void {
  const [first, exit] = loop.body;
  if (loop.condition !== null || loop.body.length < 3 || first.kind !== "expression" || exit.kind !== "if")
    return;
  const isBreak =
    exit.whenFalse.length === 0 && exit.whenTrue.length === 1 && exit.whenTrue[0].kind === "break";
  const condition = isBreak ? withAssignment(conditions.negated(exit.condition), first.expression) : null;
  if (condition === null) return;
  loop.condition = conditions.explicit(condition);
  loop.body = loop.body.slice(2);
}

/** `x = f(), x == 0` is `(x = f()) == 0`. Null unless the test reads the variable first, and nothing that may change. */
export function withAssignment(test: Expression, assignment: Expression): Expression | null {
  const isStep = assignment.kind === "postfix" && isUntouchable(assignment.operand);
  if (!isStep && !isAssignment(assignment)) return null;
  const [target] = operandsOf(assignment);
  if (target.kind !== "local") return null;
  const replace = (part: Expression): Expression | null => {
    if (part.kind === "local")
      return part.local !== target.local ? null : isStep ? prefixed(assignment) : assignment;
    if (part.kind === "cast" || (part.kind === "unary" && part.operator === "!")) {
      const operand = replace(part.operand);
      return operand && { ...part, operand };
    }
    if (part.kind !== "binary") return null;
    const isSequenced = part.operator === "&&" || part.operator === "||";
    const isIndependent =
      (part.operator in OPPOSITE || part.operator === "&") &&
      isUntouchable(part.right) &&
      !mentions(part.right, target.local);
    const left = isSequenced || isIndependent ? replace(part.left) : null;
    return left && { ...part, left };
  };
  return replace(test);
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

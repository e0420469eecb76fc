/** Writes a choice of the smaller or larger of two integers as `MIN` or `MAX`. */
import {
  callOf,
  containsExpression,
  type Expression,
  hasEffect,
  sameExpression,
  withExtent,
} from "./c-tree.js";
import type { NamedConstants } from "./constants.js";
import { isInteger, isSignedType } from "./integers.js";

/** Any other expression is given back as it is. */
export function asExtreme(choice: Expression, constants: NamedConstants): Expression {
  if (choice.kind !== "choice" || choice.condition.kind !== "binary") return choice;
  const { operator, left, right } = choice.condition;
  const { whenTrue, whenFalse } = choice;
  if (!/^[<>]=?$/.test(operator) || !isInteger(left.type) || !isInteger(right.type)) return choice;
  const takesLeft = sameExpression(whenTrue, left);
  const [own, other] = takesLeft ? [whenTrue, whenFalse] : [whenFalse, whenTrue];
  if (!sameExpression(own, left) || !isBound(other, operator, right) || containsExpression(choice, hasEffect))
    return choice;
  const isLeast = operator.startsWith("<") === takesLeft;
  const name = isLeast ? "MIN" : "MAX";
  if (!constants.define(name, ["a", "b"], `((a) ${isLeast ? "<" : ">"} (b) ? (a) : (b))`)) return choice;
  return withExtent(callOf(name, [left, other], choice.type), choice.extent);
}

/** `x < 10` divides the numbers at 9 as well as at 10. */
function isBound(arm: Expression, operator: string, limit: Expression): boolean {
  if (arm.kind !== "integer" || limit.kind !== "integer") return sameExpression(arm, limit);
  const beside = limit.value + (operator === "<" || operator === ">=" ? -1n : 1n);
  const isAlike = arm.type.size === limit.type.size && isSignedType(arm.type) === isSignedType(limit.type);
  return isAlike && (arm.value === limit.value || (arm.value === beside && beside < 0n === limit.value < 0n));
}

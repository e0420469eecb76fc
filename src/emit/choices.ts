/** Writes a choice between two integers in the shorter forms that people use. */
import { isInteger } from "../types/model.js";
import {
  callOf,
  containsExpression,
  type Expression,
  hasEffect,
  sameExpression,
  withExtent,
} from "./c-tree.js";
import { type Conditions, isTruth } from "./conditions.js";
import type { NamedConstants } from "./constants.js";
import type { ExpressionWriter } from "./expressions.js";
import { isSignedType } from "./integers.js";

export function shortened(choice: Expression, { conditions, constants }: ExpressionWriter): Expression {
  if (choice.kind !== "choice") return choice;
  return (
    asConnective(choice.condition, choice.whenTrue, choice.whenFalse, conditions) ??
    asExtreme(choice, constants)
  );
}

/** `c ? 1 : 0` is `c`, `c ? t : 0` is `c && t` and `c ? 1 : t` is `c || t`, where `t` is a truth. */
function asConnective(
  condition: Expression,
  whenTrue: Expression,
  whenFalse: Expression,
  conditions: Conditions,
): Expression | null {
  const [yes, no] = [whenTrue, whenFalse].map((value) =>
    value.kind === "integer" && !/^[A-Z_]/.test(value.text) ? value.value : null,
  );
  const opposite = (): Expression => conditions.negated(condition);
  if (yes === 1n && no === 0n) return isTruth(condition) ? condition : null;
  if (yes === 0n && no === 1n) return isTruth(opposite()) ? opposite() : null;
  if (isTruth(whenTrue) && no === 0n) return conditions.truth("&&", condition, whenTrue);
  if (isTruth(whenTrue) && no === 1n) return conditions.truth("||", opposite(), whenTrue);
  if (isTruth(whenFalse) && yes === 0n) return conditions.truth("&&", opposite(), whenFalse);
  return isTruth(whenFalse) && yes === 1n ? conditions.truth("||", condition, whenFalse) : null;
}

/** The smaller or the larger of two. */
function asExtreme(choice: Expression, constants: NamedConstants): Expression {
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

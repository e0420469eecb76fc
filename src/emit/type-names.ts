/** The typedefs and enumerators that a function's text may use, which no local variable may hide. */
import type { CType } from "../types/model.js";
import {
  blocksOf,
  type CStatement,
  type Expression,
  expressionsOf,
  type Local,
  operandsOf,
} from "./c-tree.js";

export function typeNamesIn(body: readonly CStatement[], locals: readonly Local[]): Set<string> {
  const names = new Set<string>();
  const seen = new Set<CType>();
  const noteType = (type: CType): void => {
    if (seen.has(type)) return;
    seen.add(type);
    if (type.alias !== undefined) names.add(type.alias);
    if (type.kind === "enum") for (const { name } of type.members) names.add(name);
    else if (type.kind === "pointer") noteType(type.target);
    else if (type.kind === "array") noteType(type.element);
    else if (type.kind === "function" && type.alias === undefined)
      for (const part of [type.result, ...type.parameters.map((parameter) => parameter.type)]) noteType(part);
  };
  const noteExpression = (expression: Expression | null): void => {
    if (expression === null) return;
    noteType(expression.type);
    operandsOf(expression).forEach(noteExpression);
  };
  const noteStatement = (statement: CStatement): void => {
    expressionsOf(statement).forEach(noteExpression);
    for (const block of blocksOf(statement)) block.forEach(noteStatement);
  };
  for (const { type } of locals) noteType(type);
  body.forEach(noteStatement);
  return names;
}

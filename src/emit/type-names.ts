/** What a function's text uses of types. */

import type { CType } from "../types/model.js";
import { isRecord } from "../types/model.js";
import {
  blocksOf,
  type CStatement,
  type Expression,
  expressionsOf,
  type Local,
  operandsOf,
} from "./c-tree.js";

export interface UsedTypes {
  /** The typedefs and enumerators, which no local variable may hide. */
  readonly names: ReadonlySet<string>;
  /** The structs whose fields or size it needs. */
  readonly records: readonly CType[];
}

export function typesIn(body: readonly CStatement[], locals: readonly Local[]): UsedTypes {
  const records = new Set<CType>();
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
    const pointer = expression.kind === "member" ? expression.base.type : expression.type;
    const steps =
      expression.kind === "postfix" || (expression.kind === "binary" && /^[-+]/.test(expression.operator));
    const used =
      pointer.kind === "pointer" && (steps || expression.kind === "member") ? pointer.target : pointer;
    if (isRecord(used)) records.add(used);
    operandsOf(expression).forEach(noteExpression);
  };
  const noteStatement = (statement: CStatement): void => {
    expressionsOf(statement).forEach(noteExpression);
    for (const block of blocksOf(statement)) block.forEach(noteStatement);
  };
  for (const { type } of locals) noteType(type);
  body.forEach(noteStatement);
  return { names, records: [...records] };
}

/** Names variables after their use. */

import { nameOfArgument, nameOfResult } from "../analysis/inference/names.js";
import { calledName } from "../analysis/interface/signature.js";
import type { Typing } from "../analysis/state/typing.js";
import type { Variable } from "../analysis/variables/variables.js";
import type { Value } from "../ir/function.js";
import { isExtension, isIntegerComparison, Op } from "../ir/ops.js";
import { freeName, toIdentifier } from "../support/identifiers.js";
import type { CType } from "../types/model.js";
import type { Local } from "./c-tree.js";
import type { Locals } from "./locals.js";

const COUNTERS = ["i", "j", "k", "m"];

export function nameLocals(
  locals: Locals,
  declared: readonly Local[],
  isGlobal: (name: string) => boolean,
): void {
  const { typing } = locals;
  const used = new Set<string>();
  const isTaken = (name: string): boolean => used.has(name) || isGlobal(name);
  const give = (local: Local, name: string): void => {
    local.name = freeName(name, isTaken);
    used.add(local.name);
  };
  const variables = new Map([...locals.variables].map(([variable, local]) => [local, variable]));
  const all = [...locals.parameters.filter(({ isParameter }) => isParameter), ...declared];
  for (const local of all.filter(({ name }) => name !== "")) give(local, toIdentifier(local.name));
  for (const local of all.filter(({ name, isParameter }) => name === "" && !isParameter)) {
    const declaration = variables.get(local)?.values.find((value) => value.declaration !== null)?.declaration;
    if (declaration) give(local, toIdentifier(declaration.name));
  }
  const counts = new Map<string, number>();
  for (const [index, local] of all.entries()) {
    if (local.name !== "") continue;
    const variable = variables.get(local);
    if (local.isParameter)
      give(local, (variable && nameAsArgument(variable, typing)) ?? `param_${index + 1}`);
    else if (variable === undefined)
      give(local, local.type.kind === "vaList" ? "args" : frameName(local.frameOffset ?? 0));
    else if (isCounter(variable)) give(local, COUNTERS.find((name) => !isTaken(name)) ?? "i");
    else give(local, nameFromUse(variable, typing) ?? numbered(prefixOf(local.type), counts));
  }
}

function frameName(offset: number): string {
  return offset < 0 ? `local_${(-offset).toString(16)}` : `stack_${offset.toString(16)}`;
}

function numbered(prefix: string, counts: Map<string, number>): string {
  const number = (counts.get(prefix) ?? 0) + 1;
  counts.set(prefix, number);
  return `${prefix}${number}`;
}

function prefixOf(type: CType): string {
  if (type.kind === "pointer") return type.target.kind === "integer" && type.target.size === 1 ? "s" : "p";
  if (type.kind === "bool") return "flag";
  if (type.kind === "float") return "f";
  return type.size === 1 ? "c" : "v";
}

/** Whether it is stepped by one round a loop, and tested. */
function isCounter({ type, values }: Variable): boolean {
  const isStep = ({ op, args }: Value): boolean =>
    op === Op.INT_ADD && args[1].op === Op.CONSTANT && values.includes(args[0]);
  const isTested = (value: Value): boolean =>
    value.uses.some(
      (user) =>
        isIntegerComparison(user.op) ||
        (isExtension(user.op) && user.uses.some(({ op }) => op !== Op.RETURN)),
    );
  const steps = values.filter(isStep);
  return (
    type.kind === "integer" &&
    steps.length === 1 &&
    values.filter(({ op }) => op === Op.MULTIEQUAL).length === 1 &&
    values.some(isTested)
  );
}

function nameFromUse(variable: Variable, typing: Typing): string | null {
  for (const value of variable.values) {
    const callee = calledName(value.op === Op.SUBPIECE ? value.args[0] : value);
    const name = callee === null ? null : nameOfResult(callee);
    if (name !== null) return name;
  }
  const isReturned = variable.values.some(({ uses }) => uses.some(({ op }) => op === Op.RETURN));
  return isReturned ? "result" : nameAsArgument(variable, typing);
}

function nameAsArgument({ values }: Variable, typing: Typing): string | null {
  for (const value of values) {
    for (const user of value.uses) {
      const prototype = user.op === Op.CALL ? typing.prototypeOf(user) : null;
      const name = nameOfArgument(prototype?.parameters[user.args.indexOf(value) - 1]);
      if (name !== null) return name;
    }
  }
  return null;
}

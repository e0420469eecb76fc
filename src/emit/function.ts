/** Turns one structured function into text. */

import { nextAddress } from "../analysis/flow/explore.js";
import { declaredType, type Signature } from "../analysis/interface/signature.js";
import type { Analysis } from "../analysis/state/context.js";
import { canHold, type Variables } from "../analysis/variables/variables.js";
import { demangle } from "../loader/demangle.js";
import type { Comment, FunctionNotes } from "../program/knowledge.js";
import type { Tree } from "../structure/tree.js";
import { freeName } from "../support/identifiers.js";
import type { Address } from "../support/integers.js";
import type { CType, FunctionType } from "../types/model.js";
import { type CStatement, type Local, visitStatements } from "./c-tree.js";
import { insertComments } from "./comments.js";
import { declareLocals } from "./declarations.js";
import { ExpressionWriter } from "./expressions.js";
import { type KnownObjects, Locals } from "./locals.js";
import { nameLocals } from "./naming.js";
import type { EmitOptions } from "./options.js";
import { dropFinalReturn, polish } from "./polish.js";
import { printFunction } from "./print-statements.js";
import { StatementWriter } from "./statements.js";
import type { Symbols } from "./symbols.js";
import type { Printed } from "./tokens.js";
import { typeNamesIn } from "./type-names.js";

export interface FunctionSource {
  readonly analysis: Analysis;
  readonly signature: Signature;
  readonly variables: Variables;
  readonly symbols: Symbols;
  readonly options: EmitOptions;
}

export interface EmittedFunction extends Printed {
  readonly name: string;
  /** As it is printed. */
  readonly type: FunctionType;
  readonly parameterNames: readonly string[];
  readonly locals: readonly {
    readonly name: string;
    readonly type: CType;
    readonly frameOffset: number | null;
  }[];
}

interface Body {
  readonly type: FunctionType;
  readonly statements: CStatement[];
  readonly locals: Locals;
  readonly declared: readonly Local[];
}

export function emitFunction(source: FunctionSource, trees: readonly Tree[]): EmittedFunction {
  const { analysis, signature, symbols, options } = source;
  const { address } = analysis.fn;
  const notes = symbols.facts.knowledge.user.functions.get(address)?.variables;
  const draft = writeBody(source, trees, printedType(source));
  const {
    type: machineType,
    statements,
    locals,
    declared,
  } = notes?.size ? withUserVariables(source, trees, draft, notes) : draft;
  const type = declaredType({ ...signature, type: machineType });
  const comments = commentsOf(source);
  insertComments(
    statements,
    comments.filter(({ kind }) => kind !== "plate"),
  );

  const name = symbols.functionName(address);
  const { convention } = signature;
  const attribute = type.convention === undefined ? [] : [`__attribute__((${convention.attribute}))`];
  const showsConvention = options.printConvention && !symbols.isStandalone;
  const parameters = locals.parameters.filter(({ isParameter }) => isParameter);
  const text = {
    name,
    type,
    specifiers: [...(symbols.isStatic(address) ? ["static"] : []), ...(showsConvention ? [] : attribute)],
    convention: showsConvention ? convention.name : null,
    parameters,
    comments: [...comments.flatMap(({ kind, text }) => (kind === "plate" ? text : [])), ...headerOf(source)],
    body: statements,
  };
  return {
    ...printFunction(text, symbols.needs, options),
    name,
    type,
    parameterNames: locals.parameters.map((parameter) => parameter.name),
    locals: declared.map((local) => ({ ...local, frameOffset: local.frameOffset ?? local.home ?? null })),
  };
}

function writeBody(
  source: FunctionSource,
  trees: readonly Tree[],
  type: FunctionType,
  knownObjects?: KnownObjects,
): Body {
  const locals = new Locals(source, type, knownObjects);
  const writer = new ExpressionWriter(source, locals);
  const statements = new StatementWriter(writer, type.result).body(trees);
  polish(statements, writer, type.result);
  dropFinalReturn(statements);
  const declared = declareLocals(statements);
  const typeNames = typeNamesIn(statements, declared);
  nameLocals(locals, declared, (name) => typeNames.has(name) || source.symbols.isTaken(name));
  makeLabelsUnique(statements);
  return { type, statements, locals, declared };
}

/** The user knows variables by the names of a draft. A new type changes expressions, so the body is written again. */
function withUserVariables(
  source: FunctionSource,
  trees: readonly Tree[],
  draft: Body,
  notes: FunctionNotes["variables"],
): Body {
  const nameOf = ({ name }: Local): string => notes.get(name)?.name ?? name;
  const parameters = draft.locals.parameters.map((local) => ({ name: nameOf(local), type: local.type }));
  for (const [variable, local] of draft.locals.variables) {
    const type = notes.get(local.name)?.type;
    // Its callers are written for the type that a parameter had.
    const isFixed = local.isParameter && source.symbols.isStandalone;
    variable.name = nameOf(local);
    if (type === undefined || isFixed || !canHold(type, variable)) continue;
    variable.type = type;
    if (variable.parameter >= 0) parameters[variable.parameter].type = type;
  }
  const objects = [...draft.locals.objects].map(([object, local]) => {
    const type = notes.get(local.name)?.type;
    return [
      object,
      { name: nameOf(local), type: type !== undefined && type.size >= local.type.size ? type : local.type },
    ] as const;
  });
  return writeBody(source, trees, { ...draft.type, parameters }, new Map(objects));
}

function commentsOf({ analysis, symbols, options }: FunctionSource): Comment[] {
  const { instructions } = analysis.flow;
  const isInside = (address: Address): boolean =>
    instructions.has(address) ||
    [...instructions.values()].some((found) => found.address < address && address < nextAddress(found));
  return symbols.facts.knowledge.user.comments.filter(
    ({ address, kind }) => options.showComments.includes(kind) && isInside(address),
  );
}

function headerOf({ analysis, symbols, options }: FunctionSource): string[] {
  const symbol = options.showComments.includes("header")
    ? symbols.facts.image.symbolAt(analysis.fn.address)
    : null;
  const fullName = symbol === null ? null : demangle(symbol.name);
  const warnings = options.showComments.includes("warning") ? analysis.warnings : [];
  return [...(fullName === null ? [] : [fullName]), ...warnings.map(({ message }) => `WARNING: ${message}`)];
}

/** Few programs read the third parameter of `main`, and fewer declare it. */
function printedType({ analysis, signature: { type }, symbols }: FunctionSource): FunctionType {
  const { facts } = symbols;
  const isMain = analysis.fn.address === facts.main && type.parameters[2]?.name === "envp";
  const isUnread = (analysis.machine.parameters[2]?.value?.uses.length ?? 0) === 0;
  const isCalled =
    facts.index.transfersTo.get(analysis.fn.address)?.some(({ flow }) => flow === "call") === true;
  return isMain && isUnread && !isCalled ? { ...type, parameters: type.parameters.slice(0, 2) } : type;
}

function makeLabelsUnique(body: readonly CStatement[]): void {
  const used = new Set<string>();
  visitStatements(body, (statement) => {
    if (statement.kind !== "label") return;
    statement.label.name = freeName(statement.label.name, (name) => used.has(name));
    used.add(statement.label.name);
  });
}

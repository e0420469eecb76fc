/** Turns one structured function into text. */

import { nextAddress } from "../analysis/flow/explore.js";
import { declaredType, type Signature } from "../analysis/interface/signature.js";
import type { FinishedFunction } from "../analysis/state/finished.js";
import type { Typing } from "../analysis/state/typing.js";
import { canHold, type Variables } from "../analysis/variables/variables.js";
import { Op } from "../ir/ops.js";
import { demangle } from "../loader/demangle.js";
import type { Comment, FunctionNotes } from "../program/knowledge.js";
import { byDraftName } from "../program/knowledge.js";
import type { Tree } from "../structure/tree.js";
import type { Deadline } from "../support/deadline.js";
import { freeName } from "../support/identifiers.js";
import type { Address } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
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
import { typesIn } from "./type-names.js";

export interface FunctionSource {
  readonly analysis: FinishedFunction;
  readonly typing: Typing;
  readonly deadline: Deadline;
  readonly signature: Signature;
  readonly variables: Variables;
  readonly symbols: Symbols;
  readonly options: EmitOptions;
}

export interface EmittedFunction extends Printed {
  readonly name: string;
  /** The structs that the text looks into, and so needs the fields of. */
  readonly records: readonly CType[];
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
  readonly records: readonly CType[];
}

/** What the variables are called while the user has given types to none: the names that annotations know them by. */
export interface DraftNames {
  readonly parameters: readonly string[];
  /** By the id of a value, and by that of the address of an object in the frame. */
  readonly values: ReadonlyMap<number, string>;
  readonly objects: ReadonlyMap<number, string>;
}

export function draftNamesOf(source: FunctionSource, trees: readonly Tree[]): DraftNames {
  const { fn } = source.analysis;
  const { parameters, variables, objects } = writeBody(source, trees, printedType(source)).locals;
  const addressOf = (start: number): number => fn.literal(Op.FRAME_ADDRESS, fn.pointerSize, BigInt(start)).id;
  return {
    parameters: parameters.map(({ name }) => name),
    values: new Map(
      [...variables].flatMap(([{ values }, { name }]) => values.map(({ id }) => [id, name] as const)),
    ),
    objects: new Map(
      [...objects].flatMap(([object, { name }]) =>
        object === null ? [] : [[addressOf(object.start), name] as const],
      ),
    ),
  };
}

function withDraftNames(source: FunctionSource, names: DraftNames): FunctionType {
  for (const value of source.analysis.fn.values()) {
    const name = names.values.get(value.id);
    const variable = name === undefined ? null : source.variables.variableOf(value);
    if (variable !== null) variable.name ??= name;
  }
  const type = printedType(source);
  return {
    ...type,
    parameters: type.parameters.map((parameter, index) => ({ ...parameter, name: names.parameters[index] })),
  };
}

export function emitFunction(
  source: FunctionSource,
  trees: readonly Tree[],
  draftNames: DraftNames | null,
): EmittedFunction {
  const { analysis, signature, symbols, options } = source;
  const { address } = analysis.fn;
  const notes = symbols.facts.knowledge.user.functions.get(address)?.variables;
  const draft = writeBody(
    source,
    trees,
    draftNames === null ? printedType(source) : withDraftNames(source, draftNames),
  );
  const {
    type: machineType,
    statements,
    locals,
    declared,
    records,
  } = notes?.size
    ? withUserVariables(
        source,
        trees,
        draft,
        byDraftName(
          notes,
          draft.locals.parameters.map(({ name }) => name),
        ),
      )
    : draft;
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
    records,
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
  const { names: typeNames, records } = typesIn(statements, declared);
  nameLocals(locals, declared, (name) => typeNames.has(name) || source.symbols.isTaken(name));
  makeLabelsUnique(statements);
  return { type, statements, locals, declared, records };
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
    // A struct that the user only names has been given its inferred fields.
    const isNamedOnly = type?.kind === "pointer" && type.target.size === 0 && sameType(type, variable.type);
    if (type === undefined || isFixed || isNamedOnly || !canHold(type, variable)) continue;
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
  if (symbols.facts.knowledge.user.comments.length === 0) return [];
  const { instructions } = analysis.flow();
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
  const isCalled = facts.index.transfersTo.get(analysis.fn.address)?.some(({ isCall }) => isCall) === true;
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

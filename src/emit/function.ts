/** Turns one structured function into text. */
import type { Signature } from "../analysis/calls/signature.js";
import type { Analysis } from "../analysis/context.js";
import type { Variables } from "../analysis/variables/variables.js";
import type { Tree } from "../structure/tree.js";
import { freeName } from "../support/identifiers.js";
import type { CType, FunctionType } from "../types/model.js";
import { type CStatement, visitStatements } from "./c-tree.js";
import { declareLocals } from "./declarations.js";
import { ExpressionWriter } from "./expressions.js";
import { Locals } from "./locals.js";
import { nameLocals } from "./naming.js";
import type { EmitOptions } from "./options.js";
import { dropFinalReturn, polish } from "./polish.js";
import { printFunction } from "./print-statements.js";
import { StatementWriter } from "./statements.js";
import type { Symbols } from "./symbols.js";
import type { Printed } from "./tokens.js";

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

export function emitFunction(source: FunctionSource, trees: readonly Tree[]): EmittedFunction {
  const { analysis, signature, symbols, options } = source;
  const { address } = analysis.fn;
  const type = printedType(source);
  const locals = new Locals(analysis, type);
  const writer = new ExpressionWriter(source, locals);
  const body = new StatementWriter(writer, type.result).block(trees);
  polish(body, writer);
  dropFinalReturn(body);
  const declared = declareLocals(body);
  nameLocals(locals, declared, (name) => symbols.isTaken(name));
  makeLabelsUnique(body);

  const name = symbols.functionName(address);
  const { convention } = signature;
  const attribute = type.convention === undefined ? [] : [`__attribute__((${convention.attribute}))`];
  const showsConvention = options.printConvention && !symbols.isStandalone;
  const warnings = options.showComments.includes("warning") ? analysis.warnings : [];
  const text = {
    name,
    type,
    specifiers: [...(symbols.isStatic(address) ? ["static"] : []), ...(showsConvention ? [] : attribute)],
    convention: showsConvention ? convention.name : null,
    parameters: locals.parameters,
    comments: warnings.map(({ message }) => `WARNING: ${message}`),
    body,
  };
  const printed = printFunction(text, symbols.needs, options);
  return {
    ...printed,
    name,
    type,
    parameterNames: locals.parameters.map((parameter) => parameter.name),
    locals: declared,
  };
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

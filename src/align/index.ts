/** `defib/align`: which instructions of two functions, in C or Python, compute the same values. */
import { parserFor } from "../source/parser.js";
import { definedNames, readFunction } from "../source/read.js";
import { SourceText } from "../source/text.js";
import { InvalidArgumentError } from "../support/errors.js";
import { InjectiveAlignment, RelationalAlignment } from "./alignment.js";
import { type AlignOptions, languageNamed, settingsFrom } from "./options.js";
import { prove } from "./prove.js";

export {
  BasicBlock,
  Constant,
  type ConstantKind,
  FunctionSSAOperator,
  FunctionVarOperator,
  GlobalVariable,
  Parameter,
  PhiOperator,
  SourceFunction,
  SourceFunction as Function,
  type SSAOperand,
  SSAOperator,
  Variable,
  type VarOperand,
  VarOperator,
} from "../source/ir/model.js";
export type { SyntaxNode } from "../source/syntax.js";
export { ParsingError, type SourcePosition, type SourceRange } from "../source/text.js";
export { DefibError, InvalidArgumentError } from "../support/errors.js";
export {
  type Alignable,
  type AlignedPair,
  Alignment,
  type AlignmentGroup,
  type AlignmentJson,
  InjectiveAlignment,
  RelationalAlignment,
} from "./alignment.js";
export type { AlignOptions } from "./options.js";
export type { Accuracy, Scores } from "./scores.js";

/** `c` or `python`, in any letter case. */
export type Language = "c" | "python" | (string & {});

function sourceText(text: unknown, origin: string): SourceText {
  if (typeof text !== "string")
    throw new InvalidArgumentError(`the ${origin} must be source text, as a string`);
  return new SourceText(text, origin);
}

/** Aligns a candidate, such as a decompiler's output, with a reference. Nothing is compiled or run. */
export function align(
  candidate: string,
  reference: string,
  language: Language,
  options: AlignOptions & { readonly injective: true },
): Promise<InjectiveAlignment>;
export function align(
  candidate: string,
  reference: string,
  language: Language,
  options?: AlignOptions & { readonly injective?: false },
): Promise<RelationalAlignment>;
export function align(
  candidate: string,
  reference: string,
  language: Language,
  options?: AlignOptions,
): Promise<RelationalAlignment | InjectiveAlignment>;
export async function align(
  candidate: string,
  reference: string,
  language: Language,
  options: AlignOptions = {},
): Promise<RelationalAlignment | InjectiveAlignment> {
  const known = languageNamed(language);
  const settings = settingsFrom(options);
  const parser = await parserFor(known);
  const ours = readFunction(
    parser,
    sourceText(candidate, "candidate"),
    known,
    options.candidateFunction,
    settings,
  );
  const theirs = readFunction(
    parser,
    sourceText(reference, "reference"),
    known,
    options.referenceFunction,
    settings,
  );
  const report = options.verbose === true ? console.log : options.verbose || undefined;
  const findings = prove(ours, theirs, settings, report);
  return settings.injective ? new InjectiveAlignment(findings) : new RelationalAlignment(findings);
}

/** The functions that a text defines, in order. A Python method has its class before it: `Parser.parse`. */
export function functionNames(text: string, language: Language): string[] {
  return definedNames(sourceText(text, "text").text, languageNamed(language));
}

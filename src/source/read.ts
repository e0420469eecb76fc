/** From the text of C or Python to one function in SSA form: find it, parse it, lower it. */
import type { Parser } from "web-tree-sitter";
import { InvalidArgumentError } from "../support/errors.js";
import { excerptOf as excerptOfC } from "./c/dialect.js";
import { COutline } from "./c/outline.js";
import { lowerC } from "./c/statements.js";
import { Excerpt } from "./excerpt.js";
import type { LoweringMode } from "./ir/builder.js";
import { SourceFunction, type VarOperator } from "./ir/model.js";
import { toSsa } from "./ir/ssa.js";
import { tidy } from "./ir/tidy.js";
import type { SourceLanguage } from "./parser.js";
import { excerptOf as excerptOfPython, outlinePython } from "./python/outline.js";
import { lowerPython } from "./python/statements.js";
import { parseExcerpt, type SyntaxNode } from "./syntax.js";
import type { SourceText } from "./text.js";

interface Definition {
  readonly name: string;
  readonly qualifiedName: string;
  excerpt(): Excerpt;
  lower(node: SyntaxNode, mode: LoweringMode): SourceFunction<VarOperator>;
}

const NAMES_IN_ERROR = 8;
const LONG_TEXT = 10_000;

/** Callers align the functions of two long files one by one, so the last two outlines are kept. */
let recentOutlines: { text: string; language: SourceLanguage; definitions: Definition[] }[] = [];

function definitionsOfC(text: string): Definition[] {
  const outline = new COutline(text);
  return outline.functions.map((definition) => {
    const { name, first, nameAt } = definition;

    const resultType = outline.tokens
      .slice(first, nameAt)
      .map((token) => token.text)
      .join(" ");
    return {
      name,
      qualifiedName: name,
      excerpt: () => excerptOfC(text, outline, definition),
      lower: (node, mode) => lowerC(node, { name, resultType }, mode),
    };
  });
}

function definitionsOfPython(text: string): Definition[] {
  return outlinePython(text).map((definition) => ({
    name: definition.name,
    qualifiedName: definition.qualifiedName,
    excerpt: () => excerptOfPython(text, definition),
    lower: lowerPython,
  }));
}

function definitionsOf(text: string, language: SourceLanguage): Definition[] {
  const recent = recentOutlines.find((outline) => outline.language === language && outline.text === text);
  if (recent !== undefined) return recent.definitions;
  const definitions = language === "c" ? definitionsOfC(text) : definitionsOfPython(text);
  if (text.length > LONG_TEXT)
    recentOutlines = [{ text, language, definitions }, ...recentOutlines.slice(0, 1)];
  return definitions;
}

/** The functions that a text defines, in order. A Python method has its class before it: `Parser.parse`. */
export function definedNames(text: string, language: SourceLanguage): string[] {
  return definitionsOf(text, language).map(({ qualifiedName }) => qualifiedName);
}

function select(definitions: readonly Definition[], name: string | undefined, origin: string): Definition {
  const named = definitions.find((each) => each.name === name || each.qualifiedName === name);
  if (named !== undefined) return named;
  if (name === undefined && definitions.length === 1) return definitions[0];
  if (definitions.length === 0) throw new InvalidArgumentError(`${origin} defines no function`);
  const names = definitions.slice(0, NAMES_IN_ERROR).map(({ qualifiedName }) => qualifiedName);
  const list = names.join(", ") + (definitions.length > NAMES_IN_ERROR ? ", ..." : "");
  if (name !== undefined)
    throw new InvalidArgumentError(`${origin} defines no function "${name}", but: ${list}`);
  throw new InvalidArgumentError(`${origin} defines ${definitions.length} functions, so name one: ${list}`);
}

export function readFunction(
  parser: Parser,
  source: SourceText,
  language: SourceLanguage,
  name: string | undefined,
  mode: LoweringMode,
): SourceFunction {
  const { text, origin } = source;
  const definitions = definitionsOf(text, language);
  // A broken heading hides its function, and the syntax error is then the better message.
  if (definitions.length === 0) parseExcerpt(parser, source, new Excerpt(text, 0, text.length, []));
  const definition = select(definitions, name, origin);
  const [node, stray] = parseExcerpt(parser, source, definition.excerpt()).children;
  if (node.type !== "function_definition") throw node.error("syntax error in the function's heading");
  if (stray !== undefined) throw stray.error("syntax error: this stands outside the function");
  const lowered = definition.lower(node, mode);
  const blocks = tidy(lowered.basicBlocks, mode);
  return toSsa(new SourceFunction(lowered.name, lowered.parameters, blocks, node), mode);
}

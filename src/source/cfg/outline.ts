/**
 * Cuts a C file into its functions and declarations by matching brackets.
 * Each function is then parsed alone, so odd syntax in one cannot spoil the others.
 */
import { closingBracket, isApplied, type Token, tokenize, withoutAttributes } from "./tokens.js";

export interface FunctionOutline {
  readonly name: string;
  /** From the first word of the declaration to just before the body. */
  readonly header: readonly Token[];
  /** With both braces. */
  readonly body: readonly Token[];
  readonly firstLine: number;
  readonly lastLine: number;
  /** Offsets in the text; `end` is past the closing brace. */
  readonly start: number;
  readonly end: number;
}

export interface FileOutline {
  readonly functions: readonly FunctionOutline[];
  /** Everything else at file scope, each with its semicolon. */
  readonly declarations: readonly (readonly Token[])[];
}

export function outlineOf(text: string): FileOutline {
  const tokens = tokenize(text);
  const functions: FunctionOutline[] = [];
  const declarations: Token[][] = [];
  let first = 0;
  for (let index = 0; index < tokens.length; index++) {
    if (tokens[index].text === ";") {
      declarations.push(tokens.slice(first, index + 1));
      first = index + 1;
    } else if (tokens[index].text === "{") {
      const close = endOfBraces(tokens, index, text);
      if (close < 0) break;
      const header = index === first ? takeOldStyleHeader(declarations) : tokens.slice(first, index);
      const name = definedName(header);
      if (name !== null) functions.push(outlineFunction(name, header, tokens.slice(index, close + 1)));
      if (name !== null || header.length === 0) first = close + 1;
      index = close;
    }
  }
  return { functions, declarations };
}

function outlineFunction(name: string, header: Token[], body: Token[]): FunctionOutline {
  const last = body[body.length - 1];
  const [{ line: firstLine, start }] = header;
  return { name, header, body, firstLine, lastLine: last.line, start, end: last.start + 1 };
}

/** Where a brace is never closed, the next one in the first column ends the function. */
function endOfBraces(tokens: readonly Token[], open: number, text: string): number {
  const close = closingBracket(tokens, open);
  if (close >= 0) return close;
  return tokens.findIndex((token, at) => at > open && token.text === "}" && text[token.start - 1] === "\n");
}

const MOST_OLD_STYLE_PARAMETERS = 32;

/** In `f(a, b) int a; int b; {`, the header was read as declarations. Takes them back. */
function takeOldStyleHeader(declarations: Token[][]): Token[] {
  const earliest = Math.max(0, declarations.length - MOST_OLD_STYLE_PARAMETERS);
  for (let index = declarations.length - 1; index >= earliest; index--) {
    const tokens = withoutAttributes(declarations[index]);
    const isHeader = tokens.some((token, at) => token.text === ")" && tokens[at + 1]?.kind === "name");
    if (isHeader) return declarations.splice(index).flat();
  }
  return [];
}

/** The name that a header defines; null where the braces belong to a type or an initialiser. */
function definedName(header: readonly Token[]): string | null {
  const tokens = withoutCloneSuffixes(withoutAttributes(header));
  if (![")", "]", ";"].includes(tokens.at(-1)?.text ?? "")) return null;
  if (tokens.some(({ text }) => text === "=")) return null;
  const index = tokens.findIndex((_, at) => isApplied(tokens, at) || isParenthesizedName(tokens, at));
  return index < 0 ? null : tokens[index].text;
}

/** `int (name)(void)`, as written to keep a macro from expanding. */
function isParenthesizedName(tokens: readonly Token[], index: number): boolean {
  const around = [index - 1, index + 1, index + 2].map((at) => tokens[at]?.text).join("");
  return tokens[index].kind === "name" && around === "()(";
}

const CLONE_KINDS = new Set(["constprop", "isra", "part", "cold", "lto_priv"]);

/** Turns the compiler's `name.isra.0`, which decompilers print as it is, into `name`. */
export function withoutCloneSuffixes(tokens: readonly Token[]): Token[] {
  const kept: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const isSuffix =
      tokens[index].text === "." &&
      CLONE_KINDS.has(tokens[index + 1]?.text) &&
      /^\.\d/.test(tokens[index + 2]?.text ?? "");
    if (isSuffix) index += 2;
    else kept.push(tokens[index]);
  }
  return kept;
}

/** A C file as its functions and declarations. Each function is parsed alone, so odd syntax spoils only one. */
import { COutline } from "../c/outline.js";
import type { Token } from "../c/tokens.js";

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

const CLONE_SUFFIX = /\.(?:constprop|isra|part|cold|lto_priv)\b.*/;

export function outlineOf(text: string): FileOutline {
  const outline = new COutline(text);
  const tokens = outline.tokens.map(withoutCloneSuffix);
  const functions: FunctionOutline[] = [];
  const declarations: Token[][] = [];
  let next = 0;
  const takeDeclarationsBefore = (end: number): void => {
    for (let index = next; index < end; index++) {
      if (tokens[index].text === "{") index = Math.max(index, outline.partners[index]);
      if (tokens[index].text !== ";") continue;
      declarations.push(tokens.slice(next, index + 1));
      next = index + 1;
    }
  };
  for (const { first, nameAt, bodyAt, last } of outline.functions) {
    takeDeclarationsBefore(first);
    functions.push({
      name: tokens[nameAt].text,
      header: tokens.slice(first, bodyAt),
      body: tokens.slice(bodyAt, last + 1),
      firstLine: tokens[first].line,
      lastLine: tokens[last].line,
      start: tokens[first].start,
      end: tokens[last].end,
    });
    next = last + 1;
  }
  takeDeclarationsBefore(tokens.length);
  return { functions, declarations };
}

/** Turns the compiler's `name.isra.0`, which decompilers print as it is, into `name`. */
function withoutCloneSuffix(token: Token): Token {
  const isClone = token.kind === "word" && token.text.includes(".");
  return isClone ? { ...token, text: token.text.replace(CLONE_SUFFIX, "") } : token;
}

/** Questions about a stretch of C tokens, which need no parser. */
import { CLOSERS, type Token } from "../c/tokens.js";
import {
  ANNOTATIONS,
  ASM_WORDS,
  QUALIFIERS,
  STATEMENT_WORDS,
  TYPE_WORDS,
  TYPEOF_WORDS,
} from "../c/vocabulary.js";

/** The index of the bracket that closes the one at `open`, or -1. */
export function closingBracket(tokens: readonly Token[], open: number): number {
  const opener = tokens[open]?.text;
  const closer = Object.hasOwn(CLOSERS, opener) ? CLOSERS[opener] : undefined;
  if (closer === undefined) return -1;
  let depth = 0;
  for (let index = open; index < tokens.length; index++) {
    if (tokens[index].text === opener) depth++;
    else if (tokens[index].text === closer && --depth === 0) return index;
  }
  return -1;
}

/** Splits at each `separator` that stands outside brackets. */
export function splitTokens(tokens: readonly Token[], separator: string): Token[][] {
  const parts: Token[][] = [[]];
  for (let index = 0; index < tokens.length; index++) {
    const end = Math.max(index, closingBracket(tokens, index));
    if (tokens[index].text === separator) parts.push([]);
    else for (let inner = index; inner <= end; inner++) parts[parts.length - 1].push(tokens[inner]);
    index = end;
  }
  return parts;
}

/** Drops attributes and `__extension__`, which mean nothing to control flow and confuse parsers. */
export function withoutAttributes(tokens: readonly Token[]): Token[] {
  const kept: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const { text } = tokens[index];
    if (ANNOTATIONS.has(text)) {
      index = Math.max(index, closingBracket(tokens, index + 1));
      // Among a struct's members, the grammar allows no empty declaration.
      if (/static_assert$/i.test(text) && tokens[index + 1]?.text === ";") index++;
    } else if (text === "[" && tokens[index + 1]?.text === "[") {
      index = Math.max(index, closingBracket(tokens, index));
    } else if (text !== "__extension__") {
      kept.push(tokens[index]);
    }
  }
  return kept;
}

/** What to write before a token. Marks that touch stay together, since `+=` and `<<` are two tokens each. */
export function gapBefore(tokens: readonly Token[], index: number): string {
  const [previous, token] = [tokens[index - 1], tokens[index]];
  if (previous === undefined) return "";
  if (previous.kind === "mark" && token.kind === "mark" && previous.end === token.start) return "";
  return "\n".repeat(token.line - previous.line) || " ";
}

const OTHER_KEYWORDS = new Set(["_Alignof", "__alignof", "__alignof__", "_Generic", "break", "continue"]);
const KEYWORDS = [
  STATEMENT_WORDS,
  TYPE_WORDS,
  TYPEOF_WORDS,
  QUALIFIERS,
  ASM_WORDS,
  ANNOTATIONS,
  OTHER_KEYWORDS,
];

function isKeyword(word: string): boolean {
  return KEYWORDS.some((words) => words.has(word));
}

/** True where a name is followed by arguments or parameters, as opposed to `type (*pointer)(...)`. */
export function isApplied(tokens: readonly Token[], index: number): boolean {
  const { kind, text } = tokens[index];
  if (kind !== "word" || isKeyword(text) || tokens[index + 1]?.text !== "(") return false;
  const following = tokens[closingBracket(tokens, index + 1) + 1]?.text;
  return !(tokens[index + 2]?.text === "*" && (following === "(" || following === "["));
}

/** A forgiving C lexer: it accepts whatever a decompiler prints, and skips comments and directives. */

export interface Token {
  readonly kind: "name" | "number" | "string" | "punctuation";
  readonly text: string;
  /** The offset in the text. */
  readonly start: number;
  /** Counted from 1. */
  readonly line: number;
}

const SKIPPED = /^[ \t]*#(?:.*\\\n)*.*|[ \t\f\v\r]+|\n|\/\/.*|\/\*[\s\S]*?(?:\*\/|$(?![\s\S]))/;
const STRING = /(?:u8|[uUL])?(?:"(?:[^"\\\n]|\\[\s\S])*"|'(?:[^'\\\n]|\\.)*')/;
const NAME = /[A-Za-z_$\u0080-\uffff][\w$\u0080-\uffff]*/;
const NUMBER = /\.?\d(?:[eEpP][+-]|[\w.])*/;
const PUNCTUATION = /\.\.\.|<<=?|>>=?|->|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=|[\s\S]/;
const PATTERN = [SKIPPED, STRING, NAME, NUMBER, PUNCTUATION].map(({ source }) => `(${source})`).join("|");

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  for (const match of text.matchAll(new RegExp(PATTERN, "gm"))) {
    const [whole, skipped, string, name, number] = match;
    if (skipped === undefined) {
      const kind = string ? "string" : name ? "name" : number ? "number" : "punctuation";
      tokens.push({ kind, text: whole, start: match.index, line });
    }
    if (skipped !== undefined || string !== undefined) line += countNewlines(whole);
  }
  return tokens;
}

export function countNewlines(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

const CLOSERS = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);

/** The index of the bracket that closes the one at `open`, or -1. */
export function closingBracket(tokens: readonly Token[], open: number): number {
  const opener = tokens[open]?.text;
  const closer = CLOSERS.get(opener);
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

const ATTRIBUTES = new Set(["__attribute__", "__attribute", "__declspec", "__pragma", "_Alignas"]);

/** Drops attributes and `__extension__`, which mean nothing to control flow and confuse parsers. */
export function withoutAttributes(tokens: readonly Token[]): Token[] {
  const kept: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const { text } = tokens[index];
    if (ATTRIBUTES.has(text)) index = Math.max(index, closingBracket(tokens, index + 1));
    else if (text === "[" && tokens[index + 1]?.text === "[")
      index = Math.max(index, closingBracket(tokens, index));
    else if (text !== "__extension__") kept.push(tokens[index]);
  }
  return kept;
}

const KEYWORDS = new Set(
  `if while for switch return sizeof do else case goto break continue default void char short int long float
   double signed unsigned const volatile typeof __typeof __typeof__ _Alignof __alignof __alignof__ _Generic
   _Static_assert _Atomic _Bool asm __asm __asm__ __volatile__`.split(/\s+/),
);

/** True where a name is followed by arguments or parameters, as opposed to `type (*pointer)(...)`. */
export function isApplied(tokens: readonly Token[], index: number): boolean {
  const { kind, text } = tokens[index];
  if (kind !== "name" || KEYWORDS.has(text) || tokens[index + 1]?.text !== "(") return false;
  const following = tokens[closingBracket(tokens, index + 1) + 1]?.text;
  return !(tokens[index + 2]?.text === "*" && (following === "(" || following === "["));
}

/** Rewrites a function's body into C that the grammar knows, keeping its control flow and its lines. */

import type { Token } from "../c/tokens.js";
import type { FunctionOutline } from "./outline.js";
import { closingBracket, gapBefore, withoutAttributes } from "./tokens.js";

/** Stands for the target of `goto *pointer`. */
export const ANY_LABEL = "__any_label";

/** Constructs whose arguments hold types, and what replaces each with its arguments. */
const REPLACEMENTS = new Map([
  ["typeof", "int"],
  ["__typeof", "int"],
  ["__typeof__", "int"],
  ["__builtin_va_arg", "__builtin_va_arg()"],
  ["__builtin_offsetof", "__builtin_offsetof()"],
  ["__builtin_types_compatible_p", "__builtin_types_compatible_p()"],
]);

const RESPELLINGS = new Map([
  ["__const", "const"],
  ["__signed__", "signed"],
  ["__volatile", "volatile"],
  ["__volatile__", "volatile"],
  ["__auto_type", "int"],
  ["__int128", "long"],
  ["_Complex", ""],
]);

/** The text of a function with this body, whose first row is the outline's `firstLine`. */
export function plainBody(outline: FunctionOutline): string {
  const tokens = withoutAttributes(outline.body);
  const parts = ["void f(void)"];
  let line = outline.firstLine;
  for (let index = 0; index < tokens.length; index++) {
    parts.push("\n".repeat(tokens[index].line - line) || gapBefore(tokens, index));
    line = tokens[index].line;
    const [text, last] = rewrite(tokens, index);
    parts.push(text);
    index = Math.max(index, last);
  }
  return parts.join("");
}

/** What to write for the token at `index`, and the index of the last token that this replaces. */
function rewrite(tokens: readonly Token[], index: number): [string, number] {
  const { text, kind } = tokens[index];
  const next = tokens[index + 1]?.text;
  const upTo = (end: string): number => tokens.findIndex((token, at) => at > index && token.text === end) - 1;
  if (kind === "quoted") return ['""', index];
  if (kind === "number") return ["0", index];
  if (kind === "word" && /\W/.test(text)) return [text.replace(/\W/g, "_"), index];
  const replacement = REPLACEMENTS.get(text);
  if (replacement !== undefined && next === "(") return [replacement, closingBracket(tokens, index + 1)];
  if (text === "goto" && next === "*") return [`goto ${ANY_LABEL}`, upTo(";")];
  if (text === "..." && next !== ")") return ["+", index];
  if (text === "&&" && ["=", ",", "{", "?", ":"].includes(tokens[index - 1].text)) return ["&", index];
  if (text === ":" && next === "}") return [":;", index];
  return [RESPELLINGS.get(text) ?? text, index];
}

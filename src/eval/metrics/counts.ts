/** What can be counted from a function's tokens, and the count files of the decompile stage. */
import type { FunctionOutline } from "../../source/cfg/outline.js";
import { isApplied, withoutAttributes } from "../../source/cfg/tokens.js";
import { outputFile, SOURCE, type Unit } from "../layout.js";
import { asTable, entryOf, isTable, readToml } from "../run/toml.js";

/** A number, or a table of counts whose sum is the number. */
export type Value = number | Readonly<Record<string, number>>;
/** By metric, then by function. */
export type Values = Map<string, Map<string, Value>>;

export function countTokens({ body }: FunctionOutline, text: string): number {
  return body.filter((token) => token.text === text).length;
}

export function countGotos(outline: FunctionOutline): number {
  return countTokens(outline, "goto");
}

/** Words that look like callees, and make no call. */
const NOT_CALLS = /^(?:JUMPOUT|__builtin_unreachable)/;
/** After any other name, `name(` declares a function. */
const STATEMENT_WORDS = new Set(["return", "else", "do", "case", "sizeof"]);

/** Call sites by callee. */
export function countCalls(
  { body }: FunctionOutline,
  counts: (callee: string) => boolean = () => true,
): Value {
  const tokens = withoutAttributes(body);
  const calls = new Map<string, number>();
  for (const [index, { text }] of tokens.entries()) {
    if (!isApplied(tokens, index) || NOT_CALLS.test(text) || !counts(text)) continue;
    const previous = tokens[index - 1];
    if (previous.kind === "word" && !STATEMENT_WORDS.has(previous.text)) continue;
    calls.set(text, (calls.get(text) ?? 0) + 1);
  }
  return calls.size > 0 ? Object.fromEntries(calls) : { __empty__: 0 };
}

/** sailreval writes distances as numbers or as strings. Null for anything that is no value. */
export function parseValue(stored: unknown): Value | null {
  if (isTable(stored))
    return Object.fromEntries(Object.entries(stored).map(([key, n]) => [key, Number(n) || 0]));
  const value = typeof stored === "string" ? Number.parseFloat(stored) : Number(stored);
  return Number.isFinite(value) ? value : null;
}

export function totalOf(value: Value): number {
  return typeof value === "number" ? value : Object.values(value).reduce((sum, count) => sum + count, 0);
}

/** A table of tables, metric first; or function first, if `isTransposed`. */
export function parseValues(table: ReadonlyMap<string, unknown>, isTransposed = false): Values {
  const values: Values = new Map();
  for (const [outer, inner] of table) {
    for (const [key, stored] of asTable(inner)) {
      const [metric, name] = isTransposed ? [key, outer] : [outer, key];
      const value = parseValue(stored);
      if (value !== null) entryOf(values, metric, () => new Map()).set(name, value);
    }
  }
  return values;
}

export function readCounts(unit: Unit, decompiler: string): Values {
  return parseValues(readToml(outputFile(unit, decompiler, "toml")), decompiler !== SOURCE);
}

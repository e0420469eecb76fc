/** The C of a function, as lines. */
import type { VariableInfo } from "../../../decompiler/result-types.js";
import type { Token } from "../../../emit/tokens.js";
import type { Code } from "../../shared/views.js";
import type { Subject } from "../state/selection.js";
import { type Line, lineOf, type Span, space } from "./lines.js";

const known = new WeakMap<Code, readonly Line[]>();

export function variablesOf({ info }: Code): VariableInfo[] {
  return [...info.prototype.parameters, ...info.localVariables];
}

function subjectOf({ kind, text }: Token, code: Code): Subject | undefined {
  if (kind === "variable" || kind === "parameter") return { kind: "variable", name: text };
  if (["keyword", "operator", "punctuation", "comment"].includes(kind)) return undefined;
  const isGlobal = kind === "function" || kind === "global" || kind === "string";
  return (isGlobal ? code.named.get(text) : undefined) ?? { kind: "word", name: text };
}

/** For each token, the first instruction at or after it. */
function addressesAhead(tokens: readonly Token[]): (bigint | undefined)[] {
  const ahead = tokens.map(({ addresses }): bigint | undefined => addresses[0]);
  for (let index = tokens.length - 2; index >= 0; index--) ahead[index] ??= ahead[index + 1];
  return ahead;
}

export function cLines(code: Code): readonly Line[] {
  const lines = known.get(code) ?? layOut(code);
  known.set(code, lines);
  return lines;
}

function layOut(code: Code): Line[] {
  const { tokens } = code;
  const ahead = addressesAhead(tokens);
  const labels = new Map<string, bigint | undefined>();
  for (const [index, { kind, text }] of tokens.entries()) {
    if (kind === "label" && tokens[index + 1]?.text === ":") labels.set(text, ahead[index]);
  }
  const rows = code.text
    .replace(/\n$/, "")
    .split("\n")
    .map(() => ({ spans: [] as Span[], column: 1 }));
  for (const [index, token] of tokens.entries()) {
    const { kind, text, line, column } = token;
    const row = rows[line - 1];
    if (column > row.column) row.spans.push(space(" ".repeat(column - row.column)));
    // A comment speaks of the statement after it.
    const next = kind === "comment" && token.addresses.length === 0 ? ahead[index] : undefined;
    const addresses = next === undefined ? token.addresses : [next];
    const jump = kind === "label" ? labels.get(text) : undefined;
    row.spans.push({ text, kind, addresses, subject: subjectOf(token, code), jump });
    row.column = column + text.length;
  }
  return rows.map(({ spans }, index) => lineOf(String(index + 1), spans));
}

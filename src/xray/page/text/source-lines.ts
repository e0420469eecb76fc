/** Pasted C, as lines. It is coloured by its words alone. */
import { isReservedWord } from "../../../support/identifiers.js";
import { type Line, lineOf, type Span, space } from "./lines.js";

const TOKEN = /\/\*[\s\S]*?(?:\*\/|$)|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|\s+|[\s\S]/gu;
const BASIC_TYPE = /^(void|char|short|int|long|float|double|signed|unsigned|bool|\w+_t)$/;

function kindOf(text: string, next: string): string {
  if (/^\/[/*]/.test(text)) return "comment";
  if (/^["'][\s\S]/.test(text)) return "string";
  if (/^\d/.test(text)) return "constant";
  if (BASIC_TYPE.test(text)) return "type";
  if (isReservedWord(text)) return "keyword";
  if (!/^\w/.test(text)) return "punctuation";
  return next === "(" ? "function" : "variable";
}

export function sourceLines(source: string): Line[] {
  const rows: Span[][] = [[]];
  for (const { 0: token, index } of source.matchAll(TOKEN)) {
    const kind = kindOf(token, source[index + token.length]);
    for (const [part, text] of token.split("\n").entries()) {
      if (part > 0) rows.push([]);
      if (text !== "")
        rows[rows.length - 1].push(text.trim() === "" ? space(text) : { text, kind, addresses: [] });
    }
  }
  return rows.map((spans, row) => lineOf(String(row + 1), spans));
}

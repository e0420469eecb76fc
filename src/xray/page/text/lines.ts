/** Text as the panes show it: lines of spans, each of which knows what picking it selects. */
import { printableLine } from "../../../support/printable.js";
import type { Pickable } from "../state/selection.js";

export interface Span extends Pickable {
  readonly text: string;
  /** A kind of token, which gives its colour; `space` for what cannot be picked. */
  readonly kind: string;
}

export interface Line {
  readonly gutter: string;
  readonly spans: readonly Span[];
  readonly text: string;
  /** Of all its spans. */
  readonly addresses: readonly bigint[];
  /** A class for the whole line. */
  readonly tone?: string;
}

/** A class for a range of columns, which count from zero. */
export interface Mark {
  readonly start: number;
  readonly end: number;
  readonly tone: string;
}

export function space(text: string): Span {
  return { text, kind: "space", addresses: [] };
}

export function lineOf(gutter: string, spans: readonly Span[], tone?: string): Line {
  const text = spans.map((span) => span.text).join("");
  return { gutter, spans, text, addresses: [...new Set(spans.flatMap((span) => span.addresses))], tone };
}

/** Splits text into words and what stands between them. `describe` may say more of a word. */
export function wordSpans(
  text: string,
  addresses: readonly bigint[],
  describe: (word: string) => Partial<Span>,
): Span[] {
  return (text.match(/\w+|\s+|[^\w\s]+/g) ?? []).map((part): Span => {
    if (part.trim() === "") return space(part);
    if (!/\w/.test(part)) return { text: part, kind: "punctuation", addresses };
    const kind = /^\d/.test(part) ? "constant" : "variable";
    return { text: part, kind, addresses, subject: { kind: "word", name: part }, ...describe(part) };
  });
}

/** Text from a binary, on one line, with nothing in it that could reorder what stands around it. */
export function oneLine(text: string): string {
  return printableLine(text.replaceAll("\n", "\\n").replaceAll("\t", "\\t"));
}

export function clipped(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1)}…`;
}

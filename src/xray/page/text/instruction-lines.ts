/** Instructions, as spans for the listing and for the blocks of the graph. */
import type { FunctionView, InstructionRow } from "../../shared/views.js";
import { clipped, type Line, lineOf, oneLine, type Span, space, wordSpans } from "./lines.js";

const MNEMONIC_WIDTH = 7;
const MAX_NOTE_LENGTH = 80;

export function instructionSpans(row: InstructionRow): Span[] {
  const { mnemonic, operands, mentions, comment } = row;
  const addresses = [row.address];
  const jump = row.jump ?? undefined;
  const describe = (word: string): Partial<Span> =>
    /^0x[\da-f]+$/i.test(word) && BigInt(word) === jump ? { kind: "label", jump } : {};
  const spans: Span[] = [
    { text: mnemonic, kind: "keyword", addresses },
    space(" ".repeat(Math.max(1, MNEMONIC_WIDTH + 1 - mnemonic.length))),
    ...wordSpans(operands, addresses, describe),
  ];
  if (mentions !== null) {
    const dataKind = mentions.name.startsWith('"') ? "string" : "global";
    const kind = mentions.kind === "data" ? dataKind : "function";
    const text = clipped(oneLine(mentions.name), MAX_NOTE_LENGTH);
    spans.push(space("  "), { text, kind, addresses, subject: mentions });
  }
  if (comment !== null)
    spans.push(space("  "), { text: `; ${oneLine(comment)}`, kind: "comment", addresses });
  return spans;
}

export function instructionLines({ instructions, blocks }: FunctionView, showsBytes: boolean): Line[] {
  const starts = new Set(blocks.slice(1).map(({ rows }) => rows[0]));
  const width = instructions.reduce((most, { bytes }) => Math.max(most, bytes.length), 0);
  return instructions.map((row, index) => {
    const bytes = { text: row.bytes, kind: "comment", addresses: [row.address] };
    const lead = showsBytes ? [bytes, space(" ".repeat(width + 2 - row.bytes.length))] : [];
    const tone = starts.has(index) ? "block-start" : undefined;
    return lineOf(row.address.toString(16), [...lead, ...instructionSpans(row)], tone);
  });
}

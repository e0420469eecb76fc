/** A result as the text that a run writes: C for people, or a line of JSON. */

import { toJsonValue } from "../decompiler/plain-data.js";
import type { PrintedResult } from "../decompiler/result.js";
import type { DecompileResult, DecompileSuccess } from "../decompiler/result-types.js";
import { type Colour, THEMES, type Theme, type ThemeName } from "../decompiler/themes.js";
import { hex } from "../support/integers.js";
import { printableLine, printableLines } from "../support/printable.js";

interface CodeFormat {
  readonly kind: "c";
  readonly theme: ThemeName;
  readonly lineNumbers: boolean;
}

export type OutputFormat =
  CodeFormat | { readonly kind: "json"; readonly tokens: boolean; readonly enriched: boolean };

const LEAST_NUMBER_WIDTH = 3;
const PLAIN = "\x1b[39m";

/** Ends in a line end. */
export function formatResult(result: DecompileResult, format: OutputFormat): string {
  if (format.kind === "json") return jsonLine(format.tokens ? result : { ...result, tokens: undefined });
  return formatCode(result, format);
}

export function formatCode(result: PrintedResult, format: CodeFormat): string {
  if (result.error !== null) {
    const note = `${result.name} at ${hex(result.address)} was not decompiled: ${result.error.message}`;
    return `/* ${printableLine(note).replace(/\*(?=\/)|\/(?=\*)/g, "$& ")} */\n`;
  }
  const theme: Theme = THEMES[format.theme];
  const text = format.theme === "none" ? printableLines(result.cCode) : coloured(result, theme);
  const lines = text.trimEnd();
  return `${format.lineNumbers ? numbered(lines, theme) : lines}\n`;
}

/** What stands between two results. */
export function separatorOf(format: OutputFormat): string {
  return format.kind === "c" ? "\n" : "";
}

export function jsonLine(data: object): string {
  return `${printableLine(JSON.stringify(toJsonValue(data)))}\n`;
}

function coloured({ cCode, tokens }: Pick<DecompileSuccess, "cCode" | "tokens">, theme: Theme): string {
  const lines = cCode.split("\n");
  const written = lines.map(() => "");
  const taken = lines.map(() => 0);
  for (const { kind, text, line, column } of tokens) {
    const row = line - 1;
    const start = column - 1;
    if (start < taken[row] || !lines[row]?.startsWith(text, start)) continue;
    written[row] += printableLines(lines[row].slice(taken[row], start));
    written[row] += painted(printableLines(text), theme.tokens[kind]);
    taken[row] = start + text.length;
  }
  return lines.map((line, row) => written[row] + printableLines(line.slice(taken[row]))).join("\n");
}

function numbered(text: string, theme: Theme): string {
  const lines = text.split("\n");
  const width = Math.max(LEAST_NUMBER_WIDTH, String(lines.length).length);
  const numberOf = (row: number): string => painted(String(row + 1).padStart(width), theme.tokens.comment);
  return lines.map((line, row) => `${numberOf(row)}  ${line}`.trimEnd()).join("\n");
}

function painted(text: string, colour: Colour | undefined): string {
  if (colour === undefined) return text;
  if (typeof colour === "number") return `\x1b[${colour < 8 ? 30 + colour : 82 + colour}m${text}${PLAIN}`;
  const channels = [1, 3, 5].map((start) => Number.parseInt(colour.slice(start, start + 2), 16));
  return `\x1b[38;2;${channels.join(";")}m${text}${PLAIN}`;
}

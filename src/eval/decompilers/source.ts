/** `source`: the preprocessed text, in the same files as any decompiler's output. */
import { readFileSync } from "node:fs";
import { shapeOf } from "../../source/cfg/index.js";
import { type FunctionOutline, outlineOf } from "../../source/cfg/outline.js";
import { compiledFile, outputFile, SOURCE, type Unit } from "../layout.js";
import { countCalls, countGotos } from "../metrics/counts.js";
import type { ObjectFunction } from "../objects/object-info.js";
import { digestFiles, isFile, readText, writeAtomically } from "../run/files.js";
import { writeToml } from "../run/toml.js";

export interface SourceRequest {
  readonly unit: Unit;
  readonly functions: readonly ObjectFunction[];
}

export interface CleanSource {
  readonly text: string;
  /** For each line of `text`, its line in the file that it came from. */
  readonly originalLines: readonly number[];
}

const LINE_MARKER = /^\s*#\s*(?:line\s+)?(\d+)/;

/** Drops directives, `extern` declarations, and the blank lines of which preprocessed text is full. */
export function cleanSource(preprocessed: string): CleanSource {
  const lines = withoutExterns(preprocessed).split("\n");
  const kept: string[] = [];
  const originalLines: number[] = [];
  let next = 1;
  for (const line of lines) {
    const marker = LINE_MARKER.exec(line);
    const text = line.trimEnd().replace(/\b__extension__$/, "");
    if (!/^\s*(?:#|$)/.test(text)) {
      kept.push(text);
      originalLines.push(next);
    }
    next = marker ? Number(marker[1]) : next + 1;
  }
  return { text: `${kept.join("\n")}\n`, originalLines };
}

/** Keeps every line break and directive, since the lines are yet to be numbered. */
function withoutExterns(text: string): string {
  let result = "";
  let copied = 0;
  for (const tokens of outlineOf(text).declarations) {
    const first = tokens[0].text === "__extension__" ? tokens[1] : tokens[0];
    if (first.text !== "extern" || tokens.some((token) => token.text === "{")) continue;
    const [start, end] = [tokens[0].start, tokens[tokens.length - 1].end];
    result += text.slice(copied, start) + text.slice(start, end).replace(/^(?![ \t]*#).*/gm, "");
    copied = end;
  }
  return result + text.slice(copied);
}

/** Of two definitions with one name, such as a header's `inline` and the file's own, the longer counts. */
export function definitionsIn(functions: readonly FunctionOutline[]): Map<string, FunctionOutline> {
  const byLength = functions.toSorted((a, b) => a.body.length - b.body.length);
  return new Map(byLength.map((outline) => [outline.name, outline]));
}

export async function writeSourceOutputs({ unit, functions }: SourceRequest): Promise<void> {
  const { text, originalLines } = cleanSource(readText(compiledFile(unit, "i")));
  const definitions = definitionsIn(outlineOf(text).functions);
  const lineMaps = new Map<string, Map<number, number>>();
  const [gotos, bools, calls] = [new Map(), new Map(), new Map()];
  for (const { key, name } of functions) {
    const outline = definitions.get(name);
    if (outline === undefined) continue;
    const lines = originalLines.slice(outline.firstLine - 1, outline.lastLine);
    lineMaps.set(key, new Map(lines.map((line, index) => [outline.firstLine + index, line])));
    const { conditionAnds, conditionOrs } = await shapeOf(outline);
    gotos.set(key, countGotos(outline));
    bools.set(key, { and: conditionAnds, or: conditionOrs });
    calls.set(key, countCalls(outline));
  }
  const [original, copy] = [compiledFile(unit, "c"), compiledFile(unit, "orig.c")];
  // In a folder that sailreval has been through, B.c is the cleaned text, and B.orig.c the only original.
  const isOverwritten = isFile(copy) && digestFiles([original]) === digestFiles([compiledFile(unit, "i.c")]);
  if (isFile(original) && !isOverwritten) writeAtomically(copy, readFileSync(original));
  if (!isOverwritten) writeAtomically(compiledFile(unit, "i.c"), text);
  writeAtomically(outputFile(unit, SOURCE, "c"), text);
  writeToml(outputFile(unit, SOURCE, "linemaps"), lineMaps);
  writeToml(outputFile(unit, SOURCE, "toml"), new Map(Object.entries({ gotos, bools, func_calls: calls })));
}

/** Writes a decompiler's outcomes as the C file, line maps and counts that the measure stage reads. */
import { type FunctionOutline, outlineOf } from "../../source/cfg/outline.js";
import { outputFile, type Unit } from "../layout.js";
import { countCalls, countGotos, countTokens } from "../metrics/counts.js";
import { type LineMap, lineMapFrom } from "../objects/line-maps.js";
import type { ObjectFunction } from "../objects/object-info.js";
import { remove, writeAtomically } from "../run/files.js";
import { writeToml } from "../run/toml.js";
import type { Decompiler, Outcome, Success } from "./decompiler.js";
import { inferLines } from "./infer-lines.js";

const HEX_RAYS_TYPES = new Map(Object.entries({ 8: "char", 16: "short", 32: "int", 64: "long" }));
const UNNAMED_FUNCTION = /^(?:sub_|FUN_|func_)(?:0x)?[0-9a-f]+$/i;
const ERROR_LINE = /^\/\/ \[error: (\S+) \| (.*)\]$/gm;

/** Respells what only Hex-Rays writes. No line moves. */
export function withoutHexRaysWords(code: string): string {
  return code
    .replace(/\b__int(8|16|32|64)\b/g, (word, bits) => HEX_RAYS_TYPES.get(bits) ?? word)
    .replace(/\b__(?:fastcall|cdecl|noreturn)\b/g, "")
    .replaceAll("::", "_");
}

/** Why each function that is missing from a C file failed. */
export function errorsIn(text: string): Map<string, string> {
  return new Map([...text.matchAll(ERROR_LINE)].map(([, name, reason]) => [name, reason]));
}

/** Returns how many functions failed. */
export function writeOutputs(
  unit: Unit,
  decompiler: Decompiler,
  knownNames: readonly string[],
  outcomes: readonly (readonly [ObjectFunction, Outcome])[],
): number {
  // Tools print their own operators as calls.

  const known = new Set(knownNames.map(plainName));
  const isCall = (name: string): boolean =>
    decompiler.inventsCallees === true || known.has(plainName(name)) || UNNAMED_FUNCTION.test(name);
  const texts: string[] = [];
  const [lineMaps, counts, variables] = [new Map(), new Map(), new Map()];
  for (const [item, outcome] of outcomes) {
    const found = "error" in outcome ? null : locate(outcome.code, item.name, decompiler.name === "ida");
    if (found === null || "error" in outcome) {
      const reason = "error" in outcome ? outcome.error : "the output holds no whole function";
      texts.push(`// [error: ${item.name} | ${reason.replace(/\s+/g, " ").slice(0, 300)}]`);
      continue;
    }
    const { code, outline } = found;
    texts.push(code);
    lineMaps.set(item.key, lineMapOf(item, outcome, outline));
    if (outcome.variables !== undefined) variables.set(item.key, outcome.variables);
    counts.set(item.key, {
      loc: outline.lastLine - outline.firstLine + 1,
      gotos: countGotos(outline),
      dec_time: outcome.seconds,
      bools: { ands: countTokens(outline, "&&"), ors: countTokens(outline, "||") },
      func_calls: countCalls(outline, isCall),
    });
  }
  writeAtomically(outputFile(unit, decompiler.name, "c"), `${texts.join("\n\n")}\n`);
  writeToml(outputFile(unit, decompiler.name, "linemaps"), lineMaps);
  writeToml(outputFile(unit, decompiler.name, "toml"), counts);
  if (variables.size > 0) writeToml(outputFile(unit, decompiler.name, "variables"), variables);
  else remove(outputFile(unit, decompiler.name, "variables"));
  return outcomes.length - counts.size;
}

/**
 * Finds the function in a tool's answer, and gives it the name by which it will be looked up.
 * Other functions and anything unbalanced are left out, lest they pass for or swallow a neighbour.
 */
function locate(
  answer: string,
  name: string,
  isHexRays: boolean,
): { code: string; outline: FunctionOutline } | null {
  const text = isHexRays ? withoutHexRaysWords(answer) : answer;
  const { functions, declarations } = outlineOf(text);
  const outline = functions.find((candidate) => candidate.name === name) ?? functions.at(-1);
  if (outline === undefined || countTokens(outline, "{") !== countTokens(outline, "}")) return null;
  const renamed = outline.header.find((token) => token.text === outline.name) ?? outline.header[0];
  const definition = text.slice(outline.start, renamed.start) + name + text.slice(renamed.end, outline.end);
  const preamble = declarations
    .filter((tokens) => tokens[0].start < outline.start)
    .map((tokens) => `${text.slice(tokens[0].start, tokens[tokens.length - 1].end)}\n`);
  return { code: preamble.join("") + definition, outline };
}

/** Line 1 is the function's first, and holds its entry. */
function lineMapOf(item: ObjectFunction, outcome: Success, outline: FunctionOutline): LineMap {
  const entry = outcome.entry ?? item.address;
  const pairs = outcome.lines ?? inferLines(outline.body, outcome.clues ?? [], entry);
  const rebased = pairs
    .filter(([line]) => line >= outline.firstLine && line <= outline.lastLine)
    .map(([line, address]) => [line - outline.firstLine + 1, address - entry + item.address] as const);
  return lineMapFrom([[1, item.address], ...rebased.filter(([, address]) => address >= 0)]);
}

/** Tools differ in the underscores that they keep, and some write a call as the source did: `gettext` for `dcgettext`. */
export function plainName(name: string): string {
  return name
    .replace(/^_+|_(chk|fail)$/g, "")
    .replace(/^dc?(?=n?gettext$)/, "")
    .replace(/^fwrite/, "fputs");
}

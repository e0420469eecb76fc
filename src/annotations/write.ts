/** Writes the annotations file. Entries are sorted and each fact has its line, so that a change diffs as itself. */

import { compareBigInts, hex } from "../support/integers.js";
import { checkAnnotations } from "./check.js";
import {
  type Annotations,
  type FieldAnnotation,
  type FunctionAnnotation,
  LISTS,
  type ListName,
  type Place,
  type StructAnnotation,
} from "./model.js";
import { FORMAT_VERSION, fileText, parseAnnotations } from "./read.js";
import { outlineOf } from "./toml-outline.js";

interface Entry {
  readonly at: Place;
  readonly kind?: string;
}

const KEY_ORDER = ["at", "offset", "size", "kind", "name", "type", "prototype", "noReturn", "text", "bytes"];
const TOP = "top";
const END = "end";

/** The `#` remarks of `previous`, an earlier text of the file, are kept above their entries. */
export function formatAnnotations(annotations: Annotations, previous: string | Uint8Array = ""): string {
  const [checked = {}] = checkAnnotations(annotations);
  const remarks = remarksOf(fileText(previous));
  const take = (key: string): string[] => remarks.get(key)?.splice(0) ?? [];
  const blocks = [[...take(TOP), `version = ${FORMAT_VERSION}`]];
  if (checked.declarations) blocks.push([`declarations = ${quoted(checked.declarations)}`]);
  for (const list of LISTS) {
    const entries: readonly Entry[] = checked[list] ?? [];
    for (const entry of entries.toSorted(byPlace)) {
      const details =
        list === "functions" ? variableLines(entry) : slotLines("fields", (entry as StructAnnotation).fields);
      blocks.push([...take(entryKey(list, entry)), `[[${list}]]`, ...pairs(entry), ...details]);
    }
  }
  blocks.push([...remarks.values()].flat());
  return blocks.flatMap((lines) => (lines.length > 0 ? `${lines.join("\n")}\n` : [])).join("\n");
}

/** What tells an entry from the others, through changes of what it says. */
export function entryKey(list: ListName, { at, kind = "pre" }: Entry): string {
  return `${list} ${kind} ${at}`;
}

function remarksOf(text: string): Map<string, string[]> {
  const earlier = parseAnnotations(text);
  const remarks = new Map<string, string[]>();
  for (const remark of outlineOf(text).remarks) {
    const list = LISTS.find((name) => name === remark.path?.[0]);
    const entry = list && earlier[list]?.[Number(remark.path?.[1])];
    const outside = remark.path === null && earlier.source?.lines?.version !== undefined ? END : TOP;
    const key = list && entry ? entryKey(list, entry) : outside;
    remarks.set(key, [...(remarks.get(key) ?? []), remark.text]);
  }
  return remarks;
}

function compareText(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}

/** Addresses come before names. */
function byPlace(a: Entry, b: Entry): number {
  const order =
    typeof a.at === "bigint" && typeof b.at === "bigint"
      ? compareBigInts(a.at, b.at)
      : compareText(typeof a.at, typeof b.at) || compareText(String(a.at), String(b.at));
  return order || compareText(a.kind ?? "pre", b.kind ?? "pre");
}

function variableLines({ variables = {}, stack = [] }: FunctionAnnotation): string[] {
  const renamed = Object.entries(variables)
    .sort(([a], [b]) => compareText(a, b))
    .map(([key, variable]) => `variables.${/^\w+$/.test(key) ? key : oneLine(key)} = ${inline(variable)}`);
  return [...renamed, ...slotLines("stack", stack)];
}

function slotLines(key: string, slots: readonly FieldAnnotation[] = []): string[] {
  const sorted = slots.toSorted((a, b) => Number(a.offset) - Number(b.offset));
  return sorted.length === 0 ? [] : [`${key} = [`, ...sorted.map((slot) => `  ${inline(slot)},`), "]"];
}

function inline(table: object): string {
  return `{ ${pairs(table).join(", ")} }`;
}

function pairs(table: object): string[] {
  const values = new Map<string, unknown>(Object.entries(table));
  return KEY_ORDER.filter((key) => values.has(key)).map(
    (key) => `${key} = ${valueText(key, values.get(key))}`,
  );
}

function valueText(key: string, value: unknown): string {
  if (typeof value === "string") return key === "text" ? quoted(value) : oneLine(value);
  if (typeof value === "bigint") return hex(value);
  if (key !== "offset" || typeof value !== "number") return String(value);
  // TOML has no negative hexadecimal numbers.
  return value < 0 ? `"-${hex(-value)}"` : hex(value);
}

/** TOML's escapes are those of JSON, except that it forbids DEL and half a surrogate pair. */
function oneLine(text: string): string {
  return JSON.stringify(text.replace(/\p{Surrogate}/gu, "\ufffd")).replaceAll("\x7f", "\\u007f");
}

function quoted(text: string): string {
  const isLiteral = text.includes("\n") && !/'''|'$|[^\P{Cc}\n\t]|\p{Surrogate}/u.test(text);
  return isLiteral ? `'''\n${text}'''` : oneLine(text);
}

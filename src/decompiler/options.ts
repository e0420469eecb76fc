/** Options as callers give them, checked against the table and filled in. */
import { InvalidArgumentError } from "../support/errors.js";
import { didYouMean } from "../support/nearest.js";
import { OPTION_TABLE, type OptionRow } from "./option-table.js";
import { mustBe, quote, readObject } from "./validate.js";

type Table = typeof OPTION_TABLE;

/** Every option, with its value. */
export type ResolvedOptions = { readonly [Name in keyof Table]: Table[Name]["default"] };

/** The options to change; the others keep their values. */
export type DecompilerOptions = Partial<ResolvedOptions>;

export const OPTION_ROWS: ReadonlyMap<string, OptionRow<unknown>> = new Map(Object.entries(OPTION_TABLE));

export const DEFAULT_OPTIONS = Object.freeze(
  Object.fromEntries([...OPTION_ROWS].map(([name, row]) => [name, Object.freeze(row.default)])),
) as ResolvedOptions;

function rowOf(name: string): OptionRow<unknown> {
  const row = OPTION_ROWS.get(name);
  if (row !== undefined) return row;
  throw new InvalidArgumentError(`unknown option ${quote(name)}${didYouMean(name, OPTION_ROWS.keys())}`);
}

export function withOptions(base: ResolvedOptions, changes: unknown): ResolvedOptions {
  if (changes === undefined || changes === null) return base;
  const options: Record<string, unknown> = { ...base };
  for (const [name, value] of Object.entries(readObject(changes, "options"))) {
    const { kind } = rowOf(name);
    if (value === undefined) continue;
    if (!kind.accepts(value)) throw mustBe(`the option ${name}`, kind.expected, value);
    options[name] = Array.isArray(value) ? Object.freeze([...value]) : value;
  }
  return Object.freeze(options) as ResolvedOptions;
}

/** Applies one `name=value`. */
export function withOptionText(base: ResolvedOptions, assignment: string): ResolvedOptions {
  const equals = assignment.indexOf("=");
  if (equals < 0) throw mustBe("an option", "given as key=value", assignment);
  const name = assignment.slice(0, equals).trim();
  return withOptions(base, { [name]: rowOf(name).kind.parse(assignment.slice(equals + 1).trim()) });
}

/** A value as `--option` takes it. */
export function optionText(value: unknown): string {
  return Array.isArray(value) ? value.join(",") : String(value);
}

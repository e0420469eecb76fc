/** TOML files as maps, since their keys are function names and may be anything. */
import { parse, stringify, TomlError } from "smol-toml";
import { InvalidArgumentError } from "../../support/errors.js";
import { isFile, readText, writeAtomically } from "./files.js";

export type Table = Map<string, unknown>;

/** A missing file is an empty table. */
export function readToml(path: string): Table {
  if (!isFile(path)) return new Map();
  try {
    return asTable(parse(readText(path), { integersAsBigInt: "asNeeded" }));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw new InvalidArgumentError(`${path}, line ${error.line}: ${error.message.split("\n")[0]}`);
  }
}

/** Anything but a table is an empty one. */
export function asTable(value: unknown): Table {
  return new Map(isTable(value) ? Object.entries(value) : []);
}

export function isTable(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function writeToml(path: string, table: ReadonlyMap<unknown, unknown>): void {
  writeAtomically(path, stringify(toPlain(table)));
}

function toPlain(value: unknown): unknown {
  if (!(value instanceof Map)) return value;
  return Object.fromEntries([...value].map(([key, item]) => [String(key), toPlain(item)]));
}

/** The value at `key`, which `create` supplies on first use. */
export function entryOf<K, V>(map: Map<K, V>, key: K, create: () => NoInfer<V>): V {
  const value = map.get(key) ?? create();
  map.set(key, value);
  return value;
}

/** The three kinds of `.linemaps` file, as maps. */
import { asTable, entryOf, readToml, writeToml } from "../run/toml.js";
import type { LineRow } from "./debug-data.js";

/** Line to addresses, or address to lines. */
export type LineMap = Map<number, number[]>;

export function lineMapFrom(pairs: Iterable<readonly [number, number]>): LineMap {
  const map: LineMap = new Map();
  for (const [key, value] of pairs) {
    const values = entryOf(map, key, () => []);
    if (!values.includes(value)) values.push(value);
  }
  return map;
}

export function pairsOf(map: LineMap): [number, number][] {
  return [...map].flatMap(([key, values]) => values.map((value): [number, number] => [key, value]));
}

/** A single number counts as a list of one, as in `source_B.linemaps`. */
export function parseLineMap(table: ReadonlyMap<string, unknown>): LineMap {
  return new Map([...table].map(([key, values]) => [Number(key), [values].flat().map(Number)]));
}

/** A map for each function. */
export function readFunctionLineMaps(path: string): Map<string, LineMap> {
  return new Map([...readToml(path)].map(([key, table]) => [key, parseLineMap(asTable(table))]));
}

/** For Windows objects, sailreval stores the table the other way round. */
export function writeDebugLines(path: string, rows: readonly LineRow[], isWindows: boolean): void {
  writeToml(path, lineMapFrom(isWindows ? rows.map(([address, line]) => [line, address]) : rows));
}

/** Address to lines. */
export function readDebugLines(path: string, isWindows: boolean): LineMap {
  const stored = parseLineMap(readToml(path));
  return isWindows ? lineMapFrom(pairsOf(stored).map(([line, address]) => [address, line])) : stored;
}

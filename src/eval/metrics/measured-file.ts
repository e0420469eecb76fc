/** The measurements of one object: `sailr_measured/B.toml`, and its cache, which says what they came from. */
import { measuredCacheFile, measuredFile } from "../layout.js";
import { asTable, entryOf, isTable, readToml, type Table, writeToml } from "../run/toml.js";
import { parseValues, type Value } from "./counts.js";

const INPUTS = "__inputs__";
const DROPPED = "__dropped__";

/** One metric of one decompiler. */
export interface Column {
  readonly values: Map<string, Value>;
  /** Why each other function has no value. */
  readonly reasons: Map<string, string>;
  /** A digest of all that the values depend on. Absent where another tool wrote them. */
  readonly input?: string;
}

/** By decompiler, then by metric. */
export type Columns = Map<string, Map<string, Column>>;

/** What was reported, with the cache's reasons. */
export function readMeasured(folder: string, base: string): Columns {
  return columnsOf(readToml(measuredFile(folder, base)), readToml(measuredCacheFile(folder, base)));
}

export function readCache(folder: string, base: string): Columns {
  const cache = readToml(measuredCacheFile(folder, base));
  return cache.has(INPUTS)
    ? columnsOf(cache, cache)
    : columnsOf(new Map([...cache, ...readToml(measuredFile(folder, base))]), cache);
}

function columnsOf(file: Table, cache: Table): Columns {
  const columns: Columns = new Map();
  for (const [decompiler, table] of file) {
    if (!isTable(table) || decompiler === INPUTS || decompiler === DROPPED) continue;
    const values = parseValues(asTable(table));
    const [inputs, dropped] = [INPUTS, DROPPED].map((name) =>
      asTable(asTable(cache.get(name)).get(decompiler)),
    );
    for (const metric of asTable(table).keys()) {
      const reasons = new Map(
        [...asTable(dropped.get(metric))].map(([key, reason]) => [key, String(reason)]),
      );
      const input = inputs.has(metric) ? String(inputs.get(metric)) : undefined;
      entryOf(columns, decompiler, () => new Map()).set(metric, {
        values: values.get(metric) ?? new Map(),
        reasons,
        input,
      });
    }
  }
  return columns;
}

function project(columns: Columns, part: (column: Column) => unknown): Table {
  const tableOf = (metrics: Map<string, Column>): Table =>
    new Map([...metrics].map(([name, column]) => [name, part(column)]));
  return new Map([...columns].map(([decompiler, metrics]) => [decompiler, tableOf(metrics)]));
}

export function writeCache(folder: string, base: string, columns: Columns): void {
  const cache = project(columns, ({ values }) => values);
  cache.set(
    INPUTS,
    project(columns, ({ input }) => input),
  );
  cache.set(
    DROPPED,
    project(columns, ({ reasons }) => (reasons.size > 0 ? reasons : undefined)),
  );
  writeToml(measuredCacheFile(folder, base), cache);
}

export function writeMeasured(
  folder: string,
  base: string,
  columns: Columns,
  seconds: number,
  timedOut: boolean,
): void {
  writeCache(folder, base, columns);
  const header = Object.entries({ binary: base, total_time: seconds, timeout: timedOut });
  writeToml(measuredFile(folder, base), new Map([...header, ...project(columns, ({ values }) => values)]));
}

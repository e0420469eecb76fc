/** Every metric, declared once. */
import { requireKnown } from "../names.js";

export interface Metric {
  readonly summary: string;
  /** What computes it. `derived` metrics come from others when aggregating. */
  readonly group: "count" | "graph" | "distance" | "types" | "compile" | "verify" | "align" | "derived";
  /** Left out unless asked for: it is slow, or many functions have no value and would be dropped. */
  readonly isOptional?: boolean;
  /** Its values are not cut to whole numbers. */
  readonly isFractional?: boolean;
  /** What `source` scores, by definition. */
  readonly best?: number;
  /** It is also summarized as the percentage of functions that score `best`. */
  readonly countsPerfect?: boolean;
  readonly inputs?: readonly string[];
}

const SCORE = { isOptional: true, isFractional: true, best: 1, countsPerfect: true };

export const METRICS: ReadonlyMap<string, Metric> = new Map(
  Object.entries<Metric>({
    gotos: { group: "count", summary: "goto statements" },
    bools: { group: "count", summary: "&& and || operators" },
    func_calls: { group: "count", summary: "call sites" },
    loc: { group: "count", summary: "lines of code" },
    dec_time: { group: "count", summary: "seconds to decompile", isFractional: true, isOptional: true },
    block_count: { group: "graph", summary: "blocks of the control-flow graph" },
    graph_size: { group: "graph", summary: "blocks plus edges" },
    cc: { group: "graph", summary: "cyclomatic complexity" },
    ifs: { group: "graph", summary: "deepest nesting of an if" },
    paths: { group: "graph", summary: "blocks on all simple paths", isOptional: true },
    cfged: { group: "distance", summary: "edit distance to the source, region by region", best: 0 },
    ged_exact: {
      group: "distance",
      summary: "exact edit distance of small graphs",
      best: 0,
      isOptional: true,
    },
    ged_upperbound: { group: "distance", summary: "edit distance by the first solution found", best: 0 },
    ged_max: { group: "distance", summary: "blocks plus edges of both graphs" },
    hu_cfged: { group: "distance", summary: "score by matching neighbours", best: 0, isOptional: true },
    ged: {
      group: "distance",
      summary: "distance by degrees alone",
      best: 0,
      countsPerfect: true,
      isOptional: true,
    },
    type_match: { group: "types", summary: "share of variables with the right type", ...SCORE },
    byte_match: { group: "compile", summary: "share of instructions that recompile the same", ...SCORE },
    recompiles: { group: "compile", summary: "1 if the C compiles", ...SCORE },
    verified: {
      group: "verify",
      summary: "1 if the C agrees with the machine code when both are run",
      ...SCORE,
    },
    aligned: { group: "align", summary: "share of the source's instructions that align", ...SCORE },
    variable_names: { group: "align", summary: "share of variables with the right name", ...SCORE },
    norm_cfged: {
      group: "derived",
      summary: "cfged over the source's graph_size",
      inputs: ["cfged", "graph_size"],
      isFractional: true,
    },
    zero_cfged: { group: "derived", summary: "1 if cfged is 0", inputs: ["cfged"] },
    funcs_w_goto: { group: "derived", summary: "1 if there is a goto", inputs: ["gotos"] },
    goto_func_cfged: {
      group: "derived",
      summary: "cfged where angr_phoenix has a goto",
      inputs: ["cfged", "gotos"],
      isOptional: true,
    },
  }),
);

export function metricNamed(name: string): Metric {
  requireKnown("metric", name, [...METRICS.keys()]);
  return METRICS.get(name) as Metric;
}

export function defaultMetrics(): string[] {
  return [...METRICS].filter(([, { isOptional }]) => !isOptional).map(([name]) => name);
}

/** The metrics that must be stored in order to report these. */
export function storedMetrics(names: readonly string[]): string[] {
  return [...new Set(names.flatMap((name) => metricNamed(name).inputs ?? name))];
}

/** Turns the functions that count into sums, means and shares. */
import { SOURCE } from "../layout.js";
import { METRICS } from "../metrics/catalog.js";
import { totalOf, type Value } from "../metrics/counts.js";
import { entryOf } from "../run/toml.js";
import { type DroppedFunction, PHOENIX, type Sample, type Selection } from "./population.js";

/** The figures of one folder, or of one optimisation level. */
export interface Section {
  readonly key: string;
  /** By decompiler, then by keys such as `gotos_sum` and `type_match_perfect` (a percentage). */
  readonly totals: Readonly<Record<string, Readonly<Record<string, number>>>>;
  /** How many functions the first decompiler has. */
  readonly functionsInSource: number;
  readonly functionsCounted: number;
  readonly dropped: readonly DroppedFunction[];
}

export interface Report {
  /** Of the layout of `summary.json`. */
  readonly version: 1;
  readonly decompilers: readonly string[];
  /** With any `diff_` metrics. */
  readonly metrics: readonly string[];
  readonly sections: readonly Section[];
}

const DIFFERENCE = "diff_";
const DIFFERENCED = ["gotos", "bools", "block_count", "func_calls"];
const UNITED = ["ged", "type_match", "byte_match"];

export function withDifferences(metrics: readonly string[]): string[] {
  return [
    ...metrics,
    ...DIFFERENCED.filter((metric) => metrics.includes(metric)).map((metric) => DIFFERENCE + metric),
  ];
}

/** Undefined where the metric does not apply to the function. */
export function scoreOf(sample: Sample, decompiler: string, metric: string): number | undefined {
  const input = (name: string, of = decompiler): number => scoreOf(sample, of, name) ?? 0;
  switch (metric) {
    case "norm_cfged":
      return input("cfged") / Math.max(1, input("graph_size", SOURCE));
    case "zero_cfged":
      return Number(input("cfged") === 0);
    case "funcs_w_goto":
      return Number(input("gotos") > 0);
    case "goto_func_cfged":
      return input("gotos", PHOENIX) > 0 ? input("cfged") : undefined;
    case `${DIFFERENCE}func_calls`:
      return callDifference(
        sample.value(decompiler, "func_calls") ?? 0,
        sample.value(SOURCE, "func_calls") ?? 0,
      );
  }
  if (metric.startsWith(DIFFERENCE)) {
    const compared = metric.slice(DIFFERENCE.length);
    return Math.abs(input(compared) - input(compared, SOURCE));
  }
  const value = sample.value(decompiler, metric);
  if (value === undefined) return undefined;
  return METRICS.get(metric)?.isFractional ? totalOf(value) : Math.trunc(totalOf(value));
}

/** Over the callees of the source. */
function callDifference(decompiled: Value, source: Value): number {
  if (typeof decompiled === "number" || typeof source === "number")
    return Math.abs(totalOf(decompiled) - totalOf(source));
  const counts = new Map(Object.entries(decompiled));
  return Object.entries(source).reduce(
    (sum, [callee, count]) => sum + Math.abs(count - (counts.get(callee) ?? 0)),
    0,
  );
}

export function totalsOf(samples: readonly Sample[], { decompilers, metrics }: Selection): Section["totals"] {
  return Object.fromEntries(
    decompilers.map((decompiler) => [decompiler, figuresOf(samples, decompiler, metrics)]),
  );
}

function figuresOf(
  samples: readonly Sample[],
  decompiler: string,
  metrics: readonly string[],
): Record<string, number> {
  const figures: Record<string, number> = {};
  const percentPerfect = (names: readonly string[]): number => {
    const perfect = samples.filter((sample) =>
      names.some((name) => scoreOf(sample, decompiler, name) === METRICS.get(name)?.best),
    );
    return rounded((100 * perfect.length) / Math.max(1, samples.length));
  };
  for (const metric of metrics) {
    if (decompiler === SOURCE && metric === "dec_time") continue;
    const scores = samples
      .flatMap((sample) => scoreOf(sample, decompiler, metric) ?? [])
      .sort((a, b) => a - b);
    const sum = scores.reduce((total, score) => total + score, 0);
    const middle = (scores.length - 1) / 2;
    figures[`${metric}_sum`] = rounded(sum);
    figures[`${metric}_mean`] = rounded(sum / Math.max(1, scores.length));
    figures[`${metric}_median`] = rounded(
      ((scores[Math.floor(middle)] ?? 0) + (scores[Math.ceil(middle)] ?? 0)) / 2,
    );
    figures[`${metric}_max`] = rounded(scores.at(-1) ?? 0);
    if (METRICS.get(metric)?.countsPerfect) figures[`${metric}_perfect`] = percentPerfect([metric]);
  }
  const united = UNITED.filter((metric) => metrics.includes(metric));
  if (united.length > 1) figures.union_perfect = percentPerfect(united);
  return figures;
}

function rounded(value: number): number {
  return Math.round(value * 100) / 100;
}

/** The commonest first. */
export function droppedByReason({ dropped }: Section): [reason: string, functions: DroppedFunction[]][] {
  const groups = new Map<string, DroppedFunction[]>();
  for (const item of dropped) entryOf(groups, item.reason, () => []).push(item);
  return [...groups].sort(([, a], [, b]) => b.length - a.length);
}

/** The keys of `totals` that any decompiler has; the means, medians and maxima only if asked for. */
export function figureKeys({ totals }: Section, showStats: boolean): string[] {
  const longestFirst = Object.values(totals)
    .map(Object.keys)
    .sort((a, b) => b.length - a.length);
  return [...new Set(longestFirst.flat())].filter((key) => showStats || /_(?:sum|perfect)$/.test(key));
}

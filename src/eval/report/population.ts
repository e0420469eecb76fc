/** Decides which functions count: those with every value, in every folder that is compared. */
import { ConfigurationError } from "../../support/errors.js";
import { SOURCE } from "../layout.js";
import { storedMetrics } from "../metrics/catalog.js";
import type { Value } from "../metrics/counts.js";
import { type Columns, readMeasured } from "../metrics/measured-file.js";
import { stemsIn } from "../run/files.js";
import { type Settings, selectsFunction, selectsObject } from "../settings.js";

export const PHOENIX = "angr_phoenix";

export interface Selection {
  readonly decompilers: readonly string[];
  readonly metrics: readonly string[];
}

/** A `sailr_measured` folder. */
export class MeasuredFolder {
  readonly objects: ReadonlyMap<string, Columns>;

  /** `remedy` is the command that would fill it. */
  constructor(
    readonly path: string,
    readonly packageDir: string,
    readonly remedy: string,
    settings: Settings,
  ) {
    const bases = stemsIn(path, ".toml").filter((base) => selectsObject(settings, base));
    this.objects = new Map(bases.map((base) => [base, readMeasured(path, base)]));
    if (bases.length === 0)
      throw new ConfigurationError(`${path} holds no measurements; first run "${remedy}"`);
  }

  get decompilers(): string[] {
    const names = [...this.objects.values()].flatMap((columns) => [...columns.keys()]);
    return [...new Set(names)].sort((a, b) => Number(b === SOURCE) - Number(a === SOURCE));
  }

  has(decompiler: string, metric: string): boolean {
    return [...this.objects.values()].some((columns) => columns.get(decompiler)?.has(metric));
  }
}

/** One function in one folder. */
export class Sample {
  constructor(
    readonly folder: MeasuredFolder,
    readonly base: string,
    readonly key: string,
  ) {}

  get id(): string {
    return `${this.base}.${this.key}`;
  }

  value(decompiler: string, metric: string): Value | undefined {
    return this.folder.objects.get(this.base)?.get(decompiler)?.get(metric)?.values.get(this.key);
  }

  reasonFor(decompiler: string, metric: string): string {
    const column = this.folder.objects.get(this.base)?.get(decompiler)?.get(metric);
    return column?.reasons.get(this.key) ?? `no value for ${metric}`;
  }
}

export interface DroppedFunction {
  /** `object.function`. */
  readonly function: string;
  /** Shared by all functions that were dropped in this way. */
  readonly reason: string;
  readonly detail?: string;
}

export interface Population {
  /** For each folder, the functions that count. */
  readonly samples: readonly (readonly Sample[])[];
  readonly dropped: readonly DroppedFunction[];
  /** How many functions the first decompiler has in every folder. */
  readonly inFirstDecompiler: number;
}

type Need = readonly [decompiler: string, metric: string];

export function populationOf(
  folders: readonly MeasuredFolder[],
  selection: Selection,
  settings: Settings,
): Population {
  const needs = needsOf(selection, settings);
  for (const folder of folders) requireMeasured(folder, needs);
  const samples = folders.map((): Sample[] => []);
  const dropped: DroppedFunction[] = [];
  let inFirstDecompiler = 0;
  const [first] = selection.decompilers;
  const isInFirst = (sample: Sample): boolean =>
    needs.some(([, metric]) => sample.value(first, metric) !== undefined);
  for (const [base, key] of functionsIn(folders, needs)) {
    if (!selectsFunction(settings, base, key)) continue;
    const versions = folders.map((folder) => new Sample(folder, base, key));
    if (versions.every(isInFirst)) inFirstDecompiler++;
    const [objection] = versions.flatMap((sample) => objectionTo(sample, needs, settings) ?? []);
    if (objection !== undefined) dropped.push(objection);
    else for (const [index, sample] of versions.entries()) samples[index].push(sample);
  }
  return { samples, dropped, inFirstDecompiler };
}

function needsOf({ decompilers, metrics }: Selection, { minFuncSize, maxFuncSize }: Settings): Need[] {
  const isBounded = minFuncSize !== undefined || maxFuncSize !== undefined;
  const stored = storedMetrics(isBounded ? [...metrics, "block_count"] : metrics);
  const needs = decompilers.flatMap((decompiler) => stored.map((metric): Need => [decompiler, metric]));
  if (metrics.includes("norm_cfged")) needs.push([SOURCE, "graph_size"]);
  if (metrics.includes("goto_func_cfged")) needs.push([PHOENIX, "gotos"]);
  return needs.filter(([decompiler, metric]) => !(decompiler === SOURCE && metric === "dec_time"));
}

function requireMeasured(folder: MeasuredFolder, needs: readonly Need[]): void {
  const missing = needs.filter(([decompiler, metric]) => !folder.has(decompiler, metric));
  if (missing.length === 0) return;
  const [decompilers, metrics] = [0, 1].map((part) =>
    [...new Set(missing.map((need) => need[part]))].join(" "),
  );
  const command = `${folder.remedy} --use-dec ${decompilers} --use-metric ${metrics}`;
  throw new ConfigurationError(
    `${folder.path} has no ${missing[0][1]} of ${missing[0][0]}; first run "${command}"`,
  );
}

function functionsIn(
  folders: readonly MeasuredFolder[],
  needs: readonly Need[],
): [base: string, key: string][] {
  const found = new Map<string, [string, string]>();
  for (const [base, columns] of folders.flatMap(({ objects }) => [...objects])) {
    for (const column of needs.flatMap(([decompiler, metric]) => columns.get(decompiler)?.get(metric) ?? []))
      for (const key of [...column.values.keys(), ...column.reasons.keys()])
        found.set(`${base}/${key}`, [base, key]);
  }
  return [...found].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, pair]) => pair);
}

function objectionTo(sample: Sample, needs: readonly Need[], settings: Settings): DroppedFunction | null {
  const lacking = needs.find(([decompiler, metric]) => sample.value(decompiler, metric) === undefined);
  if (lacking !== undefined) {
    const [reason, ...detail] = sample.reasonFor(...lacking).split(": ");
    return {
      function: sample.id,
      reason: `${lacking[0]}: ${reason}`,
      detail: detail.join(": ") || undefined,
    };
  }
  const { minFuncSize = 0, maxFuncSize = Number.POSITIVE_INFINITY } = settings;
  const sizes = needs
    .filter(([, metric]) => metric === "block_count")
    .map((need) => Number(sample.value(...need)));
  const isWithin = sizes.every((size) => size >= minFuncSize && size <= maxFuncSize);
  return isWithin ? null : { function: sample.id, reason: "outside the size bounds" };
}

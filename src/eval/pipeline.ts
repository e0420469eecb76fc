/** Runs the stages that were asked for, in their order. All that can be checked is checked first. */
import { QueueClient } from "../batch/queue/client.js";
import { ConfigurationError, DefibError, InvalidArgumentError } from "../support/errors.js";
import type { Decompiler } from "./decompilers/decompiler.js";
import { installPeers } from "./decompilers/python-peers.js";
import { decompilersFor, isInstalled, READ_ONLY_DECOMPILERS } from "./decompilers/registry.js";
import { SOURCE } from "./layout.js";
import { defaultMetrics, metricNamed } from "./metrics/catalog.js";
import { requireKnown } from "./names.js";
import type { EvalOptions } from "./options.js";
import { RemoteTasks } from "./queue/remote-tasks.js";
import { type Settings, settingsFrom } from "./settings.js";
import { mergeResults, reportBuilds, type Summary, summarizeTargets } from "./stages/aggregate.js";
import { archive } from "./stages/archive.js";
import { compile } from "./stages/compile.js";
import { type DecompilerChoice, decompile } from "./stages/decompile.js";
import { hasOutputs, Measurement } from "./stages/measure.js";
import { Fetcher } from "./targets/fetch.js";
import { type Build, buildsOf, labelOf } from "./targets/target.js";

export interface EvalResult {
  /** One for each of `measure`, `mergeResults` and `summarizeTargets` that ran, in that order. */
  readonly summaries: readonly Summary[];
  /** Each file or target that was given up while the rest went on. */
  readonly failures: readonly string[];
}

export async function evaluate(options: EvalOptions): Promise<EvalResult> {
  const settings = settingsFrom(options);
  if (settings.queue === undefined) return new Pipeline(settings).run();
  const client = await QueueClient.open(settings.queue, settings.onMessage);
  try {
    return await new Pipeline({ ...settings, remote: new RemoteTasks(client) }).run();
  } finally {
    await client.close();
  }
}

class Pipeline {
  private readonly decompilers: ReadonlyMap<string, Decompiler>;
  private readonly allNames: readonly string[];
  private readonly failures: string[] = [];
  /** The folders of builds that failed a stage, and so skip the later ones. */
  private readonly broken = new Set<string>();

  constructor(private readonly settings: Settings) {
    this.decompilers = decompilersFor(settings);
    this.allNames = [SOURCE, ...this.decompilers.keys(), ...READ_ONLY_DECOMPILERS];
  }

  async run(): Promise<EvalResult> {
    const { settings } = this;
    const { fullEval, mergeResults: merged = [] } = settings;
    const toCompile = this.buildsFor(settings.compile, fullEval);
    const toDecompile = this.buildsFor(settings.decompile, fullEval);
    const toMeasure = this.buildsFor(settings.measure, fullEval);
    const toSummarize = this.buildsFor(settings.summarizeTargets);
    const toArchive = this.buildsFor(settings.archiveTargets);
    if (
      [toCompile, toDecompile, toMeasure, merged, toSummarize, toArchive].flat().length === 0 &&
      !settings.installPeers
    )
      throw new InvalidArgumentError(
        'nothing to do; try "defib eval --full-eval example_project", or --help',
      );
    for (const metric of settings.useMetric ?? []) metricNamed(metric);
    // Another tool's files may bear any name, so a name need only be known if it has none.
    const hasFiles = (name: string): boolean =>
      [...toMeasure, ...toSummarize].some((build) => hasOutputs(build, name));
    for (const name of settings.useDec ?? [])
      if (toDecompile.length > 0 || (toMeasure.length > 0 && !hasFiles(name)))
        requireKnown("decompiler", name, this.allNames);
    if (settings.installPeers) await installPeers(settings);
    const choice = toDecompile.length > 0 ? this.chooseDecompilers() : null;

    const fetcher = new Fetcher(settings);
    const summaries: Summary[] = [];
    await this.forEach(toCompile, (build) => compile(build, settings, fetcher));
    if (choice !== null)
      await this.forEach(toDecompile, (build) => decompile(build, choice, settings, this.fail));
    if (toMeasure.length > 0) summaries.push(...(await this.measure(toMeasure)));
    if (merged.length > 0) summaries.push(mergeResults(merged, settings));
    if (toSummarize.length > 0) summaries.push(summarizeTargets(toSummarize, settings));
    await this.forEach(toArchive, async (build) => archive(build, settings));
    return { summaries, failures: this.failures };
  }

  private buildsFor(...lists: (readonly string[] | undefined)[]): Build[] {
    const { directory, optLevels } = this.settings;
    const builds = lists.flatMap((names) =>
      names === undefined ? [] : buildsOf(directory, names, optLevels),
    );
    return [...new Map(builds.map((build) => [labelOf(build), build])).values()];
  }

  /** By default, all that are installed. */
  private chooseDecompilers(): DecompilerChoice {
    const { allNames, decompilers: all } = this;
    const { useDec, onMessage } = this.settings;
    if (useDec === undefined) {
      const decompilers = [...all.values()].filter(
        (decompiler) => !decompiler.isVariant && isInstalled(decompiler),
      );
      onMessage(
        `using ${[SOURCE, ...decompilers.map(({ name }) => name)].join(", ")}; choose with --use-dec`,
      );
      return { includesSource: true, decompilers, allNames };
    }
    const readOnly = useDec.find((name) => READ_ONLY_DECOMPILERS.includes(name) && !all.has(name));
    if (readOnly !== undefined)
      throw new ConfigurationError(
        `defib cannot run ${readOnly}, only measure its files; leave it out of --use-dec`,
      );
    const decompilers = useDec.flatMap((name) => all.get(name) ?? []);
    for (const decompiler of decompilers) decompiler.requireInstalled();
    return {
      includesSource: useDec.includes(SOURCE) || this.settings.fullEval !== undefined,
      decompilers,
      allNames,
    };
  }

  private async measure(builds: readonly Build[]): Promise<Summary[]> {
    const { settings } = this;
    const intact = (): Build[] => builds.filter(({ root }) => !this.broken.has(root));
    const present = this.allNames.filter((name) => intact().every((build) => hasOutputs(build, name)));
    const decompilers = settings.useDec ?? (present.length > 0 ? present : [SOURCE, "defib"]);
    const metrics = settings.useMetric ?? defaultMetrics();
    const measured = metrics.includes("norm_cfged") ? [...new Set([SOURCE, ...decompilers])] : decompilers;
    await this.forEach(builds, (build) => new Measurement(build, measured, metrics, settings).run(this.fail));
    return intact().length > 0 ? [reportBuilds(intact(), { decompilers, metrics }, settings)] : [];
  }

  /** Among several builds, one that fails does not stop the others. */
  private async forEach(builds: readonly Build[], work: (build: Build) => Promise<void>): Promise<void> {
    for (const build of builds.filter(({ root }) => !this.broken.has(root))) {
      try {
        await work(build);
      } catch (error) {
        if (!(error instanceof DefibError) || builds.length === 1) throw error;
        this.broken.add(build.root);
        this.fail(`${labelOf(build)}: ${error.message}`);
      }
    }
  }

  private readonly fail = (message: string): void => {
    this.failures.push(message);
    this.settings.onMessage(message);
  };
}

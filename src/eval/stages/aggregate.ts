/** The fourth stage: joins measured folders into a report, and writes it in every format. */
import { basename, dirname, join, resolve, sep } from "node:path";
import { InvalidArgumentError } from "../../support/errors.js";
import { MEASURED, SOURCE } from "../layout.js";
import { defaultMetrics, storedMetrics } from "../metrics/catalog.js";
import { OPT_LEVELS } from "../options.js";
import { htmlOf } from "../report/html.js";
import {
  type DroppedFunction,
  MeasuredFolder,
  populationOf,
  type Sample,
  type Selection,
} from "../report/population.js";
import { type Report, totalsOf, withDifferences } from "../report/statistics.js";
import { functionsCsv, markdownOf, resultsTable, summaryCsv } from "../report/tables.js";
import { writeAtomically } from "../run/files.js";
import { entryOf, writeToml } from "../run/toml.js";
import type { Settings } from "../settings.js";
import type { Build } from "../targets/target.js";

export interface Summary {
  readonly report: Report;
  /** The text of `summary.md`. */
  readonly markdown: string;
}

/** A measured folder, and the level that it was built at. */
interface Place {
  readonly level: string;
  readonly folder: MeasuredFolder;
}

/** The functions of one section. */
interface Group {
  readonly key: string;
  readonly samples: readonly Sample[];
  readonly dropped: readonly DroppedFunction[];
  readonly functionsInSource: number;
}

/** `--merge-results`: builds of one package, over the functions that all of them have. */
export function mergeResults(paths: readonly string[], settings: Settings): Summary {
  const places = paths.map((given): Place => {
    const path = resolve(settings.directory, given);
    const root = basename(path).startsWith(MEASURED) ? dirname(path) : path;
    const parts = root.split(sep);
    const at = Math.max(...OPT_LEVELS.map((level) => parts.lastIndexOf(level)));
    if (at < 0)
      throw new InvalidArgumentError(
        `${given} must lie below a level's folder, as results/O2/NAME/${MEASURED}`,
      );
    const isArchive = root !== path && basename(path) !== MEASURED;
    const name = [...parts.slice(at + 1), ...(isArchive ? [basename(path)] : [])].join("/");
    const remedy = `defib eval --measure ${basename(root)} --opt-levels ${parts[at]}`;
    return {
      level: parts[at],
      folder: new MeasuredFolder(root === path ? join(root, MEASURED) : path, name, remedy, settings),
    };
  });
  return reportFolders([places], {}, settings);
}

/** What follows `--measure`: each build by itself, over the functions that its target has at every level. */
export function reportBuilds(builds: readonly Build[], selection: Selection, settings: Settings): Summary {
  return reportFolders(placesByTarget(builds, settings), selection, settings);
}

/** `--summarize-targets`: all packages pooled, level by level. */
export function summarizeTargets(builds: readonly Build[], settings: Settings): Summary {
  const cohorts = placesByTarget(builds, settings);
  const selection = select(cohorts.flat(), {}, settings);
  const groups = cohorts.map((places) => groupsOf(places, selection, settings));
  const names = [...new Set(builds.map(({ target }) => target))].map(({ packageName }) => packageName);
  const packages = groups.map((own, index) => {
    const markdown = markdownOf(reportOf(own, selection, settings), settings.showStats === true);
    return markdown.replace(/^.*/, `# ${names[index]}`);
  });
  writeAtomically(join(settings.directory, "full_summary.md"), packages.join("\n"));
  const pooled = settings.optLevels.map((key, index): Group => {
    const parts = groups.map((own) => own[index]);
    return {
      key,
      samples: parts.flatMap(({ samples }) => samples),
      dropped: parts.flatMap(({ dropped }) => dropped),
      functionsInSource: parts.reduce((sum, { functionsInSource }) => sum + functionsInSource, 0),
    };
  });
  return publish(pooled, selection, settings);
}

function reportFolders(cohorts: readonly Place[][], chosen: Partial<Selection>, settings: Settings): Summary {
  const selection = select(cohorts.flat(), chosen, settings);
  const summary = publish(
    cohorts.flatMap((places) => groupsOf(places, selection, settings)),
    selection,
    settings,
  );
  writeToml(
    join(settings.directory, "results.toml"),
    resultsTable(summary.report, settings.showStats === true),
  );
  return summary;
}

function placesByTarget(builds: readonly Build[], settings: Settings): Place[][] {
  const cohorts = new Map<string, Place[]>();
  for (const { target, level, root } of builds) {
    const remedy = `defib eval --measure ${target.name} --opt-levels ${level}`;
    const folder = new MeasuredFolder(join(root, MEASURED), target.packageDir, remedy, settings);
    entryOf(cohorts, target.name, () => []).push({ level, folder });
  }
  return [...cohorts.values()];
}

/** What was not chosen defaults to what every folder has. */
function select(places: readonly Place[], chosen: Partial<Selection>, settings: Settings): Selection {
  const folders = places.map(({ folder }) => folder);
  const present = folders.map(({ decompilers }) => decompilers);
  const everywhere = present[0].filter((name) => present.every((names) => names.includes(name)));
  const decompilers =
    chosen.decompilers ?? settings.useDec ?? (everywhere.length > 0 ? everywhere : present[0]);
  const isEverywhere = (metric: string): boolean =>
    storedMetrics([metric]).every((stored) =>
      [...decompilers, ...(metric === "norm_cfged" ? [SOURCE] : [])].every((name) =>
        folders.every((folder) => folder.has(name, stored)),
      ),
    );
  const available = defaultMetrics().filter(isEverywhere);
  const metrics =
    chosen.metrics ?? settings.useMetric ?? (available.length > 0 ? available : defaultMetrics());
  if (settings.showDiffs && !decompilers.includes(SOURCE))
    throw new InvalidArgumentError(`--show-diffs compares with the source; add "${SOURCE}" to --use-dec`);
  return { decompilers, metrics };
}

function groupsOf(places: readonly Place[], selection: Selection, settings: Settings): Group[] {
  const { samples, dropped, inFirstDecompiler } = populationOf(
    places.map(({ folder }) => folder),
    selection,
    settings,
  );
  return places.map(({ level, folder }, index) => ({
    key: `${level}/${folder.packageDir}`,
    samples: samples[index],
    dropped,
    functionsInSource: inFirstDecompiler,
  }));
}

function reportOf(groups: readonly Group[], selection: Selection, { showDiffs }: Settings): Report {
  const shown = { ...selection, metrics: showDiffs ? withDifferences(selection.metrics) : selection.metrics };
  const sections = groups.map(({ key, samples, dropped, functionsInSource }) => ({
    key,
    totals: totalsOf(samples, shown),
    functionsInSource,
    functionsCounted: samples.length,
    dropped,
  }));
  return { version: 1, ...shown, sections };
}

function publish(groups: readonly Group[], selection: Selection, settings: Settings): Summary {
  const report = reportOf(groups, selection, settings);
  const samples = groups.map((group) => group.samples);
  const markdown = markdownOf(report, settings.showStats === true);
  const files = {
    "summary.md": markdown,
    "summary.json": `${JSON.stringify(report, null, 2)}\n`,
    "summary.csv": summaryCsv(report),
    "functions.csv": functionsCsv(report, samples),
    "summary.html": htmlOf(report, samples),
  };
  for (const [name, text] of Object.entries(files)) writeAtomically(join(settings.directory, name), text);
  settings.onMessage(`wrote ${Object.keys(files).join(", ")}`);
  return { report, markdown };
}

/** A report as one HTML page, with no scripts and nothing to load. */
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import { outlineOf } from "../../source/cfg/outline.js";
import { compiledFile, decompiledFile, outputFile, SOURCE } from "../layout.js";
import { METRICS } from "../metrics/catalog.js";
import { functionsOf, readObjectInfo } from "../objects/object-info.js";
import { isFile, readText } from "../run/files.js";
import { bundled } from "../run/package.js";
import { barChart, cumulativeChart, escapeHtml } from "./charts.js";
import type { Sample } from "./population.js";
import { type Report, type Section, scoreOf } from "./statistics.js";
import { droppedRows, rowsByMetric } from "./tables.js";

const WORST_SHOWN = 10;
/** The first of these that was selected ranks the functions. */
const RANKING = [
  "cfged",
  "ged_exact",
  "ged_upperbound",
  "ged",
  "gotos",
  "aligned",
  "byte_match",
  "type_match",
];

/** `samples` has a list for each section. */
export function htmlOf(report: Report, samples: readonly (readonly Sample[])[]): string {
  const sections = report.sections.map((section, index) => sectionHtml(report, section, samples[index]));
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Evaluation Data</title>
<style>${readText(bundled("report.css"))}</style>
<h1>Evaluation Data</h1>
${sections.join("\n")}
</html>
`;
}

function sectionHtml(report: Report, section: Section, samples: readonly Sample[]): string {
  const { decompilers, metrics } = report;
  const { key, totals, functionsCounted, dropped } = section;
  const charts = metrics.map((metric) => {
    const bars = decompilers.map((name) => [name, totals[name][`${metric}_sum`]] as const);
    return barChart(metric, METRICS.get(metric)?.summary ?? "difference from the source", bars);
  });
  if (metrics.includes("cfged")) {
    const scoresOf = (name: string): number[] => samples.map((sample) => scoreOf(sample, name, "cfged") ?? 0);
    charts.push(
      cumulativeChart(
        "cfged",
        decompilers.map((name) => (name === SOURCE ? [] : scoresOf(name))),
      ),
    );
  }
  const ranking = RANKING.find((metric) => metrics.includes(metric)) ?? metrics[0];
  return [
    `<h2>${escapeHtml(key)}</h2>`,
    `<p>${functionsCounted} functions counted, ${dropped.length} dropped. Cells are sum/mean/median.</p>`,
    table(rowsByMetric(report, section)),
    `<div class="charts">${charts.join("\n")}</div>`,
    dropped.length > 0 ? `<h3>Dropped functions</h3>${table(droppedRows(section))}` : "",
    ...decompilers.filter((name) => name !== SOURCE).map((name) => worstHtml(samples, name, ranking)),
  ].join("\n");
}

function table([header, ...body]: readonly (readonly (string | number)[])[]): string {
  const row = (cells: readonly (string | number)[], tag: string): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
  return `<table>${row(header, "th")}${body.map((cells) => row(cells, "td")).join("")}</table>`;
}

function worstHtml(samples: readonly Sample[], decompiler: string, metric: string): string {
  const score = (sample: Sample, name: string): number => scoreOf(sample, name, metric) ?? 0;
  const badness = (sample: Sample): number =>
    Math.abs(score(sample, decompiler) - (METRICS.get(metric)?.best ?? score(sample, SOURCE)));
  const worst = samples.filter((sample) => badness(sample) > 0).sort((a, b) => badness(b) - badness(a));
  const entries = worst.slice(0, WORST_SHOWN).map((sample, rank) => {
    const panes = [SOURCE, decompiler].map(
      (name) => `<div><h4>${escapeHtml(name)}</h4><pre>${escapeHtml(textOf(sample, name))}</pre></div>`,
    );
    const title = `<code>${escapeHtml(sample.id)}</code> ${metric} ${Number(score(sample, decompiler).toFixed(2))}`;
    return `<details${rank === 0 ? " open" : ""}><summary>${title}</summary><div class="pair">${panes.join("")}</div></details>`;
  });
  return entries.length === 0
    ? ""
    : `<h3>Worst functions of ${escapeHtml(decompiler)}</h3>\n${entries.join("\n")}`;
}

/** The source is shown as it was written, where the function can be found there. */
function textOf({ folder, base, key }: Sample, decompiler: string): string {
  const unit = { root: dirname(folder.path), base };
  const object = decompiledFile(unit, "o");
  const byAddress =
    key.startsWith("0x") && isFile(object) ? functionsOf(readObjectInfo(readFileSync(object)), true) : [];
  const name = byAddress.find((item) => item.key === key)?.name ?? key;
  const originals = decompiler === SOURCE ? [compiledFile(unit, "orig.c")] : [];
  for (const text of [...originals, outputFile(unit, decompiler, "c")].filter(isFile).map(readText)) {
    const found = outlineOf(text).functions.filter((outline) => outline.name === name);
    if (found.length === 1) return text.slice(found[0].start, found[0].end);
  }
  return "(the text is not in sailr_decompiled)";
}

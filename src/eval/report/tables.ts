/** A report as text: sailreval's Markdown and TOML, and CSV. */
import type { Sample } from "./population.js";
import { droppedByReason, figureKeys, type Report, type Section, scoreOf } from "./statistics.js";

type Rows = readonly (readonly (string | number)[])[];

const EXAMPLES = 3;

export function markdownOf(report: Report, showStats: boolean): string {
  const lines = [
    "# Evaluation Data",
    "## Stats",
    ...(showStats ? ["Layout: ('sum', 'mean', 'median')"] : []),
  ];
  for (const section of report.sections)
    lines.push(
      `### ${section.key}`,
      markdownTable(showStats ? rowsByMetric(report, section) : rowsByDecompiler(section)),
      "",
    );
  const metadata = Object.entries(metadataOf(report.sections[report.sections.length - 1]));
  lines.push(
    "## Metadata",
    markdownTable([metadata.map(([key]) => key), metadata.map(([, count]) => count)]),
  );
  for (const section of report.sections.filter(({ dropped }) => dropped.length > 0))
    lines.push("", `## Dropped from ${section.key}`, markdownTable(droppedRows(section)));
  return `${lines.join("\n")}\n`;
}

export function rowsByDecompiler(section: Section, showStats = false): Rows {
  const keys = figureKeys(section, showStats);
  const rows = Object.entries(section.totals).map(([name, figures]) => [
    name,
    ...keys.map((key) => figures[key] ?? "-"),
  ]);
  return [["Decompiler", ...keys], ...rows];
}

export function rowsByMetric({ decompilers, metrics }: Report, section: Section): Rows {
  const cell = (decompiler: string, metric: string): string => {
    const [sum, mean, median] = ["sum", "mean", "median"].map(
      (kind) => section.totals[decompiler][`${metric}_${kind}`],
    );
    return sum === undefined
      ? "-"
      : `${sum}/${mean}/${Number.isInteger(median) ? median.toFixed(1) : median}`;
  };
  const shares = figureKeys(section, false).filter((key) => key.endsWith("_perfect"));
  return [
    ["Metric", ...decompilers],
    ...metrics.map((metric) => [metric, ...decompilers.map((decompiler) => cell(decompiler, metric))]),
    ...shares.map((key) => [key, ...decompilers.map((decompiler) => `${section.totals[decompiler][key]}%`)]),
  ];
}

export function droppedRows(section: Section): Rows {
  const rows = droppedByReason(section).map(([reason, functions]) => {
    const examples = functions.slice(0, EXAMPLES).map((item) => item.function);
    return [reason, functions.length, examples.join(", ")];
  });
  return [["Reason", "Functions", "For example"], ...rows];
}

function metadataOf({ functionsInSource, functionsCounted }: Section): Record<string, number> {
  return {
    total_unique_functions_in_src: functionsInSource,
    total_unique_functions_in_all_metrics: functionsCounted,
  };
}

function markdownTable(rows: Rows): string {
  const [header, ...body] = rows.map((row) => row.map(String));
  const widths = header.map((title, column) =>
    Math.max(title.length, ...body.map((row) => row[column].length)),
  );
  const all = [header, widths.map((width) => "-".repeat(width)), ...body];
  return all
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join(" | ")
        .trimEnd(),
    )
    .join("\n");
}

/** The contents of `results.toml`. */
export function resultsTable({ sections }: Report, showStats: boolean): Map<string, unknown> {
  const tableOf = (section: Section): unknown => {
    const keys = figureKeys(section, showStats);
    const shown = Object.entries(section.totals).map(([decompiler, figures]) => [
      decompiler,
      Object.fromEntries(keys.map((key) => [key, figures[key]])),
    ]);
    return { ...Object.fromEntries(shown), metadata: metadataOf(section) };
  };
  return new Map(sections.map((section) => [section.key, tableOf(section)]));
}

export function summaryCsv({ sections }: Report): string {
  const keys = figureKeys(sections[0], true);
  const rows = sections.flatMap(({ key, totals, functionsCounted }) =>
    Object.entries(totals).map(([name, figures]) => [
      key,
      name,
      functionsCounted,
      ...keys.map((k) => figures[k] ?? ""),
    ]),
  );
  return csv([["section", "decompiler", "functions", ...keys], ...rows]);
}

/** `samples` has a list for each section. */
export function functionsCsv(
  { decompilers, metrics, sections }: Report,
  samples: readonly (readonly Sample[])[],
): string {
  const rows = sections.flatMap(({ key }, index) =>
    samples[index].flatMap((sample) =>
      decompilers.map((name) => [
        ...[key, sample.folder.packageDir, sample.base, sample.key, name],
        ...metrics.map((metric) => scoreOf(sample, name, metric) ?? ""),
      ]),
    ),
  );
  return csv([["section", "package", "object", "function", "decompiler", ...metrics], ...rows]);
}

function csv(rows: Rows): string {
  const quoted = (cell: string): string => (/[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => `${row.map(withoutFormula).map(quoted).join(",")}\n`).join("");
}

/** Names come from binaries, and a spreadsheet would run one that begins as a formula does. */
function withoutFormula(cell: string | number): string {
  return typeof cell === "string" && /^\s*[=+@-]/.test(cell) ? `'${cell}` : String(cell);
}

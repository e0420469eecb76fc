/** `defib eval`: sailreval's command line. */

import { InvalidArgumentError as BadValue, type Command } from "commander";
import { METRICS } from "../eval/metrics/catalog.js";
import { DEFAULT_CFLAGS, type EvalOptions } from "../eval/options.js";
import { DecompileFailedError } from "../support/errors.js";
import { tuneNode } from "./tuning.js";

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new BadValue("It takes a whole number.");
  return Number(text);
}

function epilogue(): string {
  const metrics = [...METRICS].map(
    ([name, { summary, isOptional }]) => `  ${name.padEnd(17)}${summary}${isOptional ? " (on request)" : ""}`,
  );
  return `
Decompilers:
  source, defib, defib_sailr, defib_phoenix, defib_dream, defib_comb, angr_sailr, angr_phoenix,
  angr_dream, flatline, ghidra (GHIDRA_PATH), ida (IDA_PATH), and those of the config file

Metrics:
${metrics.join("\n")}

Examples:
  defib eval --full-eval example_project --use-dec source defib --use-metric gotos cfged
  defib eval --install-peers
  defib eval -d coreutils -m coreutils --use-dec source defib angr_sailr --cores 8
  defib eval --summarize-targets coreutils gzip --use-dec source defib --show-stats`;
}

export function register(program: Command): void {
  program
    .command("eval")
    .description("compile packages, decompile them, and measure how close the C is to its source")
    .option("-c, --compile [targets...]", "fetch and build; no names means every target")
    .option("-d, --decompile [targets...]", "run the decompilers")
    .option("-m, --measure [targets...]", "compute the metrics and report them")
    .option("--full-eval [targets...]", "compile, decompile and measure")
    .option("--merge-results <folders...>", "compare the sailr_measured folders of builds of one package")
    .option("--summarize-targets <targets...>", "pool the measurements of several packages")
    .option("--archive-targets <targets...>", "set the measurements aside, and delete angr's output")
    .option("--use-dec <names...>", "the decompilers (default: all that are at hand)")
    .option("--use-metric <names...>", "the metrics (default: all but those on request)")
    .option("--opt-levels <levels...>", "from O0, O1, O2 and O3 (default: O2)")
    .option("--cflags <flags>", `compiler flags (default: ${DEFAULT_CFLAGS})`)
    .option("--cc <compiler>", "the C compiler (default: $CC, or the machine's)")
    .option("--cxx <compiler>", "the C++ compiler (default: $CXX, or the machine's)")
    .option("--cores <count>", "how many jobs run at once (default: 1)", wholeNumber)
    .option("--queue <url>", "have `defib worker` processes run defib and the metrics, through this Redis")
    .option("--clean", "first empty the folder of the decompile or measure stage")
    .option("--symboless", "key functions by address instead of name")
    .option("--min-func-size <blocks>", "count only functions with at least this many blocks", wholeNumber)
    .option("--max-func-size <blocks>", "count only functions with at most this many blocks", wholeNumber)
    .option("--show-stats", "add means, medians and maxima")
    .option("--show-diffs", "add differences from the source")
    .option("--update-path <folder>", "put a folder at the front of PATH")
    .option("--functions <names...>", "only these functions, each as NAME or OBJECT.NAME")
    .option("--objects <names...>", "only these objects")
    .option("--origin <origin>", "where sources come from: auto, upstream or debian (default: auto)")
    .option("--config <file>", "a TOML file that names further decompilers (default: defib-eval.toml)")
    .option("--timeout <seconds>", "the time that a decompiler has for one function", wholeNumber)
    .option("--install-peers", "install angr and flatline into a private Python environment")
    .option("--python <program>", "the Python, 3.13 or later, to install them with")
    .option("--json", "print each report as a line of JSON instead of Markdown")
    .addHelpText("after", epilogue)
    .hook("preAction", tuneNode)
    .action(run);
}

const STAGES = ["compile", "decompile", "measure", "fullEval"];

async function run({ json, ...flags }: Record<string, unknown>): Promise<void> {
  const [{ evaluate }, { StatusLine }] = await Promise.all([
    import("../eval/pipeline.js"),
    import("./eval-status.js"),
  ]);
  // A stage's flag with no names after it is `true`.
  for (const stage of STAGES) if (flags[stage] === true) flags[stage] = [];
  const status = new StatusLine(process.stderr);
  const { summaries, failures } = await evaluate({
    ...(flags as EvalOptions),
    onMessage: (message) => status.print(message),
    onProgress: (progress) => status.show(progress),
  }).finally(() => status.clear());
  for (const { report, markdown } of summaries)
    process.stdout.write(json ? `${JSON.stringify(report)}\n` : markdown);
  if (failures.length > 0)
    throw new DecompileFailedError(
      `${failures.length} of the files or targets failed; the first: ${failures[0]}`,
    );
}

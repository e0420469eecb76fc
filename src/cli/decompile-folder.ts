/** The work of `defib decompile` on a folder. */
import { CorpusRun, type CorpusSummary } from "../batch/corpus.js";
import { InvalidArgumentError } from "../support/errors.js";
import type { DecompileFlags } from "./decompile.js";
import { formatOf, openExecutor } from "./decompile-plan.js";
import { FAILED } from "./messages.js";
import { chosenFunctions, settingsOf } from "./open-binary.js";
import { readOptions } from "./option-flags.js";
import { isStandardOutput, onInterrupt } from "./output.js";
import { Status } from "./status.js";

export async function decompileFolder(input: string, flags: DecompileFlags): Promise<void> {
  const { output } = flags;
  if (isStandardOutput(output)) {
    throw new InvalidArgumentError(
      `${input} is a folder: name a file in it, or a folder for the results with -o`,
    );
  }
  const options = await readOptions(flags);
  const status = new Status("files");
  const plan = {
    input,
    output,
    settings: await settingsOf(flags, options),
    selection: chosenFunctions(flags),
    format: flags.standalone ? ({ kind: "standalone" } as const) : formatOf(flags, options, false),
    onMessage: status.tell,
    onProgress: status.show,
  };
  const executor = await openExecutor(flags, 0, status.tell);
  const run = new CorpusRun(plan, executor);
  const stopCleaning = onInterrupt(() => run.discardDrafts());
  try {
    const summary = await run.run();
    const { written, resumed, failedFiles, failedFunctions } = summary;
    if (written + resumed + failedFiles === 0) throw new InvalidArgumentError(`${input} holds no binaries`);
    status.tell(describe(summary));
    if (failedFiles + failedFunctions > 0) process.exitCode = FAILED;
  } finally {
    status.clear();
    stopCleaning();
    await executor.close();
  }
}

function describe(summary: CorpusSummary): string {
  const { written, resumed, failedFiles, otherFiles, functions, failedFunctions } = summary;
  const files = `${written} written, ${resumed} already done, ${failedFiles} failed, ${otherFiles} not binaries`;
  // A standalone unit does not say how many functions it holds.
  const done = functions > 0 ? `${functions - failedFunctions} done, ` : "";
  return `files: ${files}; functions: ${done}${failedFunctions} failed`;
}

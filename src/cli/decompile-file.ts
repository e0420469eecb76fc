/** The work of `defib decompile` on one file. */

import { availableParallelism } from "node:os";
import type { Executor, Item, Selection, Subject } from "../batch/executor.js";
import type { OutputFormat } from "../batch/format.js";
import { ItemWriter } from "../batch/item-writer.js";
import { decompileItem, listingOf } from "../batch/items.js";
import { ModelCache } from "../batch/model-cache.js";
import type { LoadedProgram } from "../decompiler/program.js";
import type { StandaloneResult } from "../decompiler/result-types.js";
import { printableLines } from "../support/printable.js";
import type { DecompileFlags } from "./decompile.js";
import { formatOf, openExecutor } from "./decompile-plan.js";
import { chosenFunctions, type OpenedBinary, openBinary } from "./open-binary.js";
import { readOptions } from "./option-flags.js";
import { isStandardOutput, showsColour, type Write, withOutput } from "./output.js";
import { Status } from "./status.js";
import { tuneNode } from "./tuning.js";

/** Below this much code, threads take longer to start and warm up than they save. */
const LARGE_CODE_BYTES = 256 << 10;
const LEAST_TUNED_CODE_BYTES = 16 << 10;

interface Run {
  readonly selection: Selection;
  /** Null for a standalone unit. */
  readonly format: OutputFormat | null;
  readonly write: Write;
  readonly status: Status;
}

export async function decompileFile(path: string, flags: DecompileFlags): Promise<void> {
  const options = await readOptions(flags);
  const opened = await openBinary(path, flags, options, flags.cache ? new ModelCache() : null);
  const { program } = opened;
  const selection = chosenFunctions(flags)?.map((reference) => program.addressOf(reference));
  const isPrinted = isStandardOutput(flags.output);
  const format = flags.standalone ? null : formatOf(flags, options, isPrinted && showsColour());
  // Where the C is printed as it comes, it shows the progress itself, and a pager's screen is not ours to draw on.
  const isSilentUntilDone =
    !isPrinted || flags.standalone || (!flags.json && program.engine.models.isWholeProgram);
  const status = new Status(isSilentUntilDone && process.stderr.isTTY ? "functions" : null);
  const { models } = program.engine;
  models.onProgress = status.showAnalysis;
  // The first function that is asked for costs the whole program.
  if (program.codeSize >= LEAST_TUNED_CODE_BYTES && models.isWholeProgram && !models.isReady)
    await tuneNode();
  await withOutput(flags.output, (write) => {
    const run = { selection, format, write, status };
    return needsWorkers(flags, program, selection)
      ? onWorkers(opened, flags, run)
      : inThisThread(program, run);
  }).finally(() => status.clear());
}

function needsWorkers(flags: DecompileFlags, program: LoadedProgram, selection: Selection): boolean {
  if (flags.queue !== undefined || flags.workerMemory !== undefined) return true;
  const { models } = program.engine;
  const isWholeJob = selection === undefined || (models.isWholeProgram && !models.isReady);
  if ((flags.standalone && !models.isWholeProgram) || (selection?.length === 1 && !isWholeJob)) return false;
  if (flags.jobs !== undefined) return flags.jobs > 1;
  return isWholeJob && program.codeSize >= LARGE_CODE_BYTES && availableParallelism() > 1;
}

async function inThisThread(program: LoadedProgram, run: Run): Promise<void> {
  const { selection, format, status } = run;
  if (format === null) return writeUnit(program.standalone(selection), run);
  const { entries } = listingOf(program, selection);
  function* items(view: OutputFormat): Generator<Item> {
    for (const [done, { address }] of entries.entries()) {
      status.show({ done, total: entries.length });
      yield decompileItem(program, address, view);
    }
  }
  return writeItems(items(format), format, run);
}

async function onWorkers(
  { bytes, settings, program }: OpenedBinary,
  flags: DecompileFlags,
  run: Run,
): Promise<void> {
  const { selection, format, status } = run;
  const [{ spread }, { subjectOf }, { ThreadPool }, threaded] = await Promise.all([
    import("../batch/spread.js"),
    import("../batch/subject.js"),
    import("../batch/thread-pool.js"),
    import("../batch/threaded.js"),
  ]);
  const subject: Subject = subjectOf(bytes, settings);
  const executor: Executor = await openExecutor(flags, bytes.length, status.tell);
  const pool = executor instanceof ThreadPool ? executor : null;
  const watching = {
    onProgress: status.show,
    onAnalysis: status.showAnalysis,
    worksHere: flags.workerMemory === undefined,
  };
  try {
    if (format === null) {
      const unit = pool
        ? threaded.standaloneOnThreads(pool, program, subject, selection, watching)
        : executor.standalone(subject, selection);
      await writeUnit(await unit, run);
    } else {
      const items = pool
        ? threaded.itemsOnThreads(pool, program, subject, selection, format, watching)
        : spread(executor, subject, selection, format, watching);
      await writeItems(items, format, run);
    }
  } finally {
    await executor.close();
  }
}

async function writeItems(
  items: Iterable<Item> | AsyncIterable<Item>,
  format: OutputFormat,
  { write, status }: Run,
): Promise<void> {
  const writer = new ItemWriter(format);
  for await (const item of items) {
    if (item.failure !== null) status.fail(item.failure.message);
    const text = writer.add(item);
    if (text !== "") await write(text);
  }
  status.clear();
  await write(writer.finish());
}

function writeUnit({ cCode, failures, warnings }: StandaloneResult, { write, status }: Run): Promise<void> {
  status.clear();
  for (const { message } of warnings) status.tell(`warning: ${message}`);
  for (const { name, error } of failures) status.fail(`${name}: ${error.message}`);
  return write(printableLines(cCode));
}

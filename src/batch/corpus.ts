/** Decompiles every binary below a folder into a file of its own, and goes on where an earlier run stopped. */

import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { OpenSettings } from "../decompiler/open.js";
import { openProgram } from "../decompiler/open.js";
import { VERSION } from "../decompiler/version.js";
import { AtomicFile, makeFolder, readInput, removeStaleDrafts } from "../host/files.js";
import { printableLines } from "../support/printable.js";
import type { Executor, Item, Selection, Subject } from "./executor.js";
import { findBinaries } from "./find-binaries.js";
import type { OutputFormat } from "./format.js";
import { ItemWriter } from "./item-writer.js";
import { Journal } from "./journal.js";
import { type BatchProgress, spread } from "./spread.js";
import { subjectOf } from "./subject.js";
import { ThreadPool } from "./thread-pool.js";
import { itemsOnThreads } from "./threaded.js";

export interface CorpusPlan {
  readonly input: string;
  readonly output: string;
  readonly settings: OpenSettings;
  readonly selection: Selection;
  readonly format: OutputFormat | { readonly kind: "standalone" };
  readonly onMessage: (message: string) => void;
  /** Counts files. `resumed` of those done took no work. */
  readonly onProgress: (
    progress: BatchProgress & { readonly resumed: number; readonly path: string },
  ) => void;
}

export interface CorpusSummary {
  written: number;
  resumed: number;
  failedFiles: number;
  otherFiles: number;
  functions: number;
  failedFunctions: number;
}

export class CorpusRun {
  private readonly summary: CorpusSummary = {
    written: 0,
    resumed: 0,
    failedFiles: 0,
    otherFiles: 0,
    functions: 0,
    failedFunctions: 0,
  };
  private isOnlyFile = false;
  private readonly drafts = new Set<AtomicFile>();
  private readonly preparedFolders = new Set<string>();

  constructor(
    private readonly plan: CorpusPlan,
    private readonly executor: Executor,
  ) {}

  async run(): Promise<CorpusSummary> {
    const { plan, summary, executor } = this;
    this.prepareFolder(plan.output);
    const journal = new Journal(plan.output);
    const { binaries, others, problems } = findBinaries(
      plan.input,
      plan.output,
      plan.settings.baseAddress !== undefined,
    );
    for (const problem of problems) plan.onMessage(problem);
    summary.otherFiles = others;
    summary.failedFiles = problems.length;
    const recipe = this.recipe();
    // A worker with a file to itself repeats no other's analysis, so files are split only if they are few.
    const splits = binaries.length < executor.width;
    this.isOnlyFile = binaries.length === 1;
    let [next, done] = [0, 0];
    const drive = async (): Promise<void> => {
      while (next < binaries.length) {
        const path = binaries[next++];
        plan.onProgress({ done, total: binaries.length, resumed: summary.resumed, path });
        await this.decompileFile(path, journal, recipe, splits).catch((error: Error) => {
          plan.onMessage(`${join(plan.input, path)}: ${error.message}`);
          summary.failedFiles++;
        });
        done++;
      }
    };
    await Promise.all(Array.from({ length: Math.min(executor.width, binaries.length) }, drive));
    return summary;
  }

  /** For a run that is interrupted. */
  discardDrafts(): void {
    for (const draft of this.drafts) draft.discard();
  }

  /** Everything but the file that decides an output. */
  private recipe(): string {
    const { settings, selection, format } = this.plan;
    const debugFile = settings.debugFile && createHash("sha256").update(settings.debugFile).digest("hex");
    return JSON.stringify([VERSION, { ...settings, debugFile }, selection, format], (_, value) =>
      typeof value === "bigint" ? String(value) : value,
    );
  }

  private async decompileFile(
    path: string,
    journal: Journal,
    recipe: string,
    splits: boolean,
  ): Promise<void> {
    const { plan, summary } = this;
    const source = join(plan.input, path);
    const bytes = readInput(source);
    const output = path + (plan.format.kind === "json" ? ".jsonl" : ".c");
    const destination = join(plan.output, output);
    const key = createHash("sha256").update(recipe).update(bytes).digest("hex");
    let entry = journal.get(output);
    if (entry?.key === key && existsSync(destination)) {
      summary.resumed++;
    } else {
      // The old entry must not vouch for the new file, should the run be killed before the next is added.
      if (entry !== undefined) journal.add({ ...entry, key: "" });
      const { isFinal, ...counts } = await this.writeFile(
        source,
        subjectOf(bytes, plan.settings),
        destination,
        splits,
      );
      entry = { output, key, ...counts };
      if (isFinal) journal.add(entry);
      summary.written++;
    }
    summary.functions += entry.functions;
    summary.failedFunctions += entry.failures;
  }

  /** A file is not final if another try may give more. */
  private async writeFile(source: string, subject: Subject, destination: string, splits: boolean) {
    const { executor } = this;
    const { format, selection, onMessage } = this.plan;
    this.prepareFolder(dirname(destination));
    const file = new AtomicFile(destination);
    this.drafts.add(file);
    const tally = { functions: 0, failures: 0, isFinal: true };
    const count = (failure: Item["failure"]): void => {
      if (failure === null) return;
      onMessage(`${source}: ${failure.message}`);
      tally.failures++;
      tally.isFinal &&= !failure.retryable;
    };
    try {
      if (format.kind === "standalone") {
        const { cCode, failures } = await executor.standalone(subject, selection);
        for (const { name, error } of failures) count({ ...error, message: `${name}: ${error.message}` });
        file.write(printableLines(cCode));
      } else {
        const writer = new ItemWriter(format);
        const take = (item: Item): void => {
          tally.functions++;
          file.write(writer.add(item));
          count(item.failure);
        };
        if (splits) for await (const item of await this.itemsOf(subject, format)) take(item);
        const listing = splits
          ? executor.list(subject, [])
          : executor.decompile(subject, selection, format, take);
        for (const { message } of (await listing).warnings) onMessage(`warning: ${source}: ${message}`);
        file.write(writer.finish());
      }
      file.commit();
      return tally;
    } finally {
      file.discard();
      this.drafts.delete(file);
      await executor.release(subject);
    }
  }

  private async itemsOf(subject: Subject, format: OutputFormat): Promise<AsyncIterable<Item>> {
    const { executor, plan } = this;
    // Threads form a team only for a file that has them all to itself.
    if (!(executor instanceof ThreadPool) || !this.isOnlyFile)
      return spread(executor, subject, plan.selection, format);
    return itemsOnThreads(
      executor,
      await openProgram(subject.bytes, subject.settings),
      subject,
      plan.selection,
      format,
    );
  }

  private prepareFolder(folder: string): void {
    if (this.preparedFolders.has(folder)) return;
    makeFolder(folder);
    removeStaleDrafts(folder);
    this.preparedFolders.add(folder);
  }
}

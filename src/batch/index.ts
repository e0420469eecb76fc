/** `defib/batch`: decompiling on several cores. It needs Node. Whatever this file exports keeps working. */

import { pcodeOf } from "../decompiler/enriched.js";
import type { OpenSettings } from "../decompiler/open.js";
import { openProgram } from "../decompiler/open.js";
import { DEFAULT_OPTIONS } from "../decompiler/options.js";
import { publish } from "../decompiler/plain-data.js";
import type { FunctionReference } from "../decompiler/program-types.js";
import { checkOpening } from "../decompiler/request.js";
import type { DecompileResult } from "../decompiler/result-types.js";
import { mustBe, optional, readCount, readFlag, readObject, readText } from "../decompiler/validate.js";
import { required } from "../support/errors.js";
import type { Watching } from "./spread.js";
import { defaultThreadCount, subjectOf } from "./subject.js";
import { ThreadPool } from "./thread-pool.js";
import { itemsOnThreads } from "./threaded.js";

export { ModelCache } from "./model-cache.js";
export type { BatchProgress } from "./spread.js";

export interface ParallelSettings extends OpenSettings, Watching {
  /** All by default. */
  readonly functions?: readonly FunctionReference[];
  readonly enriched?: boolean;
  /** Threads. By default one for each core, as far as memory allows. */
  readonly jobs?: number;
  /** The heap of each thread. A function that needs more fails, and the others go on. */
  readonly workerMegabytes?: number;
}

/** The results of `program.decompileAll()`, in the same order. Leaving the loop ends the threads. */
export async function* decompileInParallel(
  bytes: Uint8Array,
  settings: ParallelSettings = {},
): AsyncGenerator<DecompileResult, void, undefined> {
  readObject(settings, "the settings");
  const { functions, enriched, jobs, workerMegabytes, signal, onProgress, runtimeDataDir, ...opening } =
    settings;
  const { options } = checkOpening(bytes, opening, DEFAULT_OPTIONS);
  if (functions !== undefined && !Array.isArray(functions)) throw mustBe("functions", "an array", functions);
  const view = { kind: "result", enriched: optional(readFlag, enriched, "enriched") ?? false } as const;
  optional(readText, runtimeDataDir, "runtimeDataDir");
  const subject = subjectOf(bytes, { ...opening, options, runtimeDataDir });
  const pool = new ThreadPool(
    optional(readCount, jobs, "jobs") ?? defaultThreadCount(bytes.length),
    optional(readCount, workerMegabytes, "workerMegabytes"),
  );
  const stop = (): void => void pool.close();
  signal?.addEventListener("abort", stop);
  try {
    const program = await openProgram(bytes, { ...opening, options, runtimeDataDir });
    for await (const { result } of itemsOnThreads(pool, program, subject, functions, view, {
      signal,
      onProgress,
    })) {
      yield revived(required(result, "result from a thread"));
    }
  } finally {
    signal?.removeEventListener("abort", stop);
    await pool.close();
  }
}

/** A copy from another thread is not frozen, and has lost its methods. */
function revived(result: DecompileResult): DecompileResult {
  if (result.enriched === null) return publish(result);
  const { pcodeOps, varnodes } = result.enriched.pcode;
  return publish({ ...result, enriched: { ...result.enriched, pcode: pcodeOf(pcodeOps, varnodes) } });
}

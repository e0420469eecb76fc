/** What the flags of `defib decompile` mean, for a file and for a folder alike. */
import type { Executor } from "../batch/executor.js";
import type { OutputFormat } from "../batch/format.js";
import type { ResolvedOptions } from "../decompiler/options.js";
import type { DecompileFlags } from "./decompile.js";

/** Enough to keep a few dozen cores busy. Larger fleets raise it with `--jobs`. */
const QUEUED_JOBS = 32;

export function formatOf(
  flags: DecompileFlags,
  options: ResolvedOptions,
  isColouredByDefault: boolean,
): OutputFormat {
  const { json, tokens = false, enriched = false, lineNumbers = options.lineNumbers } = flags;
  if (json) return { kind: "json", tokens, enriched };
  return { kind: "c", theme: (flags.color ?? isColouredByDefault) ? options.theme : "none", lineNumbers };
}

export async function openExecutor(
  { queue, jobs, workerMemory }: DecompileFlags,
  fileSize: number,
  onMessage: (message: string) => void,
): Promise<Executor> {
  if (queue !== undefined) {
    const { QueueClient } = await import("../batch/queue/client.js");
    const { RemoteExecutor } = await import("../batch/queue/remote.js");
    return new RemoteExecutor(await QueueClient.open(queue, onMessage), jobs ?? QUEUED_JOBS);
  }
  const { ThreadPool } = await import("../batch/thread-pool.js");
  const { defaultThreadCount } = await import("../batch/subject.js");
  return new ThreadPool(jobs ?? defaultThreadCount(fileSize), workerMemory);
}

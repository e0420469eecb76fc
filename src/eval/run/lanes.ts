/** Spreads work over cores. Each lane has a thread of its own, which is replaced if it hangs or crashes. */
import { Piscina } from "piscina";
import { DecompileFailedError } from "../../support/errors.js";
import type { Tasks } from "../worker.js";
import { CODE_EXTENSION } from "./package.js";

const HEAP_MEGABYTES = 2048;
const STACK_MEGABYTES = 64;

export class Lane {
  private thread: Piscina | undefined;

  async run<K extends keyof Tasks>(
    task: K,
    input: Parameters<Tasks[K]>[0],
    timeoutSeconds: number,
  ): Promise<Awaited<ReturnType<Tasks[K]>>> {
    this.thread ??= new Piscina({
      filename: new URL(`../worker${CODE_EXTENSION}`, import.meta.url).href,
      execArgv: CODE_EXTENSION === ".ts" ? ["--import", import.meta.resolve("tsx")] : undefined,
      minThreads: 1,
      maxThreads: 1,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MEGABYTES, stackSizeMb: STACK_MEGABYTES },
    }).on("error", () => {
      // A thread that dies while idle is replaced, and no task is the worse for it.
    });
    const signal = AbortSignal.timeout(timeoutSeconds * 1000);
    try {
      return await this.thread.run({ task, input }, { signal });
    } catch (error) {
      throw signal.aborted ? new DecompileFailedError(`took more than ${timeoutSeconds} seconds`) : error;
    }
  }

  async close(): Promise<void> {
    await this.thread?.destroy();
  }
}

/** Works through the items in order, `cores` at a time. After an error, no further item is begun. */
export async function inLanes<T>(
  items: readonly T[],
  cores: number,
  work: (item: T, lane: Lane) => Promise<void>,
): Promise<void> {
  let next = 0;
  const drive = async (): Promise<void> => {
    const lane = new Lane();
    try {
      while (next < items.length) await work(items[next++], lane);
    } finally {
      next = items.length;
      await lane.close();
    }
  };
  const results = await Promise.allSettled(Array.from({ length: Math.min(cores, items.length) }, drive));
  for (const result of results) if (result.status === "rejected") throw result.reason;
}

export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split("\n")[0];
}

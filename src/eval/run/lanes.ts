/** Spreads work over cores. Each lane has a thread of its own, which is replaced if it hangs or crashes. */
import { Thread } from "../../host/thread.js";
import type { Tasks } from "../worker.js";

type Result<Task extends keyof Tasks> = Awaited<ReturnType<Tasks[Task]>>;

export class Lane {
  private readonly thread = new Thread(new URL("../worker.js", import.meta.url));

  run<Task extends keyof Tasks>(
    task: Task,
    input: Parameters<Tasks[Task]>[0],
    timeoutSeconds: number,
  ): Promise<Result<Task>> {
    return this.thread.run({ task, input }, timeoutSeconds) as Promise<Result<Task>>;
  }

  close(): Promise<void> {
    return this.thread.close();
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

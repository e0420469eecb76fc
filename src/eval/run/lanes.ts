/** Spreads work over cores. Each lane has a thread of its own, which is replaced if it hangs or crashes. */
import { unwrap } from "../../batch/reply.js";
import { Thread } from "../../host/thread.js";
import type { PortableRequests, PortableTask } from "../queue/jobs.js";
import type { RemoteTasks } from "../queue/remote-tasks.js";
import type { Tasks } from "../worker.js";

type Result<Task extends keyof Tasks> = Awaited<ReturnType<Tasks[Task]>>;

/** Enough to keep a few dozen cores busy. Larger fleets raise it with `--cores`. */
const QUEUED_ITEMS = 32;

export class Lane {
  private readonly thread = new Thread(new URL("../worker.js", import.meta.url));

  constructor(private readonly remote?: RemoteTasks) {}

  run<Task extends keyof Tasks>(
    task: Task,
    input: Parameters<Tasks[Task]>[0],
    timeoutSeconds: number,
  ): Promise<Result<Task>> {
    return this.thread.run({ task, input }, timeoutSeconds) as Promise<Result<Task>>;
  }

  /** For each input, a function that gives its result. With a queue, all are done at once, and beforehand. */
  async prepare<Task extends PortableTask>(
    task: Task,
    inputs: readonly (PortableRequests[Task] & Parameters<Tasks[Task]>[0])[],
    timeoutSeconds: number,
  ): Promise<(() => Promise<Result<Task>>)[]> {
    if (this.remote === undefined) return inputs.map((input) => () => this.run(task, input, timeoutSeconds));
    const replies = await this.remote.run(task, inputs, timeoutSeconds);
    return replies.map((reply) => () => Promise.resolve(reply).then(unwrap) as Promise<Result<Task>>);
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
  remote?: RemoteTasks,
): Promise<void> {
  let next = 0;
  const drive = async (): Promise<void> => {
    const lane = new Lane(remote);
    try {
      while (next < items.length) await work(items[next++], lane);
    } finally {
      next = items.length;
      await lane.close();
    }
  };
  const width = remote === undefined ? cores : Math.max(cores, QUEUED_ITEMS);
  const results = await Promise.allSettled(Array.from({ length: Math.min(width, items.length) }, drive));
  for (const result of results) if (result.status === "rejected") throw result.reason;
}

export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).split("\n")[0];
}

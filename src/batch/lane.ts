/** One thread of a pool, with what the pool needs to know of it: which program it has open, and how it died. */
import { extname } from "node:path";
import { Piscina } from "piscina";
import { DecompileFailedError } from "../support/errors.js";
import type { Subject } from "./executor.js";
import { type Reply, unwrap } from "./reply.js";
import type { Tasks } from "./tasks.js";

/** `.js` once built; `.ts` when run from source. */
const CODE_EXTENSION = extname(import.meta.url);
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;
const DEFAULT_HEAP_MEGABYTES = 4096;
/** The engine makes many short-lived objects, so a roomy young generation saves collections. */
const YOUNG_MEGABYTES = 96;

export class ThreadDied extends DecompileFailedError {
  override name = "DecompileFailedError";

  /** `mayPass` tells that earlier tasks had left their data in it, so that a new thread may fare better. */
  constructor(
    reason: string,
    readonly mayPass: boolean,
  ) {
    super(reason);
  }
}

export class Lane {
  /** Null while the thread has done nothing. */
  subjectId: string | null = null;
  /** How many threads it has had. What one was told, the next does not know. */
  generation = 0;
  private thread: Piscina | undefined;
  private isClosed = false;

  constructor(private readonly heapMegabytes = DEFAULT_HEAP_MEGABYTES) {}

  async run<Task extends keyof Tasks>(
    task: Task,
    subject: Subject,
    input: Parameters<Tasks[Task]>[1],
    seconds = Number.POSITIVE_INFINITY,
  ): Promise<ReturnType<Tasks[Task]>> {
    if (this.isClosed) throw new DecompileFailedError("the run was stopped");
    const wasUsed = this.subjectId !== null;
    const { generation } = this;
    this.subjectId = subject.id;
    this.thread ??= this.start();
    const watchdog = new AbortController();
    const timer = setTimeout(() => watchdog.abort(), Math.min(seconds * 1000, LONGEST_TIMER_MILLISECONDS));
    let reply: Reply<ReturnType<Tasks[Task]>>;
    try {
      reply = await this.thread.run({ task, subject, input }, { signal: watchdog.signal });
    } catch (error) {
      if (generation === this.generation) await this.stop();
      if (watchdog.signal.aborted) throw new ThreadDied(`its thread hung for ${seconds} seconds`, false);
      const { code, message } = error as NodeJS.ErrnoException;
      const isFull = code === "ERR_WORKER_OUT_OF_MEMORY";
      throw new ThreadDied(isFull ? "its thread ran out of memory" : `its thread died: ${message}`, wasUsed);
    } finally {
      clearTimeout(timer);
    }
    return unwrap(reply);
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.stop();
  }

  private start(): Piscina {
    const thread = new Piscina({
      filename: new URL(`./tasks${CODE_EXTENSION}`, import.meta.url).href,
      execArgv: CODE_EXTENSION === ".ts" ? ["--import", import.meta.resolve("tsx")] : [],
      minThreads: 1,
      maxThreads: 1,
      // A second task waits in the thread, so that it never has to wait for a busy main thread.
      concurrentTasksPerWorker: 2,
      recordTiming: false,
      resourceLimits: {
        maxOldGenerationSizeMb: this.heapMegabytes,
        maxYoungGenerationSizeMb: Math.min(YOUNG_MEGABYTES, this.heapMegabytes / 4),
      },
    });
    // One that dies while idle is replaced, and no task is the worse for it.
    return thread.on("error", () => {});
  }

  private async stop(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    this.generation++;
    this.subjectId = null;
    await thread?.destroy();
  }
}

/** What an earlier task left in a thread must not decide the fate of this one. */
export async function retried<T>(task: () => Promise<T>): Promise<T> {
  try {
    return await task();
  } catch (error) {
    if (error instanceof ThreadDied && error.mayPass) return task();
    throw error;
  }
}

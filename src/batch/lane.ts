/** One thread that does one task at a time, and is replaced if it dies or hangs. */
import { extname } from "node:path";
import { Piscina } from "piscina";
import { DecompileFailedError } from "../support/errors.js";
import type { Subject } from "./executor.js";
import { type Reply, unwrap } from "./reply.js";
import type { Tasks } from "./thread.js";

/** `.js` once built; `.ts` when run from source. */
const CODE_EXTENSION = extname(import.meta.url);
/** The engine makes many short-lived objects, so a roomy young generation saves collections. */
const YOUNG_MEGABYTES = 96;
const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

export class ThreadDied extends DecompileFailedError {
  override name = "DecompileFailedError";

  /** `wasUsed` tells that earlier tasks had left their data in it, so that a new thread may fare better. */
  constructor(
    reason: string,
    readonly wasUsed: boolean,
  ) {
    super(reason);
  }
}

export class Lane {
  /** Of the program that the thread has open. */
  subjectId: string | null = null;
  private thread: Piscina | undefined;
  private isClosed = false;

  constructor(private readonly heapMegabytes: number | undefined) {}

  async run<Task extends keyof Tasks>(
    task: Task,
    subject: Subject,
    input: Parameters<Tasks[Task]>[1],
    seconds = Number.POSITIVE_INFINITY,
  ): Promise<ReturnType<Tasks[Task]>> {
    if (this.isClosed) throw new DecompileFailedError("the run was stopped");
    const wasUsed = this.thread !== undefined;
    this.thread ??= this.start();
    const request = { task, input, subject: subject.id === this.subjectId ? null : subject };
    this.subjectId = subject.id;
    const watchdog = new AbortController();
    const timer = setTimeout(() => watchdog.abort(), Math.min(seconds * 1000, LONGEST_TIMER_MILLISECONDS));
    let reply: Reply<ReturnType<Tasks[Task]>>;
    try {
      reply = await this.thread.run(request, { signal: watchdog.signal });
    } catch (error) {
      await this.stop();
      if (watchdog.signal.aborted)
        throw new ThreadDied(`its thread was stopped after ${seconds} seconds`, false);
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
    const { heapMegabytes } = this;
    const thread = new Piscina({
      filename: new URL(`./thread${CODE_EXTENSION}`, import.meta.url).href,
      execArgv: CODE_EXTENSION === ".ts" ? ["--import", import.meta.resolve("tsx")] : [],
      minThreads: 1,
      maxThreads: 1,
      recordTiming: false,
      resourceLimits: {
        maxOldGenerationSizeMb: heapMegabytes,
        maxYoungGenerationSizeMb: Math.min(YOUNG_MEGABYTES, (heapMegabytes ?? Number.POSITIVE_INFINITY) / 4),
      },
    });
    // It died while idle, and the one that takes its place has nothing open.
    return thread.on("error", () => {
      if (this.thread === thread) this.subjectId = null;
    });
  }

  private async stop(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    this.subjectId = null;
    await thread?.destroy();
  }
}

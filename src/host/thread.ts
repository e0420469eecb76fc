/** One worker thread that runs a module's default export, and is replaced if it hangs or crashes. */
import type { ResourceLimits } from "node:worker_threads";
import { Piscina } from "piscina";
import { DecompileFailedError } from "../support/errors.js";

const HEAP_MEGABYTES = 2048;
const STACK_MEGABYTES = 64;
/** Timers overflow above 2^31 milliseconds. */
const MOST_SECONDS = 2_000_000;
const RUNS_FROM_SOURCE = import.meta.url.endsWith(".ts");

/** For tests, which run the sources. tsx registers itself only on the main thread. */
function typeScriptLoader(): string {
  const code = `import { register } from ${JSON.stringify(import.meta.resolve("tsx/esm/api"))}; register();`;
  return `data:text/javascript,${encodeURIComponent(code)}`;
}

export class Thread {
  private pool: Piscina | undefined;

  /** `module` names the built file. The thread starts with the first task. */
  constructor(
    private readonly module: URL,
    private readonly limits: ResourceLimits = {},
  ) {}

  /** The time runs from the call, so give it one task at a time. */
  async run(task: unknown, timeoutSeconds: number): Promise<unknown> {
    this.pool ??= new Piscina({
      filename: RUNS_FROM_SOURCE ? this.module.href.replace(/\.js$/, ".ts") : this.module.href,
      execArgv: RUNS_FROM_SOURCE ? ["--import", typeScriptLoader()] : undefined,
      minThreads: 1,
      maxThreads: 1,
      resourceLimits: {
        maxOldGenerationSizeMb: HEAP_MEGABYTES,
        stackSizeMb: STACK_MEGABYTES,
        ...this.limits,
      },
    }).on("error", () => {
      // A thread that dies while idle is replaced, and no task is the worse for it.
    });
    const signal = AbortSignal.timeout(Math.min(timeoutSeconds, MOST_SECONDS) * 1000);
    try {
      return await this.pool.run(task, { signal });
    } catch (error) {
      throw signal.aborted ? new DecompileFailedError(`took more than ${timeoutSeconds} seconds`) : error;
    }
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
  }
}

/** `defib worker`: does the work that `--queue` hands out. */

import type { Command } from "commander";
import { positiveInteger } from "./binary-flags.js";
import { tell } from "./messages.js";
import { tuneNode } from "./tuning.js";

interface Flags {
  readonly queue: string;
  readonly jobs?: number;
  readonly workerMemory?: number;
  readonly lease: number;
  readonly runtimeDataDir?: string;
  readonly verbose?: boolean;
}

const LEASE_SECONDS = 30;

const EXAMPLES = `
Examples:
  defib worker --queue redis://localhost:6379
  defib decompile /usr/bin -o decompiled --queue redis://localhost:6379`;

export function register(program: Command): void {
  program
    .command("worker")
    .description("take jobs from a queue until stopped; needs the packages bullmq and ioredis")
    .requiredOption("--queue <url>", "the Redis that holds the queue")
    .option("-j, --jobs <count>", "threads (default: all cores)", positiveInteger)
    .option(
      "--worker-memory <megabytes>",
      "the heap of each thread; past it, one function fails",
      positiveInteger,
    )
    .option(
      "--lease <seconds>",
      "how long a dead worker's job waits for another",
      positiveInteger,
      LEASE_SECONDS,
    )
    .option("--runtime-data-dir <folder>", "Ghidra's processor files, for further languages")
    .option("-v, --verbose", "print a line for each job")
    .addHelpText("after", EXAMPLES)
    .hook("preAction", tuneNode)
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const [{ serveQueue }, { handlersOf }, { ThreadPool }, { defaultThreadCount }, { EvaluationHandlers }] =
    await Promise.all([
      import("../batch/queue/server.js"),
      import("../batch/queue/remote.js"),
      import("../batch/thread-pool.js"),
      import("../batch/subject.js"),
      import("../eval/queue/handlers.js"),
    ]);
  const pool = new ThreadPool(flags.jobs ?? defaultThreadCount(), flags.workerMemory);
  const evaluation = new EvaluationHandlers();
  const server = await serveQueue({
    url: flags.queue,
    handlers: new Map([...handlersOf(pool, flags.runtimeDataDir), ...evaluation.entries]),
    width: pool.width,
    leaseSeconds: flags.lease,
    onMessage: tell,
    onJob: (kind, id) => flags.verbose && tell(`began ${kind} ${id}`),
  });
  await stopRequest();
  tell("finishing the jobs in hand; a second signal stops at once");
  await server.close();
  await Promise.all([pool.close(), evaluation.close()]);
}

function stopRequest(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off("SIGINT", stop).off("SIGTERM", stop);
      resolve();
    };
    process.on("SIGINT", stop).on("SIGTERM", stop);
  });
}

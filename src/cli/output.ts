/** Where a command's results go: standard output, or a file that is whole or untouched. */
import { AtomicFile } from "../host/files.js";

export type Write = (text: string) => Promise<void>;

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Waits for the reader, so that output never piles up, and a closed pipe ends the run at once. */
export function writeOutput(text: string): Promise<void> {
  return new Promise((resolve) => {
    process.stdout.write(text, (error) => {
      if (!error) resolve();
    });
  });
}

export function isStandardOutput(path: string | undefined): path is undefined | "-" {
  return path === undefined || path === "-";
}

export async function withOutput<T>(
  path: string | undefined,
  work: (write: Write) => Promise<T>,
): Promise<T> {
  if (isStandardOutput(path)) return work(writeOutput);
  // A path that cannot be written is reported before the work. The real draft is made with the first text,
  // since the handler that removes it would hold up Ctrl-C during a long analysis.
  let file: AtomicFile | undefined = new AtomicFile(path);
  if (file.hasDraft) {
    file.discard();
    file = undefined;
  }
  let stopCleaning: (() => void) | undefined;
  const write: Write = (text) => {
    stopCleaning ??= onInterrupt(() => file?.discard());
    file ??= new AtomicFile(path);
    file.write(text);
    // Signals are only heard between turns of the event loop.
    return new Promise((resolve) => setImmediate(resolve));
  };
  try {
    const result = await work(write);
    await write("");
    file?.commit();
    return result;
  } finally {
    file?.discard();
    stopCleaning?.();
  }
}

/** Cleans up, then lets the signal end the process. The function that it returns undoes this. */
export function onInterrupt(cleanUp: () => void): () => void {
  const stop = (): void => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  };
  const interrupt = (signal: NodeJS.Signals): void => {
    cleanUp();
    stop();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  return stop;
}

/** Follows the conventions of `NO_COLOR` and `FORCE_COLOR`. */
export function showsColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (FORCE_COLOR) return FORCE_COLOR !== "0" && FORCE_COLOR !== "false";
  return process.stdout.isTTY === true && !NO_COLOR && TERM !== "dumb";
}

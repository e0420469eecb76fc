/** Runs outside programs without a shell, so that neither they nor their children outlive a limit. */
import { type ChildProcess, spawn } from "node:child_process";
import { appendFileSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { isFile } from "./files.js";

export interface RunOptions {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly timeoutSeconds?: number;
  /** Ends the program when it fires. */
  readonly signal?: AbortSignal;
  /** A file to which both output streams are appended. */
  readonly log?: string;
}

export interface RunResult {
  /** Why the program failed, as in "exited with status 1"; null if it did not. */
  readonly failure: string | null;
  readonly stdout: Buffer;
  readonly stderr: string;
}

const MOST_OUTPUT_BYTES = 256 << 20;
const MOST_ERROR_CHARACTERS = 1 << 20;
const HAS_PROCESS_GROUPS = process.platform !== "win32";
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const running = new Set<ChildProcess>();

export function run([program, ...args]: readonly string[], options: RunOptions = {}): Promise<RunResult> {
  const { cwd, env, timeoutSeconds, signal, log } = options;
  const child = spawn(program, args, {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe"],
    detached: HAS_PROCESS_GROUPS,
  });
  const chunks: Buffer[] = [];
  let outputBytes = 0;
  let stderr = "";
  let failure: string | null = null;
  const stop = (reason: string): void => {
    failure ??= reason;
    endGroup(child);
  };
  const onTimeout = (): void => stop(`took more than ${timeoutSeconds} seconds`);
  const timer = timeoutSeconds === undefined ? undefined : setTimeout(onTimeout, timeoutSeconds * 1000);
  signal?.addEventListener("abort", () => stop(String(signal.reason)), { once: true });
  child.stdout.on("data", (chunk: Buffer) => {
    if (log !== undefined) return appendFileSync(log, chunk);
    chunks.push(chunk);
    outputBytes += chunk.length;
    if (outputBytes > MOST_OUTPUT_BYTES) stop("printed too much");
  });
  child.stderr.on("data", (chunk: Buffer) => {
    if (log !== undefined) appendFileSync(log, chunk);
    stderr = (stderr + chunk).slice(-MOST_ERROR_CHARACTERS);
  });
  child.on("error", (error: NodeJS.ErrnoException) => {
    failure ??= error.code === "ENOENT" ? "was not found" : `could not be started (${error.code})`;
  });
  // A child left behind would hold the pipes open.
  child.on("exit", () => endGroup(child));
  track(child);
  return new Promise((done) => {
    child.on("close", (status, signalName) => {
      clearTimeout(timer);
      untrack(child);
      if (status !== 0)
        failure ??= signalName ? `was ended by ${signalName}` : `exited with status ${status}`;
      done({ failure, stdout: Buffer.concat(chunks), stderr });
    });
  });
}

/** The failure of a program, with the last thing that it said. */
export function describeFailure(program: string, { failure, stderr }: RunResult): string {
  const lastLine = stderr.trim().split("\n").at(-1)?.slice(0, 300);
  return `${program} ${failure}${lastLine ? `: ${lastLine}` : ""}`;
}

/** The full path of a program, found as a shell would find it; null if there is none. */
export function findProgram(name: string, env: NodeJS.ProcessEnv): string | null {
  const folders = /[/\\]/.test(name) ? ["."] : (env.PATH ?? "").split(delimiter);
  const endings = HAS_PROCESS_GROUPS ? [""] : [".exe", ""];
  const candidates = folders.flatMap((folder) => endings.map((ending) => resolve(folder, name + ending)));
  return candidates.find(isFile) ?? null;
}

function endGroup(child: ChildProcess): void {
  if (child.pid === undefined) return;
  try {
    process.kill(HAS_PROCESS_GROUPS ? -child.pid : child.pid, "SIGKILL");
  } catch {
    // It has ended already.
  }
}

/** A process group of its own keeps the terminal's signals from a child, so they are passed on. */
function forwardSignal(signal: NodeJS.Signals): void {
  for (const child of running) {
    endGroup(child);
    untrack(child);
  }
  if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
}

function track(child: ChildProcess): void {
  if (running.size === 0) for (const signal of SIGNALS) process.on(signal, forwardSignal);
  running.add(child);
}

function untrack(child: ChildProcess): void {
  running.delete(child);
  if (running.size === 0) for (const signal of SIGNALS) process.off(signal, forwardSignal);
}

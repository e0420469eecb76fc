/**
 * Supervises a script that runs inside another tool. The script reads a job from a JSON file, and appends
 * lines of JSON to `job.output`: `{"begin": key}` before each function, then its outcome.
 * If the tool crashes or hangs, the function begun takes the blame and the tool starts again on the rest.
 */
import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { DecompileFailedError } from "../../support/errors.js";
import { withTemporaryFolder } from "../run/files.js";
import { describeFailure, run } from "../run/process.js";
import type { Job, Outcome } from "./decompiler.js";

export interface Driver {
  readonly name: string;
  readonly env: NodeJS.ProcessEnv;
  /** Passed on in the job file. */
  readonly variant?: string;
  /** The program and its arguments. It runs in `folder`, and finds the job file in `DEFIB_JOB`. */
  command(folder: string): readonly string[];
}

const POLL_MILLISECONDS = 100;
/** Loading and analysing a whole object may take longer than any one function. */
const LEAST_START_SECONDS = 300;

export async function runDriver(driver: Driver, job: Job, report: (outcome: Outcome) => void): Promise<void> {
  const pending = new Map(job.functions.map((item) => [item.key, item]));
  const settle = (outcome: Outcome): void => {
    if (pending.delete(outcome.key)) report(outcome);
  };
  while (pending.size > 0) {
    const before = pending.size;
    const rest = { ...job, functions: [...pending.values()] };
    const failure = await withTemporaryFolder((folder) => attempt(driver, rest, folder, settle));
    if (pending.size === before) throw new DecompileFailedError(failure);
  }
}

/** Runs the tool once, and returns how it ended. */
async function attempt(
  driver: Driver,
  job: Job,
  folder: string,
  settle: (outcome: Outcome) => void,
): Promise<string> {
  const { object, functions, timeoutSeconds } = job;
  const [jobFile, output] = ["job.json", "output.jsonl"].map((name) => join(folder, name));
  writeFileSync(
    jobFile,
    JSON.stringify({ object, functions, timeoutSeconds, output, variant: driver.variant }),
  );
  const lines = new GrowingFile(output);
  const watchdog = new AbortController();
  let begun: string | null = null;
  let lastHeard = Date.now();
  const poll = (): void => {
    for (const message of lines.read().flatMap(parseMessage)) {
      lastHeard = Date.now();
      begun = "begin" in message ? message.begin : null;
      if (!("begin" in message)) settle(message);
    }
    const limit = begun === null ? Math.max(timeoutSeconds, LEAST_START_SECONDS) : timeoutSeconds;
    if (Date.now() - lastHeard > limit * 1000) watchdog.abort(`took more than ${limit} seconds`);
  };
  const timer = setInterval(poll, POLL_MILLISECONDS);
  const env = { ...driver.env, DEFIB_JOB: jobFile };
  const result = await run(driver.command(folder), { cwd: folder, env, signal: watchdog.signal });
  clearInterval(timer);
  poll();
  lines.close();
  const failure = describeFailure(driver.name, {
    ...result,
    failure: result.failure ?? "ended without an answer",
  });
  if (begun !== null) settle({ key: begun, error: failure });
  return failure;
}

function parseMessage(line: string): (Outcome | { begin: string })[] {
  try {
    const message = JSON.parse(line);
    return ["begin", "code", "error"].some((field) => typeof message[field] === "string") ? [message] : [];
  } catch {
    return [];
  }
}

/** Reads the whole lines that another process has appended. */
class GrowingFile {
  private readonly descriptor: number;
  private readonly decoder = new StringDecoder();
  private readonly buffer = Buffer.alloc(1 << 16);
  private unfinished = "";

  constructor(path: string) {
    this.descriptor = openSync(path, "w+");
  }

  read(): string[] {
    for (let size = 1; size > 0; ) {
      size = readSync(this.descriptor, this.buffer);
      this.unfinished += this.decoder.write(this.buffer.subarray(0, size));
    }
    const lines = this.unfinished.split("\n");
    this.unfinished = lines.pop() ?? "";
    return lines;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

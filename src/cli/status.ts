/** The progress of `defib decompile`, with messages scrolling above it. */
import type { BatchProgress } from "../batch/spread.js";
import { printableLine } from "../support/printable.js";
import { StatusLine } from "./eval-status.js";
import { FAILED, messageLine } from "./messages.js";

export class Status {
  private readonly start = performance.now();
  /** Made on first use, since merely touching `process.stderr` takes time. */
  private line: StatusLine | undefined;

  /** `unit` is what is counted; null shows messages alone. */
  constructor(private readonly unit: string | null) {}

  readonly tell = (message: string): void => this.opened().print(messageLine(message));

  fail(message: string): void {
    this.tell(message);
    process.exitCode = FAILED;
  }

  /** What was `resumed` took no time, and so does not count towards the pace. */
  readonly show = (progress: BatchProgress & { readonly resumed?: number; readonly path?: string }): void => {
    const { done, total, resumed = 0, path } = progress;
    if (this.unit === null || total === 0) return;
    const seconds = (performance.now() - this.start) / 1000;
    const secondsLeft = done > resumed ? (seconds / (done - resumed)) * (total - done) : null;
    this.opened().show({
      stage: "decompile",
      label: printableLine(path ?? this.unit),
      done,
      total,
      secondsLeft,
    });
  };

  clear(): void {
    this.line?.clear();
  }

  private opened(): StatusLine {
    this.line ??= new StatusLine(process.stderr);
    return this.line;
  }
}

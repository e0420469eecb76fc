/** The progress of `defib decompile`, with messages scrolling above it. */
import type { BatchProgress } from "../batch/spread.js";
import { printableLine } from "../support/printable.js";
import { StatusLine } from "./eval-status.js";
import { FAILED, messageLine } from "./messages.js";

/** A run that is done by then shows no progress. */
const QUIET_MILLISECONDS = 1000;

export class Status {
  private start = performance.now();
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
    if (this.unit === null || total === 0 || performance.now() < QUIET_MILLISECONDS) return;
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

  /** Writing functions comes after this, and has a pace of its own. */
  readonly showAnalysis = ({ done, total }: BatchProgress): void => {
    this.start = performance.now();
    if (this.unit !== null && this.start >= QUIET_MILLISECONDS)
      this.opened().show({ stage: "analyse", label: this.unit, done, total, secondsLeft: null });
  };

  clear(): void {
    this.line?.clear();
  }

  private opened(): StatusLine {
    this.line ??= new StatusLine(process.stderr);
    return this.line;
  }
}

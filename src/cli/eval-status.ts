/** The progress bar of `defib eval`, with messages scrolling above it. */
import type { Progress } from "../eval/options.js";

const BAR_WIDTH = 20;
const REDRAW_MILLISECONDS = 100;
/** Where the output is a log, a line now and then shows that the run is alive. */
const LOG_MILLISECONDS = 60_000;

type ShownProgress = Omit<Progress, "stage"> & { readonly stage: string };

export function describeProgress({ stage, label, done, total, secondsLeft }: ShownProgress): string {
  const filled = Math.floor((BAR_WIDTH * done) / total);
  const bar = "#".repeat(filled).padEnd(BAR_WIDTH, "-");
  return `[${bar}] ${done}/${total}${secondsLeft === null ? "" : `, ${duration(secondsLeft)} left`}: ${stage} ${label}`;
}

function duration(exact: number): string {
  const seconds = Math.ceil(exact);
  if (seconds < 60) return `${seconds}s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes}m ${seconds % 60}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`;
}

export class StatusLine {
  private lastShown = Date.now();
  private isDrawn = false;

  constructor(private readonly stream: NodeJS.WriteStream) {}

  print(message: string): void {
    this.clear();
    this.stream.write(`${message}\n`);
  }

  show(progress: ShownProgress): void {
    const { isTTY, columns } = this.stream;
    const isDue = Date.now() - this.lastShown >= (isTTY ? REDRAW_MILLISECONDS : LOG_MILLISECONDS);
    if (!isDue && !(isTTY && progress.done === 0)) return;
    this.lastShown = Date.now();
    const text = describeProgress(progress);
    this.stream.write(isTTY ? `\r${text.slice(0, (columns || 80) - 1)}\x1b[K` : `${text}\n`);
    this.isDrawn = isTTY === true;
  }

  clear(): void {
    if (this.isDrawn) this.stream.write("\r\x1b[K");
    this.isDrawn = false;
  }
}

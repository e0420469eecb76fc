/** Counts finished functions, and estimates the time left from those that took real work. */
import type { Progress } from "../options.js";

export class ProgressMeter {
  private readonly start = performance.now();
  private done = 0;

  /** `total` leaves out what is cached, which would make the pace look better than it is. */
  constructor(
    private readonly stage: Progress["stage"],
    private readonly label: string,
    private readonly total: number,
    private readonly listener: (progress: Progress) => void,
  ) {
    if (total > 0) this.advance(0);
  }

  advance(count = 1): void {
    this.done += count;
    const { stage, label, done, total } = this;
    const seconds = (performance.now() - this.start) / 1000;
    this.listener({
      stage,
      label,
      done,
      total,
      secondsLeft: done > 0 ? (seconds / done) * (total - done) : null,
    });
  }
}

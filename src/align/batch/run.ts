/** Streams a data set through worker threads. Results keep its order, and a bad pair costs only itself. */
import { Thread } from "../../host/thread.js";
import { linesOf } from "./lines.js";
import { type BatchSettings, type BatchTask, failureOf, type InputLine, type OutputLine } from "./pair.js";

export interface BatchLimits {
  readonly jobs: number;
  /** For one pair. */
  readonly timeoutSeconds: number;
}

export interface BatchCounts {
  pairs: number;
  failed: number;
}

/** Enough that the messages between threads cost little. */
const LINES_PER_TASK = 16;
const TASKS_AHEAD_PER_JOB = 4;

class Lane {
  private readonly thread = new Thread(new URL("./pair.js", import.meta.url));
  private last: Promise<unknown> = Promise.resolve();
  waiting = 0;

  constructor(
    private readonly settings: BatchSettings,
    private readonly timeoutSeconds: number,
  ) {}

  enqueue(lines: readonly InputLine[]): Promise<OutputLine[]> {
    this.waiting++;
    const results = this.last.then(() => this.align(lines)).finally(() => this.waiting--);
    this.last = results;
    return results;
  }

  close(): Promise<void> {
    return this.thread.close();
  }

  /** If the thread hangs or dies, the lines are tried one by one to find the culprit. */
  private async align(lines: readonly InputLine[]): Promise<OutputLine[]> {
    try {
      const task: BatchTask = { lines, settings: this.settings };
      return (await this.thread.run(task, this.timeoutSeconds)) as OutputLine[];
    } catch (error) {
      if (lines.length === 1) return [failureOf(lines[0], error)];
      const results: OutputLine[] = [];
      for (const line of lines) results.push(...(await this.align([line])));
      return results;
    }
  }
}

export async function alignBatch(
  input: AsyncIterable<Buffer>,
  write: (text: string) => Promise<void>,
  settings: BatchSettings,
  { jobs, timeoutSeconds }: BatchLimits,
): Promise<BatchCounts> {
  const lanes: Lane[] = [];
  const leastBusy = (): Lane => {
    if (lanes.length < jobs && lanes.every(({ waiting }) => waiting > 0))
      lanes.push(new Lane(settings, timeoutSeconds));
    return lanes.reduce((best, lane) => (lane.waiting < best.waiting ? lane : best));
  };
  const counts = { pairs: 0, failed: 0 };
  const writeAfter = async (
    earlier: Promise<void> | undefined,
    task: Promise<OutputLine[]>,
  ): Promise<void> => {
    const [results] = await Promise.all([task, earlier]);
    counts.pairs += results.length;
    counts.failed += results.filter(({ hasFailed }) => hasFailed).length;
    await write(results.map(({ json }) => `${json}\n`).join(""));
  };

  const unwritten: Promise<void>[] = [];
  try {
    for await (const lines of linesOf(input)) {
      for (let start = 0; start < lines.length; start += LINES_PER_TASK) {
        unwritten.push(
          writeAfter(unwritten.at(-1), leastBusy().enqueue(lines.slice(start, start + LINES_PER_TASK))),
        );
        if (unwritten.length > TASKS_AHEAD_PER_JOB * jobs) await unwritten.shift();
      }
    }
    await unwritten.at(-1);
    return counts;
  } finally {
    await Promise.allSettled(unwritten);
    await Promise.all(lanes.map((lane) => lane.close()));
  }
}

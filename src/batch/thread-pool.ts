/** Does a run's work on the threads of this process. A thread that dies costs at most the function that it had. */

import { DEFAULT_OPTIONS } from "../decompiler/options.js";
import type { LoadedProgram } from "../decompiler/program.js";
import type { StandaloneResult } from "../decompiler/result-types.js";
import type { Executor, Item, Listing, Selection, Subject, View } from "./executor.js";
import { Lane, retried, ThreadDied } from "./lane.js";
import { Team } from "./team.js";

/** The engine keeps its own time limit, once for each callee that it looks into. This catches a true hang. */
const WATCHDOG = { timeouts: 20, extraSeconds: 120 };

export class ThreadPool implements Executor {
  private readonly lanes: Lane[] = [];
  private readonly idle = new Set<Lane>();
  private readonly waiting: ((lane: Lane) => void)[] = [];

  /** Threads start when they are first needed. */
  constructor(
    readonly width: number,
    heapMegabytes?: number,
  ) {
    for (let index = 0; index < width; index++) this.lanes.push(new Lane(heapMegabytes));
    for (const lane of this.lanes) this.idle.add(lane);
  }

  list(subject: Subject, selection: Selection): Promise<Listing> {
    const list = (): Promise<Listing> =>
      this.inLane(subject, (lane) => retried(() => lane.run("list", subject, selection)));
    // Each thread needs its own survey of the program, so all make it now, side by side.
    const count = Math.max(Math.min(this.idle.size, selection?.length ?? this.width), 1);
    return Promise.race(Array.from({ length: count }, list));
  }

  decompile(
    subject: Subject,
    selection: Selection,
    view: View,
    report: (item: Item) => void,
  ): Promise<Listing> {
    const seconds = watchdogSeconds(subject);
    return this.inLane(subject, async (lane) => {
      const listing = await retried(() => lane.run("list", subject, selection));
      for (const { address } of listing.entries) {
        const item = retried(() => lane.run("decompile", subject, { address, view }, seconds)).catch(
          (error) => {
            if (!(error instanceof ThreadDied)) throw error;
            return lane.run("lost", subject, { address, view, reason: error.message });
          },
        );
        report(await item);
      }
      return listing;
    });
  }

  standalone(subject: Subject, selection: Selection): Promise<StandaloneResult> {
    return this.inLane(subject, (lane) => retried(() => lane.run("standalone", subject, selection)));
  }

  /** All its threads for one program, which is open in this thread too. If this one `worksHere`, it stands for one of them. */
  team(program: LoadedProgram, subject: Subject, worksHere: boolean): Team {
    return new Team(
      program,
      subject,
      this.lanes.slice(Number(worksHere)),
      worksHere,
      watchdogSeconds(subject),
    );
  }

  /** A thread drops its program when it opens the next. */
  async release(): Promise<void> {}

  async close(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.close()));
  }

  private async inLane<T>(subject: Subject, work: (lane: Lane) => Promise<T>): Promise<T> {
    const idle = [...this.idle];
    const free = idle.find(({ subjectId }) => subjectId === subject.id) ?? idle.at(0);
    const lane = free ?? (await new Promise<Lane>((resolve) => this.waiting.push(resolve)));
    this.idle.delete(lane);
    try {
      return await work(lane);
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.idle.add(lane);
      else next(lane);
    }
  }
}

function watchdogSeconds({ settings }: Subject): number {
  const timeoutSeconds = settings.options?.timeoutSeconds ?? DEFAULT_OPTIONS.timeoutSeconds;
  return Math.ceil(timeoutSeconds * WATCHDOG.timeouts) + WATCHDOG.extraSeconds;
}

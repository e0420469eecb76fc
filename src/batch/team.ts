/**
 * Several threads on one program whose functions share their types. This thread leads: it hands out the tasks of
 * the model, and solves the types. Each function is analysed on one thread, and later written on the same.
 */

import { setImmediate } from "node:timers/promises";
import { serialize } from "node:v8";
import { errorItem, LostFunction } from "../decompiler/failures.js";
import type { LoadedProgram } from "../decompiler/program.js";
import { standaloneResult } from "../decompiler/result.js";
import type { StandaloneResult } from "../decompiler/result-types.js";
import {
  buildStandalone,
  type RefusedNames,
  UnitPlan,
  type WrittenFunction,
} from "../decompiler/standalone.js";
import type { Task, TaskOutcome } from "../model/analysis/tasks.js";
import type { ModelBuilder } from "../model/builder.js";
import { required } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import type { Item, Subject, View } from "./executor.js";
import { decompileItem, itemOf } from "./items.js";
import { type Lane, retried, ThreadDied } from "./lane.js";
import { News } from "./news.js";
import type { Watching } from "./spread.js";
import { shared } from "./subject.js";

/** A batch should outweigh the message that carries it, and still leave work for the other threads. */
const MAX_BATCH = 24;

/** Does work for the team: a lane, or null for the leading thread itself. */
type Member = Lane | null;

export class Team {
  private readonly members: readonly Member[];
  /** Who has each function's finished IR. */
  private readonly owners = new Map<Address, Member>();
  /** For each lane, the generation of its thread that was given the model, and the giving. */
  private readonly briefings = new Map<
    Lane,
    { readonly generation: number; readonly done: Promise<unknown> }
  >();
  private readonly generations = new Map<Lane, number>();
  private sharedModel: Uint8Array | null = null;

  /** Unless it `worksHere`, the leading thread analyses nothing, and so stays free and within its memory. */
  constructor(
    private readonly program: LoadedProgram,
    private readonly subject: Subject,
    private readonly lanes: readonly Lane[],
    private readonly worksHere: boolean,
    private readonly seconds: number,
  ) {
    this.members = worksHere ? [...lanes, null] : lanes;
  }

  async buildModel({ signal, onProgress }: Watching): Promise<void> {
    const { models } = this.program.engine;
    if (models.isReady) return;
    const builder = models.builder();
    const news = new News(signal);
    const work = async (member: Member): Promise<void> => {
      while (!builder.isDone) {
        const batch = takeBatch(builder, member === null ? 1 : this.batchSize(builder.readyCount));
        if (batch.length === 0) {
          await news.until(() => builder.isDone || builder.readyCount > 0);
          continue;
        }
        const outcomes = await this.perform(member, batch);
        for (const [index, task] of batch.entries()) builder.accept(task, outcomes[index]);
        onProgress?.(builder.progress);
        news.announce();
      }
      news.announce();
    };
    try {
      await Promise.all(this.workers().map(work));
    } finally {
      news.close();
    }
    models.complete(builder.result());
  }

  /** In order. Call it after `buildModel`. */
  async *items(
    addresses: readonly Address[],
    view: View,
    { signal, onProgress }: Watching,
  ): AsyncGenerator<Item> {
    const { program } = this;
    const items = new Map<Address, Item>();
    const news = new News(signal);
    let done = 0;
    const report = (address: Address, item: Item): void => {
      items.set(address, item);
      onProgress?.({ done: ++done, total: addresses.length });
      news.announce();
    };
    onProgress?.({ done, total: addresses.length });
    news.watch(
      this.writeAll(addresses, report, {
        here: (address) => decompileItem(program, address, view),
        there: (lane, batch) =>
          lane.run("decompileEach", this.subject, { addresses: batch, view }, this.seconds * batch.length),
        lost: (address, reason) => itemOf(program.lost(address, reason), view),
      }),
    );
    try {
      for (const address of addresses) {
        await news.until(() => items.has(address));
        yield required(items.get(address), "item");
        items.delete(address);
      }
    } finally {
      news.close();
    }
  }

  /** Call it after `buildModel`. */
  async standalone(roots: readonly Address[] | null): Promise<StandaloneResult> {
    const { engine } = this.program;
    const plan = new UnitPlan(engine, roots);
    // The threads know only the model of the program, which lacked some function.
    if (plan.model !== engine.models.program()) return standaloneResult(buildStandalone(plan));
    for (let names: RefusedNames | null = null; ; ) {
      const refused = names;
      const written = new Map<Address, WrittenFunction>();
      await this.writeAll<WrittenFunction>(plan.ownFunctions, (address, text) => written.set(address, text), {
        here: (address) => plan.write(address, refused),
        there: (lane, batch) =>
          lane.run(
            "writeEach",
            this.subject,
            { addresses: batch, roots, refused },
            this.seconds * batch.length,
          ),
        lost: (_, reason) => ({ error: errorItem(new LostFunction(reason)) }),
      });
      const result = plan.assemble(
        plan.ownFunctions.map((address) => required(written.get(address), "function")),
        refused,
      );
      if ("text" in result) return standaloneResult(result);
      names = result;
    }
  }

  /** While this thread works too, each lane has two batches, so that it need not wait for it. */
  private workers(): Member[] {
    return this.worksHere ? [...this.lanes, ...this.members] : [...this.members];
  }

  private batchSize(available: number): number {
    return Math.max(1, Math.min(MAX_BATCH, Math.floor(available / (4 * this.members.length))));
  }

  private async perform(member: Member, batch: readonly Task[]): Promise<TaskOutcome[]> {
    for (const { kind, address } of batch) if (kind === "analysis") this.owners.set(address, member);
    if (member === null) return this.here(batch, (task) => this.program.engine.analyst.perform(task));
    if (!this.generations.has(member)) this.generations.set(member, member.generation);
    const run = (tasks: readonly Task[]): Promise<TaskOutcome[]> =>
      member.run("perform", this.subject, tasks, this.seconds * tasks.length);
    return survivingDeaths(batch, run, (_, reason) => ({ kind: "failure", reason, mayPass: true }));
  }

  private async here<In, Out>(batch: readonly In[], work: (item: In) => Out): Promise<Out[]> {
    // The lanes' answers are read in between.
    await setImmediate();
    return batch.map(work);
  }

  /** What no thread has analysed, as with a model from the cache, goes to whichever is free. */
  private async writeAll<Out>(
    addresses: readonly Address[],
    report: (address: Address, result: Out) => void,
    writer: Writer<Out>,
  ): Promise<void> {
    const queues = new Map(this.members.map((member) => [member, [] as Address[]]));
    const unowned: Address[] = [];
    for (const address of addresses)
      (this.owners.has(address) ? (queues.get(this.owners.get(address) ?? null) ?? unowned) : unowned).push(
        address,
      );
    const work = async (member: Member): Promise<void> => {
      const own = required(queues.get(member), "queue");
      while (own.length + unowned.length > 0) {
        const queue = own.length > 0 ? own : unowned;
        const batch = queue.splice(0, member === null ? 1 : this.batchSize(queue.length));
        const there = async (some: readonly Address[]): Promise<Out[]> => {
          const lane = required(member, "lane");
          await this.brief(lane);
          return writer.there(lane, some);
        };
        const results = await (member === null
          ? this.here(batch, writer.here)
          : survivingDeaths(batch, there, writer.lost));
        for (const [index, address] of batch.entries()) report(address, results[index]);
      }
    };
    await Promise.all(this.workers().map(work));
  }

  /** Gives the model to the lane's thread, unless that has it. */
  private brief(lane: Lane): Promise<unknown> {
    const { generation } = lane;
    if (this.briefings.get(lane)?.generation !== generation) {
      this.sharedModel ??= shared(serialize(this.program.engine.models.program()));
      const isSameThread = this.generations.get(lane) === generation;
      const own = isSameThread
        ? [...this.owners].flatMap(([address, owner]) => (owner === lane ? [address] : []))
        : [];
      this.briefings.set(lane, {
        generation,
        done: lane.run("adopt", this.subject, { model: this.sharedModel, own }),
      });
    }
    return required(this.briefings.get(lane), "briefing").done;
  }
}

interface Writer<Out> {
  readonly here: (address: Address) => Out;
  readonly there: (lane: Lane, batch: readonly Address[]) => Promise<Out[]>;
  readonly lost: (address: Address, reason: string) => Out;
}

function takeBatch(builder: ModelBuilder, size: number): Task[] {
  const batch: Task[] = [];
  while (batch.length < size) {
    const task = builder.take();
    if (task === undefined) break;
    batch.push(task);
  }
  return batch;
}

/** A thread that dies costs at most the one item that it dies on alone. */
async function survivingDeaths<In, Out>(
  batch: readonly In[],
  run: (items: readonly In[]) => Promise<Out[]>,
  lost: (item: In, reason: string) => Out,
): Promise<Out[]> {
  try {
    return await (batch.length === 1 ? retried(() => run(batch)) : run(batch));
  } catch (error) {
    if (!(error instanceof ThreadDied)) throw error;
    if (batch.length === 1) return [lost(batch[0], error.message)];
    const results: Out[] = [];
    for (const item of batch) results.push(...(await survivingDeaths([item], run, lost)));
    return results;
  }
}

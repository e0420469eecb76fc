/** A worker and the calls that wait for it. The engine cannot be interrupted, so cancelling ends the worker. */
import { signal } from "@preact/signals";
import type { Call, Reply } from "../../shared/messages.js";

export class Cancelled extends Error {
  constructor() {
    super("cancelled");
  }
}

export interface Activity {
  readonly label: string;
  /** From 0 to 1; null where it is not known. */
  readonly share: number | null;
}

interface Job extends Call {
  readonly label: string;
  resolve(value: unknown): void;
  reject(error: Error): void;
}

type Methods = Record<string, (...args: never[]) => unknown>;

export class Lane<Api extends Methods> {
  readonly activity = signal<Activity | null>(null);
  /** Made of each new worker before any other call. */
  firstCall: Call | null = null;
  private worker: Worker | null = null;
  /** The first is in the worker's hands. */
  private jobs: Job[] = [];

  constructor(private readonly script: string) {}

  /** Takes the place of a call of the same method that has not begun, since only the newest wish counts. */
  call<Method extends keyof Api & string>(
    label: string,
    method: Method,
    ...args: Parameters<Api[Method]>
  ): Promise<Awaited<ReturnType<Api[Method]>>> {
    return new Promise((resolve, reject) => {
      const outdated = this.jobs.findIndex((job, index) => index > 0 && job.method === method);
      if (outdated > 0) this.jobs.splice(outdated, 1)[0].reject(new Cancelled());
      const wasIdle = this.jobs.length === 0;
      if (this.worker === null && this.firstCall !== null)
        this.jobs.push({ ...this.firstCall, label, resolve: () => {}, reject: (error) => this.stop(error) });
      this.jobs.push({ label, method, args, resolve: resolve as Job["resolve"], reject });
      if (wasIdle) this.begin();
    });
  }

  /** An idle worker keeps what it knows. */
  cancel(): void {
    if (this.jobs.length > 0) this.stop(new Cancelled());
  }

  stop(reason: Error = new Cancelled()): void {
    this.worker?.terminate();
    this.worker = null;
    this.activity.value = null;
    for (const job of this.jobs.splice(0)) job.reject(reason);
  }

  private begin(): void {
    const job = this.jobs.at(0);
    this.activity.value = job === undefined ? null : { label: job.label, share: null };
    if (job === undefined) return;
    this.worker ??= this.start();
    this.worker.postMessage({ method: job.method, args: job.args } satisfies Call);
  }

  private start(): Worker {
    const worker = new Worker(new URL(this.script, import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => worker === this.worker && this.receive(data);
    worker.onerror = ({ message }) =>
      worker === this.worker &&
      this.stop(new Error(message ?? `cannot load ${this.script}: is the server up?`));
    return worker;
  }

  private receive(reply: Reply): void {
    const [job] = this.jobs;
    if (reply.kind === "progress") {
      this.activity.value = { label: job.label, share: reply.share };
      return;
    }
    this.jobs.shift();
    if (reply.kind === "result") job.resolve(reply.value);
    else job.reject(new Error(reply.message));
    this.begin();
  }
}

/**
 * Hands jobs to workers, and waits for their replies. The client alone knows what is still wanted:
 * whatever Redis forgets is sent again, and each request is answered once, however often its job ran.
 */
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import { DecompileFailedError } from "../../support/errors.js";
import { type Reply, unwrap } from "../reply.js";
import { type Connection, connect } from "./connection.js";
import {
  BUNDLE_MISSING,
  type Bundle,
  bundleKey,
  decode,
  encode,
  type JobData,
  QUEUE_NAME,
} from "./protocol.js";

const POLL_MILLISECONDS = { least: 10, growth: 1.2, most: 500 };
/** What a killed client leaves behind is gone after this long. A live one renews its bundles. */
const KEEP_SECONDS = 900;
const HINT_MILLISECONDS = 5000;

export class QueueClient {
  private readonly queue: Queue<JobData, string>;
  private readonly uploads = new Map<string, Promise<unknown>>();
  private readonly closing = new AbortController();
  private hint: NodeJS.Timeout | undefined;

  static async open(url: string, onMessage: (message: string) => void): Promise<QueueClient> {
    return new QueueClient(await connect(url, onMessage), onMessage);
  }

  private constructor(
    private readonly connection: Connection,
    private readonly onMessage: (message: string) => void,
  ) {
    this.queue = new connection.bullmq.Queue(QUEUE_NAME, { connection: connection.redis });
    // The connection reports its own losses.
    this.queue.on("error", () => {});
  }

  async request<Value>(kind: string, bundle: Bundle, input: unknown): Promise<Value> {
    const advice = `no worker of this release has taken a job yet; start "defib worker" on ${this.connection.place}`;
    this.hint ??= setTimeout(() => this.onMessage(advice), HINT_MILLISECONDS);
    const data = { bundleId: bundle.id, input: encode(input) };
    for (;;) {
      const upload = this.uploads.get(bundle.id) ?? this.upload(bundle);
      await upload;
      const reply = await this.runJob(kind, data);
      if (reply !== BUNDLE_MISSING) return unwrap(decode(reply) as Reply<Value>);
      if (this.uploads.get(bundle.id) === upload) this.uploads.delete(bundle.id);
    }
  }

  async release(bundleId: string): Promise<void> {
    if (this.uploads.delete(bundleId)) await this.connection.redis.del(bundleKey(bundleId));
  }

  /** Without their bundles, jobs that are still queued cost a worker nothing. */
  async close(): Promise<void> {
    const { redis } = this.connection;
    clearTimeout(this.hint);
    this.closing.abort(new DecompileFailedError("the run was stopped"));
    if (redis.status === "ready") await Promise.all([...this.uploads.keys()].map((id) => this.release(id)));
    await this.queue.close();
    redis.disconnect();
  }

  private upload({ id, files }: Bundle): Promise<unknown> {
    const key = bundleKey(id);
    const fields = Object.entries(files).flatMap(([name, bytes]) => [
      name,
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
    ]);
    const transaction = this.connection.redis
      .multi()
      .hset(key, ...fields)
      .expire(key, KEEP_SECONDS);
    const upload = transaction.exec().catch((cause) => {
      const reason = cause.previousErrors?.[0]?.message ?? cause.message;
      throw new DecompileFailedError(`Redis refused a file: ${reason}`, { cause });
    });
    this.uploads.set(id, upload);
    return upload;
  }

  /** A job that Redis has lost counts as one whose bundle is missing: both are sent again. */
  private async runJob(kind: string, data: JobData): Promise<string> {
    const { queue, connection, closing } = this;
    const jobId = randomUUID();
    const kept = { age: KEEP_SECONDS };
    await queue.add(kind, data, { jobId, removeOnComplete: kept, removeOnFail: kept });
    for (let pause = POLL_MILLISECONDS.least; ; pause *= POLL_MILLISECONDS.growth) {
      await sleep(Math.min(pause, POLL_MILLISECONDS.most));
      closing.signal.throwIfAborted();
      const [job] = await Promise.all([
        queue.getJob(jobId),
        connection.redis.expire(bundleKey(data.bundleId), KEEP_SECONDS),
      ]);
      if (job === undefined) return BUNDLE_MISSING;
      if (job.processedOn) clearTimeout(this.hint);
      if (!job.finishedOn) continue;
      await queue.remove(jobId);
      if (typeof job.returnvalue === "string") return job.returnvalue;
      throw new DecompileFailedError(`no worker could finish the job: ${job.failedReason}`);
    }
  }
}

/** Takes jobs from the queue. The work is done on threads, so that this one is free to keep its leases. */
import type { Job } from "bullmq";
import { InvalidArgumentError } from "../../support/errors.js";
import { replyOf } from "../reply.js";
import { connect } from "./connection.js";
import {
  BUNDLE_MISSING,
  type Bundle,
  bundleKey,
  decode,
  encode,
  type JobData,
  QUEUE_NAME,
} from "./protocol.js";

/** `input` comes from the network, and is not to be trusted. */
export type Handler = (bundle: Bundle, input: unknown) => Promise<unknown>;

export interface ServerSettings {
  readonly url: string;
  readonly handlers: ReadonlyMap<string, Handler>;
  /** How many jobs run at once. */
  readonly width: number;
  /** The job of a worker that has been silent for this long goes to another. */
  readonly leaseSeconds: number;
  readonly onMessage: (message: string) => void;
  readonly onJob: (kind: string, id: string) => void;
}

export interface Server {
  /** Takes no further job, and finishes those that it has. */
  close(): Promise<void>;
}

/** A job that has outlived this many workers is taken to be what kills them. */
const MOST_LOST_WORKERS = 5;
const RETRY_MILLISECONDS = 500;

export async function serveQueue(settings: ServerSettings): Promise<Server> {
  const { url, handlers, width, leaseSeconds, onMessage, onJob } = settings;
  const { bullmq, redis, place } = await connect(url, onMessage);
  let last: Bundle | undefined;

  const fetchBundle = async (id: string): Promise<Bundle | undefined> => {
    const kept = last;
    if ((await redis.exists(bundleKey(id))) === 0) return undefined;
    if (kept?.id === id) return kept;
    const files = await redis.hgetallBuffer(bundleKey(id));
    last = Object.keys(files).length === 0 ? undefined : { id, files };
    return last;
  };
  const runJob = async ({ name, id = "", data }: Job<JobData>): Promise<string> => {
    const bundle = await fetchBundle(String(data?.bundleId));
    if (bundle === undefined) return BUNDLE_MISSING;
    onJob(name, id);
    const reply = await replyOf(() => {
      const handler = handlers.get(name);
      if (handler === undefined)
        throw new InvalidArgumentError(`no job is of the kind ${JSON.stringify(name)}`);
      return handler(bundle, decode(data.input));
    });
    return encode(reply);
  };

  const worker = new bullmq.Worker(QUEUE_NAME, runJob, {
    connection: redis,
    concurrency: width,
    lockDuration: leaseSeconds * 1000,
    stalledInterval: (leaseSeconds * 1000) / 2,
    maxStalledCount: MOST_LOST_WORKERS,
    runRetryDelay: RETRY_MILLISECONDS,
  });
  // These tell of a lost connection, which is reported once, or of a lost job, which its client sends again.
  worker.on("error", () => {});
  await worker.waitUntilReady();
  onMessage(`waiting for jobs from ${place}, ${width} at a time`);
  return {
    async close(): Promise<void> {
      await worker.close(redis.status !== "ready");
      redis.disconnect();
    },
  };
}

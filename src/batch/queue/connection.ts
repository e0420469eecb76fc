/** Reaches Redis. BullMQ and its client are optional packages, imported only here. */
import type { Redis } from "ioredis";
import { ConfigurationError, InvalidArgumentError } from "../../support/errors.js";

export interface Connection {
  readonly bullmq: typeof import("bullmq");
  /** It comes back by itself after Redis does, and commands wait for that. */
  readonly redis: Redis;
  /** Host and port, without the password. */
  readonly place: string;
}

const CONNECT_MILLISECONDS = 10_000;
const RETRY_MILLISECONDS = { step: 100, most: 2000 };

export async function connect(url: string, onMessage: (message: string) => void): Promise<Connection> {
  const parsed = URL.canParse(url) ? new URL(url) : null;
  if (parsed === null || !["redis:", "rediss:"].includes(parsed.protocol) || parsed.host === "") {
    throw new InvalidArgumentError("the queue must be an address such as redis://localhost:6379");
  }
  const [bullmq, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]).catch((cause) => {
    if (!String(cause?.code).endsWith("MODULE_NOT_FOUND")) throw cause;
    const advice =
      'a queue needs two more packages: run "npm install bullmq ioredis" where defib is installed';
    throw new ConfigurationError(advice, { cause });
  });
  const place = parsed.host;
  const redis = new Redis(url, {
    lazyConnect: true,
    maxRetriesPerRequest: null,
    connectTimeout: CONNECT_MILLISECONDS,
    retryStrategy: (attempt) => Math.min(attempt * RETRY_MILLISECONDS.step, RETRY_MILLISECONDS.most),
  });
  await firstContact(redis, place);
  let isLost = false;
  redis.on("reconnecting", () => {
    if (!isLost) onMessage(`lost Redis at ${place}; waiting for it`);
    isLost = true;
  });
  redis.on("ready", () => {
    if (isLost) onMessage(`Redis at ${place} is back`);
    isLost = false;
  });
  return { bullmq, redis, place };
}

/** A Redis that was never there is a mistake in the address, and is not waited for. */
async function firstContact(redis: Redis, place: string): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(() => reject(new Error("it does not answer")), CONNECT_MILLISECONDS);
      redis.on("error", reject);
      redis.connect().then(resolve, reject);
    });
  } catch (cause) {
    redis.disconnect();
    const { code, message } = cause as NodeJS.ErrnoException;
    throw new ConfigurationError(`cannot use Redis at ${place}: ${code ?? message}`, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/** Has `defib worker` processes do the tasks of an evaluation. */
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import type { QueueClient } from "../../batch/queue/client.js";
import type { Reply } from "../../batch/reply.js";
import { isFile } from "../run/files.js";
import { JOB_KINDS, measuredPaths, type PortableRequests, type PortableTask } from "./jobs.js";

/** Each job opens its files anew, which these must be worth. */
const TASKS_PER_JOB = 32;

interface Parcel {
  readonly paths: readonly string[];
  readonly requests: object[];
}

export class RemoteTasks {
  constructor(private readonly client: QueueClient) {}

  /** One reply for each request, in order. It throws only if the queue fails. */
  async run(
    task: PortableTask,
    requests: readonly PortableRequests[PortableTask][],
    timeoutSeconds: number,
  ): Promise<Reply<unknown>[]> {
    const sent = parcelsOf(requests).map((parcel) => this.send(JOB_KINDS[task], parcel, timeoutSeconds));
    return (await Promise.all(sent)).flat();
  }

  private async send(
    kind: string,
    { paths, requests }: Parcel,
    timeoutSeconds: number,
  ): Promise<Reply<unknown>[]> {
    const files = paths.flatMap((path, place) => (isFile(path) ? [[place, readFileSync(path)]] : []));
    const bundle = { id: randomUUID(), files: Object.fromEntries(files) };
    const jobs: Promise<Reply<unknown>[]>[] = [];
    for (let start = 0; start < requests.length; start += TASKS_PER_JOB) {
      const input = { requests: requests.slice(start, start + TASKS_PER_JOB), timeoutSeconds };
      jobs.push(this.client.request(kind, bundle, input));
    }
    const replies = await Promise.all(jobs);
    await this.client.release(bundle.id);
    return replies.flat();
  }
}

/** Joins neighbours that read the same files. */
function parcelsOf(requests: readonly PortableRequests[PortableTask][]): Parcel[] {
  const parcels: Parcel[] = [];
  for (const request of requests) {
    const { paths, portable } = withoutPaths(request);
    if (parcels.at(-1)?.paths.join() !== paths.join()) parcels.push({ paths, requests: [] });
    parcels[parcels.length - 1].requests.push(portable);
  }
  return parcels;
}

function withoutPaths(request: PortableRequests[PortableTask]): { paths: string[]; portable: object } {
  if ("object" in request) {
    const { object, ...portable } = request;
    return { paths: [object], portable };
  }
  const { unit, ...portable } = request;
  return { paths: measuredPaths(unit, request.decompiler), portable };
}

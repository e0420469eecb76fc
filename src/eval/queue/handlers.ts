/** A worker's side of an evaluation: lays a job's files out in a temporary folder, and runs its tasks there. */
import type { Bundle } from "../../batch/queue/protocol.js";
import type { Handler } from "../../batch/queue/server.js";
import { type Reply, replyOf } from "../../batch/reply.js";
import { mustBe, readCount, readFields, readText } from "../../decompiler/validate.js";
import type { DefibRequest } from "../decompilers/defib-task.js";
import { decompiledFile, type Unit } from "../layout.js";
import type { MeasureRequest } from "../metrics/measure-task.js";
import { withTemporaryFolder, writeAtomically } from "../run/files.js";
import { Lane } from "../run/lanes.js";
import { JOB_KINDS, measuredPaths, type PortableRequests, type PortableTask } from "./jobs.js";

/** Checks what could name a file or a program. The rest is only data to its task, which fails if it is wrong. */
type Unpack = (request: unknown, unit: Unit) => { paths: string[]; request: PortableRequests[PortableTask] };

const unpackDefib: Unpack = (request, unit) => {
  const fields = readFields(request, "the task", ["item", "structuring", "timeoutSeconds"]);
  const object = decompiledFile(unit, "o");
  return { paths: [object], request: { ...fields, object } as DefibRequest };
};

const unpackMeasure: Unpack = (request, unit) => {
  const fields = readFields(request, "the task", ["item", "decompiler", "metrics"]);
  const decompiler = readText(fields.decompiler, "the decompiler");
  if (/[/\\]/.test(decompiler)) throw mustBe("the decompiler", "a name", decompiler);
  return { paths: measuredPaths(unit, decompiler), request: { ...fields, unit } as MeasureRequest };
};

export class EvaluationHandlers {
  /** There are never more lanes than jobs that ran at once. */
  private readonly idle: Lane[] = [];

  readonly entries: readonly [string, Handler][] = [
    [JOB_KINDS.defib, (bundle, input) => this.run("defib", unpackDefib, bundle, input)],
    [JOB_KINDS.measure, (bundle, input) => this.run("measure", unpackMeasure, bundle, input)],
  ];

  /** Call it once no job runs. */
  async close(): Promise<void> {
    await Promise.all(this.idle.map((lane) => lane.close()));
  }

  private async run(
    task: PortableTask,
    unpack: Unpack,
    { files }: Bundle,
    input: unknown,
  ): Promise<Reply<unknown>[]> {
    const { requests, timeoutSeconds } = readFields(input, "the job", ["requests", "timeoutSeconds"]);
    if (!Array.isArray(requests) || requests.length === 0) throw mustBe("the tasks", "a list", requests);
    const seconds = readCount(timeoutSeconds, "timeoutSeconds");
    const lane = this.idle.pop() ?? new Lane();
    return withTemporaryFolder(async (root) => {
      const unpacked = requests.map((request) => unpack(request, { root, base: "unit" }));
      for (const [place, path] of unpacked[0].paths.entries())
        if (files[place] !== undefined) writeAtomically(path, files[place]);
      const replies: Reply<unknown>[] = [];
      for (const { request } of unpacked) replies.push(await replyOf(() => lane.run(task, request, seconds)));
      return replies;
    }).finally(() => this.idle.push(lane));
  }
}

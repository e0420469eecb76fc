/** The entry of a lane's thread. Each task loads only the code that it needs. */
import type { DefibRequest } from "./decompilers/defib-task.js";
import type { SourceRequest } from "./decompilers/source.js";
import type { MeasureRequest } from "./metrics/measure-task.js";

const tasks = {
  source: async (input: SourceRequest) => (await import("./decompilers/source.js")).writeSourceOutputs(input),
  defib: async (input: DefibRequest) =>
    (await import("./decompilers/defib-task.js")).decompileWithDefib(input),
  clues: async (input: DefibRequest) => (await import("./decompilers/defib-task.js")).cluesOf(input),
  discover: async (object: string) => (await import("./decompilers/defib-task.js")).discoverFunctions(object),
  measure: async (input: MeasureRequest) =>
    (await import("./metrics/measure-task.js")).measureFunction(input),
};

export type Tasks = typeof tasks;

export default function runTask({ task, input }: { task: keyof Tasks; input: never }): Promise<unknown> {
  return tasks[task](input);
}

/** The jobs of an evaluation on a queue. A job's files are known by their place in a list, never by a path. */
import type { DefibRequest } from "../decompilers/defib-task.js";
import { compiledFile, decompiledFile, OUTPUT_EXTENSIONS, outputFile, SOURCE, type Unit } from "../layout.js";
import type { MeasureRequest } from "../metrics/measure-task.js";

/** The tasks that start no program. */
export interface PortableRequests {
  readonly defib: DefibRequest;
  readonly measure: MeasureRequest;
}

export type PortableTask = keyof PortableRequests;

export const JOB_KINDS = { defib: "eval-decompile", measure: "eval-measure" } as const;

/** All that measuring one decompiler on one object may read. */
export function measuredPaths(unit: Unit, decompiler: string): string[] {
  const outputs = [...new Set([SOURCE, decompiler])].flatMap((name) =>
    OUTPUT_EXTENSIONS.map((extension) => outputFile(unit, name, extension)),
  );
  return [
    compiledFile(unit, "o"),
    decompiledFile(unit, "o"),
    decompiledFile(unit, "dwarf.linemaps"),
    ...outputs,
  ];
}

/** `defib/eval`: compiles packages, decompiles them, and measures how close the C is to its source. */

import type { FlowGraph } from "../source/cfg/graph.js";
import { shapeOf } from "../source/cfg/index.js";
import { outlineOf } from "../source/cfg/outline.js";

export type { Block, FlowGraph } from "../source/cfg/graph.js";
export { cfged, type LineMaps } from "./distance/cfged.js";
export { type EditDistance, editDistance } from "./distance/ged.js";
export type { EvalOptions, Progress } from "./options.js";
export { type EvalResult, evaluate } from "./pipeline.js";
export type { DroppedFunction } from "./report/population.js";
export type { Report, Section } from "./report/statistics.js";
export type { Summary } from "./stages/aggregate.js";

/** The control-flow graph of each function that a C text defines, by name. */
export async function flowGraphs(text: string): Promise<Map<string, FlowGraph>> {
  const graphs = new Map<string, FlowGraph>();
  for (const outline of outlineOf(text).functions) graphs.set(outline.name, (await shapeOf(outline)).graph);
  return graphs;
}

/** The workers of the page. Each starts when it is first needed. */
import { computed } from "@preact/signals";
import type { AlignMethods } from "../../worker/align-worker.js";
import type { EngineMethods } from "../../worker/engine-worker.js";
import type { LayoutMethods } from "../../worker/layout-worker.js";
import { Lane } from "./lane.js";

type EngineLane<Method extends keyof EngineMethods> = Lane<Pick<EngineMethods, Method>>;
type Slow = "decompile" | "pass" | "references";

const ENGINE = "engine-worker.js";

/** Whatever takes no longer than one function. */
export const reader: EngineLane<Exclude<keyof EngineMethods, Slow>> = new Lane(ENGINE);
export const decompiler: EngineLane<"decompile" | "pass" | "declaration"> = new Lane(ENGINE);
/** Decompiles with the second structuring algorithm. */
export const rival: EngineLane<"decompile"> = new Lane(ENGINE);
export const searcher: EngineLane<"references"> = new Lane(ENGINE);
export const layouter = new Lane<LayoutMethods>("layout-worker.js");
export const aligner = new Lane<AlignMethods>("align-worker.js");

export const ENGINE_LANES = [reader, decompiler, rival, searcher];

export const busyLanes = computed(() =>
  [...ENGINE_LANES, layouter, aligner].filter(({ activity }) => activity.value !== null),
);

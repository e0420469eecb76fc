/** What a caller may ask of an evaluation. Each field is a flag of `defib eval`, in camel case. */

export const OPT_LEVELS = ["O0", "O1", "O2", "O3"] as const;
export const ORIGINS = ["auto", "upstream", "debian"] as const;
export const DEFAULT_CFLAGS = "-g -fno-inline -fno-builtin -save-temps=obj";

export interface Progress {
  readonly stage: "decompile" | "measure";
  readonly label: string;
  readonly done: number;
  readonly total: number;
  /** Null until some work has been timed. */
  readonly secondsLeft: number | null;
}

export interface EvalOptions {
  /** Targets to fetch and build. For this and the next three, an empty list means every target. */
  readonly compile?: readonly string[];
  readonly decompile?: readonly string[];
  readonly measure?: readonly string[];
  readonly fullEval?: readonly string[];
  /** `sailr_measured` folders of several builds of one package. */
  readonly mergeResults?: readonly string[];
  readonly summarizeTargets?: readonly string[];
  readonly archiveTargets?: readonly string[];
  readonly useDec?: readonly string[];
  readonly useMetric?: readonly string[];
  readonly optLevels?: readonly string[];
  readonly cflags?: string;
  readonly cc?: string;
  readonly cxx?: string;
  readonly cores?: number;
  /** The address of a Redis, through which `defib worker` processes run defib and the metrics. */
  readonly queue?: string;
  readonly clean?: boolean;
  readonly symboless?: boolean;
  readonly minFuncSize?: number;
  readonly maxFuncSize?: number;
  readonly showStats?: boolean;
  readonly showDiffs?: boolean;
  readonly updatePath?: string;
  /** Only these functions, each as `name` or `object.name`. */
  readonly functions?: readonly string[];
  /** Only these objects, by base name. */
  readonly objects?: readonly string[];
  readonly origin?: (typeof ORIGINS)[number];
  /** A TOML file that names further decompilers. */
  readonly config?: string;
  /** Seconds that a decompiler may spend on one function. */
  readonly timeout?: number;
  /** Installs angr and flatline before anything else. */
  readonly installPeers?: boolean;
  /** The Python with which to install them. */
  readonly python?: string;
  /** The folder that holds `targets/` and `results/`; by default the current one. */
  readonly directory?: string;
  readonly onMessage?: (message: string) => void;
  readonly onProgress?: (progress: Progress) => void;
}

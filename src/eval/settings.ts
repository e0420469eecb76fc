/** Checks the options and fills in their defaults. */
import { delimiter, resolve } from "node:path";
import { InvalidArgumentError } from "../support/errors.js";
import { requireKnown } from "./names.js";
import { DEFAULT_CFLAGS, type EvalOptions, OPT_LEVELS, ORIGINS } from "./options.js";
import type { RemoteTasks } from "./queue/remote-tasks.js";

type Defaulted = "directory" | "optLevels" | "cflags" | "cores" | "origin" | "onMessage" | "onProgress";

export interface Settings extends Omit<EvalOptions, Defaulted>, Required<Pick<EvalOptions, Defaulted>> {
  /** The environment of every program that is started. */
  readonly env: Record<string, string | undefined>;
  /** Set while `queue` is open. */
  readonly remote?: RemoteTasks;
}

export function settingsFrom(options: EvalOptions): Settings {
  const directory = resolve(options.directory ?? ".");
  const optLevels = [...new Set(options.optLevels ?? ["O2"])];
  const origin = options.origin ?? "auto";
  for (const level of optLevels) requireKnown("optimisation level", level, OPT_LEVELS);
  requireKnown("origin", origin, ORIGINS);
  requireInteger("--cores", options.cores, 1);
  requireInteger("--timeout", options.timeout, 1);
  requireInteger("--min-func-size", options.minFuncSize, 0);
  requireInteger("--max-func-size", options.maxFuncSize, options.minFuncSize ?? 0);
  const env = { ...process.env };
  if (options.updatePath !== undefined)
    env.PATH = resolve(directory, options.updatePath) + delimiter + env.PATH;
  return {
    ...options,
    directory,
    optLevels,
    useDec: options.useDec && [...new Set(options.useDec)],
    useMetric: options.useMetric && [...new Set(options.useMetric)],
    origin,
    env,
    cflags: options.cflags ?? DEFAULT_CFLAGS,
    cores: options.cores ?? 1,
    onMessage: options.onMessage ?? (() => {}),
    onProgress: options.onProgress ?? (() => {}),
  };
}

const LARGEST = 1_000_000;

function requireInteger(flag: string, value: number | undefined, least: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= LARGEST)) return;
  throw new InvalidArgumentError(`${flag} takes a whole number from ${least} to ${LARGEST}`);
}

export function selectsObject({ objects }: Settings, base: string): boolean {
  return objects === undefined || objects.includes(base) || objects.includes(`${base}.o`);
}

export function selectsFunction({ functions }: Settings, base: string, name: string): boolean {
  return functions === undefined || functions.includes(name) || functions.includes(`${base}.${name}`);
}

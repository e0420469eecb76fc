/** Runs passes. It owns timing, observation and the time limit, and names the pass in which a fault lies. */
import type { Analysis } from "../analysis/context.js";
import { TimeLimitExceeded } from "../support/deadline.js";
import { DecompileFailedError, DefibError, InternalError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import type { EngineOptions } from "./engine-types.js";

/** Returns whether it changed the function. */
export type Pass = (analysis: Analysis) => boolean;

export type Stage =
  | Pass
  | { readonly kind: "repeat"; readonly maxRounds: number; readonly stages: readonly Stage[] }
  | { readonly kind: "ifChanged"; readonly stages: readonly Stage[]; readonly followers: readonly Stage[] };

/** Runs `stages` until none changes anything. Stopping at the bound leaves the function right, if less tidy. */
export function repeat(maxRounds: number, stages: readonly Stage[]): Stage {
  return { kind: "repeat", maxRounds, stages };
}

/** Runs `followers` if any of `stages` changed something. */
export function ifChanged(stages: readonly Stage[], followers: readonly Stage[]): Stage {
  return { kind: "ifChanged", stages, followers };
}

export class Scheduler {
  /** Milliseconds by pass. */
  readonly passTimes = new Map<string, number>();

  constructor(private readonly options: Pick<EngineOptions, "timesPasses" | "observePass">) {}

  run(stages: readonly Stage[], analysis: Analysis): boolean {
    let changed = false;
    for (const stage of stages) changed = this.runStage(stage, analysis) || changed;
    return changed;
  }

  /** Runs one step of the work on the function at `address`. */
  step<T>(name: string, address: Address, work: () => T): T {
    const start = this.options.timesPasses ? performance.now() : 0;
    try {
      return work();
    } catch (error) {
      throw located(error, name, address);
    } finally {
      if (this.options.timesPasses)
        this.passTimes.set(name, (this.passTimes.get(name) ?? 0) + performance.now() - start);
    }
  }

  private runStage(stage: Stage, analysis: Analysis): boolean {
    if (typeof stage === "function") return this.runPass(stage, analysis);
    const changed = this.run(stage.stages, analysis);
    if (!changed) return false;
    if (stage.kind === "ifChanged") this.run(stage.followers, analysis);
    else for (let round = 1; round < stage.maxRounds && this.run(stage.stages, analysis); round++);
    return true;
  }

  private runPass(pass: Pass, analysis: Analysis): boolean {
    analysis.deadline.check();
    return this.step(pass.name, analysis.fn.address, () => {
      const changed = pass(analysis);
      if (changed) this.options.observePass?.(pass.name, analysis.fn);
      return changed;
    });
  }
}

function located(error: unknown, pass: string, address: Address): unknown {
  if (
    error instanceof TimeLimitExceeded ||
    (error instanceof DefibError && !(error instanceof InternalError))
  )
    return error;
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof RangeError && message.includes("call stack")) {
    return new DecompileFailedError(`the function at ${hex(address)} is nested too deeply (${pass})`, {
      cause: error,
    });
  }
  return new InternalError(`${pass} failed on the function at ${hex(address)}: ${message}`, { cause: error });
}

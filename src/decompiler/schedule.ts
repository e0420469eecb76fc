/**
 * Runs passes. It checks their order, owns timing, observation and the time limit, and names the pass in which
 * a fault lies.
 */
import type { Analysis } from "../analysis/state/context.js";
import type { Invariant } from "../analysis/state/invariants.js";
import { TimeLimitExceeded } from "../support/deadline.js";
import { DecompileFailedError, DefibError, InternalError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import type { EngineOptions } from "./engine-types.js";

/** Returns whether it changed the function. */
export type Transform = (analysis: Analysis) => boolean;

export interface Pass {
  readonly kind: "pass";
  readonly name: string;
  readonly run: Transform;
  /** What must hold before it runs. */
  readonly needs: readonly Invariant[];
  /** What holds from then on. */
  readonly establishes: Invariant | null;
  /** What must not hold yet, since the pass would break it, or relies on the earlier form. */
  readonly precedes: Invariant | null;
  /** Passes that only prepare the ground for it, and so must stand earlier. */
  readonly after: readonly Transform[];
  /** A cheap test for whether it can find anything in a function. */
  readonly when: ((analysis: Analysis) => boolean) | null;
}

export type Stage =
  | Pass
  | { readonly kind: "repeat"; readonly maxRounds: number; readonly stages: readonly Stage[] }
  | { readonly kind: "ifChanged"; readonly stages: readonly Stage[]; readonly followers: readonly Stage[] };

type Conditions = Partial<Omit<Pass, "kind" | "name" | "run">>;

export function pass(run: Transform, conditions: Conditions = {}): Pass {
  const { needs = [], establishes = null, precedes = null, after = [], when = null } = conditions;
  // A bundler numbers functions that share a name.
  return { kind: "pass", name: run.name.replace(/\d+$/, ""), run, needs, establishes, precedes, after, when };
}

/** Runs `stages` until none changes anything. Stopping at the bound leaves the function right, if less tidy. */
export function repeat(maxRounds: number, stages: readonly Stage[]): Stage {
  return { kind: "repeat", maxRounds, stages };
}

/** Runs `followers` if any of `stages` changed something. */
export function ifChanged(stages: readonly Stage[], followers: readonly Stage[]): Stage {
  return { kind: "ifChanged", stages, followers };
}

/** Gives the stages back, or throws an `InternalError` for the first pass that stands in the wrong place. */
export function inCheckedOrder(stages: readonly Stage[]): readonly Stage[] {
  const established = new Set<Invariant>();
  const earlier = new Set<Transform>();
  const check = (stage: Stage, isOptional: boolean): void => {
    if (stage.kind !== "pass") {
      for (const inner of stage.stages) check(inner, isOptional);
      for (const inner of stage.kind === "ifChanged" ? stage.followers : []) check(inner, true);
      return;
    }
    const { name, needs, establishes, precedes, after } = stage;
    const missing = needs.find((invariant) => !established.has(invariant));
    const later = after.find((run) => !earlier.has(run));
    if (missing !== undefined) throw new InternalError(`${name} needs "${missing}", which does not hold yet`);
    if (later !== undefined) throw new InternalError(`${name} must follow ${later.name}`);
    if (precedes !== null && established.has(precedes))
      throw new InternalError(`${name} must precede "${precedes}"`);
    if (establishes !== null && isOptional)
      throw new InternalError(`${name} may not run, so it cannot establish "${establishes}"`);
    if (establishes !== null) established.add(establishes);
    earlier.add(stage.run);
  };
  for (const stage of stages) check(stage, false);
  return stages;
}

/** What the engine has done, in numbers that no noise can touch. */
export interface WorkCounts {
  analyses: number;
  passRuns: number;
  /** Loops of passes that were still changing something at their bound. */
  boundsReached: number;
  values: number;
}

export class Scheduler {
  /** Milliseconds by pass. */
  readonly passTimes = new Map<string, number>();
  readonly counts: WorkCounts = { analyses: 0, passRuns: 0, boundsReached: 0, values: 0 };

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
    if (stage.kind === "pass") return this.runPass(stage, analysis);
    if (!this.run(stage.stages, analysis)) return false;
    if (stage.kind === "ifChanged") {
      this.run(stage.followers, analysis);
      return true;
    }
    let round = 1;
    while (round < stage.maxRounds && this.run(stage.stages, analysis)) round++;
    if (round === stage.maxRounds) this.counts.boundsReached++;
    return true;
  }

  private runPass({ name, run, when, establishes }: Pass, analysis: Analysis): boolean {
    if (establishes !== null) analysis.invariants.push(establishes);
    if (when !== null && !when(analysis)) return false;
    analysis.deadline.check();
    this.counts.passRuns++;
    return this.step(name, analysis.fn.address, () => {
      const changed = run(analysis);
      if (changed) this.options.observePass?.(name, analysis.fn, analysis.invariants);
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

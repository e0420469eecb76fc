/** Does the tasks of the model on this thread, and keeps each finished function until it is written. */

import { summarise } from "../analysis/calls/summary.js";
import { exploreFunction, noTransfers } from "../analysis/flow/explore.js";
import { liftFunction } from "../analysis/flow/lift.js";
import { isProfilingHook } from "../analysis/flow/profiling.js";
import { resolveFlow } from "../analysis/flow/resolve.js";
import { constrain } from "../analysis/inference/constraints.js";
import { callSiteOf, keepsInterface } from "../analysis/interface/signature.js";
import { Analysis, NO_SURROUNDINGS, type Surroundings } from "../analysis/state/context.js";
import { type FinishedFunction, finished } from "../analysis/state/finished.js";
import type { FunctionFlow, ResolvedTransfers } from "../analysis/state/flow.js";
import { foldExpressions } from "../analysis/variables/folding.js";
import type { Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { revive, toPlain } from "../model/analysis/plain-signature.js";
import {
  type AnalysisTask,
  isSameTask,
  type Summary,
  type Survey,
  type Task,
  type TaskOutcome,
} from "../model/analysis/tasks.js";
import { Effects } from "../model/interfaces/effects.js";
import { isReadAfter, mayReachCall } from "../model/interfaces/reaching.js";
import { registerFlowOf } from "../model/interfaces/register-flow.js";
import { TrackedRegisters } from "../model/interfaces/tracked-registers.js";
import { callersOf } from "../model/interfaces/usage.js";
import type { Facts } from "../program/facts.js";
import { Deadline, TimeLimitExceeded } from "../support/deadline.js";
import { DecompileFailedError } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import type { EngineOptions } from "./engine-types.js";
import { pipeline } from "./pipeline.js";
import { Scheduler } from "./schedule.js";

const MAX_CACHED_FLOWS = 20_000;
/** In values of the IR. Beyond this, the oldest function is dropped, and analysed again if it is needed. */
const MAX_KEPT_VALUES = 6_000_000;

type Kept = { readonly task: AnalysisTask; readonly values: number } & (
  | { readonly finished: FinishedFunction }
  | { readonly error: unknown }
);

export class Analyst {
  readonly tracked: TrackedRegisters;
  readonly scheduler: Scheduler;
  private readonly effects: Effects;
  private readonly flows = new Map<Address, FunctionFlow>();
  private readonly kept = new Map<Address, Kept>();
  private keptValues = 0;

  constructor(
    private readonly facts: Facts,
    private readonly options: EngineOptions,
  ) {
    this.tracked = new TrackedRegisters(facts.target, facts.defaultConvention);
    this.scheduler = new Scheduler(options);
    this.effects = new Effects(facts, this.tracked);
  }

  /** It never throws: a function that fails says why when it is asked for. */
  perform(task: Task): TaskOutcome {
    try {
      return task.kind === "survey" ? this.survey(task.address, true) : this.summarise(task);
    } catch (error) {
      if (task.kind === "analysis") this.keep({ task, values: 1, error });
      return { kind: "failure", reason: null, mayPass: error instanceof TimeLimitExceeded };
    }
  }

  survey(address: Address, followsRegisters: boolean): Survey {
    const { facts } = this;
    const flow = this.flowOf(address);
    const { tables, constants, unresolved, ownParts } = flow;
    const resolve = (callee: Address): Address => facts.resolve(callee);
    const resolveCalled = (callee: Address): Address | null =>
      isProfilingHook(facts.callee(callee).name) ? null : resolve(callee);
    const registers = followsRegisters
      ? this.scheduler.step("registerFlow", address, () => registerFlowOf(flow, this.effects, resolveCalled))
      : null;
    const isPlain = tables.size + constants.size + unresolved.size + ownParts.size === 0;
    const transfers = isPlain ? NO_TRANSFERS : { tables, constants, unresolved, ownParts };
    return {
      kind: "survey",
      transfers,
      registers,
      callees: [...new Set(flow.callees.map(resolve))],
      size: flow.instructions.size,
    };
  }

  flowOf(address: Address, transfers: ResolvedTransfers | null = null): FunctionFlow {
    let flow = this.flows.get(address);
    if (flow === undefined) {
      if (this.flows.size >= MAX_CACHED_FLOWS) this.flows.clear();
      flow = this.scheduler.step("resolveFlow", address, () =>
        transfers === null
          ? resolveFlow(this.facts, address, this.deadline())
          : exploreFunction(this.facts, address, transfers),
      );
      this.flows.set(address, flow);
    }
    return flow;
  }

  /** Throws what its analysis throws. */
  finished(task: AnalysisTask): FinishedFunction {
    const kept = this.kept.get(task.address);
    if (kept === undefined || !isSameTask(kept.task, task)) return this.analyse(task).finished;
    if ("finished" in kept) return kept.finished;
    // A time limit need not be reached again.
    this.release(task.address);
    throw kept.error;
  }

  /** Says that a task from another thread is a copy of the one that was done here last for its function. */
  adopt(task: AnalysisTask): void {
    const kept = this.kept.get(task.address);
    if (kept !== undefined) this.kept.set(task.address, { ...kept, task });
  }

  release(address: Address): void {
    this.keptValues -= this.kept.get(address)?.values ?? 0;
    this.kept.delete(address);
  }

  deadline(): Deadline {
    return new Deadline(this.options.timeoutSeconds);
  }

  private summarise(task: AnalysisTask): Summary {
    const { analysis, finished } = this.analyse(task);
    const { fn, machine, given } = analysis;
    const keepsGiven = given !== null && (given.isFinal || keepsInterface(machine, given.signature));
    const returns = fn.blocks.some(({ terminator }) => terminator.op === Op.RETURN);
    const own = keepsGiven
      ? {
          ...given.signature.type,
          isNoReturn: given.signature.type.isNoReturn && (given.isFinal || !returns),
        }
      : null;
    const { type, constraints } = this.scheduler.step("constrain", task.address, () =>
      constrain(finished, own),
    );
    const calls = fn.values(Op.CALL);
    const calleesOf = (some: readonly Value[]): Address[] => [
      ...new Set(some.flatMap((call) => callSiteOf(call).callee?.address ?? [])),
    ];
    const [callees, usedResults] = [calleesOf(calls), calleesOf(calls.filter(({ uses }) => uses.length > 0))];
    return {
      kind: "summary",
      signature: toPlain(summarise(analysis, type, task.isInCycle)),
      keepsGiven,
      callees,
      usedResults,
      constraints,
    };
  }

  private analyse(
    task: AnalysisTask,
    homeSpaceCalls = NO_SURROUNDINGS.homeSpaceCalls,
  ): { analysis: Analysis; finished: FinishedFunction } {
    const { facts, scheduler } = this;
    const { address } = task;
    const flow = this.flowOf(address, task.transfers);
    if (flow.instructions.size === 0)
      throw new DecompileFailedError(`there is no instruction at ${hex(address)}`);
    const deadline = this.deadline();
    const surroundings = this.surroundingsOf(task, flow, homeSpaceCalls);
    const { fn, record } = scheduler.step("lift", address, () =>
      liftFunction(facts, flow, "full", deadline, surroundings),
    );
    this.options.observePass?.("lift", fn, []);
    const analysis = new Analysis(facts, flow, fn, record, deadline, surroundings);
    scheduler.run(pipeline, analysis);
    // The convention of a call decides what it leaves in registers, and that is settled by lifting.
    if (analysis.homeSpaceCalls.size > 0 && homeSpaceCalls.size === 0)
      return this.analyse(task, analysis.homeSpaceCalls);
    const result = finished(
      analysis,
      scheduler.step("foldExpressions", address, () => foldExpressions(analysis)),
      this.flowFinder(task),
    );
    if (task.transfers !== null) this.flows.delete(address);
    facts.keepFewInstructions();
    scheduler.counts.analyses++;
    scheduler.counts.values += fn.valueCount;
    this.keep({ task, values: fn.valueCount, finished: result });
    return { analysis, finished: result };
  }

  /** Made apart, so that it keeps nothing of the analysis alive. */
  private flowFinder({ address, transfers }: AnalysisTask): () => FunctionFlow {
    return () => this.flowOf(address, transfers);
  }

  private surroundingsOf(
    { given, usage, callees }: AnalysisTask,
    flow: FunctionFlow,
    homeSpaceCalls: ReadonlySet<Address>,
  ): Surroundings {
    const { target } = this.facts;
    return {
      given: given && { signature: revive(target, given.signature), isFinal: given.isFinal },
      callers: callersOf(usage, this.tracked),
      mayReachCall: (instruction) => mayReachCall(flow, this.effects, this.tracked, instruction),
      isReadAfter: (call, register) => isReadAfter(flow, this.effects, call, this.tracked.bitOf(register)),
      homeSpaceCalls,
      callees: new Map([...callees].map(([address, signature]) => [address, revive(target, signature)])),
    };
  }

  private keep(kept: Kept): void {
    this.release(kept.task.address);
    this.kept.set(kept.task.address, kept);
    this.keptValues += kept.values;
    for (const address of this.kept.keys()) {
      if (this.keptValues <= MAX_KEPT_VALUES) break;
      this.release(address);
    }
  }
}

const NO_TRANSFERS = noTransfers();

/**
 * Leads a set of functions, and all that they call, through the first three phases. It hands out tasks and
 * takes their outcomes, in any order, so the same code serves one thread and many.
 */

import type { Facts } from "../program/facts.js";
import { required } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import {
  type Failure,
  isSameTask,
  NO_SURVEY,
  type Summary,
  type Survey,
  type Task,
  type TaskOutcome,
} from "./analysis/tasks.js";
import { type Analysed, Wave } from "./analysis/wave.js";
import type { TrackedRegisters } from "./interfaces/tracked-registers.js";
import { findUsage } from "./interfaces/usage.js";

/** Plain data: all that the analysis of a program found, before any types. */
export interface AnalysedProgram {
  readonly surveys: ReadonlyMap<Address, Survey>;
  readonly analyses: ReadonlyMap<Address, readonly Analysed[]>;
  /** Some task failed that another time may not. */
  readonly hasPassingFailure: boolean;
  /** Whether any task was done for it, and not only taken from an earlier one. */
  readonly isNew: boolean;
}

export class ModelBuilder {
  private isNew = false;
  private hasPassingFailure = false;
  private readonly surveys = new Map<Address, Survey>();
  private readonly found = new Set<Address>();
  private readonly unsurveyed: Address[] = [];
  private wave: Wave | null = null;

  /** What an `earlier` analysis of the same code has done is not done again. */
  constructor(
    private readonly facts: Facts,
    private readonly tracked: TrackedRegisters,
    roots: readonly Address[],
    private readonly earlier: AnalysedProgram | null = null,
  ) {
    for (const root of roots.toReversed()) this.find(root);
  }

  get isDone(): boolean {
    return this.found.size === 0 || this.wave?.isDone === true;
  }

  /** How many tasks could be started now. */
  get readyCount(): number {
    return this.wave?.readyCount ?? this.unsurveyed.length;
  }

  get progress(): { readonly done: number; readonly total: number } {
    return { done: this.wave?.analyses.size ?? 0, total: this.found.size };
  }

  /** Undefined while every task waits for one that is under way. */
  take(): Task | undefined {
    for (let task = this.next(); task !== undefined; task = this.next()) {
      const known = this.knownOutcome(task);
      if (known === undefined) {
        this.isNew = true;
        return task;
      }
      this.accept(...known);
    }
    return undefined;
  }

  accept(task: Task, outcome: TaskOutcome): void {
    this.hasPassingFailure ||= outcome.kind === "failure" && outcome.mayPass;
    if (task.kind === "analysis") {
      required(this.wave, "wave").accept(task, outcome as Summary | Failure);
      return;
    }
    const survey = outcome.kind === "survey" ? outcome : NO_SURVEY;
    this.surveys.set(task.address, survey);
    for (const callee of survey.callees) if (this.facts.needsAnalysis(callee)) this.find(callee);
    if (this.surveys.size === this.found.size) this.startWave();
  }

  result(): AnalysedProgram {
    const { surveys, isNew, hasPassingFailure } = this;
    return { surveys, analyses: this.wave?.analyses ?? new Map(), hasPassingFailure, isNew };
  }

  private next(): Task | undefined {
    const address = this.unsurveyed.pop();
    return address === undefined ? this.wave?.take() : { kind: "survey", address };
  }

  private knownOutcome(task: Task): [Task, TaskOutcome] | undefined {
    if (task.kind === "survey") {
      const survey = this.earlier?.surveys.get(task.address);
      return survey && [task, survey];
    }
    const same = this.earlier?.analyses
      .get(task.address)
      ?.find((analysed) => isSameTask(analysed.task, task));
    return same && [same.task, same.outcome];
  }

  private find(address: Address): void {
    if (!this.found.has(address)) this.unsurveyed.push(address);
    this.found.add(address);
  }

  private startWave(): void {
    const { facts, tracked, surveys } = this;
    const flows = new Map(
      [...surveys].flatMap(([address, { registers }]) =>
        registers === null ? [] : [[address, registers] as const],
      ),
    );
    this.wave = new Wave(facts, tracked, surveys, findUsage(facts, tracked, flows));
    this.wave.start();
  }
}

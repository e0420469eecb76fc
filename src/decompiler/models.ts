/** Builds and keeps the model of the program, and those of neighbourhoods where the program is too large for one. */

import type { PlainSignature } from "../model/analysis/plain-signature.js";
import { isSameTask, NO_SURVEY } from "../model/analysis/tasks.js";
import { type Analysed, taskWith } from "../model/analysis/wave.js";
import { type AnalysedProgram, ModelBuilder } from "../model/builder.js";
import { usageWithoutCallers } from "../model/interfaces/usage.js";
import { type LastAnalyses, lastAnalyses, modelOf, type ProgramModel, typeInputs } from "../model/model.js";
import { type ProgramTypes, solveTypes } from "../model/types/solve.js";
import type { Facts } from "../program/facts.js";
import { required } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import type { Analyst } from "./analyst.js";
import type { Renderer } from "./renderer.js";
import type { StoredModels } from "./stored-models.js";

/** In bytes of code. */
const MAX_WHOLE_PROGRAM = 2 << 20;
const MAX_KEPT_NEIGHBOURS = 20_000;

export class Models {
  /** Is told of each step in building the model of the program. */
  onProgress: ((progress: ModelBuilder["progress"]) => void) | null = null;
  private isDrafting = false;
  private analysed: AnalysedProgram | null = null;
  private whole: ProgramModel | null = null;
  private latest: { readonly address: Address; readonly model: ProgramModel } | null = null;
  /** Functions as they are without their callers and callees. */
  private readonly neighbours = new Map<Address, Analysed>();

  constructor(
    private readonly facts: Facts,
    private readonly analyst: Analyst,
    private readonly renderer: Renderer,
    private readonly listed: () => readonly Address[],
    private readonly stored: StoredModels | null,
  ) {}

  get isWholeProgram(): boolean {
    const { analysisDepth } = this.facts.options;
    const { index, image } = this.facts;
    return analysisDepth === "auto"
      ? index.codeSize <= MAX_WHOLE_PROGRAM || image.contents.kind === "raw"
      : analysisDepth === "program";
  }

  /** The model that a function is written from, whatever was asked for before. */
  around(address: Address): ProgramModel {
    if (this.isDrafting) return this.typed(new Map([[address, this.neighbour(address)]]));
    if (this.isWholeProgram && this.program().functions.has(address)) return this.program();
    if (this.latest?.address !== address)
      this.latest = {
        address,
        model: this.isWholeProgram ? this.including([address]) : this.neighbourhood(address),
      };
    return this.latest.model;
  }

  /** Within `work`, every callee is taken for unknown, so that a function costs only itself. */
  drafting<T>(work: () => T): T {
    this.isDrafting = true;
    try {
      return work();
    } finally {
      this.isDrafting = false;
    }
  }

  /** One model for these functions and all that they call. */
  including(roots: readonly Address[]): ProgramModel {
    if (!this.isWholeProgram) {
      this.analysed = this.drive(this.builder(roots));
      return this.typed(lastAnalyses(this.analysed));
    }
    const program = this.program();
    if (roots.every((root) => program.functions.has(root))) return program;
    return this.typed(lastAnalyses(this.drive(this.builder([...this.listed(), ...roots]))));
  }

  /** Whether the model of the program is there, or in the store. */
  get isReady(): boolean {
    this.whole ??= this.stored?.model() ?? null;
    return this.whole !== null;
  }

  program(): ProgramModel {
    return (this.isReady ? this.whole : null) ?? this.complete(this.drive(this.builder()));
  }

  /** Takes the model that another thread has built. `own` are the functions that were analysed here last. */
  adopt(model: ProgramModel, own: readonly Address[]): void {
    this.whole = model;
    for (const address of own) this.analyst.adopt(required(model.functions.get(address), "function").task);
  }

  /** For a caller that has the tasks done on other threads, and then calls `complete`. */
  builder(roots: readonly Address[] = this.listed()): ModelBuilder {
    if (this.isWholeProgram) this.analysed ??= this.stored?.analyses() ?? null;
    return new ModelBuilder(this.facts, this.analyst.tracked, roots, this.analysed);
  }

  complete(analysed: AnalysedProgram): ProgramModel {
    this.analysed = analysed;
    this.whole = this.typed(lastAnalyses(analysed));
    this.stored?.keep(this.whole, analysed);
    return this.whole;
  }

  /** After a change of annotations. The analyses stay, to be used where they still apply. */
  forgetTypes(): void {
    this.whole = null;
    this.latest = null;
  }

  private drive(builder: ModelBuilder): AnalysedProgram {
    for (let task = builder.take(); task !== undefined; task = builder.take()) {
      builder.accept(task, this.analyst.perform(task));
      this.onProgress?.(builder.progress);
    }
    return builder.result();
  }

  private typed(analyses: LastAnalyses): ProgramModel {
    const { facts } = this;
    const inputs = typeInputs(facts, analyses);
    const solve = (): ProgramTypes =>
      this.analyst.scheduler.step("solveTypes", facts.main ?? 0n, () => solveTypes(facts, inputs));
    const draft = modelOf(analyses, solve());
    const retyped = [...facts.knowledge.user.functions].filter(
      ([address, { variables }]) =>
        inputs.has(address) && [...variables.values()].some(({ type }) => type !== undefined),
    );
    for (const [address] of retyped)
      inputs.set(
        address,
        this.renderer.withVariableTypes(draft, address, required(inputs.get(address), "constraints")),
      );
    return retyped.length === 0 ? draft : { ...draft, types: solve() };
  }

  /** It looks only one call deep, so that the cost does not grow with the binary. */
  private neighbourhood(address: Address): ProgramModel {
    const { facts, analyst } = this;
    const survey = analyst.survey(address, false);
    const analyses = new Map(
      survey.callees
        .filter((callee) => facts.needsAnalysis(callee))
        .map((callee) => [callee, this.neighbour(callee)]),
    );
    const signatureOf = (callee: Address): PlainSignature | null => {
      const outcome = analyses.get(callee)?.outcome;
      return outcome?.kind === "summary" ? outcome.signature : null;
    };
    const task = taskWith(facts, address, survey, usageWithoutCallers(analyst.tracked), signatureOf);
    analyses.set(address, { task, outcome: analyst.perform(task) as Analysed["outcome"] });
    return this.typed(analyses);
  }

  private neighbour(address: Address): Analysed {
    const { facts, analyst } = this;
    const task = taskWith(facts, address, NO_SURVEY, usageWithoutCallers(analyst.tracked), () => null);
    let known = this.neighbours.get(address);
    if (known === undefined || !isSameTask(known.task, task)) {
      if (this.neighbours.size >= MAX_KEPT_NEIGHBOURS) this.neighbours.clear();
      known = { task, outcome: analyst.perform(task) as Analysed["outcome"] };
      analyst.release(address);
      this.neighbours.set(address, known);
    }
    return known;
  }
}

/** Keeps the model of a program in a store, under all that it depends on. */

import type { AnalysedProgram } from "../model/builder.js";
import type { ProgramModel } from "../model/model.js";
import type { Facts } from "../program/facts.js";
import type { ModelStore } from "../program/store.js";
import type { Address } from "../support/integers.js";
import type { EngineOptions } from "./engine-types.js";
import { OPTION_ROWS } from "./options.js";

interface StoredModel {
  readonly model: ProgramModel;
  /** Whether each function can return. */
  readonly returns: Map<Address, boolean>;
}

export class StoredModels {
  constructor(
    private readonly facts: Facts,
    private readonly options: EngineOptions,
    private readonly store: ModelStore,
    /** The annotations, less what only printing reads. */
    private readonly annotations: () => unknown,
  ) {}

  model(): ProgramModel | null {
    const stored = this.store.read("model", this.modelAspects()) as StoredModel | undefined;
    if (stored) this.facts.returns.answers = stored.returns;
    return stored?.model ?? null;
  }

  /** They may be from other annotations, since only those that are of the same task are used. */
  analyses(): AnalysedProgram | null {
    return (this.store.read("analyses", this.analysisAspects()) as AnalysedProgram | undefined) ?? null;
  }

  keep(model: ProgramModel, analysed: AnalysedProgram): void {
    if (analysed.hasPassingFailure) return;
    this.store.write("model", this.modelAspects(), {
      model,
      returns: this.facts.returns.answers,
    } satisfies StoredModel);
    if (analysed.isNew) this.store.write("analyses", this.analysisAspects(), analysed);
  }

  private analysisAspects(): unknown {
    const { facts, options } = this;
    const matter = Object.entries(options).filter(([name]) => OPTION_ROWS.get(name)?.group === "Analysis");
    return [matter, options.maxInstructions, options.structuring, facts.flowAspects(facts.knowledge.user)];
  }

  private modelAspects(): unknown {
    return [this.analysisAspects(), this.options.namespaces, this.annotations()];
  }
}

/** The model of a program: plain data from which any function can be written, on any thread. */

import type { Constraints } from "../analysis/inference/constraints.js";
import type { Facts } from "../program/facts.js";
import type { Address } from "../support/integers.js";
import type { PlainSignature } from "./analysis/plain-signature.js";
import type { AnalysisTask } from "./analysis/tasks.js";
import type { Analysed } from "./analysis/wave.js";
import type { AnalysedProgram } from "./builder.js";
import type { ProgramTypes, TypeInput } from "./types/solve.js";

export interface ModelFunction {
  readonly task: AnalysisTask;
  /** Null if its analysis failed. */
  readonly signature: PlainSignature | null;
  readonly callees: readonly Address[];
  readonly globals: Constraints["globals"];
  /** Why it must not be tried again. */
  readonly lostBecause: string | null;
}

export interface ProgramModel {
  readonly functions: ReadonlyMap<Address, ModelFunction>;
  readonly types: ProgramTypes;
  /** The types without those that the user gives to variables. Variables have the names that these lead to. */
  readonly draftTypes: ProgramTypes;
}

/** The last analysis of each function. */
export type LastAnalyses = ReadonlyMap<Address, Analysed>;

export function lastAnalyses({ analyses }: AnalysedProgram): LastAnalyses {
  return new Map([...analyses].map(([address, all]) => [address, all[all.length - 1]]));
}

export function typeInputs(facts: Facts, analyses: LastAnalyses): Map<Address, TypeInput> {
  const inputs = new Map<Address, TypeInput>();
  for (const [address, { outcome }] of analyses) {
    if (outcome.kind === "failure") continue;
    const { type } = outcome.signature;
    const declared = outcome.keepsGiven ? facts.describedSignature(address)?.type : undefined;
    inputs.set(address, {
      type,
      declared: declared ? { ...declared, isNoReturn: type.isNoReturn } : null,
      constraints: outcome.constraints,
    });
  }
  return inputs;
}

export function modelOf(analyses: LastAnalyses, types: ProgramTypes): ProgramModel {
  const functionOf = ({ task, outcome }: Analysed): ModelFunction =>
    outcome.kind === "summary"
      ? {
          task,
          signature: outcome.signature,
          callees: outcome.callees,
          globals: outcome.constraints.globals,
          lostBecause: null,
        }
      : { task, signature: null, callees: [], globals: [], lostBecause: outcome.reason };
  return {
    functions: new Map([...analyses].map(([address, analysed]) => [address, functionOf(analysed)])),
    types,
    draftTypes: types,
  };
}

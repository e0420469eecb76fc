/** The work on one function that any thread can do, and what comes of it. All of it is plain data. */

import type { Constraints } from "../../analysis/inference/constraints.js";
import type { ResolvedTransfers } from "../../analysis/state/flow.js";
import type { DeclaredVariable } from "../../analysis/state/frame.js";
import { areEqual } from "../../support/equality.js";
import type { Address } from "../../support/integers.js";
import type { RegisterFlow } from "../interfaces/register-flow.js";
import type { RegisterUsage } from "../interfaces/usage.js";
import type { PlainSignature } from "./plain-signature.js";

export interface SurveyTask {
  readonly kind: "survey";
  readonly address: Address;
}

/** What the first phase finds in a function. */
export interface Survey {
  readonly kind: "survey";
  /** With these, its instructions can be found again without lifting any. Null if that failed. */
  readonly transfers: ResolvedTransfers | null;
  readonly registers: RegisterFlow | null;
  /** Past any import stub, each once. */
  readonly callees: readonly Address[];
  /** In instructions. */
  readonly size: number;
}

/** The finished function depends on this, the file and the options, and on nothing else. */
export interface AnalysisTask {
  readonly kind: "analysis";
  readonly address: Address;
  readonly transfers: ResolvedTransfers | null;
  readonly usage: RegisterUsage;
  readonly given: { readonly signature: PlainSignature; readonly isFinal: boolean } | null;
  readonly callees: ReadonlyMap<Address, PlainSignature>;
  readonly stackVariables: readonly DeclaredVariable[];
  /** Whether it calls others that call it. */
  readonly isInCycle: boolean;
}

/** What the rest of the program needs of an analysed function. */
export interface Summary {
  readonly kind: "summary";
  readonly signature: PlainSignature;
  /** Whether it is called as its given signature says. */
  readonly keepsGiven: boolean;
  /** The functions that it still calls, and those whose results it uses. */
  readonly callees: readonly Address[];
  readonly usedResults: readonly Address[];
  readonly constraints: Constraints;
}

export interface Failure {
  readonly kind: "failure";
  /** Set where another try would do harm, as with a function that a thread has died on. */
  readonly reason: string | null;
  /** It need not happen again, as with a time limit. */
  readonly mayPass: boolean;
}

export type Task = SurveyTask | AnalysisTask;
export type TaskOutcome = Survey | Summary | Failure;

export function isSameTask(a: AnalysisTask, b: AnalysisTask): boolean {
  return areEqual(a, b);
}

export const NO_SURVEY: Survey = { kind: "survey", transfers: null, registers: null, callees: [], size: 0 };

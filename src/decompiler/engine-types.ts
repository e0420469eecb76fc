/** What the engine takes and gives. Sessions and results are built on these; they are not public. */

import type { Signature } from "../analysis/interface/signature.js";
import type { AnalysisOptions, Warning } from "../analysis/state/context.js";
import type { FunctionFlow } from "../analysis/state/flow.js";
import type { Invariant } from "../analysis/state/invariants.js";
import type { EmitOptions } from "../emit/options.js";
import type { Preamble } from "../emit/preamble.js";
import type { Printed } from "../emit/tokens.js";
import type { UnitParts } from "../emit/unit.js";
import type { IrFunction } from "../ir/function.js";
import type { ModelStore } from "../program/store.js";
import type { StructureOptions } from "../structure/structure.js";
import type { Address } from "../support/integers.js";
import type { CType } from "../types/model.js";
import type { ErrorItem } from "./result-types.js";

export interface EngineOptions
  extends Omit<AnalysisOptions, "reversesOptimisations">,
    StructureOptions,
    EmitOptions {
  readonly timeoutSeconds: number;
  /** The `name` of one of the target's conventions; null for its first. */
  readonly defaultConvention: string | null;
  readonly useDebugInfo: boolean;
  /** Adds the time of each pass to the engine's `passTimes`. */
  readonly timesPasses?: boolean;
  /** Is shown the IR after each pass that changed it. */
  readonly observePass?: (pass: string, fn: IrFunction, invariants: readonly Invariant[]) => void;
}

export interface FunctionEntry {
  readonly address: Address;
  /** The identifier that it has in the C. */
  readonly name: string;
  /** The name of its symbol, which may be mangled; null without one. */
  readonly symbol: string | null;
  readonly size: number;
}

export interface LocalVariable {
  readonly name: string;
  readonly type: CType;
  /** From the stack pointer at entry; null for a variable with no single place. */
  readonly frameOffset: number | null;
}

export interface DecompiledFunction extends Printed {
  readonly name: string;
  readonly address: Address;
  readonly preamble: Preamble;
  readonly signature: Signature;
  readonly parameterNames: readonly string[];
  readonly locals: readonly LocalVariable[];
  /** Its instructions and jump tables. */
  readonly flow: FunctionFlow;
  /** The IR that the C was written from. Each CALL has a `CallSite`, and each HALT its reason. */
  readonly fn: IrFunction;
  readonly warnings: readonly Warning[];
  readonly hasUnreachableBlocks: boolean;
}

export interface StandaloneUnit {
  readonly text: string;
  readonly parts: UnitParts;
  /** Functions that are only declared, because they could not be decompiled. */
  readonly failures: readonly {
    readonly name: string;
    readonly address: Address;
    readonly error: ErrorItem;
  }[];
  readonly warnings: readonly Warning[];
}

/** Where an engine keeps its model for later runs. */
export interface Keeping {
  readonly store: ModelStore;
  /** Those that it has now, less what only printing reads. */
  readonly annotations: () => unknown;
}

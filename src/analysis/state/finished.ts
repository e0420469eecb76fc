/** What the passes hand on: a function that nothing changes any more, with no types yet. */

import type { IrFunction } from "../../ir/function.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Callers } from "../interface/callers.js";
import type { MachineInterface } from "../interface/signature.js";
import type { Analysis, ProgramFacts, Warning } from "./context.js";
import type { FunctionFlow } from "./flow.js";
import type { Frame } from "./frame.js";
import type { Folding } from "./typing.js";

export interface FinishedFunction {
  readonly program: ProgramFacts;
  /** Its instructions take more memory than all the rest and are seldom needed, so they are found again. */
  readonly flow: () => FunctionFlow;
  readonly fn: IrFunction;
  readonly frame: Frame;
  readonly machine: Readonly<MachineInterface>;
  readonly convention: CallingConvention;
  readonly folding: Folding;
  readonly callers: Callers;
  readonly isUnoptimised: boolean;
  readonly hasUnreachableBlocks: boolean;
  readonly warnings: readonly Warning[];
}

export function finished(analysis: Analysis, folding: Folding, flow: () => FunctionFlow): FinishedFunction {
  const { program, fn, frame, machine, convention, callers, isUnoptimised, hasUnreachableBlocks, warnings } =
    analysis;
  fn.trim();
  return {
    program,
    flow,
    fn,
    frame,
    machine,
    convention,
    folding,
    callers,
    isUnoptimised,
    hasUnreachableBlocks,
    warnings,
  };
}

/** Tells the reader of each place where the function is known only in part. */
import type { HaltReason } from "../../ir/function.js";
import { hex } from "../../support/integers.js";
import type { Analysis } from "../state/context.js";

const WARNINGS: Readonly<Partial<Record<HaltReason, readonly [code: string, message: string]>>> = {
  unimplemented: ["unimplemented", "flow stops at an instruction that is not implemented"],
  badData: ["bad_data", "flow runs into bytes that are no instruction"],
  unresolvedJump: ["unresolved_jump", "the targets of a computed jump are unknown"],
};

export function reportHalts(analysis: Analysis): boolean {
  const { fn, lifted, flow, program } = analysis;
  for (const { terminator } of fn.blocks) {
    const warning = terminator.detail?.kind === "halt" ? WARNINGS[terminator.detail.reason] : undefined;
    if (warning !== undefined) analysis.warn(warning[0], `${warning[1]}, at ${hex(terminator.origin)}`);
  }
  for (const address of lifted.skipped) {
    analysis.warn("unimplemented", `an instruction that is not implemented was skipped, at ${hex(address)}`);
  }
  for (const callee of flow.callees.filter((address) => program.returnsElsewhere(address))) {
    analysis.warn("non_local_jump", `it calls ${hex(callee)}, which may not return to the next instruction`);
  }
  if (flow.isTruncated) {
    analysis.warn(
      "budget_exceeded",
      `the budget of ${program.options.maxInstructions} instructions cut the function short`,
    );
  }
  return false;
}

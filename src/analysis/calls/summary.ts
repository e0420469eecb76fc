/** What callers need to know of a function that has been analysed. */
import { required } from "../../support/errors.js";
import type { Analysis } from "../context.js";
import { scratchRegisters } from "../flow/call-builder.js";
import type { Reach } from "../frame/reach.js";
import type { Signature } from "./signature.js";

/** Within a cycle of calls, what a function changes and reaches depends on functions that are not done. */
export function summarise(analysis: Analysis, isInCycle: boolean): Signature {
  const { machine, convention, lifted, program } = analysis;
  const clobbered = scratchRegisters(program.target, convention).filter(({ index }) => lifted.written[index]);
  const isCutShort = analysis.warnings.some(({ code }) => code !== "unknown_input");
  const reaches: readonly Reach[] | undefined = isInCycle ? undefined : analysis.parameterReaches;
  return {
    convention,
    type: required(analysis.typing, "types").signature,
    parameters: machine.parameters.map(({ storage }) => storage),
    result: machine.result,
    poppedBytes: lifted.poppedBytes,
    clobbered: isInCycle || isCutShort ? null : clobbered,
    reaches,
    resultExtension: analysis.given?.isFinal
      ? analysis.given.signature.resultExtension
      : machine.resultExtension,
  };
}

/** What callers need to know of a function that has been analysed. */

import { arrayOf, type FunctionType, type RecordType, recordType } from "../../types/model.js";
import type { Reach } from "../interface/reach.js";
import type { Signature } from "../interface/signature.js";
import { scratchRegisters } from "../interface/signature.js";
import { isReadOnly, usesFloatEnvironment } from "../queries/effects.js";
import type { Analysis } from "../state/context.js";

/** Within a cycle of calls, what a function changes and reaches depends on functions that are not done. */
export function summarise(analysis: Analysis, type: FunctionType, isInCycle: boolean): Signature {
  const { machine, convention, lifted, program } = analysis;
  // A call to an unknown function leaves rare registers alone, since no caller reads them after one.
  const rare = program.target.registers.slice(0, lifted.written.length).filter(({ isRare }) => isRare);
  const clobbered = [...scratchRegisters(program.target, convention), ...rare].filter(
    (register) => lifted.written[register.index] && !machine.kept.includes(register),
  );
  const isCutShort = analysis.warnings.some(
    ({ code }) => code !== "unknown_input" && code !== "unknown_value",
  );
  const reaches: readonly Reach[] | undefined = isInCycle ? undefined : analysis.parameterReaches;
  return {
    convention,
    type,
    parameters: machine.parameters.map(({ storage }) => storage),
    result: machine.result,
    poppedBytes: lifted.poppedBytes,
    clobbered: isInCycle || isCutShort ? null : clobbered,
    reaches,
    isReadOnly: !isInCycle && !isCutShort && isReadOnly(analysis.fn),
    usesFloatEnvironment: !isInCycle && usesFloatEnvironment(analysis.fn),
    ignores: isInCycle || isCutShort ? undefined : machine.parameters.map(({ value }) => value === null),
    hiddenResult: hiddenResultOf(analysis),
    resultExtension: machine.resultExtension,
  };
}

/** A smaller struct would come back in registers. */
const LEAST_RESULT_SIZE = 17;

/** Null where the function has no such result, or C cannot return it by value. */
function hiddenResultSize({ machine, parameterReaches, convention }: Analysis): number | null {
  const size = machine.takesResultAddress ? parameterReaches[0].end : Number.NaN;
  return Number.isFinite(size) && (size >= LEAST_RESULT_SIZE || convention.popsResultAddress) ? size : null;
}

export function reportHiddenResult(analysis: Analysis): boolean {
  const { machine, given } = analysis;
  if (
    machine.takesResultAddress &&
    given?.signature.hiddenResult === undefined &&
    hiddenResultSize(analysis) === null
  )
    analysis.warn(
      "unknown_input",
      "it returns a struct of unknown size, whose address is shown as a parameter",
    );
  return false;
}

function hiddenResultOf(analysis: Analysis): RecordType | undefined {
  const { machine, given, program, fn } = analysis;
  if (machine.takesResultAddress && given?.signature.hiddenResult !== undefined)
    return given.signature.hiddenResult;
  const size = hiddenResultSize(analysis);
  if (size === null) return undefined;
  const fields = [{ name: "bytes", offset: 0, type: arrayOf(program.types.char, size) }];
  return recordType("struct", { tag: `result_${fn.address.toString(16)}`, fields, size });
}

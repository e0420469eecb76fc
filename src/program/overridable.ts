/** A weak function is only a default. What its code does says little of the one that may replace it. */
import type { Signature } from "../analysis/interface/signature.js";

/**
 * What callers may assume, from the default's signature. Null, as for an unknown import, if the default seems to
 * ignore arguments, as in `__attribute__((weak)) void on_error(int code) {}`.
 */
export function signatureOfReplacement(own: Signature, argumentsSetUp: number): Signature | null {
  const { convention, type, parameters, result, poppedBytes } = own;
  if (parameters.length === 0 || parameters.length < argumentsSetUp || type.isNoReturn) return null;
  return {
    convention,
    type,
    parameters,
    result,
    poppedBytes,
    clobbered: null,
    hiddenResult: own.hiddenResult,
  };
}

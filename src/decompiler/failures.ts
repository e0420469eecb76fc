/** What goes wrong with one function, as results show it. */

import { TimeLimitExceeded } from "../support/deadline.js";
import { DecompileFailedError, DefibError } from "../support/errors.js";
import type { ErrorItem } from "./result-types.js";

/** The work on a function was lost outside the engine. Another try may succeed. */
export class LostFunction extends DecompileFailedError {
  override name = "DecompileFailedError";
}

/** Whether an error is the failure of one function, as opposed to a fault of defib or of its set-up. */
export function isFunctionFailure(error: unknown): boolean {
  return error instanceof TimeLimitExceeded || error instanceof DecompileFailedError;
}

export function errorItem(error: unknown): ErrorItem {
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof TimeLimitExceeded || error instanceof LostFunction)
    return { category: "decompile_failed", message, retryable: true };
  return {
    category: error instanceof DefibError ? error.category : "internal_error",
    message,
    retryable: false,
  };
}

/** What the callers of a function do with the registers, as liveness over the call graph shows it. */
import type { Register } from "../../ir/location.js";

export interface Callers {
  /** Whether code that we cannot see may call the function; whether only such code does. */
  readonly mayBeUnknown: boolean;
  readonly areAllUnknown: boolean;
  /** The argument registers that hold a value at every call. */
  readonly supplied: readonly Register[];
  /** Those that are parameters, even if the function never reads them. */
  readonly passed: readonly Register[];
  /** Those, and all that the function is seen to read. */
  readonly taken: readonly Register[];
  /** The result registers that some caller reads, each with the most bytes read. */
  readonly read: ReadonlyMap<Register, number>;
  /** Those of which some caller reads just the low byte. */
  readonly readAsByte: readonly Register[];
  /** Those that may reach code which we cannot see. */
  readonly doubtful: readonly Register[];
}

/** For a look at control flow alone. */
export const NO_CALLERS: Callers = {
  mayBeUnknown: true,
  areAllUnknown: true,
  supplied: [],
  passed: [],
  taken: [],
  read: new Map(),
  readAsByte: [],
  doubtful: [],
};

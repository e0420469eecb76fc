/** A rule replaces one value by a simpler one that is always equal to it. */
import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import type { Op } from "../../ir/ops.js";

export interface Rule {
  readonly name: string;
  /** The operations that it may apply to. */
  readonly ops: readonly Op[];
  /** Builds the replacement, or returns null. It may return `value` itself, changed in place. */
  readonly apply: (value: Value, build: ValueFactory) => Value | null;
}

export function rule(name: string, ops: Op | readonly Op[], apply: Rule["apply"]): Rule {
  return { name, ops: typeof ops === "number" ? [ops] : ops, apply };
}

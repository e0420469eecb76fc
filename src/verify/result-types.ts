/** What a check gives. All public. */

/** `agrees` is evidence, not proof. `differs` comes with an input that shows it. */
export type Verdict = "agrees" | "differs" | "unknown";

/** Each line is meant for people, and its wording may change. */
export interface Counterexample {
  /** The arguments, the memory that was read, and what outside calls gave back. */
  readonly input: readonly string[];
  /** What the machine code did with it. */
  readonly original: readonly string[];
  /** What the C did with it. */
  readonly candidate: readonly string[];
}

export interface Verification {
  readonly name: string;
  readonly address: bigint;
  readonly verdict: Verdict;
  /** What differs, or why the verdict is unknown. Null for `agrees`. */
  readonly reason: string | null;
  /** The inputs on which both sides did the same. */
  readonly runs: number;
  /** The inputs that showed nothing, as where the machine code faults or does not end. */
  readonly discardedRuns: number;
  /** The blocks of the machine code, and how many of them the agreeing runs went through. */
  readonly blocks: number;
  readonly coveredBlocks: number;
  /** Null unless the verdict is `differs`. */
  readonly counterexample: Counterexample | null;
}

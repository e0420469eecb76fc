/** How a run ends other than by returning. */

/**
 * - `exits`, `traps`: behaviour that the other side must share.
 * - `faults`: the run touched memory that it has no right to, or divided by zero.
 * - `hangs`: it used up its steps.
 * - `unsupported`: it met something that the machine cannot do, which says nothing of the code.
 */
export type StopKind = "exits" | "traps" | "faults" | "hangs" | "unsupported";

/** Thrown to end a run. It is no `Error`, since most searches throw thousands and need no stack trace. */
export class Stop {
  constructor(
    readonly kind: StopKind,
    /** Goes on from "it", as in "divides by zero". */
    readonly reason: string,
    /** The address that a fault was at. */
    readonly address: number | null = null,
  ) {}
}

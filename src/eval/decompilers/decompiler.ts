/** What the pipeline asks of a decompiler. */
import type { Unit } from "../layout.js";
import type { ObjectFunction } from "../objects/object-info.js";
import type { Lane } from "../run/lanes.js";
import type { Build } from "../targets/target.js";

export interface Job {
  readonly build: Build;
  readonly unit: Unit;
  /** The path of the object, which has no debug data. */
  readonly object: string;
  readonly functions: readonly ObjectFunction[];
  /** For each function. */
  readonly timeoutSeconds: number;
  readonly lane: Lane;
}

export interface Variable {
  readonly name: string;
  readonly type: string;
  /** Its position, if it is a parameter. */
  readonly argument?: number;
  readonly stackOffset?: number;
}

/** Something at an address that is likely to show in the C: a callee, a number, `if` or `return`. */
export type Clue = readonly [address: number, word: string];

export interface Success {
  readonly key: string;
  /** The function, perhaps after the declarations that it needs. */
  readonly code: string;
  /** Where the tool has the function's entry, if its addresses are not those of the job. */
  readonly entry?: number;
  /** Pairs of a line of `code`, counted from 1, and an address. */
  readonly lines?: readonly (readonly [number, number])[];
  /** For a tool that has no line map, what one can be inferred from. */
  readonly clues?: readonly Clue[];
  readonly variables?: readonly Variable[];
  readonly seconds?: number;
}

export interface Failure {
  readonly key: string;
  readonly error: string;
}

export type Outcome = Success | Failure;

export interface Decompiler {
  readonly name: string;
  readonly defaultTimeoutSeconds: number;
  /** Another setting of one that is listed too, so run only on request. */
  readonly isVariant?: boolean;
  /** Set where it starts no program, and so can work across a queue. */
  readonly isPortable?: boolean;
  /** Set where it may call functions that the object does not know, and those calls are to count. */
  readonly inventsCallees?: boolean;
  /** Throws a ConfigurationError that says how to get the tool, if it is missing. */
  requireInstalled(): void;
  /** Everything but the object that decides its output. */
  fingerprint(build: Build, unit: Unit): string;
  /** Reports each function as soon as it is done. Throws if the whole object is beyond the tool. */
  decompile(job: Job, report: (outcome: Outcome) => void): Promise<void>;
}

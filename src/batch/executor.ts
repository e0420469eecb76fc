/** What a run asks of whoever does its work: threads here, or workers behind a queue. All of it is plain data. */

import type { OpenSettings } from "../decompiler/open.js";
import type { FunctionReference } from "../decompiler/program-types.js";
import type { DecompileResult, StandaloneResult, WarningItem } from "../decompiler/result-types.js";
import type { Preamble } from "../emit/preamble.js";
import type { OutputFormat } from "./format.js";

/** A binary with all that it takes to open it. Workers keep the last one open, and know it by `id`. */
export interface Subject {
  readonly id: string;
  readonly bytes: Uint8Array;
  readonly settings: OpenSettings;
}

/** Undefined for all functions. */
export type Selection = readonly FunctionReference[] | undefined;

export interface Listing {
  /** A size is 0 where it would take a search of the whole program to know it. */
  readonly entries: readonly { readonly address: bigint; readonly size: number }[];
  readonly warnings: readonly WarningItem[];
  /** Whether writing any function takes the model of the whole program. */
  readonly sharesTypes: boolean;
}

/** Text is made where the work is done, as it costs far less to send than a result. */
export type View = OutputFormat | { readonly kind: "result"; readonly enriched: boolean };

export interface Item {
  /** Empty for the view `result`. */
  readonly text: string;
  /** What must stand before C, where that is to be printed. Unless it `isShared`, it holds for this function alone. */
  readonly preamble?: Preamble & { readonly isShared: boolean };
  readonly result: DecompileResult | null;
  readonly failure: { readonly message: string; readonly retryable: boolean } | null;
}

export interface Executor {
  /** How many calls it can usefully serve at once. */
  readonly width: number;
  list(subject: Subject, selection: Selection): Promise<Listing>;
  /** Reports the functions in order. */
  decompile(
    subject: Subject,
    selection: Selection,
    view: View,
    report: (item: Item) => void,
  ): Promise<Listing>;
  standalone(subject: Subject, selection: Selection): Promise<StandaloneResult>;
  /** No further call will name the subject. */
  release(subject: Subject): Promise<void>;
  /** Drops the work that is under way. */
  close(): Promise<void>;
}

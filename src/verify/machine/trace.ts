/** What one run did, as far as a caller or the world could tell. */
import type { ValueShape } from "../../targets/assign-storage.js";
import type { Heap } from "./heap.js";
import type { Memory } from "./memory.js";
import type { Stop } from "./stop.js";
import type { World } from "./world.js";

export interface Datum extends ValueShape {
  readonly value: bigint;
}

/** A word of memory. `known` has the bits that something has set. */
export interface Word {
  readonly size: number;
  readonly value: bigint;
  readonly known: bigint;
}

export interface Contents {
  readonly words: readonly Word[];
  /** The callee may only be meant to write there, so what is left from earlier use does not count. */
  readonly mayBeStale: boolean;
}

export type Argument =
  | { readonly kind: "text"; text: string }
  /** `isGuessed` where no prototype gives its width. */
  | {
      readonly kind: "value";
      readonly datum: Datum;
      readonly contents?: Contents;
      readonly isGuessed?: boolean;
    };

export interface OutsideCall {
  readonly name: string;
  readonly arguments: readonly Argument[];
  /** The arguments that no prototype describes. */
  readonly guessed: readonly ValueShape[];
  isFinal: boolean;
}

export interface Trace {
  /** Null if it returned. */
  readonly stop: Stop | null;
  readonly result: readonly Datum[];
  readonly calls: readonly OutsideCall[];
  readonly world: World;
  readonly memory: Memory;
  readonly heap: Heap;
  readonly steps: number;
  readonly usedStandIn: boolean;
}

/** What is known of a function's stack frame. Offsets count from the stack pointer at entry. */
import { lastAtOrBefore } from "../../support/search.js";
import type { CType } from "../../types/model.js";

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A part of the frame that stays in memory, and so becomes a variable whose address is taken. */
export interface FrameObject extends Span {
  /** Its value must survive a `longjmp`. */
  readonly isVolatile?: boolean;
  /** Where it was declared. */
  readonly name?: string;
  readonly type?: CType;
}

export class Frame {
  /** Saved registers and the stack guard: no object reaches across these. */
  readonly barriers: Span[] = [];
  /** Where `va_start` puts a list. */
  readonly vaLists: number[] = [];
  /** In order, and apart. */
  objects: readonly FrameObject[] = [];

  /** The object that an address is reckoned from, even if it lies outside every one. */
  objectFor(offset: number): FrameObject | null {
    const index = lastAtOrBefore(this.objects, offset, ({ start }) => start);
    return this.objects[Math.max(index, 0)] ?? null;
  }
}

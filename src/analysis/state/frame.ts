/** What is known of a function's stack frame. Offsets count from the stack pointer at entry. */

import type { Declaration, Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import { lastAtOrBefore } from "../../support/search.js";
import { type CType, isRecord, valueSizeOf } from "../../types/model.js";

/** A variable of the frame that the user or debug information declares. */
export interface DeclaredVariable {
  readonly name: string;
  readonly type: CType;
  /** From the stack pointer at entry. */
  readonly offset: number;
  readonly isFromUser: boolean;
}

/** A variable of the source that is in a register, from some instruction on. */
export interface RegisterDeclaration extends Declaration {
  readonly type: CType;
  readonly register: Register;
}

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A part of the frame that stays in memory, and so becomes a variable whose address is taken. */
export interface FrameObject extends Span {
  /** Its value must survive a `longjmp`. */
  readonly isVolatile?: boolean;
  /** Set where the function realigns its frame, and the object profits from that. */
  readonly alignment?: number;
  /** Where it was declared. */
  readonly name?: string;
  readonly type?: CType;
}

export class Frame {
  /** Saved registers and the stack guard: no object reaches across these. */
  readonly barriers: Span[] = [];
  /** Where `va_start` puts a list. */
  readonly vaLists: number[] = [];
  /** The slots that unoptimised code keeps the source's variables in. */
  readonly sourceSlots = new Set<number>();
  /** To what the function rounds its stack pointer down, or zero. */
  realignment = 0;
  /** In order, and apart. */
  objects: readonly FrameObject[] = [];

  /** `declared` has the user's variables first. Those of debug information may overlap, if their scopes do not. */
  constructor(readonly declared: readonly DeclaredVariable[]) {}

  /** The slot of the source's variable that held a value, if that is known. */
  sourceSlotOf({ home }: Value): number | null {
    return home !== null && this.sourceSlots.has(home) ? home : null;
  }

  /** The declared variable whose slot held a value. */
  declaredFor({ home, size }: Value): DeclaredVariable | null {
    if (home === null) return null;
    const holds = ({ offset, type }: DeclaredVariable): boolean =>
      offset === home && valueSizeOf(type) === size && type.kind !== "array" && !isRecord(type);
    return this.declared.find(holds) ?? null;
  }

  /** The largest declared variable that covers an offset. */
  declaredAround(at: number): DeclaredVariable | null {
    const around = this.declared.filter(({ offset, type }) => offset <= at && at < offset + type.size);
    return (
      around.sort((a, b) => Number(b.isFromUser) - Number(a.isFromUser) || b.type.size - a.type.size)[0] ??
      null
    );
  }

  /** The object that an address is reckoned from, even if it lies outside every one. */
  objectFor(offset: number): FrameObject | null {
    const index = lastAtOrBefore(this.objects, offset, ({ start }) => start);
    return this.objects[Math.max(index, 0)] ?? null;
  }
}

export function declarationOf({ declaration }: Value): RegisterDeclaration | null {
  return declaration as RegisterDeclaration | null;
}

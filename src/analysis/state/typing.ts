/** What type inference finds. A type decides how a value prints, never what it means. */

import type { Value } from "../../ir/function.js";
import type { Address } from "../../support/integers.js";
import type { CType, FunctionType } from "../../types/model.js";
import type { Callee } from "../interface/signature.js";
import type { FrameObject } from "./frame.js";

/** How code uses one address of the image, apart from its type. */
export interface PlaceUse {
  /** Whether the address is used for more than loading or storing that one value. */
  readonly escapes: boolean;
  /** The most bytes that a library function is told to read there, or zero. */
  readonly knownLength: number;
  /** The most bytes that are loaded or stored right there. */
  readonly accessSize: number;
  /** Whether the address is accessed, indexed or compared, and so must keep its distance from its neighbours. */
  readonly isComputedWith: boolean;
  /** Whether a library function takes it for a string. */
  readonly isText: boolean;
}

export interface GlobalUse extends PlaceUse {
  readonly address: Address;
  /** What the code takes to be there; `void` if it has no idea. */
  readonly type: CType;
  /** The step between the elements that it indexes, or zero. */
  readonly stride: number;
}

/** What the types of the whole program say of one function. */
export interface KnownTypes {
  readonly own: FunctionType | null;
  /** By the id of a value. */
  readonly values: ReadonlyMap<number, CType>;
  prototypeOf(callee: Callee): FunctionType | null;
}

export interface Typing {
  readonly signature: FunctionType;
  readonly frameTypes: ReadonlyMap<FrameObject, CType>;
  readonly globals: readonly GlobalUse[];
  /** The type for a variable that holds the value. */
  typeOf(value: Value): CType;
  /** Null for a call through a pointer, or to a function that nothing is known of. */
  prototypeOf(call: Value): FunctionType | null;
  /** The prototype that a call to an unknown function implies. */
  typeOfCall(call: Value): FunctionType;
}

export interface Folding {
  /** Whether a value is part of the expressions that use it. */
  isInlined(value: Value): boolean;
}

export function mergePlaceUses(a: PlaceUse, b: PlaceUse): PlaceUse {
  return {
    escapes: a.escapes || b.escapes,
    knownLength: Math.max(a.knownLength, b.knownLength),
    accessSize: Math.max(a.accessSize, b.accessSize),
    isComputedWith: a.isComputedWith || b.isComputedWith,
    isText: a.isText || b.isText,
  };
}

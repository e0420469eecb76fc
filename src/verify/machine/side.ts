/** One of the two things that are compared: the machine code, or a build of the C. */
import type { Register, Storage } from "../../ir/location.js";
import type { Facts } from "../../program/facts.js";
import type { Address } from "../../support/integers.js";
import type { ValueShape } from "../../targets/assign-storage.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { CType } from "../../types/model.js";
import type { Routes } from "./routes.js";
import type { World } from "./world.js";

export interface PlacedParameter {
  readonly name: string;
  readonly type: CType;
  readonly shape: ValueShape & { readonly isSigned: boolean };
  readonly storage: Storage;
}

/** A result, or one register's part of it. `mask` leaves out a struct's padding. */
export interface PlacedResult extends ValueShape {
  readonly storage: Storage;
  readonly mask?: bigint;
}

/** How both sides are called. */
export interface Prototype {
  readonly convention: CallingConvention;
  readonly parameters: readonly PlacedParameter[];
  readonly results: readonly PlacedResult[];
  /** Those that no parameter takes are inputs all the same, in case the prototype lacks one. */
  readonly argumentRegisters: readonly Register[];
  typeOfRegister(register: Register): CType | null;
}

export interface CallSiteFacts {
  /** The arguments that no prototype describes. */
  readonly guessed: readonly ValueShape[];
  /** The code does not go on after the call. */
  readonly isFinal: boolean;
}

export interface Side {
  readonly facts: Facts;
  readonly world: World;
  readonly routes: Routes;
  readonly entry: Address;
  readonly prototype: Prototype;
  siteAt(address: Address): CallSiteFacts | null;
  /** The bytes up to the end of the variable at an offset from the caller's stack pointer. */
  roomInFrame(entry: Address, offset: number): number | null;
  /** Stops a run whose computed jump or call leads where no valid one can. */
  requireTarget(site: Address, target: Address): void;
}

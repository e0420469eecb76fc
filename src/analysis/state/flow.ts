/** The instructions of one function, and what lifting them saw. */

import type { Value } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import type { Address } from "../../support/integers.js";
import type { Instruction } from "../../targets/target.js";

/** What lifting has found out about computed transfers, by the address of their instruction. */
export interface ResolvedTransfers {
  /** The distinct targets of each jump table. */
  readonly tables: Map<Address, readonly Address[]>;
  /** Computed calls and jumps that have one constant target. */
  readonly constants: Map<Address, Address>;
  /** Computed jumps that are neither a table nor a tail call. */
  readonly unresolved: Set<Address>;
  /** Places that look like functions, but are parts of this one. */
  readonly ownParts: Set<Address>;
}

export interface FunctionFlow extends ResolvedTransfers {
  readonly entry: Address;
  readonly instructions: ReadonlyMap<Address, Instruction>;
  /** The addresses that begin a block. */
  readonly leaders: ReadonlySet<Address>;
  /** Jump targets that are other functions. */
  readonly tailTargets: ReadonlySet<Address>;
  /** Calls after which the function does not go on. */
  readonly finalCalls: ReadonlySet<Address>;
  /** The targets of direct calls and tail calls. */
  readonly callees: readonly Address[];
  /** Whether the instruction budget cut the function short. */
  readonly isTruncated: boolean;
}

/** A write to a result register that reaches a return. */
export interface ResultWrite {
  readonly register: Register;
  readonly value: Value;
  readonly instruction: Address;
  readonly isCallResult: boolean;
  /** Whether anything but a return reads the register afterwards. */
  wasRead: boolean;
}

/** A return or a tail call, with the stack pointer there, which should be that at the entry. */
export interface Exit {
  readonly origin: Address;
  readonly stack: Value;
}

/** What lifting saw of registers, which SSA form no longer shows. */
export interface LiftRecord {
  readonly written: readonly boolean[];
  readonly unreadWrites: readonly ResultWrite[];
  /** Instructions that move the stack pointer or read the stack guard, whose writes are by-products. */
  readonly bookkeeping: ReadonlySet<Address>;
  /** What the stack pointer was stepped from, and to, where its offset was not known. */
  readonly stackValues: readonly Value[];
  readonly poppedBytes: number;
  readonly exits: readonly Exit[];
  /** The lowest offset that the stack pointer was seen at. */
  lowestStack: number;
  readonly skipped: readonly Address[];
  readonly unaligned: ReadonlySet<Address>;
}

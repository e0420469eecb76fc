/** What debug information says of a program. Nothing here throws: what is damaged is left out. */
import type { Address } from "../../support/integers.js";

export interface DebugInfo {
  /** The function that starts at an address. Only its own compilation unit is read. */
  functionAt(address: Address): DebugFunction | null;
  /** The global or static variable that starts at an address. The first call looks through all units. */
  variableAt(address: Address): DebugVariable | null;
  functions(): Iterable<DebugFunction>;
  variables(): Iterable<DebugVariable>;
  /** Each parameter and local of the function at an address that has a location, if only for part of its code. */
  localsOf(address: Address): readonly DebugLocal[];
  /** The locals of the function at an address that are in registers, without those of inlined functions. */
  registerVariablesOf(address: Address): readonly RegisterVariable[];
  /** The rows of all line tables, in their order. */
  lines(): readonly DebugLine[];
  /** For each unit, the name of its compiler, which may come with the flags. */
  producers(): readonly string[];
  /** The damage that has been met so far. */
  readonly warnings: readonly string[];
}

export interface DebugFunction {
  readonly address: Address;
  readonly name: string;
  /** The mangled name, where it differs. */
  readonly linkageName?: string;
  /** As the source declares it. An optimiser may have dropped or split the parameters of a local function. */
  readonly prototype: DebugFunctionType;
  readonly isExternal: boolean;
  /** The parameters and locals that have one place in the frame, those of inlined functions included. */
  readonly frameVariables: readonly FrameVariable[];
}

/** From `start` on, a variable is in the register with this DWARF number. */
export interface RegisterPlace {
  readonly start: Address;
  readonly register: number;
}

export interface RegisterVariable {
  readonly name: string;
  readonly type: DebugType;
  readonly places: readonly RegisterPlace[];
}

export interface FrameVariable {
  readonly name: string;
  readonly type: DebugType;
  /** From the canonical frame address: the stack pointer just before the call. */
  readonly offset: number;
  readonly isParameter: boolean;
}

export interface DebugLocal {
  readonly name: string;
  readonly type: DebugType;
  /** Its place among the function's own parameters. */
  readonly position?: number;
  /** As for a `FrameVariable`, if it is one. */
  readonly offset?: number;
}

/** An address, and a source line whose code starts there. */
export interface DebugLine {
  readonly address: Address;
  readonly line: number;
}

export interface DebugVariable {
  readonly address: Address;
  readonly name: string;
  readonly type: DebugType;
}

/**
 * Types form a graph, which may have cycles. Their links are read on first use, and one entry of the file is
 * always the same object.
 */
export type DebugType =
  | { readonly kind: "void" }
  | DebugBaseType
  | { readonly kind: "pointer"; readonly target: DebugType }
  | { readonly kind: "qualified"; readonly qualifier: string; readonly target: DebugType }
  | { readonly kind: "typedef"; readonly name: string; readonly target: DebugType }
  | DebugArrayType
  | DebugRecordType
  | DebugEnumType
  | DebugFunctionType
  /** One that C lacks, or that cannot be read. Its size is zero where unknown. */
  | { readonly kind: "unknown"; readonly size: number };

export interface DebugBaseType {
  readonly kind: "base";
  readonly name: string;
  readonly size: number;
  readonly encoding: "boolean" | "signed" | "unsigned" | "float" | "complex";
}

export interface DebugArrayType {
  readonly kind: "array";
  readonly element: DebugType;
  /** The outermost first. Null for a length that is open or variable. */
  readonly counts: readonly (number | null)[];
  readonly isVector: boolean;
}

export interface DebugRecordType {
  readonly kind: "struct" | "union";
  /** Empty if it has none. */
  readonly name: string;
  readonly size: number;
  readonly alignment?: number;
  /** Null if the type is only declared. */
  readonly members: readonly DebugMember[] | null;
}

export interface DebugMember {
  /** Empty for an anonymous member or a base class. */
  readonly name: string;
  readonly type: DebugType;
  /** From the start of the record, in the order in which a compiler hands bits out. */
  readonly bitOffset: number;
  /** Set only for a bit field. */
  readonly bitWidth?: number;
  readonly isBaseClass?: boolean;
}

export interface DebugEnumType {
  readonly kind: "enum";
  readonly name: string;
  readonly size: number;
  readonly isSigned: boolean;
  readonly members: readonly { readonly name: string; readonly value: bigint }[];
}

export interface DebugFunctionType {
  readonly kind: "function";
  readonly result: DebugType;
  readonly parameters: readonly { readonly name?: string; readonly type: DebugType }[];
  readonly isVariadic: boolean;
  readonly isNoReturn: boolean;
  /** Such as `stdcall`, where the compiler records one. */
  readonly convention?: string;
}

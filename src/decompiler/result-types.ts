/** What decompiling one function gives: plain, frozen data. All of it is public. */
import type { Token } from "../emit/tokens.js";
import type { ErrorCategory } from "../support/errors.js";
import type { Enriched } from "./enriched-types.js";

export type Metatype =
  | "void"
  | "bool"
  | "int"
  | "uint"
  | "float"
  | "pointer"
  | "array"
  | "struct"
  | "union"
  | "code"
  | "enum"
  | "unknown";

export interface TypeInfo {
  /** As a cast would spell it. */
  readonly name: string;
  readonly size: number;
  readonly metatype: Metatype;
  /** Of a pointer. */
  readonly target?: TypeInfo;
  /** Of an array. */
  readonly element?: TypeInfo;
  readonly count?: number;
  /** Of a struct or union. Absent if it is incomplete, or if a field points to it, so that nothing is cyclic. */
  readonly fields?: readonly FieldInfo[];
}

export interface FieldInfo {
  readonly name: string;
  readonly offset: number;
  readonly type: TypeInfo;
  /** For a bit field, its place within `type`, from the least significant bit. */
  readonly bits?: { readonly offset: number; readonly width: number };
}

export interface StorageInfo {
  /** `join` is a value in several places, which `pieces` lists from the least significant. */
  readonly space: "register" | "stack" | "join";
  /** Bytes into the target's registers, or from the stack pointer at entry. */
  readonly offset: number;
  readonly size: number;
  readonly register: string | null;
  readonly pieces?: readonly StorageInfo[];
}

export interface VariableInfo {
  readonly name: string;
  readonly type: TypeInfo;
  /** Null for a variable with no single place. */
  readonly storage: StorageInfo | null;
}

export interface ParameterInfo extends VariableInfo {
  readonly index: number;
}

export interface FunctionPrototype {
  readonly callingConvention: string;
  readonly returnType: TypeInfo;
  readonly returnStorage: StorageInfo | null;
  readonly parameters: readonly ParameterInfo[];
  readonly isNoreturn: boolean;
  readonly isVariadic: boolean;
  readonly hasThisPointer: boolean;
  /** The function reads something at entry that no parameter passes. */
  readonly hasInputErrors: boolean;
  /** It has a result, but no place for it. */
  readonly hasOutputErrors: boolean;
}

export interface CallSiteInfo {
  readonly instructionAddress: bigint;
  /** Null for a computed call. */
  readonly targetAddress: bigint | null;
  readonly targetName: string | null;
}

export interface JumpTableInfo {
  readonly switchAddress: bigint;
  readonly targetCount: number;
  /** Each once. */
  readonly targetAddresses: readonly bigint[];
}

export interface Diagnostics {
  readonly isComplete: boolean;
  readonly hasUnreachableBlocks: boolean;
  readonly hasUnimplemented: boolean;
  readonly hasBadData: boolean;
  readonly hasNoCode: boolean;
}

export interface FunctionInfo {
  readonly name: string;
  readonly entryAddress: bigint;
  /** The bytes of its instructions. */
  readonly size: number;
  /** Whether the C covers every path of the machine code. */
  readonly isComplete: boolean;
  readonly prototype: FunctionPrototype;
  readonly localVariables: readonly VariableInfo[];
  readonly callSites: readonly CallSiteInfo[];
  readonly jumpTables: readonly JumpTableInfo[];
  readonly diagnostics: Diagnostics;
  readonly varnodeCount: number;
}

export interface WarningItem {
  readonly phase: "init" | "analyze" | "emit";
  /** Stable between releases, unlike the message. */
  readonly code: string;
  readonly message: string;
}

export interface ErrorItem {
  readonly category: ErrorCategory;
  readonly message: string;
  /** Whether the same request may succeed another time. */
  readonly retryable: boolean;
}

export interface ResultMetadata {
  readonly decompilerVersion: string;
  readonly languageId: string;
  readonly compilerSpec: string;
}

interface ResultBase {
  /** These two say which function it is, even if it failed. */
  readonly name: string;
  readonly address: bigint;
  readonly warnings: readonly WarningItem[];
  readonly metadata: ResultMetadata;
  readonly tokens: readonly Token[];
}

export interface DecompileSuccess extends ResultBase {
  /** The function alone. */
  readonly cCode: string;
  /** The headers, types, prototypes and globals that it uses. With these before it, `cCode` builds. */
  readonly declarations: string;
  readonly functionInfo: FunctionInfo;
  readonly error: null;
  /** Null unless it was asked for. */
  readonly enriched: Enriched | null;
}

export interface DecompileFailure extends ResultBase {
  readonly cCode: null;
  readonly declarations: null;
  readonly functionInfo: null;
  readonly error: ErrorItem;
  readonly enriched: null;
}

/** `JSON.stringify` works on it, and writes addresses as `"0x..."`. */
export type DecompileResult = DecompileSuccess | DecompileFailure;

export interface StandaloneResult {
  readonly cCode: string;
  /** Functions that the unit only declares, since they could not be decompiled. */
  readonly failures: readonly {
    readonly name: string;
    readonly address: bigint;
    readonly error: ErrorItem;
  }[];
  readonly warnings: readonly WarningItem[];
}

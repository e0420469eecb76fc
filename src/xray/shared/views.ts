/** What the workers give the page to show: plain data that can be cloned. */
import type { BlockInfo, InstructionInfo, PcodeOp, Varnode } from "../../decompiler/enriched-types.js";
import type { FunctionInfo } from "../../decompiler/result-types.js";
import type { Token } from "../../emit/tokens.js";

export interface ProgramSummary {
  readonly format: string;
  readonly languageId: string;
  readonly warnings: readonly string[];
}

/** Something of the program that has an address. */
export interface Named {
  readonly kind: "function" | "import" | "data";
  readonly address: bigint;
  readonly name: string;
}

/** An instruction of a function, or something that has no code to show. */
export type Location =
  | { readonly kind: "code"; readonly entry: bigint; readonly address: bigint }
  | { readonly kind: "named"; readonly named: Named };

export interface InstructionRow extends InstructionInfo {
  readonly bytes: string;
  /** Where it jumps to within the function. */
  readonly jump: bigint | null;
  /** What it calls, or takes the address of. */
  readonly mentions: Named | null;
  readonly comment: string | null;
}

export type EdgeKind = "plain" | "taken" | "notTaken";

export interface MachineBlock {
  /** Indices into the function's instructions. */
  readonly rows: readonly number[];
  readonly successors: readonly { readonly block: number; readonly kind: EdgeKind }[];
}

export interface Code {
  readonly text: string;
  readonly tokens: readonly Token[];
  readonly info: FunctionInfo;
  /** By the text of a token. */
  readonly named: ReadonlyMap<string, Named>;
  /** The names of the addresses that the IR holds. */
  readonly addressNames: ReadonlyMap<bigint, string>;
  readonly blocks: readonly BlockInfo[];
  readonly ops: readonly PcodeOp[];
  readonly varnodes: readonly Varnode[];
}

export interface FunctionView {
  readonly entry: bigint;
  readonly name: string;
  /** Made without a look at the callees. */
  readonly isDraft: boolean;
  readonly instructions: readonly InstructionRow[];
  readonly blocks: readonly MachineBlock[];
  /** Null where `error` is set. */
  readonly code: Code | null;
  readonly error: string | null;
}

/** In columns, which cross between threads far faster than as many objects. */
export interface Listing {
  readonly addresses: BigUint64Array;
  readonly texts: readonly string[];
}

export interface Reference {
  readonly kind: "call" | "jump" | "address" | "pointer";
  readonly address: bigint;
  /** Null for a pointer in data. */
  readonly entry: bigint | null;
  /** The name of the function, or of the datum. */
  readonly owner: string;
  readonly text: string;
}

export interface Memory {
  readonly segment: string | null;
  readonly bytes: Uint8Array;
  readonly text: string | null;
}

export interface PassLine {
  readonly text: string;
  /** Null for a label. */
  readonly address: bigint | null;
  readonly change: "added" | "changed" | null;
}

export interface PassDump {
  readonly names: readonly string[];
  readonly index: number;
  readonly lines: readonly PassLine[];
  readonly removed: number;
}

/** Empty text takes back what an earlier edit said. `variable` is the name that the C shows. */
export type Edit =
  | { readonly kind: "functionName" | "prototype"; readonly address: bigint; readonly text: string }
  | { readonly kind: "dataName" | "dataType"; readonly address: bigint; readonly text: string }
  | { readonly kind: "comment"; readonly address: bigint; readonly text: string }
  | { readonly kind: "declarations"; readonly text: string }
  | VariableEdit;

export interface VariableEdit {
  readonly kind: "variableName" | "variableType";
  readonly address: bigint;
  readonly variable: string;
  /** Of a local that lives in the frame. */
  readonly frameOffset: number | null;
  readonly text: string;
}

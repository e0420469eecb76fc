/** The instructions and the IR behind a function's C, as a request with `enriched` gives them. All public. */
import type { StorageInfo } from "./result-types.js";

export interface InstructionInfo {
  readonly address: bigint;
  readonly length: number;
  readonly mnemonic: string;
  readonly operands: string;
}

export interface BlockInfo {
  /** Its index in `blocks`. The first is the entry. */
  readonly id: number;
  readonly address: bigint;
  readonly predecessors: readonly number[];
  /** After a CBRANCH, the first is taken if the condition holds. */
  readonly successors: readonly number[];
  readonly pcodeOpIds: readonly number[];
}

export interface PcodeOp {
  /** Its index in `pcodeOps`. */
  readonly id: number;
  readonly opcode: string;
  readonly instructionAddress: bigint;
  readonly blockId: number;
  readonly inputVarnodeIds: readonly number[];
  readonly outputVarnodeId: number | null;
  /** The intrinsic of a CALLOTHER, the callee of a CALL, the byte offset of a SUBPIECE, the reason for a HALT. */
  readonly detail: string | null;
}

/** One SSA value. */
export interface Varnode {
  /** Its index in `varnodes`. */
  readonly id: number;
  /** `const` is a number, `ram` an address in the image, `frame` one on the stack, `unique` any other value. */
  readonly space: "const" | "ram" | "frame" | "unique" | StorageInfo["space"];
  /** The number or address; for an input, the offset of its storage; for `unique`, the id. */
  readonly offset: bigint;
  readonly size: number;
  readonly register: string | null;
  readonly isConstant: boolean;
  readonly isInput: boolean;
  readonly definingOpId: number | null;
  readonly useOpIds: readonly number[];
}

type Attributes = Readonly<Record<string, string | number | boolean | null>>;

/** What graphology's `Graph.from` takes. Nodes are `op:ID` and `varnode:ID`, and edges follow the data. */
export interface SerializedGraph {
  readonly options: { readonly type: "directed"; readonly multi: true; readonly allowSelfLoops: true };
  readonly attributes: Attributes;
  readonly nodes: { readonly key: string; readonly attributes: Attributes }[];
  readonly edges: {
    readonly key: string;
    readonly source: string;
    readonly target: string;
    readonly attributes: Attributes;
  }[];
}

export interface Pcode {
  readonly pcodeOps: readonly PcodeOp[];
  readonly varnodes: readonly Varnode[];
  /** These two throw `InvalidArgumentError` for an unknown id. */
  getPcodeOp(id: number): PcodeOp;
  getVarnode(id: number): Varnode;
  toGraph(): SerializedGraph;
}

export interface Enriched {
  /** Every decoded instruction, by address. */
  readonly instructions: readonly InstructionInfo[];
  readonly blocks: readonly BlockInfo[];
  readonly pcode: Pcode;
}

/**
 * What a compiled `.sla` file holds. An instruction is a tree: a table picks one of its constructors by the
 * bits of the instruction and of the context, and the constructor's operands are fields or further tables.
 */
import type { Code, Space, Varnode } from "./pcode.js";

export interface Grammar {
  readonly alignment: number;
  /** By index. */
  readonly spaces: readonly Space[];
  readonly codeSpace: Space;
  readonly uniqueSpace: Space;
  /** Temporaries from here on are free. */
  readonly uniqueBase: bigint;
  /** The bits of an instruction's address that keep its temporaries apart from those of its neighbours. */
  readonly uniqueMask: bigint;
  readonly root: Table;
  readonly tables: readonly Table[];
  readonly registers: ReadonlyMap<string, NamedVarnode>;
  readonly registerLists: readonly (readonly (NamedVarnode | null)[])[];
  readonly contextVariables: ReadonlyMap<string, ContextVariable>;
  readonly userOperations: readonly string[];
}

export interface NamedVarnode extends Varnode {
  readonly name: string;
}

/** The state that decoding depends on, in words of 32 bits. Bit 0 is the top bit of the first word. */
export type Context = Int32Array;

export interface ContextVariable {
  readonly firstBit: number;
  readonly lastBit: number;
}

export interface Table {
  readonly kind: "table";
  readonly constructors: Constructor[];
  decision: Decision;
}

/** Goes to the child that `bitCount` bits choose, or where there are none tries the candidates in order. */
export interface Decision {
  readonly readsContext: boolean;
  readonly firstBit: number;
  readonly bitCount: number;
  readonly children: readonly Decision[];
  readonly candidates: readonly Candidate[];
}

/** Triples of byte offset, mask and value, for big-endian words. */
export type Pattern = readonly number[];

export interface Candidate {
  readonly choice: Constructor;
  readonly instruction: Pattern;
  readonly context: Pattern;
  /** The number of bytes up to the last that `instruction` tests. */
  readonly reach: number;
}

export interface Constructor {
  readonly minimumLength: number;
  readonly operands: readonly Operand[];
  /** Text, and the indices of operands. */
  readonly display: readonly (string | number)[];
  /** The index in `display` of the space after the mnemonic, or -1. */
  readonly mnemonicEnd: number;
  readonly contextChanges: readonly ContextChange[];
  /** Null where the file leaves the meaning out. */
  readonly template: Template | null;
}

export interface Operand {
  readonly kind: "operand";
  index: number;
  /** It lies `offset` bytes after the end of the operand `after`, or after the constructor's start for -1. */
  after: number;
  offset: number;
  minimumLength: number;
  meaning: Meaning;
}

export type Meaning =
  | Table
  | { readonly kind: "number"; readonly field: Expression }
  | { readonly kind: "address"; readonly field: Expression }
  | { readonly kind: "register"; readonly register: NamedVarnode }
  | { readonly kind: "registers"; readonly field: Expression; readonly list: (NamedVarnode | null)[] }
  | { readonly kind: "numbers"; readonly field: Expression; readonly list: (bigint | null)[] }
  | { readonly kind: "names"; readonly field: Expression; readonly list: (string | null)[] };

export interface Field {
  readonly kind: "token" | "context";
  readonly firstByte: number;
  readonly byteCount: number;
  readonly bigEndian: boolean;
  readonly shift: number;
  readonly bitCount: number;
  readonly isSigned: boolean;
}

export type BinaryOperator = "+" | "-" | "*" | "/" | "<<" | ">>" | "&" | "|" | "^";

export type Expression =
  | Field
  | { readonly kind: "literal"; readonly value: bigint }
  | { readonly kind: "operand"; readonly index: number }
  | { readonly kind: "start" | "next" | "afterNext" }
  | { readonly kind: "negate" | "invert"; readonly inner: Expression }
  | { readonly kind: BinaryOperator; readonly left: Expression; readonly right: Expression };

export type ContextChange =
  /** For the rest of this instruction. */
  | {
      readonly kind: "set";
      readonly word: number;
      readonly mask: number;
      readonly shift: number;
      readonly value: Expression;
    }
  /** Hands the bits as they are now to the instruction at `place`, and if it `flows` to those after it. */
  | {
      readonly kind: "commit";
      readonly word: number;
      readonly mask: number;
      readonly place: () => Operand | Meaning;
      readonly flows: boolean;
    };

export interface Template {
  /** The least number of bytes in the delay slot. */
  readonly delayBytes: number;
  readonly labelCount: number;
  readonly result: ResultTemplate | null;
  readonly operations: readonly OperationTemplate[];
}

export interface OperationTemplate {
  readonly code: Code;
  readonly output: VarnodeTemplate | null;
  readonly inputs: readonly VarnodeTemplate[];
}

export interface VarnodeTemplate {
  readonly space: Slot;
  readonly offset: Slot;
  readonly size: Slot;
  /** The varnode, where no slot depends on the instruction. */
  readonly fixed: Varnode | null;
}

/** What a constructor gives to its parent: `pointer` itself, or what that points to in `space`. */
export interface ResultTemplate {
  readonly space: Slot;
  readonly size: Slot;
  readonly pointer: VarnodeTemplate;
  /** Holds what is loaded or is to be stored, where the pointer is no constant. */
  readonly temporarySpace: Slot;
  readonly temporaryOffset: Slot;
}

export const enum SlotKind {
  Number,
  Space,
  Label,
  OperandSpace,
  OperandOffset,
  OperandSize,
  /** Some bytes of an operand. `value` is their distance in memory plus, from bit 16 on, in significance. */
  OperandPart,
  Start,
  Next,
  AfterNext,
  CodeSpace,
  CodeAddressSize,
}

/** A number or a space in a template. `index` is that of an operand, a space or a label, or a small `value`. */
export interface Slot {
  readonly kind: SlotKind;
  readonly index: number;
  readonly value: bigint;
}

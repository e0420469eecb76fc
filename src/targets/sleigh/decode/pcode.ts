/** P-code: the operations on varnodes in which a processor's files give each instruction's meaning. */

/** The numbers are those of the `.sla` format. */
export const enum Code {
  COPY = 1,
  LOAD,
  STORE,
  BRANCH,
  CBRANCH,
  BRANCHIND,
  CALL,
  CALLIND,
  CALLOTHER,
  RETURN,
  INT_EQUAL,
  INT_NOTEQUAL,
  INT_SLESS,
  INT_SLESSEQUAL,
  INT_LESS,
  INT_LESSEQUAL,
  INT_ZEXT,
  INT_SEXT,
  INT_ADD,
  INT_SUB,
  INT_CARRY,
  INT_SCARRY,
  INT_SBORROW,
  INT_2COMP,
  INT_NEGATE,
  INT_XOR,
  INT_AND,
  INT_OR,
  INT_LEFT,
  INT_RIGHT,
  INT_SRIGHT,
  INT_MULT,
  INT_DIV,
  INT_SDIV,
  INT_REM,
  INT_SREM,
  BOOL_NEGATE,
  BOOL_XOR,
  BOOL_AND,
  BOOL_OR,
  FLOAT_EQUAL,
  FLOAT_NOTEQUAL,
  FLOAT_LESS,
  FLOAT_LESSEQUAL,
  FLOAT_NAN = 46,
  FLOAT_ADD,
  FLOAT_DIV,
  FLOAT_MULT,
  FLOAT_SUB,
  FLOAT_NEG,
  FLOAT_ABS,
  FLOAT_SQRT,
  FLOAT_INT2FLOAT,
  FLOAT_FLOAT2FLOAT,
  FLOAT_TRUNC,
  FLOAT_CEIL,
  FLOAT_FLOOR,
  FLOAT_ROUND,
  /** BUILD, DELAY_SLOT, LABEL and CROSSBUILD direct the expansion of templates, and are gone after it. */
  BUILD,
  DELAY_SLOT,
  PIECE,
  SUBPIECE,
  LABEL = 65,
  CROSSBUILD,
  CPOOLREF = 68,
  NEW,
  POPCOUNT = 72,
  LZCOUNT,
}

export interface Space {
  readonly index: number;
  readonly name: string;
  readonly kind: "constant" | "unique" | "register" | "memory";
  /** The size of a pointer into it. */
  readonly addressSize: number;
  /** Pointers count words of this many bytes. The offsets of varnodes always count bytes. */
  readonly wordSize: number;
  readonly bigEndian: boolean;
}

export const CONSTANT_SPACE: Space = {
  index: 0,
  name: "const",
  kind: "constant",
  addressSize: 8,
  wordSize: 1,
  bigEndian: false,
};

/** Bytes in a space, or a number. The first input of LOAD and STORE is the index of a space. */
export interface Varnode {
  readonly space: Space;
  readonly offset: bigint;
  readonly size: number;
  /** Whether the offset comes from the address of the instruction. */
  readonly isRelative?: boolean;
}

/** A branch to a constant goes that many operations on from itself. */
export interface Operation {
  readonly code: Code;
  readonly output: Varnode | null;
  readonly inputs: Varnode[];
}

export function overlaps(a: Varnode, b: Varnode): boolean {
  return a.space === b.space && a.offset < b.offset + BigInt(b.size) && b.offset < a.offset + BigInt(a.size);
}

export function isSameVarnode(a: Varnode, b: Varnode): boolean {
  return a.space === b.space && a.offset === b.offset && a.size === b.size;
}

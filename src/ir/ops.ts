/**
 * The operations of the IR. Names and meanings are p-code's, where p-code has the operation.
 *
 * Values are bit strings of `size` bytes; an operation decides how they are read. Booleans are one byte,
 * 0 or 1. Floats are IEEE 754 of 2, 4, 8 or 16 bytes, or the x87 format of 10, rounded to nearest.
 * Both operands of a binary operation have one size, except the count of a shift or rotation.
 */
export const enum Op {
  // Literals. They are interned, belong to no block and keep no list of uses.
  CONSTANT,
  /** A number known to be an address in the image. */
  ADDRESS,
  /** The stack pointer at entry plus the signed offset in `literal`. */
  FRAME_ADDRESS,
  /** Bits that correct code never depends on, such as a register that a call destroyed. */
  UNDEFINED,
  /** The stack protector's secret. */
  STACK_GUARD,

  /** What the `Location` in `detail` holds at entry. */
  INPUT,
  /** A phi: one operand for each predecessor, in their order. */
  MULTIEQUAL,
  /** Gives a literal a place, so that it can be assigned there. */
  COPY,

  // Pure operations.
  INT_ADD,
  INT_SUB,
  INT_MULT,
  INT_DIV,
  INT_SDIV,
  INT_REM,
  INT_SREM,
  INT_AND,
  INT_OR,
  INT_XOR,
  /** Shifts by the width or more give zero, or copies of the sign. */
  INT_LEFT,
  INT_RIGHT,
  INT_SRIGHT,
  /** Rotates left; the count is taken modulo the width. */
  INT_ROTATE,
  /** Bitwise not. */
  INT_NEGATE,
  /** Arithmetic negation. */
  INT_2COMP,
  INT_ZEXT,
  INT_SEXT,
  /** `size` bytes of the operand, above its `offset` least significant ones. */
  SUBPIECE,
  /** Joins two or more operands, the least significant first. */
  PIECE,
  /** The counts have their operand's size. Zero has as many leading and trailing zeros as bits. */
  POPCOUNT,
  LZCOUNT,
  TZCOUNT,
  BYTE_SWAP,
  /** `condition ? first : second`. */
  SELECT,
  FLOAT_ADD,
  FLOAT_SUB,
  FLOAT_MULT,
  FLOAT_DIV,
  FLOAT_NEG,
  FLOAT_ABS,
  FLOAT_SQRT,
  FLOAT_CEIL,
  FLOAT_FLOOR,
  /** To an integral float, with halves away from zero. */
  FLOAT_ROUND,
  /** To an integral float, with halves to even. */
  FLOAT_ROUND_EVEN,
  /** To an integral float, towards zero. */
  FLOAT_ROUND_ZERO,
  FLOAT_INT2FLOAT,
  FLOAT_UINT2FLOAT,
  FLOAT_FLOAT2FLOAT,
  /** To a signed integer, towards zero. Out of range the result is the processor's own, as in C. */
  FLOAT_TRUNC,
  FLOAT_TRUNC_UNSIGNED,

  // Pure operations that give a boolean.
  INT_EQUAL,
  INT_NOTEQUAL,
  INT_LESS,
  INT_LESSEQUAL,
  INT_SLESS,
  INT_SLESSEQUAL,
  /** Unsigned overflow of an addition; signed overflow of an addition; signed overflow of a subtraction. */
  INT_CARRY,
  INT_SCARRY,
  INT_SBORROW,
  /** False where an operand is NaN, except FLOAT_NOTEQUAL. */
  FLOAT_EQUAL,
  FLOAT_NOTEQUAL,
  FLOAT_LESS,
  FLOAT_LESSEQUAL,
  FLOAT_NAN,
  BOOL_NEGATE,
  BOOL_AND,
  BOOL_OR,
  BOOL_XOR,

  // Operations that keep their order within a block.
  LOAD,
  /** Operands: address, value. */
  STORE,
  /** Operands: target, then arguments. */
  CALL,
  /** What the `Location` in `detail` holds after the call that is its operand, until results are known. */
  CALL_RESULT,
  /** The `Intrinsic` in `detail`. */
  CALLOTHER,
  /** The stack pointer after a change by an amount unknown when lifted. Operands: new value, old value. */
  STACK_ADJUST,

  // Terminators.
  BRANCH,
  /** Goes to the first successor if its operand is true, else to the second. */
  CBRANCH,
  /** Goes to the successor that the `SwitchCases` in `detail` give for its operand. */
  SWITCH,
  /** A computed jump, before it becomes a switch or a tail call. */
  BRANCHIND,
  RETURN,
  /** Control does not get here, or what follows is unknown. */
  HALT,
}

const enum Is {
  PLAIN = 0,
  LITERAL = 1 << 0,
  PURE = 1 << 1,
  ARITHMETIC = 1 << 2,
  DIVISION = 1 << 3,
  BITWISE = 1 << 4,
  SHIFT = 1 << 5,
  EXTENSION = 1 << 6,
  NUMERIC = 1 << 7,
  COMMUTATIVE = 1 << 8,
  TAKES_FLOAT = 1 << 9,
  GIVES_FLOAT = 1 << 10,
  CONVERSION = 1 << 11,
  BOOLEAN = 1 << 12,
  EQUALITY = 1 << 13,
  UNSIGNED_ORDERING = 1 << 14,
  SIGNED_ORDERING = 1 << 15,
  OVERFLOW = 1 << 16,
  FLOAT_COMPARISON = 1 << 17,
  LOGICAL = 1 << 18,
  TERMINATOR = 1 << 19,
  TEST = PURE | BOOLEAN,
}

/** The name and the properties of each operation. Nothing else may depend on the numbers of `Op`. */
const TABLE: Readonly<Record<Op, readonly [name: keyof typeof Op, properties: number]>> = {
  [Op.CONSTANT]: ["CONSTANT", Is.LITERAL],
  [Op.ADDRESS]: ["ADDRESS", Is.LITERAL],
  [Op.FRAME_ADDRESS]: ["FRAME_ADDRESS", Is.LITERAL],
  [Op.UNDEFINED]: ["UNDEFINED", Is.LITERAL],
  [Op.STACK_GUARD]: ["STACK_GUARD", Is.LITERAL],
  [Op.INPUT]: ["INPUT", Is.PLAIN],
  [Op.MULTIEQUAL]: ["MULTIEQUAL", Is.PLAIN],
  [Op.COPY]: ["COPY", Is.PLAIN],
  [Op.INT_ADD]: ["INT_ADD", Is.PURE | Is.ARITHMETIC | Is.COMMUTATIVE],
  [Op.INT_SUB]: ["INT_SUB", Is.PURE | Is.ARITHMETIC],
  [Op.INT_MULT]: ["INT_MULT", Is.PURE | Is.ARITHMETIC | Is.COMMUTATIVE | Is.NUMERIC],
  [Op.INT_DIV]: ["INT_DIV", Is.PURE | Is.DIVISION | Is.NUMERIC],
  [Op.INT_SDIV]: ["INT_SDIV", Is.PURE | Is.DIVISION | Is.NUMERIC],
  [Op.INT_REM]: ["INT_REM", Is.PURE | Is.DIVISION | Is.NUMERIC],
  [Op.INT_SREM]: ["INT_SREM", Is.PURE | Is.DIVISION | Is.NUMERIC],
  [Op.INT_AND]: ["INT_AND", Is.PURE | Is.BITWISE | Is.COMMUTATIVE],
  [Op.INT_OR]: ["INT_OR", Is.PURE | Is.BITWISE | Is.COMMUTATIVE | Is.NUMERIC],
  [Op.INT_XOR]: ["INT_XOR", Is.PURE | Is.BITWISE | Is.COMMUTATIVE | Is.NUMERIC],
  [Op.INT_LEFT]: ["INT_LEFT", Is.PURE | Is.SHIFT | Is.NUMERIC],
  [Op.INT_RIGHT]: ["INT_RIGHT", Is.PURE | Is.SHIFT | Is.NUMERIC],
  [Op.INT_SRIGHT]: ["INT_SRIGHT", Is.PURE | Is.SHIFT | Is.NUMERIC],
  [Op.INT_ROTATE]: ["INT_ROTATE", Is.PURE | Is.SHIFT | Is.NUMERIC],
  [Op.INT_NEGATE]: ["INT_NEGATE", Is.PURE | Is.NUMERIC],
  [Op.INT_2COMP]: ["INT_2COMP", Is.PURE | Is.NUMERIC],
  [Op.INT_ZEXT]: ["INT_ZEXT", Is.PURE | Is.EXTENSION | Is.NUMERIC],
  [Op.INT_SEXT]: ["INT_SEXT", Is.PURE | Is.EXTENSION | Is.NUMERIC],
  [Op.SUBPIECE]: ["SUBPIECE", Is.PURE],
  [Op.PIECE]: ["PIECE", Is.PURE],
  [Op.POPCOUNT]: ["POPCOUNT", Is.PURE | Is.NUMERIC],
  [Op.LZCOUNT]: ["LZCOUNT", Is.PURE | Is.NUMERIC],
  [Op.TZCOUNT]: ["TZCOUNT", Is.PURE | Is.NUMERIC],
  [Op.BYTE_SWAP]: ["BYTE_SWAP", Is.PURE | Is.NUMERIC],
  [Op.SELECT]: ["SELECT", Is.PURE],
  [Op.FLOAT_ADD]: ["FLOAT_ADD", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_SUB]: ["FLOAT_SUB", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_MULT]: ["FLOAT_MULT", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_DIV]: ["FLOAT_DIV", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_NEG]: ["FLOAT_NEG", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_ABS]: ["FLOAT_ABS", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_SQRT]: ["FLOAT_SQRT", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_CEIL]: ["FLOAT_CEIL", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_FLOOR]: ["FLOAT_FLOOR", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_ROUND]: ["FLOAT_ROUND", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_ROUND_EVEN]: ["FLOAT_ROUND_EVEN", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_ROUND_ZERO]: ["FLOAT_ROUND_ZERO", Is.PURE | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_INT2FLOAT]: ["FLOAT_INT2FLOAT", Is.PURE | Is.CONVERSION | Is.GIVES_FLOAT],
  [Op.FLOAT_UINT2FLOAT]: ["FLOAT_UINT2FLOAT", Is.PURE | Is.CONVERSION | Is.GIVES_FLOAT],
  [Op.FLOAT_FLOAT2FLOAT]: ["FLOAT_FLOAT2FLOAT", Is.PURE | Is.CONVERSION | Is.TAKES_FLOAT | Is.GIVES_FLOAT],
  [Op.FLOAT_TRUNC]: ["FLOAT_TRUNC", Is.PURE | Is.CONVERSION | Is.TAKES_FLOAT],
  [Op.FLOAT_TRUNC_UNSIGNED]: ["FLOAT_TRUNC_UNSIGNED", Is.PURE | Is.CONVERSION | Is.TAKES_FLOAT],
  [Op.INT_EQUAL]: ["INT_EQUAL", Is.TEST | Is.EQUALITY | Is.COMMUTATIVE],
  [Op.INT_NOTEQUAL]: ["INT_NOTEQUAL", Is.TEST | Is.EQUALITY | Is.COMMUTATIVE],
  [Op.INT_LESS]: ["INT_LESS", Is.TEST | Is.UNSIGNED_ORDERING],
  [Op.INT_LESSEQUAL]: ["INT_LESSEQUAL", Is.TEST | Is.UNSIGNED_ORDERING],
  [Op.INT_SLESS]: ["INT_SLESS", Is.TEST | Is.SIGNED_ORDERING],
  [Op.INT_SLESSEQUAL]: ["INT_SLESSEQUAL", Is.TEST | Is.SIGNED_ORDERING],
  [Op.INT_CARRY]: ["INT_CARRY", Is.TEST | Is.OVERFLOW | Is.COMMUTATIVE],
  [Op.INT_SCARRY]: ["INT_SCARRY", Is.TEST | Is.OVERFLOW | Is.COMMUTATIVE],
  [Op.INT_SBORROW]: ["INT_SBORROW", Is.TEST | Is.OVERFLOW],
  [Op.FLOAT_EQUAL]: ["FLOAT_EQUAL", Is.TEST | Is.FLOAT_COMPARISON | Is.TAKES_FLOAT | Is.COMMUTATIVE],
  [Op.FLOAT_NOTEQUAL]: ["FLOAT_NOTEQUAL", Is.TEST | Is.FLOAT_COMPARISON | Is.TAKES_FLOAT | Is.COMMUTATIVE],
  [Op.FLOAT_LESS]: ["FLOAT_LESS", Is.TEST | Is.FLOAT_COMPARISON | Is.TAKES_FLOAT],
  [Op.FLOAT_LESSEQUAL]: ["FLOAT_LESSEQUAL", Is.TEST | Is.FLOAT_COMPARISON | Is.TAKES_FLOAT],
  [Op.FLOAT_NAN]: ["FLOAT_NAN", Is.TEST | Is.TAKES_FLOAT],
  [Op.BOOL_NEGATE]: ["BOOL_NEGATE", Is.TEST | Is.LOGICAL],
  [Op.BOOL_AND]: ["BOOL_AND", Is.TEST | Is.LOGICAL | Is.COMMUTATIVE],
  [Op.BOOL_OR]: ["BOOL_OR", Is.TEST | Is.LOGICAL | Is.COMMUTATIVE],
  [Op.BOOL_XOR]: ["BOOL_XOR", Is.TEST | Is.LOGICAL | Is.COMMUTATIVE],
  [Op.LOAD]: ["LOAD", Is.PLAIN],
  [Op.STORE]: ["STORE", Is.PLAIN],
  [Op.CALL]: ["CALL", Is.PLAIN],
  [Op.CALL_RESULT]: ["CALL_RESULT", Is.PLAIN],
  [Op.CALLOTHER]: ["CALLOTHER", Is.PLAIN],
  [Op.STACK_ADJUST]: ["STACK_ADJUST", Is.PLAIN],
  [Op.BRANCH]: ["BRANCH", Is.TERMINATOR],
  [Op.CBRANCH]: ["CBRANCH", Is.TERMINATOR],
  [Op.SWITCH]: ["SWITCH", Is.TERMINATOR],
  [Op.BRANCHIND]: ["BRANCHIND", Is.TERMINATOR],
  [Op.RETURN]: ["RETURN", Is.TERMINATOR],
  [Op.HALT]: ["HALT", Is.TERMINATOR],
};

/** Indexed by `Op`. */
export const OP_NAMES: readonly string[] = Object.values(TABLE).map(([name]) => name);
const PROPERTIES = Int32Array.from(Object.values(TABLE), ([, properties]) => properties);

export function isLiteral(op: Op): boolean {
  return (PROPERTIES[op] & Is.LITERAL) !== 0;
}

/** Whether the result depends on the operands alone. */
export function isPure(op: Op): boolean {
  return (PROPERTIES[op] & Is.PURE) !== 0;
}

/** Addition, subtraction or multiplication. */
export function isArithmetic(op: Op): boolean {
  return (PROPERTIES[op] & Is.ARITHMETIC) !== 0;
}

export function isDivision(op: Op): boolean {
  return (PROPERTIES[op] & Is.DIVISION) !== 0;
}

export function isBitwise(op: Op): boolean {
  return (PROPERTIES[op] & Is.BITWISE) !== 0;
}

export function isShift(op: Op): boolean {
  return (PROPERTIES[op] & Is.SHIFT) !== 0;
}

export function isExtension(op: Op): boolean {
  return (PROPERTIES[op] & Is.EXTENSION) !== 0;
}

/** Whether it makes sense only for integers, and never for pointers. */
export function isNumeric(op: Op): boolean {
  return (PROPERTIES[op] & Is.NUMERIC) !== 0;
}

export function isCommutative(op: Op): boolean {
  return (PROPERTIES[op] & Is.COMMUTATIVE) !== 0;
}

export function takesFloat(op: Op): boolean {
  return (PROPERTIES[op] & Is.TAKES_FLOAT) !== 0;
}

export function givesFloat(op: Op): boolean {
  return (PROPERTIES[op] & Is.GIVES_FLOAT) !== 0;
}

/** To or from a float. */
export function isConversion(op: Op): boolean {
  return (PROPERTIES[op] & Is.CONVERSION) !== 0;
}

export function givesBoolean(op: Op): boolean {
  return (PROPERTIES[op] & Is.BOOLEAN) !== 0;
}

export function isEquality(op: Op): boolean {
  return (PROPERTIES[op] & Is.EQUALITY) !== 0;
}

export function isOrdering(op: Op): boolean {
  return (PROPERTIES[op] & (Is.UNSIGNED_ORDERING | Is.SIGNED_ORDERING)) !== 0;
}

export function isSignedOrdering(op: Op): boolean {
  return (PROPERTIES[op] & Is.SIGNED_ORDERING) !== 0;
}

export function isIntegerComparison(op: Op): boolean {
  return (PROPERTIES[op] & (Is.EQUALITY | Is.UNSIGNED_ORDERING | Is.SIGNED_ORDERING)) !== 0;
}

export function isOverflowTest(op: Op): boolean {
  return (PROPERTIES[op] & Is.OVERFLOW) !== 0;
}

export function isFloatComparison(op: Op): boolean {
  return (PROPERTIES[op] & Is.FLOAT_COMPARISON) !== 0;
}

/** Whether it takes booleans. */
export function isLogical(op: Op): boolean {
  return (PROPERTIES[op] & Is.LOGICAL) !== 0;
}

export function isTerminator(op: Op): boolean {
  return (PROPERTIES[op] & Is.TERMINATOR) !== 0;
}

const OPPOSITES: Partial<Record<Op, Op>> = {
  [Op.INT_EQUAL]: Op.INT_NOTEQUAL,
  [Op.INT_NOTEQUAL]: Op.INT_EQUAL,
  [Op.INT_LESS]: Op.INT_LESSEQUAL,
  [Op.INT_LESSEQUAL]: Op.INT_LESS,
  [Op.INT_SLESS]: Op.INT_SLESSEQUAL,
  [Op.INT_SLESSEQUAL]: Op.INT_SLESS,
};

/** The integer comparison that holds where `op` does not, once the operands are swapped. */
export function oppositeComparison(op: Op): Op | undefined {
  return OPPOSITES[op];
}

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

/** Indexed by `Op`. */
export const OP_NAMES: readonly string[] = `
  CONSTANT ADDRESS FRAME_ADDRESS UNDEFINED STACK_GUARD INPUT MULTIEQUAL COPY
  INT_ADD INT_SUB INT_MULT INT_DIV INT_SDIV INT_REM INT_SREM INT_AND INT_OR INT_XOR
  INT_LEFT INT_RIGHT INT_SRIGHT INT_ROTATE INT_NEGATE INT_2COMP INT_ZEXT INT_SEXT SUBPIECE PIECE
  POPCOUNT LZCOUNT TZCOUNT BYTE_SWAP SELECT
  FLOAT_ADD FLOAT_SUB FLOAT_MULT FLOAT_DIV FLOAT_NEG FLOAT_ABS FLOAT_SQRT
  FLOAT_CEIL FLOAT_FLOOR FLOAT_ROUND FLOAT_ROUND_EVEN FLOAT_ROUND_ZERO
  FLOAT_INT2FLOAT FLOAT_UINT2FLOAT FLOAT_FLOAT2FLOAT FLOAT_TRUNC FLOAT_TRUNC_UNSIGNED
  INT_EQUAL INT_NOTEQUAL INT_LESS INT_LESSEQUAL INT_SLESS INT_SLESSEQUAL INT_CARRY INT_SCARRY INT_SBORROW
  FLOAT_EQUAL FLOAT_NOTEQUAL FLOAT_LESS FLOAT_LESSEQUAL FLOAT_NAN BOOL_NEGATE BOOL_AND BOOL_OR BOOL_XOR
  LOAD STORE CALL CALL_RESULT CALLOTHER STACK_ADJUST BRANCH CBRANCH SWITCH BRANCHIND RETURN HALT`
  .trim()
  .split(/\s+/);

export function isLiteral(op: Op): boolean {
  return op <= Op.STACK_GUARD;
}

/** Whether the result depends on the operands alone. */
export function isPure(op: Op): boolean {
  return op >= Op.INT_ADD && op <= Op.BOOL_XOR;
}

export function givesBoolean(op: Op): boolean {
  return op >= Op.INT_EQUAL && op <= Op.BOOL_XOR;
}

export function isIntegerComparison(op: Op): boolean {
  return op >= Op.INT_EQUAL && op <= Op.INT_SLESSEQUAL;
}

export function isFloatComparison(op: Op): boolean {
  return op >= Op.FLOAT_EQUAL && op <= Op.FLOAT_LESSEQUAL;
}

export function isShift(op: Op): boolean {
  return op >= Op.INT_LEFT && op <= Op.INT_ROTATE;
}

export function isBitwise(op: Op): boolean {
  return op >= Op.INT_AND && op <= Op.INT_XOR;
}

export function isDivision(op: Op): boolean {
  return op >= Op.INT_DIV && op <= Op.INT_SREM;
}

export function isExtension(op: Op): boolean {
  return op === Op.INT_ZEXT || op === Op.INT_SEXT;
}

export function givesFloat(op: Op): boolean {
  return op >= Op.FLOAT_ADD && op <= Op.FLOAT_FLOAT2FLOAT;
}

export function takesFloat(op: Op): boolean {
  if (op === Op.FLOAT_INT2FLOAT || op === Op.FLOAT_UINT2FLOAT) return false;
  return (
    (op >= Op.FLOAT_ADD && op <= Op.FLOAT_TRUNC_UNSIGNED) || (op >= Op.FLOAT_EQUAL && op <= Op.FLOAT_NAN)
  );
}

export function isTerminator(op: Op): boolean {
  return op >= Op.BRANCH;
}

export function isCommutative(op: Op): boolean {
  switch (op) {
    case Op.INT_ADD:
    case Op.INT_MULT:
    case Op.INT_AND:
    case Op.INT_OR:
    case Op.INT_XOR:
    case Op.INT_EQUAL:
    case Op.INT_NOTEQUAL:
    case Op.INT_CARRY:
    case Op.INT_SCARRY:
    case Op.FLOAT_EQUAL:
    case Op.FLOAT_NOTEQUAL:
    case Op.BOOL_AND:
    case Op.BOOL_OR:
    case Op.BOOL_XOR:
      return true;
    default:
      return false;
  }
}

/** Expressions for the rules whose patterns are too particular to come up at random. `a`, `b` have 4 bytes; `x`, `y` 8. */
const SIGN = "INT_SRIGHT(a, 31)";
const BIAS = `INT_RIGHT(${SIGN}, 29)`;
const LONG_BIAS = "INT_RIGHT(INT_SRIGHT(x, 63), 61)";
const HIGH = "SUBPIECE:4[4](INT_MULT(INT_ZEXT:8(a), 0x24924925))";
const SIGNED_HIGH = "SUBPIECE:4[4](INT_MULT(INT_SEXT:8(a), 0xffffffff92492493))";
const LESS = "INT_LESS(a, b)";
const widened = (name: string) => `FLOAT_FLOAT2FLOAT:8(${name})`;

const HALF = "FLOAT_INT2FLOAT:8(INT_OR(INT_RIGHT(x, 1), INT_AND(x, 1)))";

export const EXAMPLES = [
  `SELECT(INT_SLESS(x, 0), FLOAT_ADD(${HALF}, ${HALF}), FLOAT_INT2FLOAT:8(x))`,
  "INT_LESSEQUAL(INT_MULT(a, 0xba2e8ba3), 0x1745d174)",
  "INT_SUB(0xfffffffe:4, INT_SUB(7:4, a))",
  "INT_LESS(0x28f5c28, INT_ROTATE(INT_ADD(INT_MULT(a, 0xc28f5c29), 0x51eb850), 30))",
  `INT_ADD(INT_SUB(a, INT_ZEXT:4(${LESS})), 1)`,
  "INT_RIGHT(INT_MULT(INT_ZEXT:8(a), 0xcccccccd), 35)",
  "INT_RIGHT(INT_MULT(INT_ZEXT:8(a), 0xcccccccc), 35)",
  `INT_RIGHT(INT_ADD(INT_RIGHT(INT_SUB(a, ${HIGH}), 1), ${HIGH}), 2)`,
  `INT_SUB(SUBPIECE:4(INT_SRIGHT(INT_MULT(INT_SEXT:8(a), 0x66666667), 34)), ${SIGN})`,
  `INT_SUB(INT_SRIGHT(INT_ADD(${SIGNED_HIGH}, a), 2), ${SIGN})`,
  `INT_SRIGHT(INT_ADD(a, ${BIAS}), 3)`,
  `INT_SUB(INT_ZEXT:8(INT_AND(INT_ADD(SUBPIECE:4(x), SUBPIECE:4(${LONG_BIAS})), 7)), ${LONG_BIAS})`,
  "INT_SRIGHT(SELECT(INT_SLESS(a, 0), INT_ADD(a, 7), a), 3)",
  `INT_SUB(INT_AND(INT_ADD(a, ${BIAS}), 7), ${BIAS})`,
  "INT_SUB(a, INT_MULT(INT_SDIV(a, 10), 10))",
  "INT_SUB(a, INT_MULT(INT_DIV(a, b), b))",
  "SUBPIECE:4(INT_SDIV(INT_SEXT:8(a), INT_SEXT:8(b)))",
  "INT_ADD(INT_ADD(frame[-16], x), 4)",
  "INT_XOR(INT_XOR(a, b), b)",
  `PIECE(SELECT(${LESS}, 1:4, 2:4), SELECT(${LESS}, 3:4, 4:4))`,
  `INT_AND(INT_NEGATE(INT_ZEXT:4(${LESS})), 1)`,
  "INT_RIGHT(INT_SRIGHT(a, 3), 31)",
  "INT_OR(INT_ZEXT:8(a), INT_LEFT(x, 32))",
  "INT_XOR(FLOAT_ADD(a, b), 0x80000000)",
  "FLOAT_SUB(PIECE(a, 0x43300000:4), 0x4330000080000000)",
  "FLOAT_SUB(INT_OR(INT_ZEXT:8(a), 0x4330000000000000), 0x4330000000000000)",
  "FLOAT_ABS(FLOAT_NEG(a))",
  "FLOAT_NEG(FLOAT_NEG(a))",
  "PIECE(INT_AND(SUBPIECE:1(a), 0xf0), SUBPIECE:3[1](a))",
  "INT_SEXT:4(SUBPIECE:3[1](a))",
  "SUBPIECE:4(INT_RIGHT(INT_ZEXT:8(a), b))",
  `FLOAT_FLOAT2FLOAT:4(${widened("FLOAT_INT2FLOAT:4(a)")})`,
  "FLOAT_INT2FLOAT:8(INT_SEXT:8(a))",
  "FLOAT_INT2FLOAT:8(INT_ZEXT:8(a))",
  "FLOAT_TRUNC:4(FLOAT_ROUND_ZERO(a))",
  `FLOAT_LESS(${widened("a")}, ${widened("b")})`,
  `BOOL_OR(${LESS}, INT_EQUAL(a, b))`,
  "BOOL_OR(FLOAT_LESS(a, b), BOOL_OR(FLOAT_NAN(a), FLOAT_NAN(b)))",
  "BOOL_XOR(INT_SLESS(INT_SUB(a, b), 0), INT_SBORROW(a, b))",
  "INT_LESS(a, INT_SUB(a, b))",
  "INT_EQUAL(INT_RIGHT(a, 31), 0)",
  `SELECT(${LESS}, SELECT(INT_LESS(x, y), a, b), b)`,
  `INT_AND(INT_2COMP(INT_ZEXT:8(${LESS})), x)`,
  `INT_ADD(x, INT_2COMP(INT_ZEXT:8(${LESS})))`,
  `INT_OR(SELECT(${LESS}, x, 0), SELECT(INT_LESSEQUAL(b, a), y, 0))`,
];

/** The x87's transcendental functions, remainders and classification. */
import type { Value } from "../../../ir/function.js";
import type { Intrinsic } from "../../../ir/intrinsic.js";
import { Op } from "../../../ir/ops.js";
import type { Cpu, Semantics, SemanticsTable } from "../cpu.js";
import { isBitSet } from "../flags.js";
import * as math from "../intrinsics/x87.js";
import { getStack, popStack, pushStack, setConditionCodes, setStack } from "../x87-stack.js";
import { floatConstant } from "./float.js";
import { X87_CONSTANTS } from "./x87.js";

const SMALLEST_NORMAL = 0x0001_8000000000000000n;
const INFINITY = 0x7fff_8000000000000000n;

export function x87FunctionSemantics(): SemanticsTable {
  return {
    fsin: trigonometric((cpu, x) => [apply(cpu, math.SINE, x)]),
    fcos: trigonometric((cpu, x) => [apply(cpu, math.COSINE, x)]),
    fsincos: trigonometric((cpu, x) => [apply(cpu, math.SINE, x), apply(cpu, math.COSINE, x)]),
    fptan: trigonometric((cpu, x) => [apply(cpu, math.TANGENT, x), extended(cpu, X87_CONSTANTS.fld1)]),
    fpatan: ofTopTwo((cpu, x, y) => apply(cpu, math.ARC_TANGENT, y, x)),
    fyl2x: ofTopTwo((cpu, x, y) => multiply(cpu, y, apply(cpu, math.LOG_2, x))),
    fyl2xp1: ofTopTwo((cpu, x, y) => {
      const logarithm = multiply(
        cpu,
        apply(cpu, math.LOG_OF_ONE_PLUS, x),
        extended(cpu, X87_CONSTANTS.fldl2e),
      );
      return multiply(cpu, y, logarithm);
    }),
    f2xm1: (cpu) => {
      const power = multiply(cpu, getStack(cpu, 0), extended(cpu, X87_CONSTANTS.fldln2));
      setStack(cpu, 0, apply(cpu, math.EXP_MINUS_ONE, power));
    },
    fscale: (cpu) => setStack(cpu, 0, apply(cpu, math.SCALE, getStack(cpu, 0), getStack(cpu, 1))),
    fxtract: split,
    fprem: remainder(math.TRUNCATED_REMAINDER),
    fprem1: remainder(math.NEAREST_REMAINDER),
    fxam: classify,
  };
}

function apply({ ir }: Cpu, operation: Intrinsic, ...args: Value[]): Value {
  return ir.intrinsic(operation, args, math.EXTENDED_SIZE);
}

function extended({ ir }: Cpu, bits: bigint): Value {
  return ir.constant(bits, math.EXTENDED_SIZE);
}

function multiply({ ir }: Cpu, a: Value, b: Value): Value {
  return ir.binary(Op.FLOAT_MULT, a, b);
}

/** The first result replaces the top, and a second is pushed. No operand is out of range, so C2 is clear. */
function trigonometric(compute: (cpu: Cpu, x: Value) => Value[]): Semantics {
  return (cpu) => {
    const [first, second] = compute(cpu, getStack(cpu, 0));
    setStack(cpu, 0, first);
    if (second !== undefined) pushStack(cpu, second);
    setConditionCodes(cpu, []);
  };
}

function ofTopTwo(compute: (cpu: Cpu, top: Value, second: Value) => Value): Semantics {
  return (cpu) => {
    setStack(cpu, 1, compute(cpu, getStack(cpu, 0), getStack(cpu, 1)));
    popStack(cpu);
  };
}

/** Zero, infinity and NaN are their own significands. */
function split(cpu: Cpu): void {
  const { ir } = cpu;
  const value = getStack(cpu, 0);
  const exponent = apply(cpu, math.EXPONENT, value);
  const isOrdinary = ir.binary(Op.FLOAT_LESS, ir.unary(Op.FLOAT_ABS, exponent), INFINITY);
  setStack(cpu, 0, exponent);
  pushStack(
    cpu,
    ir.select(isOrdinary, apply(cpu, math.SCALE, value, ir.unary(Op.FLOAT_NEG, exponent)), value),
  );
}

/**
 * The processor may stop halfway and set C2, so code repeats the instruction until C2 is clear. Here the
 * first try is complete. C1, C3 and C0 are the lowest bits of the quotient.
 */
function remainder(operation: Intrinsic): Semantics {
  return (cpu) => {
    const { ir } = cpu;
    const [dividend, divisor] = [getStack(cpu, 0), getStack(cpu, 1)];
    setStack(cpu, 0, apply(cpu, operation, dividend, divisor));
    const quotientBit = (bit: number) => (): Value => {
      const unit = ir.unary(Op.FLOAT_ABS, divisor);
      const period = multiply(cpu, unit, floatConstant(ir, 8, unit.size));
      const reduced = apply(cpu, math.TRUNCATED_REMAINDER, ir.unary(Op.FLOAT_ABS, dividend), period);
      const multiple = ir.binary(Op.FLOAT_SUB, reduced, apply(cpu, operation, reduced, unit));
      const quotient = ir.unary(Op.FLOAT_ROUND_EVEN, ir.binary(Op.FLOAT_DIV, multiple, unit));
      return isBitSet(ir, ir.convert(Op.FLOAT_TRUNC, quotient, 4), bit);
    };
    setConditionCodes(cpu, [quotientBit(2), quotientBit(0), null, quotientBit(1)]);
  };
}

/** C3, C2 and C0 are 001 for NaN, 010 for a normal number, 011 for infinity, 100 for zero, 110 for a subnormal. */
function classify(cpu: Cpu): void {
  const { ir } = cpu;
  const value = getStack(cpu, 0);
  const magnitude = (): Value => ir.unary(Op.FLOAT_ABS, value);
  setConditionCodes(cpu, [
    () => ir.boolNot(ir.binary(Op.FLOAT_LESS, magnitude(), INFINITY)),
    () => ir.notEqual(ir.intrinsic(math.SIGN_BIT, [value], 4), 0),
    () => ir.binary(Op.FLOAT_LESS, extended(cpu, 0n), magnitude()),
    () => ir.binary(Op.FLOAT_LESS, magnitude(), SMALLEST_NORMAL),
  ]);
}

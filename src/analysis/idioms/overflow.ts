/** Tests of whether an operation overflows, which sources write with the compiler's builtins. */

import type { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { eitherWay, equivalent, isZero } from "../queries/patterns.js";

export function overflowTest(operation: string, size: number, isSigned = true): Intrinsic {
  const name = `${isSigned ? "" : "u"}${operation}_overflows${size * 8}`;
  const type = size > 8 ? "__int128" : `${isSigned ? "" : "u"}int${size * 8}_t`;
  const definition = `static inline bool ${name}(${type} a, ${type} b) {\n  return __builtin_${operation}_overflow(a, b, &a);\n}`;
  const operand = isSigned ? "signed" : "unsigned";
  return intrinsic({ name, operands: [operand, operand], result: "unsigned", isPure: true, definition });
}

/** The upper half of an unsigned product is not zero, or a signed product is not the extension of its lower half. */
export function asProductOverflow(test: Value, build: ValueFactory): Value | null {
  const overflows = eitherWay(test, (a, b) => {
    const isUpperHalf = a.op === Op.SUBPIECE && a.offset === a.size && isZero(b);
    const factors = isUpperHalf ? factorsOf(a.args[0], Op.INT_ZEXT) : factorsOf(a, Op.INT_SEXT);
    if (factors === null || factors[0].size > 8) return null;
    if (
      isUpperHalf ? factors[0].size !== a.size : b.op !== Op.INT_SEXT || !isLowerHalf(b.args[0], a, factors)
    )
      return null;
    return build.intrinsic(overflowTest("mul", factors[0].size, !isUpperHalf), factors, 1);
  });
  return overflows && build.binary(test.op, overflows, 0);
}

/** The factors of a product that is twice as wide as they are. */
function factorsOf({ op, args, size }: Value, extension: Op): Value[] | null {
  const isWidened = (factor: Value): boolean => factor.op === extension && factor.args[0].size * 2 === size;
  return op === Op.INT_MULT && args.every(isWidened) ? args.map((factor) => factor.args[0]) : null;
}

function isLowerHalf(half: Value, product: Value, [a, b]: readonly Value[]): boolean {
  if (half.size !== a.size) return false;
  if (half.op === Op.SUBPIECE) return half.offset === 0 && equivalent(half.args[0], product);
  return (
    half.op === Op.INT_MULT &&
    eitherWay(half, (x, y) => (equivalent(x, a) && equivalent(y, b)) || null) !== null
  );
}

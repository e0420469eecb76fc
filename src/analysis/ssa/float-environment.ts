/**
 * Keeps floating-point arithmetic on its side of a change of the rounding mode, or of a test for exceptions:
 *   call fesetround; divsd xmm0, xmm1; movsd [low], xmm0; call fesetround; divsd xmm0, xmm1
 * Compilers move and merge such operations whatever their options, unless each reads and writes something volatile.
 */
import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { givesFloat, isLiteral, Op, takesFloat } from "../../ir/ops.js";
import { declare } from "../../types/print.js";
import type { TypeSystem } from "../../types/type-system.js";
import { usesFloatEnvironment } from "../queries/effects.js";
import type { Analysis } from "../state/context.js";

const FLOAT_SIZES: readonly number[] = [4, 8, 10, 16];

export function orderFloatOperations({ fn, program }: Analysis): boolean {
  if (!usesFloatEnvironment(fn)) return false;
  const build = new ValueFactory(fn);
  const barriers = new Map<string, Intrinsic>();
  const inOrder = (value: Value, isFloat: boolean): Value => {
    const made = barrier(program.types, value.size, isFloat);
    if (!barriers.has(made.name)) barriers.set(made.name, made);
    return build.intrinsic(barriers.get(made.name) ?? made, [value], value.size);
  };
  const operations = fn.values().filter(dependsOnEnvironment);
  const isOperation = new Set(operations);
  for (const operation of operations) {
    const { args, next, uses } = operation;
    if (!args.some((arg) => isOperation.has(arg))) {
      const index = Math.max(
        args.findIndex(({ op }) => !isLiteral(op)),
        0,
      );
      build.before(operation);
      operation.setArg(index, inOrder(args[index], takesFloat(operation.op)));
    }
    const staysInside = uses.every((user) => isOperation.has(user) && isNextTo(operation, user));
    if (next === null || staysInside) continue;
    const users = [...uses];
    build.before(next);
    const result = inOrder(operation, givesFloat(operation.op));
    for (const user of users) user.setArg(user.args.indexOf(operation), result);
  }
  return operations.length > 0;
}

function dependsOnEnvironment({ op, args, size }: Value): boolean {
  const isExact = op === Op.FLOAT_NEG || op === Op.FLOAT_ABS;
  const isRounded = givesFloat(op) && FLOAT_SIZES.includes(size);
  return !isExact && isRounded && (!takesFloat(op) || FLOAT_SIZES.includes(args[0].size));
}

/** Whether no call lies between the two. */
function isNextTo(first: Value, second: Value): boolean {
  let value = first.next;
  while (value !== null && value !== second && value.op !== Op.CALL) value = value.next;
  return value === second;
}

function barrier(types: TypeSystem, size: number, isFloat: boolean): Intrinsic {
  const name = `in_order_${isFloat ? "f" : "i"}${size * 8}`;
  const type = isFloat ? types.float(size) : types.integer(size, true);
  const kind = isFloat ? "float" : "signed";
  return intrinsic({
    name,
    operands: [kind],
    result: kind,
    isPure: false,
    definition: `static inline ${declare(type, name)}(${declare(type, "x")}) {
  volatile ${declare(type, "copy")} = x;
  return copy;
}`,
    execute: ([value]) => value,
  });
}

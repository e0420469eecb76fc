/** Which bits of a term can be set. Terms are small, so this is worked out once, as each is made. */
import type { Value } from "../../../ir/function.js";
import { givesBoolean, Op } from "../../../ir/ops.js";
import { maskOf } from "../../../support/integers.js";

export function constantOperand({ op, args }: Value, wanted: Op): bigint | null {
  return op === wanted && args[1].op === Op.CONSTANT ? args[1].literal : null;
}

export function derivePossibleBits(term: Value, of: (arg: Value) => bigint): bigint {
  const { op, args, size } = term;
  if (givesBoolean(op)) return 1n;
  const all = maskOf(size);
  switch (op) {
    case Op.INT_AND:
      return of(args[0]) & of(args[1]);
    case Op.INT_OR:
    case Op.INT_XOR:
      return of(args[0]) | of(args[1]);
    case Op.SELECT:
      return of(args[1]) | of(args[2]);
    case Op.INT_ZEXT:
      return of(args[0]);
    case Op.SUBPIECE:
      return (of(args[0]) >> BigInt(term.offset * 8)) & all;
    case Op.INT_LEFT:
      return args[1].op === Op.CONSTANT ? (of(args[0]) << args[1].literal) & all : all;
    case Op.INT_RIGHT:
      return args[1].op === Op.CONSTANT ? of(args[0]) >> args[1].literal : all;
    default:
      return all;
  }
}

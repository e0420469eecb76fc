/** Integer operations that read their operands as signed or as unsigned, and clamp where they overflow. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { maskOf, signBitOf } from "../../../support/integers.js";

export interface Signedness {
  /** What mnemonics call it. */
  readonly letter: "s" | "u";
  readonly isSigned: boolean;
  readonly less: Op;
  readonly shiftRight: Op;
}

export const SIGNED: Signedness = {
  letter: "s",
  isSigned: true,
  less: Op.INT_SLESS,
  shiftRight: Op.INT_SRIGHT,
};
export const UNSIGNED: Signedness = {
  letter: "u",
  isSigned: false,
  less: Op.INT_LESS,
  shiftRight: Op.INT_RIGHT,
};

export function greatest(size: number, { isSigned }: Signedness): bigint {
  return isSigned ? signBitOf(size) - 1n : maskOf(size);
}

/** The limit that a result passes if it overflows with the sign of `direction`. */
export function limitTowards(b: MachineBuilder, direction: Value, sign: Signedness): Value {
  const { size } = direction;
  const upper = b.constant(greatest(size, sign), size);
  return sign.isSigned
    ? b.select(b.signedLess(direction, 0), b.constant(signBitOf(size), size), upper)
    : upper;
}

/** `value`, read as `from`, clamped to what `size` bytes hold as `to`. */
export function narrowSaturating(
  b: MachineBuilder,
  value: Value,
  size: number,
  from: Signedness,
  to = from,
): Value {
  const upper = greatest(size, to);
  const isAbove = b.binary(from.less, b.constant(upper, value.size), value);
  const clamped = b.select(isAbove, b.constant(upper, size), b.extract(value, 0, size));
  if (!from.isSigned) return clamped;
  const lower = to.isSigned ? -signBitOf(size) : 0n;
  return b.select(b.signedLess(value, lower), b.constant(lower, size), clamped);
}

export function addSaturating(b: MachineBuilder, x: Value, y: Value, sign: Signedness): Value {
  const overflows = b.binary(sign.isSigned ? Op.INT_SCARRY : Op.INT_CARRY, x, y);
  return b.select(overflows, limitTowards(b, x, sign), b.add(x, y));
}

export function subtractSaturating(b: MachineBuilder, x: Value, y: Value, sign: Signedness): Value {
  if (!sign.isSigned) return b.select(b.less(x, y), b.constant(0, x.size), b.sub(x, y));
  return b.select(b.binary(Op.INT_SBORROW, x, y), limitTowards(b, x, sign), b.sub(x, y));
}

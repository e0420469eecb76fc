/** Shifts of vector lanes: by immediates and by registers, rounding, saturating, widening and narrowing. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { maskOf } from "../../../support/integers.js";
import type { Semantics, SemanticsTable } from "../instruction.js";
import { extend } from "./access.js";
import { accumulating, lanewise } from "./lanes.js";
import { limitTowards, narrowSaturating, SIGNED, type Signedness, UNSIGNED } from "./saturation.js";

type Shift = (b: MachineBuilder, value: Value, count: Value) => Value;

function plain(op: Op): Shift {
  return (b, value, count) =>
    count.op === Op.CONSTANT && count.literal === 0n ? value : b.binary(op, value, count);
}

const left = plain(Op.INT_LEFT);

/** Adds the last bit that was shifted out. */
function rounding({ shiftRight }: Signedness): Shift {
  const right = plain(shiftRight);
  return (b, value, count) => b.add(right(b, value, count), b.and(right(b, value, b.sub(count, 1)), 1));
}

function saturatingLeft(sign: Signedness): Shift {
  return (b, value, count) => {
    const shifted = left(b, value, count);
    const fits = b.equal(b.binary(sign.shiftRight, shifted, count), value);
    return b.select(fits, shifted, limitTowards(b, value, sign));
  };
}

/** The low byte of the count is signed, and a negative one shifts right. */
function eitherWay(toLeft: Shift, toRight: Shift): Semantics {
  return lanewise((b, value, lane) => {
    const count = b.extract(lane, 0, 1);
    const isRight = b.signedLess(count, 0);
    if (isRight.op !== Op.CONSTANT) {
      return b.select(isRight, toRight(b, value, b.negate(count)), toLeft(b, value, count));
    }
    return isRight.literal === 0n ? toLeft(b, value, count) : toRight(b, value, b.negate(count));
  });
}

function adding(shift: Shift): Semantics {
  return accumulating((b, old, value, count) => b.add(old, shift(b, value, count)));
}

function narrowing(shift: Shift): Semantics {
  return lanewise((b, value, count, size) => b.extract(shift(b, value, count), 0, size));
}

function narrowingSaturated(shift: Shift, from: Signedness, to = from): Semantics {
  return lanewise((b, value, count, size) => narrowSaturating(b, shift(b, value, count), size, from, to));
}

/** Keeps the bits of the old lane that the shift leaves empty. */
function inserting(shift: Shift): Semantics {
  return accumulating((b, old, value, count) => {
    const filled = shift(b, b.constant(maskOf(old.size), old.size), count);
    return b.or(b.and(old, b.not(filled)), shift(b, value, count));
  });
}

function bySignedness(sign: Signedness): SemanticsTable {
  const { letter, isSigned } = sign;
  const right = plain(sign.shiftRight);
  const rounded = rounding(sign);
  return {
    [`${letter}shr`]: lanewise(right),
    [`${letter}rshr`]: lanewise(rounded),
    [`${letter}sra`]: adding(right),
    [`${letter}rsra`]: adding(rounded),
    [`${letter}shl`]: eitherWay(left, right),
    [`${letter}rshl`]: eitherWay(left, rounded),
    [`${letter}qshl`]: eitherWay(saturatingLeft(sign), right),
    [`${letter}qrshl`]: eitherWay(saturatingLeft(sign), rounded),
    [`${letter}qshrn`]: narrowingSaturated(right, sign),
    [`${letter}qrshrn`]: narrowingSaturated(rounded, sign),
    [`${letter}shll`]: lanewise((b, value, count, size) => left(b, extend(b, value, size, isSigned), count)),
  };
}

export function vectorShiftSemantics(): SemanticsTable {
  const unsignedLeft = saturatingLeft(UNSIGNED);
  return {
    ...bySignedness(SIGNED),
    ...bySignedness(UNSIGNED),
    shl: lanewise(left),
    sli: inserting(left),
    sri: inserting(plain(Op.INT_RIGHT)),
    shrn: narrowing(plain(Op.INT_RIGHT)),
    rshrn: narrowing(rounding(UNSIGNED)),
    sqshrun: narrowingSaturated(plain(Op.INT_SRIGHT), SIGNED, UNSIGNED),
    sqrshrun: narrowingSaturated(rounding(SIGNED), SIGNED, UNSIGNED),
    sqshlu: lanewise((b, value, count, size) =>
      b.select(b.signedLess(value, 0), b.constant(0, size), unsignedLeft(b, value, count)),
    ),
  };
}

/** Sets the condition flags, lazily, and reads conditions from them. */
import type { Value } from "../../../ir/function.js";
import type { Register } from "../../../ir/location.js";
import type { MachineBuilder, Producer } from "../../../ir/machine-builder.js";
import { Op } from "../../../ir/ops.js";
import { signBitOf } from "../../../support/integers.js";
import type { Condition, Immediate } from "../instruction.js";
import { CARRY, FLAGS, LESS, LESS_OR_EQUAL, LOWER_OR_SAME, NEGATIVE, OVERFLOW, ZERO } from "../registers.js";

/** For each pair of conditions, the flag that decides it. */
const DECIDING_FLAGS = [ZERO, CARRY, NEGATIVE, OVERFLOW, LOWER_OR_SAME, LESS, LESS_OR_EQUAL];
const FIRST_PSEUDO_PAIR = 4;

export function readCondition(b: MachineBuilder, { code }: Condition): Value {
  const pair = code >> 1;
  if (pair >= DECIDING_FLAGS.length) return b.boolean(true);
  const flag = b.get(DECIDING_FLAGS[pair]);
  const isInverted = (code % 2 === 1) !== pair >= FIRST_PSEUDO_PAIR;
  return isInverted ? b.boolNot(flag) : flag;
}

export function setFlags(b: MachineBuilder, flags: Producer): void {
  b.setLazily(FLAGS, flags);
}

/** Adds the pseudo-flags to a producer of the processor's four. */
export function withPseudoFlags(b: MachineBuilder, real: Producer): Producer {
  return (flag) => {
    switch (flag) {
      case LOWER_OR_SAME:
        return b.boolOr(b.boolNot(real(CARRY)), real(ZERO));
      case LESS:
        return b.boolXor(real(NEGATIVE), real(OVERFLOW));
      case LESS_OR_EQUAL:
        return b.boolOr(b.boolXor(real(NEGATIVE), real(OVERFLOW)), real(ZERO));
      default:
        return real(flag);
    }
  };
}

/** The flags of `x - y`. `difference` is that value, where it exists already. */
export function subtractionFlags(b: MachineBuilder, x: Value, y: Value, difference?: Value): Producer {
  return (flag) => {
    switch (flag) {
      case ZERO:
        return b.equal(x, y);
      case CARRY:
        return b.boolNot(b.less(x, y));
      case NEGATIVE:
        return b.signedLess(difference ?? b.sub(x, y), 0);
      case OVERFLOW:
        return b.binary(Op.INT_SBORROW, x, y);
      case LOWER_OR_SAME:
        return b.binary(Op.INT_LESSEQUAL, x, y);
      case LESS:
        return b.signedLess(x, y);
      default:
        return b.binary(Op.INT_SLESSEQUAL, x, y);
    }
  };
}

export function additionFlags(b: MachineBuilder, x: Value, y: Value, sum?: Value): Producer {
  // Compilers write a comparison with a negative number as an addition.
  if (y.op === Op.CONSTANT && y.literal !== 0n && y.literal !== signBitOf(y.size)) {
    return subtractionFlags(b, x, b.negate(y), sum);
  }
  return withPseudoFlags(b, (flag) => {
    if (flag === CARRY) return b.binary(Op.INT_CARRY, x, y);
    if (flag === OVERFLOW) return b.binary(Op.INT_SCARRY, x, y);
    const result = sum ?? b.add(x, y);
    return flag === ZERO ? b.equal(result, 0) : b.signedLess(result, 0);
  });
}

export function logicFlags(b: MachineBuilder, result: Value): Producer {
  return (flag) => {
    switch (flag) {
      case ZERO:
        return b.equal(result, 0);
      case NEGATIVE:
      case LESS:
        return b.signedLess(result, 0);
      case LESS_OR_EQUAL:
        return b.binary(Op.INT_SLESSEQUAL, result, 0);
      default:
        return b.boolean(flag === LOWER_OR_SAME);
    }
  };
}

export function isUnordered(b: MachineBuilder, x: Value, y: Value): Value {
  return b.boolOr(b.unary(Op.FLOAT_NAN, x), b.unary(Op.FLOAT_NAN, y));
}

/** Unordered operands set carry and overflow. */
export function floatComparisonFlags(b: MachineBuilder, x: Value, y: Value): Producer {
  return (flag) => {
    switch (flag) {
      case ZERO:
        return b.binary(Op.FLOAT_EQUAL, x, y);
      case CARRY:
        return b.boolNot(b.binary(Op.FLOAT_LESS, x, y));
      case NEGATIVE:
        return b.binary(Op.FLOAT_LESS, x, y);
      case OVERFLOW:
        return isUnordered(b, x, y);
      case LOWER_OR_SAME:
        return b.binary(Op.FLOAT_LESSEQUAL, x, y);
      case LESS:
        return b.boolNot(b.binary(Op.FLOAT_LESSEQUAL, y, x));
      default:
        return b.boolNot(b.binary(Op.FLOAT_LESS, y, x));
    }
  };
}

/** The processor's flags as the bits of a number, the lowest first. */
export const NZCV_BITS = [OVERFLOW, CARRY, ZERO, NEGATIVE];

/** Sets the flags of `comparison` where `condition` holds, and else those that `otherwise` spells. */
export function setFlagsIf(
  b: MachineBuilder,
  condition: Condition,
  comparison: Producer,
  otherwise: Immediate,
): void {
  const holds = readCondition(b, condition);
  const bits = Number(otherwise.value);
  const fixed = withPseudoFlags(b, (flag: Register) =>
    b.boolean(((bits >> NZCV_BITS.indexOf(flag)) & 1) === 1),
  );
  setFlags(b, (flag) =>
    fixed(flag).literal === 0n
      ? b.boolAnd(holds, comparison(flag))
      : b.boolOr(b.boolNot(holds), comparison(flag)),
  );
}

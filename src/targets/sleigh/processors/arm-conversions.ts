/** ARM's conversions between floats and fixed-point numbers, which the files leave to user operations. */
import { Op } from "../../../ir/ops.js";
import type { Term, Terms } from "../lift/terms.js";
import type { Meaning } from "./processor.js";

/** By the files' number for a way of rounding. */
const ROUNDINGS = [Op.FLOAT_ROUND_EVEN, Op.FLOAT_CEIL, Op.FLOAT_FLOOR, null, Op.FLOAT_ROUND];

/** The float 2 to the power of `exponent`. */
function powerOfTwo(terms: Terms, exponent: bigint, size: number): Term {
  return terms.constant(size === 4 ? (127n + exponent) << 23n : (1023n + exponent) << 52n, size);
}

function lanesOf(terms: Terms, value: Term, laneSize: number): Term[] {
  return Array.from({ length: value.size / laneSize }, (_, lane) =>
    terms.extract(value, lane * laneSize, laneSize),
  );
}

export const fixedToFloat: Meaning = ({ terms }, [value, fromBits, toBits, fraction, isUnsigned]) => {
  const size = Number(toBits.literal) / 8;
  const convert = (lane: Term): Term => {
    const integer = terms.extract(lane, 0, Number(fromBits.literal) / 8);
    const op = isUnsigned.literal === 0n ? Op.FLOAT_INT2FLOAT : Op.FLOAT_UINT2FLOAT;
    const whole = terms.convert(op, integer, size);
    if (fraction.literal === 0n) return whole;
    return terms.binary(Op.FLOAT_MULT, whole, powerOfTwo(terms, -fraction.literal, size));
  };
  return terms.concat(lanesOf(terms, value, size).map(convert));
};

export const floatToFixed: Meaning = (machine, args, resultSize) => {
  const { terms } = machine;
  const [value, fromBits, toBits, fraction, isUnsigned, mode] = args;
  // A mode that is no constant comes from the status register, which is taken to be as programs start with it.
  const rounding = ROUNDINGS[mode.op === Op.CONSTANT ? Number(mode.literal) : 0];
  const size = Number(fromBits.literal) / 8;
  const lanes = lanesOf(terms, value, size);
  const convert = (lane: Term): Term => {
    const scale = powerOfTwo(terms, fraction.literal, size);
    const scaled = fraction.literal === 0n ? lane : terms.binary(Op.FLOAT_MULT, lane, scale);
    const rounded = rounding ? terms.unary(rounding, scaled) : scaled;
    const [integerSize, laneSize] = [Number(toBits.literal) / 8, resultSize / lanes.length];
    return isUnsigned.literal === 0n
      ? terms.signExtend(terms.convert(Op.FLOAT_TRUNC, rounded, integerSize), laneSize)
      : terms.zeroExtend(terms.convert(Op.FLOAT_TRUNC_UNSIGNED, rounded, integerSize), laneSize);
  };
  return terms.concat(lanes.map(convert));
};

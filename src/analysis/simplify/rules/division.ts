/** Division and remainder, from the products and shifts that compilers put in their place. */

import type { ValueFactory } from "../../../ir/factory.js";
import type { Value } from "../../../ir/function.js";
import { isArithmetic, isExtension, Op } from "../../../ir/ops.js";
import { exactLog2, maskOf, signBitOf, toSigned } from "../../../support/integers.js";
import { buildSum, linearForm, type Term } from "../../queries/linear.js";
import {
  constantOperand,
  eitherWay,
  equivalent,
  isAllOnes,
  isPlainSize,
  isZero,
} from "../../queries/patterns.js";
import { type Rule, rule } from "../rule.js";
import { asScaled, divisorOf, type Scaled } from "../scaled.js";
import { narrowedAlike } from "./bitwise.js";

const DIVISIONS = [Op.INT_DIV, Op.INT_SDIV, Op.INT_REM, Op.INT_SREM];

export const divisionRules: readonly Rule[] = [
  rule("unsigned division by multiplication", [Op.INT_RIGHT, Op.SUBPIECE], (value, build) => {
    const scaled = value.op === Op.SUBPIECE && value.offset === 0 ? null : asScaled(value, false);
    const divisor = scaled === null ? null : divisorOf(scaled);
    if (scaled === null || divisor === null || !isPlainSize(scaled.operand.size)) return null;
    return build.resize(build.binary(Op.INT_DIV, scaled.operand, divisor), value.size);
  }),

  rule("signed division by multiplication", [Op.INT_ADD, Op.INT_SUB], (value, build) => {
    const [a, b] = value.args;
    if (value.op === Op.INT_ADD) return eitherWay(value, (x, y) => signedQuotient(x, y, 1n, 1n, build));
    return signedQuotient(a, b, -1n, 1n, build) ?? signedQuotient(b, a, -1n, -1n, build);
  }),

  rule("divide twice", [Op.INT_RIGHT, Op.INT_DIV], ({ op, args: [a, b], size }, build) => {
    if (b.op !== Op.CONSTANT || (op === Op.INT_RIGHT && b.literal >= size * 8)) return null;
    const shift = op === Op.INT_DIV ? constantOperand(a, Op.INT_RIGHT) : null;
    const inner = shift !== null && shift < size * 8 ? 1n << shift : constantOperand(a, Op.INT_DIV);
    if (inner === null || (op === Op.INT_DIV && shift === null)) return null;
    const divisor = inner * (op === Op.INT_RIGHT ? 1n << b.literal : b.literal);
    return divisor > 0n && divisor <= maskOf(size) ? build.binary(Op.INT_DIV, a.args[0], divisor) : null;
  }),

  rule("signed division by a power of two", Op.INT_SRIGHT, ({ args: [a, count], size }, build) => {
    if (count.op !== Op.CONSTANT || count.literal >= size * 8 - 1) return null;
    const dividend = biasedOperand(a, count.literal);
    return dividend === null ? null : build.binary(Op.INT_SDIV, dividend, 1n << count.literal);
  }),

  rule("signed remainder by a power of two", Op.INT_SUB, ({ args: [a, b], size }, build) => {
    const low = constantOperand(a, Op.INT_AND);
    const high = constantOperand(b, Op.INT_AND);
    const divisor = low !== null ? low + 1n : -toSigned(high ?? 0n, size);
    const count = BigInt(exactLog2(divisor));
    if (count < 1n || count >= size * 8 - 1) return null;
    const dividend = biasedOperand((low !== null ? a : b).args[0], count);
    if (dividend === null) return null;
    const matches = low !== null ? isBias(b, dividend, count) : equivalent(a, dividend);
    return matches ? build.binary(Op.INT_SREM, dividend, divisor) : null;
  }),

  rule(
    "signed remainder by a power of two, masked in the low word",
    Op.INT_SUB,
    ({ args: [a, bias] }, build) => {
      const mask = a.op === Op.INT_ZEXT ? constantOperand(a.args[0], Op.INT_AND) : null;
      const count = mask === null ? -1 : exactLog2(mask + 1n);
      const dividend =
        count < 1 || bias.op !== Op.INT_RIGHT
          ? null
          : (signTestedBy(bias.args[0], -1n) ?? signTestedBy(bias, 1n));
      if (dividend?.size !== bias.size || !isBias(bias, dividend, BigInt(count))) return null;
      const [sum] = a.args[0].args;
      const isLowPart = (part: Value, whole: Value): boolean =>
        equivalent(part, build.extract(whole, 0, part.size));
      const isBiased =
        sum.op === Op.INT_ADD &&
        eitherWay(sum, (x, y) => (isLowPart(x, dividend) && isLowPart(y, bias)) || null);
      return isBiased ? build.binary(Op.INT_SREM, dividend, 1n << BigInt(count)) : null;
    },
  ),

  rule("remainder from a quotient", [Op.INT_ADD, Op.INT_SUB], (value, build) => {
    if (!value.args.some((arg) => holdsQuotient(arg, 3))) return null;
    return remainderOfProduct(value, build) ?? remainderOfSum(value, build);
  }),

  rule("divide before extending", DIVISIONS, (value, build) => {
    // The least number divided by -1 does not fit the narrow size.
    const mayOverflow = value.args[0].op === Op.INT_SEXT && value.args[1].op !== Op.CONSTANT;
    const narrow = mayOverflow ? null : narrowDivision(value, build);
    return narrow === null ? null : build.pure(value.args[0].op, value.size, [narrow]);
  }),

  rule(
    "the low part of a division of extended values",
    Op.SUBPIECE,
    ({ args: [whole], offset, size }, build) => {
      const isOfOwnSize = DIVISIONS.includes(whole.op) && whole.args[0].args[0]?.size === size;
      return offset === 0 && isOfOwnSize ? narrowDivision(whole, build) : null;
    },
  ),
];

function narrowDivision({ op, args: [a, b] }: Value, build: ValueFactory): Value | null {
  const isSigned = op === Op.INT_SDIV || op === Op.INT_SREM;
  if (a.op !== (isSigned ? Op.INT_SEXT : Op.INT_ZEXT)) return null;
  const [inner] = a.args;
  if (inner.size < 4 || !isPlainSize(inner.size) || isAllOnes(b)) return null;
  const divisor = narrowedAlike(b, a, build);
  return divisor === null ? null : build.binary(op, inner, divisor);
}

/** `floor - (x >> 31)` or `floor + (x >>> 31)`, times `direction`. */
function signedQuotient(
  floor: Value,
  sign: Value,
  unit: bigint,
  direction: bigint,
  build: ValueFactory,
): Value | null {
  const tested = signTestedBy(sign, unit);
  const scaled = tested === null ? null : asScaled(floor, true);
  const divisor = scaled === null || scaled.least === 0n ? null : divisorOf(scaled);
  if (tested === null || scaled === null || divisor === null || !hasSignOf(tested, scaled)) return null;
  const { operand } = scaled;
  if (!isPlainSize(operand.size)) return null;
  const quotient = build.binary(Op.INT_SDIV, operand, divisor * direction);
  return floor.size < operand.size
    ? build.extract(quotient, 0, floor.size)
    : build.signExtend(quotient, floor.size);
}

/** The value `x` for which `sign` is `unit` (1 or -1) when `x` is negative, and zero otherwise. */
function signTestedBy(sign: Value, unit: bigint): Value | null {
  const [inner] = sign.args;
  if (sign.op === Op.SUBPIECE && sign.offset === 0) return signTestedBy(inner, unit);
  if (sign.op === (unit < 0n ? Op.INT_SEXT : Op.INT_ZEXT)) return signTestedBy(inner, unit);
  if (unit > 0n && sign.op === Op.INT_SLESS && isZero(sign.args[1])) return inner;
  const count = constantOperand(sign, unit < 0n ? Op.INT_SRIGHT : Op.INT_RIGHT);
  if (count === null) return null;
  const significant = unit < 0n && inner.op === Op.INT_SEXT ? inner.args[0] : inner;
  return count >= significant.size * 8 - 1 && count < sign.size * 8 ? significant : null;
}

function hasSignOf(value: Value, scaled: Scaled): boolean {
  const bare = value.op === Op.INT_SEXT ? value.args[0] : value;
  if (equivalent(bare, scaled.operand)) return true;
  const other = asScaled(value, true);
  if (other === null || other.multiplier <= 0n || other.least !== scaled.least) return false;
  const fits = (other.least * other.multiplier) >> other.shift >= -signBitOf(value.size);
  return fits && equivalent(other.operand, scaled.operand);
}

/** The `x` for which `value` is `x + (x < 0 ? 2 ** count - 1 : 0)`. */
function biasedOperand(value: Value, count: bigint): Value | null {
  if (value.op === Op.INT_ADD) return eitherWay(value, (x, bias) => (isBias(bias, x, count) ? x : null));
  if (value.op !== Op.SELECT) return null;
  const [condition, a, b] = value.args;
  const [left, right] = condition.args;
  const isNegative = condition.op === Op.INT_SLESS && isZero(right);
  const isNonNegative = condition.op === Op.INT_SLESSEQUAL && isZero(left);
  if (!isNegative && !isNonNegative) return null;
  const [biased, plain] = isNegative ? [a, b] : [b, a];
  const { terms, constant } = linearForm(biased, (inner) => inner !== plain && inner.op === Op.INT_ADD);
  const start = constantOperand(plain, Op.INT_ADD);
  const isShifted = start !== null && terms.length === 1 && terms[0].value === plain.args[0];
  const bias = toSigned(isShifted ? constant - start : constant, value.size);
  const matches =
    terms.length === 1 && terms[0].factor === 1n && (isShifted || equivalent(terms[0].value, plain));
  return matches && bias === (1n << count) - 1n && equivalent(isNegative ? left : right, plain)
    ? plain
    : null;
}

function isBias(bias: Value, x: Value, count: bigint): boolean {
  const isSignOfX = (sign: Value, unit: bigint): boolean => {
    const tested = signTestedBy(sign, unit);
    return (
      tested !== null && (equivalent(tested, x) || (x.op === Op.INT_SEXT && equivalent(tested, x.args[0])))
    );
  };
  if (count === 1n && isSignOfX(bias, 1n)) return true;
  const isLowBits =
    constantOperand(bias, Op.INT_RIGHT) === BigInt(bias.size * 8) - count ||
    constantOperand(bias, Op.INT_AND) === (1n << count) - 1n;
  return isLowBits && isSignOfX(bias.args[0], -1n);
}

function holdsQuotient(value: Value, depth: number): boolean {
  if (value.op === Op.INT_DIV || value.op === Op.INT_SDIV) return true;
  const isTransparent = isArithmetic(value.op) || value.op === Op.INT_LEFT || isExtension(value.op);
  if (depth === 0 || !(isTransparent || value.op === Op.SUBPIECE)) return false;
  return value.args.some((arg) => holdsQuotient(arg, depth - 1));
}

function remainderOf(quotient: Value, build: ValueFactory): Value {
  return build.pure(
    quotient.op === Op.INT_DIV ? Op.INT_REM : Op.INT_SREM,
    quotient.size,
    quotient.args.slice(),
  );
}

function isQuotient({ op }: Value): boolean {
  return op === Op.INT_DIV || op === Op.INT_SDIV;
}

/** `x - x / y * y`, for any `y`. */
function remainderOfProduct({ op, args: [x, product] }: Value, build: ValueFactory): Value | null {
  if (op !== Op.INT_SUB || product.op !== Op.INT_MULT) return null;
  return eitherWay(product, (quotient, y) =>
    isQuotient(quotient) && equivalent(quotient.args[0], x) && equivalent(quotient.args[1], y)
      ? remainderOf(quotient, build)
      : null,
  );
}

/** In any sum, `x / d * d` is `x - x % d`. That is simpler if `x` then cancels. */
function remainderOfSum(sum: Value, build: ValueFactory): Value | null {
  const form = linearForm(sum);
  for (const term of form.terms) {
    const wrapper = isExtension(term.value.op) || (term.value.op === Op.SUBPIECE && term.value.offset === 0);
    const quotient = wrapper ? term.value.args[0] : term.value;
    if (!isQuotient(quotient) || quotient.args[1].op !== Op.CONSTANT || isZero(quotient.args[1])) continue;
    const isSigned = quotient.op === Op.INT_SDIV;
    if (term.value.op === (isSigned ? Op.INT_ZEXT : Op.INT_SEXT)) continue;
    const divisor = isSigned ? toSigned(quotient.args[1].literal, quotient.size) : quotient.args[1].literal;
    if (divisor === -1n || term.factor !== -divisor) continue;
    const wrap = (value: Value): Value => (wrapper ? build.pure(term.value.op, sum.size, [value]) : value);
    const dividend = linearForm(wrap(quotient.args[0]));
    const rest = without(
      form.terms.filter((other) => other !== term),
      dividend.terms,
    );
    if (rest === null) continue;
    const terms = [...rest, { value: wrap(remainderOf(quotient, build)), factor: 1n }];
    return buildSum(build, terms, toSigned(form.constant - dividend.constant, sum.size), sum.size);
  }
  return null;
}

/** `terms` less `removed`, or null if some of those are not among them. */
function without(terms: readonly Term[], removed: readonly Term[]): Term[] | null {
  const isRemoved = (term: Term): boolean =>
    removed.some(({ value, factor }) => factor === term.factor && equivalent(value, term.value));
  const rest = terms.filter((term) => !isRemoved(term));
  return rest.length + removed.length === terms.length ? rest : null;
}

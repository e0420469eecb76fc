/** The rewrites that `Terms` applies as it builds. A constant operand of a commutative operation is last. */
import { isConstant } from "../../../ir/factory.js";
import { Op } from "../../../ir/ops.js";
import { exactLog2, maskOf, trailingZeros } from "../../../support/integers.js";
import { constantOperand } from "./bits.js";
import type { Term, Terms } from "./terms.js";

/** Null where the operation is best as it is. */
export function rewrite(t: Terms, op: Op, size: number, args: readonly Term[], offset: number): Term | null {
  const [a, b] = args;
  switch (op) {
    case Op.INT_ADD:
      return joinedHalves(t, a, b) ?? joinedHalves(t, b, a) ?? rewriteSum(t, a, b);
    case Op.INT_SUB:
      if (isConstant(b)) return t.add(a, -b.literal);
      if (a === b) return t.constant(0, size);
      return isZero(a) ? t.negate(b) : null;
    case Op.INT_MULT:
      return rewriteProduct(t, a, b);
    case Op.INT_AND:
      if (t.isBoolean(a) && t.isBoolean(b)) return t.boolAnd(a, b);
      if (a === b) return a;
      return isConstant(b) ? rewriteMask(t, a, b.literal) : null;
    case Op.INT_OR:
      if (t.isBoolean(a) && t.isBoolean(b)) return t.boolOr(a, b);
      return a === b || isZero(b) ? a : (rotation(t, a, b) ?? rotation(t, b, a));
    case Op.INT_XOR:
      if (t.isBoolean(a) && t.isBoolean(b)) return t.boolXor(a, b);
      if (a === b) return t.constant(0, size);
      return isZero(b) ? a : null;
    case Op.INT_LEFT:
    case Op.INT_RIGHT:
    case Op.INT_SRIGHT:
      if (isZero(a) || isZero(b)) return a;
      return op !== Op.INT_SRIGHT && isConstant(b) && b.literal >= size * 8 ? t.constant(0, size) : null;
    case Op.SUBPIECE:
      return rewritePart(t, a, offset, size);
    case Op.PIECE:
      return rejoin(t, args);
    case Op.INT_EQUAL:
    case Op.INT_NOTEQUAL:
      return rewriteEquation(t, op, a, b);
    case Op.INT_CARRY:
    case Op.INT_SCARRY:
    case Op.INT_SBORROW:
      return isZero(b) ? t.boolean(false) : null;
    case Op.BOOL_NEGATE:
      return a.op === Op.BOOL_NEGATE ? a.args[0] : null;
    case Op.BOOL_AND:
      if (isConstant(b)) return isZero(b) ? b : a;
      return a === b ? a : negatedDisjunction(t, a, b);
    case Op.BOOL_OR:
      if (isConstant(b)) return isZero(b) ? a : b;
      return a === b ? a : null;
    case Op.BOOL_XOR:
      if (isConstant(b)) return isZero(b) ? a : t.boolNot(a);
      return a === b ? t.boolean(false) : (signedLess(t, a, b) ?? signedLess(t, b, a));
    case Op.FLOAT_FLOAT2FLOAT:
      return a.op === op && a.args[0].size === size && a.size > size ? a.args[0] : null;
    case Op.FLOAT_INT2FLOAT:
      if (a.op === Op.INT_ZEXT && a.args[0].size >= 4) return t.convert(Op.FLOAT_UINT2FLOAT, a.args[0], size);
      return a.op === Op.INT_SEXT && a.args[0].size === 4 ? t.convert(op, a.args[0], size) : null;
    default:
      return null;
  }
}

function isZero(term: Term): boolean {
  return isConstant(term) && term.literal === 0n;
}

/** P-code builds a value from its halves by a shift and a sum. */
function joinedHalves(t: Terms, up: Term, low: Term): Term | null {
  const half = up.size / 2;
  const isHalf = ({ op, args }: Term): boolean => op === Op.INT_ZEXT && args[0].size === half;
  if (constantOperand(up, Op.INT_LEFT) !== BigInt(up.size * 4) || !isHalf(low) || !isHalf(up.args[0]))
    return null;
  return t.concat([low.args[0], up.args[0].args[0]]);
}

function rewriteSum(t: Terms, a: Term, b: Term): Term | null {
  if (!isConstant(b)) return null;
  const earlier = constantOperand(a, Op.INT_ADD);
  if (earlier !== null) return t.add(a.args[0], earlier + b.literal);
  return isZero(b) ? a : null;
}

/** P-code has no choice, so it multiplies by a boolean. */
function rewriteProduct(t: Terms, a: Term, b: Term): Term | null {
  if (isConstant(b) && b.literal <= 1n) return isZero(b) ? b : a;
  for (const [flag, other] of [
    [a, b],
    [b, a],
  ]) {
    const condition = t.possible(flag) === 1n && !isConstant(other) ? t.tracedBit(flag, 0) : null;
    if (condition !== null) return t.select(condition, other, t.constant(0, other.size));
  }
  return null;
}

function rewriteMask(t: Terms, a: Term, mask: bigint): Term | null {
  const possible = t.possible(a);
  const kept = possible & mask;
  if (kept === possible) return a;
  if (kept === 0n) return t.constant(0, a.size);
  const index = exactLog2(kept);
  const flag = index < 0 ? null : t.tracedBit(a, index);
  if (flag !== null) return t.shiftLeft(t.zeroExtend(flag, a.size), index);
  const plainer = withinMask(t, a, mask);
  return plainer === a ? null : t.and(plainer, mask);
}

/** A term that has the same bits as `term` under `mask`. */
function withinMask(t: Terms, term: Term, mask: bigint): Term {
  if ((t.possible(term) & mask) === 0n) return t.constant(0, term.size);
  const [a, b] = term.args;
  if (term.op === Op.INT_OR) return t.or(withinMask(t, a, mask), withinMask(t, b, mask));
  const inner = constantOperand(term, Op.INT_AND);
  if (inner !== null && (inner & mask) === mask) return withinMask(t, a, mask);
  const turn = constantOperand(term, Op.INT_ROTATE);
  if (turn === null) return term;
  if (trailingZeros(mask) >= turn) return t.shiftLeft(a, turn);
  return mask >> turn === 0n ? t.shiftRight(a, BigInt(term.size * 8) - turn) : term;
}

function rotation(t: Terms, up: Term, down: Term): Term | null {
  const left = constantOperand(up, Op.INT_LEFT);
  const right = constantOperand(down, Op.INT_RIGHT);
  if (left === null || right === null || up.args[0] !== down.args[0]) return null;
  const isWhole = left + right === BigInt(up.size * 8) && exactLog2(BigInt(up.size)) >= 0;
  return isWhole ? t.binary(Op.INT_ROTATE, up.args[0], left) : null;
}

function rewritePart(t: Terms, whole: Term, offset: number, size: number): Term | null {
  const possible = (t.possible(whole) >> BigInt(offset * 8)) & maskOf(size);
  if (possible === 0n) return t.constant(0, size);
  if (whole.op === Op.INT_SEXT) {
    const [inner] = whole.args;
    const sign = t.shiftRightSigned(inner, inner.size * 8 - 1);
    return size < inner.size ? t.extract(sign, 0, size) : t.signExtend(sign, size);
  }
  const flag = possible === 1n ? t.tracedBit(whole, offset * 8) : null;
  return flag === null ? null : t.zeroExtend(flag, size);
}

/** Joins neighbouring parts of one term again, and sees zeros at the top as an extension. */
function rejoin(t: Terms, parts: readonly Term[]): Term | null {
  const size = parts.reduce((total, part) => total + part.size, 0);
  if (size <= 8 && isZero(parts[parts.length - 1])) return t.zeroExtend(t.concat(parts.slice(0, -1)), size);
  for (let index = 1; index < parts.length; index++) {
    const [low, high] = [parts[index - 1], parts[index]];
    if (!areNeighbours(low, high)) continue;
    return t.concat(parts.toSpliced(index - 1, 2, t.extract(low.args[0], low.offset, low.size + high.size)));
  }
  return null;
}

export function areNeighbours(low: Term, high: Term): boolean {
  const areParts = low.op === Op.SUBPIECE && high.op === Op.SUBPIECE;
  return areParts && low.args[0] === high.args[0] && low.offset + low.size === high.offset;
}

function rewriteEquation(t: Terms, op: Op, a: Term, b: Term): Term | null {
  if (a === b) return t.boolean(op === Op.INT_EQUAL);
  const index = isZero(b) ? exactLog2(t.possible(a)) : -1;
  let differs = index < 0 ? null : t.tracedBit(a, index);
  if (t.isBoolean(a) && t.isBoolean(b)) differs = t.boolXor(a, b);
  if (differs !== null) return op === Op.INT_EQUAL ? t.boolNot(differs) : differs;
  return isZero(b) && a.op === Op.INT_SUB ? t.binary(op, a.args[0], a.args[1]) : null;
}

/** Gives a condition on flags and its opposite one form, so that one is seen to be the other's negation. */
function negatedDisjunction(t: Terms, a: Term, b: Term): Term | null {
  const isFlag = (term: Term): boolean => (term.op === Op.BOOL_NEGATE ? term.args[0] : term).op === Op.INPUT;
  const hasNegation = a.op === Op.BOOL_NEGATE || b.op === Op.BOOL_NEGATE;
  return hasNegation && isFlag(a) && isFlag(b) ? t.boolNot(t.boolOr(t.boolNot(a), t.boolNot(b))) : null;
}

/** The sign of a difference, against its overflow. */
function signedLess(t: Terms, sign: Term, overflow: Term): Term | null {
  const flags = t.flagTriples.find((known) => known.sign === sign && known.overflow === overflow);
  if (flags !== undefined) return flags.less;
  if (sign.op === Op.SELECT && overflow.op === Op.SELECT && sign.args[0] === overflow.args[0]) {
    const [whenTrue, whenFalse] = [1, 2].map((arm) => t.boolXor(sign.args[arm], overflow.args[arm]));
    return t.select(sign.args[0], whenTrue, whenFalse);
  }
  if (sign.op !== Op.INT_SLESS || !isZero(sign.args[1])) return null;
  const [a, b] = overflow.args;
  if (overflow.op === Op.INT_SBORROW) return t.sub(a, b) === sign.args[0] ? t.signedLess(a, b) : null;
  const isSum = overflow.op === Op.INT_SCARRY && isConstant(b) && t.add(a, b) === sign.args[0];
  return isSum && t.negate(b) !== b ? t.signedLess(a, t.negate(b)) : null;
}

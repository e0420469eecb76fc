/** Tells whether two words are the low and the high half of one number, by how they were computed. */

import type { Value } from "../../ir/function.js";
import { isBitwise, Op } from "../../ir/ops.js";
import type { CallingConvention } from "../../targets/convention.js";
import { splitOffset } from "../queries/outgoing.js";
import { constantOperand, eitherWay, equivalent } from "../queries/patterns.js";
import { wideSum } from "./sums.js";

/** `proved`: only code on numbers of two words looks like this. `likely`: they lie side by side. */
export const enum Kinship {
  NONE,
  POSSIBLE,
  LIKELY,
  PROVED,
}

export interface WideShift {
  readonly op: Op;
  readonly low: Value;
  readonly high: Value;
  readonly count: bigint;
}

const MAX_DEPTH = 4;

export class Halves {
  constructor(
    private readonly convention: CallingConvention,
    private readonly bigEndian: boolean,
  ) {}

  kinship(low: Value, high: Value, depth: number = MAX_DEPTH): Kinship {
    if (low.size !== high.size) return Kinship.NONE;
    if (wholeOf(low, high) !== null || wideShift(low, high) !== null) return Kinship.PROVED;
    if (isSignOf(high, low)) return Kinship.LIKELY;
    if (wideSum(low, high) !== null) return Kinship.PROVED;
    if (low.op !== high.op) return Kinship.NONE;
    if (low.op === Op.CONSTANT) return Kinship.POSSIBLE;
    if (low.op === Op.INPUT) return this.areNeighbourInputs(low, high) ? Kinship.LIKELY : Kinship.NONE;
    if (low.op === Op.LOAD)
      return this.areNeighbours(low.args[0], high.args[0], low.size) ? Kinship.LIKELY : Kinship.NONE;
    const operands = depth === 0 ? null : this.pairedOperands(low, high, depth - 1);
    return Math.max(Kinship.NONE, ...(operands ?? []).map(([a, b]) => this.kinship(a, b, depth - 1)));
  }

  /** For two phis, choices or bit operations that do the same to both halves: the halves of each operand. */
  pairedOperands(low: Value, high: Value, depth = 1): [Value, Value][] | null {
    if (low.op !== high.op) return null;
    const straight = low.args.map((arg, index): [Value, Value] => [arg, high.args[index]]);
    if (low.op === Op.MULTIEQUAL) return low.block === high.block ? straight : null;
    if (low.op === Op.SELECT) return equivalent(low.args[0], high.args[0]) ? straight.slice(1) : null;
    if (low.op === Op.INT_NEGATE) return straight;
    if (!isBitwise(low.op)) return null;
    const crossed = low.args.map((arg, index): [Value, Value] => [arg, high.args[1 - index]]);
    const merit = (pairs: [Value, Value][]): number =>
      pairs.reduce((total, [a, b]) => total + this.kinship(a, b, Math.min(depth, 1)), 0);
    return merit(crossed) > merit(straight) ? crossed : straight;
  }

  /** Whether the halves of one number in memory lie at these addresses. */
  areNeighbours(lowAddress: Value, highAddress: Value, size: number): boolean {
    return distanceBetween(lowAddress, highAddress) === (this.bigEndian ? -size : size);
  }

  private areNeighbourInputs({ detail: low, size }: Value, { detail: high }: Value): boolean {
    const step = this.bigEndian ? -1 : 1;
    if (low?.kind === "stack") return high?.kind === "stack" && high.offset - low.offset === step * size;
    if (low?.kind !== "register" || high?.kind !== "register") return false;
    const { integerArguments } = this.convention;
    const position = integerArguments.indexOf(low.register);
    return position >= 0 && integerArguments[position + step] === high.register;
  }
}

/** Null unless two addresses differ by a constant. */
export function distanceBetween(from: Value, to: Value): number | null {
  const [a, b] = [splitOffset(from), splitOffset(to)];
  if (a.base.op === Op.ADDRESS && b.base.op === Op.ADDRESS)
    return Number(b.base.literal - a.base.literal) + b.offset - a.offset;
  const isSameBase =
    equivalent(a.base, b.base) || (a.base.op === Op.FRAME_ADDRESS && b.base.op === a.base.op);
  return isSameBase ? b.offset - a.offset : null;
}

export function wholeOf(low: Value, high: Value): Value | null {
  if (low.op !== Op.SUBPIECE || high.op !== Op.SUBPIECE || low.args[0] !== high.args[0]) return null;
  return low.offset === 0 && high.offset === low.size && low.args[0].size === 2 * low.size
    ? low.args[0]
    : null;
}

export function isSignOf(high: Value, low: Value): boolean {
  return constantOperand(high, Op.INT_SRIGHT) === BigInt(high.size * 8 - 1) && equivalent(high.args[0], low);
}

/** A shift by less than a word, which moves bits from one half into the other. */
export function wideShift(low: Value, high: Value): WideShift | null {
  const width = BigInt(low.size * 8);
  const isLeft = high.op === Op.INT_OR && low.op === Op.INT_LEFT;
  if (!isLeft && !(low.op === Op.INT_OR && (high.op === Op.INT_RIGHT || high.op === Op.INT_SRIGHT)))
    return null;
  const [plain, blended] = isLeft ? [low, high] : [high, low];
  const count = constantOperand(plain, plain.op);
  if (count === null) return null;
  return eitherWay(blended, (kept, moved) => {
    const isMoved =
      constantOperand(moved, isLeft ? Op.INT_RIGHT : Op.INT_LEFT) === width - count &&
      equivalent(moved.args[0], plain.args[0]);
    if (!isMoved || constantOperand(kept, isLeft ? Op.INT_LEFT : Op.INT_RIGHT) !== count) return null;
    const halves = isLeft
      ? { low: plain.args[0], high: kept.args[0] }
      : { low: kept.args[0], high: plain.args[0] };
    return { op: plain.op, count, ...halves };
  });
}

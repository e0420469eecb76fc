/** How far the code that is given a pointer may go from it. This is what bounds objects on the stack. */

import type { Value } from "../../ir/function.js";
import { isBlockOperation } from "../../ir/intrinsic.js";
import { isExtension, isIntegerComparison, Op } from "../../ir/ops.js";
import { signBitOf, toSigned } from "../../support/integers.js";
import type { Reach } from "../interface/reach.js";
import { callSiteOf, signatureOf } from "../interface/signature.js";
import { possibleBits } from "../queries/known-bits.js";
import { constantOperand } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";
import { largestCount, strideOf } from "./indices.js";

/** A displacement from the pointer, or null for one that varies. */
type Distance = number | null;

const MAX_VISITS = 400;
const MAX_BOUNDED_INDEX = 0x100n;
const MAX_ROUNDING = 0x10000n;

export function measureParameterReaches(analysis: Analysis): boolean {
  analysis.parameterReaches = analysis.machine.parameters.map(({ value }) => {
    const walk = new ReachWalk();
    if (value !== null) walk.visitValue(value, 0);
    return walk.reach;
  });
  return false;
}

export function reachOfUse(user: Value, index: number): Reach {
  const walk = new ReachWalk();
  walk.visitUse(user, index, 0);
  return walk.reach;
}

class ReachWalk {
  readonly reach: Reach = {
    end: 0,
    boundedEnd: 0,
    certainEnd: 0,
    boundedStart: 0,
    goesBack: false,
    isOpaque: false,
  };
  private readonly seen = new Map<Value, Distance>();

  /** An estimate starts no further estimates, since those could go round a loop. */
  constructor(private readonly isEstimate = false) {}

  visitValue(value: Value, distance: Distance): void {
    const before = this.seen.get(value);
    if (before === distance || before === null) return;
    if (this.seen.size > MAX_VISITS) {
      this.escape();
      return;
    }
    const merged = before === undefined ? distance : null;
    this.seen.set(value, merged);
    for (const user of value.uses) {
      for (const [index, arg] of user.args.entries()) {
        if (arg === value) this.visitUse(user, index, merged);
      }
    }
  }

  visitUse(user: Value, index: number, distance: Distance): void {
    const { op, args } = user;
    if (isIntegerComparison(op)) return;
    this.reach.isTable ||= op === Op.LOAD && distance === null && user.size > 1;
    if (op === Op.LOAD) this.touch(distance, user.size);
    else if (op === Op.STORE && index === 0) this.touch(distance, args[1].size);
    else if (op === Op.INT_ADD) this.visitSum(user, args[1 - index], distance);
    else if (op === Op.INT_SUB) this.visitDifference(user, index);
    else if (passesOn(user)) this.visitValue(user, distance);
    else if (op === Op.RETURN && user.args.length === 1) this.reach.isReturned = true;
    else if (op === Op.CALL && index > 0) this.visitArgument(user, index - 1, distance);
    else if (isBlockOperation(user.detail)) this.touch(distance, numberIn(args[2]));
    else if (op === Op.INT_AND) this.visitRounding(user, distance);
    else this.escape();
  }

  /** A pointer that is rounded down lies before the place that it was taken from. */
  private visitRounding(rounded: Value, distance: Distance): void {
    const mask = toSigned(constantOperand(rounded, Op.INT_AND) ?? 0n, rounded.size);
    if (distance !== null && mask < 0n && mask >= -MAX_ROUNDING) this.extend(distance + Number(mask) + 1, 0);
    this.escape();
  }

  private visitSum(sum: Value, amount: Value, distance: Distance): void {
    const limit = possibleBits(amount);
    if (amount.op !== Op.CONSTANT && distance !== null && limit < MAX_BOUNDED_INDEX && isOnlyAccessed(sum)) {
      for (const access of sum.uses) this.visitUse(access, 0, distance + Number(limit));
      return;
    }
    if (amount.op !== Op.CONSTANT) {
      const largest = isOnlyAccessed(sum) ? largestCount(amount, sum) : null;
      if (distance !== null && largest !== null) this.noteLeastEnd(sum, distance + largest);
      this.noteElement(strideOf(amount));
      this.reach.goesBack ||= mayBeNegative(amount, 4);
      this.visitValue(sum, null);
      return;
    }
    const step = Number(toSigned(amount.literal, amount.size));
    if (distance === null) this.noteElement(Math.abs(step));
    this.reach.goesBack ||= step + (distance ?? 0) < 0;
    this.visitValue(sum, distance === null ? null : distance + step);
  }

  /** A pointer that varies is followed at least as far as it would be from one of its places. */
  private noteLeastEnd(pointer: Value, distance: number): void {
    if (this.isEstimate) return;
    const estimate = new ReachWalk(true);
    estimate.visitValue(pointer, distance);
    this.reach.boundedEnd = Math.max(this.reach.boundedEnd, estimate.reach.boundedEnd);
    this.reach.certainEnd = Math.max(this.reach.certainEnd ?? 0, estimate.reach.certainEnd ?? 0);
  }

  /** The difference of two pointers is a count; a pointer less a count is another pointer. */
  private visitDifference(difference: Value, index: number): void {
    if (index === 1 || difference.args[1].op === Op.FRAME_ADDRESS) return;
    this.reach.goesBack = true;
    this.visitValue(difference, null);
  }

  private visitArgument(call: Value, position: number, distance: Distance): void {
    const signature = signatureOf(call);
    const known = signature?.reaches?.[position];
    if (known !== undefined) {
      if (distance !== null) this.extend(distance + known.boundedStart, 0);
      this.extend(distance, known.certainEnd ?? 0);
      this.extend(distance, known.boundedEnd, true);
      this.extend(distance, known.end, true);
      this.noteElement(distance === null ? (known.elementSize ?? known.end) : known.elementSize);
      this.reach.goesBack ||= known.goesBack;
      this.reach.isTable ||= known.isTable;
      this.reach.isOpaque ||= known.isOpaque;
      if (known.isReturned && distance !== null) this.noteLeastEnd(call, distance);
      if (known.isReturned) this.visitValue(call, null);
      return;
    }
    const type = callSiteOf(call).argumentTypes[position];
    if (signature?.traits === undefined || type?.kind !== "pointer") {
      this.escape();
      return;
    }
    const { extents, format } = signature.traits;
    const extent = extents?.find(({ pointer }) => pointer === position);
    const isScanned = format?.style === "scanf" && position > format.index && type.target.size > 1;
    const sizeAt = (at: number | undefined): number => (at === undefined ? 1 : numberIn(call.args[at + 1]));
    if (extent?.count !== undefined)
      this.touch(distance, sizeAt(extent.count) * sizeAt(extent.elementSize), extent.stopsAtZero);
    else if ((extent !== undefined || isScanned) && type.target.size > 0)
      this.touch(distance, type.target.size);
    else if (type.target.kind === "integer" && type.target.size === 1) this.touch(null, 1);
    else this.escape();
    // Functions such as `memcpy` and `strchr` return a pointer into their argument.
    const { result } = signature.type;
    if (result.kind === "pointer" && position === 0) this.visitValue(call, null);
  }

  private noteElement(size: number | undefined): void {
    this.reach.elementSize = commonSize(this.reach.elementSize, size);
  }

  private touch(distance: Distance, size: number, stopsAtZero = false): void {
    if (!Number.isFinite(size)) this.noteElement(0);
    else if (distance === null) this.noteElement(size);
    this.extend(distance, size, stopsAtZero);
  }

  private extend(distance: Distance, size: number, stopsAtZero = false): void {
    const end = distance === null ? Number.POSITIVE_INFINITY : distance + size;
    this.reach.end = Math.max(this.reach.end, end);
    this.reach.boundedStart = Math.min(this.reach.boundedStart, distance ?? 0);
    if (!Number.isFinite(end)) return;
    this.reach.boundedEnd = Math.max(this.reach.boundedEnd, end);
    if (!stopsAtZero) this.reach.certainEnd = Math.max(this.reach.certainEnd ?? 0, end);
  }

  private escape(): void {
    this.reach.end = Number.POSITIVE_INFINITY;
    this.reach.isOpaque = true;
  }
}

export function commonSize(a: number | undefined, b: number | undefined): number | undefined {
  if (a === undefined || b === undefined) return a ?? b;
  return a === b ? a : 0;
}

/** Whether a value is just one of its operands. */
export function passesOn({ op }: Value): boolean {
  return op === Op.MULTIEQUAL || op === Op.SELECT || op === Op.COPY;
}

function isOnlyAccessed(address: Value): boolean {
  return address.uses.every((user) => {
    const { op, args } = user;
    if (op === Op.LOAD || op === Op.STORE) return args[1] !== address;
    const added = constantOperand(user, Op.INT_ADD);
    return added !== null && added < signBitOf(user.size) && isOnlyAccessed(user);
  });
}

function numberIn(count: Value): number {
  if (count.op === Op.CONSTANT) return Number(count.literal);
  const limit = possibleBits(count);
  return limit < MAX_BOUNDED_INDEX ? Number(limit) : Number.POSITIVE_INFINITY;
}

/** Compilers count an index up to zero from the end of an array. */
function mayBeNegative(value: Value, depth: number): boolean {
  const { op, args } = value;
  if (op === Op.CONSTANT) return value.literal >= signBitOf(value.size);
  if (op === Op.INT_2COMP || op === Op.INT_NEGATE) return true;
  if (depth === 0) return false;
  if (op === Op.MULTIEQUAL || op === Op.INT_MULT) return args.some((arg) => mayBeNegative(arg, depth - 1));
  const passesSign = op === Op.INT_LEFT || (isExtension(op) && op === Op.INT_SEXT);
  return passesSign && mayBeNegative(args[0], depth - 1);
}

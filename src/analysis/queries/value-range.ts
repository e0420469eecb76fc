/** The unsigned range of a value at one place, from how it is computed and from the branches that lead there. */

import type { Block, Value } from "../../ir/function.js";
import { isOrdering, isPure, isSignedOrdering, Op } from "../../ir/ops.js";
import type { Dominators } from "../../support/graph.js";
import { maskOf, signBitOf, toSigned } from "../../support/integers.js";
import { possibleBits } from "./known-bits.js";
import { constantOperand, equivalent } from "./patterns.js";

export interface Range {
  readonly low: bigint;
  readonly high: bigint;
}

/** That `operand` lies within a range. */
export interface Bound extends Range {
  readonly operand: Value;
}

const MAX_DEPTH = 4;
const MAX_GUARDS = 24;

/** What holds on the edge from `branch` to `taken`, if it compares with a constant. */
export function boundOnEdge(branch: Block, taken: Block): Bound | null {
  const { op, args } = branch.terminator;
  if (op !== Op.CBRANCH) return null;
  const [condition] = args;
  if (!isOrdering(condition.op)) return null;
  const holds = branch.successors[0] === taken;
  const [smaller, larger] = holds ? condition.args : condition.args.toReversed();
  const gap = (condition.op === Op.INT_LESS || condition.op === Op.INT_SLESS) === holds ? 1n : 0n;
  const isSigned = isSignedOrdering(condition.op);
  if (larger.op === Op.CONSTANT) {
    // A signed upper bound leaves negative values, which a table's index cannot be.
    return { operand: smaller, low: 0n, high: larger.literal - gap };
  }
  if (smaller.op !== Op.CONSTANT || (isSigned && smaller.literal >= signBitOf(smaller.size))) return null;
  return { operand: larger, low: smaller.literal + gap, high: maskOf(larger.size) };
}

/** Equal, if memory has not changed between two loads. */
export function probablyEqual(a: Value, b: Value, depth: number = MAX_DEPTH): boolean {
  if (equivalent(a, b)) return true;
  const isRepeatable = a.op === Op.LOAD || isPure(a.op);
  if (depth === 0 || !isRepeatable || a.op !== b.op || a.size !== b.size || a.offset !== b.offset)
    return false;
  return a.args.every((arg, index) => probablyEqual(arg, b.args[index], depth - 1));
}

export class RangeFinder {
  constructor(
    private readonly blocks: readonly Block[],
    private readonly dominators: Dominators,
  ) {}

  rangeAt(value: Value, block: Block, depth: number = MAX_DEPTH, isWhole = true): Range {
    let range = this.computedRange(value, block, depth);
    let below = block;
    for (let step = 0; step < MAX_GUARDS && below.index > 0; step++) {
      range = intersect(range, this.guardedRange(value, below, isWhole));
      below = this.blocks[this.dominators.parent[below.index]];
    }
    return range;
  }

  /** What every edge into `block` says of `value`. */
  private guardedRange(value: Value, block: Block, isWhole: boolean): Range | null {
    const ranges = block.predecessors.map((from) => rangeOnEdge(value, from, block, isWhole));
    return ranges.every((range) => range !== null) ? ranges.reduce(unite) : null;
  }

  private computedRange(value: Value, block: Block, depth: number): Range {
    const widest = { low: 0n, high: possibleBits(value) };
    if (value.op === Op.CONSTANT) return { low: value.literal, high: value.literal };
    if (depth === 0) return widest;
    const [inner] = value.args;
    if (value.op === Op.MULTIEQUAL && value.block !== null) {
      const merge = value.block;
      const onEdge = (arg: Value, edge: number): Range => {
        const from = merge.predecessors[edge];
        return intersect(this.rangeAt(arg, from, Math.min(depth - 1, 1)), rangeOnEdge(arg, from, merge));
      };
      return intersect(widest, value.args.map(onEdge).reduce(unite));
    }
    const added = constantOperand(value, Op.INT_ADD);
    const isLowPart = value.op === Op.SUBPIECE && value.offset === 0;
    if (value.op !== Op.INT_ZEXT && value.op !== Op.INT_SEXT && !isLowPart && added === null) return widest;
    const { low, high } = this.rangeAt(inner, block, depth - 1, !isLowPart);
    const shift = toSigned(added ?? 0n, value.size);
    const limit = value.op === Op.INT_SEXT ? signBitOf(inner.size) - 1n : maskOf(value.size);
    if (low + shift < 0n || high + shift > limit) return widest;
    // What is added may bring negative values, which a signed bound lets through, into the table.
    return { low: shift > 0n ? 0n : low + shift, high: high + shift };
  }
}

/** `isWhole` says that all of the value is used as the index. */
function rangeOnEdge(value: Value, from: Block, to: Block, isWhole = true): Range | null {
  const bound = boundOnEdge(from, to);
  if (bound === null) return null;
  // Compilers test only the low part of an index when they know the rest to be zero.
  const { operand } = bound;
  const isOfPart =
    (isWhole && operand.op === Op.SUBPIECE && operand.offset === 0) || operand.op === Op.INT_ZEXT;
  return probablyEqual(operand, value) || (isOfPart && probablyEqual(operand.args[0], value)) ? bound : null;
}

function intersect(a: Range, b: Range | null): Range {
  if (b === null) return a;
  return { low: a.low > b.low ? a.low : b.low, high: a.high < b.high ? a.high : b.high };
}

function unite(a: Range, b: Range): Range {
  return { low: a.low < b.low ? a.low : b.low, high: a.high > b.high ? a.high : b.high };
}

/** Finds comparisons of two words: the high halves decide, unless they are equal. */

import { haveSamePhiOperands } from "../../ir/cfg.js";
import type { Block, Value } from "../../ir/function.js";
import {
  givesBoolean,
  isEquality,
  isIntegerComparison,
  isOrdering,
  isSignedOrdering,
  Op,
} from "../../ir/ops.js";
import { eitherWay, equivalent, isZero } from "../queries/patterns.js";

export interface WideComparison {
  readonly op: Op;
  /** The low and the high half of each side. A null stands for zero. */
  readonly sides: readonly (readonly [Value | null, Value | null])[];
}

/** How two numbers may stand to each other. */
const ORDERS = [-1, 0, 1];

/** `(a ^ b | c ^ d) == 0`, or an ordering that is one expression. */
export function comparisonIn(value: Value): WideComparison[] {
  const { op, args } = value;
  if (op === Op.BOOL_OR) {
    const found = eitherWay(value, (ordering, tie) =>
      tie.op !== Op.BOOL_AND
        ? null
        : eitherWay(tie, (equal, lows) =>
            comparisonOf(
              [ordering, equal, lows],
              (holds) => holds(ordering) || (holds(equal) && holds(lows)),
            ),
          ),
    );
    return found === null ? [] : [found];
  }
  if ((op !== Op.INT_EQUAL && op !== Op.INT_NOTEQUAL) || !isZero(args[1]) || args[0].op !== Op.INT_OR)
    return [];
  const [first, second] = args[0].args.map((half) => (half.op === Op.INT_XOR ? half.args : [half, null]));
  return [
    [first, second],
    [second, first],
  ].flatMap(([lows, highs]) =>
    [highs, highs.toReversed()].map((order) => ({
      op,
      sides: [
        [lows[0], order[0]],
        [lows[1], order[1]],
      ] as const,
    })),
  );
}

export interface BranchChain {
  readonly comparison: WideComparison;
  /** The last block tests the low halves, and leads to both ways out. */
  readonly blocks: readonly Block[];
}

/** Three branches that only compare, and have two ways out between them. The comparison holds on the last's first. */
export function chainFrom(first: Block): BranchChain | null {
  for (const second of first.successors.filter((block) => onlyTests(block, first))) {
    for (const last of second.successors.filter((block) => onlyTests(block, second))) {
      const blocks = [first, second, last];
      const leavesAlike = (block: Block): boolean =>
        block.successors.every(
          (exit) =>
            blocks.includes(exit) ||
            (last.successors.includes(exit) && haveSamePhiOperands(exit, block, last)),
        );
      if (!blocks.every(leavesAlike) || last.successors.some((exit) => blocks.includes(exit))) continue;
      const outcome = (holds: (test: Value) => boolean): boolean => {
        let block = first;
        while (blocks.includes(block)) block = block.successors[Number(!holds(block.terminator.args[0]))];
        return block === last.successors[0];
      };
      const comparison = comparisonOf(
        blocks.map(({ terminator }) => terminator.args[0]),
        outcome,
      );
      if (comparison !== null) return { comparison, blocks };
    }
  }
  return null;
}

function onlyTests(block: Block, from: Block): boolean {
  if (block.index <= from.index || block.predecessors.length !== 1 || block.terminator.op !== Op.CBRANCH)
    return false;
  return block
    .values()
    .every((value) => value === block.last || givesBoolean(value.op) || value.op === Op.SUBPIECE);
}

/** Tries every way in which the halves can relate. The first two tests are of the high halves. */
function comparisonOf(
  tests: readonly Value[],
  outcome: (holds: (test: Value) => boolean) => boolean,
): WideComparison | null {
  const [first, second, lows] = tests;
  if (
    !tests.every(({ op }) => isIntegerComparison(op)) ||
    (lows.op !== Op.INT_LESS && lows.op !== Op.INT_LESSEQUAL)
  )
    return null;
  const isSame = (a: readonly Value[]): boolean =>
    a.every((arg, index) => equivalent(arg, first.args[index]));
  const isReversed = !isSame(second.args);
  const orderings = [first, second].filter(({ op }) => isOrdering(op));
  const isSigned = orderings.some(({ op }) => isSignedOrdering(op));
  if (
    !isSame(isReversed ? second.args.toReversed() : second.args) ||
    lows.args[0].size !== first.args[0].size
  )
    return null;
  if (orderings.some(({ op }) => isSignedOrdering(op) !== isSigned)) return null;
  const result = (high: number, low: number): boolean =>
    outcome((test) => holdsFor(test.op, test === lows ? low : test === second && isReversed ? -high : high));
  const [ifLess, ifGreater] = [result(-1, 0), result(1, 0)];
  if (
    ifLess === ifGreater ||
    !ORDERS.every((low) => result(-1, low) === ifLess && result(1, low) === ifGreater)
  )
    return null;
  if (result(0, -1) === result(0, 1)) return null;
  const highs = ifLess ? first.args : first.args.toReversed();
  const ordered = result(0, -1) ? lows.args : lows.args.toReversed();
  const op = (isSigned ? Op.INT_SLESS : Op.INT_LESS) + Number(result(0, 0));
  return {
    op,
    sides: [
      [ordered[0], highs[0]],
      [ordered[1], highs[1]],
    ],
  };
}

function holdsFor(op: Op, order: number): boolean {
  if (isEquality(op)) return (order === 0) === (op === Op.INT_EQUAL);
  return order < 0 || (order === 0 && (op === Op.INT_LESSEQUAL || op === Op.INT_SLESSEQUAL));
}

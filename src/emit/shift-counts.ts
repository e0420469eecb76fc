/**
 * Processors mask the count of a shift, and C leaves a count that is too large undefined. So `x << (n & 0x1f)` keeps its
 * mask, unless the tests on the way there show that it changes nothing.
 */
import {
  complement,
  coreOf,
  everything,
  type Intervals,
  intersection,
  isSubset,
  preimage,
  whereTrue,
} from "../analysis/queries/intervals.js";
import { constantOperand, equivalent } from "../analysis/queries/patterns.js";
import type { Block, IrFunction, Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { Dominators } from "../support/graph.js";
import type { Expression } from "./c-tree.js";
import type { ExpressionWriter } from "./expressions.js";

/** That a condition holds, or does not. */
type Guard = readonly [condition: Value, holds: boolean];

const MAX_GUARDS = 24;

export class ShiftCounts {
  private dominators: Dominators | null = null;

  constructor(private readonly writer: ExpressionWriter) {}

  written(shift: Value): Expression {
    const unmasked = this.unmasked(shift);
    if (unmasked === null) return this.writer.exact(shift.args[1], false);
    const count = this.writer.integer(unmasked);
    return count.type.size <= unmasked.size ? count : this.writer.integers.exact(count, unmasked.size, true);
  }

  private unmasked(shift: Value): Value | null {
    const [, count] = shift.args;
    const mask = constantOperand(count, Op.INT_AND);
    if (mask !== BigInt(shift.size * 8 - 1) || !this.writer.folding.isInlined(count)) return null;
    const [operand] = count.args;
    const whole =
      this.writer.isInPlace(operand, Op.SUBPIECE) && operand.offset === 0 ? operand.args[0] : operand;
    const guards = this.guardsOf(shift);
    return [whole, operand].find((value) => staysWithin(value, mask, guards)) ?? null;
  }

  private guardsOf(shift: Value): Guard[] {
    const { fn } = this.writer.source.analysis;
    const guards: Guard[] = [];
    for (
      let value = shift;
      value.uses.length === 1 && this.writer.folding.isInlined(value);
      value = value.uses[0]
    ) {
      const { op, args } = value.uses[0];
      if ((op === Op.BOOL_AND || op === Op.BOOL_OR) && args[1] === value)
        guards.push([args[0], op === Op.BOOL_AND]);
      if (op === Op.SELECT && args[0] !== value) guards.push([args[0], args[1] === value]);
    }
    let { block } = shift;
    for (let step = 0; block !== null && block.index > 0 && step < MAX_GUARDS; step++) {
      const [from, ...others] = block.predecessors;
      if (others.length === 0 && from.terminator.op === Op.CBRANCH)
        guards.push([from.terminator.args[0], from.successors[0] === block]);
      block = this.dominatorOf(block, fn);
    }
    return guards;
  }

  private dominatorOf(block: Block, fn: IrFunction): Block {
    this.dominators ??= new Dominators(fn.blocks);
    return fn.blocks[this.dominators.parent[block.index]];
  }
}

function staysWithin(value: Value, limit: bigint, guards: readonly Guard[]): boolean {
  const core = coreOf(value);
  const isCore = (other: Value): boolean => equivalent(other, core);
  const narrowed = (range: Intervals, [condition, holds]: Guard): Intervals => {
    const isBoth = condition.op === (holds ? Op.BOOL_AND : Op.BOOL_OR);
    if (isBoth) return condition.args.reduce((rest, part) => narrowed(rest, [part, holds]), range);
    const set = whereTrue(condition, core.size, isCore);
    return set === null ? range : intersection(range, holds ? set : complement(set, core.size));
  };
  const range = guards.reduce(narrowed, everything(core.size));
  const allowed = preimage(value, [[0n, limit]], isCore);
  return allowed !== null && isSubset(range, allowed);
}

/** Computes values of sizes that C lacks, such as the upper seven bytes of a register, in the next size that it has. */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type Value } from "../../ir/function.js";
import { isArithmetic, isBitwise, isExtension, isIntegerComparison, isShift, Op } from "../../ir/ops.js";
import { isPlainSize } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

export function widenOddSizes({ fn }: Analysis): boolean {
  const widener = new Widener(fn);
  let changed = false;
  for (const value of fn.values()) {
    const size = value.op === Op.STORE || isIntegerComparison(value.op) ? value.args[1].size : value.size;
    if (isPlainSize(size) || size === 10 || size > 16) continue;
    const replacement = widener.before(value).widen(value, size);
    if (replacement === null) continue;
    value.replaceWith(replacement);
    changed = true;
  }
  return changed;
}

class Widener extends ValueFactory {
  widen(value: Value, size: number): Value | null {
    const { op, args } = value;
    const wide = 2 ** Math.ceil(Math.log2(size));
    const isSigned = op === Op.INT_SLESS || op === Op.INT_SLESSEQUAL || op === Op.INT_SRIGHT;
    const extended = (arg: Value): Value =>
      arg.size !== size ? arg : this.pure(isSigned ? Op.INT_SEXT : Op.INT_ZEXT, wide, [arg]);
    if (op === Op.LOAD)
      return this.concat(this.runsOf(size).map(({ at, length }) => this.load(this.add(args[0], at), length)));
    if (op === Op.STORE) {
      const stores = this.runsOf(size).map(({ at, below, length }) =>
        this.store(this.add(args[0], at), this.extract(args[1], below, length)),
      );
      return stores[0];
    }
    if (op === Op.MULTIEQUAL) {
      const block = blockOf(value);
      const phi = this.phi(block, wide);
      phi.setArgs(
        args.map((arg, edge) => this.before(block.predecessors[edge].terminator).zeroExtend(arg, wide)),
      );
      return this.before(value).pure(Op.SUBPIECE, size, [phi]);
    }
    if (isIntegerComparison(op)) return this.pure(op, 1, args.map(extended));
    const isComputed =
      isBitwise(op) ||
      isArithmetic(op) ||
      (isShift(op) && op !== Op.INT_ROTATE) ||
      op === Op.INT_NEGATE ||
      op === Op.INT_2COMP;
    if (isExtension(op) || !(isComputed || op === Op.SELECT)) return null;
    return this.pure(Op.SUBPIECE, size, [this.pure(op, wide, args.map(extended))]);
  }

  /** Parts of plain sizes, the least significant first, each with its distance in memory. */
  private runsOf(size: number): { at: number; below: number; length: number }[] {
    const runs = [];
    for (let below = 0; below < size; ) {
      const length = 2 ** Math.floor(Math.log2(size - below));
      runs.push({ at: this.fn.bigEndian ? size - below - length : below, below, length });
      below += length;
    }
    return runs;
  }
}

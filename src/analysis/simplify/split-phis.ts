/**
 * Makes one phi of those that carry the parts of one value. A value is cut up where its stack slot also serves
 * narrower ones, or where it fills two cells of a vector register.
 */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type IrFunction, type Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { isUsedAsFloat } from "../queries/patterns.js";

const MAX_SCALAR_SIZE = 10;
const MAX_WEB = 32;

export function joinSplitPhis({ fn }: { readonly fn: IrFunction }): boolean {
  const joiner = new PhiJoiner(fn);
  let changed = false;
  for (const piece of fn.values(Op.PIECE)) {
    const isScalar = piece.size <= MAX_SCALAR_SIZE || isUsedAsFloat(piece);
    if (!isScalar || !arePhisOfOneBlock(piece.args) || !wereCutUp(piece.args)) continue;
    piece.replaceWith(joiner.join(piece.args));
    changed = true;
  }
  return changed;
}

function arePhisOfOneBlock(parts: readonly Value[]): boolean {
  return parts.every(({ op, block }) => op === Op.MULTIEQUAL && block === parts[0].block);
}

function keyOf(parts: readonly Value[]): string {
  return parts.map(({ id }) => id).join();
}

function operandsOn(phis: readonly Value[], edge: number): Value[] {
  return phis.map(({ args }) => args[edge]);
}

/** Whether on some way in, two of the parts come from one value that is no vector of separate lanes. */
function wereCutUp(phis: readonly Value[]): boolean {
  const web = new Map([[keyOf(phis), phis]]);
  let isCut = false;
  for (const group of web.values()) {
    if (web.size > MAX_WEB) return false;
    for (const edge of group[0].args.keys()) {
      const parts = operandsOn(group, edge);
      if (arePhisOfOneBlock(parts)) web.set(keyOf(parts), parts);
      isCut ||= parts
        .slice(1)
        .some(
          (part, index) =>
            part.op === Op.SUBPIECE && parts[index].op === part.op && parts[index].args[0] === part.args[0],
        );
    }
  }
  const isLane = ({ uses }: Value): boolean => uses.some(({ op }) => op !== Op.PIECE && op !== Op.MULTIEQUAL);
  return isCut && !phis.every(isLane);
}

class PhiJoiner {
  private readonly joined = new Map<string, Value>();

  constructor(private readonly fn: IrFunction) {}

  join(phis: readonly Value[]): Value {
    const known = this.joined.get(keyOf(phis));
    if (known !== undefined) return known;
    const block = blockOf(phis[0]);
    const build = new ValueFactory(this.fn);
    const whole = build.phi(
      block,
      phis.reduce((total, { size }) => total + size, 0),
    );
    this.joined.set(keyOf(phis), whole);
    whole.setArgs(
      block.predecessors.map(({ terminator }, edge) => {
        const parts = operandsOn(phis, edge);
        return arePhisOfOneBlock(parts) ? this.join(parts) : build.before(terminator).concat(parts);
      }),
    );
    return whole;
  }
}

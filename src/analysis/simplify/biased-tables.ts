/** A compiler folds `table[i - 2000]` into an address far from the table. This pass finds the table again. */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type Value } from "../../ir/function.js";
import { isExtension, Op } from "../../ir/ops.js";
import { Dominators } from "../../support/graph.js";
import { maskOf, toUnsigned } from "../../support/integers.js";
import { linearForm } from "../queries/linear.js";
import { constantOperand, isZero } from "../queries/patterns.js";
import { RangeFinder } from "../queries/value-range.js";
import type { Analysis } from "../state/context.js";

export function rebaseBiasedTables({ fn, program }: Analysis): boolean {
  const { image } = program;
  const build = new ValueFactory(fn);
  let ranges: RangeFinder | null = null;
  let changed = false;
  for (const access of fn.values()) {
    if ((access.op !== Op.LOAD && access.op !== Op.STORE) || access.args[0].op !== Op.INT_ADD) continue;
    const { terms, constant } = linearForm(access.args[0]);
    const anchor = terms.find(({ value, factor }) => value.op === Op.ADDRESS && factor === 1n);
    const indices = terms.filter((term) => term !== anchor);
    if (indices.length !== 1 || (anchor === undefined && image.contents.isPositionIndependent)) continue;
    const [{ value: index, factor }] = indices;
    const base = anchor?.value.literal ?? toUnsigned(constant, fn.pointerSize);
    if (factor <= 0n || base < LEAST_BASE) continue;
    ranges ??= new RangeFinder(fn.blocks, new Dominators(fn.blocks));
    const bias = leastValue(index, access, ranges);
    const start = toUnsigned((anchor?.value.literal ?? 0n) + constant + bias * factor, fn.pointerSize);
    const segment = image.segmentAt(start);
    const isStartKnown = bias !== 0n || (anchor !== undefined && countsFromZero(index));
    if (!isStartKnown || segment === null || segment.role === "code" || segment === image.segmentAt(base))
      continue;
    build.before(access);
    // The table's address is in place, so no rule folds the bias into it again.
    access.setArg(0, build.add(build.address(start), build.mul(build.add(index, -bias), factor)));
    changed = true;
  }
  return changed;
}

const LEAST_BASE = 0x100n;

function countsFromZero(index: Value): boolean {
  const core = isExtension(index.op) ? index.args[0] : index;
  return core.op === Op.MULTIEQUAL && core.args.some(isZero);
}

/** A range check tests the index less its bound. */
function leastValue(index: Value, access: Value, ranges: RangeFinder): bigint {
  const block = blockOf(access);
  const core = isExtension(index.op) ? index.args[0] : index;
  for (const user of core.uses) {
    const added = constantOperand(user, Op.INT_ADD);
    const bound = added === null ? 0n : toUnsigned(-added, core.size);
    const limit = maskOf(core.size) >> 1n;
    if (added !== null && bound < limit && ranges.rangeAt(user, block).high < limit) return bound;
  }
  return ranges.rangeAt(index, block).low;
}

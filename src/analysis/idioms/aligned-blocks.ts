/** GCC fills or copies a block as its first word, its last word, and the aligned words between. This makes those one call. */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { COPY_MEMORY, FILL_MEMORY, isBlockOperation } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import { distanceBetween } from "../pairing/halves.js";
import { hasEffect } from "../queries/dead-code.js";
import { valueWhen } from "../queries/intervals.js";
import { areSameForm, linearDifference } from "../queries/linear.js";
import { splitOffset } from "../queries/outgoing.js";
import { isZero } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

/** Any address serves, as only its low bits decide. */
const SAMPLE_ADDRESS = 0x10000;

export function joinAlignedBlocks({ fn }: Analysis): boolean {
  let changed = false;
  for (const call of fn.values(Op.CALLOTHER)) {
    const ends = isBlockOperation(call.detail) && call.args[0].op === Op.INT_AND ? endsOf(call) : null;
    if (ends === null) continue;
    const [[start, first], [lastAddress, last]] = ends.map(({ args }) => args);
    const length = (distanceBetween(start, lastAddress) ?? 0) + last.size;
    const isSameSource =
      call.detail === FILL_MEMORY ? [call.args[1], first, last].every(isZero) : copiesAlike(call, ends);
    if (!isSameSource || !coversMiddle(call, start, length, first.size)) continue;
    const source = call.detail === FILL_MEMORY ? call.args[1] : first.args[0];
    call.setArgs([start, source, new ValueFactory(fn).constant(length, fn.pointerSize)]);
    if (call.detail !== FILL_MEMORY) call.detail = COPY_MEMORY;
    for (const store of ends) store.remove();
    changed = true;
  }
  return changed;
}

/** The two stores just before a call, the lower first, if no load but of what they store lies between. */
function endsOf(call: Value): Value[] | null {
  const stores: Value[] = [];
  for (let value = call.previous; value !== null && stores.length < 2; value = value.previous) {
    if (value.op === Op.STORE) stores.push(value);
    else if (hasEffect(value) || (value.op === Op.LOAD && stores[0]?.args[1] !== value)) return null;
  }
  const distance = stores.length === 2 ? distanceBetween(stores[0].args[0], stores[1].args[0]) : null;
  if (distance === null || stores[0].args[1].size !== stores[1].args[1].size) return null;
  return distance > 0 ? stores : stores.reverse();
}

/** Whether both ends and the middle come from the same distance away. */
function copiesAlike(call: Value, ends: readonly Value[]): boolean {
  if (!ends.every(({ args }) => args[1].op === Op.LOAD && args[1].block === call.block)) return false;
  const [first, ...others] = [call.args, ...ends.map(({ args }) => [args[0], args[1].args[0]])].map(
    ([to, from]) => linearDifference(from, to, 1n),
  );
  return others.every((other) => areSameForm(other, first));
}

/** However the block is aligned. */
function coversMiddle(call: Value, start: Value, length: number, word: number): boolean {
  const { base, offset } = splitOffset(start);
  return Array.from({ length: word }, (_, low) => SAMPLE_ADDRESS + low).every((address) => {
    const [from, count] = [call.args[0], call.args[2]].map((value) =>
      valueWhen(value, base, BigInt(address - offset), 12),
    );
    if (from === null || count === null) return false;
    const [skipped, left] = [Number(from) - address, address + length - Number(from + count)];
    return skipped >= 0 && skipped <= word && left >= 0 && left <= word;
  });
}

/** `qsort` and `bsearch`, which call back into the code that is run. */
import { toSigned } from "../../support/integers.js";
import type { ModelCall, Models } from "./model.js";

function order({ outside, execution }: ModelCall, compare: bigint, a: bigint, b: bigint): number {
  return Number(toSigned(outside.callBack(compare, [a, b]), execution.side.world.target.dataModel.intSize));
}

/** A merge sort, which like glibc's keeps equal items in their order. */
function sorted(items: readonly bigint[], compare: (a: bigint, b: bigint) => number): readonly bigint[] {
  if (items.length < 2) return items;
  const middle = items.length >> 1;
  const [left, right] = [sorted(items.slice(0, middle), compare), sorted(items.slice(middle), compare)];
  const merged: bigint[] = [];
  let [inLeft, inRight] = [0, 0];
  while (inLeft < left.length && inRight < right.length)
    merged.push(compare(left[inLeft], right[inRight]) <= 0 ? left[inLeft++] : right[inRight++]);
  return [...merged, ...left.slice(inLeft), ...right.slice(inRight)];
}

export const SORTING: Models = {
  qsort: (call, [base, count, size, compare]) => {
    if (count < 2n) return undefined;
    call.execution.spend(Number(count));
    const items = Array.from({ length: Number(count) }, (_, index) => base + BigInt(index) * size);
    const inOrder = sorted(items, (a, b) => order(call, compare, a, b));
    call.memory.putBytes(base, inOrder.map((item) => call.memory.bytes(item, Number(size))).join(""));
    return undefined;
  },
  bsearch: (call, [key, base, count, size, compare]) => {
    for (let [low, high] = [0n, count]; low < high; ) {
      const middle = (low + high) / 2n;
      const sign = order(call, compare, key, base + middle * size);
      if (sign === 0) return base + middle * size;
      if (sign < 0) high = middle;
      else low = middle + 1n;
    }
    return 0n;
  },
};

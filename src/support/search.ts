/** The index of the last item whose key is at most `key` in a list sorted by that key, or -1. */
export function lastAtOrBefore<T, K extends bigint | number>(
  items: readonly T[],
  key: K,
  keyOf: (item: T) => K,
): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keyOf(items[middle]) <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

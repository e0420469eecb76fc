/** Compares plain data, with its maps, sets and typed arrays. */

/** Types may be cyclic. Those that go deeper than this count as different, which may cost only time. */
const MAX_DEPTH = 14;

export function areSurelyEqual(a: unknown, b: unknown, depth: number = MAX_DEPTH): boolean {
  if (Object.is(a, b)) return true;
  if (depth === 0 || typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  const entriesOf = (value: object): unknown[] =>
    Symbol.iterator in value ? [...(value as Iterable<unknown>)] : Object.entries(value).flat();
  const [mine, theirs] = [entriesOf(a), entriesOf(b)];
  return (
    mine.length === theirs.length &&
    mine.every((item, index) => areSurelyEqual(item, theirs[index], depth - 1))
  );
}

/** Compares plain data, with its maps, sets and typed arrays. It may be cyclic, as types are. */

export function areEqual(first: unknown, second: unknown): boolean {
  const met = new Map<object, Set<object>>();
  const pending: [unknown, unknown][] = [[first, second]];
  for (const [a, b] of pending) {
    if (Object.is(a, b)) continue;
    if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
    const partners = met.get(a) ?? new Set();
    if (partners.has(b)) continue;
    met.set(a, partners.add(b));
    const [mine, theirs] = [entriesOf(a), entriesOf(b)];
    if (mine.length !== theirs.length) return false;
    for (const [index, item] of mine.entries())
      if (item !== theirs[index]) pending.push([item, theirs[index]]);
  }
  return true;
}

function entriesOf(value: object): unknown[] {
  return Symbol.iterator in value ? [...(value as Iterable<unknown>)] : Object.entries(value).flat();
}

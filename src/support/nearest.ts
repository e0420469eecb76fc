/** Finds what a mistyped name may have meant, for error messages. */

const LONGEST_NAME = 200;

/** The known name that is fewest edits away, ignoring case. Null if that takes more than `maxEdits`. */
export function nearestName(
  name: string,
  known: Iterable<string>,
  maxEdits: number = Math.max(1, Math.floor(name.length / 3)),
): string | null {
  const wanted = name.slice(0, LONGEST_NAME).toLowerCase();
  let nearest: string | null = null;
  let least = maxEdits + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - wanted.length) >= least) continue;
    const distance = editDistance(wanted, candidate.toLowerCase());
    if (distance >= least) continue;
    nearest = candidate;
    least = distance;
  }
  return nearest;
}

/** The end of a message about an unknown name; empty if no known one is near. */
export function didYouMean(name: string, known: Iterable<string>, maxEdits?: number): string {
  const nearest = nearestName(name, known, maxEdits);
  return nearest === null ? "" : `; did you mean ${JSON.stringify(nearest)}?`;
}

/** Insertions, deletions, changes and swaps of neighbours each count as one. */
function editDistance(first: string, second: string): number {
  let earlier: number[] = [];
  let row = Array.from({ length: second.length + 1 }, (_, index) => index);
  for (let i = 0; i < first.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < second.length; j++) {
      const isSwap = i > 0 && j > 0 && first[i] === second[j - 1] && first[i - 1] === second[j];
      const replaced = row[j] + Number(first[i] !== second[j]);
      next.push(Math.min(replaced, row[j + 1] + 1, next[j] + 1, isSwap ? earlier[j - 1] + 1 : replaced));
    }
    earlier = row;
    row = next;
  }
  return row[second.length];
}

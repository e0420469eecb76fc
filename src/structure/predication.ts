/** Joins `if`s that follow each other and test the same thing, as predicated instructions give them. */

import { equivalent } from "../analysis/queries/patterns.js";
import { areOpposite } from "../analysis/simplify/rules/comparisons.js";
import { bodiesOf, type IfTree, type Tree } from "./tree.js";

export function mergePredicatedRuns(list: Tree[]): void {
  let kept = 0;
  for (const tree of list) {
    for (const body of bodiesOf(tree)) mergePredicatedRuns(body);
    const previous = list[kept - 1];
    const isMerged = tree.kind === "if" && previous?.kind === "if" && merge(previous, tree);
    if (!isMerged) list[kept++] = tree;
  }
  list.length = kept;
}

/** Both conditions are of the same SSA values, which nothing in the first `if` can have changed. */
function merge(first: IfTree, second: IfTree): boolean {
  const [a, b] = [first.condition, second.condition];
  if (a.kind !== "test" || b.kind !== "test") return false;
  const isSame = equivalent(a.value, b.value);
  const isPlain = bodiesOf(first).every((body) => body.every(({ kind }) => kind === "statement"));
  if (!isPlain || (!isSame && !areOpposite(a.value, b.value))) return false;
  const isStraight = isSame === (a.isNegated === b.isNegated);
  first.whenTrue.push(...(isStraight ? second.whenTrue : second.whenFalse));
  first.whenFalse.push(...(isStraight ? second.whenFalse : second.whenTrue));
  return true;
}

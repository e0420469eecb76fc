/** Joins chains of branches that share a way out into one branch on `&&` or `||`. */
import { Op } from "../ir/ops.js";
import { type Condition, type Node, negate, ordered } from "./graph.js";

const MAX_COMMA_STATEMENTS = 3;
const MAX_SEARCH = 200;

export function mergeShortCircuits(nodes: readonly Node[]): readonly Node[] {
  let changed = false;
  // Plain chains go first, so that a comma is only used where nothing else is left.
  for (const allowsCommas of [false, true]) {
    for (const node of nodes.toReversed()) {
      while (absorbNextTest(node, allowsCommas) || (allowsCommas && absorbBothTests(node))) changed = true;
    }
  }
  return changed ? ordered(nodes[0]) : nodes;
}

function absorbNextTest(first: Node, allowsCommas: boolean): boolean {
  if (first.condition === null) return false;
  for (let side = 0; side < first.successors.length; side++) {
    const second = first.successors[side];
    const shared = first.successors[1 - side];
    const sharedSide = second.successors.indexOf(shared);
    if (second.condition === null || second === first || second.predecessors.length !== 1 || sharedSide < 0)
      continue;
    const onward = second.successors[1 - sharedSide];
    if (
      onward === shared ||
      (second.statements.length > 0 && !(allowsCommas && needsComma(second, shared, onward)))
    )
      continue;

    const towardsSecond = side === 0 ? first.condition : negate(first.condition);
    const towardsOnward = sharedSide === 1 ? second.condition : negate(second.condition);
    const right: Condition =
      second.statements.length === 0
        ? towardsOnward
        : { kind: "after", statements: second.statements, condition: towardsOnward };
    first.condition = { kind: "and", left: towardsSecond, right };
    first.successors = [onward, shared];
    onward.predecessors = onward.predecessors.map((node) => (node === second ? first : node));
    shared.predecessors = shared.predecessors.filter((node) => node !== second);
    first.calls += second.calls;
    second.condition = null;
    return true;
  }
  return false;
}

/** Two tests with the same two ways on, of which a third picks one, are `c ? a : b`. */
function absorbBothTests(first: Node): boolean {
  if (first.condition === null) return false;
  const [a, b] = first.successors;
  if (a === b || a.condition === null || b.condition === null) return false;
  const isOwnTest = (node: Node): boolean =>
    node !== first && node.predecessors.length === 1 && node.statements.length === 0;
  const [taken, skipped] = a.successors;
  if (
    !isOwnTest(a) ||
    !isOwnTest(b) ||
    taken === skipped ||
    !b.successors.includes(taken) ||
    !b.successors.includes(skipped)
  )
    return false;
  const isFreeJump = (node: Node): boolean =>
    node.index <= first.index || (node.successors.length === 0 && node.statements.length === 0);
  if (a.successors.some(isFreeJump)) return false;
  const whenFalse = b.successors[0] === taken ? b.condition : negate(b.condition);
  first.condition = { kind: "choice", selector: first.condition, whenTrue: a.condition, whenFalse };
  first.successors = [taken, skipped];
  for (const next of first.successors)
    next.predecessors = [...next.predecessors.filter((node) => node !== a && node !== b), first];
  first.calls += a.calls + b.calls;
  a.condition = null;
  b.condition = null;
  return true;
}

/** Nested `if`s do as well, unless both tests lead to an `else` that the other way skips. */
function needsComma(second: Node, shared: Node, onward: Node): boolean {
  const { statements } = second;
  const isLight =
    statements.length <= MAX_COMMA_STATEMENTS &&
    statements.every(
      (statement) =>
        statement.variable !== null || (statement.kind === "compute" && statement.value.op === Op.STORE),
    );
  if (!isLight || shared.index <= second.index || onward.index <= second.index) return false;
  if (shared.successors.length === 0 && shared.statements.length === 0) return false;
  return skipsToJoin(onward, shared);
}

/** Whether some path from `start` goes round `skipped` to code that follows it. */
function skipsToJoin(start: Node, skipped: Node): boolean {
  const after = reachedFrom(skipped, null);
  return [...reachedFrom(start, skipped)].some((node) => after.has(node));
}

function reachedFrom(start: Node, avoided: Node | null): Set<Node> {
  const reached = new Set([start]);
  for (const node of reached) {
    if (reached.size > MAX_SEARCH) break;
    for (const next of node.successors) {
      if (next !== avoided && next.index > node.index) reached.add(next);
    }
  }
  return reached;
}

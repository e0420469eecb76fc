/**
 * Exact equivalence as a partition, in near-linear time: value numbering with the assumptions taken as true,
 * then partition refinement (Alpern, Wegman and Zadeck, 1988) to withdraw those that do not hold.
 */
import type { ProofGraph, ProofNode, Relation } from "./node.js";

/** The class of each node, by id. */
export type Partition = Int32Array;

/** Stands in for a node's symbol, to compare under a renaming. */
export type SymbolReader = (node: ProofNode) => string | null;

const UNSEEN = -1;
const OPEN = -2;

function signature(node: ProofNode, classes: Partition, withAssumed: boolean): string {
  const { operands, assumed } = node;
  let text = "";
  if (node.isUnordered) {
    text = Int32Array.from(operands, ({ id }) => classes[id])
      .sort()
      .join();
  } else {
    for (let position = 0; position < operands.length; position++) {
      text += !withAssumed && assumed?.[position] ? "?," : `${classes[operands[position].id]},`;
    }
  }
  if (node.callee !== null) text += `(${classes[node.callee.id]}`;
  for (const { id } of node.keywords) text += `=${classes[id]}`;
  return node.control === null ? text : `${text}@${classes[node.control.id]}`;
}

/** Numbers each node after all that it needs. Without the assumed operands there is no cycle. */
export function partitionAssuming(
  nodes: readonly ProofNode[],
  symbolOf: SymbolReader = (node) => node.symbol,
): Partition {
  const classes = new Int32Array(nodes.length).fill(UNSEEN);
  const numbers = new Map<string, number>();
  const pending = nodes.toReversed();
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (classes[node.id] === UNSEEN) {
      classes[node.id] = OPEN;
      pending.push(node);
      for (const needed of node.needs(false)) if (classes[needed.id] === UNSEEN) pending.push(needed);
    } else if (classes[node.id] === OPEN) {
      const key = `${signature(node, classes, false)}\n${symbolOf(node) ?? ""}\n${node.label}`;
      classes[node.id] = numbers.get(key) ?? numbers.size;
      numbers.set(key, classes[node.id]);
    }
  }
  return classes;
}

export function groupBy<Key, Item>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group === undefined) groups.set(key, [item]);
    else group.push(item);
  }
  return groups;
}

/** The parts that must leave a class, given the new groups of its changed members. The largest part stays. */
function partsToMove(members: ReadonlySet<ProofNode>, changed: readonly ProofNode[][]): ProofNode[][] {
  const largest = changed.reduce((best, part) => (part.length > best.length ? part : best));
  const unchangedCount = changed.reduce((count, part) => count - part.length, members.size);
  if (unchangedCount >= largest.length) return [...changed];
  const moved = new Set(changed.flat());
  const unchanged = [...members].filter((node) => !moved.has(node));
  return [...changed.filter((part) => part !== largest), unchanged].filter((part) => part.length > 0);
}

/** Splits classes until their members agree on the assumed operands too. */
export function withdrawAssumptions(nodes: readonly ProofNode[], assuming: Partition): Partition {
  const classes = assuming.slice();
  const members: Set<ProofNode>[] = [];
  const users = nodes.map((): ProofNode[] => []);
  for (const node of nodes) {
    members[classes[node.id]] ??= new Set();
    members[classes[node.id]].add(node);
    for (const needed of node.needs(true)) users[needed.id].push(node);
  }
  let changed = new Set(nodes.filter(({ assumed }) => assumed?.includes(true)));
  while (changed.size > 0) {
    const moves = [...groupBy(changed, ({ id }) => classes[id])].flatMap(([number, suspects]) => {
      const parts = groupBy(suspects, (node) => signature(node, classes, true));
      return partsToMove(members[number], [...parts.values()]);
    });
    changed = new Set();
    for (const part of moves) {
      for (const node of part) {
        members[classes[node.id]].delete(node);
        classes[node.id] = members.length;
        for (const user of users[node.id]) changed.add(user);
      }
      members.push(new Set(part));
    }
  }
  return classes;
}

export function partition(
  nodes: readonly ProofNode[],
  partialLoops: boolean,
  symbolOf?: SymbolReader,
): Partition {
  const assuming = partitionAssuming(nodes, symbolOf);
  return partialLoops ? assuming : withdrawAssumptions(nodes, assuming);
}

export function relationOf(graph: ProofGraph, classes: Partition): Relation {
  const candidates = groupBy(graph.candidate, ({ id }) => classes[id]);
  const references = groupBy(graph.reference, ({ id }) => classes[id]);
  return {
    partnersOf: ({ id }) => (id < graph.firstReferenceId ? references : candidates).get(classes[id]) ?? [],
    relates: (candidate, reference) => classes[candidate.id] === classes[reference.id],
  };
}

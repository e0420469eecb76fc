/** Graph algorithms over nodes numbered from zero, with node zero as the root. None recurses. */

interface Indexed {
  readonly index: number;
}

/**
 * The nodes that `root` reaches, of a graph whose indices lie below `count`. Where the order is free, a node's
 * first successor comes first.
 */
export function reversePostorder<T extends Indexed>(
  root: T,
  count: number,
  successorsOf: (node: T) => readonly T[],
): T[] {
  const order: T[] = [];
  const seen = new Uint8Array(count);
  const path = [root];
  const lists = [successorsOf(root)];
  const remaining = [lists[0].length];
  seen[root.index] = 1;
  for (let depth = 0; depth >= 0; ) {
    if (remaining[depth] === 0) {
      order.push(path[depth--]);
      continue;
    }
    const node = lists[depth][--remaining[depth]];
    if (seen[node.index]) continue;
    seen[node.index] = 1;
    path[++depth] = node;
    lists[depth] = successorsOf(node);
    remaining[depth] = lists[depth].length;
  }
  return order.reverse();
}

/** The same for nodes that are only numbers, with zero as the root. */
export function reversePostorderOfNumbers(
  count: number,
  successorsOf: (node: number) => readonly number[],
): number[] {
  const nodes = Array.from({ length: count }, (_, index) => ({ index }));
  const linked = ({ index }: Indexed): Indexed[] => successorsOf(index).map((successor) => nodes[successor]);
  return reversePostorder(nodes[0], count, linked).map(({ index }) => index);
}

/** A node of a graph whose nodes are listed, and numbered, in reverse postorder. */
export interface OrderedNode {
  readonly index: number;
  readonly predecessors: readonly OrderedNode[];
}

/** After Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001). */
export class Dominators {
  /** The immediate dominator of each node; the root's is itself. */
  readonly parent: Int32Array;
  /** A node's subtree takes the `subtreeSize` places from its `preorder` on. */
  readonly preorder: Int32Array;
  readonly subtreeSize: Int32Array;

  constructor(nodes: readonly OrderedNode[]) {
    const count = nodes.length;
    this.parent = new Int32Array(count).fill(-1);
    this.parent[0] = 0;
    while (this.refine(nodes));

    this.subtreeSize = new Int32Array(count).fill(1);
    for (let node = count - 1; node > 0; node--)
      this.subtreeSize[this.parent[node]] += this.subtreeSize[node];
    this.preorder = new Int32Array(count);
    const nextFree = new Int32Array(count).fill(1);
    for (let node = 1; node < count; node++) {
      const parent = this.parent[node];
      this.preorder[node] = this.preorder[parent] + nextFree[parent];
      nextFree[parent] += this.subtreeSize[node];
    }
  }

  dominates(above: number, below: number): boolean {
    const distance = this.preorder[below] - this.preorder[above];
    return distance >= 0 && distance < this.subtreeSize[above];
  }

  commonDominator(first: number, second: number): number {
    let a = first;
    let b = second;
    while (a !== b) {
      if (a > b) a = this.parent[a];
      else b = this.parent[b];
    }
    return a;
  }

  private refine(nodes: readonly OrderedNode[]): boolean {
    let changed = false;
    for (let node = 1; node < nodes.length; node++) {
      let dominator = -1;
      for (const { index } of nodes[node].predecessors) {
        if (this.parent[index] < 0) continue;
        dominator = dominator < 0 ? index : this.commonDominator(dominator, index);
      }
      changed ||= dominator !== this.parent[node];
      this.parent[node] = dominator;
    }
    return changed;
  }
}

/** The natural loops of a graph, each known by its header. */
export class Loops {
  /** For each node, the header of the innermost loop that holds it, or -1. A header holds itself. */
  readonly headerOf: Int32Array;
  /** For each header, the header of the loop around its own, or -1. */
  readonly outer: Int32Array;

  constructor(nodes: readonly OrderedNode[], dominators: Dominators) {
    this.headerOf = new Int32Array(nodes.length).fill(-1);
    this.outer = new Int32Array(nodes.length).fill(-1);
    const outermost = new DisjointSets(nodes.length);
    const pending: OrderedNode[] = [];
    for (let header = nodes.length - 1; header >= 0; header--) {
      for (const from of nodes[header].predecessors) {
        if (from.index >= header && dominators.dominates(header, from.index)) pending.push(from);
      }
      if (pending.length > 0) this.headerOf[header] = header;
      for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
        const node = outermost.find(next.index);
        if (node === header) continue;
        if (this.headerOf[node] === node) this.outer[node] = header;
        else this.headerOf[node] = header;
        outermost.union(header, node);
        for (const predecessor of nodes[node].predecessors) pending.push(predecessor);
      }
    }
  }

  contains(header: number, node: number): boolean {
    let loop = this.headerOf[node];
    while (loop > header) loop = this.outer[loop];
    return loop === header;
  }
}

export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(count: number) {
    this.parent = new Int32Array(count);
    for (let index = 0; index < count; index++) this.parent[index] = index;
  }

  find(member: number): number {
    const { parent } = this;
    let node = member;
    while (parent[node] !== node) {
      parent[node] = parent[parent[node]];
      node = parent[node];
    }
    return node;
  }

  /** Joins two sets under the representative of the first, which it returns. */
  union(first: number, second: number): number {
    const root = this.find(first);
    this.parent[this.find(second)] = root;
    return root;
  }
}

/** Tarjan's strongly connected components of all that `root` reaches, each after those that it leads to. */
export function* stronglyConnectedComponents<T>(
  root: T,
  successorsOf: (node: T) => readonly T[],
): Generator<T[]> {
  const numbers = new Map<T, number>();
  const open: T[] = [];
  const visit = (node: T) => {
    const number = numbers.size;
    numbers.set(node, number);
    return {
      node,
      number,
      lowest: number,
      depth: open.push(node) - 1,
      successors: successorsOf(node),
      next: 0,
    };
  };
  const stack = [visit(root)];
  while (stack.length > 0) {
    const frame = stack[stack.length - 1];
    if (frame.next < frame.successors.length) {
      const successor = frame.successors[frame.next++];
      const number = numbers.get(successor);
      if (number === undefined) stack.push(visit(successor));
      else frame.lowest = Math.min(frame.lowest, number);
      continue;
    }
    stack.pop();
    if (frame.lowest < frame.number) {
      const caller = stack[stack.length - 1];
      caller.lowest = Math.min(caller.lowest, frame.lowest);
      continue;
    }
    const component = open.splice(frame.depth);
    for (const member of component) numbers.set(member, Number.POSITIVE_INFINITY);
    yield component;
  }
}

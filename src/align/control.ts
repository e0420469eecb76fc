/** Control dependence, after Ferrante, Ottenstein and Warren (1987), on any graph of numbered nodes. */
import { Dominance } from "../source/ir/dominance.js";

/** The edge from a branching node to its successor number `side`. */
export interface Edge {
  readonly from: number;
  readonly side: number;
}

/** The graph backwards, from an added exit that is node 0. Every other node is one higher. */
function reversed(successors: readonly (readonly number[])[]): number[][] {
  const predecessors: number[][] = [[], ...successors.map(() => [])];
  for (const [from, targets] of successors.entries()) {
    if (targets.length === 0) predecessors[0].push(from + 1);
    for (const to of targets) predecessors[to + 1].push(from + 1);
  }
  const reached = new Set<number>();
  const reachFrom = (start: number): void => {
    const pending = [start];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (reached.has(node)) continue;
      reached.add(node);
      for (const from of predecessors[node]) pending.push(from);
    }
  };
  reachFrom(0);
  // A loop that never ends is given a way out at its last node.
  for (let node = successors.length; node > 0; node--) {
    if (reached.has(node)) continue;
    predecessors[0].push(node);
    reachFrom(node);
  }
  return predecessors;
}

export class ControlDependence {
  /** For each node, the edges that decide whether it runs, in the order of their branches. */
  readonly edgesInto: readonly Edge[][];
  private readonly backwards: Dominance;

  /** The branches of nodes from `realCount` on shape the graph, but nothing is said to depend on them. */
  constructor(successors: readonly (readonly number[])[], realCount: number = successors.length) {
    this.backwards = new Dominance(reversed(successors));
    const { rankOf, nodeAt, dominators } = this.backwards;
    this.edgesInto = successors.map(() => []);
    for (let from = 0; from < realCount; from++) {
      if (successors[from].length < 2) continue;
      const join = dominators.parent[rankOf[from + 1]];
      for (const [side, to] of successors[from].entries()) {
        const edge = { from, side };
        for (let rank = rankOf[to + 1]; rank !== join; rank = dominators.parent[rank]) {
          this.edgesInto[nodeAt[rank] - 1].push(edge);
        }
      }
    }
  }

  alwaysFollows(later: number, earlier: number): boolean {
    const { rankOf, dominators } = this.backwards;
    return dominators.dominates(rankOf[later + 1], rankOf[earlier + 1]);
  }
}

/**
 * Graph edit distance as a pairing of nodes.
 *
 * Adding or removing a node or an edge costs 1, and replacing one is free between nodes of one role.
 * Pairing more nodes never costs more, so the cheapest edit is the full pairing that keeps most edges.
 */
import { edgeCount, type FlowGraph, predecessorsOf, sizeOf } from "../../source/cfg/graph.js";

export interface Side {
  readonly successors: readonly (readonly number[])[];
  readonly predecessors: readonly (readonly number[])[];
  /** Only nodes of one role may be paired. */
  readonly roles: readonly number[];
  readonly edges: number;
}

const ROOT_ROLE = 4;
export const UNPAIRED = -1;

export function roleOf({ isEntry, isExit }: { isEntry: boolean; isExit: boolean }): number {
  return Number(isEntry) + 2 * Number(isExit);
}

/** The entry, else the first node that nothing leads to; -1 if there is neither. */
export function rootOf(graph: FlowGraph): number {
  const entry = graph.blocks.findIndex(({ isEntry }) => isEntry);
  return entry >= 0 ? entry : predecessorsOf(graph.successors).findIndex(({ length }) => length === 0);
}

/** Every node of `from` is to get a partner in `to`, which has spare nodes without edges where it lacks any. */
export class Pairing {
  readonly from: Side;
  readonly to: Side;
  readonly partnerOf: Int32Array;
  /** The inverse of `partnerOf`. */
  readonly ownerOf: Int32Array;
  /** The cost of an edit that keeps no edge. */
  private readonly baseCost: number;

  constructor(first: FlowGraph, second: FlowGraph, pinsRoots: boolean) {
    const graphs = [first, second].sort((a, b) => a.blocks.length - b.blocks.length);
    let roles = graphs.map(({ blocks }) => blocks.map(roleOf));
    const roots = graphs.map(rootOf);
    if (pinsRoots && roots.every((root) => root >= 0)) {
      // Roots of different roles could not be paired at all, so then no role counts.
      if (roles[0][roots[0]] !== roles[1][roots[1]]) roles = roles.map((list) => list.map(() => 0));
      for (const side of [0, 1]) roles[side][roots[side]] = ROOT_ROLE;
    }
    const available = new Array<number>(ROOT_ROLE + 1).fill(0);
    for (const role of roles[1]) available[role]++;
    const spares = roles[0].filter((role) => available[role]-- <= 0);
    this.from = sideOf(graphs[0], roles[0]);
    this.to = sideOf(graphs[1], [...roles[1], ...spares]);
    this.partnerOf = new Int32Array(roles[0].length).fill(UNPAIRED);
    this.ownerOf = new Int32Array(this.to.roles.length).fill(UNPAIRED);
    this.baseCost = sizeOf(first) + sizeOf(second) - 2 * (roles[0].length - spares.length);
  }

  costOf(keptEdges: number): number {
    return this.baseCost - 2 * keptEdges;
  }

  get mostKeptEdges(): number {
    return Math.min(this.from.edges, this.to.edges);
  }

  /** Returns the number of edges that this keeps. */
  pair(node: number, partner: number): number {
    this.partnerOf[node] = partner;
    this.ownerOf[partner] = node;
    return this.keptAt(node);
  }

  /** Returns the number of edges that this loses. */
  unpair(node: number): number {
    const lost = this.keptAt(node);
    this.ownerOf[this.partnerOf[node]] = UNPAIRED;
    this.partnerOf[node] = UNPAIRED;
    return lost;
  }

  clear(): void {
    this.partnerOf.fill(UNPAIRED);
    this.ownerOf.fill(UNPAIRED);
  }

  /** The free partners of a node, the most promising first. */
  candidatesFor(node: number): number[] {
    const { from, to } = this;
    const candidates: { partner: number; merit: number }[] = [];
    for (let partner = 0; partner < to.roles.length; partner++) {
      if (this.ownerOf[partner] !== UNPAIRED || to.roles[partner] !== from.roles[node]) continue;
      const mismatch =
        Math.abs(from.successors[node].length - to.successors[partner].length) +
        Math.abs(from.predecessors[node].length - to.predecessors[partner].length);
      this.pair(node, partner);
      candidates.push({ partner, merit: this.unpair(node) + 1 / (2 + mismatch) });
    }
    return candidates.sort((a, b) => b.merit - a.merit).map(({ partner }) => partner);
  }

  /** The nodes of `from`, each time taking the one with most edges to those before it. */
  searchOrder(): number[] {
    const { successors, predecessors, roles } = this.from;
    const priority = roles.map((role): number => (role === ROOT_ROLE ? 2 : role & 1));
    return roles.map(() => {
      const node = priority.reduce((best, value, index) => (value > priority[best] ? index : best), 0);
      for (const neighbour of [...successors[node], ...predecessors[node]]) priority[neighbour]++;
      priority[node] = Number.NEGATIVE_INFINITY;
      return node;
    });
  }

  private keptAt(node: number): number {
    const { from, to, partnerOf } = this;
    const partner = partnerOf[node];
    let kept = 0;
    for (const next of from.successors[node]) if (to.successors[partner].includes(partnerOf[next])) kept++;
    for (const previous of from.predecessors[node])
      if (previous !== node && to.predecessors[partner].includes(partnerOf[previous])) kept++;
    return kept;
  }
}

function sideOf(graph: FlowGraph, roles: readonly number[]): Side {
  const successors = roles.map((_, node) => graph.successors[node] ?? []);
  return { successors, predecessors: predecessorsOf(successors), roles, edges: edgeCount(graph) };
}

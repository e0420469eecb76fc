/** Dominance over any graph of numbered nodes, in the terms that `support/graph.ts` needs. */
import { Dominators, type OrderedNode, reversePostorderOfNumbers } from "../../support/graph.js";
import type { BasicBlock } from "./model.js";

/** The nodes that node 0 reaches, ranked in reverse postorder. Dominators and frontiers speak of ranks. */
export class Dominance {
  readonly nodeAt: readonly number[];
  /** -1 for a node that is not reached. */
  readonly rankOf: Int32Array;
  readonly ranked: readonly OrderedNode[];
  readonly dominators: Dominators;

  constructor(successors: readonly (readonly number[])[]) {
    this.nodeAt = reversePostorderOfNumbers(successors.length, (node) => successors[node]);
    this.rankOf = new Int32Array(successors.length).fill(-1);
    const ranked = this.nodeAt.map((node, index) => {
      this.rankOf[node] = index;
      return { index, predecessors: [] as OrderedNode[] };
    });
    // With the latest predecessor first, a join of many paths walks up the dominator tree only once.
    for (let rank = ranked.length - 1; rank >= 0; rank--) {
      for (const to of successors[this.nodeAt[rank]]) ranked[this.rankOf[to]].predecessors.push(ranked[rank]);
    }
    this.ranked = ranked;
    this.dominators = new Dominators(ranked);
  }

  frontiers(): number[][] {
    const { parent } = this.dominators;
    const frontiers = this.ranked.map((): number[] => []);
    for (const { index: join, predecessors } of this.ranked) {
      for (const { index } of predecessors) {
        for (
          let rank = index;
          rank !== parent[join] && frontiers[rank].at(-1) !== join;
          rank = parent[rank]
        ) {
          frontiers[rank].push(join);
        }
      }
    }
    return frontiers;
  }
}

/** A function's blocks in reverse postorder, so that a block's rank indexes every table. */
export class RankedBlocks<Operator> {
  readonly blocks: readonly BasicBlock<Operator>[];
  readonly dominance: Dominance;
  private readonly rankById: number[] = [];

  constructor(listed: readonly BasicBlock<Operator>[]) {
    const positions = new Map(listed.map((block, position) => [block, position]));
    const successors = listed.map((block) => block.successors.map((to) => positions.get(to) ?? 0));
    this.dominance = new Dominance(successors);
    this.blocks = this.dominance.nodeAt.map((position) => listed[position]);
    this.rankById = new Array(listed.reduce((most, { id }) => Math.max(most, id), 0) + 1);
    for (const [rank, block] of this.blocks.entries()) this.rankById[block.id] = rank;
  }

  rankOf(block: { readonly id: number }): number {
    return this.rankById[block.id];
  }
}

/** Graph edit distance. Every search is bounded by a count of steps, so a result is the same everywhere. */
import type { FlowGraph } from "../../source/cfg/graph.js";
import { areIsomorphic } from "./isomorphism.js";
import { Pairing, type Side, UNPAIRED } from "./pairing.js";

export interface EditDistance {
  readonly distance: number;
  /** If false, the true distance may be smaller. */
  readonly isExact: boolean;
}

/** Up to this size the search runs to its end. */
export const MOST_EXACT_NODES = 12;
const EXACT_STEPS = 5_000_000;
/** Somewhat larger graphs are often settled quickly too. */
const MOST_TRIED_NODES = 24;
const TRIED_STEPS = 5_000;
const MOVES_PER_NODE_PAIR = 120;
const MOST_MOVES = 600_000;

/** With the roots paired. Graphs of one shape are at distance 0, whatever their nodes' roles. */
export function editDistance(first: FlowGraph, second: FlowGraph): EditDistance {
  if (areIsomorphic(first, second)) return { distance: 0, isExact: true };
  const pairing = new Pairing(first, second, true);
  const size = Math.max(first.blocks.length, second.blocks.length);
  let kept = pairGreedily(pairing);
  let isExact = kept === pairing.mostKeptEdges;
  const search = (steps: number): void => {
    const attempt = new BranchAndBound(new Pairing(first, second, true), kept, steps);
    isExact = attempt.run();
    kept = attempt.best;
  };
  if (!isExact && size <= MOST_TRIED_NODES) search(size <= MOST_EXACT_NODES ? EXACT_STEPS : TRIED_STEPS);
  if (!isExact) kept = Math.max(kept, anneal(pairing));
  return { distance: pairing.costOf(kept), isExact: isExact || kept === pairing.mostKeptEdges };
}

/** The first solution that the search comes to, with the roots free. */
export function firstEditDistance(first: FlowGraph, second: FlowGraph): number {
  if (areIsomorphic(first, second)) return 0;
  const pairing = new Pairing(first, second, false);
  return pairing.costOf(pairGreedily(pairing));
}

function pairGreedily(pairing: Pairing): number {
  pairing.clear();
  return pairing
    .searchOrder()
    .reduce((kept, node) => kept + pairing.pair(node, pairing.candidatesFor(node)[0]), 0);
}

class BranchAndBound {
  private readonly order: readonly number[];

  constructor(
    private readonly pairing: Pairing,
    public best: number,
    private stepsLeft: number,
  ) {
    this.order = pairing.searchOrder();
  }

  /** Returns true if `best` is proved to be the most edges that can be kept. */
  run(): boolean {
    this.extend(0, 0);
    return this.stepsLeft >= 0;
  }

  private extend(depth: number, kept: number): void {
    if (--this.stepsLeft < 0 || kept + this.mostStillKept() <= this.best) return;
    if (depth === this.order.length) {
      this.best = kept;
      return;
    }
    const node = this.order[depth];
    for (const partner of this.pairing.candidatesFor(node)) {
      this.extend(depth + 1, kept + this.pairing.pair(node, partner));
      this.pairing.unpair(node);
    }
  }

  /** An edge from a paired node to a free one can only be kept by such an edge of its partner. */
  private mostStillKept(): number {
    const { from, to, partnerOf, ownerOf } = this.pairing;
    let most = Math.min(edgesAmongFree(from, partnerOf), edgesAmongFree(to, ownerOf));
    for (let node = 0; node < partnerOf.length; node++) {
      const partner = partnerOf[node];
      if (partner === UNPAIRED) continue;
      most += Math.min(
        countFree(from.successors[node], partnerOf),
        countFree(to.successors[partner], ownerOf),
      );
      most += Math.min(
        countFree(from.predecessors[node], partnerOf),
        countFree(to.predecessors[partner], ownerOf),
      );
    }
    return most;
  }
}

function countFree(nodes: readonly number[], pairs: Int32Array): number {
  let count = 0;
  for (const node of nodes) if (pairs[node] === UNPAIRED) count++;
  return count;
}

function edgesAmongFree({ successors }: Side, pairs: Int32Array): number {
  let count = 0;
  for (let node = 0; node < pairs.length; node++)
    if (pairs[node] === UNPAIRED) count += countFree(successors[node], pairs);
  return count;
}

/** The chance of accepting the loss of one edge, at the start; it falls to zero. */
const FIRST_TOLERANCE = 0.06;

/** Simulated annealing from the greedy pairing, with a fixed seed. Returns the most edges ever kept. */
function anneal(pairing: Pairing): number {
  const { from, to, partnerOf } = pairing;
  const moves = Math.min(MOST_MOVES, MOVES_PER_NODE_PAIR * from.roles.length * to.roles.length);
  const random = xorshift();
  const pick = (nodes: readonly number[]): number | undefined => nodes[Math.floor(random() * nodes.length)];
  let kept = pairGreedily(pairing);
  let best = kept;
  for (let move = 0; move < moves && best < pairing.mostKeptEdges; move++) {
    const node = Math.floor(random() * partnerOf.length);
    // A move is aimed at keeping one of the node's edges.
    const isOutgoing = random() < 0.5;
    const neighbour = pick(isOutgoing ? from.successors[node] : from.predecessors[node]);
    if (neighbour === undefined) continue;
    const aimed = pick(
      isOutgoing ? to.predecessors[partnerOf[neighbour]] : to.successors[partnerOf[neighbour]],
    );
    const partner = aimed ?? Math.floor(random() * to.roles.length);
    const former = partnerOf[node];
    if (partner === former || to.roles[partner] !== from.roles[node]) continue;
    const gain = exchange(pairing, node, partner);
    const tolerance = FIRST_TOLERANCE * (1 - move / moves);
    let isAccepted = true;
    for (let loss = 0; loss < -gain && isAccepted; loss++) isAccepted = random() < tolerance;
    if (isAccepted) kept += gain;
    else exchange(pairing, node, former);
    best = Math.max(best, kept);
  }
  return best;
}

/** Gives `node` a new partner, whose owner takes the old one. Returns the change in kept edges. */
function exchange(pairing: Pairing, node: number, partner: number): number {
  const former = pairing.partnerOf[node];
  const owner = pairing.ownerOf[partner];
  const lost = pairing.unpair(node) + (owner === UNPAIRED ? 0 : pairing.unpair(owner));
  return pairing.pair(node, partner) + (owner === UNPAIRED ? 0 : pairing.pair(owner, former)) - lost;
}

function xorshift(): () => number {
  let state = 0x2545f491;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 0x100000000;
  };
}

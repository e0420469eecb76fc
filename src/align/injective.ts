/**
 * Chooses at most one partner for each instruction, such that the operands of partners are partners too.
 * It is greedy: the surest pairs come first, and among those the ones with the most computation behind them.
 */
import { groupBy, partition } from "./congruence.js";
import type { ProofGraph, ProofNode, Relation } from "./node.js";

/** How many free partners are tried for one instruction in one pass. */
const MAX_TRIES = 64;

/** The values that an instruction computes with. */
function inputsOf(node: ProofNode, withAssumed: boolean): ProofNode[] {
  const inputs = node.needs(withAssumed).filter((needed) => needed !== node.control);
  return inputs.map((input) =>
    input.instruction === null && input.operands.length === 1 ? input.operands[0] : input,
  );
}

function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** A hash of each node's class and of how it is used, a few steps forward. */
function usageHashes(nodes: readonly ProofNode[], classes: Int32Array): Int32Array {
  let hashes = classes;
  for (let step = 0; step < 4; step++) {
    const next = classes.map((number) => mix(1, number));
    for (const user of nodes) {
      for (const [position, needed] of user.needs(true).entries())
        next[needed.id] += mix(mix(position, 7), hashes[user.id]);
    }
    hashes = next;
  }
  return hashes;
}

function largestFirst(instructions: readonly ProofNode[], nodeCount: number): ProofNode[] {
  const sizes = new Float64Array(nodeCount);
  for (const node of instructions) {
    const size = inputsOf(node, false).reduce((sum, { id }) => sum + sizes[id], 1);
    sizes[node.id] = Math.min(size, Number.MAX_SAFE_INTEGER);
  }
  return instructions.toSorted((a, b) => sizes[b.id] - sizes[a.id]);
}

class Matching implements Relation {
  private readonly partners = new Map<ProofNode, ProofNode>();
  /** For each list of options, how many at its start are taken. */
  private readonly takenCounts = new Map<readonly ProofNode[], number>();

  constructor(
    private readonly relation: Relation,
    private readonly crossesCycles: boolean,
  ) {}

  partnersOf(node: ProofNode): ProofNode[] {
    const partner = this.partners.get(node);
    return partner === undefined ? [] : [partner];
  }

  relates(candidate: ProofNode, reference: ProofNode): boolean {
    return this.partners.get(candidate) === reference;
  }

  choose(candidate: ProofNode, options: readonly ProofNode[]): void {
    let first = this.takenCounts.get(options) ?? 0;
    while (this.partners.has(options[first])) first++;
    this.takenCounts.set(options, first);
    let tries = 0;
    for (
      let index = first;
      index < options.length && tries < MAX_TRIES && !this.partners.has(candidate);
      index++
    ) {
      if (this.partners.has(options[index]) || !this.relation.relates(candidate, options[index])) continue;
      tries++;
      this.pairWithInputs(candidate, options[index]);
    }
  }

  /** Pairs two instructions and, in step, all that they compute with; or, on a conflict, nothing. */
  private pairWithInputs(candidate: ProofNode, reference: ProofNode): void {
    const added: ProofNode[] = [];
    const pending = [[candidate, reference]];
    for (const [ours, theirs] of pending) {
      if (this.relates(ours, theirs)) continue;
      if (this.partners.has(ours) || this.partners.has(theirs)) {
        for (const node of added) this.partners.delete(node);
        return;
      }
      this.partners.set(ours, theirs).set(theirs, ours);
      added.push(ours, theirs);
      for (const pair of this.relatedInputs(ours, theirs)) pending.push(pair);
    }
  }

  private relatedInputs(candidate: ProofNode, reference: ProofNode): ProofNode[][] {
    const ours = inputsOf(candidate, this.crossesCycles);
    const zip = (theirs: readonly ProofNode[]): ProofNode[][] =>
      ours
        .map((input, position) => [input, theirs[position]])
        .filter(([a, b]) => a.instruction !== null && b?.instruction && this.relation.relates(a, b));
    const theirs = inputsOf(reference, this.crossesCycles);
    const straight = zip(theirs);
    if (!candidate.isUnordered) return straight;
    const swapped = zip(theirs.toReversed());
    const merit = (pairs: ProofNode[][]): number =>
      pairs.length + pairs.filter(([a, b]) => this.relates(a, b)).length;
    return merit(swapped) > merit(straight) ? swapped : straight;
  }
}

export function chooseInjective(graph: ProofGraph, relation: Relation, partialLoops: boolean): Relation {
  const matching = new Matching(relation, !partialLoops);
  const proved = partition(graph.nodes, false);
  const candidates = largestFirst(graph.candidate, graph.nodes.length);
  const references = largestFirst(graph.reference, graph.nodes.length);
  for (const likeness of [usageHashes(graph.nodes, proved), proved]) {
    const alike = groupBy(references, ({ id }) => likeness[id]);
    for (const candidate of candidates) matching.choose(candidate, alike.get(likeness[candidate.id]) ?? []);
  }
  for (const candidate of candidates) matching.choose(candidate, relation.partnersOf(candidate));
  return matching;
}

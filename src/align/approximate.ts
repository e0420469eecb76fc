/** Alignment with `alpha` below 1. Near matches are not transitive, so this weighs pairs one by one. */
import { InvalidArgumentError } from "../support/errors.js";
import { groupBy } from "./congruence.js";
import type { ProofGraph, ProofNode, Relation } from "./node.js";
import type { Settings } from "./options.js";

type Pair = readonly [candidate: ProofNode, reference: ProofNode];

const MAX_PAIRS = 20_000_000;

function kindOf(node: ProofNode): string {
  return `${node.label} ${node.symbol}`;
}

function* comparablePairs(candidates: Iterable<ProofNode>, references: Iterable<ProofNode>): Generator<Pair> {
  const byKind = groupBy(references, kindOf);
  for (const candidate of candidates) {
    for (const reference of byKind.get(kindOf(candidate)) ?? []) yield [candidate, reference];
  }
}

class Prover implements Relation {
  private readonly partners: Set<ProofNode>[];
  private readonly users: Set<ProofNode>[];
  /** Pairs that reach `alpha`, by weight. An entry is stale once either member has a partner. */
  private readonly nearMatches = new Map<number, Pair[]>();
  private readonly proved: Pair[] = [];
  private trustsAssumptions = true;

  constructor(
    private readonly graph: ProofGraph,
    private readonly alpha: number,
  ) {
    this.partners = graph.nodes.map(() => new Set());
    this.users = graph.nodes.map(() => new Set());
    for (const user of [...graph.candidate, ...graph.reference]) {
      const needed = new Set(user.needs(true));
      for (const node of needed) {
        if (node.instruction !== null) this.users[node.id].add(user);
        else for (const inner of node.needs(true)) needed.add(inner);
      }
    }
  }

  partnersOf(node: ProofNode): ProofNode[] {
    return [...this.partners[node.id]].sort((a, b) => a.id - b.id);
  }

  relates(candidate: ProofNode, reference: ProofNode): boolean {
    return this.partners[candidate.id].has(reference);
  }

  prove(): void {
    for (const pair of comparablePairs(this.graph.candidate, this.graph.reference)) this.consider(pair);
    for (let next = 0; next < this.proved.length || this.acceptBest(); next++) {
      for (const pair of this.dependents(this.proved[next])) this.consider(pair);
    }
  }

  /** Removes each pair that falls below `alpha` without its assumptions, and what then falls in turn. */
  withdrawAssumptions(): void {
    this.trustsAssumptions = false;
    const suspects = [...this.proved];
    for (let pair = suspects.pop(); pair !== undefined; pair = suspects.pop()) {
      const [candidate, reference] = pair;
      if (!this.relates(candidate, reference) || this.weight(candidate, reference) >= this.alpha) continue;
      this.partners[candidate.id].delete(reference);
      this.partners[reference.id].delete(candidate);
      for (const dependent of this.dependents(pair)) if (this.relates(...dependent)) suspects.push(dependent);
    }
  }

  private dependents([candidate, reference]: Pair): Iterable<Pair> {
    return comparablePairs(this.users[candidate.id], this.users[reference.id]);
  }

  private isFree([candidate, reference]: Pair): boolean {
    return this.partners[candidate.id].size === 0 && this.partners[reference.id].size === 0;
  }

  private consider(pair: Pair): void {
    if (this.relates(...pair)) return;
    const weight = this.weight(...pair);
    if (weight === 1) {
      this.accept(pair);
    } else if (weight >= this.alpha && this.isFree(pair)) {
      if (!this.nearMatches.has(weight)) this.nearMatches.set(weight, []);
      this.nearMatches.get(weight)?.push(pair);
    }
  }

  private accept(pair: Pair): void {
    const [candidate, reference] = pair;
    if (this.relates(candidate, reference)) return;
    this.partners[candidate.id].add(reference);
    this.partners[reference.id].add(candidate);
    this.proved.push(pair);
  }

  /** Accepts all the heaviest pairs whose members are free, and tells whether there were any. */
  private acceptBest(): boolean {
    for (const [weight, pairs] of [...this.nearMatches].sort(([a], [b]) => b - a)) {
      this.nearMatches.delete(weight);
      const free = pairs.filter((pair) => this.isFree(pair));
      for (const pair of free) this.accept(pair);
      if (free.length > 0) return true;
    }
    return false;
  }

  private holds(candidate: ProofNode | undefined, reference: ProofNode | undefined): boolean {
    if (candidate === undefined || reference === undefined) return false;
    if (candidate.instruction !== null) return this.relates(candidate, reference);
    const { length } = candidate.operands;
    const isAlike = candidate.label === reference.label && candidate.symbol === reference.symbol;
    return (
      isAlike && length === reference.operands.length && this.operandsHeld(candidate, reference) === length
    );
  }

  private operandsHeld(candidate: ProofNode, reference: ProofNode): number {
    let held = 0;
    for (const [position, operand] of candidate.operands.entries()) {
      const isAssumed =
        this.trustsAssumptions && candidate.assumed?.[position] && reference.assumed?.[position];
      if (isAssumed || this.holds(operand, reference.operands[position])) held++;
    }
    if (!candidate.isUnordered || !reference.isUnordered) return held;
    const swapped = candidate.operands.filter((operand, position) =>
      this.holds(operand, reference.operands[1 - position]),
    );
    return Math.max(held, swapped.length);
  }

  /** The share of a pair's conditions that hold. */
  private weight(candidate: ProofNode, reference: ProofNode): number {
    if (candidate.callee !== null && !this.holds(candidate.callee, reference.callee ?? undefined)) return 0;
    let count = Math.max(candidate.operands.length, reference.operands.length) + reference.keywords.length;
    let held = this.operandsHeld(candidate, reference);
    for (const keyword of candidate.keywords) {
      const namesake = reference.keywords.find(({ label }) => label === keyword.label);
      if (namesake === undefined) count++;
      else if (this.holds(keyword, namesake)) held++;
    }
    if (count === 0) [count, held] = [1, 1];
    if (candidate.control !== null && reference.control !== null) {
      count += Math.max(candidate.control.operands.length, reference.control.operands.length);
      held += this.operandsHeld(candidate.control, reference.control);
    }
    return held / count;
  }
}

export function relateApproximately(graph: ProofGraph, { alpha, partialLoops }: Settings): Relation {
  const references = groupBy(graph.reference, kindOf);
  const pairCount = graph.candidate.reduce(
    (sum, node) => sum + (references.get(kindOf(node))?.length ?? 0),
    0,
  );
  if (pairCount > MAX_PAIRS) {
    throw new InvalidArgumentError(
      `alpha below 1 weighs every comparable pair, and these functions have ${pairCount}; the limit is ${MAX_PAIRS}`,
    );
  }
  const prover = new Prover(graph, alpha);
  prover.prove();
  if (!partialLoops) prover.withdrawAssumptions();
  return prover;
}

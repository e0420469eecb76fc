/** Proves which way a test would go at the end of a node, by going back along every path that leads there. */

import { distanceBetween } from "../analysis/pairing/halves.js";
import {
  complement,
  everything,
  type Intervals,
  intersection,
  isSubset,
  preimage,
  testedBy,
  united,
  whereTrue,
} from "../analysis/queries/intervals.js";
import { relationOf } from "../analysis/queries/relations.js";
import type { Value } from "../ir/function.js";
import { givesBoolean, isLiteral, isPure, Op } from "../ir/ops.js";
import type { Node } from "./graph.js";
import { type Assignment, containsTerm, type Terms, Trait } from "./terms.js";

/** That a boolean term is `holds`, or that any other lies in `set`. */
export interface Claim {
  readonly term: Value;
  readonly holds: boolean;
  readonly set?: Intervals;
}

/** What is to be proved at some place, and what the branches after that place say. */
interface Goal {
  readonly claim: Claim;
  readonly facts: readonly Claim[];
}

const MAX_STEPS = 100;
const MAX_FACTS = 6;
const TRUTHS: Intervals = [[0n, 1n]];

/** Whether `claim` holds whenever control goes from `from` to `to`. */
export function isForeseen(terms: Terms, claim: Claim, from: Node, to: Node): boolean {
  return (
    !terms.has(claim.term, Trait.HAS_EFFECT) && new Prover(terms).holdsOnEdge({ claim, facts: [] }, from, to)
  );
}

/** Whether `claim` holds whenever control gets to the statement at `index`. */
export function isKnownBefore(terms: Terms, claim: Claim, node: Node, index: number): boolean {
  return (
    !terms.has(claim.term, Trait.HAS_EFFECT) &&
    new Prover(terms).holdsBefore({ claim, facts: [] }, node, index)
  );
}

class Prover {
  private readonly visits = new Map<Node, Goal[]>();

  private undecided: Goal | null = null;
  private stepsLeft = MAX_STEPS;

  constructor(private readonly terms: Terms) {}

  holdsOnEdge(given: Goal, from: Node, to: Node): boolean {
    return this.holdsBefore(this.beforeBranch(given, from, to), from, from.statements.length);
  }

  holdsBefore(given: Goal | null, node: Node, position: number): boolean {
    for (let goal = given, index = position - 1; goal !== null; index--) {
      const verdict = goal === this.undecided ? null : decide(goal);
      this.undecided = verdict === null ? goal : null;
      if (verdict !== null) return verdict;
      if (this.stepsLeft-- <= 0) return false;
      if (index < 0) return this.holdsOnEntry(goal, node);
      goal = this.beforeAssignment(goal, this.terms.assignmentOf(node.statements[index]));
    }
    return false;
  }

  /** A goal that is met again round a loop holds by induction. */
  private holdsOnEntry(given: Goal, node: Node): boolean {
    const { claim } = given;
    const isKept = ({ term }: Claim): boolean => this.terms.mayShare(term, claim.term);
    const goal =
      node.predecessors.length > 1 && !given.facts.every(isKept)
        ? { claim, facts: given.facts.filter(isKept) }
        : given;
    const earlier = this.visits.get(node) ?? [];
    if (
      earlier.some(
        (other) => other.claim.term === claim.term && other.facts.every((fact) => goal.facts.includes(fact)),
      )
    )
      return true;
    earlier.push(goal);
    this.visits.set(node, earlier);
    return (
      node.predecessors.length > 0 && node.predecessors.every((from) => this.holdsOnEdge(goal, from, node))
    );
  }

  private beforeBranch(goal: Goal, from: Node, to: Node): Goal | null {
    const tested = from.condition?.kind === "test" ? from.condition.value : from.cases?.operand;
    if (tested === undefined) return goal;
    const term = this.terms.of(tested);
    if (this.terms.has(term, Trait.HAS_EFFECT))
      return this.beforeAssignment(goal, { target: null, source: term });
    // A variable that is tested may yet turn out to hold what the claim loads.
    const mayBeLoaded = this.terms.has(goal.claim.term, Trait.READS) && testedBy(term)?.op === Op.INPUT;
    const fact = mayBeLoaded || this.terms.mayShare(term, goal.claim.term) ? this.factOnEdge(from, to) : null;
    return fact === null ? goal : { claim: goal.claim, facts: [fact, ...goal.facts].slice(0, MAX_FACTS) };
  }

  private factOnEdge({ condition, cases, successors }: Node, to: Node): Claim | null {
    if (cases !== null) {
      const term = this.terms.of(cases.operand);
      const elsewhere = cases.values.flatMap((values, index) => (successors[index] === to ? [] : values));
      const listed = cases.values.flatMap((values, index) => (successors[index] === to ? values : []));
      const setOf = (values: readonly bigint[]): Intervals => united(values.map((value) => [value, value]));
      const isDefault = successors[cases.defaultIndex] === to;
      return { term, holds: true, set: isDefault ? complement(setOf(elsewhere), term.size) : setOf(listed) };
    }
    if (condition?.kind !== "test") return null;
    const term = this.terms.of(condition.value);
    if (successors[0] === successors[1]) return { term, holds: true, set: everything(1) };
    return { term, holds: (successors[0] === to) !== condition.isNegated };
  }

  /** Null if the claim is about something that the assignment changes in an unknown way. */
  private beforeAssignment(goal: Goal, assignment: Assignment): Goal | null {
    const { claim, facts } = goal;
    const isKept = ({ term }: Claim): boolean => this.leavesAlone(assignment, term);
    if (isKept(claim) && facts.every(isKept)) return goal;
    const moved = (given: Claim): Claim | null => {
      const term = this.termBefore(given.term, assignment);
      return term === null
        ? null
        : term === given.term
          ? given
          : { term, holds: given.holds, set: given.set };
    };
    const earlier = moved(claim);
    return earlier === null
      ? null
      : { claim: earlier, facts: facts.map(moved).filter((fact) => fact !== null) };
  }

  /** The same as asking whether `termBefore` gives the term itself, without building another. */
  private leavesAlone({ target, source }: Assignment, term: Value): boolean {
    const { terms } = this;
    if (terms.has(source, Trait.WRITES) && terms.has(term, Trait.READS))
      return this.termBefore(term, { target, source }) === term;
    return target === null || !terms.contains(term, target);
  }

  private termBefore(term: Value, { target, source }: Assignment): Value | null {
    const isAssigned = target !== null && this.terms.contains(term, target);
    if (!this.terms.has(source, Trait.HAS_EFFECT))
      return isAssigned ? this.terms.substituted(term, target, source) : term;
    if (isAssigned) return null;
    if (!this.terms.has(term, Trait.READS)) return term;
    const isPlainStore =
      source.op === Op.STORE && !source.args.some((arg) => this.terms.has(arg, Trait.WRITES));
    if (!isPlainStore) return this.terms.has(source, Trait.WRITES) ? null : term;
    const [address, stored] = source.args;
    const touched: Value[] = [];
    containsTerm(
      term,
      (part) => isRead(part) && mayOverlap(part, address, stored.size) && touched.push(part) < 0,
    );
    if (touched.length === 0) return term;
    const isStored = touched.every(
      ({ op, args, size }) => op === Op.LOAD && args[0] === address && size === stored.size,
    );
    return isStored && !containsTerm(source, ({ op }) => op === Op.CALL)
      ? this.terms.substituted(term, touched[0], stored)
      : null;
  }
}

function isRead({ op }: Value): boolean {
  return !isPure(op) && !isLiteral(op) && op !== Op.INPUT;
}

function mayOverlap(read: Value, address: Value, size: number): boolean {
  if (read.op !== Op.LOAD) return true;
  const distance = distanceBetween(address, read.args[0]);
  if (distance !== null) return distance < size && distance > -read.size;
  return !(
    isLiteral(address.op) &&
    isLiteral(read.args[0].op) &&
    (address.op === Op.FRAME_ADDRESS || read.args[0].op === Op.FRAME_ADDRESS)
  );
}

/** Null while the facts leave it open. */
function decide({ claim: { term, holds }, facts }: Goal): boolean | null {
  if (term.op === Op.CONSTANT) return (term.literal !== 0n) === holds;
  if (facts.length === 0 && term.op !== Op.BOOL_NEGATE && !testsTruth(term)) return null;
  if (term.op === Op.BOOL_NEGATE) return decide({ claim: { term: term.args[0], holds: !holds }, facts });
  const tests = facts.filter(({ set }) => set === undefined);
  const same = tests.find((fact) => fact.term === term);
  if (same !== undefined) return same.holds === holds;
  const core = testedBy(term);
  if (core !== null) return decideByRange(core, { term, holds }, facts);
  const wanted = tests.length === 0 ? null : relationOf(term);
  if (wanted === null) return null;
  let possible = wanted.everything;
  for (const fact of tests) {
    const known = relationOf(fact.term, term);
    if (known !== null) possible &= fact.holds ? known.set : ~known.set;
  }
  if ((possible & (holds ? ~wanted.set : wanted.set)) === 0) return true;
  return (possible & (holds ? wanted.set : ~wanted.set)) === 0 ? false : null;
}

/** As in `n = c != 0; if (n >= -2UL)`. */
function testsTruth(term: Value): boolean {
  const core = testedBy(term);
  return core !== null && givesBoolean(core.op);
}

function decideByRange(core: Value, claim: Claim, facts: readonly Claim[]): boolean | null {
  const { size } = core;
  const isCore = (value: Value): boolean => value === core;
  const rangeOf = ({ term, holds, set }: Claim): Intervals | null => {
    if (set !== undefined) return preimage(term, set, isCore);
    const whenTrue = term === core ? complement([[0n, 0n]], size) : whereTrue(term, size, isCore);
    return whenTrue === null || holds ? whenTrue : complement(whenTrue, size);
  };
  const known = facts.filter((fact) => containsTerm(fact.term, isCore));
  const wanted = known.length === 0 && !givesBoolean(core.op) ? null : rangeOf(claim);
  if (wanted === null) return null;
  const possible = known.reduce(
    (set, fact) => intersection(set, rangeOf(fact) ?? set),
    givesBoolean(core.op) ? TRUTHS : everything(size),
  );
  if (isSubset(possible, wanted)) return true;
  return intersection(possible, wanted).length === 0 ? false : null;
}

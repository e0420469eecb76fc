/**
 * The order of the third phase: a function is ready once its callees are done. Functions that call each other
 * go in rounds, each of which sees only the round before, so no outcome depends on who finishes first.
 */

import type { Facts } from "../../program/facts.js";
import { signatureOfReplacement } from "../../program/overridable.js";
import { required } from "../../support/errors.js";
import { stronglyConnectedComponents } from "../../support/graph.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import { lastAtOrBefore } from "../../support/search.js";
import { provisionalSignature, servesFor } from "../interfaces/provisional.js";
import type { TrackedRegisters } from "../interfaces/tracked-registers.js";
import { type RegisterUsage, usageWithoutCallers } from "../interfaces/usage.js";
import { type PlainSignature, revive, toPlain } from "./plain-signature.js";
import type { AnalysisTask, Failure, Summary, Survey } from "./tasks.js";

export interface Analysed {
  readonly task: AnalysisTask;
  readonly outcome: Summary | Failure;
}

/** After this many rounds, each function must keep the signature that its callers have. */
const MAX_ROUNDS = 7;

class Component {
  readonly dependents: Component[] = [];
  waitsFor = 0;
  round = 0;
  running = 0;
  /** The instructions on the longest chain of work that waits for it. */
  urgency = 0;

  constructor(
    readonly members: readonly Address[],
    readonly isRecursive: boolean,
  ) {}
}

export class Wave {
  /** Each analysis of each function. The last one counts. */
  readonly analyses = new Map<Address, Analysed[]>();
  /** The least urgent comes first. */
  private readonly ready: AnalysisTask[] = [];
  private readonly components = new Map<Address, Component>();
  /** What callers are to rely on. */
  private readonly signatures = new Map<Address, PlainSignature | null>();
  private unfinished = 0;

  constructor(
    private readonly facts: Facts,
    private readonly tracked: TrackedRegisters,
    private readonly surveys: ReadonlyMap<Address, Survey>,
    private readonly usage: ReadonlyMap<Address, RegisterUsage>,
  ) {}

  get isDone(): boolean {
    return this.unfinished === 0;
  }

  get readyCount(): number {
    return this.ready.length;
  }

  start(): void {
    const all = [...this.surveys.keys()].sort(compareBigInts);
    const calleesOf = (address: Address | null): readonly Address[] =>
      address === null ? all : this.analysedCallees(address);
    const found = [...stronglyConnectedComponents<Address | null>(null, calleesOf)].slice(
      0,
      -1,
    ) as Address[][];
    const components = found.map((members) => this.addComponent(members.sort(compareBigInts)));
    for (const component of components.toReversed()) {
      const size = component.members.reduce((most, member) => Math.max(most, this.surveyOf(member).size), 0);
      component.urgency =
        size + component.dependents.reduce((most, { urgency }) => Math.max(most, urgency), 0);
    }
    this.unfinished = components.length;
    for (const component of components) if (component.waitsFor === 0) this.begin(component);
  }

  take(): AnalysisTask | undefined {
    return this.ready.pop();
  }

  accept(task: AnalysisTask, outcome: Summary | Failure): void {
    this.analyses.set(task.address, [...(this.analyses.get(task.address) ?? []), { task, outcome }]);
    const component = this.componentOf(task.address);
    if (--component.running > 0) return;
    for (const member of component.members) this.publish(member, component);
    component.round++;
    const stale = component.isRecursive
      ? component.members.filter((member) => this.isStale(member, component))
      : [];
    if (stale.length > 0) {
      this.run(component, stale);
      return;
    }
    this.unfinished--;
    for (const dependent of component.dependents) if (--dependent.waitsFor === 0) this.begin(dependent);
  }

  private surveyOf(address: Address): Survey {
    return required(this.surveys.get(address), "survey");
  }

  private componentOf(address: Address): Component {
    return required(this.components.get(address), "component");
  }

  private usageOf(address: Address): RegisterUsage {
    return this.usage.get(address) ?? usageWithoutCallers(this.tracked);
  }

  private analysedCallees(address: Address): Address[] {
    return this.surveyOf(address).callees.filter((callee) => this.surveys.has(callee));
  }

  private addComponent(members: readonly Address[]): Component {
    const callees = members.flatMap((member) => this.analysedCallees(member));
    const component = new Component(members, members.length > 1 || callees.includes(members[0]));
    for (const member of members) this.components.set(member, component);
    for (const needed of new Set(callees.map((callee) => this.componentOf(callee)))) {
      if (needed === component) continue;
      needed.dependents.push(component);
      component.waitsFor++;
    }
    return component;
  }

  /** In a cycle, the functions whose signature liveness cannot tell go first. */
  private begin(component: Component): void {
    const { facts, tracked } = this;
    for (const member of component.isRecursive ? component.members : []) {
      const signature =
        facts.givenSignature(member)?.signature ?? provisionalSignature(facts, tracked, this.usageOf(member));
      this.signatures.set(member, signature && toPlain(signature));
    }
    const unknown = component.members.filter((member) => !this.signatures.get(member));
    this.run(component, unknown.length > 0 ? unknown : component.members);
  }

  private run(component: Component, members: readonly Address[]): void {
    component.running = members.length;
    const urgencyOf = ({ address }: AnalysisTask): number =>
      this.componentOf(address).urgency + this.surveyOf(address).size;
    for (const member of members) {
      const task = this.taskFor(member, component);
      this.ready.splice(lastAtOrBefore(this.ready, urgencyOf(task), urgencyOf) + 1, 0, task);
    }
  }

  private taskFor(address: Address, { members, round, isRecursive }: Component): AnalysisTask {
    const survey = this.surveyOf(address);
    const task = taskWith(this.facts, address, survey, this.usageOf(address), (callee) =>
      this.signatureForCallers(callee),
    );
    const own = this.signatures.get(address) ?? null;
    if (!isRecursive) return task;
    const given = round >= MAX_ROUNDS && own !== null ? { signature: own, isFinal: true } : task.given;
    // It keeps the registers that its callers were told to fill.
    const { takes, forwards, passed, isVariadic } = task.usage;
    const usage = { ...task.usage, passed: isVariadic ? passed : passed | takes[0] | forwards };
    return { ...task, given, usage, isInCycle: members.length > 1 };
  }

  /** A weak function may be replaced by one that does more with what its callers pass. */
  private signatureForCallers(address: Address): PlainSignature | null {
    const { facts, tracked } = this;
    const own = this.signatures.get(address) ?? null;
    if (own === null || !facts.image.symbolAt(address)?.isOverridable) return own;
    const supplied = tracked.registersIn(this.usageOf(address).supplied & tracked.integerArguments);
    const replacement = signatureOfReplacement(revive(facts.target, own), supplied.length);
    return replacement && toPlain(replacement);
  }

  private publish(address: Address, { round }: Component): void {
    const outcome = this.analyses.get(address)?.at(-1)?.outcome;
    if (outcome === undefined || (round >= MAX_ROUNDS && this.signatures.get(address))) return;
    this.signatures.set(address, outcome.kind === "summary" ? outcome.signature : null);
  }

  private isStale(address: Address, component: Component): boolean {
    const last = this.analyses.get(address)?.at(-1);
    if (last === undefined) return true;
    const { task, outcome } = last;
    if (outcome.kind === "failure") return false;
    const { target } = this.facts;
    return this.analysedCallees(address).some((callee) => {
      if (this.componentOf(callee) !== component || this.facts.image.symbolAt(callee)?.isOverridable)
        return false;
      const [assumed, actual] = [
        task.callees.get(callee),
        this.signatures.get(callee) ?? declaredCallee(this.facts, callee),
      ];
      if (assumed === undefined || actual === null) return (assumed === undefined) !== (actual === null);
      return (
        assumed !== actual &&
        !servesFor(revive(target, assumed), revive(target, actual), outcome.usedResults.includes(callee))
      );
    });
  }
}

function declaredCallee(facts: Facts, address: Address): PlainSignature | null {
  const given = facts.knowledge.userPrototype(address) === null ? null : facts.givenSignature(address);
  return given && toPlain(given.signature);
}

/** `inferred` gives the signature of a callee that has been analysed. */
export function taskWith(
  facts: Facts,
  address: Address,
  survey: Survey,
  usage: RegisterUsage,
  inferred: (callee: Address) => PlainSignature | null,
): AnalysisTask {
  const callees = new Map<Address, PlainSignature>();
  for (const callee of survey.callees) {
    const signature = inferred(callee) ?? declaredCallee(facts, callee);
    if (signature !== null) callees.set(callee, signature);
  }
  const given = facts.givenSignature(address);
  const stackVariables = facts.knowledge.user.functions.get(address)?.stackVariables ?? [];
  return {
    kind: "analysis",
    address,
    transfers: survey.transfers,
    usage,
    given: given && { signature: toPlain(given.signature), isFinal: given.isFinal },
    callees,
    stackVariables,
    isInCycle: false,
  };
}

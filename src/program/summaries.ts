/**
 * Works out the signatures of functions, callees first. Functions that call each other are analysed again
 * until their interfaces agree. No result depends on the order in which functions are asked for.
 */

import { summarise } from "../analysis/calls/summary.js";
import { type Signature, signatureFromType } from "../analysis/interface/signature.js";
import type { Analysis, AnalysisStart } from "../analysis/state/context.js";
import type { FunctionFlow } from "../analysis/state/flow.js";
import { required } from "../support/errors.js";
import { stronglyConnectedComponents } from "../support/graph.js";
import { type Address, compareBigInts } from "../support/integers.js";
import type { FunctionType } from "../types/model.js";
import type { Facts } from "./facts.js";

export interface Analyser {
  flowOf(address: Address): FunctionFlow;
  analyse(flow: FunctionFlow, start: AnalysisStart): Analysis;
}

export interface Analysed {
  readonly analysis: Analysis;
  readonly signature: Signature;
}

interface Summary {
  /** Null before the first analysis, and after one that failed. */
  signature: Signature | null;
  /** What the last analysis started from, so that it can be repeated. */
  start: AnalysisStart;
  nextRecord: number;
  /** Kept until the function is first printed. */
  analysis: Analysis | null;
  error: unknown;
}

const MAX_ROUNDS = 6;

export class Summaries {
  private readonly summaries = new Map<Address, Summary>();
  private readonly settled = new Set<Address>();
  private readonly shallowSignatures = new Map<Address, Signature | null>();

  constructor(
    private readonly facts: Facts,
    private readonly analyser: Analyser,
  ) {}

  /** Analyses a function and all that it calls. Throws what its own analysis throws. */
  analysed(address: Address): Analysed {
    const summary = this.settle(address);
    if (summary.signature === null) throw summary.error;
    this.facts.inferredSignature = this.settledSignature;
    const analysis = summary.analysis ?? this.analyser.analyse(this.analyser.flowOf(address), summary.start);
    summary.analysis = null;
    return { analysis, signature: summary.signature };
  }

  signatureOf(address: Address): Signature | null {
    return this.settle(address).signature;
  }

  /** The same, but looking only one call deep, so that the cost does not grow with the binary. */
  analysedAlone(address: Address): Analysed {
    const flow = this.analyser.flowOf(address);
    for (const callee of this.calleesOf(address)) this.findShallowSignature(callee);
    this.facts.inferredSignature = (callee) => this.shallowSignatures.get(callee) ?? null;
    const analysis = this.analyser.analyse(flow, {
      given: this.declared(address),
      nextRecord: SHALLOW_RECORDS,
    });
    return { analysis, signature: summarise(analysis, false) };
  }

  private findShallowSignature(address: Address): void {
    if (this.shallowSignatures.has(address)) return;
    this.facts.inferredSignature = () => null;
    const summary = this.newSummary(address);
    this.update(address, summary, summary.start.given, false);
    this.shallowSignatures.set(address, summary.signature);
  }

  private readonly settledSignature = (address: Address): Signature | null =>
    this.summaries.get(address)?.signature ?? null;

  private settle(address: Address): Summary {
    if (!this.settled.has(address)) {
      const open = (caller: Address): Address[] =>
        this.calleesOf(caller).filter((callee) => !this.settled.has(callee));
      for (const component of stronglyConnectedComponents(address, open)) {
        this.settleComponent(component);
        for (const member of component) this.settled.add(member);
      }
    }
    return required(this.summaries.get(address), "summary");
  }

  private calleesOf(address: Address): Address[] {
    try {
      const callees = this.analyser.flowOf(address).callees.map((callee) => this.facts.resolve(callee));
      return [...new Set(callees)].filter((callee) => this.facts.needsAnalysis(callee));
    } catch {
      // The analysis of the function meets the same failure, and reports it.
      return [];
    }
  }

  private settleComponent(component: readonly Address[]): void {
    this.facts.inferredSignature = this.settledSignature;
    const members = this.calleesFirst(component);
    const callers = new Map(members.map((member) => [member, [] as Address[]]));
    for (const member of members) {
      this.summaries.set(member, this.newSummary(member));
      for (const callee of this.calleesOf(member)) callers.get(callee)?.push(member);
    }
    const stale = new Set(members);
    for (let round = 0; stale.size > 0; round++) {
      for (const member of members) {
        if (!stale.delete(member)) continue;
        const summary = required(this.summaries.get(member), "summary");
        const before = summary.signature;
        const isFinal = round >= MAX_ROUNDS || summary.start.given?.isFinal === true;
        const given = before === null ? summary.start.given : { signature: before, isFinal };
        this.update(member, summary, given, members.length > 1);
        if (summary.signature === before) continue;
        for (const caller of callers.get(member) ?? []) {
          if (this.summaries.get(caller)?.error === null) stale.add(caller);
        }
      }
    }
  }

  /** The postorder of a walk from the lowest address, which leaves few callees unknown in the first round. */
  private calleesFirst(component: readonly Address[]): Address[] {
    const unvisited = new Set(component);
    const [first] = component.toSorted(compareBigInts);
    unvisited.delete(first);
    const order: Address[] = [];
    const stack = [{ address: first, callees: this.calleesOf(first) }];
    for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
      const address = top.callees.pop();
      if (address === undefined) order.push(required(stack.pop(), "caller").address);
      else if (unvisited.delete(address)) stack.push({ address, callees: this.calleesOf(address) });
    }
    return order;
  }

  private newSummary(address: Address): Summary {
    const start = { given: this.declared(address), nextRecord: 1 };
    return { signature: null, start, nextRecord: 1, analysis: null, error: null };
  }

  private update(
    address: Address,
    summary: Summary,
    given: AnalysisStart["given"],
    isInCycle: boolean,
  ): void {
    summary.start = { given, nextRecord: summary.nextRecord };
    try {
      const analysis = this.analyser.analyse(this.analyser.flowOf(address), summary.start);
      const isUnchanged = summary.signature !== null && analysis.typing?.signature === summary.signature.type;
      if (!isUnchanged) summary.signature = summarise(analysis, isInCycle);
      summary.analysis = analysis;
      summary.nextRecord = analysis.nextRecord;
    } catch (error) {
      summary.signature = null;
      summary.analysis = null;
      summary.error = error;
    }
  }

  private declared(address: Address): AnalysisStart["given"] {
    const { facts } = this;
    const signature = facts.declaredSignature(address);
    if (signature !== null) return { signature, isFinal: true };
    const type = facts.knowledge.debugPrototype(address) ?? (address === facts.main ? this.mainType() : null);
    if (type === null) return null;
    return {
      signature: signatureFromType(facts.target, facts.target.conventions[0], type),
      isFinal: address === facts.main,
    };
  }

  private mainType(): FunctionType {
    const { int, charPointer } = this.facts.types;
    const list = this.facts.types.pointerTo(charPointer);
    const parameters = [
      { name: "argc", type: int },
      { name: "argv", type: list },
      { name: "envp", type: list },
    ];
    return { kind: "function", size: 0, result: int, parameters, isVariadic: false };
  }
}

/** Keeps the structs of a function apart from those that its own shallow summary names. */
const SHALLOW_RECORDS = 100;

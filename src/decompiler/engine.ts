/** Decompiles the functions of one image, under one set of options. */

import { liftFunction } from "../analysis/flow/lift.js";
import { resolveFlow } from "../analysis/flow/resolve.js";
import { Analysis, type AnalysisStart } from "../analysis/state/context.js";
import type { FunctionFlow } from "../analysis/state/flow.js";
import { Variables } from "../analysis/variables/variables.js";
import { DataLayout } from "../emit/data/layout.js";
import { type EmittedFunction, emitFunction } from "../emit/function.js";
import { Symbols } from "../emit/symbols.js";
import type { Image } from "../loader/image.js";
import { Facts } from "../program/facts.js";
import { type Annotate, Knowledge } from "../program/knowledge.js";
import { listFunctions } from "../program/listing.js";
import { type Analysed, Summaries } from "../program/summaries.js";
import { structure } from "../structure/structure.js";
import { Deadline } from "../support/deadline.js";
import { DecompileFailedError, required } from "../support/errors.js";
import { type Address, hex } from "../support/integers.js";
import type { Lifter, Target } from "../targets/target.js";
import { TypeSystem } from "../types/type-system.js";
import type { DecompiledFunction, EngineOptions, FunctionEntry, StandaloneUnit } from "./engine-types.js";
import { pipeline } from "./pipeline.js";
import { Scheduler } from "./schedule.js";
import { buildStandalone } from "./standalone.js";

const MAX_CACHED_FLOWS = 20_000;

export class Engine {
  readonly facts: Facts;
  readonly summaries: Summaries;
  private readonly scheduler: Scheduler;
  private readonly flows = new Map<Address, FunctionFlow>();
  private entries: readonly FunctionEntry[] | null = null;

  constructor(
    image: Image,
    target: Target,
    readonly options: EngineOptions,
    annotate?: Annotate,
  ) {
    const types = TypeSystem.forTarget(target);
    const convention =
      target.conventions.find(({ name }) => name === options.defaultConvention) ?? target.conventions[0];
    const knowledge = new Knowledge(image, target, types, options.useDebugInfo, annotate);
    const analysisOptions = { ...options, reversesOptimisations: options.structuring === "sailr" };
    this.facts = new Facts(image, target, types, analysisOptions, convention, knowledge);
    this.scheduler = new Scheduler(options);
    this.summaries = new Summaries(this.facts, {
      flowOf: (address) => this.flowOf(address),
      analyse: (flow, start) => this.analyse(flow, start),
    });
  }

  get lifter(): Lifter {
    return this.facts.lifter;
  }

  get passTimes(): ReadonlyMap<string, number> {
    return this.scheduler.passTimes;
  }

  functions(): readonly FunctionEntry[] {
    const { image } = this.facts;
    const tryFlow = (address: Address): FunctionFlow | null => {
      try {
        return this.flowOf(address);
      } catch {
        return null;
      }
    };
    const sizeOf = (address: Address): number => {
      const range = image.unwindRangeAt(address);
      if (range?.start === address) return Number(range.end - address);
      return [...(tryFlow(address)?.instructions.values() ?? [])].reduce(
        (total, { length }) => total + length,
        0,
      );
    };
    this.entries ??= listFunctions(this.facts, tryFlow).map((address) => {
      const symbol = image.symbolAt(address);
      return {
        address,
        name: this.nameOf(address),
        symbol: symbol?.name ?? null,
        size: symbol?.size || sizeOf(address),
      };
    });
    return this.entries;
  }

  /** By its identifier, or by the name of any of its symbols. */
  findFunction(name: string): Address | null {
    const { facts } = this;
    const isFunction = (address: Address): boolean =>
      facts.hasCode(address) && facts.image.segmentAt(address)?.role === "code";
    const candidates = [
      facts.names.addressNamed(name),
      facts.image.symbols.find((symbol) => symbol.name === name && isFunction(symbol.address))?.address,
    ];
    const named = candidates.find((address) => typeof address === "bigint" && isFunction(address));
    if (typeof named === "bigint") return named;
    if (name === "main" && facts.main !== null) return facts.main;
    return (
      facts.index.starts().find((address) => this.nameOf(address) === name && isFunction(address)) ?? null
    );
  }

  nameOf(address: Address): string {
    return this.facts.names.functionName(this.facts.resolve(address));
  }

  flowOf(address: Address): FunctionFlow {
    let flow = this.flows.get(address);
    if (flow === undefined) {
      if (this.flows.size >= MAX_CACHED_FLOWS) this.flows.clear();
      flow = this.scheduler.step("resolveFlow", address, () =>
        resolveFlow(this.facts, address, this.deadline()),
      );
      this.flows.set(address, flow);
    }
    return flow;
  }

  decompile(address: Address): DecompiledFunction {
    const { facts, summaries } = this;
    const isSmall = facts.index.isSwept || facts.image.contents.kind === "raw";
    const analysed = isSmall ? summaries.analysed(address) : summaries.analysedAlone(address);
    const { analysis, signature } = analysed;
    const layout = new DataLayout(facts, required(analysis.typing, "types").globals, "function");
    const emitted = this.emit(analysed, new Symbols(facts, layout, null));
    const { flow, fn, warnings, hasUnreachableBlocks } = analysis;
    const { name, text, tokens, parameterNames, locals } = emitted;
    const type = signature.hiddenResult === undefined ? emitted.type : signature.type;
    return {
      name,
      address,
      text,
      tokens,
      signature: { ...signature, type },
      parameterNames,
      locals,
      flow,
      fn,
      warnings,
      hasUnreachableBlocks,
    };
  }

  /** The given functions and all that they reach, or the whole program. */
  standalone(roots: readonly Address[] | null, isShared = false): StandaloneUnit {
    return buildStandalone(this, roots, isShared);
  }

  emit({ analysis, signature }: Analysed, symbols: Symbols): EmittedFunction {
    const { address } = analysis.fn;
    const { scheduler, options } = this;
    analysis.deadline = this.deadline();
    const variables = scheduler.step("variables", address, () => new Variables(analysis));
    const body = scheduler.step("structure", address, () => structure(analysis, variables, options));
    return scheduler.step("emit", address, () =>
      emitFunction({ analysis, signature, variables, symbols, options }, body),
    );
  }

  private analyse(flow: FunctionFlow, { given, nextRecord }: AnalysisStart): Analysis {
    if (flow.instructions.size === 0)
      throw new DecompileFailedError(`there is no instruction at ${hex(flow.entry)}`);
    const deadline = this.deadline();
    const { fn, record } = this.scheduler.step("lift", flow.entry, () =>
      liftFunction(this.facts, flow, "full", deadline),
    );
    this.options.observePass?.("lift", fn, []);
    const analysis = new Analysis(this.facts, flow, fn, record, deadline);
    analysis.given = given;
    analysis.nextRecord = nextRecord;
    this.scheduler.run(pipeline, analysis);
    return analysis;
  }

  private deadline(): Deadline {
    return new Deadline(this.options.timeoutSeconds);
  }
}

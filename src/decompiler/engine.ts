/** Decompiles the functions of one image, under one set of options. */

import type { FunctionFlow } from "../analysis/state/flow.js";
import { preambleOf } from "../emit/preamble.js";
import type { Image } from "../loader/image.js";
import { Facts } from "../program/facts.js";
import { type Annotate, Knowledge, type UserKnowledge } from "../program/knowledge.js";
import { listFunctions } from "../program/listing.js";
import type { Address } from "../support/integers.js";
import type { Lifter, Target } from "../targets/target.js";
import { TypeSystem } from "../types/type-system.js";
import { Analyst } from "./analyst.js";
import type {
  DecompiledFunction,
  EngineOptions,
  FunctionEntry,
  Keeping,
  StandaloneUnit,
} from "./engine-types.js";
import { Models } from "./models.js";
import { Renderer, type TypedFunction } from "./renderer.js";
import { reworded } from "./rewording.js";
import { buildStandalone, UnitPlan } from "./standalone.js";
import { StoredModels } from "./stored-models.js";

export class Engine {
  readonly facts: Facts;
  readonly analyst: Analyst;
  readonly renderer: Renderer;
  readonly models: Models;
  private entries: readonly FunctionEntry[] | null = null;

  constructor(
    image: Image,
    target: Target,
    readonly options: EngineOptions,
    annotate?: Annotate,
    keeping: Keeping | null = null,
  ) {
    const types = TypeSystem.forTarget(target);
    const convention =
      target.conventions.find(({ name }) => name === options.defaultConvention) ?? target.conventions[0];
    const knowledge = new Knowledge(image, target, types, options.useDebugInfo, annotate);
    const analysisOptions = { ...options, reversesOptimisations: options.structuring === "sailr" };
    this.facts = new Facts(
      image,
      target,
      types,
      analysisOptions,
      convention,
      knowledge,
      keeping?.store ?? null,
    );
    this.analyst = new Analyst(this.facts, options);
    this.renderer = new Renderer(this.facts, this.analyst, options);
    const listed = (): Address[] => this.functions().map(({ address }) => address);
    const stored = keeping && new StoredModels(this.facts, options, keeping.store, keeping.annotations);
    this.models = new Models(this.facts, this.analyst, this.renderer, listed, stored);
  }

  get lifter(): Lifter {
    return this.facts.lifter;
  }

  get passTimes(): ReadonlyMap<string, number> {
    return this.analyst.scheduler.passTimes;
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
    return this.analyst.flowOf(address);
  }

  /** Takes other annotations, and keeps all that they do not bear on. Returns false if it takes a new engine. */
  reannotate(user: UserKnowledge): boolean {
    const sameTypes = reworded(this.facts.knowledge.user, user);
    if (!this.facts.reannotate(sameTypes ?? user)) return false;
    this.entries &&= this.entries.map((entry) => ({ ...entry, name: this.nameOf(entry.address) }));
    if (sameTypes === null) this.models.forgetTypes();
    return true;
  }

  /** Throws what the function's analysis throws. */
  typed(address: Address): TypedFunction {
    return this.renderer.typed(this.models.around(address), address);
  }

  decompile(address: Address): DecompiledFunction {
    const typed = this.typed(address);
    const { analysis, signature, model } = typed;
    const symbols = this.renderer.symbolsFor(model);
    const emitted = this.renderer.emit(typed, symbols);
    const { flow, fn, warnings, hasUnreachableBlocks } = analysis;
    const { name, text, tokens, parameterNames, locals } = emitted;
    const type = signature.hiddenResult === undefined ? emitted.type : signature.type;
    const preamble = this.analyst.scheduler.step("preamble", address, () => preambleOf(symbols, emitted));
    if (!this.models.isWholeProgram) this.analyst.release(address);
    return {
      name,
      address,
      text,
      tokens,
      preamble,
      signature: { ...signature, type },
      parameterNames,
      locals,
      get flow(): FunctionFlow {
        return flow();
      },
      fn,
      warnings,
      hasUnreachableBlocks,
    };
  }

  /** The given functions and all that they reach, or the whole program. */
  standalone(roots: readonly Address[] | null, isShared = false): StandaloneUnit {
    return buildStandalone(new UnitPlan(this, roots, isShared));
  }
}

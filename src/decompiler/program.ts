/** A binary with its target and options: the engine behind the public `Program`, and its cache of results. */

import { checkAnnotations } from "../annotations/check.js";
import type { Annotations } from "../annotations/model.js";
import { demangle } from "../loader/demangle.js";
import type { Image } from "../loader/image.js";
import type { ModelStore } from "../program/store.js";
import { InvalidArgumentError } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import type { Target } from "../targets/target.js";
import { type AnnotatedEngine, Annotator } from "./annotate.js";
import type { Binary } from "./binary.js";
import { disassemble } from "./disassembly.js";
import type { Engine } from "./engine.js";
import { isFunctionFailure, LostFunction } from "./failures.js";
import { findFunction } from "./find-function.js";
import { type DecompilerOptions, type ResolvedOptions, withOptions } from "./options.js";
import { deepFreeze, publish } from "./plain-data.js";
import type {
  DecompileSettings,
  FunctionDisassembly,
  FunctionReference,
  Program,
  ProgramFunction,
} from "./program-types.js";
import {
  failureResult,
  type PrintedResult,
  printedResult,
  type ResultSource,
  standaloneResult,
  successResult,
} from "./result.js";
import type { DecompileResult, StandaloneResult, WarningItem } from "./result-types.js";
import { mustBe, optional, quote, readFields, readFlag } from "./validate.js";

interface Settings {
  readonly options: ResolvedOptions;
  readonly annotations: readonly Annotations[];
  readonly store?: ModelStore | null;
}

/** Everything that a change of options or annotations makes anew. */
interface State extends ResultSource, Settings, AnnotatedEngine {
  /** The least recently used comes first. */
  readonly cache: Map<string, DecompileResult>;
  functions?: readonly ProgramFunction[];
}

export class LoadedProgram implements Program {
  readonly format: string;
  readonly languageId: string;
  readonly compilerSpec: string;
  readonly entryAddress: bigint | null;
  readonly warnings: readonly WarningItem[];
  #state: State;
  readonly #requireOpen: () => void;

  /** `requireOpen` throws once the program's session is closed. */
  constructor(binary: Binary, chosen: Target, settings: Settings, requireOpen: () => void = () => {}) {
    const { image, target } = binary.attach(chosen);
    const { format, entry = null, warnings = [] } = image.contents;
    this.format = format;
    this.languageId = target.languageId;
    this.compilerSpec = target.compilerSpec;
    this.entryAddress = entry;
    const ofDebugInfo = settings.options.useDebugInfo ? (image.contents.debugInfo?.().warnings ?? []) : [];
    this.warnings = deepFreeze(
      [...warnings, ...ofDebugInfo].map((message) => ({ phase: "init", code: "loader", message })),
    );
    this.#state = createState(image, target, settings);
    this.#requireOpen = requireOpen;
  }

  get options(): ResolvedOptions {
    return this.#state.options;
  }

  get functions(): readonly ProgramFunction[] {
    const state = this.#open();
    state.functions ??= Object.freeze(
      state.engine.functions().map(({ address, name, symbol, size }) => {
        return publish({
          address,
          name,
          symbol,
          demangledName: symbol === null ? null : demangle(symbol),
          size,
        });
      }),
    );
    return state.functions;
  }

  setOptions(changes: DecompilerOptions): void {
    const { image, target, options, annotations, store } = this.#open();
    this.#state = createState(image, target, { options: withOptions(options, changes), annotations, store });
  }

  setAnnotations(given: Annotations | readonly Annotations[] | null): void {
    const state = this.#open();
    const { image, target, options } = state;
    const annotations = checkAnnotations(given);
    this.#state = state.reannotate(annotations)
      ? { ...state, annotations, cache: new Map(), functions: undefined }
      : createState(image, target, { options, annotations, store: state.store });
  }

  addressOf(reference: FunctionReference): bigint {
    const { image, engine } = this.#open();
    return findFunction(reference, image, engine);
  }

  decompile(reference: FunctionReference, settings?: DecompileSettings): DecompileResult {
    return this.#result(this.addressOf(reference), isEnriched(settings), isFunctionFailure);
  }

  decompileAll(
    references?: readonly FunctionReference[],
    settings?: DecompileSettings,
  ): IterableIterator<DecompileResult> {
    const { engine } = this.#open();
    const addresses = this.#addressesOf(references) ?? engine.functions().map(({ address }) => address);
    return this.#results(addresses, isEnriched(settings));
  }

  [Symbol.iterator](): Iterator<DecompileResult> {
    return this.decompileAll();
  }

  standalone(references?: readonly FunctionReference[]): StandaloneResult {
    return standaloneResult(this.#open().engine.standalone(this.#addressesOf(references)));
  }

  disassemble(reference: FunctionReference): FunctionDisassembly {
    const { engine } = this.#open();
    return disassemble(this.addressOf(reference), engine.facts.image, engine);
  }

  /** Cheaper than a whole result, which is described, frozen and kept. */
  printed(address: Address): PrintedResult {
    return printedResult(this.#open(), address);
  }

  /** In bytes. It tells how large a job the program is, without a search for functions. */
  get codeSize(): number {
    return this.#state.image.segments.reduce((sum, { role, size }) => sum + (role === "code" ? size : 0), 0);
  }

  /** The result of a function whose work was lost outside the engine. */
  lost(address: Address, reason: string): DecompileResult {
    return failureResult(this.#open(), address, new LostFunction(reason));
  }

  /** For those who spread its work over threads, or keep its model. */
  get engine(): Engine {
    return this.#open().engine;
  }

  #open(): State {
    this.#requireOpen();
    return this.#state;
  }

  #addressesOf(references: readonly FunctionReference[] | undefined): Address[] | null {
    if (references === undefined) return null;
    if (!Array.isArray(references)) throw mustBe("the functions", "an array", references);
    return [...new Set(references.map((reference) => this.addressOf(reference)))];
  }

  *#results(addresses: readonly Address[], enriched: boolean): Generator<DecompileResult> {
    for (const address of addresses) yield this.#result(address, enriched, () => true);
  }

  /** `reports` tells which errors belong in the result; any other is thrown. */
  #result(address: Address, enriched: boolean, reports: (error: unknown) => boolean): DecompileResult {
    const state = this.#open();
    const { cache, options } = state;
    const key = `${address} ${enriched}`;
    let result = cache.get(key);
    try {
      result ??= successResult(state, address, enriched);
    } catch (error) {
      if (!reports(error)) throw error;
      return failureResult(state, address, error);
    }
    cache.delete(key);
    cache.set(key, result);
    if (cache.size > options.cacheSize) {
      const [oldest] = cache.keys();
      cache.delete(oldest);
    }
    return result;
  }
}

function createState(image: Image, target: Target, { options, annotations, store }: Settings): State {
  const engineOptions = { ...options, defaultConvention: conventionName(target, options) };
  const { engine, reannotate } = new Annotator(image, target, engineOptions).createEngine(
    annotations,
    engineOptions,
    store,
  );
  return {
    image,
    target,
    engine,
    reannotate,
    options,
    annotations,
    store,
    maxPayloadMegabytes: options.maxPayloadMegabytes,
    cache: new Map(),
  };
}

/** The leading underscores may be left out. */
export function conventionName({ languageId, conventions }: Target, options: ResolvedOptions): string | null {
  const wanted = options.defaultConvention;
  if (wanted === null) return null;
  const names = conventions.map(({ name }) => name);
  const name = names.find((known) => known === wanted || known === `__${wanted}`);
  if (name !== undefined) return name;
  throw new InvalidArgumentError(
    `${languageId} has no convention ${quote(wanted)}, only ${names.join(", ")}`,
  );
}

function isEnriched(settings: unknown): boolean {
  const { enriched } = readFields(settings ?? {}, "the settings", ["enriched"]);
  return optional(readFlag, enriched, "enriched") ?? false;
}

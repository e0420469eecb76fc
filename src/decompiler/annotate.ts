/** Joins annotations to an image, and makes engines that know them. */

import { type Patch, withPatches } from "../annotations/constants.js";
import { Mistakes } from "../annotations/mistakes.js";
import type { Annotations } from "../annotations/model.js";
import { Places, type ProgramPlaces } from "../annotations/places.js";
import { readDeclarations, resolveKnowledge, resolvePatches } from "../annotations/resolve.js";
import type { Image } from "../loader/image.js";
import type { Annotate, UserKnowledge } from "../program/knowledge.js";
import { type ModelStore, storeWith } from "../program/store.js";
import type { Address } from "../support/integers.js";
import type { Target } from "../targets/target.js";
import { Library } from "../types/library/index.js";
import { Declarations } from "../types/parse.js";
import { TypeSystem } from "../types/type-system.js";
import { parseAddress } from "./addresses.js";
import { Engine } from "./engine.js";
import type { EngineOptions } from "./engine-types.js";
import { findFunction } from "./find-function.js";

export interface AnnotatedEngine {
  readonly engine: Engine;
  /** Gives the engine other annotations, and keeps what they do not bear on. Returns false if it takes a new engine. */
  readonly reannotate: (sets: readonly Annotations[]) => boolean;
}

/** All annotations given to it have passed `checkAnnotations`. Its methods throw an `AnnotationError`. */
export class Annotator {
  readonly places: Places;

  constructor(
    private readonly image: Image,
    private readonly target: Target,
    options: EngineOptions,
  ) {
    this.places = new Places(image, programPlaces(image, target, options));
  }

  /** Finds the mistakes that `createEngine` would, at far less cost. */
  check(sets: readonly Annotations[]): void {
    const types = TypeSystem.forTarget(this.target);
    const mistakes = new Mistakes();
    const library = new Library(types, this.target.languageId);
    this.resolve(sets, declare(sets, types, library, mistakes), mistakes);
  }

  createEngine(
    sets: readonly Annotations[],
    options: EngineOptions,
    store: ModelStore | null = null,
  ): AnnotatedEngine {
    // The mistakes among the constants are reported below, with all others.
    const patchesOf = (given: readonly Annotations[]): Patch[] =>
      resolvePatches(given, this.places, new Mistakes());
    const patches = patchesOf(sets);
    const knowledgeOf = (
      given: readonly Annotations[],
      types: TypeSystem,
      library: Library,
    ): UserKnowledge => {
      const mistakes = new Mistakes();
      return this.resolve(given, declare(given, types, library, mistakes), mistakes);
    };
    const textOf = (list: readonly Patch[]): string =>
      list.map(({ start, bytes }) => `${start}:${bytes}`).join(" ");
    let current = sets;
    const keeping = store && {
      store: storeWith(store, textOf(patches)),
      annotations: () => current.map(({ comments: _comments, source: _source, ...rest }) => rest),
    };
    const annotate: Annotate = (types, library) => knowledgeOf(sets, types, library);
    const engine = new Engine(withPatches(this.image, patches), this.target, options, annotate, keeping);
    const reannotate = (others: readonly Annotations[]): boolean => {
      const user = knowledgeOf(others, engine.facts.types, engine.facts.knowledge.library);
      const isTaken = textOf(patchesOf(others)) === textOf(patches) && engine.reannotate(user);
      if (isTaken) current = others;
      return isTaken;
    };
    return { engine, reannotate };
  }

  private resolve(
    sets: readonly Annotations[],
    declarations: Declarations,
    mistakes: Mistakes,
  ): UserKnowledge {
    const { places } = this;
    places.given.clear();
    const patches = resolvePatches(sets, places, mistakes);
    const knowledge = resolveKnowledge(sets, patches, { places, declarations, mistakes });
    mistakes.throwIfAny();
    return knowledge;
  }
}

function declare(
  sets: readonly Annotations[],
  types: TypeSystem,
  library: Library,
  mistakes: Mistakes,
): Declarations {
  const declarations = new Declarations(types, library.declarations);
  readDeclarations(sets, declarations, mistakes);
  return declarations;
}

/** An engine without annotations answers these. It costs a sweep of the code, so it is made only if needed. */
function programPlaces(image: Image, target: Target, options: EngineOptions): ProgramPlaces {
  let engine: Engine | undefined;
  let functions: Map<string, Address> | undefined;
  const plain = (): Engine => {
    engine ??= new Engine(image, target, options);
    return engine;
  };
  return {
    readAddress: (text) => {
      const { readings, isWord } = parseAddress(text);
      return isWord ? [] : readings;
    },
    unlistedFunction: (name) => {
      if (name !== "main" && name !== "entry" && image.contents.debugInfo === undefined) return null;
      const starts = plain().facts.index.starts();
      functions ??= new Map(starts.map((address) => [plain().nameOf(address), address]));
      return functions.get(name) ?? null;
    },
    findFunction: (text) => findFunction(text, image, plain()),
    pastStub: (address) => {
      const isInPlainFunction =
        image.unwindRangeAt(address) !== null && image.segmentAt(address)?.name.endsWith("text");
      return isInPlainFunction ? address : plain().facts.resolve(address);
    },
  };
}

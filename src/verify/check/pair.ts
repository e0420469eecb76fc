/** Sets up the two sides of a check: the machine code, and the builds of the C. */
import type { Facts } from "../../program/facts.js";
import { InvalidArgumentError } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { DebugTypeConverter } from "../../types/from-dwarf.js";
import type { FunctionType } from "../../types/model.js";
import { type Candidate, entryOf } from "../candidate/candidate.js";
import { BUILDS } from "../candidate/compile.js";
import type { LinkedC } from "../candidate/link.js";
import { placePrototype } from "../candidate/prototype.js";
import { toAddress } from "../machine/layout.js";
import { Module } from "../machine/module.js";
import { Routes, type StandIn } from "../machine/routes.js";
import type { Side } from "../machine/side.js";
import { type Ground, type Variation, World } from "../machine/world.js";
import type { Original } from "./original.js";

export interface Build {
  readonly side: Side;
  readonly linked: LinkedC;
}

/** What the checks of one binary share. */
export interface Binary {
  readonly facts: Facts;
  readonly ground: Ground;
  readonly module: Module;
}

export class Pair {
  readonly machineCode: Side;
  readonly first: Build;
  readonly type: FunctionType;
  private readonly linked: LinkedC;
  private readonly converter: DebugTypeConverter;
  private others: Build[] | undefined;
  private nextId = 0;

  constructor(
    private readonly binary: Binary,
    readonly original: Original,
    readonly candidate: Candidate,
  ) {
    const { facts, ground, module } = binary;
    const linked = candidate.build(0);
    const entry = linked === null ? null : entryOf(linked, candidate.name);
    if (linked === null || entry === null)
      throw new InvalidArgumentError(`the C does not define ${candidate.name}`);
    this.linked = linked;
    this.converter = new DebugTypeConverter(facts.types);
    this.type = candidate.type ?? this.describedType(linked, entry);
    const world = new World(ground, this.variation());
    const convention = original.analysed?.signature.convention ?? facts.defaultConvention;
    this.machineCode = {
      facts,
      world,
      entry: original.address,
      routes: new Routes(facts, world, [module], {
        isOwn: (address) => original.contains(address),
        standInAt: (address) => this.standInAt(address),
        newId: () => this.nextId++,
      }),
      prototype: placePrototype(facts.target, facts.types, convention, this.type),
      siteAt: (address) => original.siteAt(address),
      roomInFrame: () => null,
      requireTarget: (site, target) => original.requireTarget(site, target),
    };
    this.first = this.buildOf(linked, entry);
  }

  /** The C as other optimisations build it. What is undefined in C may come out otherwise in those. */
  get otherBuilds(): readonly Build[] {
    const { candidate } = this;
    this.others ??= [...BUILDS.keys()].slice(1).flatMap((index) => {
      const linked = candidate.isOwn ? null : candidate.build(index);
      const entry = linked === null ? null : entryOf(linked, candidate.name);
      return linked === null || entry === null ? [] : this.buildOf(linked, entry);
    });
    return this.others;
  }

  private describedType({ image }: LinkedC, entry: Address): FunctionType {
    const described = image.contents.debugInfo?.().functionAt(entry) ?? null;
    if (described === null)
      throw new InvalidArgumentError(`the compiler gave no prototype of ${this.candidate.name}`);
    return this.converter.convertPrototype(described.prototype);
  }

  /** A variable may only be changed if the C has a way to see it. */
  private variation(): Variation {
    const { privateVariables, imports, overlays } = this.linked;
    const { image } = this.binary.facts;
    if (privateVariables.length > 0) return "none";
    const isUnnamedData = (address: Address): boolean =>
      image.segmentAt(address)?.role === "data" && image.symbolContaining(address) === null;
    const known = [...imports, ...overlays.map(({ start }) => toAddress(start))];
    return this.candidate.isOwn || known.some(isUnnamedData) ? "all" : "allButTables";
  }

  /** Only what both sides call: the C may have its own copy of a function, or none. */
  private standInAt(address: Address): StandIn | null {
    return this.linked.imports.has(address) || this.candidate.isOwn ? this.original.standInAt(address) : null;
  }

  private buildOf(linked: LinkedC, entry: Address): Build {
    const { facts, ground, module } = this.binary;
    const { image, overlays } = linked;
    const world = new World(ground, this.variation(), image, overlays);
    const convention = this.candidate.convention ?? facts.target.conventions[0];
    const frames = new Map<Address, { offset: number; size: number }[]>();
    const variablesOf = (start: Address): { offset: number; size: number }[] => {
      const described =
        image.segmentAt(start) === null ? null : image.contents.debugInfo?.().functionAt(start);
      return (described?.frameVariables ?? []).map(({ offset, type }) => ({
        offset,
        size: this.converter.convert(type).size,
      }));
    };
    const side: Side = {
      facts,
      world,
      entry,
      routes: new Routes(facts, world, [module, new Module(image, facts.target)], {
        isOwn: (address) => image.segmentAt(address)?.role === "code",
        standInAt: (address) => this.standInAt(address),
        newId: () => this.nextId++,
      }),
      prototype: placePrototype(facts.target, facts.types, convention, this.type),
      siteAt: () => null,
      roomInFrame: (start, at) => {
        const variables = frames.get(start) ?? variablesOf(start);
        frames.set(start, variables);
        const around = variables.filter(({ offset, size }) => at >= offset && at < offset + size);
        return around.length === 0 ? null : Math.min(...around.map(({ offset, size }) => offset + size - at));
      },
      requireTarget: () => {},
    };
    return { side, linked };
  }
}

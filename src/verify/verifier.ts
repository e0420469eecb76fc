/** Checks C against the functions of one binary. */

import type { Engine } from "../decompiler/engine.js";
import { publish } from "../decompiler/plain-data.js";
import type { TypedFunction } from "../decompiler/renderer.js";
import { ConfigurationError, DefibError, InvalidArgumentError } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import { type Candidate, type DefinedFunction, keeping } from "./candidate/candidate.js";
import { BUILDS, CompileError, compile, objectFlags } from "./candidate/compile.js";
import type { Compiler } from "./candidate/compilers.js";
import { type LinkedC, linkC } from "./candidate/link.js";
import { BinaryNames } from "./candidate/names.js";
import { type OwnC, writeOwnC } from "./candidate/own-c.js";
import { Analyses, Original } from "./check/original.js";
import { type Binary, Pair } from "./check/pair.js";
import { type Conclusion, conclude, unknownBecause } from "./check/verdict.js";
import { Module } from "./machine/module.js";
import { Ground } from "./machine/world.js";
import type { Verification } from "./result-types.js";

export interface Effort {
  readonly seed: number;
  readonly runs: number;
}

export const DEFAULT_EFFORT: Effort = { seed: 1, runs: 1000 };

/** A compiler that takes an undeclared function to return `int` would hide that a declaration is missing. */
const STRICT = ["-Werror=implicit-function-declaration"];
/** defib's C needs only the compiler's own headers, so the target's C library need not be installed. */
const WITHOUT_LIBRARY = ["-ffreestanding", "-fbuiltin"];

export class Verifier {
  readonly names: BinaryNames;
  private readonly binary: Binary;
  private readonly analyses: Analyses;

  constructor(
    private readonly engine: Engine,
    private readonly compiler: Compiler,
    private readonly effort: Effort,
  ) {
    const { facts } = engine;
    const { image, target, lifter } = facts;
    this.binary = { facts, ground: new Ground(image, target), module: new Module(image, target, lifter) };
    this.names = new BinaryNames(engine);
    this.analyses = new Analyses(engine);
  }

  /** Checks defib's own C. */
  checkOwn(address: Address): Verification {
    return this.settle(address, () => {
      const analysed = this.analyses.of(address);
      const own = writeOwnC(this.engine, analysed);
      const text = `${own.declarations}\n${own.definition}`;
      const parameters = own.type.parameters.map(({ type }, index) => ({
        type,
        name: own.parameterNames[index],
      }));
      const build = (index: number): LinkedC => {
        const flags = [...this.flagsOf(index), ...WITHOUT_LIBRARY];
        return this.link(
          compile(this.compiler, flags, text, `${own.name}.c`),
          new Map([...own.addresses, [own.name, address]]),
        );
      };
      const { convention } = analysed.signature;
      try {
        return this.check(address, analysed, {
          name: own.name,
          type: { ...own.type, parameters },
          convention,
          isOwn: true,
          build,
        });
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        return unknownBecause(`the C does not compile: ${error.message}`);
      }
    });
  }

  /** Checks a function of anyone's C. If that lacks declarations, it gets those of defib's own C. */
  checkText(address: Address, text: string, path: string, { name, header }: DefinedFunction): Verification {
    const analysed = this.tryAnalysis(address);
    const attempt = (prefix: string, flags: readonly string[]): Uint8Array =>
      compile(this.compiler, flags, `${prefix}${keeping(text, name)}`, path);
    const { prefix, own, first } = this.chooseDeclarations(analysed, path, attempt);
    const { conventions } = this.engine.facts.target;
    const convention = conventions.find(
      ({ attribute }) => attribute !== undefined && header.includes(attribute),
    );
    const known = new Map([...(own?.addresses ?? []), [name, address]]);
    const checkWith = (addresses: ReadonlyMap<string, Address>): Conclusion => {
      const build = (index: number): LinkedC =>
        this.link(index === 0 ? first : attempt(prefix, this.flagsOf(index)), addresses);
      return this.check(address, analysed, { name, convention, isOwn: false, build: lenient(build) });
    };
    return this.settle(address, () => {
      const conclusion = checkWith(known);
      const unplaced = conclusion.verdict === "unknown" ? this.link(first, known).privateVariables : [];
      // A stripped binary has no name for a static variable. A place at which both sides agree is its place.
      for (const place of unplaced.length === 1 && analysed !== null
        ? this.names.unnamedData(analysed)
        : []) {
        const placed = checkWith(new Map([...known, [unplaced[0], place]]));
        if (placed.verdict === "agrees") return placed;
      }
      return conclusion;
    });
  }

  /** The text as it is, then with defib's declarations, then with whatever the compiler assumes. */
  private chooseDeclarations(
    analysed: TypedFunction | null,
    path: string,
    attempt: (prefix: string, flags: readonly string[]) => Uint8Array,
  ): { prefix: string; own: OwnC | null; first: Uint8Array } {
    const flags = this.flagsOf(0);
    const strict = [...flags.filter((flag) => flag !== "-w"), ...STRICT];
    const plain = orError(() => attempt("", strict));
    if (!(plain instanceof DefibError)) return { prefix: "", own: null, first: plain };
    const own = analysed === null ? null : orError(() => writeOwnC(this.engine, analysed));
    let error = plain;
    if (own !== null && !(own instanceof DefibError)) {
      const prefix = `${own.declarations}\n#line 1 ${JSON.stringify(path)}\n`;
      const declared = orError(() => attempt(prefix, flags));
      if (!(declared instanceof DefibError)) return { prefix, own, first: declared };
      if (!/conflicting|redefinition|redeclar/.test(declared.message)) error = declared;
    }
    const assumed = orError(() => attempt("", flags));
    if (!(assumed instanceof DefibError)) return { prefix: "", own: null, first: assumed };
    throw new InvalidArgumentError(`the candidate does not compile: ${error.message}`);
  }

  private flagsOf(build: number): string[] {
    return [...objectFlags(this.compiler, this.engine.facts.target), ...BUILDS[build]];
  }

  private link(object: Uint8Array, known: ReadonlyMap<string, Address>): LinkedC {
    const { image } = this.engine.facts;
    return linkC(object, image, (name, size) => known.get(name) ?? this.names.addressOf(name, size));
  }

  private tryAnalysis(address: Address): TypedFunction | null {
    const analysed = orError(() => this.analyses.of(address));
    return analysed instanceof DefibError ? null : analysed;
  }

  private check(address: Address, analysed: TypedFunction | null, candidate: Candidate): Conclusion {
    const original = new Original(this.engine, this.analyses, address, analysed);
    return conclude(new Pair(this.binary, original, candidate), this.effort);
  }

  /** A function that cannot be checked does not stop the others. */
  private settle(address: Address, work: () => Conclusion): Verification {
    const outcome = orError(work);
    const conclusion = outcome instanceof DefibError ? unknownBecause(outcome.message) : outcome;
    return publish({ name: this.engine.nameOf(address), address, ...conclusion });
  }
}

/** Only what the user must mend for every function is thrown. */
function orError<T>(work: () => T): T | DefibError {
  try {
    return work();
  } catch (error) {
    if (error instanceof DefibError && !(error instanceof ConfigurationError)) return error;
    throw error;
  }
}

/** Only the first build must succeed. */
function lenient(build: (index: number) => LinkedC): Candidate["build"] {
  return (index) => {
    const linked = index === 0 ? build(index) : orError(() => build(index));
    return linked instanceof DefibError ? null : linked;
  };
}

/** The public call: checks its options, chooses the functions, and verifies each. */
import type { Engine } from "../decompiler/engine.js";
import { findFunction } from "../decompiler/find-function.js";
import type { FunctionReference } from "../decompiler/program-types.js";
import type { OpenBinaryOptions } from "../decompiler/request.js";
import { mustBe, optional, readCount, readObject, readText } from "../decompiler/validate.js";
import { InvalidArgumentError } from "../support/errors.js";
import type { Address } from "../support/integers.js";
import { type DefinedFunction, functionsDefinedIn } from "./candidate/candidate.js";
import { findCompiler } from "./candidate/compilers.js";
import { openEngine } from "./open.js";
import type { Verification } from "./result-types.js";
import { DEFAULT_EFFORT, Verifier } from "./verifier.js";

export interface VerifyOptions extends OpenBinaryOptions {
  /** Without it: all functions, or with a candidate those that it defines. */
  readonly functions?: readonly FunctionReference[];
  /** The C to check, in place of defib's own. */
  readonly candidate?: string;
  /** Where the candidate is from. Messages use it, and its own headers are looked for beside it. */
  readonly candidatePath?: string;
  /** A compiler for the binary's target, with any flags, in place of the one that defib finds. */
  readonly compiler?: readonly string[];
  /** How many inputs to try on each function: 1000. While new blocks turn up, up to five times as many are. */
  readonly runs?: number;
  /** Chooses the inputs: 1. The same seed gives the same results. */
  readonly seed?: number;
  /** Ghidra's processor files, for further languages. */
  readonly runtimeDataDir?: string;
  /** Is told of each result as soon as it is known. */
  readonly onResult?: (
    result: Verification,
    progress: { readonly done: number; readonly total: number },
  ) => unknown;
}

/**
 * Checks C against the machine code of a binary, by running both in an interpreter on the same inputs.
 * It needs a C compiler for the binary's target, and throws a `ConfigurationError` without one.
 */
export async function verify(file: Uint8Array, options: VerifyOptions = {}): Promise<Verification[]> {
  readObject(options, "the options of verify");
  const { functions, candidate, candidatePath, compiler, runs, seed, onResult, ...opening } = options;
  if (functions !== undefined && !Array.isArray(functions)) throw mustBe("functions", "an array", functions);
  if (candidate !== undefined && typeof candidate !== "string")
    throw mustBe("candidate", "a string", candidate);
  if (onResult !== undefined && typeof onResult !== "function")
    throw mustBe("onResult", "a function", onResult);
  if (seed !== undefined && !Number.isSafeInteger(seed)) throw mustBe("seed", "a whole number", seed);
  const path = optional(readText, candidatePath, "candidatePath") ?? "candidate.c";
  const command = optional(readCommand, compiler, "compiler");
  const effort = {
    seed: seed ?? DEFAULT_EFFORT.seed,
    runs: optional(readCount, runs, "runs") ?? DEFAULT_EFFORT.runs,
  };

  const engine = await openEngine(file, opening);
  const { image, target } = engine.facts;
  const chosen = functions && [
    ...new Set(functions.map((reference) => findFunction(reference, image, engine))),
  ];
  const verifier = new Verifier(engine, findCompiler(target, command), effort);
  const text = candidate?.replace(/^\uFEFF/, "");
  const checks =
    text === undefined
      ? (chosen ?? engine.functions().map(({ address }) => address)).map(
          (address) => () => verifier.checkOwn(address),
        )
      : matchDefinitions(engine, verifier, text, chosen).map(
          ([address, defined]) =>
            () =>
              verifier.checkText(address, text, path, defined),
        );
  const results: Verification[] = [];
  for (const check of checks) {
    const result = check();
    results.push(result);
    await onResult?.(result, { done: results.length, total: checks.length });
    // Timers and signals are only heard between turns of the event loop.
    await new Promise((resolve) => setImmediate(resolve));
  }
  return results;
}

function readCommand(value: unknown, name: string): string[] {
  if (!Array.isArray(value) || value.length === 0)
    throw mustBe(name, "an array of a program and its flags", value);
  return value.map((word) => readText(word, `each word of ${name}`));
}

/** By name. The one function that is asked for may also go by another, if the C has only one to offer. */
function matchDefinitions(
  engine: Engine,
  { names }: Verifier,
  text: string,
  chosen: readonly Address[] | undefined,
): [Address, DefinedFunction][] {
  const defined = functionsDefinedIn(text);
  const matches = new Map<Address, DefinedFunction>();
  for (const item of defined) {
    const address = names.addressOf(item.name);
    if (address !== null && engine.facts.image.segmentAt(address)?.role === "code")
      matches.set(address, item);
  }
  const list = defined
    .map(({ name }) => name)
    .slice(0, 6)
    .join(", ");
  if (defined.length === 0) throw new InvalidArgumentError("the candidate defines no function");
  if (chosen === undefined) {
    if (matches.size > 0) return [...matches];
    throw new InvalidArgumentError(
      `the binary has no function named as in the candidate (${list}): choose the one to check`,
    );
  }
  const unmatched = defined.filter((item) => ![...matches.values()].includes(item));
  const offered =
    unmatched.length > 1 ? unmatched.filter(({ isStatic, name }) => !isStatic && name !== "main") : unmatched;
  return chosen.map((address) => {
    const match =
      matches.get(address) ?? (chosen.length === 1 && offered.length === 1 ? offered[0] : undefined);
    if (match === undefined)
      throw new InvalidArgumentError(`the candidate does not define ${engine.nameOf(address)}, only ${list}`);
    return [address, match];
  });
}

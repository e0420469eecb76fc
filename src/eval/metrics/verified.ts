/** The metric `verified`: whether `defib verify` finds that a decompiled function agrees with its machine code. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InvalidArgumentError } from "../../support/errors.js";
import { functionsDefinedIn } from "../../verify/candidate/candidate.js";
import { findCompiler } from "../../verify/candidate/compilers.js";
import { openEngine } from "../../verify/open.js";
import { DEFAULT_EFFORT, Verifier } from "../../verify/verifier.js";
import { decompiledFile } from "../layout.js";
import { type ObjectFunction, readObjectInfo } from "../objects/object-info.js";
import { Placement } from "../objects/placement.js";
import { withTemporaryFolder } from "../run/files.js";
import { repairedText, type Toolchain, typeDeclarations } from "./recompile.js";
import type { Reference, Subject } from "./subject.js";

interface Opened {
  readonly verifier: Verifier;
  readonly placement: Placement;
}

const opened = new WeakMap<Reference, Opened>();

async function open({ unit }: Reference, { command, env }: Toolchain): Promise<Opened> {
  const bytes = readFileSync(decompiledFile(unit, "o"));
  const engine = await openEngine(bytes, { options: { useDebugInfo: false } });
  const { image, target } = engine.facts;
  // The check chooses the levels of optimisation itself.
  const compiler = findCompiler(
    target,
    command.filter((word) => !word.startsWith("-O")),
    env,
  );
  return {
    verifier: new Verifier(engine, compiler, DEFAULT_EFFORT),
    placement: new Placement(image, readObjectInfo(bytes).code),
  };
}

/** False for `differs`, for `unknown`, and for C that does not compile. */
export async function isVerified(
  subject: Subject,
  item: ObjectFunction,
  toolchain: Toolchain,
): Promise<boolean> {
  const { reference, listing } = subject;
  const { verifier, placement } = opened.get(reference) ?? (await open(reference, toolchain));
  opened.set(reference, { verifier, placement });
  const outline = subject.definitionOf(item);
  const [preamble, definition] = [listing.preambleOf(outline), listing.textOf(outline)];
  const [defined] = functionsDefinedIn(definition);
  const agrees = (text: string): boolean | null => {
    try {
      const address = placement.loadedEntry(item);
      return verifier.checkText(address, text, `${item.name}.c`, defined).verdict === "agrees";
    } catch (error) {
      if (error instanceof InvalidArgumentError) return null;
      throw error;
    }
  };
  // The declarations that the check adds come from the object, where those of `recompiles` are only guesses.
  const declared = agrees([...typeDeclarations(preamble, definition), preamble, definition].join("\n"));
  if (declared !== null) return declared;
  const repaired = await withTemporaryFolder(async (folder) =>
    repairedText(preamble, definition, join(folder, "function.o"), toolchain),
  );
  return repaired !== null && agrees(repaired) === true;
}

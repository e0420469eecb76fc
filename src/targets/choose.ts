/** Chooses a target by language id and compiler spec, importing no more than that target needs. */
import { UnsupportedTargetError } from "../support/errors.js";
import { didYouMean } from "../support/nearest.js";
import { importBuiltInLanguage } from "./built-in.js";
import type { Language } from "./language.js";
import type { Target } from "./target.js";

export interface TargetName {
  readonly languageId: string;
  /** Absent or `default` for the language's own. */
  readonly compilerSpec?: string;
  /** What a file's format suggests. It counts only where `compilerSpec` is absent. */
  readonly detectedSpec?: string;
}

/** Loaders say this of any file whose format does not point to a vendor's compiler. */
const GENERIC_SPEC = "gcc";

/** The target goes by the names that were asked for, though other names may give the same processor. */
export function createTarget(language: Language, name: TargetName): Target {
  const compilerSpec = chooseCompilerSpec(language, name);
  return { ...language.createTarget(compilerSpec), languageId: language.languageId, compilerSpec };
}

export function chooseCompilerSpec({ languageId, compilerSpecs }: Language, name: TargetName): string {
  const wanted = name.compilerSpec ?? name.detectedSpec ?? "default";
  if (compilerSpecs.includes(wanted)) return wanted;
  if (wanted === "darwin" && compilerSpecs.includes("macosx")) return "macosx";
  const isGeneric = name.compilerSpec === undefined && wanted === GENERIC_SPEC;
  if (wanted === "default" || isGeneric) return compilerSpecs[0];
  const problem = `${languageId} has no compiler spec ${JSON.stringify(wanted)}`;
  throw new UnsupportedTargetError(
    `${problem}, only ${compilerSpecs.join(", ")}${didYouMean(wanted, compilerSpecs)}`,
  );
}

/** What a `TargetRegistry` gives, for callers that can wait and that care about start-up time. */
export async function importTarget(name: TargetName, runtimeDataDir?: string): Promise<Target> {
  const language = runtimeDataDir === undefined ? await importBuiltInLanguage(name.languageId) : undefined;
  if (language !== undefined) return createTarget(language, name);
  const { TargetRegistry } = await import("./registry.js");
  return new TargetRegistry(runtimeDataDir).target(name);
}

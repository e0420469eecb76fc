/** A language is a processor in one mode, under Ghidra's id for it. With a compiler spec it gives a target. */
import type { Target } from "./target.js";

export interface Language {
  readonly languageId: string;
  /** The first is the default. */
  readonly compilerSpecs: readonly string[];
  /** `compilerSpec` is one of `compilerSpecs`. */
  createTarget(compilerSpec: string): Target;
}

export interface LanguageSource {
  languages(): readonly Language[];
  find(languageId: string): Language | undefined;
}

/** Every target, at once and synchronously: the built-in languages, then those of the runtime data folder. */
import { UnsupportedTargetError } from "../support/errors.js";
import { nearestName } from "../support/nearest.js";
import * as aarch64 from "./aarch64/index.js";
import { builtInLanguages } from "./built-in.js";
import { chooseCompilerSpec, createTarget, type TargetName } from "./choose.js";
import { HOW_TO_GET_FILES, missingFilesMessage, openFurtherLanguages } from "./further-languages.js";
import type { Language, LanguageSource } from "./language.js";
import * as mips from "./mips/index.js";
import * as riscv from "./riscv/index.js";
import type { Target } from "./target.js";
import * as x86 from "./x86/index.js";

export interface LanguageCompiler {
  readonly languageId: string;
  readonly compilerSpec: string;
}

/** What people call the built-in processors. These only steer the advice; they are no language ids. */
const COMMON_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(x86[-_]?64|amd64|x64)$/i, "x86:LE:64:default"],
  [/^(x86|i[3-6]86|ia-?32)$/i, "x86:LE:32:default"],
  [/^(aarch64|arm64)$/i, "AARCH64:LE:64:v8A"],
  [/^(risc-?v|rv)(64\w*)?$/i, "RISCV:LE:64:RV64GC"],
  [/^(risc-?v|rv)32\w*$/i, "RISCV:LE:32:default"],
  [/^mips64el$/i, "MIPS:LE:64:default"],
  [/^mips64(eb)?$/i, "MIPS:BE:64:default"],
  [/^mips(32)?el$/i, "MIPS:LE:32:default"],
  [/^mips(32)?(eb)?$/i, "MIPS:BE:32:default"],
];

export class TargetRegistry {
  private readonly builtIn = builtInLanguages({ ...x86, ...aarch64, ...riscv, ...mips });
  private readonly targets = new Map<string, Target>();
  /** Undefined until it has been looked for. */
  private further: LanguageSource | null | undefined;

  constructor(runtimeDataDir?: string) {
    if (runtimeDataDir !== undefined) this.further = openFurtherLanguages(runtimeDataDir);
  }

  list(): LanguageCompiler[] {
    return this.languages().flatMap(({ languageId, compilerSpecs }) =>
      compilerSpecs.map((compilerSpec) => ({ languageId, compilerSpec })),
    );
  }

  target(name: TargetName): Target {
    const language = this.language(name.languageId);
    const key = `${language.languageId} ${chooseCompilerSpec(language, name)}`;
    const target = this.targets.get(key) ?? createTarget(language, name);
    this.targets.set(key, target);
    return target;
  }

  private language(id: string): Language {
    const language = this.findBuiltIn(id) ?? this.furtherLanguages()?.find(id);
    if (language !== undefined) return language;
    const missingFiles = this.further === null ? missingFilesMessage(id) : null;
    if (missingFiles !== null) throw new UnsupportedTargetError(missingFiles);
    const known = this.languages().map(({ languageId }) => languageId);
    const nearest =
      COMMON_NAMES.find(([pattern]) => pattern.test(id))?.[1] ?? nearestName(id, known, Infinity);
    const advice =
      this.further === null ? ` (others need Ghidra's processor files: ${HOW_TO_GET_FILES})` : "";
    throw new UnsupportedTargetError(
      `unsupported language ${JSON.stringify(id)}; the nearest known is ${nearest}${advice}`,
    );
  }

  private findBuiltIn(id: string): Language | undefined {
    return this.builtIn.find(({ languageId }) => languageId === id);
  }

  private languages(): Language[] {
    const further = this.furtherLanguages()?.languages() ?? [];
    return [...this.builtIn, ...further.filter(({ languageId }) => !this.findBuiltIn(languageId))];
  }

  private furtherLanguages(): LanguageSource | null {
    if (this.further === undefined) this.further = openFurtherLanguages(undefined);
    return this.further;
  }
}

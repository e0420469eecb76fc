/** The languages in a folder of processor files. The host supplies the files. */
import type { ProcessorFiles } from "../../../host/runtime-data.js";
import { ConfigurationError } from "../../../support/errors.js";
import type { Grammar } from "../decode/grammar.js";
import { type CompilerSpec, readCompilerSpec } from "./compiler-spec.js";
import { type LanguageDefinition, readDefinitions } from "./definitions.js";
import { FormatError } from "./packed.js";
import { type ProcessorSpec, readProcessorSpec } from "./processor-spec.js";
import { readSla } from "./sla.js";

export interface ListedLanguage extends LanguageDefinition {
  /** The path of its files, up to their names. */
  readonly folder: string;
}

export class LanguageFolder {
  private readonly byDefinitions = new Map<string, ListedLanguage[]>();
  private readonly grammars = new Map<string, Grammar>();

  constructor(readonly files: ProcessorFiles) {}

  languages(): ListedLanguage[] {
    return this.files.definitions.flatMap((path) => this.languagesIn(path));
  }

  /** Parses only the `.ldefs` files that mention the id, so that a fault in another is no obstacle. */
  find(id: string): ListedLanguage | undefined {
    const hasId = (language: ListedLanguage): boolean => language.id === id;
    const known = [...this.byDefinitions.values()].flat().find(hasId);
    if (known !== undefined) return known;
    const decoder = new TextDecoder();
    const likely = this.files.definitions.filter((path) =>
      decoder.decode(this.files.read(path)).includes(id),
    );
    return likely.flatMap((path) => this.languagesIn(path)).find(hasId) ?? this.languages().find(hasId);
  }

  grammar({ folder, slaFile }: ListedLanguage): Grammar {
    const path = folder + slaFile;
    const grammar = this.grammars.get(path) ?? this.parse(path, readSla);
    this.grammars.set(path, grammar);
    return grammar;
  }

  processorSpec({ folder, processorSpecFile }: ListedLanguage): ProcessorSpec {
    return this.parse(folder + processorSpecFile, readProcessorSpec);
  }

  compilerSpec({ folder }: ListedLanguage, file: string): CompilerSpec {
    return this.parse(folder + file, readCompilerSpec);
  }

  private languagesIn(path: string): ListedLanguage[] {
    let languages = this.byDefinitions.get(path);
    if (languages === undefined) {
      const folder = path.replace(/[^\\/]*$/, "");
      languages = this.parse(path, readDefinitions).map((definition) => ({ ...definition, folder }));
      this.byDefinitions.set(path, languages);
    }
    return languages;
  }

  private parse<T>(path: string, read: (bytes: Uint8Array) => T): T {
    const bytes = this.files.read(path);
    return blaming(path, () => read(bytes));
  }
}

/** Runs `work`, and names the file at `path` in any complaint about its contents. */
export function blaming<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof FormatError)) throw cause;
    throw new ConfigurationError(`cannot use ${path}: ${cause.message}`, { cause });
  }
}

/** Targets for every processor that a folder of Ghidra's files describes. */
import type { ProcessorFiles } from "../../host/runtime-data.js";
import { required } from "../../support/errors.js";
import type { Language, LanguageSource } from "../language.js";
import type { Target } from "../target.js";
import { conventionsOf, dataModelOf } from "./conventions.js";
import { blaming, LanguageFolder, type ListedLanguage } from "./files/folder.js";
import { Machine } from "./lift/machine.js";
import { SleighLifter } from "./lifter.js";
import { processorFor } from "./processors/index.js";
import type { Processor } from "./processors/processor.js";

export class SleighLanguages implements LanguageSource {
  private readonly folder: LanguageFolder;

  constructor(files: ProcessorFiles) {
    this.folder = new LanguageFolder(files);
  }

  languages(): Language[] {
    return this.folder.languages().map((listed) => this.languageOf(listed));
  }

  find(languageId: string): Language | undefined {
    const listed = this.folder.find(languageId);
    return listed && this.languageOf(listed);
  }

  private languageOf(listed: ListedLanguage): Language {
    const processor = processorFor(listed);
    const own = [...listed.compilers.keys()];
    const variants = processor.variants ?? {};
    return {
      languageId: listed.id,
      compilerSpecs: [...new Set([...own, ...Object.keys(variants)])],
      createTarget: (compilerSpec) => {
        const machine = own.includes(compilerSpec)
          ? this.machine(listed, compilerSpec, processor)
          : this.machine(listed, own[0], { ...processor, ...variants[compilerSpec] });
        return targetOf(machine, compilerSpec);
      },
    };
  }

  private machine(language: ListedLanguage, compilerSpec: string, processor: Processor): Machine {
    const { folder } = this;
    const compilerFile = required(language.compilers.get(compilerSpec), `compiler spec ${compilerSpec}`);
    const specification = {
      language,
      grammar: folder.grammar(language),
      processorSpec: folder.processorSpec(language),
      compilerSpec: folder.compilerSpec(language, compilerFile),
      processor,
    };
    return blaming(language.folder + compilerFile, () => new Machine(specification));
  }
}

function targetOf(machine: Machine, compilerSpec: string): Target {
  return {
    languageId: machine.specification.language.id,
    compilerSpec,
    bigEndian: machine.bigEndian,
    dataModel: dataModelOf(machine, compilerSpec),
    instructionAlignment: machine.grammar.alignment,
    registers: machine.cells.file.all,
    stackPointer: machine.stack.register,
    conventions: conventionsOf(machine),
    entryConstants: machine.entryConstants,
    startTableRegister: machine.register(machine.processor.startTableRegister ?? ""),
    codeAddress: machine.codeAddress,
    dataBase: machine.processor.dataBase,
    callsThroughRegisters: true,
    hasTableOfContents: machine.processor.globalRegister !== undefined,
    hasRegisterWindows: machine.processor.hasRegisterWindows,
    createLifter: (image) => new SleighLifter(machine, image),
  };
}

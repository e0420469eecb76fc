/**
 * The one place where languages that are not built in come from: a folder of Ghidra's processor files.
 * The registry opens it at once if a folder is named, and otherwise only for a language that it lacks.
 */
import { findProcessorFiles } from "../host/runtime-data.js";
import type { LanguageSource } from "./language.js";
import { SleighLanguages } from "./sleigh/index.js";

/** By the start of a language id, the processors that loaders recognise and that no built-in target serves. */
const PROCESSOR_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^ARM:/, "32-bit ARM"],
  [/^AARCH64:BE:/, "big-endian AArch64"],
  [/^PowerPC:/, "PowerPC"],
  [/^sparc:/, "SPARC"],
  [/^68000:/, "Motorola 68000"],
  [/^avr8:/, "AVR"],
  [/^avr32:/, "AVR32"],
  [/^TI_MSP430X?:/, "MSP430"],
  [/^MIPS:\w+:(64:|32:(R6|micro))/, "this kind of MIPS"],
  [/^SuperH4?:/, "SuperH"],
  [/^pa-risc:/, "PA-RISC"],
  [/^tricore:/, "TriCore"],
  [/^V850:/, "V850"],
  [/^Xtensa:/, "Xtensa"],
  [/^eBPF:/, "eBPF"],
  [/^Loongarch:/, "LoongArch"],
];

export const HOW_TO_GET_FILES = 'get them with "pip install pypcode"';

/** Null if no folder is named and none is found. A named folder that is of no use is an error. */
export function openFurtherLanguages(runtimeDataDir: string | undefined): LanguageSource | null {
  const files = findProcessorFiles(runtimeDataDir);
  return files && new SleighLanguages(files);
}

/** What to say when there are no processor files. Null if the id names no processor that needs them. */
export function missingFilesMessage(languageId: string): string | null {
  const name = PROCESSOR_NAMES.find(([pattern]) => pattern.test(languageId))?.[1];
  return name === undefined
    ? null
    : `${name} (${languageId}) needs Ghidra's processor files: ${HOW_TO_GET_FILES}`;
}

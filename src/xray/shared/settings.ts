/** What the user may change while a program is open, and which of those changes need it analysed anew. */
import type { Annotations } from "../../annotations/model.js";
import { parseAnnotations } from "../../annotations/read.js";
import { OPTION_ROWS, type ResolvedOptions } from "../../decompiler/options.js";
import { toJsonValue } from "../../decompiler/plain-data.js";

export interface Settings {
  readonly options: ResolvedOptions;
  /** The text of the annotations file. */
  readonly notes: string;
}

/** Equal for options that differ only in layout, which printing alone reads. */
export function optionsKey(options: ResolvedOptions): string {
  const analysisOptions = Object.entries(options).filter(([name]) => {
    const group = OPTION_ROWS.get(name)?.group;
    return group === "Analysis" || group === "Limits" || name === "namespaces";
  });
  return JSON.stringify(toJsonValue(analysisOptions));
}

/** Equal for settings that differ only in names, variables, comments and layout. */
export function analysisKey({ options, notes }: Settings): string {
  return optionsKey(options) + JSON.stringify(toJsonValue(withoutWords(parseAnnotations(notes))));
}

function withoutWords(annotations: Annotations): unknown {
  const { declarations = "", functions = [], data = [], ranges = [], constants = [] } = annotations;
  const functionFacts = functions.flatMap(({ at, prototype, noReturn, stack = [] }) => {
    const saysMore = prototype !== undefined || noReturn !== undefined || stack.length > 0;
    return saysMore ? [[at, prototype, noReturn, stack]] : [];
  });
  const dataTypes = data.flatMap(({ at, type }) => (type ? [[at, type]] : []));
  // A declaration applies to whatever bears its name.
  const declared = [...functions, ...data].filter(({ name }) => name && declarations.includes(name));
  return [declarations, functionFacts, dataTypes, declared, ranges, constants];
}

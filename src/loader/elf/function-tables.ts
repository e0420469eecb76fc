/** The sections that list functions to run before and after `main`. */
import type { ImageBuilder } from "../image-builder.js";
import { type FunctionTable, priorityInName } from "../run-order.js";
import { type Section, SectionType } from "./file.js";

export const INIT_ARRAY: FunctionTable = { phase: "initializers" };
export const FINI_ARRAY: FunctionTable = { phase: "finalizers", runsBackwards: true };

export function addFunctionTables(
  builder: ImageBuilder,
  sections: readonly Section[],
  isLinked: boolean,
): void {
  const isEarly = ({ type }: Section): boolean => type === SectionType.PreinitArray;
  for (const section of sections.toSorted((a, b) => Number(isEarly(b)) - Number(isEarly(a)))) {
    const table = tableOf(section);
    if (table === null) continue;
    const priority = isEarly(section) ? 0 : priorityInName(section.name);
    builder.addFunctionTable(isLinked ? table : { ...table, priority }, section.address, section.size);
  }
}

function tableOf({ name, type }: Section): FunctionTable | null {
  if (type === SectionType.PreinitArray || type === SectionType.InitArray) return INIT_ARRAY;
  if (type === SectionType.FiniArray) return FINI_ARRAY;
  if (name.startsWith(".ctors")) return { phase: "initializers", runsBackwards: true };
  return name.startsWith(".dtors") ? { phase: "finalizers" } : null;
}

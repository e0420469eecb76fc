/** The sections that list functions to run before and after `main`. */
import type { ImageBuilder } from "../image-builder.js";
import { type Section, SectionType } from "./file.js";

export function addFunctionTables(builder: ImageBuilder, sections: readonly Section[]): void {
  const early = sections.filter(({ type }) => type === SectionType.PreinitArray);
  const others = sections.filter(({ type }) => type !== SectionType.PreinitArray);
  const byPriority = others.toSorted((a, b) => priorityOf(a) - priorityOf(b));
  for (const { name, type, address, size } of [...early, ...byPriority]) {
    if (type === SectionType.PreinitArray || type === SectionType.InitArray || name.startsWith(".ctors")) {
      builder.addFunctionTable(builder.initializers, address, size);
    } else if (type === SectionType.FiniArray || name.startsWith(".dtors")) {
      builder.addFunctionTable(builder.finalizers, address, size);
    }
  }
}

/** An object keeps each priority in a section of its own, such as `.init_array.00101`. */
function priorityOf({ name }: Section): number {
  return Number(/^\.(?:init|fini)_array\.(\d{1,5})$/.exec(name)?.[1] ?? 0x10000);
}

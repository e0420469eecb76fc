/** Puts the functions that run before and after `main` in the order in which they run. */
import type { Address } from "../support/integers.js";
import type { ScheduledFunction } from "./image.js";

/** That of a constructor or destructor that states none. */
export const DEFAULT_PRIORITY = 65535;

/** A table of function pointers, which the C runtime walks before or after `main`. */
export interface FunctionTable extends Omit<ScheduledFunction, "address"> {
  readonly phase: "initializers" | "finalizers";
  readonly runsBackwards?: boolean;
}

/** An object keeps each priority in a section of its own, such as `.init_array.00101` or `.CRT$XCA00101`. */
export function priorityInName(sectionName: string): number {
  const [, table, digits] = /^\.([a-z_]+|CRT\$X[A-Z]+)\.?(\d{1,5})$/.exec(sectionName) ?? [];
  if (digits === undefined) return DEFAULT_PRIORITY;
  // Linkers sort these by name too, though they run the other way.
  return /^[cd]tors$/.test(table) ? DEFAULT_PRIORITY - Number(digits) : Number(digits);
}

export class RunOrder {
  private readonly lists: Record<FunctionTable["phase"], ScheduledFunction[][]> = {
    initializers: [],
    finalizers: [],
  };

  /** Tables of one priority are added in the order in which a linker would join them. */
  add({ phase, runsBackwards, ...traits }: FunctionTable, addresses: readonly Address[]): void {
    const functions = addresses.map((address) => ({ address, ...traits }));
    if (runsBackwards) this.lists[phase].unshift(functions.reverse());
    else this.lists[phase].push(functions);
  }

  /** Constructors run from the lowest priority up, and destructors from the highest down. */
  functionsOf(phase: FunctionTable["phase"]): ScheduledFunction[] {
    const direction = phase === "initializers" ? 1 : -1;
    return this.lists[phase].flat().sort((a, b) => direction * ((a.priority ?? 0) - (b.priority ?? 0)));
  }
}

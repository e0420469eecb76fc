/** What printed code relies on, and a standalone unit must therefore declare or define. */
import type { Address } from "../support/integers.js";
import type { CType, FunctionType } from "../types/model.js";
import { declare } from "../types/print.js";
import type { DataObject } from "./data/layout.js";

/** A macro of the platform's headers. */
export interface Macro {
  /** Null for one that is used without parentheses. */
  readonly parameters: readonly string[] | null;
  readonly text: string;
}

/** What a unit takes from each of its functions. */
export type NeedsList = "types" | "definitions" | "prototypes" | "fieldNames" | "macros";

export class Needs {
  readonly types = new Set<CType>();
  /** Whole `static` functions, by name. */
  readonly definitions = new Map<string, string>();
  /** Functions from outside that the binary itself does not call. */
  readonly prototypes = new Map<string, FunctionType>();
  /** The functions and the objects that are named. */
  readonly functions = new Set<Address>();
  readonly objects = new Set<DataObject>();
  readonly fieldNames = new Set<string>();
  readonly macros = new Map<string, Macro>();

  /** `refusedMacros` are names that the unit has another use for. */
  constructor(readonly refusedMacros: ReadonlySet<string> = new Set()) {}

  include(other: Pick<Needs, NeedsList>): void {
    for (const type of other.types) this.types.add(type);
    for (const name of other.fieldNames) this.fieldNames.add(name);
    for (const [name, text] of other.definitions) this.definitions.set(name, text);
    for (const [name, type] of other.prototypes) this.prototypes.set(name, type);
    for (const [name, macro] of other.macros) this.macros.set(name, macro);
  }

  macroDefinitions(): string[] {
    return [...this.macros].map(
      ([name, { parameters, text }]) =>
        `#define ${name}${parameters === null ? "" : `(${parameters.join(", ")})`} ${text}`,
    );
  }

  /** The macros that would replace a name to which `declarations` gives another meaning. */
  macrosHiding(declarations: string): string[] {
    if (this.macros.size === 0) return [];
    const hiding = new Set<string>();
    for (const [, name, value] of declarations.matchAll(/^#.*|(\w+)(?: = (-?\d+),$)?/gm)) {
      const macro = this.macros.get(name);
      // The C library's own enums come with debug information, and agree.
      if (macro !== undefined && Number(value) !== Number(macro.text.replace(/[()]/g, ""))) hiding.add(name);
    }
    return [...hiding];
  }

  definePun(name: string, from: CType, to: CType): void {
    if (this.definitions.has(name)) return;
    const union = `union { ${declare(from, "from")}; ${declare(to, "to")}; }`;
    this.definitions.set(
      name,
      `static inline ${declare(to, name)}(${declare(from, "x")}) {\n  return (${union}){x}.to;\n}`,
    );
  }

  defineTrap(name: string): void {
    this.definitions.set(
      name,
      `__attribute__((noreturn)) static void ${name}(void) {\n  __builtin_trap();\n}`,
    );
  }
}

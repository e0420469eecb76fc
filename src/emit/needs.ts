/** What printed code relies on, and a standalone unit must therefore declare or define. */
import type { CType, FunctionType } from "../types/model.js";
import { declare } from "../types/print.js";

/** A macro of the platform's headers. */
export interface Macro {
  /** Null for one that is used without parentheses. */
  readonly parameters: readonly string[] | null;
  readonly text: string;
}

export class Needs {
  readonly types = new Set<CType>();
  /** Whole `static` functions, by name. */
  readonly definitions = new Map<string, string>();
  /** Functions from outside that the binary itself does not call. */
  readonly prototypes = new Map<string, FunctionType>();
  readonly fieldNames = new Set<string>();
  readonly macros = new Map<string, Macro>();

  /** `refusedMacros` are names that the unit has another use for. */
  constructor(readonly refusedMacros: ReadonlySet<string> = new Set()) {}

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

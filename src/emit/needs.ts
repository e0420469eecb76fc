/** What printed code relies on, and a standalone unit must therefore declare or define. */
import type { CType, FunctionType } from "../types/model.js";
import { declare } from "../types/print.js";

export class Needs {
  readonly types = new Set<CType>();
  /** Whole `static` functions, by name. */
  readonly definitions = new Map<string, string>();
  /** Functions from outside that the binary itself does not call. */
  readonly prototypes = new Map<string, FunctionType>();
  readonly fieldNames = new Set<string>();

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

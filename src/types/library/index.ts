/** The prototypes and types of a platform's libraries, each parsed when it is first asked for. */
import type { DataModel } from "../../targets/target.js";
import type { CType } from "../model.js";
import { Declarations } from "../parse.js";
import type { TypeSystem } from "../type-system.js";
import { Catalog } from "./catalog.js";
import { type LibraryFunction, withFacts } from "./facts.js";
import { variantEntry } from "./variants.js";

export type { Extent, LibraryFunction } from "./facts.js";

export class Library {
  /** The parent for a user's declarations, which may then use `FILE`, `struct stat` and the like. */
  readonly declarations: Declarations;
  private readonly catalog: Catalog;
  private readonly functions = new Map<string, LibraryFunction | null>();

  /** Without a `languageId`, a struct that differs by processor is incomplete, except on x86. */
  constructor(
    private readonly types: TypeSystem,
    languageId?: string,
  ) {
    this.catalog = new Catalog(types.model, languageId?.split(":")[0] ?? evidentProcessor(types.model));
    this.declarations = new Declarations(types, undefined, (kind, name) => this.catalog.find(kind, name));
  }

  /** Takes the name as C spells it, without a symbol version. */
  functionNamed(name: string): LibraryFunction | null {
    let known = this.functions.get(name);
    if (known === undefined) {
      known = this.parseFunction(name);
      this.functions.set(name, known);
    }
    return known;
  }

  variableNamed(name: string): CType | null {
    return this.declarations.variableNamed(name);
  }

  private parseFunction(name: string): LibraryFunction | null {
    const entry = this.entryFor(name);
    if (entry === null) return null;
    const type = this.declarations.parseType(entry);
    return type.kind === "function" ? withFacts(type, entry) : null;
  }

  /** A variant may build on one other, as `__isoc23_strtol_l` does. */
  private entryFor(name: string, depth = 2): string | null {
    const entry = this.catalog.find("object", name);
    if (entry !== null || depth === 0) return entry;
    return variantEntry(name, this.types.model, (original) => this.entryFor(original, depth - 1));
  }
}

function evidentProcessor(model: DataModel): string {
  return model.longDoubleValueSize === 10 ? "x86" : "";
}

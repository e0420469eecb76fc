/** The prototypes and types of a platform's libraries, each parsed when it is first asked for. */
import type { DataModel } from "../../targets/target.js";
import { selectedFamiliesOf } from "../constants/selectors.js";
import { withConstantsOfFunction } from "../constants/sites.js";
import { ConstantTable } from "../constants/table.js";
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
  readonly constants: ConstantTable;
  private readonly catalog: Catalog;
  private readonly functions = new Map<string, LibraryFunction | null>();

  /** Without a `languageId`, a struct that differs by processor is incomplete, except on x86. */
  constructor(
    private readonly types: TypeSystem,
    languageId?: string,
  ) {
    const processor = languageId?.split(":")[0] ?? evidentProcessor(types.model);
    this.catalog = new Catalog(types.model, processor);
    this.constants = new ConstantTable(types.model, processor);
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
    const { name: original, type } = this.declarations.parseDeclarator(entry);
    if (type.kind !== "function") return null;
    const known = withFacts(withConstantsOfFunction(type, original), entry);
    const selectedFamilies = selectedFamiliesOf(original, known.type, this.constants);
    return selectedFamilies.length === 0 ? known : { ...known, selectedFamilies };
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

/** The names that declarations have introduced. */
import type { CType, EnumType, RecordType } from "../model.js";
import type { TypeSystem } from "../type-system.js";
import { builtinType } from "./builtin-types.js";
import type { Macros, Token } from "./lexer.js";

/** A type with what C attaches to it and the type model does not. */
export interface QualifiedType {
  readonly type: CType;
  readonly isConst?: boolean;
  /** Set by an attribute on a typedef. */
  readonly alignment?: number;
}

interface Meanings {
  typedef: QualifiedType;
  tag: RecordType | EnumType;
  /** Functions and variables. */
  object: CType;
  enumerator: bigint;
}

export type NameKind = keyof Meanings;

export class Scope implements Macros {
  private readonly tables: { [Kind in NameKind]: Map<string, Meanings[Kind]> } = {
    typedef: new Map(),
    tag: new Map(),
    object: new Map(),
    enumerator: new Map(),
  };
  private readonly macros = new Map<string, readonly Token[] | null>();

  constructor(
    readonly types: TypeSystem,
    private readonly parent: Scope | null,
    /** Gets a chance to define a name that is missing. */
    private readonly load?: (kind: NameKind, name: string) => void,
  ) {}

  define<Kind extends NameKind>(kind: Kind, name: string, meaning: Meanings[Kind]): void {
    this.tables[kind].set(name, meaning);
  }

  /** Looks neither in the parent nor for a definition to load. */
  findOwn<Kind extends NameKind>(kind: Kind, name: string): Meanings[Kind] | null {
    return this.tables[kind].get(name) ?? null;
  }

  ownEntries<Kind extends NameKind>(kind: Kind): ReadonlyMap<string, Meanings[Kind]> {
    return this.tables[kind];
  }

  find<Kind extends NameKind>(kind: Kind, name: string): Meanings[Kind] | null {
    if (!this.tables[kind].has(name)) this.load?.(kind, name);
    if (kind === "typedef" && this.parent === null && !this.tables.typedef.has(name)) {
      const type = builtinType(name, this.types);
      if (type !== null) this.define("typedef", name, { type });
    }
    return this.findOwn(kind, name) ?? this.parent?.find(kind, name) ?? null;
  }

  macroNamed(name: string): readonly Token[] | null {
    const own = this.macros.get(name);
    return own === undefined ? (this.parent?.macroNamed(name) ?? null) : own;
  }

  defineMacro(name: string, body: readonly Token[] | null): void {
    this.macros.set(name, body);
  }
}

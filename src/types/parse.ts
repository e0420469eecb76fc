/** C declarations read from text: the built-in library's, or a user's header. */
import type { CType, FunctionType } from "./model.js";
import { Parser } from "./parser/parser.js";
import { type NameKind, Scope } from "./parser/scope.js";
import type { TypeSystem } from "./type-system.js";

/** Gives the text that declares a name, when the name is first needed. */
export type DeclarationSource = (kind: NameKind, name: string) => string | null;

export class Declarations {
  private readonly scope: Scope;

  /** Names that are not declared here are looked for in `source`, then in `parent`, which never changes. */
  constructor(types: TypeSystem, parent?: Declarations, source?: DeclarationSource) {
    const asked = new Set<string>();
    const load = (kind: NameKind, name: string): void => {
      const key = `${kind} ${name}`;
      if (asked.has(key)) return;
      asked.add(key);
      const text = source?.(kind, name);
      if (text) this.parse(text);
    };
    this.scope = new Scope(types, parent?.scope ?? null, source && load);
  }

  /** A later declaration of a name replaces an earlier one. Throws an `InvalidArgumentError` with a line and column. */
  parse(text: string): void {
    new Parser(text, this.scope).readDeclarations();
  }

  /** Reads a type name such as `const char *[4]`, or a whole prototype. */
  parseType(text: string): CType {
    return this.parseDeclarator(text).type;
  }

  /** The same, with the name that stands in it; empty without one. */
  parseDeclarator(text: string): { name: string; type: CType } {
    return new Parser(text, this.scope).readWholeType();
  }

  /** The functions and variables that were declared here, as opposed to in the parent. */
  ownObjects(): ReadonlyMap<string, CType> {
    return this.scope.ownEntries("object");
  }

  /** Takes a typedef name, or a tag with or without its keyword. */
  typeNamed(name: string): CType | null {
    const tagged = /^(struct|union|enum)\s+(\S+)$/.exec(name);
    if (tagged === null) return this.scope.find("typedef", name)?.type ?? this.scope.find("tag", name);
    const type = this.scope.find("tag", tagged[2]);
    return type?.kind === tagged[1] ? type : null;
  }

  functionNamed(name: string): FunctionType | null {
    const type = this.scope.find("object", name);
    return type?.kind === "function" ? type : null;
  }

  variableNamed(name: string): CType | null {
    const type = this.scope.find("object", name);
    return type?.kind === "function" ? null : type;
  }
}

/** What each name means at a point in a C function, and the types that its declarations spell. */
import type { LoweringMode } from "../ir/builder.js";
import { Constant, GlobalVariable, type Variable } from "../ir/model.js";
import { field, type SyntaxNode, walk } from "../syntax.js";
import { matchBrackets, type Token, tokenize } from "./tokens.js";
import { arrayOf, baseType, type CType, functionReturning, pointerTo } from "./types.js";
import { ANNOTATIONS, DECORATIONS, QUALIFIERS, TAG_WORDS } from "./vocabulary.js";

export interface Local {
  readonly kind: "local";
  readonly variable: Variable;
  readonly type: CType;
  /** The name in the declaration. */
  readonly node: SyntaxNode;
  /** In sound mode, whether it is read and written by loads and stores. */
  readonly inMemory: boolean;
  /** What sets its object apart from others of its type: a static's first value. */
  readonly detail: string;
  object?: Constant;
}

/** A typedef, a tag or an enumerator of the function's own, with all that the function had defined by then. */
interface Definition {
  readonly kind: "definition";
  readonly text: string;
}

type Binding = Local | Definition | { readonly kind: "external" };

export interface Declarator {
  /** Null in an abstract declarator. */
  readonly name: SyntaxNode | null;
  readonly type: CType;
  readonly arraySizes: readonly SyntaxNode[];
}

const SIMPLE_WORDS = /^[\w\s]*$/;

export class Scopes {
  private readonly bindings = new Map<string, Binding[]>();
  private readonly declared: string[][] = [[]];
  private readonly globals = new Map<string, GlobalVariable>();
  private definitions = "";
  private objectCount = 0;

  constructor(private readonly mode: LoweringMode) {}

  within<T>(lower: () => T): T {
    this.declared.push([]);
    const result = lower();
    for (const name of this.declared.pop() ?? []) this.bindings.get(name)?.pop();
    return result;
  }

  bind(name: string, binding: Binding): void {
    const shadowed = this.bindings.get(name);
    if (shadowed === undefined) this.bindings.set(name, [binding]);
    else shadowed.push(binding);
    this.declared.at(-1)?.push(name);
  }

  lookUp(name: string): Binding | undefined {
    return this.bindings.get(name)?.at(-1);
  }

  global(name: string): GlobalVariable {
    const variable = this.globals.get(name) ?? new GlobalVariable(name);
    this.globals.set(name, variable);
    return variable;
  }

  isSeenGlobal(name: string): boolean {
    return this.globals.has(name);
  }

  /** The storage of a local. Objects are told apart by the order of their first use, not by name. */
  objectOf(local: Local): Constant {
    local.object ??= new Constant(
      "object",
      local.variable.name,
      `${this.objectCount++} ${local.type.text} ${local.detail}`,
    );
    return local.object;
  }

  /** Binds the typedef names, tags and enumerators that a declaration defines. */
  noteDefinitions(declaration: SyntaxNode, typedefNames: readonly string[] = []): void {
    const names = [...typedefNames];
    walk(declaration, (node) => {
      const name = node.childForFieldName("name");
      if (node.type === "enumerator" && name !== null) names.push(name.text);
      else if (name !== null && node.childForFieldName("body") !== null) names.push(`tag ${name.text}`);
      return node.type !== "compound_statement";
    });
    if (names.length > 0 && this.mode.sound) this.definitions += this.spell(declaration.text, false);
    for (const name of names) this.bind(name, { kind: "definition", text: this.definitions });
  }

  /** The type that the words before a declarator name. */
  specifiedType(text: string): CType {
    if (SIMPLE_WORDS.test(text) && this.definitions === "") {
      return baseType(
        (text.match(/\w+/g) ?? []).filter((word) => !QUALIFIERS.has(word) && !DECORATIONS.has(word)),
      );
    }
    const words = this.respell(withoutQualifiers(tokenize(text)), false);
    let stars = 0;
    while (words.at(-1 - stars) === "*") stars++;
    let type = baseType(words.slice(0, words.length - stars));
    for (; stars > 0; stars--) type = pointerTo(type);
    return type;
  }

  /** The type that a declaration, a parameter or a type name begins with. */
  baseTypeOf(node: SyntaxNode): CType {
    const end = node.childForFieldName("declarator")?.startIndex ?? node.endIndex;
    return this.specifiedType(node.text.slice(0, end - node.startIndex));
  }

  readDeclarator(base: CType, outermost: SyntaxNode | null): Declarator {
    const arraySizes: SyntaxNode[] = [];
    let type = base;
    let node = outermost;
    while (node?.type.endsWith("declarator")) {
      const form = node.type.replace("abstract_", "");
      if (form === "pointer_declarator") type = pointerTo(type);
      if (form === "function_declarator")
        type = functionReturning(type, this.spell(field(node, "parameters").text, false));
      if (form === "array_declarator") {
        const size = node.childForFieldName("size");
        if (size !== null) arraySizes.push(size);
        type = arrayOf(type, size === null ? "" : this.spell(size.text, true));
      }
      node =
        node.childForFieldName("declarator") ??
        (form.startsWith("paren") ? (node.children.at(-1) ?? null) : null);
    }
    return { name: node, type, arraySizes };
  }

  typeNamedBy(descriptor: SyntaxNode): CType {
    return this.readDeclarator(this.baseTypeOf(descriptor), descriptor.childForFieldName("declarator")).type;
  }

  /** The text of a type or an unevaluated expression, in one spacing, and free of the names of locals. */
  spell(text: string, isExpression: boolean): string {
    return this.respell(tokenize(text), isExpression).join(" ");
  }

  private respell(tokens: readonly Token[], isExpression: boolean): string[] {
    let depth = isExpression ? 1 : 0;
    return tokens.map(({ kind, text }, index) => {
      if (text === "(" || text === "[") depth++;
      if (text === ")" || text === "]") depth--;
      const before = tokens[index - 1]?.text;
      if (kind !== "word" || before === "." || before === "->") return text;
      const binding = this.lookUp(TAG_WORDS.has(before) ? `tag ${text}` : text);
      if (binding?.kind === "definition" && this.mode.sound) return `${text} of {${binding.text}}`;
      if (binding?.kind !== "local" || depth === 0) return text;
      return this.mode.sound ? `<${binding.type.text}>` : "<local>";
    });
  }
}

function withoutQualifiers(tokens: readonly Token[]): Token[] {
  const partners = matchBrackets(tokens);
  const kept: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const { text } = tokens[index];
    // Two attributes change the type; the others do not.
    const isInert = ANNOTATIONS.has(text) && !/^_*(?:mode|vector_size)/.test(tokens[index + 3]?.text ?? "");
    if (isInert) index = Math.max(index, partners[index + 1] ?? 0);
    else if (!QUALIFIERS.has(text) && !DECORATIONS.has(text)) kept.push(tokens[index]);
  }
  return kept;
}

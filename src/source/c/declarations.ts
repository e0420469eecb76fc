/** Lowers the parameters and declarations of a C function. */
import type { FlowBuilder } from "../ir/builder.js";
import { Parameter, Variable } from "../ir/model.js";
import { field, type SyntaxNode } from "../syntax.js";
import type { CExpressions } from "./expressions.js";
import type { Declarator, Local, Scopes } from "./scope.js";
import { type CType, decayed, INT } from "./types.js";
import type { CValues } from "./values.js";

export class CDeclarations {
  constructor(
    private readonly flow: FlowBuilder,
    private readonly scopes: Scopes,
    private readonly values: CValues,
    private readonly expressions: CExpressions,
    /** The names, in their declarations, of the locals whose address is needed. */
    private readonly escaped: ReadonlySet<SyntaxNode>,
  ) {}

  parameters(definition: SyntaxNode): Parameter[] {
    const oldStyle = new Map<string | undefined, CType>();
    for (const declaration of definition.children.filter(({ type }) => type === "declaration")) {
      for (const { name, type } of this.declarators(declaration)) oldStyle.set(name?.text, type);
    }
    const parameters: Parameter[] = [];
    for (const item of field(field(definition, "declarator"), "parameters").children) {
      const named =
        item.type === "identifier" ? { name: item, type: oldStyle.get(item.text) ?? INT } : undefined;
      const { name, type: declared } = named ?? this.declarators(item)[0] ?? { name: null };
      if (name === null) continue;
      const type = decayed(declared);
      const variable = new Parameter(name.text, type.text, parameters.length);
      parameters.push(variable);
      const local: Local = {
        kind: "local",
        variable,
        type,
        node: name,
        inMemory: this.escaped.has(name),
        detail: "",
      };
      this.scopes.bind(name.text, local);
      if (local.inMemory) this.values.write(this.expressions.placeOfLocal(local, name), variable, name);
    }
    return parameters;
  }

  typedef(node: SyntaxNode): void {
    this.scopes.noteDefinitions(
      node,
      this.declarators(node).flatMap(({ name }) => name?.text ?? []),
    );
  }

  declaration(node: SyntaxNode): void {
    const specifier = field(node, "type");
    if (specifier.childForFieldName("body") !== null) this.scopes.noteDefinitions(specifier);
    const storage = node.children.find(({ type }) => type === "storage_class_specifier")?.text;
    const base = this.scopes.baseTypeOf(node);
    for (const item of node.childrenForFieldName("declarator")) {
      const declarator = this.scopes.readDeclarator(base, item);
      const { name, type } = declarator;
      if (name === null || name.type === "gnu_asm_expression") continue;
      if (storage === "extern" || type.kind === "function") this.scopes.bind(name.text, { kind: "external" });
      else this.declare(name, declarator, item, storage === "static");
    }
  }

  private declarators(node: SyntaxNode): Declarator[] {
    const base = this.scopes.baseTypeOf(node);
    return node.childrenForFieldName("declarator").map((item) => this.scopes.readDeclarator(base, item));
  }

  private declare(
    name: SyntaxNode,
    { type, arraySizes }: Declarator,
    item: SyntaxNode,
    isStatic: boolean,
  ): void {
    const { flow, expressions } = this;
    const { sound } = flow.mode;
    const initializer = item.childForFieldName("value");
    const local = this.createLocal(name, type, initializer, isStatic);
    const lengths =
      sound && /\[[^\]]*</.test(type.text) ? arraySizes.map((size) => expressions.value(size)) : [];
    this.scopes.bind(name.text, local);
    if (lengths.length > 0)
      flow.compute("allocate", [this.scopes.objectOf(local), ...lengths], item, "write");
    if (initializer === null || (sound && isStatic)) return;
    const value = expressions.value(initializer);
    this.values.write(expressions.placeOfLocal(local, name), value, item);
  }

  private createLocal(
    name: SyntaxNode,
    declared: CType,
    initializer: SyntaxNode | null,
    isStatic: boolean,
  ): Local {
    const variable = new Variable(name.text, declared.text);
    if (!this.flow.mode.sound)
      return { kind: "local", variable, type: declared, node: name, inMemory: false, detail: "" };
    const firstValue = (): string => this.scopes.spell(initializer?.text ?? "", true);
    const isOpenEnded = declared.kind === "array" && declared.text.includes("[]");
    const type = isOpenEnded ? { ...declared, text: `${declared.text} of ${firstValue()}` } : declared;
    // A typedef from outside may name an array, unless it takes a plain value.
    const takesValue =
      initializer !== null && !/^(?:initializer_list|string_literal)$/.test(initializer.type);
    const mayBeArray = type.kind === "array" || (type.kind === "named" && !takesValue);
    const inMemory = isStatic || mayBeArray || this.escaped.has(name);
    return {
      kind: "local",
      variable,
      type,
      node: name,
      inMemory,
      detail: isStatic ? `static ${firstValue()}` : "",
    };
  }
}

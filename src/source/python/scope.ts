/** Python's rules for names: which are a function's locals, and which of those its closures use. */
import { GlobalVariable, Variable } from "../ir/model.js";
import { field, type SyntaxNode, walk } from "../syntax.js";

const DEFINITIONS = new Set(["function_definition", "class_definition"]);
const CLOSURES = new Set([...DEFINITIONS, "decorated_definition", "lambda", "generator_expression"]);
const TARGET_LISTS = /^(?:pattern_list|expression_list|tuple|list|(?:tuple|list)_pattern)$/;
const TARGET_WRAPPERS =
  /^(?:parenthesized_expression|as_pattern_target|(?:list_|dictionary_)?splat(?:_pattern)?)$/;

export function isTargetList(node: SyntaxNode): boolean {
  return TARGET_LISTS.test(node.type);
}

/** The plain names that an assignment to `target` binds. */
export function namesBoundBy(target: SyntaxNode): string[] {
  const names: string[] = [];
  walk(target, (node) => {
    if (node.type === "identifier") names.push(node.text);
    return isTargetList(node) || TARGET_WRAPPERS.test(node.type);
  });
  return names;
}

/** The name in a parameter, which a bare `*` or `/` lacks. */
export function parameterName(parameter: SyntaxNode): string | undefined {
  const target = parameter.type.startsWith("typed_p")
    ? parameter.children[0]
    : parameter.childForFieldName("name");
  return namesBoundBy(target ?? parameter)[0];
}

/** The name that one item of an import binds. */
export function importedName(item: SyntaxNode): string {
  return (item.childForFieldName("alias") ?? item.children[0]).text;
}

/** Whether an identifier names a variable, and not an attribute or a keyword argument. */
export function isReference(node: SyntaxNode): boolean {
  if (node.type !== "identifier" || node.fieldName === "attribute") return false;
  return !(node.fieldName === "name" && node.parent?.type === "keyword_argument");
}

/** The names that lambdas and comprehensions within `root` bind for themselves. */
export function innerNames(root: SyntaxNode): Set<string> {
  const names = new Set<string>();
  walk(root, (node) => {
    if (node.type === "for_in_clause") for (const name of namesBoundBy(field(node, "left"))) names.add(name);
    if (node.type === "lambda_parameters")
      for (const item of node.children) names.add(parameterName(item) ?? "");
    return true;
  });
  return names;
}

function bindingsOf(node: SyntaxNode): string[] {
  switch (node.type) {
    case "assignment":
    case "augmented_assignment":
    case "for_statement":
      return namesBoundBy(field(node, "left"));
    case "type_alias_statement":
      return [field(node, "left").text.replace(/\W.*/s, "")];
    case "named_expression":
    case "function_definition":
    case "class_definition":
      return [field(node, "name").text];
    case "as_pattern":
      return namesBoundBy(node.children[node.children.length - 1]);
    case "splat_pattern":
      return namesBoundBy(node);
    case "delete_statement":
      return namesBoundBy(node.children[0]);
    case "import_statement":
    case "import_from_statement":
      return node.childrenForFieldName("name").map(importedName);
    case "dotted_name": {
      const isCapture =
        node.children.length === 1 && /^(?:case|union|keyword)_pattern$/.test(node.parent?.type ?? "");
      return isCapture ? [node.text] : [];
    }
    default:
      return [];
  }
}

export class PythonScope {
  private readonly variables = new Map<string, Variable>();
  /** The names that a closure mentions. */
  readonly captured = new Set<string>();
  /** Whether `:=` may rebind a variable in the middle of an expression. */
  hasWalrus = false;

  constructor(parameters: readonly Variable[], body: SyntaxNode) {
    for (const parameter of parameters) this.variables.set(parameter.name, parameter);
    walk(body, (node) => {
      if (node.type === "global_statement" || node.type === "nonlocal_statement") {
        for (const { text } of node.children) this.variables.set(text, new GlobalVariable(text));
      }
      for (const name of bindingsOf(node))
        if (!this.variables.has(name)) this.variables.set(name, new Variable(name));
      this.hasWalrus ||= node.type === "named_expression";
      if (CLOSURES.has(node.type) && !this.isWithinClosure(node, body)) this.noteCaptures(node);
      return !DEFINITIONS.has(node.type) && node.type !== "lambda";
    });
  }

  private isWithinClosure(node: SyntaxNode, body: SyntaxNode): boolean {
    for (let outer = node.parent; outer !== null && outer !== body; outer = outer.parent) {
      if (CLOSURES.has(outer.type)) return true;
    }
    return false;
  }

  private noteCaptures(closure: SyntaxNode): void {
    walk(closure, (node) => {
      if (isReference(node)) this.captured.add(node.text);
      return true;
    });
  }

  lookUp(name: string): Variable {
    const variable = this.variables.get(name) ?? new GlobalVariable(name);
    this.variables.set(name, variable);
    return variable;
  }

  isLocal(name: string): boolean {
    return !(this.lookUp(name) instanceof GlobalVariable);
  }

  /** Gives a comprehension variables of its own, until the returned function is called. */
  shadow(names: readonly string[]): () => void {
    const outer = names.map((name) => this.lookUp(name));
    for (const name of names) this.variables.set(name, new Variable(name));
    return () => {
      for (const variable of outer) this.variables.set(variable.name, variable);
    };
  }
}

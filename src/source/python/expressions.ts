/** Lowers Python's expressions and the targets of its assignments. */
import type { FlowBuilder, VarBlock } from "../ir/builder.js";
import { Constant, GlobalVariable, Variable, type VarOperand } from "../ir/model.js";
import { field, type SyntaxNode, walk, withoutParentheses } from "../syntax.js";
import { PythonConditions } from "./conditions.js";
import { integer, NONE, numberLiteral, stringLiteral } from "./literals.js";
import type { PythonRuntime } from "./runtime.js";
import { innerNames, isReference, isTargetList, namesBoundBy } from "./scope.js";

/** The operators that take each child as an operand. */
const PLAIN_OPERATIONS = new Map(
  Object.entries({
    list: "array_init",
    tuple: "tuple_init",
    expression_list: "tuple_init",
    pattern_list: "tuple_init",
    set: "set_init",
    list_splat: "*_unpack_list",
    parenthesized_list_splat: "*_unpack_list",
    dictionary_splat: "**_unpack_dict",
    not_operator: "!",
    await: "await",
  }),
);
const COMMUTATIVE = new Set(["+", "*", "&", "|", "^"]);
const SEQUENCE = /^(?:string|concatenated_string|list|tuple|list_comprehension)$/;

function isStarred(node: SyntaxNode): boolean {
  return node.type.startsWith("list_splat");
}

export class PythonExpressions {
  readonly conditions: PythonConditions;
  private readonly flow: FlowBuilder;

  constructor(private readonly runtime: PythonRuntime) {
    this.flow = runtime.flow;
    this.conditions = new PythonConditions(runtime, (node) => this.value(node));
  }

  value(node: SyntaxNode): VarOperand {
    return this.flow.nested(node, () => this.lower(node));
  }

  /** One value, or a tuple of several. */
  valueOfAll(nodes: readonly SyntaxNode[], owner: SyntaxNode): VarOperand {
    return nodes.length === 1
      ? this.value(nodes[0])
      : this.runtime.operate("tuple_init", this.values(nodes), owner);
  }

  /** Assigns to a target, and gives an operand that still holds the value. */
  bind(target: SyntaxNode, value: VarOperand, owner: SyntaxNode): VarOperand {
    const node = withoutParentheses(target);
    if (node.type === "identifier") return this.runtime.write(node.text, value, owner);
    const isGroup = node.type === "tuple_pattern" && node.children.length === 1 && !/,\s*\)$/.test(node.text);
    if (node.type === "as_pattern_target" || isStarred(node) || isGroup) {
      return this.flow.nested(node, () => this.bind(node.children[0] ?? node, value, owner));
    }
    if (isTargetList(node)) return this.flow.nested(node, () => this.unpack(node, value));
    this.runtime.store(this.place(node), value, owner);
    return value;
  }

  /** The instruction that names an attribute or an item without reading it. */
  place(node: SyntaxNode): VarOperand {
    const [op, operands] = this.access(node);
    return this.flow.compute(op, operands, node);
  }

  augment(node: SyntaxNode): void {
    const { runtime, flow } = this;
    let target = withoutParentheses(field(node, "left"));
    if (target.type === "tuple_pattern" && target.children.length === 1) target = target.children[0];
    const spelling = field(node, "operator").type;
    // In place, an operator may change an object that others share.
    const op = flow.mode.sound ? spelling : spelling.slice(0, -1);
    const updated = (old: VarOperand): VarOperand =>
      this.arithmetic(op, old, this.value(field(node, "right")), node);
    if (target.type === "identifier") {
      runtime.write(target.text, updated(runtime.read(target.text, target)), node);
      return;
    }
    const [access, operands] = this.access(target);
    const place = flow.compute(access, operands, target);
    runtime.store(place, updated(flow.mode.sound ? runtime.operate(access, operands, target) : place), node);
  }

  /** Opens a `for` loop or clause. The current block is then its body; its head is returned. */
  openLoop(node: SyntaxNode, iterable: VarOperand, exit: VarBlock): VarBlock {
    const { flow, runtime } = this;
    const target = field(node, "left");
    const op = node.tokens[0].type === "async" ? "anext" : "next";
    const iterator = flow.mode.sound ? runtime.operate("iterate", [iterable], node) : iterable;
    const head = flow.newBlock(node);
    const body = flow.newBlock(node);
    flow.fallInto(head);
    let item = flow.mode.sound ? runtime.operate(op, [iterator], node) : runtime.call(op, [iterator], node);
    const bindsInHead = target.type === "identifier" && !flow.mode.sound;
    if (bindsInHead) item = this.bind(target, item, node);
    flow.branch("loop", item, node, body, exit);
    flow.start(body);
    if (!bindsInHead) this.bind(target, item, node);
    return head;
  }

  private values(nodes: readonly SyntaxNode[]): VarOperand[] {
    return nodes.map((node) => this.value(node));
  }

  private lower(node: SyntaxNode): VarOperand {
    const { runtime, conditions } = this;
    const plain = PLAIN_OPERATIONS.get(node.type);
    if (plain !== undefined) return runtime.operate(plain, this.values(node.children), node);
    switch (node.type) {
      case "identifier":
        return runtime.read(node.text, node);
      case "integer":
      case "float":
        return numberLiteral(node, this.flow.mode.normalize);
      case "true":
      case "false":
        return new Constant("bool", node.type);
      case "none":
        return NONE;
      case "ellipsis":
        return new Constant("ellipsis", "...");
      case "string":
      case "concatenated_string":
        return this.string(node);
      case "parenthesized_expression":
        return this.value(node.children[0]);
      case "attribute":
      case "subscript":
        return runtime.operate(...this.access(node), node);
      case "slice":
        return runtime.operate("slice", this.bounds(node), node);
      case "call":
        return this.call(node);
      case "unary_operator":
        return runtime.operate(field(node, "operator").type, [this.value(field(node, "argument"))], node);
      case "binary_operator":
        return this.binary(node);
      case "boolean_operator":
        return conditions.boolean(node);
      case "comparison_operator":
        return conditions.comparison(node);
      case "conditional_expression":
        return conditions.conditional(node);
      case "named_expression":
        return this.flow.snapshot(
          this.bind(field(node, "name"), this.value(field(node, "value")), node),
          node,
        );
      case "dictionary":
        return this.dictionary(node);
      case "yield":
        return runtime.operate(
          node.tokens.length > 1 ? "yield_from" : "yield",
          this.values(node.children),
          node,
        );
      case "lambda": {
        const label = `<lambda/${node.childForFieldName("parameters")?.children.length ?? 0}>`;
        return this.flow.mode.sound ? runtime.closure(node, label) : new Constant("lambda", label);
      }
      case "generator_expression":
        return this.generator(node);
      case "list_comprehension":
      case "set_comprehension":
      case "dictionary_comprehension":
        return this.comprehension(node);
      default:
        throw node.error(`syntax error near "${node.text.slice(0, 24)}"`);
    }
  }

  private access(node: SyntaxNode): [op: string, operands: VarOperand[]] {
    if (node.type === "attribute") {
      return [".", [this.value(field(node, "object")), new Constant("field", field(node, "attribute").text)]];
    }
    if (node.type !== "subscript") throw node.error("only a name, an attribute or an item can be assigned");
    const container = this.value(field(node, "value"));
    const indices = node.childrenForFieldName("subscript");
    const isTuple = /,\s*\]$/.test(node.text.slice(-16));
    const index = isTuple
      ? this.runtime.operate("tuple_init", this.values(indices), node)
      : this.valueOfAll(indices, node);
    return ["[]", [container, index]];
  }

  private bounds(slice: SyntaxNode): VarOperand[] {
    const bounds: VarOperand[] = [NONE, NONE, NONE];
    for (const bound of slice.children) {
      bounds[slice.tokens.filter((colon) => colon.startIndex < bound.startIndex).length] = this.value(bound);
    }
    return bounds;
  }

  private unpack(list: SyntaxNode, value: VarOperand): VarOperand {
    const { flow, runtime } = this;
    const targets = list.children;
    // The targets may include the variable that is being unpacked.
    const source = value instanceof Variable && !value.isTemporary ? flow.snapshot(value, list) : value;
    const shape = [integer(targets.length), integer(targets.findIndex(isStarred))];
    const items = flow.mode.sound ? runtime.operate("unpack", [source, ...shape], list) : undefined;
    for (const [index, target] of targets.entries()) {
      const item =
        items === undefined
          ? runtime.call(isStarred(target) ? "list" : "next", [source], target)
          : flow.compute("item", [items, integer(index)], target);
      this.bind(target, item, target);
    }
    return source;
  }

  private binary(node: SyntaxNode): VarOperand {
    const chain: SyntaxNode[] = [];
    let first = node;
    for (; first.type === "binary_operator"; first = field(first, "left")) chain.push(first);
    let result = this.value(first);
    for (const link of chain.reverse()) {
      result = this.arithmetic(field(link, "operator").type, result, this.value(field(link, "right")), link);
    }
    return result;
  }

  private arithmetic(op: string, left: VarOperand, right: VarOperand, node: SyntaxNode): VarOperand {
    const concatenates = op === "+" && node.children.some(({ type }) => SEQUENCE.test(type));
    const commutes = this.conditions.assumesAlgebra && COMMUTATIVE.has(op) && !concatenates;
    return commutes
      ? this.flow.commute(op, [left, right], node)
      : this.runtime.operate(op, [left, right], node);
  }

  private call(node: SyntaxNode): VarOperand {
    const target = withoutParentheses(field(node, "function"));
    const isNamed = target.type === "identifier" && !this.runtime.scope.isLocal(target.text);
    const callee = isNamed ? target.text : this.value(target);
    const list = field(node, "arguments");
    const operands: VarOperand[] = [];
    const kwargs = new Map<string, VarOperand>();
    for (const argument of list.type === "argument_list" ? list.children : [list]) {
      if (argument.type !== "keyword_argument") operands.push(this.value(argument));
      else kwargs.set(field(argument, "name").text, this.value(field(argument, "value")));
    }
    // A callee sees its keywords in order.
    if (this.flow.mode.sound && kwargs.size > 1)
      kwargs.set("<order>", new Constant("field", [...kwargs.keys()].join()));
    return this.runtime.call(callee, operands, node, kwargs);
  }

  /** A formatted string that uses locals is an instruction, whose first operand is the text around them. */
  private string(node: SyntaxNode): VarOperand {
    const pieces = node.type === "string" ? [node] : node.children;
    const fields: SyntaxNode[] = [];
    walk(node, (part) => {
      if (part.fieldName === "expression") fields.push(part);
      return part.fieldName !== "expression";
    });
    const { sound, normalize } = this.flow.mode;
    if (
      !fields.some(
        (part) => sound || this.freeNames([part]).some(({ text }) => this.runtime.scope.isLocal(text)),
      )
    ) {
      return stringLiteral(pieces, normalize);
    }
    const templates = pieces.map((piece) => {
      let template = "";
      let copied = 0;
      for (const { startIndex, endIndex, parent } of fields) {
        // `{x=}` prints its own text.
        const isEchoed = sound && parent?.tokens.some(({ type }) => type === "=");
        if (isEchoed || startIndex < piece.startIndex || endIndex > piece.endIndex) continue;
        template += piece.text.slice(copied, startIndex - piece.startIndex);
        copied = endIndex - piece.startIndex;
      }
      return template + piece.text.slice(copied);
    });
    return this.runtime.operate(
      "format",
      [new Constant("string", templates.join(" ")), ...this.values(fields)],
      node,
    );
  }

  /** The first use of each variable that some expressions take from outside, less the functions that they call. */
  private freeNames(roots: readonly SyntaxNode[]): SyntaxNode[] {
    const uses = new Map<string, SyntaxNode>();
    const visit = (root: SyntaxNode, bound: ReadonlySet<string>): void =>
      walk(root, (node) => {
        if (node !== root && /^(?:lambda|\w+_comprehension|generator_expression)$/.test(node.type)) {
          this.flow.nested(node, () => visit(node, new Set([...bound, ...innerNames(node)])));
          return false;
        }
        if (!isReference(node) || bound.has(node.text) || uses.has(node.text)) return true;
        if (node.fieldName !== "function" || this.runtime.scope.isLocal(node.text)) uses.set(node.text, node);
        return true;
      });
    for (const root of roots)
      visit(root, new Set(root.parent?.type === "generator_expression" ? innerNames(root.parent) : []));
    return [...uses.values()];
  }

  /** Entries go by the text of their keys, unless their order is kept: in sound mode, or beside a splat. */
  private dictionary(node: SyntaxNode): VarOperand {
    const entries = node.children;
    const values = this.values(
      entries.flatMap((entry) => (entry.type === "pair" ? entry.children : [entry])),
    );
    if (this.flow.mode.sound || entries.some(({ type }) => type !== "pair"))
      return this.runtime.operate("dict_init", values, node);
    const pairs = entries.map((entry, index) => {
      const [key, value] = values.slice(2 * index, 2 * index + 2);
      // Renaming a local must not move its entry.
      const isFixed = key instanceof Constant || key instanceof GlobalVariable;
      return { rank: isFixed ? field(entry, "key").text : "", operands: [key, value] };
    });
    pairs.sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank));
    const operands = pairs.flatMap((pair) => pair.operands);
    return this.runtime.operate("dict_init", operands, node);
  }

  private generator(node: SyntaxNode): VarOperand {
    if (this.flow.mode.sound) return this.runtime.closure(node, "<generator>");
    const [body, ...clauses] = node.children;
    return this.runtime.operate("generator", this.values(this.freeNames([...clauses, body])), node);
  }

  /** A comprehension is the loops that it stands for. */
  private comprehension(node: SyntaxNode): VarOperand {
    const { flow, runtime } = this;
    const [body, ...clauses] = node.children;
    const isSet = node.type === "set_comprehension";
    const after = flow.newBlock(node);
    const result = isSet
      ? runtime.call("set", [], node)
      : runtime.operate(body.type === "pair" ? "dict_init" : "array_init", [], node);
    const restores: (() => void)[] = [];
    let next = after;
    for (const clause of clauses) {
      if (clause.type === "for_in_clause") {
        const iterable = this.valueOfAll(clause.childrenForFieldName("right"), clause);
        restores.unshift(runtime.scope.shadow(namesBoundBy(field(clause, "left"))));
        next = this.openLoop(clause, iterable, next);
      } else {
        const kept = flow.newBlock(clause);
        this.conditions.test(clause.children[0], "if", clause, kept, next);
        flow.start(kept);
      }
    }
    if (body.type === "pair") {
      const [key, value] = this.values(body.children);
      runtime.store(flow.compute("[]", [result, key], body), value, body);
    } else {
      const method = runtime.operate(".", [result, new Constant("field", isSet ? "add" : "append")], body);
      runtime.call(method, [this.value(body)], body);
    }
    for (const restore of restores) restore();
    flow.goTo(next);
    flow.start(after);
    return result;
  }
}

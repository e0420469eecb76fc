/** Lowers the patterns of `match` to the tests and bindings that they stand for. */
import type { VarBlock } from "../ir/builder.js";
import { Constant, type VarOperand } from "../ir/model.js";
import type { SyntaxNode } from "../syntax.js";
import type { PythonExpressions } from "./expressions.js";
import { integer } from "./literals.js";
import type { PythonRuntime } from "./runtime.js";

function isStar(item: SyntaxNode): boolean {
  return item.children[0]?.type === "splat_pattern";
}

/** Each method goes on in the current block if the subject matches, and to `failure` if not. */
export class PythonPatterns {
  constructor(
    private readonly runtime: PythonRuntime,
    private readonly expressions: PythonExpressions,
  ) {}

  /** The patterns after `case`, which commas make a sequence. */
  matchClause(clause: SyntaxNode, subject: VarOperand, failure: VarBlock): void {
    const items = clause.children.filter(({ type }) => type === "case_pattern");
    const hasComma = /^\s*,/.test(clause.text.slice(items[0].endIndex - clause.startIndex));
    if (hasComma) this.sequence(items, clause, subject, failure);
    else this.match(items[0], subject, failure);
  }

  /** The wildcard `_` leaves no node. */
  private match(pattern: SyntaxNode | undefined, subject: VarOperand, failure: VarBlock): void {
    if (pattern !== undefined) this.runtime.flow.nested(pattern, () => this.lower(pattern, subject, failure));
  }

  private lower(node: SyntaxNode, subject: VarOperand, failure: VarBlock): void {
    const { children } = node;
    const isGroup = node.type === "tuple_pattern" && children.length === 1 && !/,\s*\)$/.test(node.text);
    if (isGroup || node.type === "case_pattern" || node.type === "splat_pattern") {
      this.match(children[0], subject, failure);
    } else if (node.type === "keyword_pattern") {
      this.match(children[1], subject, failure);
    } else if (node.type === "as_pattern") {
      for (const part of children) this.match(part, subject, failure);
    } else if (node.type === "identifier" || (node.type === "dotted_name" && children.length === 1)) {
      this.runtime.write(node.text, this.runtime.flow.snapshot(subject, node), node);
    } else if (node.type === "union_pattern") {
      this.alternatives(node, subject, failure);
    } else if (node.type === "list_pattern" || node.type === "tuple_pattern") {
      this.sequence(children, node, subject, failure);
    } else if (node.type === "dict_pattern") {
      this.mapping(node, subject, failure);
    } else if (node.type === "class_pattern") {
      this.instance(node, subject, failure);
    } else {
      const op = /^(?:none|true|false)$/.test(node.type) ? "is" : "==";
      this.runtime.require(
        this.expressions.conditions.compare(op, subject, this.value(node), node),
        node,
        failure,
      );
    }
  }

  private value(node: SyntaxNode): VarOperand {
    const { runtime } = this;
    if (node.type === "complex_pattern") return new Constant("float", node.text);
    if (node.type === "dotted_name") {
      const [first, ...attributes] = node.children;
      let value = runtime.read(first.text, first);
      for (const name of attributes)
        value = runtime.operate(".", [value, new Constant("field", name.text)], name);
      return value;
    }
    const value = this.expressions.value(node);
    const before = node.parent?.text.slice(0, node.startIndex - node.parent.startIndex).trimEnd();
    return before?.endsWith("-") ? runtime.operate("-", [value], node) : value;
  }

  private alternatives(node: SyntaxNode, subject: VarOperand, failure: VarBlock): void {
    const { flow } = this.runtime;
    const matched = flow.newBlock(node);
    for (const alternative of node.children) {
      const next = flow.newBlock(alternative);
      this.match(alternative, subject, next);
      flow.goTo(matched);
      flow.start(next);
    }
    flow.goTo(node.tokens.some(({ type }) => type === "_") ? matched : failure);
    flow.start(matched);
  }

  private sequence(
    items: readonly SyntaxNode[],
    node: SyntaxNode,
    subject: VarOperand,
    failure: VarBlock,
  ): void {
    const { runtime } = this;
    const parts = runtime.operate(
      "match_sequence",
      [subject, integer(items.length), integer(items.findIndex(isStar))],
      node,
    );
    this.destructure(parts, items, node, failure);
  }

  private mapping(node: SyntaxNode, subject: VarOperand, failure: VarBlock): void {
    const keys = node.childrenForFieldName("key").map((key) => this.value(key));
    const items = node.children.filter(({ fieldName }) => fieldName !== "key");
    this.destructure(this.runtime.operate("match_mapping", [subject, ...keys], node), items, node, failure);
  }

  private instance(node: SyntaxNode, subject: VarOperand, failure: VarBlock): void {
    const [name, ...rest] = node.children;
    const selectors = rest.map((item, index) => {
      const keyword = /^(\w+)\s*=/.exec(item.text)?.[1];
      return keyword === undefined ? integer(index) : new Constant("field", keyword);
    });
    const parts = this.runtime.operate("match_class", [subject, this.value(name), ...selectors], node);
    this.destructure(parts, rest, node, failure);
  }

  private destructure(
    parts: VarOperand,
    items: readonly SyntaxNode[],
    node: SyntaxNode,
    failure: VarBlock,
  ): void {
    this.runtime.require(parts, node, failure);
    for (const [index, item] of items.entries()) {
      this.match(item, this.runtime.flow.compute("item", [parts, integer(index)], item), failure);
    }
  }
}

/** Tree-sitter's syntax trees, copied into plain objects so that nobody has to free wasm memory. */
import type { Node, Parser, TreeCursor } from "web-tree-sitter";
import { required } from "../support/errors.js";
import type { Excerpt } from "./excerpt.js";
import type { ParsingError, SourceRange, SourceText } from "./text.js";

/** A node of tree-sitter's grammar for the language, with the same type and field names. */
export class SyntaxNode {
  /** The named children, less comments. */
  readonly children: SyntaxNode[] = [];
  /** The keywords and operators directly below this node. */
  readonly tokens: SyntaxNode[] = [];

  constructor(
    private readonly source: SourceText,
    readonly type: string,
    /** The part that this node plays in its parent. */
    readonly fieldName: string | null,
    readonly parent: SyntaxNode | null,
    readonly startIndex: number,
    readonly endIndex: number,
  ) {}

  get text(): string {
    return this.source.text.slice(this.startIndex, this.endIndex);
  }

  get range(): SourceRange {
    return { start: this.source.positionAt(this.startIndex), end: this.source.positionAt(this.endIndex) };
  }

  childForFieldName(name: string): SyntaxNode | null {
    for (const child of this.children) if (child.fieldName === name) return child;
    for (const token of this.tokens) if (token.fieldName === name) return token;
    return null;
  }

  childrenForFieldName(name: string): SyntaxNode[] {
    return this.children.filter((child) => child.fieldName === name);
  }

  /** An error that points at this node. */
  error(reason: string): ParsingError {
    return this.source.errorAt(this.startIndex, reason);
  }
}

/** A child that the grammar guarantees. */
export function field(node: SyntaxNode, name: string): SyntaxNode {
  const child = node.childForFieldName(name);
  if (child === null) throw node.error(`syntax error: ${node.type.replaceAll("_", " ")} without its ${name}`);
  return child;
}

/** Visits a tree in source order, without recursion. A visit that returns false skips the node's children. */
export function walk(root: SyntaxNode, visit: (node: SyntaxNode) => boolean): void {
  const pending = [root];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (!visit(node)) continue;
    for (let index = node.children.length - 1; index >= 0; index--) pending.push(node.children[index]);
  }
}

export function withoutParentheses(node: SyntaxNode): SyntaxNode {
  let inner = node;
  while (inner.type === "parenthesized_expression") inner = inner.children[0];
  return inner;
}

const OMITTED = new Set(["(", ")", "{", "}", "[", "]", ";", ",", '"', "'", "comment", "line_continuation"]);
const LEAVES = new Set(["identifier", "number_literal", "string_literal", "char_literal", "string_content"]);

function copyTree(cursor: TreeCursor, source: SourceText, excerpt: Excerpt): SyntaxNode {
  const copy = (type: string, parent: SyntaxNode | null): SyntaxNode => {
    const start = excerpt.originalStart(cursor.startIndex);
    const end = excerpt.originalEnd(cursor.endIndex);
    return new SyntaxNode(source, type, cursor.currentFieldName ?? null, parent, start, end);
  };
  const root = copy(cursor.nodeType, null);
  let parent: SyntaxNode | null = cursor.gotoFirstChild() ? root : null;
  while (parent !== null) {
    const type = cursor.nodeType;
    if (!OMITTED.has(type)) {
      const node = copy(type, parent);
      const isNamed = cursor.nodeIsNamed;
      (isNamed ? parent.children : parent.tokens).push(node);
      if (isNamed && !LEAVES.has(type) && cursor.gotoFirstChild()) {
        parent = node;
        continue;
      }
    }
    while (parent !== null && !cursor.gotoNextSibling()) {
      cursor.gotoParent();
      parent = parent.parent;
    }
  }
  return root;
}

/** The first token of an error that the parser's state did not allow. */
function unexpectedToken(error: Node): Node | undefined {
  const pending = error.children.toReversed();
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    for (const child of node.children.toReversed()) pending.push(child);
    if (node.childCount > 0 || node.isExtra) continue;
    const allowed = error.tree.language.lookaheadIterator(node.parseState);
    const isAllowed = allowed === null || [...allowed].includes(node.grammarType);
    allowed?.delete();
    if (!isAllowed) return node;
  }
  return undefined;
}

function syntaxError(root: Node, source: SourceText, excerpt: Excerpt): ParsingError {
  let node = root;
  for (;;) {
    const faulty = node.children.find((child) => child.hasError || child.isMissing);
    if (faulty === undefined) break;
    node = faulty;
  }
  if (!node.isError) {
    const expected = node.isNamed ? "something more" : `"${node.type}"`;
    return source.errorAt(excerpt.originalEnd(node.endIndex), `syntax error: expected ${expected}`);
  }
  // An error of several lines holds all that the parser could not finish: the fault is at its end.
  const isLong = node.endPosition.row > node.startPosition.row;
  const culprit = unexpectedToken(node) ?? (isLong ? node.lastChild : null) ?? node;
  const start = excerpt.originalStart(culprit.startIndex);
  const near = source.text.slice(start, start + 24).split("\n")[0];
  return source.errorAt(start, `syntax error near "${near.trimEnd()}"`);
}

/**
 * Parses an excerpt, or throws a `ParsingError` at its first fault.
 * @internal Users' compilers need not read the types of tree-sitter.
 */
export function parseExcerpt(parser: Parser, source: SourceText, excerpt: Excerpt): SyntaxNode {
  const tree = required(parser.parse(excerpt.text), "syntax tree");
  const cursor = tree.walk();
  try {
    if (tree.rootNode.hasError) throw syntaxError(tree.rootNode, source, excerpt);
    return copyTree(cursor, source, excerpt);
  } finally {
    cursor.delete();
    tree.delete();
  }
}

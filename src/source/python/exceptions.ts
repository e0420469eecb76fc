/**
 * Lowers `try` and `with`. By default an exception adds no edges, and handlers hang off the end of the body.
 * In sound mode every operation has an edge to its handler, and `finally` is copied to each way out.
 */
import type { FlowBuilder, VarBlock } from "../ir/builder.js";
import { field, type SyntaxNode, withoutParentheses } from "../syntax.js";
import type { PythonExpressions } from "./expressions.js";
import type { PythonRuntime } from "./runtime.js";

function childOfType(node: SyntaxNode, type: string): SyntaxNode | undefined {
  return node.children.find((child) => child.type === type);
}

/** Splits `value as target`. */
function splitAlias(item: SyntaxNode): { value: SyntaxNode; alias: SyntaxNode | null } {
  const node = withoutParentheses(item);
  if (node.type !== "as_pattern") return { value: node, alias: null };
  return { value: node.children[0], alias: node.childForFieldName("alias") };
}

function leadsTo(start: VarBlock, end: VarBlock): boolean {
  const before = new Set([end]);
  for (const block of before) {
    if (block === start) return true;
    for (const from of block.predecessors) before.add(from);
  }
  return false;
}

export class PythonExceptions {
  private readonly flow: FlowBuilder;

  constructor(
    private readonly runtime: PythonRuntime,
    private readonly expressions: PythonExpressions,
    private readonly lowerBlock: (block: SyntaxNode) => void,
  ) {
    this.flow = runtime.flow;
  }

  tryStatement(node: SyntaxNode): void {
    const { flow } = this;
    const cleanup = childOfType(node, "finally_clause")?.children[0];
    if (cleanup === undefined) {
      this.tryExcept(node);
      return;
    }
    const run = (): void => this.lowerBlock(cleanup);
    if (flow.mode.sound) {
      this.guard(node, () => this.tryExcept(node), run, run);
      return;
    }
    const block = flow.newBlock(cleanup);
    const before = flow.current;
    flow.fallInto(flow.newBlock(node));
    this.tryExcept(node);
    flow.link(leadsTo(before, flow.current) ? flow.current : before, block);
    flow.start(block);
    run();
    if (childOfType(node, "except_clause") !== undefined) return;
    const end = flow.current;
    flow.fallInto(flow.newBlock(node));
    this.runtime.raise([], node);
    flow.link(end, flow.current);
  }

  withStatement(node: SyntaxNode, items: readonly SyntaxNode[] = node.children[0].children): void {
    const { flow, runtime, expressions } = this;
    if (items.length === 0) {
      this.lowerBlock(field(node, "body"));
      return;
    }
    const [item, ...rest] = items;
    const { value, alias } = splitAlias(field(item, "value"));
    const op = node.tokens[0].type === "async" ? "async_with" : "with";
    const entered = runtime.operate(op, [expressions.value(value)], item);
    const inner = (): void => {
      if (alias !== null)
        expressions.bind(alias, flow.mode.sound ? flow.snapshot(entered, item) : entered, item);
      flow.nested(item, () => this.withStatement(node, rest));
    };
    if (!flow.mode.sound) {
      inner();
      return;
    }
    const swallowed = flow.newBlock(node);
    const exitOnError = (): void => {
      const unhandled = flow.newBlock(node);
      flow.branch("if", runtime.operate("with_error", [entered], item), item, swallowed, unhandled);
      flow.start(unhandled);
    };
    this.guard(node, inner, () => runtime.operate("with_exit", [entered], item), exitOnError);
    flow.fallInto(swallowed);
  }

  /** Lowers `body` so that `onExit` runs however it is left, except by an exception, which runs `onError`. */
  private guard(node: SyntaxNode, body: () => void, onExit: () => void, onError: () => void): void {
    const { flow, runtime } = this;
    const block = flow.newBlock(node);
    runtime.within(
      [
        { kind: "cleanup", run: onExit },
        { kind: "handler", block },
      ],
      body,
    );
    onExit();
    const end = flow.current;
    flow.start(block);
    onError();
    runtime.raise([], node);
    flow.link(end, flow.current);
  }

  private tryExcept(node: SyntaxNode): void {
    const { flow, runtime } = this;
    const clauses = node.children.filter(({ type }) => type === "except_clause");
    const lowerBody = (): void => this.lowerBlock(field(node, "body"));
    if (clauses.length === 0) {
      lowerBody();
      return;
    }
    const before = flow.current;
    flow.fallInto(flow.newBlock(node));
    const handlers = flow.newBlock(node);
    runtime.within(flow.mode.sound ? [{ kind: "handler", block: handlers }] : [], lowerBody);
    const end = flow.current;
    // A body that always leaves has no end to hang the handlers on.
    if (!flow.mode.sound) flow.link(leadsTo(before, end) ? end : before, handlers);
    flow.start(handlers);
    const handled = clauses.map((clause) => this.exceptClause(clause));
    runtime.raise([], node);
    flow.link(end, flow.current);
    const otherwise = childOfType(node, "else_clause");
    if (otherwise !== undefined) this.lowerBlock(field(otherwise, "body"));
    flow.fallInto(flow.newBlock(node));
    for (const block of handled) flow.link(block, flow.current);
  }

  /** Gives the block that ends the handler, and goes on where the exception did not match. */
  private exceptClause(clause: SyntaxNode): VarBlock {
    const { flow, expressions } = this;
    const caught = clause.childrenForFieldName("value").map(splitAlias);
    const next = flow.newBlock(clause);
    const isGroup = clause.tokens.some(({ type }) => type.endsWith("*"));
    if (caught.length > 0) {
      const types = expressions.valueOfAll(
        caught.map(({ value }) => value),
        clause,
      );
      const exception = flow.compute(isGroup ? "catch*" : "catch", [types], clause, "write");
      const { alias } = caught[0];
      if (alias !== null && !flow.mode.sound) expressions.bind(alias, exception, clause);
      const test = flow.current;
      flow.fallInto(flow.newBlock(clause));
      flow.link(test, next);
      if (alias !== null && flow.mode.sound) expressions.bind(alias, exception, clause);
    }
    this.lowerBlock(clause.children[clause.children.length - 1]);
    if (isGroup) {
      // What is left of a group goes on to the other handlers.
      const done = flow.newBlock(clause);
      flow.branch("if", flow.compute("unhandled", [], clause, "read"), clause, next, done);
      flow.start(done);
    }
    const end = flow.current;
    flow.start(next);
    return end;
  }
}

/** Lowers the statements of a Python function to blocks. */
import { FlowBuilder, type LoweringMode, type VarBlock } from "../ir/builder.js";
import {
  Constant,
  Parameter,
  SourceFunction,
  UNINITIALIZED,
  type VarOperand,
  type VarOperator,
} from "../ir/model.js";
import { field, type SyntaxNode, walk } from "../syntax.js";
import { PythonExceptions } from "./exceptions.js";
import { PythonExpressions } from "./expressions.js";
import { PythonPatterns } from "./patterns.js";
import { PythonRuntime } from "./runtime.js";
import { importedName, isTargetList, PythonScope, parameterName } from "./scope.js";

function parametersOf(definition: SyntaxNode): Parameter[] {
  const parameters: Parameter[] = [];
  for (const item of field(definition, "parameters").children) {
    const name = parameterName(item);
    if (name === undefined) continue;
    const passing = /^\**/.exec(item.text)?.[0] + (item.childForFieldName("value")?.text ?? "");
    parameters.push(
      new Parameter(name, item.childForFieldName("type")?.text ?? null, parameters.length, passing),
    );
  }
  return parameters;
}

class PythonStatements {
  private readonly flow: FlowBuilder;
  private readonly runtime: PythonRuntime;
  private readonly expressions: PythonExpressions;
  private readonly exceptions: PythonExceptions;
  private readonly parameters: Parameter[];
  private definitionCount = 0;

  constructor(
    private readonly definition: SyntaxNode,
    mode: LoweringMode,
  ) {
    this.parameters = parametersOf(definition);
    this.flow = new FlowBuilder(mode, definition);
    this.runtime = new PythonRuntime(this.flow, new PythonScope(this.parameters, field(definition, "body")));
    this.expressions = new PythonExpressions(this.runtime);
    this.exceptions = new PythonExceptions(this.runtime, this.expressions, (block) => this.block(block));
  }

  lower(): SourceFunction<VarOperator> {
    const { definition, parameters, flow } = this;
    for (const parameter of parameters) {
      const cell = this.runtime.storageOf(parameter);
      if (cell !== undefined) flow.store(cell, parameter, field(definition, "parameters"));
    }
    this.block(field(definition, "body"));
    return new SourceFunction(field(definition, "name").text, parameters, flow.blocks, definition);
  }

  private block(node: SyntaxNode): void {
    if (node.children.length === 0)
      throw (node.parent ?? node).error("syntax error: expected an indented block");
    for (const statement of node.children) this.flow.nested(statement, () => this.statement(statement));
  }

  private statement(node: SyntaxNode): void {
    switch (node.type) {
      case "expression_statement":
        for (const child of node.children) this.expressionStatement(child);
        break;
      case "if_statement":
        this.ifStatement(node);
        break;
      case "for_statement":
      case "while_statement":
        this.loop(node);
        break;
      case "match_statement":
        this.match(node);
        break;
      case "try_statement":
        this.exceptions.tryStatement(node);
        break;
      case "with_statement":
        this.exceptions.withStatement(node);
        break;
      case "return_statement":
        this.returnStatement(node);
        break;
      case "break_statement":
      case "continue_statement":
        this.jump(node);
        break;
      case "raise_statement": {
        const parts = node.children.filter(({ fieldName }) => fieldName !== "cause" || this.flow.mode.sound);
        this.runtime.raise(
          parts.map((part) => this.expressions.value(part)),
          node,
        );
        break;
      }
      case "assert_statement":
        this.assertion(node);
        break;
      case "delete_statement":
        this.deletion(node);
        break;
      case "import_statement":
      case "import_from_statement":
        for (const item of node.childrenForFieldName("name")) this.importItem(node, item);
        break;
      case "function_definition":
      case "class_definition":
      case "decorated_definition":
      case "type_alias_statement":
        this.nestedDefinition(node);
        break;
      case "pass_statement":
      case "global_statement":
      case "nonlocal_statement":
      case "future_import_statement":
        break;
      default:
        throw node.error(`syntax error: not a statement of Python 3: "${node.text.slice(0, 24)}"`);
    }
  }

  private expressionStatement(node: SyntaxNode): void {
    const { expressions } = this;
    if (node.type === "augmented_assignment") {
      expressions.augment(node);
      return;
    }
    const targets: SyntaxNode[] = [];
    let right: SyntaxNode | null = node;
    for (; right?.type === "assignment"; right = right.childForFieldName("right"))
      targets.push(field(right, "left"));
    if (right === null) return;
    let value = expressions.value(right);
    for (const target of targets) {
      value = expressions.bind(target, value, node);
      if (targets.length > 1) value = this.flow.snapshot(value, node);
    }
  }

  private ifStatement(node: SyntaxNode): void {
    const { flow } = this;
    const ends: VarBlock[] = [];
    for (const clause of [node, ...node.childrenForFieldName("alternative")]) {
      if (clause.type === "else_clause") {
        this.block(field(clause, "body"));
        this.joinAfter([...ends, flow.current], node);
        return;
      }
      const onTrue = flow.newBlock(clause);
      const onFalse = flow.newBlock(clause);
      this.expressions.conditions.test(field(clause, "condition"), "if", clause, onTrue, onFalse);
      flow.start(onTrue);
      this.block(field(clause, "consequence"));
      ends.push(flow.current);
      flow.start(onFalse);
    }
    // Without an `else`, the way past the arms comes first among a phi's operands.
    for (const end of ends) flow.link(end, flow.current);
  }

  private joinAfter(ends: readonly VarBlock[], node: SyntaxNode): void {
    const after = this.flow.newBlock(node);
    for (const end of ends) this.flow.link(end, after);
    this.flow.start(after);
  }

  private loop(node: SyntaxNode): void {
    const { flow, expressions } = this;
    const exit = flow.newBlock(node);
    let head: VarBlock;
    if (node.type === "for_statement") {
      head = expressions.openLoop(node, expressions.value(field(node, "right")), exit);
    } else {
      head = flow.newBlock(node);
      const body = flow.newBlock(node);
      flow.fallInto(head);
      expressions.conditions.test(field(node, "condition"), "loop", node, body, exit);
      flow.start(body);
    }
    const breaks: VarBlock[] = [];
    this.runtime.within([{ kind: "loop", head, breaks }], () => this.block(field(node, "body")));
    flow.goTo(head);
    flow.start(exit);
    const otherwise = node.childForFieldName("alternative");
    if (otherwise !== null) this.block(field(otherwise, "body"));
    this.joinAfter([flow.current, ...breaks], node);
  }

  private match(node: SyntaxNode): void {
    const { flow, expressions } = this;
    const patterns = new PythonPatterns(this.runtime, expressions);
    const subject = flow.snapshot(expressions.valueOfAll(node.childrenForFieldName("subject"), node), node);
    const ends: VarBlock[] = [];
    for (const clause of field(node, "body").children) {
      const failure = flow.newBlock(clause);
      patterns.matchClause(clause, subject, failure);
      const guard = clause.childForFieldName("guard");
      if (guard !== null) {
        const passed = flow.newBlock(guard);
        expressions.conditions.test(guard.children[0], "if", guard, passed, failure);
        flow.start(passed);
      }
      this.block(field(clause, "consequence"));
      ends.push(flow.current);
      flow.start(failure);
    }
    this.joinAfter([...ends, flow.current], node);
  }

  private returnStatement(node: SyntaxNode): void {
    const { flow, runtime } = this;
    let value: VarOperand | undefined =
      node.children.length > 0 ? this.expressions.value(node.children[0]) : undefined;
    if (value !== undefined && runtime.frames.some(({ kind }) => kind === "cleanup"))
      value = flow.snapshot(value, node);
    runtime.unwindTo(0);
    if (value === undefined) flow.markJump("return", node);
    else flow.perform("return", [value], node);
    flow.leave(node);
  }

  private jump(node: SyntaxNode): void {
    const { flow, runtime } = this;
    const loop = runtime.frames.findLast((frame) => frame.kind === "loop");
    if (loop === undefined) throw node.error(`"${node.text}" outside a loop`);
    runtime.unwindTo(runtime.frames.indexOf(loop));
    flow.markJump(node.text, node);
    const from = flow.leave(node);
    if (node.type === "break_statement") loop.breaks.push(from);
    else flow.link(from, loop.head);
  }

  private assertion(node: SyntaxNode): void {
    const { flow, expressions } = this;
    const [condition, ...message] = node.children;
    const valuesOf = (parts: readonly SyntaxNode[]): VarOperand[] =>
      parts.map((part) => expressions.value(part));
    if (!flow.mode.sound) {
      flow.perform("assert", valuesOf(node.children), node);
      return;
    }
    const failed = flow.newBlock(node);
    const passed = flow.newBlock(node);
    expressions.conditions.test(condition, "if", node, passed, failed);
    flow.start(failed);
    this.runtime.raise([this.runtime.call("AssertionError", valuesOf(message), node)], node);
    flow.start(passed);
  }

  private deletion(node: SyntaxNode): void {
    const { flow, runtime, expressions } = this;
    if (!flow.mode.sound) {
      flow.perform("del", [expressions.value(node.children[0])], node);
      return;
    }
    walk(node.children[0], (target) => {
      if (isTargetList(target) || target.type === "parenthesized_expression") return true;
      if (target.type === "identifier") runtime.write(target.text, UNINITIALIZED, target);
      else runtime.operate("del", [expressions.place(target)], target);
      return false;
    });
  }

  private importItem(statement: SyntaxNode, item: SyntaxNode): void {
    const { runtime } = this;
    const isAliased = item.type === "aliased_import";
    const name = (isAliased ? field(item, "name") : item).text;
    const from = statement.childForFieldName("module_name")?.text;
    let path = isAliased ? name.split(".") : [name];
    if (from !== undefined) path = from.startsWith(".") ? [from, name] : [...from.split("."), name];
    let value = runtime.operate("import", [new Constant("module", path[0])], item);
    for (const part of path.slice(1))
      value = runtime.operate(".", [value, new Constant("field", part)], item);
    runtime.write(importedName(item), value, item);
  }

  /** Except in sound mode, a nested definition is known by its place among the others, and not read. */
  private nestedDefinition(node: SyntaxNode): void {
    const definition = node.childForFieldName("definition") ?? node;
    const [name] = (definition.childForFieldName("name") ?? field(definition, "left")).text.split("[");
    const value = this.flow.mode.sound
      ? this.runtime.closure(node, name)
      : new Constant("lambda", name, `definition ${this.definitionCount++}`);
    this.runtime.write(name, value, node);
  }
}

export function lowerPython(definition: SyntaxNode, mode: LoweringMode): SourceFunction<VarOperator> {
  return new PythonStatements(definition, mode).lower();
}

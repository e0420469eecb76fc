/** Lowers the statements of a C function to blocks. */
import { FlowBuilder, type LoweringMode, type VarBlock } from "../ir/builder.js";
import { Constant, SourceFunction, UNINITIALIZED, type VarOperand, type VarOperator } from "../ir/model.js";
import { field, type SyntaxNode } from "../syntax.js";
import { CDeclarations } from "./declarations.js";
import { CExpressions, type Surroundings } from "./expressions.js";
import { type Local, Scopes } from "./scope.js";
import type { CType } from "./types.js";
import { CValues } from "./values.js";

export interface CHeading {
  readonly name: string;
  /** All that stands before the name. */
  readonly resultType: string;
}

interface Switch {
  readonly value: VarOperand;
  /** The block where the next case is tested. Only the first is listed before that. */
  nextTest: VarBlock;
  hasCases: boolean;
  fallback?: VarBlock;
}

class CStatements implements Surroundings {
  private readonly flow: FlowBuilder;
  private readonly scopes: Scopes;
  private readonly values: CValues;
  private readonly expressions: CExpressions;
  private readonly declarations: CDeclarations;
  private readonly labels = new Map<string, VarBlock>();
  private readonly placedLabels = new Set<VarBlock>();
  private readonly labelAddresses = new Map<string, Constant>();
  private readonly computedJumps: { from: VarBlock; target: VarOperand; node: SyntaxNode }[] = [];
  /** For each loop or switch around this point, the blocks that break out of it. */
  private readonly breaks: VarBlock[][] = [];
  private readonly continueTargets: VarBlock[] = [];
  private readonly switches: Switch[] = [];
  private resultType: CType | undefined;

  constructor(
    private readonly definition: SyntaxNode,
    mode: LoweringMode,
    private readonly escaped: Set<SyntaxNode>,
  ) {
    this.flow = new FlowBuilder(mode, definition);
    this.scopes = new Scopes(mode);
    this.values = new CValues(
      this.flow,
      mode.sound && /\bvolatile\b/.test(definition.text) ? "write" : "read",
    );
    this.expressions = new CExpressions(this.flow, this.scopes, this.values, this);
    this.declarations = new CDeclarations(this.flow, this.scopes, this.values, this.expressions, escaped);
  }

  lower({ name, resultType }: CHeading): SourceFunction<VarOperator> {
    if (this.flow.mode.sound) this.resultType = this.scopes.specifiedType(resultType);
    const parameters = this.declarations.parameters(this.definition);
    this.body(field(this.definition, "body"));
    this.linkComputedJumps();
    this.placeMissingLabels();
    return new SourceFunction(name, parameters, this.flow.blocks, this.definition);
  }

  escape(local: Local): void {
    if (!local.inMemory) this.escaped.add(local.node);
  }

  labelAddress(name: string): Constant {
    const address =
      this.labelAddresses.get(name) ?? new Constant("label", `&&${name}`, `${this.labelAddresses.size}`);
    this.labelAddresses.set(name, address);
    return address;
  }

  statementValue(block: SyntaxNode): VarOperand {
    return this.scopes.within(() => {
      const last = block.children.at(-1);
      const result = last?.type === "expression_statement" ? last.children[0] : undefined;
      for (const statement of block.children) if (statement !== result?.parent) this.statement(statement);
      return result === undefined ? UNINITIALIZED : this.expressions.value(result);
    });
  }

  /** The body of a function, a branch or a loop: its braces open a scope, but no block. */
  private body(node: SyntaxNode): void {
    this.scopes.within(() => {
      for (const statement of node.type === "compound_statement" ? node.children : [node])
        this.statement(statement);
    });
  }

  private statement(node: SyntaxNode): void {
    this.flow.nested(node, () => this.lowerStatement(node));
  }

  private lowerStatement(node: SyntaxNode): void {
    const { flow } = this;
    switch (node.type) {
      case "expression_statement":
        if (node.children.length > 0) this.discard(node.children[0]);
        break;
      case "declaration":
        this.declarations.declaration(node);
        break;
      case "type_definition":
        this.declarations.typedef(node);
        break;
      case "compound_statement":
        flow.fallInto(flow.newBlock(node));
        this.body(node);
        flow.fallInto(flow.newBlock(node));
        break;
      case "if_statement":
        this.ifStatement(node);
        break;
      case "while_statement":
      case "for_statement":
        this.scopes.within(() => this.testFirstLoop(node));
        break;
      case "do_statement":
        this.testLastLoop(node);
        break;
      case "switch_statement":
        this.switchStatement(node);
        break;
      case "case_statement":
        this.caseStatement(node);
        break;
      case "labeled_statement":
        this.labeledStatement(node);
        break;
      case "return_statement":
        this.returnStatement(node);
        break;
      case "break_statement":
      case "continue_statement":
      case "goto_statement":
        this.jump(node);
        break;
      case "function_definition":
        break;
      default:
        if (!node.type.endsWith("_specifier"))
          throw node.error(`syntax error near "${node.text.slice(0, 24)}"`);
        this.scopes.noteDefinitions(node);
    }
  }

  /** An expression that computes nothing still counts as a use of its variable. */
  private discard(node: SyntaxNode): void {
    const value = this.expressions.value(node);
    if (node.children.length === 0) this.flow.snapshot(value, node);
  }

  /** A chain of `else if` is read as a list, since it may be as long as the function. */
  private ifStatement(first: SyntaxNode): void {
    const { flow } = this;
    const after = flow.newBlock(first);
    const ends: VarBlock[] = [];
    let node: SyntaxNode | undefined = first;
    while (node?.type === "if_statement") {
      const alternative: SyntaxNode | undefined = node.childForFieldName("alternative")?.children[0];
      const onTrue = flow.newBlock(node);
      const onFalse = alternative === undefined ? after : flow.newBlock(node);
      if (alternative === undefined) for (const end of ends.splice(0)) flow.link(end, after);
      this.expressions.test(field(node, "condition"), "if", node, onTrue, onFalse);
      flow.start(onTrue);
      this.body(field(node, "consequence"));
      ends.push(flow.current);
      if (alternative !== undefined) flow.start(onFalse);
      node = alternative;
    }
    if (node !== undefined) {
      this.body(node);
      ends.push(flow.current);
    }
    for (const end of ends) flow.link(end, after);
    flow.start(after);
  }

  private loopTest(node: SyntaxNode, body: VarBlock, exit: VarBlock): void {
    const condition = node.childForFieldName("condition");
    if (condition !== null) this.expressions.test(condition, "loop", node, body, exit);
    else if (this.flow.mode.normalize) this.flow.goTo(body);
    else this.flow.branch("loop", this.values.number("1"), node, body, exit);
  }

  /** Lowers a loop's body, which ends by going to `next`, and gives the blocks that break out. */
  private loopBody(node: SyntaxNode, start: VarBlock, next: VarBlock): VarBlock[] {
    this.breaks.push([]);
    this.continueTargets.push(next);
    this.flow.start(start);
    this.body(field(node, "body"));
    this.flow.goTo(next);
    this.continueTargets.pop();
    return this.breaks.pop() ?? [];
  }

  private finish(breaks: readonly VarBlock[], exit: VarBlock): void {
    for (const block of breaks) this.flow.link(block, exit);
    this.flow.start(exit);
  }

  private testFirstLoop(node: SyntaxNode): void {
    const { flow } = this;
    const initializer = node.childForFieldName("initializer");
    if (initializer?.type === "declaration") this.declarations.declaration(initializer);
    else if (initializer !== null) this.discard(initializer);
    const exit = flow.newBlock(node);
    const head = flow.newBlock(node);
    const next = node.type === "for_statement" ? flow.newBlock(node) : head;
    const body = flow.newBlock(node);
    flow.fallInto(head);
    this.loopTest(node, body, exit);
    if (next !== head) {
      flow.start(next);
      const update = node.childForFieldName("update");
      if (update !== null) this.discard(update);
      flow.goTo(head);
    }
    this.finish(this.loopBody(node, body, next), exit);
  }

  private testLastLoop(node: SyntaxNode): void {
    const { flow } = this;
    const exit = flow.newBlock(node);
    const test = flow.newBlock(node);
    const body = flow.newBlock(node);
    flow.goTo(body);
    flow.start(test);
    this.loopTest(node, body, exit);
    this.finish(this.loopBody(node, body, test), exit);
  }

  private switchStatement(node: SyntaxNode): void {
    const { flow } = this;
    const value = this.expressions.value(field(node, "condition"));
    const state: Switch = { value, nextTest: flow.leave(node), hasCases: false };
    this.switches.push(state);
    this.breaks.push([]);
    this.body(field(node, "body"));
    this.switches.pop();
    const exit = flow.newBlock(node);
    flow.link(state.nextTest, state.fallback ?? exit);
    if (state.hasCases) flow.dissolve(state.nextTest);
    flow.goTo(exit);
    this.finish(this.breaks.pop() ?? [], exit);
  }

  private caseStatement(node: SyntaxNode): void {
    const { flow } = this;
    const state = this.switches.at(-1);
    if (state === undefined) throw node.error("a case label outside a switch");
    const label = node.childForFieldName("value");
    const body = flow.newBlock(node);
    flow.goTo(body);
    if (label === null) {
      state.fallback = body;
    } else {
      flow.current = state.nextTest;
      if (state.hasCases) flow.place(state.nextTest);
      state.hasCases = true;
      state.nextTest = flow.newBlock(node);
      this.testCase(state.value, label, node, [body, state.nextTest]);
    }
    flow.start(body);
    for (const statement of node.children) if (statement !== label) this.statement(statement);
  }

  private testCase(
    value: VarOperand,
    label: SyntaxNode,
    node: SyntaxNode,
    targets: readonly VarBlock[],
  ): void {
    const { expressions, values } = this;
    const nodes = { test: label, branch: node };
    if (label.childForFieldName("operator")?.text !== "...") {
      values.branchOn("if", "==", [value, expressions.value(label)], nodes, targets);
      return;
    }
    const above = values.binary(">=", value, expressions.value(field(label, "left")), label);
    const below = values.binary("<=", value, expressions.value(field(label, "right")), label);
    values.branchOn("if", "&&", [above, below], nodes, targets);
  }

  private labelBlock(name: string, node: SyntaxNode): VarBlock {
    const block = this.labels.get(name) ?? this.flow.newBlock(node);
    this.labels.set(name, block);
    return block;
  }

  private labeledStatement(first: SyntaxNode): void {
    let node = first;
    for (; node.type === "labeled_statement"; node = node.children[node.children.length - 1]) {
      const { text } = field(node, "label");
      // A macro with a label of its own may be expanded twice.
      const known = this.labels.get(text);
      if (known !== undefined && this.placedLabels.has(known)) this.labels.delete(text);
      const block = this.labelBlock(text, node);
      this.placedLabels.add(block);
      this.flow.fallInto(block);
    }
    this.statement(node);
  }

  private jump(node: SyntaxNode): void {
    const { flow } = this;
    const op = node.type.replace("_statement", "");
    flow.markJump(op, node);
    const from = flow.leave(node);
    const breaks = this.breaks.at(-1);
    const next = this.continueTargets.at(-1);
    if (op === "goto") flow.link(from, this.labelBlock(field(node, "label").text, node));
    else if (op === "break" && breaks !== undefined) breaks.push(from);
    else if (op === "continue" && next !== undefined) flow.link(from, next);
    else throw node.error(`"${op}" outside a loop`);
  }

  private returnStatement(node: SyntaxNode): void {
    const { flow } = this;
    const [operand] = node.children;
    if (operand === undefined) {
      flow.markJump("return", node);
    } else if (node.text.startsWith("goto")) {
      const target = this.expressions.value(operand.childForFieldName("argument") ?? operand);
      this.computedJumps.push({ from: flow.current, target, node });
    } else {
      flow.perform(
        "return",
        [this.values.convert(this.expressions.value(operand), this.resultType, node)],
        node,
      );
    }
    flow.leave(node);
  }

  /** `goto *p` tests `p` against each label whose address is taken, and failing all leaves the function. */
  private linkComputedJumps(): void {
    const { flow } = this;
    for (const { from, target, node } of this.computedJumps) {
      flow.current = from;
      for (const [name, address] of this.labelAddresses) {
        const next = flow.newBlock(node);
        flow.branch(
          "if",
          flow.compute("==", [target, address], node),
          node,
          this.labelBlock(name, node),
          next,
        );
        flow.start(next);
      }
      flow.perform("goto", [target], node);
    }
  }

  /** Decompilers jump to labels that they never print. Such a jump leaves the function. */
  private placeMissingLabels(): void {
    for (const [name, block] of this.labels) {
      if (this.placedLabels.has(block)) continue;
      this.flow.start(block);
      this.flow.perform("goto", [new Constant("label", name)], block.astNode);
    }
  }
}

export function lowerC(
  definition: SyntaxNode,
  heading: CHeading,
  mode: LoweringMode,
): SourceFunction<VarOperator> {
  // Which locals need an address shows only on the way, and then their earlier uses must be lowered anew.
  const escaped = new Set<SyntaxNode>();
  const lowered = new CStatements(definition, mode, escaped).lower(heading);
  return escaped.size === 0 ? lowered : new CStatements(definition, mode, escaped).lower(heading);
}

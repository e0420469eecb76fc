/**
 * Builds the graph of a function's syntax tree, as Joern draws it: the nodes are the start, the end,
 * each call, operator and `return`, and a bare name that is a condition. Nothing is evaluated, so
 * `while (1)` has an exit and `exit(1)` a successor.
 */
import type { Node } from "web-tree-sitter";
import { type FlowGraph, mergeChains } from "./graph.js";
import { ANY_LABEL } from "./plain-body.js";

interface Point {
  readonly line: number;
  /** A label or a loop's head: edges pass through it. */
  readonly isJunction: boolean;
  readonly successors: number[];
}

interface Switch {
  readonly selector: readonly number[];
  hasDefault: boolean;
}

const START = 0;
const END = 1;
const NAMES = new Set(["identifier", "true", "false", "null"]);
/** Expressions that only hold others. */
const GROUPINGS = new Set(["parenthesized_expression", "comma_expression"]);
/** Nothing in these runs. */
const INERT = /_specifier$|^type_descriptor$|^parameter_list$|^type_definition$|^function_definition$/;

export function buildGraph(body: Node, firstLine: number): FlowGraph {
  return new GraphBuilder(firstLine).build(body);
}

class GraphBuilder {
  private readonly points: Point[] = [];
  /** The points from which control falls into whatever comes next. */
  private fringe: readonly number[] = [START];
  private readonly labels = new Map<string, number>();
  private readonly breakTargets: number[] = [];
  private readonly continueTargets: number[] = [];
  private readonly switches: Switch[] = [];

  constructor(private readonly firstLine: number) {}

  build(body: Node): FlowGraph {
    this.addPoint(this.firstLine, false);
    this.addPoint(this.firstLine, false);
    this.visit(body);
    this.jump(END);
    const anyLabel = this.labels.get(ANY_LABEL);
    if (anyLabel !== undefined) this.points[anyLabel].successors.push(...this.labels.values());
    return mergeChains(this.withoutJunctions());
  }

  private visit(node: Node | null): void {
    if (node === null) return;
    const { type } = node;
    if (type.endsWith("_statement")) this.visitStatement(node, type);
    else if (type === "binary_expression") this.visitBinary(node);
    else if (type === "conditional_expression") {
      this.visit(node.childForFieldName("condition"));
      this.visitBranches(node);
      this.operation(node);
    } else if (!INERT.test(type)) {
      this.visitChildren(node);
      const isOperator = type.endsWith("_expression") && !GROUPINGS.has(type);
      if (isOperator || type === "init_declarator") this.operation(node);
    }
  }

  private visitChildren(node: Node): void {
    for (const child of node.namedChildren) this.visit(child);
  }

  /** Walks down the left operands by a loop, since generated conditions chain thousands of them. */
  private visitBinary(outermost: Node): void {
    const chain: Node[] = [];
    let operand: Node | null = outermost;
    for (; operand?.type === "binary_expression"; operand = operand.childForFieldName("left"))
      chain.push(operand);
    this.visit(operand);
    for (const node of chain.reverse()) {
      const operator = node.childForFieldName("operator")?.type;
      const shortCircuit = operator === "&&" || operator === "||" ? this.fringe : [];
      this.visit(node.childForFieldName("right"));
      this.join(shortCircuit);
      this.operation(node);
    }
  }

  private visitStatement(node: Node, type: string): void {
    switch (type) {
      case "if_statement":
        this.visitCondition(node);
        this.visitBranches(node);
        break;
      case "while_statement":
      case "for_statement":
      case "do_statement":
        this.visitLoop(node, type === "do_statement");
        break;
      case "switch_statement":
        this.visitSwitch(node);
        break;
      case "case_statement":
        this.visitCase(node);
        break;
      case "labeled_statement":
        this.enter(this.labelOf(node));
        this.visitChildren(node);
        break;
      case "goto_statement":
        this.jump(this.labelOf(node));
        break;
      case "break_statement":
        this.jump(this.breakTargets.at(-1));
        break;
      case "continue_statement":
        this.jump(this.continueTargets.at(-1));
        break;
      case "return_statement":
        this.visitChildren(node);
        this.operation(node);
        this.jump(END);
        break;
      default:
        this.visitChildren(node);
    }
  }

  /** Returns false where the statement has no condition. */
  private visitCondition(statement: Node): boolean {
    let condition = statement.childForFieldName("condition");
    while (condition?.type === "parenthesized_expression") condition = condition.firstNamedChild;
    if (condition === null) return false;
    if (NAMES.has(condition.type)) this.operation(condition);
    else this.visit(condition);
    return true;
  }

  private visitBranches(node: Node): void {
    const decided = this.fringe;
    this.visit(node.childForFieldName("consequence"));
    const afterConsequence = this.fringe;
    this.fringe = decided;
    this.visit(node.childForFieldName("alternative"));
    this.join(afterConsequence);
  }

  private visitLoop(node: Node, testsLast: boolean): void {
    const [head, next, exit] = [this.junction(), this.junction(), this.junction()];
    const test = (): void => {
      if (this.visitCondition(node)) this.link(exit);
    };
    this.visit(node.childForFieldName("initializer"));
    this.enter(head);
    if (!testsLast) test();
    this.breakTargets.push(exit);
    this.continueTargets.push(next);
    this.visit(node.childForFieldName("body"));
    this.breakTargets.pop();
    this.continueTargets.pop();
    this.enter(next);
    this.visit(node.childForFieldName("update"));
    if (testsLast) test();
    this.link(head);
    this.fringe = [exit];
  }

  private visitSwitch(node: Node): void {
    this.visitCondition(node);
    const exit = this.junction();
    const current: Switch = { selector: this.fringe, hasDefault: false };
    this.fringe = [];
    this.switches.push(current);
    this.breakTargets.push(exit);
    this.visit(node.childForFieldName("body"));
    this.switches.pop();
    this.breakTargets.pop();
    if (!current.hasDefault) this.join(current.selector);
    this.enter(exit);
  }

  private visitCase(node: Node): void {
    const current = this.switches.at(-1);
    if (current !== undefined) {
      current.hasDefault ||= node.childForFieldName("value") === null;
      this.join(current.selector);
    }
    this.visitChildren(node);
  }

  private labelOf(node: Node): number {
    const name = node.childForFieldName("label")?.text ?? "";
    const label = this.labels.get(name) ?? this.junction();
    this.labels.set(name, label);
    return label;
  }

  private operation(node: Node): void {
    this.enter(this.addPoint(this.firstLine + node.startPosition.row, false));
  }

  private junction(): number {
    return this.addPoint(0, true);
  }

  private addPoint(line: number, isJunction: boolean): number {
    return this.points.push({ line, isJunction, successors: [] }) - 1;
  }

  private link(target: number): void {
    for (const point of this.fringe) this.points[point].successors.push(target);
  }

  private enter(point: number): void {
    this.link(point);
    this.fringe = [point];
  }

  private jump(target: number | undefined): void {
    if (target !== undefined) this.link(target);
    this.fringe = [];
  }

  private join(others: readonly number[]): void {
    if (others.length > 0) this.fringe = [...new Set([...others, ...this.fringe])];
  }

  private withoutJunctions(): FlowGraph {
    const kept = [...this.points.keys()].filter((point) => !this.points[point].isJunction);
    const indexOf = new Map(kept.map((point, index) => [point, index]));
    const successors = kept.map((point) => {
      // A set's iterator also visits what is added on the way.
      const reached = new Set(this.points[point].successors);
      for (const next of reached) {
        if (this.points[next].isJunction)
          for (const after of this.points[next].successors) reached.add(after);
      }
      return [...reached].flatMap((next) => indexOf.get(next) ?? []);
    });
    const blocks = kept.map((point) => {
      const { line } = this.points[point];
      return { line, lines: [line], isEntry: point === START, isExit: point === END };
    });
    return { blocks, successors };
  }
}

/** Lowers Python's comparisons, `and`, `or`, `not` and conditional expressions, as values and as branches. */
import type { BranchOp, VarBlock } from "../ir/builder.js";
import type { VarOperand } from "../ir/model.js";
import { field, type SyntaxNode, withoutParentheses } from "../syntax.js";
import type { PythonRuntime } from "./runtime.js";

type Lower = (node: SyntaxNode) => VarOperand;

const MIRRORED = new Map([
  [">", "<"],
  [">=", "<="],
]);
/** Each is by definition the negation of the other. */
const NEGATIONS = new Map([
  ["not in", "in"],
  ["is not", "is"],
]);
/** Each is the negation of the other for ordinary values. */
const USUAL_NEGATIONS = new Map([
  ["!=", "=="],
  ["<=", ">"],
  [">=", "<"],
]);

/** The terms of `a and b and c`, which nests to the left without bound. */
function termsOf(node: SyntaxNode): SyntaxNode[] {
  const operator = field(node, "operator").type;
  const terms: SyntaxNode[] = [];
  let link = node;
  for (; link.type === node.type && field(link, "operator").type === operator; link = field(link, "left")) {
    terms.push(field(link, "right"));
  }
  return [link, ...terms.reverse()];
}

export class PythonConditions {
  private readonly branches: boolean;
  /** Whether operators are taken to obey the laws that they do for numbers. */
  readonly assumesAlgebra: boolean;

  constructor(
    private readonly runtime: PythonRuntime,
    private readonly value: Lower,
  ) {
    const { normalize, sound } = runtime.flow.mode;
    this.branches = normalize || sound;
    this.assumesAlgebra = normalize && !sound;
  }

  test(condition: SyntaxNode, op: BranchOp, owner: SyntaxNode, onTrue: VarBlock, onFalse: VarBlock): void {
    const { flow } = this.runtime;
    const node = withoutParentheses(condition);
    const nestedTest = (inner: SyntaxNode, yes: VarBlock, no: VarBlock): void =>
      flow.nested(inner, () => this.test(inner, op, owner, yes, no));
    if (this.branches && node.type === "boolean_operator") {
      const isAnd = field(node, "operator").type === "and";
      for (const term of termsOf(node).slice(0, -1)) {
        const next = flow.newBlock(node);
        nestedTest(term, isAnd ? next : onTrue, isAnd ? onFalse : next);
        flow.start(next);
      }
      nestedTest(field(node, "right"), onTrue, onFalse);
    } else if (flow.mode.normalize && node.type === "not_operator") {
      nestedTest(field(node, "argument"), onFalse, onTrue);
    } else if (flow.mode.normalize && node.type === "comparison_operator") {
      this.testComparisons(node, owner, onTrue, onFalse);
    } else if (flow.mode.normalize && op === "loop" && /^(?:True|1)$/.test(node.text)) {
      flow.goTo(onTrue);
    } else {
      this.runtime.branch(op, this.value(node), owner, onTrue, onFalse);
    }
  }

  boolean(node: SyntaxNode): VarOperand {
    const terms = termsOf(node).map((term) => () => this.value(term));
    return this.combine(field(node, "operator").type === "and" ? "&&" : "||", terms, node);
  }

  comparison(node: SyntaxNode): VarOperand {
    let right = this.value(node.children[0]);
    const terms = node.tokens.map(({ type }, index) => (): VarOperand => {
      const left = right;
      right = this.value(node.children[index + 1]);
      return this.compare(type, left, right, node);
    });
    return this.combine("&&", terms, node);
  }

  conditional(node: SyntaxNode): VarOperand {
    const { flow } = this.runtime;
    const [consequence, condition, alternative] = node.children;
    const after = flow.newBlock(node);
    const starts = [flow.newBlock(node), flow.newBlock(node)];
    this.test(condition, "if", node, starts[0], starts[1]);
    const arms = [consequence, alternative].map((arm, index) => {
      flow.start(starts[index]);
      const value = this.value(arm);
      return { value, end: flow.current };
    });
    return flow.join(arms, after, node);
  }

  compare(op: string, left: VarOperand, right: VarOperand, node: SyntaxNode): VarOperand {
    const { runtime } = this;
    if (op === "is not" && !this.branches) return runtime.operate("!=", [left, right], node);
    const positive = NEGATIONS.get(op);
    if (positive !== undefined)
      return runtime.operate("!", [this.compare(positive, left, right, node)], node);
    if (op === "is" || (this.assumesAlgebra && (op === "==" || op === "!="))) {
      return runtime.flow.commute(op, [left, right], node);
    }
    const mirrored = this.assumesAlgebra ? MIRRORED.get(op) : undefined;
    return runtime.operate(mirrored ?? op, mirrored === undefined ? [left, right] : [right, left], node);
  }

  private testComparisons(node: SyntaxNode, owner: SyntaxNode, onTrue: VarBlock, onFalse: VarBlock): void {
    const { flow } = this.runtime;
    let left = this.value(node.children[0]);
    for (const [index, { type }] of node.tokens.entries()) {
      const right = this.value(node.children[index + 1]);
      const next = index + 1 < node.tokens.length ? flow.newBlock(node) : onTrue;
      const opposite = NEGATIONS.get(type) ?? (this.assumesAlgebra ? USUAL_NEGATIONS.get(type) : undefined);
      const [yes, no] = opposite === undefined ? [next, onFalse] : [onFalse, next];
      this.runtime.branch("if", this.compare(opposite ?? type, left, right, node), owner, yes, no);
      if (next !== onTrue) flow.start(next);
      left = right;
    }
  }

  /** Joins terms with `&&` or `||`: as plain operators, or as branches that stop at the deciding term. */
  private combine(op: "&&" | "||", terms: readonly (() => VarOperand)[], node: SyntaxNode): VarOperand {
    const { flow } = this.runtime;
    let value = terms[0]();
    if (!this.branches || terms.length === 1) {
      for (const term of terms.slice(1)) value = flow.compute(op, [value, term()], node);
      return value;
    }
    const after = flow.newBlock(node);
    const arms: { end: VarBlock; value: VarOperand }[] = [];
    for (const term of terms.slice(1)) {
      const decided = flow.newBlock(node);
      const next = flow.newBlock(node);
      this.runtime.branch("if", value, node, op === "&&" ? next : decided, op === "&&" ? decided : next);
      arms.push({ end: flow.place(decided), value });
      flow.start(next);
      value = term();
    }
    return flow.join([...arms, { end: flow.current, value }], after, node);
  }
}

/** Collects the blocks and instructions of one function, for the front end of either language. */
import type { SyntaxNode } from "../syntax.js";
import {
  BasicBlock,
  COPY,
  type Effect,
  FunctionVarOperator,
  Variable,
  type VarOperand,
  VarOperator,
} from "./model.js";

export type VarBlock = BasicBlock<VarOperator>;
export type BranchOp = "if" | "loop";

export interface LoweringMode {
  /** Lower the different spellings of one computation alike. */
  readonly normalize: boolean;
  /** Keep all that a value depends on: memory, types, short circuits, exceptions. */
  readonly sound: boolean;
}

/** Lowering recurses; this many levels fit the stack of any engine, and C asks a compiler for 127. */
const MAX_NESTING = 400;

/** The instructions that compute a temporary, and the point just after them. */
interface Computation {
  readonly operators: VarOperator[];
  block: VarBlock;
  length: number;
}

export class FlowBuilder {
  readonly blocks: VarBlock[] = [];
  current: VarBlock;
  private blockCount = 0;
  private temporaryCount = 0;
  private depth = 0;
  private readonly computations = new Map<VarOperand, Computation>();

  constructor(
    readonly mode: LoweringMode,
    node: SyntaxNode,
  ) {
    this.current = this.newBlock(node);
    this.blocks.push(this.current);
  }

  /** Runs one level of recursive lowering. */
  nested<T>(node: SyntaxNode, lower: () => T): T {
    if (++this.depth > MAX_NESTING) throw node.error(`nested too deeply: the limit is ${MAX_NESTING} levels`);
    const result = lower();
    this.depth--;
    return result;
  }

  /** The order of making decides how results are numbered; the order of `place` is the order of listing. */
  newBlock(node: SyntaxNode): VarBlock {
    return new BasicBlock(this.blockCount++, node);
  }

  place(block: VarBlock): VarBlock {
    this.blocks.push(block);
    return block;
  }

  start(block: VarBlock): void {
    this.current = this.place(block);
  }

  link(from: VarBlock, to: VarBlock): void {
    from.successors.push(to);
    to.predecessors.push(from);
  }

  /** Hands an empty, unlisted block's one edge to its predecessor, unless that would merge two edges. */
  dissolve(block: VarBlock): void {
    const [from] = block.predecessors;
    const [to] = block.successors;
    if (from.successors.includes(to)) {
      this.place(block);
      return;
    }
    from.successors[from.successors.indexOf(block)] = to;
    to.predecessors[to.predecessors.indexOf(block)] = from;
  }

  goTo(target: VarBlock): void {
    this.link(this.current, target);
  }

  fallInto(block: VarBlock): void {
    this.goTo(block);
    this.start(block);
  }

  /** Ends the current block, which it returns. What is lowered next is unreachable. */
  leave(node: SyntaxNode): VarBlock {
    const block = this.current;
    this.start(this.newBlock(node));
    return block;
  }

  /** Records `break`, `continue`, `goto` or a bare `return`, which the normal form leaves to the edges. */
  markJump(op: string, node: SyntaxNode): void {
    if (!this.mode.normalize) this.perform(op, [], node);
  }

  branch(op: BranchOp, condition: VarOperand, node: SyntaxNode, onTrue: VarBlock, onFalse: VarBlock): void {
    const isLoop = op === "loop" && !this.mode.normalize;
    this.perform(isLoop ? "loop" : "if", [condition], node);
    for (const target of isLoop ? [onFalse, onTrue] : [onTrue, onFalse]) this.goTo(target);
  }

  temporary(): Variable {
    return new Variable(`t${this.temporaryCount++}`, null, true);
  }

  /** Adds an instruction without a result. */
  perform(op: string, operands: readonly VarOperand[], node: SyntaxNode, effect: Effect = "none"): void {
    this.append(new VarOperator(op, null, operands, node), effect);
  }

  compute(op: string, operands: readonly VarOperand[], node: SyntaxNode, effect: Effect = "none"): Variable {
    const result = this.temporary();
    return this.define(new VarOperator(op, result, operands, node), result, effect);
  }

  /** As `compute`, for an operation whose two operands may swap. */
  commute(op: string, operands: readonly VarOperand[], node: SyntaxNode): Variable {
    const result = this.temporary();
    const operator = new VarOperator(op, result, operands, node);
    operator.isCommutative = this.mode.normalize;
    return this.define(operator, result, "none");
  }

  call(
    callee: string | VarOperand,
    operands: readonly VarOperand[],
    node: SyntaxNode,
    kwargs: ReadonlyMap<string, VarOperand> = new Map(),
  ): Variable {
    const result = this.temporary();
    return this.define(new FunctionVarOperator(callee, result, operands, kwargs, node), result, "write");
  }

  /** The result of a store keeps its temporary, so no variable takes its name from one. */
  store(target: VarOperand, value: VarOperand, node: SyntaxNode): Variable {
    const result = this.compute("store", [target, value], node, "write");
    this.computations.delete(result);
    return result;
  }

  /** A value that later assignments to `operand` do not change. */
  snapshot(operand: VarOperand, node: SyntaxNode): Variable {
    return this.compute(COPY, [operand], node);
  }

  /** Binds a variable. A temporary that was just computed is replaced by it, and must not be used again. */
  assign(variable: Variable, value: VarOperand, node: SyntaxNode): void {
    const computation = this.computations.get(value);
    let operators: VarOperator[];
    if (computation?.block === this.current && computation.length === this.current.operators.length) {
      operators = computation.operators;
      for (const operator of operators) operator.result = variable;
      this.computations.delete(value);
    } else {
      operators = [new VarOperator(COPY, variable, [value], node)];
      this.append(operators[0], "none");
    }
    const joined = this.computations.get(variable);
    if (joined !== undefined) for (const operator of operators) joined.operators.push(operator);
  }

  /** Joins paths that each end in a value, and gives that value. */
  join(arms: readonly { end: VarBlock; value: VarOperand }[], after: VarBlock, node: SyntaxNode): Variable {
    const result = this.temporary();
    this.computations.set(result, { operators: [], block: after, length: 0 });
    for (const { end, value } of arms) {
      this.current = end;
      this.assign(result, value, node);
      this.goTo(after);
    }
    this.start(after);
    return result;
  }

  private define(operator: VarOperator, result: Variable, effect: Effect): Variable {
    const length = this.append(operator, effect);
    this.computations.set(result, { operators: [operator], block: this.current, length });
    return result;
  }

  private append(operator: VarOperator, effect: Effect): number {
    if (this.mode.sound) operator.effect = effect;
    return this.current.operators.push(operator);
  }
}

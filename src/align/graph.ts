/** Turns a function in SSA form into proof nodes. A subclass decides what control and phis depend on. */
import { RankedBlocks } from "../source/ir/dominance.js";
import {
  type BasicBlock,
  Constant,
  FunctionSSAOperator,
  Parameter,
  PhiOperator,
  type SourceFunction,
  type SSAOperand,
  SSAOperator,
  type Variable,
} from "../source/ir/model.js";
import type { NodeList, ProofNode } from "./node.js";
import type { Settings } from "./options.js";

const BRANCHES = new Set(["if", "loop", "catch", "catch*"]);

export abstract class GraphBuilder {
  protected readonly ranked: RankedBlocks<SSAOperator>;
  /** By rank. */
  protected readonly successors: readonly (readonly number[])[];
  private readonly instructions = new Map<SSAOperator, ProofNode>();
  private readonly leaves = new Map<string, ProofNode>();

  constructor(
    private readonly source: SourceFunction,
    protected readonly nodes: NodeList,
    protected readonly settings: Settings,
  ) {
    this.ranked = new RankedBlocks(source.basicBlocks);
    this.successors = this.ranked.blocks.map((block) => block.successors.map((to) => this.ranked.rankOf(to)));
  }

  /** Gives the nodes of the function's instructions, in block order. */
  build(): ProofNode[] {
    const listed = this.source.instructions.map((instruction) => this.instructionNode(instruction));
    this.prepareControl();
    // The phis of memory join this map while it is being walked.
    for (const [instruction, node] of this.instructions) {
      node.control = this.controlOf(this.ranked.rankOf(instruction.block));
      if (instruction instanceof PhiOperator) this.connectPhi(instruction, node);
      else this.connect(instruction, node);
    }
    this.finish();
    return listed;
  }

  protected abstract prepareControl(): void;
  protected abstract controlOf(rank: number): ProofNode | null;
  protected abstract connectPhi(phi: PhiOperator, node: ProofNode): void;
  protected finish(): void {}

  /** The node for an operand, as an instruction in `_user` sees it. */
  protected operandNode(operand: SSAOperand, _user: BasicBlock): ProofNode {
    return operand instanceof SSAOperator ? this.instructionNode(operand) : this.leaf(operand);
  }

  /** The instruction that ends a block with several successors. The end of a `try` has none. */
  protected branchOf(rank: number): ProofNode | undefined {
    const last = this.ranked.blocks[rank].operators.at(-1);
    return last !== undefined && BRANCHES.has(last.op) ? this.instructionNode(last) : undefined;
  }

  private instructionNode(instruction: SSAOperator): ProofNode {
    let node = this.instructions.get(instruction);
    if (node === undefined) {
      const effect = instruction.varOperator?.effect ?? "none";
      node = this.nodes.add(effect === "none" ? instruction.op : `${instruction.op} ${effect}`);
      node.instruction = instruction;
      this.instructions.set(instruction, node);
    }
    return node;
  }

  private leaf(operand: Constant | Variable): ProofNode {
    const key = this.keyOf(operand);
    let node = this.leaves.get(key);
    if (node === undefined) {
      const isField = operand instanceof Constant && operand.kind === "field";
      node = this.nodes.add(isField ? "<field>" : key);
      if (isField) node.symbol = key;
      this.leaves.set(key, node);
    }
    return node;
  }

  private keyOf(operand: Constant | Variable): string {
    if (operand instanceof Constant) return `<${operand.kind}> ${operand.key}`;
    if (!(operand instanceof Parameter)) return `<global> ${operand.name}`;
    return `<parameter> ${operand.position} ${this.settings.sound ? operand.passing : ""}`;
  }

  private connect(instruction: SSAOperator, node: ProofNode): void {
    const nodeOf = (operand: SSAOperand): ProofNode => this.operandNode(operand, instruction.block);
    const { operands, memory } = instruction;
    node.operands = (memory === null ? operands : [...operands, memory]).map(nodeOf);
    node.isUnordered = instruction.varOperator?.isCommutative ?? false;
    if (!(instruction instanceof FunctionSSAOperator)) return;
    const { name, kwargs } = instruction;
    if (typeof name === "string") node.symbol = `<function> ${name}`;
    else if (name instanceof SSAOperator || name instanceof Constant || name instanceof Parameter)
      node.callee = nodeOf(name);
    else node.symbol = `<function> ${name.name}`;
    const sorted = [...kwargs].sort(([a], [b]) => (a < b ? -1 : 1));
    node.keywords = sorted.map(([keyword, value]) => this.nodes.add(`<keyword> ${keyword}`, [nodeOf(value)]));
  }
}

/**
 * Puts a function into SSA form and propagates its copies, after Cytron and others (1991).
 * Phis are placed and numbered for every variable, but given operands only once something uses them.
 */
import { required } from "../../support/errors.js";
import { lastAtOrBefore } from "../../support/search.js";
import type { LoweringMode } from "./builder.js";
import { RankedBlocks } from "./dominance.js";
import {
  BasicBlock,
  COPY,
  Constant,
  FunctionSSAOperator,
  FunctionVarOperator,
  GlobalVariable,
  Parameter,
  PhiOperator,
  SourceFunction,
  type SSAOperand,
  SSAOperator,
  UNINITIALIZED,
  type Variable,
  type VarOperand,
  type VarOperator,
} from "./model.js";
import { orderByDistance, orderPredecessorsByPath } from "./phi-order.js";
import { propagateCopies } from "./propagate.js";

/** All of memory, as one variable that every write assigns. Its phis are in no block's list. */
const MEMORY = new GlobalVariable("<memory>");

/** The values that a variable takes during the walk of the dominator tree, each from some step on. */
type History = { readonly step: number; readonly value: SSAOperand }[];

function entryValue(variable: Variable): SSAOperand {
  return variable instanceof Parameter || variable instanceof GlobalVariable ? variable : UNINITIALIZED;
}

class SsaBuilder {
  private readonly graph: RankedBlocks<VarOperator>;
  /** The new blocks, by rank. */
  private readonly blocks: BasicBlock[];
  private readonly phis: PhiOperator[][];
  private readonly histories = new Map<Variable, History>();
  private readonly stepOf: number[] = [];
  private readonly usedPhis = new Set<PhiOperator>();
  private readonly isCanonical: boolean;
  private step = 0;
  private resultCount = 0;

  constructor(
    private readonly source: SourceFunction<VarOperator>,
    mode: LoweringMode,
  ) {
    this.isCanonical = mode.normalize || mode.sound;
    this.graph = new RankedBlocks(source.basicBlocks);
    this.blocks = this.graph.blocks.map(({ id, astNode }) => new BasicBlock(id, astNode));
    this.phis = this.blocks.map(() => []);
  }

  build(): SourceFunction {
    for (const block of this.graph.blocks) {
      this.twin(block).predecessors = block.predecessors.map((from) => this.twin(from));
      this.twin(block).successors = block.successors.map((to) => this.twin(to));
    }
    if (this.isCanonical) orderPredecessorsByPath(this.blocks[0]);
    this.placePhis();
    this.rename();
    for (const phi of this.usedPhis) this.fill(phi);
    for (const [rank, block] of this.blocks.entries()) {
      const listed = this.phis[rank].filter((phi) => this.usedPhis.has(phi) && phi.variable !== MEMORY);
      if (listed.length > 0) block.operators = [...listed, ...block.operators];
    }
    propagateCopies(this.blocks, this.usedPhis, this.isCanonical);
    const { name, parameters, basicBlocks, node } = this.source;
    const listed = basicBlocks.map((block) => this.twin(block));
    return new SourceFunction(name, parameters, listed, node);
  }

  private twin(block: BasicBlock<VarOperator>): BasicBlock {
    return this.blocks[this.graph.rankOf(block)];
  }

  /** The ranks of the blocks that assign each variable. Phis follow this order: by first mention, globals last. */
  private assignments(): [Variable, number[]][] {
    const sites = new Map<Variable, number[]>();
    const sitesOf = (variable: Variable): number[] => {
      const ranks = sites.get(variable) ?? [];
      if (ranks.length === 0) sites.set(variable, ranks);
      return ranks;
    };
    for (const block of this.source.basicBlocks) {
      const rank = this.graph.rankOf(block);
      for (const { result, operands, effect } of block.operators) {
        if (result !== null) sitesOf(result).push(rank);
        for (const operand of operands) if (!(operand instanceof Constant)) sitesOf(operand);
        if (effect === "write") sitesOf(MEMORY).push(rank);
      }
    }
    const isGlobal = (variable: Variable): number => Number(variable instanceof GlobalVariable);
    return [...sites].sort(([a], [b]) => isGlobal(a) - isGlobal(b));
  }

  private placePhis(): void {
    const frontiers = this.graph.dominance.frontiers();
    for (const [variable, pending] of this.assignments()) {
      if (variable.isTemporary && pending.length === 1) continue;
      for (let rank = pending.pop(); rank !== undefined; rank = pending.pop()) {
        for (const join of frontiers[rank]) {
          if (this.phis[join].at(-1)?.variable === variable) continue;
          this.phis[join].push(new PhiOperator(this.blocks[join], variable));
          pending.push(join);
        }
      }
    }
  }

  private rename(): void {
    const { parent } = this.graph.dominance.dominators;
    const children = this.blocks.map((): number[] => []);
    for (let rank = 1; rank < parent.length; rank++) children[parent[rank]].push(rank);
    // A number is a block to enter; a map holds the values to restore on leaving one.
    const pending: (number | Map<Variable, SSAOperand>)[] = [0];
    for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
      this.step++;
      if (typeof next !== "number") {
        for (const [variable, value] of next) this.record(variable, value);
        continue;
      }
      pending.push(this.renameBlock(next));
      children[next].sort((a, b) => this.blocks[b].id - this.blocks[a].id);
      for (const child of children[next]) pending.push(child);
    }
  }

  private renameBlock(rank: number): Map<Variable, SSAOperand> {
    const earlier = new Map<Variable, SSAOperand>();
    const bind = (variable: Variable, value: SSAOperator): void => {
      if (!earlier.has(variable)) earlier.set(variable, this.currentValue(variable));
      this.record(variable, value);
    };
    this.stepOf[rank] = this.step;
    for (const phi of this.phis[rank]) {
      if (phi.variable !== MEMORY) phi.outRepr = `%${this.resultCount++}`;
      bind(phi.variable, phi);
    }
    const block = this.blocks[rank];
    for (const operator of this.graph.blocks[rank].operators) {
      const converted = this.convert(operator, block);
      block.operators.push(converted);
      if (operator.effect !== "none") converted.memory = this.use(MEMORY);
      if (operator.effect === "write") bind(MEMORY, converted);
      if (operator.result === null) continue;
      if (!(this.isCanonical && operator.op === COPY)) converted.outRepr = `%${this.resultCount++}`;
      bind(operator.result, converted);
    }
    return earlier;
  }

  private convert(operator: VarOperator, block: BasicBlock): SSAOperator {
    const { op, astNode } = operator;
    let converted: SSAOperator;
    if (operator instanceof FunctionVarOperator) {
      const call = new FunctionSSAOperator(op, block, astNode, operator);
      call.name = typeof operator.name === "string" ? operator.name : this.use(operator.name);
      for (const [keyword, value] of operator.kwargs) call.kwargs.set(keyword, this.use(value));
      converted = call;
    } else {
      converted = new SSAOperator(op, block, astNode, operator);
    }
    converted.operands = operator.operands.map((operand) => this.use(operand));
    return converted;
  }

  private record(variable: Variable, value: SSAOperand): void {
    const history = this.histories.get(variable);
    if (history === undefined) this.histories.set(variable, [{ step: this.step, value }]);
    else history.push({ step: this.step, value });
  }

  private currentValue(variable: Variable): SSAOperand {
    return this.histories.get(variable)?.at(-1)?.value ?? entryValue(variable);
  }

  private use(operand: VarOperand): SSAOperand {
    if (operand instanceof Constant) return operand;
    const value = this.currentValue(operand);
    if (value instanceof PhiOperator) this.usedPhis.add(value);
    return value;
  }

  private valueAfter(block: BasicBlock, variable: Variable): SSAOperand {
    const history = required(this.histories.get(variable), "history of a variable with a phi");
    const end = this.stepOf[this.graph.rankOf(block)];
    return history[lastAtOrBefore(history, end, ({ step }) => step)]?.value ?? entryValue(variable);
  }

  private fill(phi: PhiOperator): void {
    phi.inputs = phi.block.predecessors.map((from) => this.valueAfter(from, phi.variable));
    for (const input of phi.inputs) if (input instanceof PhiOperator) this.usedPhis.add(input);
    phi.operands = this.isCanonical ? phi.inputs : orderByDistance(phi, this.blocks[0]);
  }
}

export function toSsa(source: SourceFunction<VarOperator>, mode: LoweringMode): SourceFunction {
  return new SsaBuilder(source, mode).build();
}

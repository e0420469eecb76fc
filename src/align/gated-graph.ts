/**
 * The conditions of sound mode, in the manner of gated SSA (Ottenstein and others, 1990).
 *
 * Name each run of an instruction by the iteration counts of the loops around it. Equivalent nodes then run
 * at the same counts and hold the same values there, by induction on the order of execution, because:
 * - a block depends on the branches that lead to it within one iteration;
 * - a loop's head depends on what enters the loop and on what repeats it;
 * - each value of a phi comes with the edges that select it;
 * - a value that is read after its loop is marked as that loop's last.
 * Counts mean nothing in a loop with two entries. From such a loop on, a block depends on every path to it.
 */
import { type BasicBlock, type PhiOperator, type SSAOperand, SSAOperator } from "../source/ir/model.js";
import { Loops } from "../support/graph.js";
import { ControlDependence } from "./control.js";
import { GraphBuilder } from "./graph.js";
import type { ProofNode } from "./node.js";

const NO_LOOP = -1;

export class GatedGraphBuilder extends GraphBuilder {
  private readonly loops = new Loops(this.ranked.dominance.ranked, this.ranked.dominance.dominators);
  /** The ranks in and after a loop with two entries. */
  private readonly tangled = this.findTangled();
  private readonly depths: number[] = [];
  private readonly controls: ProofNode[] = [];
  /** For each rank, the events of which one happens exactly when that block runs. */
  private readonly gates: (readonly ProofNode[])[] = [];
  private readonly edgeNodes = new Map<number, ProofNode>();

  protected prepareControl(): void {
    const count = this.successors.length;
    const dependence = new ControlDependence(this.oneIteration(), count);
    const entry = this.nodes.add("<entry>");
    const gatesWithin = (node: number, loop: number): ProofNode[] => {
      if (dependence.alwaysFollows(node, Math.max(loop, 0)))
        return [loop === NO_LOOP ? entry : this.controls[loop]];
      return dependence.edgesInto[node].map(({ from, side }) => this.edgeNode(from, side));
    };
    for (let rank = 0; rank < count; rank++) {
      const loop = this.loopOf(rank);
      const isHead = loop === rank;
      const around = isHead ? this.loops.outer[rank] : loop;
      this.depths[rank] = (this.depths[around] ?? 0) + (isHead ? 1 : 0);
      if (isHead || this.tangled.has(rank)) {
        this.controls[rank] = this.nodes.add(isHead ? `<loop ${this.depths[rank]}>` : "<paths>");
        this.gates[rank] = [this.controls[rank]];
        if (isHead)
          this.induct(this.controls[rank], gatesWithin(rank, around), gatesWithin(count + rank, rank));
      } else {
        this.gates[rank] = gatesWithin(rank, loop);
        this.controls[rank] = this.nodes.addSet(`<control ${this.depths[rank]}>`, this.gates[rank]);
      }
    }
    for (const rank of this.tangled) {
      const block = this.ranked.blocks[rank];
      const [forwards, backwards] = this.incoming(block).map((positions) =>
        positions.flatMap((position) => this.gatesOfEdge(block, position)),
      );
      this.induct(this.controls[rank], forwards, backwards);
    }
  }

  protected controlOf(rank: number): ProofNode {
    return this.controls[rank];
  }

  protected connectPhi(phi: PhiOperator, node: ProofNode): void {
    const [forwards, backwards] = this.incoming(phi.block).map((positions) => this.armsOf(phi, positions));
    this.induct(node, forwards, backwards);
  }

  protected override operandNode(operand: SSAOperand, user: BasicBlock): ProofNode {
    const node = super.operandNode(operand, user);
    if (!(operand instanceof SSAOperator)) return node;
    const left = this.loopsLeft(this.ranked.rankOf(operand.block), this.ranked.rankOf(user)).length;
    return left === 0 ? node : this.nodes.add(`<last of ${left} loops>`, [node]);
  }

  private induct(node: ProofNode, base: readonly ProofNode[], step: readonly ProofNode[]): void {
    node.operands = [this.nodes.addSet("<any>", base), this.nodes.addSet("<any>", step)];
    node.assumed = [false, true];
  }

  /** The positions among a block's predecessors of its forward edges, and of its backward ones. */
  private incoming(block: BasicBlock): number[][] {
    const positions: number[][] = [[], []];
    for (const [position, from] of block.predecessors.entries()) {
      positions[this.ranked.rankOf(from) < this.ranked.rankOf(block) ? 0 : 1].push(position);
    }
    return positions;
  }

  /** Each value that some edges bring to a phi, with those edges, unless they all bring the same. */
  private armsOf(phi: PhiOperator, positions: readonly number[]): ProofNode[] {
    const arms = new Map<ProofNode, number[]>();
    for (const position of positions) {
      const value = super.operandNode(phi.inputs[position], phi.block);
      const arm = arms.get(value);
      if (arm === undefined) arms.set(value, [position]);
      else arm.push(position);
    }
    return Array.from(arms.values(), (edges) => {
      const value = this.operandNode(phi.inputs[edges[0]], phi.block);
      if (arms.size === 1) return value;
      const gates = edges.flatMap((position) => this.gatesOfEdge(phi.block, position));
      return this.nodes.add("<arm>", [value, this.nodes.addSet("<any>", gates)]);
    });
  }

  private gatesOfEdge(block: BasicBlock, position: number): readonly ProofNode[] {
    const from = block.predecessors[position];
    const rank = this.ranked.rankOf(from);
    return from.successors.length > 1
      ? [this.edgeNode(rank, from.successors.indexOf(block))]
      : this.gates[rank];
  }

  private edgeNode(from: number, side: number): ProofNode {
    const branch = this.branchOf(from);
    const node = this.edgeNodes.get(2 * from + side) ?? this.nodes.add(`<side ${side}>`, branch && [branch]);
    this.edgeNodes.set(2 * from + side, node);
    return node;
  }

  private loopOf(rank: number): number {
    return this.tangled.has(rank) ? NO_LOOP : this.loops.headerOf[rank];
  }

  /** The heads of the loops that hold `from` but not `to`. */
  private loopsLeft(from: number, to: number): number[] {
    const left: number[] = [];
    for (
      let loop = this.loopOf(from);
      loop !== NO_LOOP && !this.loops.contains(loop, to);
      loop = this.loops.outer[loop]
    ) {
      left.push(loop);
    }
    return left;
  }

  private findTangled(): Set<number> {
    const { dominators } = this.ranked.dominance;
    const tangled = new Set<number>();
    for (const [from, targets] of this.successors.entries()) {
      for (const to of targets) if (to <= from && !dominators.dominates(to, from)) tangled.add(to);
    }
    for (const rank of tangled) for (const to of this.successors[rank]) tangled.add(to);
    return tangled;
  }

  /** The graph without cycles: a back edge goes to a node for "repeats", which leads to each of the loop's exits. */
  private oneIteration(): number[][] {
    const count = this.successors.length;
    const repeats = this.successors.map(() => new Set<number>());
    const forward = this.successors.map((targets, from) => {
      if (this.tangled.has(from)) return [];
      return targets.map((to) => {
        const target = to <= from ? count + to : to;
        for (const loop of this.loopsLeft(from, to)) repeats[loop].add(target);
        return target;
      });
    });
    return [...forward, ...repeats.map((exits) => [...exits])];
  }
}

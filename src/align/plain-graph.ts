/** The default conditions: a phi is the list of its operands, and whatever closes a cycle is assumed. */
import type { PhiOperator } from "../source/ir/model.js";
import { stronglyConnectedComponents } from "../support/graph.js";
import { ControlDependence, type Edge } from "./control.js";
import { GraphBuilder } from "./graph.js";
import { ProofNode } from "./node.js";

export class PlainGraphBuilder extends GraphBuilder {
  private readonly controls: ProofNode[] = [];
  private readonly loopPhis: ProofNode[] = [];

  protected prepareControl(): void {
    if (!this.settings.controlDependence) return;
    const { edgesInto } = new ControlDependence(this.successors);
    for (const _ of edgesInto) this.controls.push(this.nodes.add("<control>"));
    const forwards = new Map<Edge, ProofNode>();
    const backwards = new Map<Edge, ProofNode>();
    for (const [rank, edges] of edgesInto.entries()) {
      const others = edges.filter(({ from }) => from !== rank);
      this.controls[rank].operands = others.map((edge) => {
        const isBackward = edge.from > rank;
        const known = isBackward ? backwards : forwards;
        const node = known.get(edge) ?? this.edgeNode(edge, isBackward);
        known.set(edge, node);
        return node;
      });
    }
  }

  protected controlOf(rank: number): ProofNode | null {
    return this.controls[rank] ?? null;
  }

  protected connectPhi(phi: PhiOperator, node: ProofNode): void {
    node.operands = phi.operands.map((operand) => this.operandNode(operand, phi.block));
    const rank = this.ranked.rankOf(phi.block);
    if (phi.block.predecessors.some((from) => this.ranked.rankOf(from) >= rank)) this.loopPhis.push(node);
  }

  /** Assumes each operand of a loop's phi that leads back to that phi. */
  protected override finish(): void {
    const root = new ProofNode(-1, "<root>", this.loopPhis);
    const loopPhis = new Set(this.loopPhis);
    for (const component of stronglyConnectedComponents(root, (node) => node.needs(true))) {
      const phis = component.filter((node) => loopPhis.has(node));
      if (phis.length === 0) continue;
      const members = new Set(component);
      for (const phi of phis) phi.assumed = phi.operands.map((operand) => members.has(operand));
    }
  }

  /** A branch that runs later in the same loop is assumed, as it may itself depend on what it controls. */
  private edgeNode({ from, side }: Edge, isBackward: boolean): ProofNode {
    const branch = this.branchOf(from) ?? this.nodes.add("<fork>", [this.controls[from]]);
    const node = this.nodes.add(`<side ${side}>`, [branch]);
    if (isBackward) node.assumed = [true];
    return node;
  }
}

/**
 * Decides where each node is written, from the dominator tree, after Ramsey, "Beyond Relooper" (2022).
 * A node with one way in goes where that way is; a merge follows the construct of its dominator; and the
 * ways out of a loop follow the loop.
 */
import { Dominators, Loops } from "../support/graph.js";
import type { Node } from "./graph.js";

export class Placement {
  readonly dominators: Dominators;
  readonly loops: Loops;
  /** For each node, the merges that follow its `if` or `switch`, in order. */
  readonly merges: Node[][];
  /** For each loop header, the merges that follow the loop, in order. */
  readonly loopMerges: Node[][];
  /** For each loop header, the nodes outside the loop that have their only way in from inside it. */
  readonly loopExits: Node[][];
  /** For each node, how much code it dominates. */
  readonly weights: Int32Array;
  private readonly inPreorder: Node[];

  constructor(readonly nodes: readonly Node[]) {
    this.dominators = new Dominators(nodes);
    this.loops = new Loops(nodes, this.dominators);
    this.merges = nodes.map(() => []);
    this.loopMerges = nodes.map(() => []);
    this.loopExits = nodes.map(() => []);
    this.weights = new Int32Array(nodes.length);
    this.inPreorder = new Array(nodes.length);
    for (const node of nodes.toReversed()) {
      this.weights[node.index] += node.statements.length + 1 + (this.isHeader(node) ? LOOP_WEIGHT : 0);
      if (node.index > 0) this.weights[this.dominators.parent[node.index]] += this.weights[node.index];
      this.inPreorder[this.dominators.preorder[node.index]] = node;
    }
    for (const node of nodes.slice(1)) this.place(node);
  }

  isHeader(node: Node): boolean {
    return this.loops.headerOf[node.index] === node.index;
  }

  dominates(above: Node, below: Node): boolean {
    return this.dominators.dominates(above.index, below.index);
  }

  /** Whether more than one edge leads to it, other than round a loop of its own. */
  isMerge(node: Node): boolean {
    let ways = 0;
    for (const from of node.predecessors) {
      if (!this.dominates(node, from) && ++ways > 1) return true;
    }
    return false;
  }

  /** Null too where the graph has changed since the host was chosen. */
  hostOf(node: Node): Node | null {
    const { host } = node;
    const isValid =
      host !== null && host.index < node.index && node.predecessors.includes(host) && this.isMerge(node);
    return isValid ? host : null;
  }

  /** The nodes that `node` dominates. */
  region(node: Node): Node[] {
    const start = this.dominators.preorder[node.index];
    return this.inPreorder.slice(start, start + this.dominators.subtreeSize[node.index]);
  }

  /** Whether `target` is reached straight from the code that `node` dominates. */
  leadsTo(node: Node, target: Node): boolean {
    return target.predecessors.some((from) => this.dominates(node, from));
  }

  private place(node: Node): void {
    const parent = this.dominators.parent[node.index];
    const { headerOf, outer } = this.loops;
    let left = -1;
    for (let loop = headerOf[parent]; loop >= 0 && !this.loops.contains(loop, node.index); loop = outer[loop])
      left = loop;
    if (this.hostOf(node) !== null) return;
    if (this.isMerge(node)) (left < 0 ? this.merges[parent] : this.loopMerges[left]).push(node);
    else if (left >= 0) this.loopExits[headerOf[parent]].push(node);
  }
}

const LOOP_WEIGHT = 8;

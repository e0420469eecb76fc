/** The graph that proofs run on. Two nodes are equivalent if their labels are equal and all that they need is. */
import type { SSAOperator } from "../source/ir/model.js";

const NONE: readonly ProofNode[] = [];

export class ProofNode {
  /** Null for a constant, a parameter, or a node that only gathers conditions. */
  instruction: SSAOperator | null = null;
  /** The name of a called function or of a field. It counts like the label, but may be renamed. */
  symbol: string | null = null;
  /** The positions of the operands that close a cycle: the induction hypothesis. */
  assumed: readonly boolean[] | null = null;
  isUnordered = false;
  /** The value that an indirect call calls. */
  callee: ProofNode | null = null;
  /** Keyword arguments, each labelled with its name, in the order of their names. */
  keywords: readonly ProofNode[] = NONE;
  /** What decides whether an instruction runs: a node with one operand for each condition. */
  control: ProofNode | null = null;

  constructor(
    /** The index in the list of all nodes. */
    readonly id: number,
    readonly label: string,
    public operands: readonly ProofNode[] = NONE,
  ) {}

  /** All that this node needs, with or without what is assumed. */
  needs(withAssumed: boolean): ProofNode[] {
    const { assumed } = this;
    const needed = this.operands.filter((_, position) => withAssumed || !assumed?.[position]);
    if (this.callee !== null) needed.push(this.callee);
    if (this.control !== null) needed.push(this.control);
    for (const keyword of this.keywords) needed.push(keyword);
    return needed;
  }
}

/** The nodes of both functions. */
export class NodeList {
  readonly all: ProofNode[] = [];

  add(label: string, operands?: readonly ProofNode[]): ProofNode {
    const node = new ProofNode(this.all.length, label, operands);
    this.all.push(node);
    return node;
  }

  addSet(label: string, members: readonly ProofNode[]): ProofNode {
    const node = this.add(label, members);
    node.isUnordered = true;
    return node;
  }
}

/** Which instructions of one function are equivalent to which of the other. */
export interface Relation {
  /** Equivalent instructions may share one list. */
  partnersOf(node: ProofNode): readonly ProofNode[];
  relates(candidate: ProofNode, reference: ProofNode): boolean;
}

export interface ProofGraph {
  readonly nodes: readonly ProofNode[];
  /** The nodes of each side's instructions, in block order. */
  readonly candidate: readonly ProofNode[];
  readonly reference: readonly ProofNode[];
  /** The reference's nodes are those from this id on. */
  readonly firstReferenceId: number;
}

/** The graph that structuring works on: statements with variables, and conditions that may be compound. */
import type { Statement, Variable, Variables } from "../analysis/variables/variables.js";
import type { Block, IrFunction, Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import { reversePostorder } from "../support/graph.js";
import { type Address, compareBigInts } from "../support/integers.js";

export type Condition =
  | { readonly kind: "test"; readonly value: Value; readonly isNegated: boolean }
  | { readonly kind: "flag"; readonly variable: Variable; readonly isNegated: boolean }
  | { readonly kind: "and" | "or"; readonly left: Condition; readonly right: Condition }
  | {
      readonly kind: "choice";
      readonly selector: Condition;
      readonly whenTrue: Condition;
      readonly whenFalse: Condition;
    }
  /** Runs statements first, as C's comma operator does. */
  | { readonly kind: "after"; readonly statements: readonly Statement[]; readonly condition: Condition };

export function negate(condition: Condition): Condition {
  if (condition.kind === "test")
    return { kind: "test", value: condition.value, isNegated: !condition.isNegated };
  if (condition.kind === "flag") return { ...condition, isNegated: !condition.isNegated };
  if (condition.kind === "after") return { ...condition, condition: negate(condition.condition) };
  if (condition.kind === "choice")
    return { ...condition, whenTrue: negate(condition.whenTrue), whenFalse: negate(condition.whenFalse) };
  return {
    kind: condition.kind === "and" ? "or" : "and",
    left: negate(condition.left),
    right: negate(condition.right),
  };
}

export interface CaseList {
  readonly operand: Value;
  /** For each successor, the values that lead there. */
  readonly values: readonly (readonly bigint[])[];
  readonly defaultIndex: number;
}

export class Node {
  index = 0;
  predecessors: Node[] = [];
  /** Under a condition, the first is taken when it holds. */
  successors: Node[] = [];
  condition: Condition | null = null;
  cases: CaseList | null = null;
  /** The RETURN or HALT of a node with no successors. */
  exit: Value | null = null;
  /** How many calls its statements and its condition make. */
  calls = 0;
  /** For a merge that is written on one of its ways in, and jumped to on the others: where that way comes from. */
  host: Node | null = null;

  constructor(
    readonly address: Address,
    public statements: Statement[],
  ) {}

  clone(address: Address = this.address): Node {
    const copy = new Node(address, this.statements);
    copy.index = this.index;
    copy.predecessors = this.predecessors;
    copy.successors = this.successors;
    copy.condition = this.condition;
    copy.cases = this.cases;
    copy.exit = this.exit;
    copy.calls = this.calls;
    copy.host = this.host;
    return copy;
  }
}

const MIN_HOLES = 4;

export function buildGraph(fn: IrFunction, variables: Variables): Node[] {
  const nodes = fn.blocks.map((block) => new Node(block.address, variables.statementsOf(block)));
  const follow = (block: Block, successor: Block): Node => {
    const copies = variables.copiesOnEdge(block, successor);
    if (block.successors.length === 1) nodes[block.index].statements.push(...copies);
    if (block.successors.length === 1 || copies.length === 0) return nodes[successor.index];
    const edge = new Node(
      successor.index > block.index ? successor.address : block.terminator.origin,
      copies,
    );
    edge.successors = [nodes[successor.index]];
    return edge;
  };
  for (const block of fn.blocks) {
    const node = nodes[block.index];
    const { terminator } = block;
    for (let value = block.first; value !== null; value = value.next)
      node.calls += Number(value.op === Op.CALL);
    node.successors = block.successors.map((successor) => follow(block, successor));
    if (terminator.op === Op.CBRANCH)
      node.condition = { kind: "test", value: terminator.args[0], isNegated: false };
    else if (terminator.detail?.kind === "cases")
      node.cases = withDefault({ operand: terminator.args[0], ...terminator.detail });
    else if (block.successors.length === 0) node.exit = terminator;
  }
  return ordered(nodes[0]);
}

/** A table's holes were left to the default by the source. */
function withDefault(cases: CaseList): CaseList {
  const counts = cases.values.map(({ length }) => length);
  const most = counts.reduce((a, b) => Math.max(a, b), 0);
  if (cases.defaultIndex >= 0 || most < MIN_HOLES) return cases;
  const defaultIndex = counts.indexOf(most);
  return { ...cases, values: cases.values.with(defaultIndex, []), defaultIndex };
}

function isPassage({ statements, successors, cases }: Node): boolean {
  return statements.length === 0 && successors.length === 1 && cases === null;
}

/** Past the nodes that hold nothing and have one way on. */
function skipEmpty(start: Node): Node {
  if (!isPassage(start)) return start;
  let node = start;
  for (const passed = new Set<Node>(); isPassage(node) && !passed.has(node); node = node.successors[0])
    passed.add(node);
  return node;
}

function inAddressOrder({ successors }: Node): Node[] {
  if (successors.length > 2) return successors.toSorted((a, b) => compareBigInts(a.address, b.address));
  return successors.length < 2 || successors[0].address <= successors[1].address
    ? successors
    : [successors[1], successors[0]];
}

/** The nodes that `entry` reaches, in reverse postorder, with their indices and predecessors set. */
export function ordered(entry: Node): Node[] {
  const found = [entry];
  entry.index = 0;
  for (const node of found) {
    if (node.successors.some(isPassage)) node.successors = node.successors.map(skipEmpty);
    node.predecessors = [];
    for (const successor of node.successors) {
      if (found[successor.index] !== successor) successor.index = found.push(successor) - 1;
    }
  }
  const nodes = reversePostorder(entry, found.length, inAddressOrder);
  for (let index = 0; index < nodes.length; index++) {
    const node = nodes[index];
    node.index = index;
    for (const successor of node.successors) {
      const { predecessors } = successor;
      if (predecessors.length === 0) successor.predecessors = [node];
      else if (predecessors[predecessors.length - 1] !== node) predecessors.push(node);
    }
  }
  return nodes;
}

/** Copies of `nodes`, linked among themselves as those are. Their edges to other nodes stay. */
export function copyNodes(nodes: readonly Node[]): Node[] {
  const copies = new Map(nodes.map((node) => [node, node.clone()]));
  const twinOf = (node: Node): Node => copies.get(node) ?? node;
  for (const copy of copies.values()) {
    copy.successors = copy.successors.map(twinOf);
    copy.predecessors = copy.predecessors.map(twinOf);
  }
  return [...copies.values()];
}

/**
 * Does away with gotos by copying the code that they lead to, or the code that stands in their way. This is
 * the reversal of cross jumping and the return duplication of Basque et al., "Ahoy SAILR!" (2024).
 */
import { Op } from "../ir/ops.js";
import type { BuiltTree } from "./builder.js";
import { type Condition, copyNodes, type Node } from "./graph.js";
import type { Context, Goto } from "./tree.js";

/** What may be copied for each goto that goes. */
export interface CopyLimits {
  readonly cost: number;
  readonly mayCopyLoops: boolean;
}

const CALL_COST = 4;
const BRANCH_COST = 2;

function costOfCondition(condition: Condition): number {
  if (condition.kind === "after") return condition.statements.length + costOfCondition(condition.condition);
  if (condition.kind === "choice")
    return (
      costOfCondition(condition.selector) +
      costOfCondition(condition.whenTrue) +
      costOfCondition(condition.whenFalse)
    );
  if ("left" in condition)
    return BRANCH_COST + costOfCondition(condition.left) + costOfCondition(condition.right);
  return BRANCH_COST;
}

function costOf({ statements, condition, cases, successors, calls }: Node): number {
  const branching =
    condition === null ? (cases === null ? 0 : successors.length * BRANCH_COST) : costOfCondition(condition);
  const stores = statements.filter(
    (statement) => statement.kind === "compute" && statement.value.op === Op.STORE,
  );
  return (statements.length + stores.length) / 2 + branching + calls * CALL_COST;
}

interface Plan {
  /** The first is where the copy is entered. */
  readonly nodes: readonly Node[];
  /** The nodes that each get a copy of their own. */
  readonly sources: readonly Node[];
  readonly gotos: readonly Goto[];
  readonly costPerGoto: number;
}

/** Returns whether it changed the graph. */
export function copyCode(tree: BuiltTree, gotos: readonly Goto[], limits: CopyLimits): boolean {
  const plans = new Planner(tree, gotos, limits).plans();
  const touched = new Set<Node>();
  const solved = new Set<Goto>();
  for (const { nodes, sources, gotos: removed } of plans.sort((a, b) => a.costPerGoto - b.costPerGoto)) {
    if (removed.some((jump) => solved.has(jump)) || nodes.some((node) => touched.has(node))) continue;
    if (!sources.every(({ successors }) => successors.includes(nodes[0]))) continue;
    for (const source of sources) {
      const [entry] = copyNodes(nodes);
      source.successors = source.successors.map((successor) => (successor === nodes[0] ? entry : successor));
      touched.add(source);
    }
    for (const jump of removed) solved.add(jump);
  }
  return solved.size > 0;
}

class Planner {
  private readonly gotosFrom = new Map<Node, Goto[]>();

  constructor(
    private readonly tree: BuiltTree,
    private readonly gotos: readonly Goto[],
    private readonly limits: CopyLimits,
  ) {
    for (const jump of gotos) this.gotosFrom.set(jump.from, [...(this.gotosFrom.get(jump.from) ?? []), jump]);
  }

  plans(): Plan[] {
    const plans: (Plan | null)[] = [];
    const byBlocker = new Map<Node, Goto[]>();
    for (const jump of this.gotos) {
      plans.push(this.plan(jump.target, [jump.from], [jump], jump.context));
      const blocker = jump.context.next;
      const isInTheWay =
        blocker !== null &&
        this.tree.contexts.get(blocker)?.next === jump.target &&
        blocker.index > jump.from.index;
      if (isInTheWay) byBlocker.set(blocker, [...(byBlocker.get(blocker) ?? []), jump]);
    }
    for (const [blocker, jumps] of byBlocker) {
      const context = this.tree.contexts.get(blocker);
      const toBlocker = this.gotos.filter(({ target }) => target === blocker);
      if (context !== undefined && toBlocker.length === 0)
        plans.push(this.plan(blocker, blocker.predecessors.slice(1), jumps, context));
    }
    return plans.filter((plan) => plan !== null);
  }

  /** All from `start` up to the places that need no goto in `context`; null if that costs too much. */
  private plan(start: Node, sources: readonly Node[], gotos: readonly Goto[], context: Context): Plan | null {
    const budget = (this.limits.cost * gotos.length) / Math.max(sources.length, 1);
    const nodes = new Set([start]);
    let cost = 0;
    for (const node of nodes) {
      cost += costOf(node);
      const loops = node.predecessors.some(({ index }) => index >= node.index);
      if (cost > budget || sources.includes(node) || (loops && !this.limits.mayCopyLoops)) return null;
      for (const successor of node.successors) {
        if (successor !== context.next && successor !== context.breakTo && successor !== context.continueTo)
          nodes.add(successor);
      }
    }
    const holdsGoto = [...nodes].some((node) =>
      this.gotosFrom
        .get(node)
        ?.some(
          ({ target }) =>
            nodes.has(target) && target.predecessors.filter((from) => nodes.has(from)).length > 1,
        ),
    );
    return holdsGoto || sources.length === 0
      ? null
      : { nodes: [...nodes], sources, gotos, costPerGoto: (cost * sources.length) / gotos.length };
  }
}

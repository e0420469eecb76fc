/**
 * Turns a function's graph into statements. Where a goto is left, and it leads to a short tail that the
 * compiler shared, the tail is copied back: the reversal of cross jumping that Basque et al. describe in
 * "Ahoy SAILR!" (2024). A copy is kept only if it does away with gotos.
 */
import type { Variables } from "../analysis/variables/variables.js";
import type { IrFunction } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import type { Deadline } from "../support/deadline.js";
import { buildTree } from "./builder.js";
import { buildGraph, Node, ordered } from "./graph.js";
import { shapeLoops } from "./loops.js";
import { mergeShortCircuits } from "./short-circuit.js";
import { allTrees, bodiesOf, type Tree } from "./tree.js";

export interface StructureOptions {
  readonly recoverForLoops: boolean;
}

const MAX_ROUNDS = 4;
const MAX_COPIED_STATEMENTS = 3;

export function structure(
  fn: IrFunction,
  variables: Variables,
  options: StructureOptions,
  deadline: Deadline,
): Tree[] {
  let nodes = mergeShortCircuits(buildGraph(fn, variables));
  let best = shapedTree(nodes, options, deadline);
  for (let round = 0, latest = best; round < MAX_ROUNDS && copyTails(latest.gotos); round++) {
    nodes = ordered(nodes[0]);
    latest = shapedTree(nodes, options, deadline);
    if (latest.gotos.length < best.gotos.length) best = latest;
  }
  return best.body;
}

type Goto = Extract<Tree, { kind: "goto" }>;

function gotosIn(body: readonly Tree[]): Goto[] {
  return allTrees(body).filter((tree) => tree.kind === "goto");
}

function shapedTree(
  nodes: readonly Node[],
  options: StructureOptions,
  deadline: Deadline,
): { body: Tree[]; gotos: Goto[] } {
  const body = buildTree(nodes, deadline);
  const counts = new Map<unknown, number>();
  for (const { target } of gotosIn(body)) counts.set(target, (counts.get(target) ?? 0) + 1);
  for (const list of [body, ...allTrees(body).flatMap(bodiesOf)]) {
    const kept = list.filter((tree) => tree.kind !== "label" || counts.has(tree.node));
    list.length = 0;
    for (const tree of kept) list.push(tree);
  }
  shapeLoops(body, counts, options.recoverForLoops);
  return { body, gotos: gotosIn(body) };
}

function copyTails(gotos: readonly Goto[]): boolean {
  let changed = false;
  for (const { from, target } of gotos) {
    if (!isWorthCopying(target) || !from.successors.includes(target)) continue;
    const copy = new Node(target.address, target.statements);
    copy.successors = [...target.successors];
    copy.exit = target.exit;
    from.successors = from.successors.map((successor) => (successor === target ? copy : successor));
    changed = true;
  }
  return changed;
}

function isWorthCopying({ statements, successors, cases, exit, index }: Node): boolean {
  if (
    successors.length > 1 ||
    cases !== null ||
    statements.length > MAX_COPIED_STATEMENTS ||
    successors[0]?.index === index
  )
    return false;
  const calls = statements.filter(
    (statement) => statement.kind === "compute" && statement.value.op === Op.CALL,
  );
  return calls.length <= (exit?.op === Op.HALT ? 1 : 0);
}

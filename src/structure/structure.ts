/** Turns a function's graph into statements, by one of four algorithms that share their parts. */

import type { Variables } from "../analysis/variables/variables.js";
import type { IrFunction } from "../ir/function.js";
import type { Deadline } from "../support/deadline.js";
import { buildTree } from "./builder.js";
import { type CopyLimits, copyCode } from "./copying.js";
import { Flags, makeReducible, removeGotos } from "./flags.js";
import { buildGraph, type Node, ordered } from "./graph.js";
import { chooseHosts } from "./hosting.js";
import { shapeLoops } from "./loops.js";
import { mergePredicatedRuns } from "./predication.js";
import { mergeShortCircuits } from "./short-circuit.js";
import { Terms } from "./terms.js";
import { allTrees, bodiesOf, type Goto, type Tree } from "./tree.js";
import { unthreadJumps } from "./unthreading.js";

export interface StructureOptions {
  readonly structuring: "sailr" | "phoenix" | "dream" | "comb";
  readonly recoverForLoops: boolean;
  readonly simplifyPredication: boolean;
}

/** A tail that costs more than this to copy was more likely shared by the source's own goto. */
const SAILR_LIMITS: CopyLimits = { cost: 9, mayCopyLoops: false };
const COMB_LIMITS: CopyLimits = { cost: 400, mayCopyLoops: true };
const MAX_ROUNDS = 6;
/** Copying stops once the graph has grown by this factor. */
const MAX_GROWTH = 4;

export function structure(
  fn: IrFunction,
  variables: Variables,
  options: StructureOptions,
  deadline: Deadline,
): Tree[] {
  const structurer = new Structurer(mergeShortCircuits(buildGraph(fn, variables)), options, deadline);
  const { structuring } = options;
  let body =
    structuring === "sailr"
      ? sailr(structurer, fn, variables, options, deadline)
      : structurer.withCopies(structuring === "comb" ? COMB_LIMITS : null);
  if ((structuring === "dream" || structuring === "comb") && gotosIn(body).length > 0)
    body = structurer.withFlags(new Flags(fn));
  if (options.simplifyPredication) mergePredicatedRuns(body);
  return body;
}

function sailr(
  plain: Structurer,
  fn: IrFunction,
  variables: Variables,
  options: StructureOptions,
  deadline: Deadline,
): Tree[] {
  const body = plain.withCopies(SAILR_LIMITS);
  if (plain.firstCount === 0) return body;
  const unthreaded = unthreadJumps(buildGraph(fn, variables), new Terms(fn, variables), deadline);
  if (unthreaded === null) return body;
  const other = new Structurer(mergeShortCircuits(unthreaded), options, deadline).withCopies(SAILR_LIMITS);
  return gotosIn(other).length <= gotosIn(body).length ? other : body;
}

function gotosIn(body: readonly Tree[]): Goto[] {
  return allTrees(body).filter((tree) => tree.kind === "goto");
}

class Structurer {
  firstCount = 0;
  constructor(
    private nodes: readonly Node[],
    private readonly options: StructureOptions,
    private readonly deadline: Deadline,
  ) {}

  /** Of the trees that rounds of copying give, the first with the fewest gotos. */
  withCopies(limits: CopyLimits | null): Tree[] {
    const maxNodes = this.nodes.length * MAX_GROWTH + 64;
    let best: { body: Tree[]; count: number } | null = null;
    for (let round = 0, copyRounds = 0; ; round++) {
      const tree = buildTree(this.nodes, false, this.deadline);
      const gotos = gotosIn(this.shaped(tree.body));
      if (round === 0) this.firstCount = gotos.length;
      if (best === null || gotos.length < best.count) best = { body: tree.body, count: gotos.length };
      if (limits === null || gotos.length === 0) return best.body;
      const mayCopy = copyRounds++ < MAX_ROUNDS && this.nodes.length <= maxNodes;
      if (mayCopy && copyCode(tree, gotos, limits)) this.nodes = mergeShortCircuits(ordered(this.nodes[0]));
      else if (limits !== SAILR_LIMITS || round >= 2 * MAX_ROUNDS || !chooseHosts(tree, gotos))
        return best.body;
    }
  }

  withFlags(flags: Flags): Tree[] {
    const { body } = buildTree(makeReducible(this.nodes, flags), true, this.deadline);
    return this.shaped(removeGotos(body, flags));
  }

  private shaped(body: Tree[]): Tree[] {
    const counts = new Map<Node, number>();
    for (const { target } of gotosIn(body)) counts.set(target, (counts.get(target) ?? 0) + 1);
    for (const list of [body, ...allTrees(body).flatMap(bodiesOf)]) {
      const kept = list.filter((tree) => tree.kind !== "label" || counts.has(tree.node));
      list.length = 0;
      for (const tree of kept) list.push(tree);
    }
    shapeLoops(body, counts, this.options.recoverForLoops);
    return body;
  }
}

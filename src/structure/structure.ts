/** Turns a function's graph into statements, by one of four algorithms that share their parts. */

import type { Variables } from "../analysis/variables/variables.js";
import type { IrFunction } from "../ir/function.js";
import type { Deadline } from "../support/deadline.js";
import { type BuildOptions, type BuiltTree, buildTree } from "./builder.js";
import { type CopyLimits, copyCode } from "./copying.js";
import { Flags, makeReducible, removeGotos } from "./flags.js";
import { buildGraph, copyNodes, type Node, ordered } from "./graph.js";
import { chooseHosts } from "./hosting.js";
import { shapeLoops } from "./loops.js";
import { mergePredicatedRuns } from "./predication.js";
import { dropRestatedConstants } from "./restated.js";
import { findSearches, withFlag } from "./searches.js";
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
const MAX_SEARCHES = 8;
/** Copying stops once the graph has grown by this factor. */
const MAX_GROWTH = 4;

export function structure(
  {
    fn,
    isUnoptimised,
    deadline,
  }: { readonly fn: IrFunction; readonly isUnoptimised: boolean; readonly deadline: Deadline },
  variables: Variables,
  options: StructureOptions,
): Tree[] {
  const terms = new Terms(fn, variables);
  const plain = buildGraph(fn, variables);
  const graph = isUnoptimised ? plain : dropRestatedConstants(plain, terms);
  const structurer = (nodes: readonly Node[]): Structurer =>
    new Structurer(nodes, terms, options, { keepsCasesApart: false, isUnoptimised, deadline });
  const flags = new Flags(fn);
  let body: Tree[];
  if (options.structuring === "sailr") {
    const unthreaded = isUnoptimised ? null : unthreadJumps(copyNodes(graph), terms, deadline);
    const preferred = structurer(unthreaded ?? graph).withFewestGotos(flags);
    // A proof that a test goes one way does not show that the source had that test there.
    const other =
      unthreaded !== null && preferred.gotos > 0 ? structurer(graph).withFewestGotos(flags) : preferred;
    body = other.blemishes < preferred.blemishes ? other.body : preferred.body;
  } else {
    body = structurer(graph).byAlgorithm(flags);
  }
  if (options.simplifyPredication) mergePredicatedRuns(body);
  return body;
}

function gotosIn(body: readonly Tree[]): Goto[] {
  return allTrees(body).filter((tree) => tree.kind === "goto");
}

function dropUnusedLabels(list: Tree[], counts: ReadonlyMap<Node, number>): void {
  let kept = 0;
  for (const tree of list) {
    if (tree.kind !== "label" || counts.has(tree.node)) list[kept++] = tree;
    if (tree.kind === "label" || tree.kind === "statement") continue;
    for (const body of bodiesOf(tree)) dropUnusedLabels(body, counts);
  }
  list.length = kept;
}

interface Outcome {
  readonly body: Tree[];
  readonly gotos: number;
  /** A goto is worth repeating one call, but not two. */
  readonly blemishes: number;
}

/** Of the trees that its rounds of changes to the graph give, it keeps the first with the fewest blemishes. */
class Structurer {
  private nodes: readonly Node[];
  private best: Outcome = { body: [], gotos: 0, blemishes: Number.POSITIVE_INFINITY };
  private tree: BuiltTree;
  private gotos: Goto[] = [];

  constructor(
    graph: readonly Node[],
    private readonly terms: Terms,
    private readonly options: StructureOptions,
    private readonly building: BuildOptions,
  ) {
    this.nodes = mergeShortCircuits(graph);
    this.tree = this.build();
  }

  withFewestGotos(flags: Flags): Outcome {
    this.copy(SAILR_LIMITS);
    for (
      let round = 0;
      round < MAX_ROUNDS && this.gotos.length > 0 && chooseHosts(this.tree, this.gotos);
      round++
    )
      this.tree = this.build();
    this.copy(SAILR_LIMITS);
    if (!this.building.isUnoptimised) this.restoreSearches(flags);
    return this.best;
  }

  /** Keeps each flag that spares a goto. */
  private restoreSearches(flags: Flags): void {
    for (let tries = 0, skipped = 0; tries < MAX_SEARCHES && this.gotos.length > 0; tries++) {
      const { nodes, tree, gotos, best } = this;
      const search = findSearches(tree, gotos).at(skipped);
      if (search === undefined) return;
      this.nodes = withFlag(nodes, search, flags);
      this.tree = this.build();
      if (this.gotos.length < gotos.length) continue;
      [this.nodes, this.tree, this.gotos, this.best] = [nodes, tree, gotos, best];
      skipped++;
    }
  }

  byAlgorithm(flags: Flags): Tree[] {
    const { structuring } = this.options;
    if (structuring === "comb") this.copy(COMB_LIMITS);
    if (structuring === "phoenix" || this.best.gotos === 0) return this.best.body;
    const body = removeGotos(
      buildTree(makeReducible(this.nodes, flags, this.building.deadline), {
        ...this.building,
        keepsCasesApart: true,
      }).body,
      flags,
    );
    this.shape(body, []);
    return body;
  }

  private copy(limits: CopyLimits): void {
    const maxNodes = this.nodes.length * MAX_GROWTH + 64;
    for (
      let round = 0;
      round < MAX_ROUNDS && this.nodes.length <= maxNodes && copyCode(this.tree, this.gotos, limits);
      round++
    ) {
      this.nodes = mergeShortCircuits(ordered(this.nodes[0]));
      this.tree = this.build();
    }
  }

  private build(): BuiltTree {
    const tree = buildTree(this.nodes, this.building);
    this.shape(tree.body, tree.gotos);
    this.gotos = tree.gotos.length === 0 ? [] : gotosIn(tree.body);
    const calls =
      this.options.structuring === "sailr" ? this.nodes.reduce((total, node) => total + node.calls, 0) : 0;
    const blemishes = 3 * this.gotos.length + 2 * calls;
    if (blemishes < this.best.blemishes) this.best = { body: tree.body, gotos: this.gotos.length, blemishes };
    return tree;
  }

  private shape(body: Tree[], gotos: readonly Goto[]): void {
    const counts = new Map<Node, number>();
    for (const { target } of gotos) counts.set(target, (counts.get(target) ?? 0) + 1);
    dropUnusedLabels(body, counts);
    shapeLoops(body, counts, this.options.recoverForLoops ? this.terms : null);
  }
}

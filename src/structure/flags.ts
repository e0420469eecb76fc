/**
 * Does away with every goto by conditions, as Yakdan et al. do in "No More Gotos" (2015): a jump sets a flag,
 * and the code up to its label runs only while the flag is clear.
 */

import type { Statement, Variable } from "../analysis/variables/variables.js";
import type { IrFunction } from "../ir/function.js";
import type { Deadline } from "../support/deadline.js";
import { Dominators, stronglyConnectedComponents } from "../support/graph.js";
import { BOOL } from "../types/model.js";
import { type Condition, Node, ordered } from "./graph.js";
import { allTrees, bodiesOf, type Tree } from "./tree.js";

export class Flags {
  private readonly all: Variable[] = [];

  constructor(private readonly fn: IrFunction) {}

  create(name?: string): Variable {
    const flag = { type: BOOL, values: [], parameter: -1, name };
    this.all.push(flag);
    return flag;
  }

  assign(variable: Variable, value: boolean): Statement {
    return { kind: "copy", variable, source: this.fn.constant(value ? 1n : 0n, 1) };
  }

  clearAll(): Tree[] {
    return this.all.map((flag) => ({ kind: "statement", statement: this.assign(flag, false) }));
  }
}

/** Gives each cycle with several ways in one header, which tests flags to see where to go on. */
export function makeReducible(graph: readonly Node[], flags: Flags, deadline: Deadline): readonly Node[] {
  for (let nodes = graph; ; nodes = ordered(nodes[0])) {
    deadline.check();
    const entries = rivalEntries(nodes);
    if (entries === null) return nodes;
    let header = entries[0];
    const settings = new Map<Node, Statement>();
    for (const entry of entries.slice(1)) {
      const flag = flags.create();
      const clearer = new Node(entry.address, [flags.assign(flag, false)]);
      clearer.successors = [entry];
      settings.set(entry, flags.assign(flag, true));
      const test = new Node(entries[0].address, []);
      test.condition = { kind: "flag", variable: flag, isNegated: false };
      test.successors = [clearer, header];
      header = test;
    }
    // Each edge sets its flag by itself: a shared setter would be a new way into the cycle.
    const viaHeader = (next: Node): Node => {
      const setting = settings.get(next);
      if (setting === undefined) return next === entries[0] ? header : next;
      const setter = new Node(next.address, [setting]);
      setter.successors = [header];
      return setter;
    };
    for (const from of new Set(entries.flatMap(({ predecessors }) => predecessors)))
      from.successors = from.successors.map(viaHeader);
  }
}

function rivalEntries(nodes: readonly Node[]): Node[] | null {
  const dominators = new Dominators(nodes);
  const target = nodes.find((node) =>
    node.predecessors.some(({ index }) => index >= node.index && !dominators.dominates(node.index, index)),
  );
  if (target === undefined) return null;
  const top = dominators.parent[target.index];
  const below = (node: Node): Node[] =>
    node.successors.filter(({ index }) => index !== top && dominators.dominates(top, index));
  const cycle = new Set([...stronglyConnectedComponents(target, below)].at(-1));
  return [...cycle]
    .filter(({ predecessors }) => predecessors.some((from) => !cycle.has(from)))
    .sort((a, b) => a.index - b.index);
}

/** Needs a tree whose gotos all lead forwards and outwards, or to the header of a loop around them. */
export function removeGotos(body: Tree[], flags: Flags): Tree[] {
  const rewritten = new GotoRemover(flags).rewrite(body, null).list;
  return [...flags.clearAll(), ...rewritten];
}

class GotoRemover {
  private readonly byTarget = new Map<Node, Variable>();

  constructor(private readonly flags: Flags) {}

  /** `inner` holds the labels within the innermost loop or switch; a jump to any other leaves that by `break`. */
  rewrite(trees: readonly Tree[], inner: ReadonlySet<Node> | null): { list: Tree[]; pending: Set<Node> } {
    const list: Tree[] = [];
    const pending = new Set<Node>();
    const isSkipping = (target: Node): boolean => inner === null || inner.has(target);
    let segment = list;
    for (const [index, tree] of trees.entries()) {
      const before = pending.size;
      if (tree.kind === "label") {
        if (!pending.delete(tree.node)) continue;
        list.push(this.set(tree.node, false));
      } else {
        const header = trees[index - 1];
        const { written, jumps } = this.rewriteOne(
          tree,
          inner,
          header?.kind === "label" ? header.node : null,
        );
        segment.push(...written);
        for (const target of jumps) pending.add(target);
        if (pending.size === before && ![...jumps].some(isSkipping)) continue;
      }
      const skipping = [...pending].filter(isSkipping);
      segment = skipping.length === 0 ? list : [];
      if (segment !== list)
        list.push({ kind: "if", condition: this.test(skipping, true), whenTrue: segment, whenFalse: [] });
    }
    return {
      list: list.filter(
        (tree) =>
          tree.kind !== "if" ||
          bodiesOf(tree).some(({ length }) => length > 0) ||
          !isOnlyFlags(tree.condition),
      ),
      pending,
    };
  }

  private rewriteOne(
    tree: Tree,
    inner: ReadonlySet<Node> | null,
    header: Node | null,
  ): { written: Tree[]; jumps: ReadonlySet<Node> } {
    const leaves = (target: Node): boolean => inner !== null && !inner.has(target);
    if (tree.kind === "goto") {
      return {
        written: [this.set(tree.target, true), ...(leaves(tree.target) ? [{ kind: "break" } as const] : [])],
        jumps: new Set([tree.target]),
      };
    }
    const jumps = new Set<Node>();
    const bodies = bodiesOf(tree);
    if (tree.kind === "loop" && header !== null) tree.body.push({ kind: "label", node: header });
    const scope = tree.kind === "if" ? inner : labelsIn(bodies.flat());
    for (const body of bodies) {
      const { list, pending } = this.rewrite(body, scope);
      body.length = 0;
      for (const item of list) body.push(item);
      for (const target of pending) jumps.add(target);
    }
    const leaving = tree.kind === "if" ? [] : [...jumps].filter(leaves);
    const onward: Tree[] =
      leaving.length === 0
        ? []
        : [
            {
              kind: "if",
              condition: this.test(leaving, false),
              whenTrue: [{ kind: "break" }],
              whenFalse: [],
            },
          ];
    return { written: [tree, ...onward], jumps };
  }

  private flagOf(target: Node): Variable {
    const flag = this.byTarget.get(target) ?? this.flags.create();
    this.byTarget.set(target, flag);
    return flag;
  }

  private set(target: Node, value: boolean): Tree {
    return { kind: "statement", statement: this.flags.assign(this.flagOf(target), value) };
  }

  /** That any of the flags is set, or that none is. */
  private test(targets: readonly Node[], isNegated: boolean): Condition {
    const tests = targets.map(
      (target): Condition => ({ kind: "flag", variable: this.flagOf(target), isNegated }),
    );
    return tests.reduce((left, right) => ({ kind: isNegated ? "and" : "or", left, right }));
  }
}

function isOnlyFlags(condition: Condition): boolean {
  return (
    condition.kind === "flag" ||
    ("left" in condition && isOnlyFlags(condition.left) && isOnlyFlags(condition.right))
  );
}

/** The labels in a list, other than those within its loops and switches. */
function labelsIn(trees: readonly Tree[]): Set<Node> {
  const found = allTrees(trees, ({ kind }) => kind === "if");
  return new Set(found.flatMap((tree) => (tree.kind === "label" ? [tree.node] : [])));
}

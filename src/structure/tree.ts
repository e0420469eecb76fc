/** Structured statements. */
import type { Statement } from "../analysis/variables/variables.js";
import type { Value } from "../ir/function.js";
import type { Condition, Node } from "./graph.js";

export interface IfTree {
  readonly kind: "if";
  readonly condition: Condition;
  readonly whenTrue: Tree[];
  readonly whenFalse: Tree[];
}

export interface LoopTree {
  readonly kind: "loop";
  /** Null for a loop that is only left from within. */
  readonly condition: Condition | null;
  readonly testsAtEnd: boolean;
  readonly body: Tree[];
  /** What `continue` runs before the next round. */
  readonly step: readonly Statement[];
}

export interface SwitchCase {
  readonly values: readonly bigint[];
  readonly isDefault: boolean;
  readonly body: Tree[];
}

export interface SwitchTree {
  readonly kind: "switch";
  readonly operand: Value;
  readonly cases: readonly SwitchCase[];
}

/** Where control goes by falling off the end, by `break` and by `continue`. */
export interface Context {
  readonly next: Node | null;
  readonly breakTo: Node | null;
  readonly continueTo: Node | null;
}

export interface Jump {
  readonly from: Node;
  readonly target: Node;
  readonly context: Context;
}

export interface Goto extends Jump {
  readonly kind: "goto";
}

export type Tree =
  | { readonly kind: "statement"; readonly statement: Statement }
  | IfTree
  | LoopTree
  | SwitchTree
  | { readonly kind: "break" | "continue" }
  | Goto
  | { readonly kind: "label"; readonly node: Node }
  /** A RETURN or a HALT. */
  | { readonly kind: "exit"; readonly value: Value };

const NO_BODIES: readonly Tree[][] = [];

export function bodiesOf(tree: Tree): readonly Tree[][] {
  if (tree.kind === "if") return [tree.whenTrue, tree.whenFalse];
  if (tree.kind === "loop") return [tree.body];
  return tree.kind === "switch" ? tree.cases.map(({ body }) => body) : NO_BODIES;
}

/** Every tree in a list, at any depth. It goes into those that `enters` accepts. */
export function allTrees(list: readonly Tree[], enters: (tree: Tree) => boolean = () => true): Tree[] {
  const found = [...list];
  for (const tree of found) {
    if (tree.kind === "statement" || !enters(tree)) continue;
    for (const body of bodiesOf(tree)) {
      for (const inner of body) found.push(inner);
    }
  }
  return found;
}

/** Whether control never gets past the end of a list. */
export function endsInJump(list: readonly Tree[]): boolean {
  const last = list.at(-1);
  if (last === undefined || last.kind === "statement" || last.kind === "label" || last.kind === "switch")
    return false;
  if (last.kind === "if") return endsInJump(last.whenTrue) && endsInJump(last.whenFalse);
  if (last.kind !== "loop") return true;
  const isBreakable = ({ kind }: Tree): boolean => kind !== "loop" && kind !== "switch";
  return last.condition === null && !allTrees(last.body, isBreakable).some(({ kind }) => kind === "break");
}

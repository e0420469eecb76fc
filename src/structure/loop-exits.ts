/**
 * Gives a loop that no `break` leaves a test of its own, where it has one at its start or its end:
 * `for (;;) { if (p == NULL) return 0; ... }` is `while (p != NULL) { ... } return 0;`
 */
import { bodiesOf, endsInJump, type LoopTree, type Tree } from "./tree.js";

/** Gives what must now follow the loop. */
export function moveExitOut({ body }: LoopTree): Tree[] {
  if (holdsJump(body, "break")) return [];
  const [first] = body;
  // The assignment can become a part of the test.
  const assignsFirst = first?.kind === "statement" && first.statement.variable !== null;
  const last = holdsJump(body, "continue") ? [] : [body.length - 1];
  for (const index of [assignsFirst ? 1 : 0, ...last]) {
    const exit = body.at(index);
    if (exit?.kind !== "if" || exit.whenFalse.length > 0 || body.length < 2) continue;
    if (!endsInJump(exit.whenTrue) || holdsJump(exit.whenTrue, "continue")) continue;
    body[index] = { ...exit, whenTrue: [{ kind: "break" }] };
    return exit.whenTrue;
  }
  return [];
}

/** One that belongs to the loop around `list`. */
function holdsJump(list: readonly Tree[], kind: "break" | "continue"): boolean {
  return list.some((tree) => {
    const catches = tree.kind === "loop" || (tree.kind === "switch" && kind === "break");
    return tree.kind === kind || (!catches && bodiesOf(tree).some((inner) => holdsJump(inner, kind)));
  });
}

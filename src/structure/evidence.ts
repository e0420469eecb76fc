/** A quick look for the tests that nothing else in a function bears on, which spares trying to foresee them. */

import { coreOf, testedBy } from "../analysis/queries/intervals.js";
import type { Value } from "../ir/function.js";
import { isIntegerComparison, isLiteral, Op } from "../ir/ops.js";
import type { Node } from "./graph.js";
import { type Terms, Trait } from "./terms.js";

export class Evidence {
  /** For each term, how many tests and assignments say something of it. */
  private readonly mentions = new Map<Value, number>();

  private readonly stored = new Set<Value>();

  constructor(
    nodes: readonly Node[],
    private readonly terms: Terms,
  ) {
    for (const { statements, condition, cases } of nodes) {
      const tested = condition?.kind === "test" ? condition.value : cases?.operand;
      if (tested !== undefined) this.note(subjectOf(terms.of(tested)));
      for (const statement of statements) {
        const { target, source } = terms.assignmentOf(statement);
        if (source.op === Op.STORE) this.stored.add(source.args[0]);
        if (target === null || terms.has(source, Trait.HAS_EFFECT)) continue;
        this.note(source);
        if (
          isLiteral(source.op) ||
          source.op === Op.INPUT ||
          source.op === Op.LOAD ||
          coreOf(source).size === 1
        )
          this.note(target);
      }
    }
  }

  mayDecide(test: Value): boolean {
    const subject = subjectOf(test);
    if (this.terms.has(test, Trait.HAS_EFFECT)) return false;
    return (
      (this.mentions.get(subject) ?? 0) > 1 || (subject.op === Op.LOAD && this.stored.has(subject.args[0]))
    );
  }

  private note(term: Value): void {
    this.mentions.set(term, (this.mentions.get(term) ?? 0) + 1);
  }
}

/** The same for a comparison and its mirror image. */
function subjectOf(test: Value): Value {
  const core = testedBy(test);
  if (core !== null || !isIntegerComparison(test.op)) return core ?? test;
  return test.args[0].id < test.args[1].id ? test.args[0] : test.args[1];
}

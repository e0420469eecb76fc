/**
 * Drops assignments of a constant that the variable is known to hold already. Optimisers put a constant for
 * a variable wherever they know its value, and leaving SSA form turns each into an assignment.
 */
import type { Statement } from "../analysis/variables/variables.js";
import { Op } from "../ir/ops.js";
import { isKnownBefore } from "./foresight.js";
import { type Node, ordered } from "./graph.js";
import { type Terms, Trait } from "./terms.js";

export function dropRestatedConstants(nodes: Node[], terms: Terms): Node[] {
  let changed = false;
  for (const node of nodes.slice(1)) {
    for (let index = 0; index < node.statements.length; index++) {
      const statement = node.statements[index];
      if (!assignsConstant(statement)) continue;
      const { target, source } = terms.assignmentOf(statement);
      if (
        target === null ||
        !isKnownBefore(terms, { term: terms.equality(target, source), holds: true }, node, index)
      )
        continue;
      node.statements.splice(index--, 1);
      changed = true;
    }
  }
  if (!changed) return nodes;
  const shortened = ordered(nodes[0]);
  const idle = shortened.filter(
    ({ condition, successors }) =>
      condition?.kind === "test" &&
      successors[0] === successors[1] &&
      !terms.has(terms.of(condition.value), Trait.HAS_EFFECT),
  );
  for (const node of idle) {
    node.condition = null;
    node.successors = [node.successors[0]];
  }
  return idle.length > 0 ? ordered(nodes[0]) : shortened;
}

function assignsConstant(statement: Statement): boolean {
  const value =
    statement.kind === "copy"
      ? statement.source
      : statement.value.op === Op.COPY
        ? statement.value.args[0]
        : null;
  return (
    value !== null && "op" in value && value.op === Op.CONSTANT && statement.variable?.type.kind !== "float"
  );
}

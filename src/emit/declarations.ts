/** Declares each variable where it is first needed, in the innermost block that keeps its value. */

import {
  assignmentIn,
  blocksOf,
  type CStatement,
  type Declaration,
  type Expression,
  expressionsOf,
  type Local,
  mentions,
  operandsOf,
} from "./c-tree.js";
import { Jumps } from "./jumps.js";

interface Scope {
  readonly block: CStatement[];
  readonly parent: Scope | null;
  /** The position in the parent of the statement that it belongs to. */
  readonly position: number;
  readonly depth: number;
  readonly isInLoop: boolean;
  /** A `case` has no braces, and so no declarations of its own. */
  readonly isCase: boolean;
  /** A goto can enter it other than from the top. */
  hasLabel: boolean;
}

/** The statements of one scope that mention a variable. */
interface Span {
  scope: Scope;
  first: number;
  last: number;
}

/** Returns the variables in the order in which they first appear. */
export function declareLocals(body: CStatement[]): Local[] {
  const spans = new Map<Local, Span>();
  const root: Scope = {
    block: body,
    parent: null,
    position: 0,
    depth: 0,
    isInLoop: false,
    isCase: false,
    hasLabel: false,
  };
  collect(root, spans);
  const jumps = new Jumps(root.hasLabel ? body : []);
  const inserted = new Map<Scope, Map<number, Declaration[]>>();
  for (const [local, span] of spans) {
    if (local.isParameter || (local.frameOffset === null && declareAtAssignment(local, span, jumps)))
      continue;
    while (
      span.scope.parent !== null &&
      (span.scope.isInLoop || span.scope.isCase || root.hasLabel || local.frameOffset !== null)
    )
      lift(span);
    const position = root.hasLabel || local.frameOffset !== null ? 0 : span.first;
    const positions = inserted.get(span.scope) ?? new Map<number, Declaration[]>();
    inserted.set(span.scope, positions);
    positions.set(position, [
      ...(positions.get(position) ?? []),
      { kind: "declaration", local, initializer: null },
    ]);
  }
  for (const [{ block }, positions] of inserted) {
    const merged = block.flatMap((statement, index) => [...(positions.get(index) ?? []), statement]);
    block.length = 0;
    for (const statement of merged) block.push(statement);
  }
  return [...spans.keys()].filter((local) => !local.isParameter);
}

function collect(scope: Scope, spans: Map<Local, Span>): void {
  for (const [position, statement] of scope.block.entries()) {
    if (statement.kind === "label") {
      for (let outer: Scope | null = scope; outer !== null && !outer.hasLabel; outer = outer.parent)
        outer.hasLabel = true;
    }
    const note = (expression: Expression): void => {
      if (expression.kind === "local")
        extend(spans, expression.local, { scope, first: position, last: position });
      else operandsOf(expression).forEach(note);
    };
    for (const expression of expressionsOf(statement)) {
      if (expression !== null) note(expression);
    }
    const isInLoop = scope.isInLoop || statement.kind === "loop";
    for (const block of blocksOf(statement)) {
      collect(
        {
          block,
          parent: scope,
          position,
          depth: scope.depth + 1,
          isInLoop,
          isCase: statement.kind === "switch",
          hasLabel: false,
        },
        spans,
      );
    }
  }
}

function extend(spans: Map<Local, Span>, local: Local, added: Span): void {
  const span = spans.get(local);
  if (span === undefined) {
    spans.set(local, added);
    return;
  }
  while (span.scope !== added.scope) lift(span.scope.depth >= added.scope.depth ? span : added);
  span.last = added.last;
}

function lift(span: Span): void {
  span.first = span.scope.position;
  span.last = span.scope.position;
  span.scope = span.scope.parent ?? span.scope;
}

function declareAtAssignment(local: Local, { scope, first, last }: Span, jumps: Jumps): boolean {
  const statement = scope.block[first];
  const isLoopStart = statement.kind === "loop" && statement.start?.kind === "expression";
  const assigning = isLoopStart ? statement.start : statement;
  const assignment = assignmentIn(assigning);
  if (
    assignment?.target.kind !== "local" ||
    assignment.target.local !== local ||
    mentions(assignment.value, local)
  )
    return false;
  // A jump out of a block and back in would lose the value. One that only passes the declaration does not.
  const mayBeEntered = scope.parent !== null && scope.hasLabel && jumps.enter(scope.block, first, last);
  if (mayBeEntered || (isLoopStart && (last > first || jumps.enter(scope.block, first, first)))) return false;
  const origin = assigning?.kind === "expression" ? assigning.expression.origin : undefined;
  const declaration: Declaration = { kind: "declaration", local, initializer: assignment.value, origin };
  if (isLoopStart) statement.start = declaration;
  else scope.block[first] = declaration;
  return true;
}

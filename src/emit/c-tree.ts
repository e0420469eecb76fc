/** C as a tree. Every expression has the type that a C compiler would give it. */

import type { Address } from "../support/integers.js";
import { sameType } from "../types/compatible.js";
import type { CType } from "../types/model.js";
import type { TokenKind } from "./tokens.js";

export interface Local {
  name: string;
  readonly type: CType;
  readonly isParameter: boolean;
  /** From the stack pointer at entry, for an object of the frame. */
  readonly frameOffset: number | null;
  /** The same, for a variable that the machine code kept in the frame. */
  readonly home?: number | null;
  readonly isVolatile?: boolean;
  readonly alignment?: number;
}

/** An integer lies below `2 ** width`, and if it may be negative, at or above `-(2 ** width)`. */
export interface Extent {
  readonly width: number;
  readonly mayBeNegative: boolean;
}

interface Typed {
  readonly type: CType;
  /** Where it is narrower than the type's. */
  extent?: Extent;
  origin?: Address;
}

export type Expression = Typed &
  (
    | { readonly kind: "local"; readonly local: Local }
    | { readonly kind: "atom"; readonly token: TokenKind; readonly text: string }
    | { readonly kind: "integer"; readonly value: bigint; readonly text: string }
    | { readonly kind: "unary" | "postfix"; readonly operator: string; readonly operand: Expression }
    | {
        readonly kind: "binary";
        readonly operator: string;
        readonly left: Expression;
        readonly right: Expression;
      }
    | { readonly kind: "cast"; readonly operand: Expression }
    | {
        readonly kind: "choice";
        readonly condition: Expression;
        readonly whenTrue: Expression;
        readonly whenFalse: Expression;
      }
    | { readonly kind: "call"; readonly callee: Expression; readonly args: readonly Expression[] }
    | { readonly kind: "index"; readonly base: Expression; readonly index: Expression }
    | { readonly kind: "member"; readonly base: Expression; readonly name: string; readonly isArrow: boolean }
    /** A compound literal. */
    | { readonly kind: "compound"; readonly items: readonly Expression[] }
    /** The bits of the operand, read as another type through a union. */
    | { readonly kind: "pun"; readonly operand: Expression }
  );

export interface Label {
  name: string;
}

export interface CaseClause {
  readonly values: readonly Expression[];
  readonly isDefault: boolean;
  body: CStatement[];
}

export interface Declaration {
  readonly kind: "declaration";
  readonly local: Local;
  readonly initializer: Expression | null;
  readonly origin?: Address;
}

export interface ExpressionStatement {
  readonly kind: "expression";
  readonly expression: Expression;
}

export interface IfStatement {
  readonly kind: "if";
  condition: Expression;
  whenTrue: CStatement[];
  whenFalse: CStatement[];
}

export interface LoopStatement {
  readonly kind: "loop";
  start: Declaration | ExpressionStatement | null;
  condition: Expression | null;
  step: Expression | null;
  readonly testsAtEnd: boolean;
  body: CStatement[];
}

export type CStatement =
  | Declaration
  | ExpressionStatement
  | IfStatement
  | LoopStatement
  | { readonly kind: "switch"; readonly operand: Expression; readonly cases: readonly CaseClause[] }
  | { readonly kind: "return"; readonly value: Expression | null; readonly origin?: Address }
  | { readonly kind: "break" | "continue" }
  | { readonly kind: "goto" | "label"; readonly label: Label }
  | { readonly kind: "comment"; readonly text: string; readonly isTrailing: boolean };

export function atom(token: TokenKind, text: string, type: CType): Expression {
  return { kind: "atom", token, text, type };
}

export function localExpression(local: Local): Expression {
  return { kind: "local", local, type: local.type };
}

export function unary(operator: string, operand: Expression, type: CType): Expression {
  return { kind: "unary", operator, operand, type };
}

export function binary(operator: string, left: Expression, right: Expression, type: CType): Expression {
  return { kind: "binary", operator, left, right, type };
}

export function callOf(name: string, args: readonly Expression[], type: CType): Expression {
  return { kind: "call", callee: atom("function", name, type), args, type };
}

/** Expressions are never shared, so they are marked in place: copying objects of many shapes is slow. */
export function withOrigin(expression: Expression, origin: Address | undefined): Expression {
  expression.origin = origin;
  return expression;
}

export function withExtent(expression: Expression, extent: Extent | undefined): Expression {
  expression.extent = extent;
  return expression;
}

export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "unary":
    case "postfix":
    case "cast":
    case "pun":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    case "choice":
      return [expression.condition, expression.whenTrue, expression.whenFalse];
    case "call":
      return [expression.callee, ...expression.args];
    case "index":
      return [expression.base, expression.index];
    case "member":
      return [expression.base];
    case "compound":
      return expression.items;
    default:
      return [];
  }
}

export function containsExpression(root: Expression, matches: (part: Expression) => boolean): boolean {
  return matches(root) || operandsOf(root).some((operand) => containsExpression(operand, matches));
}

/** With `=` or one of its compounds. */
export function isAssignment(expression: Expression): boolean {
  return expression.kind === "binary" && /^(?:[-+*/%&|^]|<<|>>)?=$/.test(expression.operator);
}

/** Of the operation itself, not of its operands. */
export function hasEffect(expression: Expression): boolean {
  if (expression.kind === "unary") return expression.operator === "++" || expression.operator === "--";
  return expression.kind === "call" || expression.kind === "postfix" || isAssignment(expression);
}

export function mentions(expression: Expression, local: Local): boolean {
  return containsExpression(expression, (part) => part.kind === "local" && part.local === local);
}

/** Whether two expressions are written alike. None that holds a call is like any other. */
export function sameExpression(a: Expression, b: Expression): boolean {
  if (a.kind !== b.kind || a.kind === "call" || labelOf(a) !== labelOf(b)) return false;
  if (labelOf(a) === undefined && !sameType(a.type, b.type)) return false;
  const [mine, theirs] = [operandsOf(a), operandsOf(b)];
  return (
    mine.length === theirs.length && mine.every((operand, index) => sameExpression(operand, theirs[index]))
  );
}

function labelOf(expression: Expression): unknown {
  if (expression.kind === "local") return expression.local;
  if ("text" in expression) return expression.text;
  if ("operator" in expression) return expression.operator;
  if (expression.kind === "member") return expression.name;
  return expression.kind === "index" || expression.kind === "choice" ? null : undefined;
}

/** The expressions of the statement itself, not of those inside it. */
export function expressionsOf(statement: CStatement): readonly (Expression | null)[] {
  switch (statement.kind) {
    case "declaration":
      return [statement.initializer];
    case "expression":
      return [statement.expression];
    case "if":
      return [statement.condition];
    case "loop":
      return [
        ...(statement.start === null ? [] : expressionsOf(statement.start)),
        statement.condition,
        statement.step,
      ];
    case "switch":
      return [statement.operand];
    case "return":
      return [statement.value];
    default:
      return [];
  }
}

export function blocksOf(statement: CStatement): CStatement[][] {
  if (statement.kind === "if") return [statement.whenTrue, statement.whenFalse];
  if (statement.kind === "loop") return [statement.body];
  return statement.kind === "switch" ? statement.cases.map(({ body }) => body) : [];
}

/** Visits statements in the order of their text. */
export function visitStatements(block: readonly CStatement[], visit: (statement: CStatement) => void): void {
  for (const statement of block) {
    visit(statement);
    for (const inner of blocksOf(statement)) visitStatements(inner, visit);
  }
}

export interface Assignment {
  readonly target: Expression;
  readonly value: Expression;
}

/** The two sides of a statement that is a plain `=`. */
export function assignmentIn(statement: CStatement | null | undefined): Assignment | null {
  const expression = statement?.kind === "expression" ? statement.expression : null;
  const isAssignment = expression?.kind === "binary" && expression.operator === "=";
  return isAssignment ? { target: expression.left, value: expression.right } : null;
}

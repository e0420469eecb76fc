/** Writes a structured tree as C statements. */

import { ERRNO_ADDRESS } from "../analysis/idioms/macros.js";
import { equivalent } from "../analysis/queries/patterns.js";
import { isVariable, type Statement, type Variable } from "../analysis/variables/variables.js";
import type { HaltReason, Value } from "../ir/function.js";
import { Op } from "../ir/ops.js";
import type { Condition, Node } from "../structure/graph.js";
import type { SwitchTree, Tree } from "../structure/tree.js";
import { compareBigInts, maskOf, toSigned } from "../support/integers.js";
import { type CType, isInteger, isRecord, VOID } from "../types/model.js";
import { BITWISE } from "./arithmetic.js";
import { maskedField } from "./bit-fields.js";
import {
  binary,
  type CStatement,
  callOf,
  type Expression,
  type Label,
  localExpression,
  sameExpression,
  unary,
  withOrigin,
} from "./c-tree.js";
import { storesCharacter } from "./characters.js";
import type { ExpressionWriter } from "./expressions.js";
import { fits } from "./integers.js";
import { withAssignment } from "./side-effects.js";

const HALTS: Readonly<Record<HaltReason, string>> = {
  unreachable: "__builtin_unreachable",
  unimplemented: "halt_unimplemented",
  badData: "halt_baddata",
  budget: "halt_truncated",
  unresolvedJump: "halt_unresolved",
};
const IN_PLACE = new Set(["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"]);
const COMMUTATIVE = new Set(["+", "*", "&", "|", "^"]);

export class StatementWriter {
  private readonly labels = new Map<Node, Label>();

  constructor(
    private readonly writer: ExpressionWriter,
    private readonly resultType: CType,
  ) {}

  body(trees: readonly Tree[]): CStatement[] {
    const { result, parameters } = this.writer.locals;
    if (result === null) return this.block(trees);
    const address = unary("&", localExpression(result), this.writer.integers.types.pointerTo(result.type));
    const start = this.assignment(localExpression(parameters[0]), address);
    return [{ kind: "expression", expression: start }, ...this.block(trees)];
  }

  private block(trees: readonly Tree[]): CStatement[] {
    this.writer.source.deadline.check();
    const statements: CStatement[] = [];
    for (const tree of trees) {
      const statement = this.statement(tree);
      if (statement !== null) statements.push(statement);
    }
    return statements;
  }

  private statement(tree: Tree): CStatement | null {
    switch (tree.kind) {
      case "statement":
        return { kind: "expression", expression: this.effect(tree.statement) };
      case "if":
        return {
          kind: "if",
          condition: this.condition(tree.condition),
          whenTrue: this.block(tree.whenTrue),
          whenFalse: this.block(tree.whenFalse),
        };
      case "loop": {
        const condition = tree.condition === null ? null : this.condition(tree.condition);
        return {
          kind: "loop",
          start: null,
          condition,
          step: tree.step.length === 0 ? null : sequenceOf(tree.step.map((step) => this.effect(step))),
          testsAtEnd: tree.testsAtEnd,
          body: this.block(tree.body),
        };
      }
      case "switch":
        return this.switchStatement(tree);
      case "goto":
        return { kind: "goto", label: this.labelOf(tree.target) };
      case "label":
        return { kind: "label", label: this.labelOf(tree.node) };
      case "exit":
        return this.exit(tree.value);
      default:
        return { kind: tree.kind };
    }
  }

  private labelOf(node: Node): Label {
    const label = this.labels.get(node) ?? { name: `LAB_${node.address.toString(16).padStart(8, "0")}` };
    this.labels.set(node, label);
    return label;
  }

  private condition(condition: Condition): Expression {
    const { conditions } = this.writer;
    if (condition.kind === "test")
      return conditions.asTest(conditions.of(condition.value, condition.isNegated));
    if (condition.kind === "flag") {
      const flag = localExpression(this.writer.locals.of(condition.variable));
      return condition.isNegated ? conditions.not(flag) : flag;
    }
    if (condition.kind === "choice") {
      const [selector, whenTrue, whenFalse] = [
        condition.selector,
        condition.whenTrue,
        condition.whenFalse,
      ].map((part) => this.condition(part));
      const { integers } = this.writer;
      return {
        kind: "choice",
        condition: selector,
        whenTrue,
        whenFalse,
        type: integers.common(whenTrue.type, whenFalse.type),
      };
    }
    if (condition.kind !== "after") {
      return conditions.truth(
        condition.kind === "and" ? "&&" : "||",
        this.condition(condition.left),
        this.condition(condition.right),
      );
    }
    const test = this.condition(condition.condition);
    const effects = condition.statements.map((statement) => this.effect(statement));
    const joined = effects.length === 0 ? null : withAssignment(test, effects[effects.length - 1]);
    return sequenceOf(joined === null ? [...effects, test] : effects.with(-1, conditions.explicit(joined)));
  }

  private effect(statement: Statement): Expression {
    const { writer } = this;
    if (statement.kind === "copy") {
      const { variable, source, origin } = statement;
      const target = localExpression(writer.locals.of(variable));
      const value = isVariable(source)
        ? localExpression(writer.locals.of(source))
        : writer.value(source, target.type);
      return withOrigin(this.assignment(target, value, this.isCharacterFor(variable, value)), origin);
    }
    const { variable, value } = statement;
    if (value.op === Op.STORE) return withOrigin(this.store(value), value.origin);
    if (variable === null) return writer.definition(value, null);
    const target = localExpression(writer.locals.of(variable));
    const defined = writer.definition(value, target.type);
    return withOrigin(this.assignment(target, defined, this.isCharacterFor(variable, defined)), value.origin);
  }

  private isCharacterFor(variable: Variable, value: Expression): boolean {
    return (
      value.kind === "integer" &&
      value.value > 6n &&
      value.value < 0x7fn &&
      this.writer.characters.isCharacter(variable)
    );
  }

  private store({ args: [address, stored] }: Value): Expression {
    const { writer } = this;
    const isAnyBits =
      stored.op === Op.CONSTANT || stored.op === Op.UNDEFINED || writer.isInPlace(stored, Op.LOAD);
    const type = isRecord(writer.typeOf(stored))
      ? writer.integers.types.integer(stored.size, false)
      : writer.accessType(stored, null);
    const target = writer.places.access(address, type, isAnyBits);
    const widened = this.widenedUpdate(target, address, stored);
    if (widened !== null) return widened;
    const isCode = address.detail === ERRNO_ADDRESS && stored.op === Op.CONSTANT;
    const code = isCode ? writer.constants.value(stored.literal, stored.size, target.type) : null;
    if (code !== null) return binary("=", target, code, target.type);
    const isCharacter = stored.op === Op.CONSTANT && storesCharacter(target, stored.literal);
    return this.assignment(target, writer.value(stored, target.type), isCharacter);
  }

  /** Compilers change only the byte that `x |= 0x100` affects. */
  private widenedUpdate(target: Expression, address: Value, stored: Value): Expression | null {
    const { writer } = this;
    const [old, bits] = stored.args;
    const operator = BITWISE[stored.op];
    if (operator === undefined || bits.op !== Op.CONSTANT || !writer.folding.isInlined(stored)) return null;
    if (!writer.isInPlace(old, Op.LOAD) || !equivalent(old.args[0], address)) return null;
    const changed = operator === "&" ? maskOf(stored.size) - bits.literal : bits.literal;
    const { subject: whole, shift } = maskedField(target, changed, writer.symbols);
    if (whole === target) return null;
    const { size } = whole.type;
    const mask = operator === "&" ? maskOf(size) - (changed << shift) : changed << shift;
    return this.assignment(whole, writer.arithmetic.masked(operator, { ...whole }, mask, size, whole.type));
  }

  private assignment(target: Expression, given: Expression, isCharacter = false): Expression {
    const converted = this.writer.conversions.assigned(given, target.type);
    const value = isCharacter ? this.writer.integers.asCharacter(converted) : converted;
    const plain = binary("=", target, value, target.type);
    if (
      !this.writer.source.options.inPlaceOperators ||
      value.kind !== "binary" ||
      !IN_PLACE.has(value.operator)
    )
      return plain;
    const isReversed =
      COMMUTATIVE.has(value.operator) && value.type.kind !== "pointer" && sameExpression(value.right, target);
    if (!isReversed && !sameExpression(value.left, target)) return this.addition(target, value) ?? plain;
    const operand = isReversed ? value.left : value.right;
    const isStep =
      operand.kind === "integer" &&
      operand.value === 1n &&
      "+-".includes(value.operator) &&
      target.type.kind !== "bool";
    if (isStep)
      return { kind: "postfix", operator: value.operator.repeat(2), operand: target, type: target.type };
    return binary(`${value.operator}=`, target, operand, target.type);
  }

  /** `x = x + a - b` is `x += a - b`, where `a - b` wraps no sooner than the whole. */
  private addition(
    target: Expression,
    { operator, left, right }: Extract<Expression, { kind: "binary" }>,
  ): Expression | null {
    if ((operator !== "+" && operator !== "-") || left.kind !== "binary" || left.operator !== "+")
      return null;
    const term = left.right;
    if (
      !sameExpression(left.left, target) ||
      !isInteger(term.type) ||
      !isInteger(right.type) ||
      target.type.kind === "float"
    )
      return null;
    const type = this.writer.integers.common(term.type, right.type);
    return type.size < target.type.size
      ? null
      : binary("+=", target, binary(operator, term, right, type), target.type);
  }

  private switchStatement({ operand, cases }: SwitchTree): CStatement {
    const { writer } = this;
    const { integers } = writer;
    const held = writer.integer(operand);
    const isSigned =
      fits(held, operand.size, true) || (!fits(held, operand.size, false) && operand.size >= 4);
    const tested = integers.exact(held, operand.size, isSigned);
    const all = cases.flatMap(({ values }) => values);
    const areCharacters = writer.characters.holdsCharacter(operand, all);
    const areBits = operand.op === Op.INT_AND && all.every((value) => value % 16n === 0n);
    const spell = (value: bigint): Expression => {
      const named = writer.constants.compared(value, operand.size, tested);
      // A label is converted to the promoted type, where only a wide one has just the low bytes to match.
      const isExact = named?.kind === "integer" ? named.value === value : value >= 0n;
      if (named !== null && (isExact || integers.promoted(tested.type).size === operand.size)) return named;
      return areCharacters ? integers.asCharacter(integers.literal(value)) : integers.literal(value, areBits);
    };
    const clauses = cases.map(({ values, isDefault, body }) => ({
      values: values
        .map((value) => (isSigned ? toSigned(value, operand.size) : value))
        .sort(compareBigInts)
        .map(spell),
      isDefault,
      body: this.block(body),
    }));
    return { kind: "switch", operand: tested, cases: clauses };
  }

  private exit(exit: Value): CStatement | null {
    const { writer, resultType } = this;
    const { args, origin, detail } = exit;
    if (detail?.kind === "halt") {
      const followsCall = exit.previous?.op === Op.CALL || exit.previous?.op === Op.CALLOTHER;
      if (detail.reason === "unreachable" && followsCall) return null;
      if (detail.reason !== "unreachable") writer.symbols.needs.defineTrap(HALTS[detail.reason]);
      return { kind: "expression", expression: withOrigin(callOf(HALTS[detail.reason], [], VOID), origin) };
    }
    const { result } = writer.locals;
    if (result !== null) return { kind: "return", value: localExpression(result), origin };
    if (args.length === 0) return { kind: "return", value: null, origin };
    if (args.length === 1 || !isRecord(resultType))
      return { kind: "return", value: writer.calls.passed(args[0], resultType), origin };
    const items = (resultType.body.fields ?? []).map(({ type }, index) => writer.assigned(args[index], type));
    return { kind: "return", value: { kind: "compound", items, type: resultType }, origin };
  }
}

function sequenceOf(expressions: readonly Expression[]): Expression {
  return expressions.reduce((left, right) => binary(",", left, right, right.type));
}

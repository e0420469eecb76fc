/** Compares what a loop's test would do at entry with what the branch in front of the loop does. */

import { phiOperands } from "../../ir/cfg.js";
import { evaluate } from "../../ir/evaluate.js";
import type { ValueFactory } from "../../ir/factory.js";
import type { Block, Value } from "../../ir/function.js";
import { isIntegerComparison, isPure, Op } from "../../ir/ops.js";
import { hasEffect } from "../queries/dead-code.js";
import { complement, isSubset, testedBy, whereTrue } from "../queries/intervals.js";
import { linearForm } from "../queries/linear.js";
import { equivalent } from "../queries/patterns.js";
import { relationOf } from "../queries/relations.js";
import type { Guard, RotatedLoop } from "./rotated-loop.js";

const MAX_PATH_BLOCKS = 3;
const MAX_DEPTH = 8;

/** A place on a way out, with the values that phis took on the way. */
interface Way {
  readonly from: Block;
  readonly to: Block;
  readonly passed: ReadonlyMap<Value, Value>;
}

export class EntryComparer {
  private test: Value | null = null;
  /** The loads and calls of the two ways out that stand in the same place. */
  private readonly twins = new Map<Value, Value>();

  constructor(
    private readonly loop: RotatedLoop,
    private readonly build: ValueFactory,
    /** Builds a value of the loop as it would be before the first round. */
    private readonly atEntry: (value: Value) => Value,
  ) {}

  isSameTest(guard: Guard): boolean {
    return this.compare(guard) === "same";
  }

  isTrueAtEntry(guards: readonly Guard[]): boolean {
    const test = this.entryTest();
    if (test.op === Op.CONSTANT) return (test.literal !== 0n) === this.loop.goesOnIfTrue;
    return guards.some((guard) => this.compare(guard) !== "other");
  }

  /** Whether leaving by the guard has the effect of leaving the loop before its first round. */
  leavesAlike({ block, holds }: Guard, isExpressible: (value: Value) => boolean): boolean {
    const { loop } = this;
    for (const skip of waysFrom(block, block.successors[Number(holds)])) {
      for (const leave of waysFrom(loop.latch, loop.exit)) {
        this.twins.clear();
        const pairs = pairedValues(leave, skip, this.twins);
        const agree = ([left, skipped]: readonly [Value, Value]): boolean =>
          this.isSame(left, leave, skipped, skip, isExpressible, MAX_DEPTH);
        if (pairs?.every(agree)) return true;
      }
    }
    return false;
  }

  private entryTest(): Value {
    this.build.before(this.loop.entry.terminator);
    this.test ??= this.atEntry(this.loop.condition);
    return this.test;
  }

  /** `implied`: wherever the guard lets control through, the test would too. */
  private compare({ block, condition, holds }: Guard): "same" | "implied" | "other" {
    const test = this.withGuardLoads(this.entryTest(), condition, block);
    const wantsTrue = this.loop.goesOnIfTrue;
    const core = testedBy(condition);
    const isCore = (value: Value): boolean => core !== null && equivalent(value, core);
    const [known, wanted] = [condition, this.asComparisonWithZero(test)].map((value) =>
      core === null ? null : whereTrue(value, core.size, isCore),
    );
    if (core !== null && known !== null && wanted !== null) {
      const [passed, entered] = [
        holds ? known : complement(known, core.size),
        wantsTrue ? wanted : complement(wanted, core.size),
      ];
      if (!isSubset(passed, entered)) return "other";
      return isSubset(entered, passed) ? "same" : "implied";
    }
    if (equivalent(test, condition)) return holds === wantsTrue ? "same" : "other";
    const [first, second] = [relationOf(condition), relationOf(test, condition)];
    if (first === null || second === null) return "other";
    const [passed, entered] = [
      holds ? first.set : first.everything & ~first.set,
      wantsTrue ? second.set : second.everything & ~second.set,
    ];
    if (passed === entered) return "same";
    return (passed & ~entered) === 0 ? "implied" : "other";
  }

  /** `p + n == p` is `n == 0`. */
  private asComparisonWithZero(test: Value): Value {
    const { build } = this;
    if (test.op !== Op.INT_EQUAL && test.op !== Op.INT_NOTEQUAL) return test;
    const { terms, constant } = linearForm(build.sub(test.args[0], test.args[1]));
    const isUnit = terms.length === 1 && (terms[0].factor === 1n || terms[0].factor === -1n);
    return isUnit ? build.binary(test.op, terms[0].value, -constant * terms[0].factor) : test;
  }

  /** Puts the guard's own loads in the place of those that the test repeats. */
  private withGuardLoads(test: Value, condition: Value, guard: Block): Value {
    const loads: Value[] = [];
    for (let value = guard.terminator.previous; value !== null && !hasEffect(value); value = value.previous) {
      if (value.op === Op.LOAD && value.uses.length > 0 && value.id < this.firstBuilt) loads.push(value);
    }
    const replace = (value: Value): Value => {
      if (value.id < this.firstBuilt || value.args.length === 0) return value;
      const args = value.args.map(replace);
      if (value.op !== Op.LOAD) return this.build.pure(value.op, value.size, args, value.offset);
      return (
        loads.find((load) => load.size === value.size && isSameAddress(this.build, load.args[0], args[0])) ??
        value
      );
    };
    return loads.length === 0 || !(isIntegerComparison(condition.op) || isPure(condition.op))
      ? test
      : replace(test);
  }

  private readonly firstBuilt: number = this.build.fn.valueCount;

  private isSame(
    left: Value,
    leave: Way,
    skipped: Value,
    skip: Way,
    isExpressible: (value: Value) => boolean,
    depth: number,
  ): boolean {
    const [a, b] = [leave.passed.get(left) ?? left, skip.passed.get(skipped) ?? skipped];
    if (this.twins.get(a) === b) return true;
    if (!this.loop.isInvariant(a)) return isExpressible(a) && equivalent(this.atEntry(a), b);
    if (a === b && !dependsOn(a, leave, skip)) return true;
    if (depth === 0 || !isPure(a.op)) return false;
    const number = b.op === Op.CONSTANT ? this.constantAtEntry(a, leave, isExpressible, depth) : null;
    if (number !== null) return number === b.literal;
    const isAlike =
      a.op === b.op && a.size === b.size && a.offset === b.offset && a.args.length === b.args.length;
    return (
      isAlike &&
      a.args.every((arg, index) => this.isSame(arg, leave, b.args[index], skip, isExpressible, depth - 1))
    );
  }

  private constantAtEntry(
    given: Value,
    leave: Way,
    isExpressible: (value: Value) => boolean,
    depth: number,
  ): bigint | null {
    const passed = leave.passed.get(given) ?? given;
    const value = this.loop.isInvariant(passed) || !isExpressible(passed) ? passed : this.atEntry(passed);
    if (value.op === Op.CONSTANT) return value.literal;
    if (depth === 0 || !isPure(value.op) || value !== passed) return null;
    const operands = value.args.map((arg) => this.constantAtEntry(arg, leave, isExpressible, depth - 1));
    return operands.every((operand) => operand !== null) ? evaluate(value, operands) : null;
  }
}

function isSameAddress(build: ValueFactory, a: Value, b: Value): boolean {
  const { terms, constant } = linearForm(build.sub(a, b));
  return terms.length === 0 && constant === 0n;
}

/** Whether a value is computed on one of the ways, and so may differ between them. */
function dependsOn(value: Value, ...ways: Way[]): boolean {
  return value.block !== null && ways.some(({ to, passed }) => value.block === to || passed.has(value));
}

/** An edge, and those that follow it through blocks with no effect. */
function waysFrom(start: Block, first: Block): Way[] {
  const ways: Way[] = [];
  const passed = new Map<Value, Value>();
  for (let [from, to] = [start, first]; ways.length < MAX_PATH_BLOCKS; [from, to] = [to, to.successors[0]]) {
    const edge = to.predecessors.indexOf(from);
    const taken = to.phis().map((phi) => [phi, passed.get(phi.args[edge]) ?? phi.args[edge]] as const);
    for (const [phi, operand] of taken) passed.set(phi, operand);
    ways.push({ from, to, passed: new Map(passed) });
    if (to.terminator.op !== Op.BRANCH || !computesOnly(to)) break;
    for (const value of to.values()) passed.set(value, passed.get(value) ?? value);
  }
  return ways;
}

function computesOnly(block: Block): boolean {
  return block
    .values()
    .every((value) => isPure(value.op) || value.op === Op.MULTIEQUAL || value === block.last);
}

/** The values that must be equal for two ways to end alike; null if they have neither met nor come to twin blocks. */
function pairedValues(a: Way, b: Way, twins: Map<Value, Value>): (readonly [Value, Value])[] | null {
  if (a.to === b.to) return a.to.phis().map((phi) => [phi, phi]);
  const [mine, theirs] = [a, b].map(({ to }) =>
    to.values().filter(({ op }) => !isPure(op) && op !== Op.MULTIEQUAL),
  );
  const isAlike = (value: Value, other: Value): boolean =>
    value.op === other.op &&
    value.size === other.size &&
    value.args.length === other.args.length &&
    (value.op === Op.CALL || value.detail === other.detail);
  const [next] = a.to.successors;
  const endsAlike = next === undefined || (a.to.terminator.op === Op.BRANCH && next === b.to.successors[0]);
  if (
    !endsAlike ||
    mine.length !== theirs.length ||
    !mine.every((value, index) => isAlike(value, theirs[index]))
  )
    return null;
  const [given, others] = [a, b].map(({ to }, side) => [
    ...(side === 0 ? mine : theirs).flatMap(({ args }) => args),
    ...(next === undefined ? [] : phiOperands(next, to)),
  ]);
  for (const [index, value] of mine.entries()) twins.set(value, theirs[index]);
  return given.map((value, index) => [value, others[index]]);
}

/**
 * Undoes tail duplication: blocks that compute alike and go the same ways become one, with phis for the
 * values in which they differ. Compilers copy a loop's last test, and a function's last block, into the
 * paths that lead there.
 */

import { orderBlocks, phiOperands, redirectEdge, removePredecessor } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { isEquality, isIntegerComparison, isLiteral, isPure, Op, oppositeComparison } from "../../ir/ops.js";
import { callSiteOf } from "../interface/signature.js";
import { areSameForm, buildSum, type LinearForm, linearDifference, linearForm } from "../queries/linear.js";
import type { Analysis } from "../state/context.js";
import { isLastAccess } from "./rotation.js";

const MAX_COMPARED = 12;
const MAX_BEFORE_SWITCH = 256;
const MAX_DEPTH = 5;

export function mergeTwinTests(analysis: Analysis): boolean {
  const { fn, program, isUnoptimised } = analysis;
  if (isUnoptimised || !program.options.reversesOptimisations) return false;
  const build = new ValueFactory(fn);
  let changed = false;
  for (const target of [...fn.blocks]) {
    const tests = target.predecessors
      .filter(({ terminator }) => terminator.op === Op.CBRANCH)
      .slice(0, target.terminator.op === Op.SWITCH ? MAX_BEFORE_SWITCH : MAX_COMPARED);
    for (let first = tests.pop(); first !== undefined; first = tests.pop()) {
      for (const [index, second] of tests.entries()) {
        const merged = mergeTests(first, second, build);
        if (merged === null) continue;
        tests[index] = merged;
        changed = true;
        break;
      }
    }
  }
  if (changed) orderBlocks(fn);
  return changed;
}

/** Pairs up the values of two blocks. A pair that the successors already merge needs no new phi. */
class Zipper {
  readonly pairs: [Value, Value][] = [];
  private readonly merged = new Map<number, Value>();

  constructor(
    private readonly first: Block,
    private readonly second: Block,
  ) {
    for (const successor of first.successors) {
      const others = phiOperands(successor, second);
      for (const [index, operand] of phiOperands(successor, first).entries())
        this.pairs.push([operand, others[index]]);
    }
  }

  matches(a: Value, b: Value, depth: number = MAX_DEPTH): boolean {
    return a === b || this.pairIndex(a, b) >= 0 || (depth > 0 && this.areAlike(a, b, depth));
  }

  /** Builds at the end of the merged block. */
  zip(a: Value, b: Value, build: ValueFactory): Value {
    if (a === b) return a;
    const index = this.pairIndex(a, b);
    let value = this.merged.get(index);
    if (value !== undefined) return value;
    const isRecomputed =
      index < 0 || (a.op === Op.INT_ADD && b.op === a.op && a.args.every((arg, at) => arg === b.args[at]));
    if (isRecomputed) {
      value = build.emit(
        a.op,
        a.size,
        a.args.map((arg, at) => this.zip(arg, b.args[at], build)),
      );
      value.offset = a.offset;
    } else {
      value = build.phi(build.block, a.size);
      value.setArgs([a, b]);
    }
    if (index >= 0) this.merged.set(index, value);
    return value;
  }

  areAlike(a: Value, b: Value, depth: number): boolean {
    if (a.op !== b.op || a.size !== b.size || a.offset !== b.offset || a.args.length !== b.args.length)
      return false;
    const isMovable =
      a.op === Op.LOAD ? isLastAccess(a, this.first) && isLastAccess(b, this.second) : isPure(a.op);
    return isMovable && a.args.every((arg, index) => this.matches(arg, b.args[index], depth - 1));
  }

  private pairIndex(a: Value, b: Value): number {
    return this.pairs.findIndex((pair) => pair[0] === a && pair[1] === b);
  }
}

function mergeTests(first: Block, second: Block, build: ValueFactory): Block | null {
  const [taken, skipped] = first.successors;
  if (
    first === second ||
    taken === skipped ||
    !second.successors.includes(taken) ||
    !second.successors.includes(skipped)
  )
    return null;
  const [a, given] = [first, second].map((block) => block.terminator.args[0]);
  const isReversed = second.successors[0] !== taken;
  if (isReversed && !isIntegerComparison(given.op)) return null;
  const zipper = new Zipper(first, second);
  const variants = isIntegerComparison(given.op)
    ? spellings(given, isReversed, a, build.before(second.terminator))
    : [given];
  const b = variants.find((variant) => zipper.matches(a, variant));
  if (b === undefined) return null;

  const { origin } = first.terminator;
  const merged = build.fn.addBlock(origin);
  const jump = merged.insert(build.fn.createValue(Op.CBRANCH, 0, [], origin), null);
  build.before(jump);
  const operands = zipper.pairs.map(([mine, theirs]) => zipper.zip(mine, theirs, build));
  jump.setArgs([zipper.zip(a, b, build)]);
  for (const block of [first, second]) leadTo(block, merged);
  for (const successor of [taken, skipped]) {
    merged.linkTo(successor);
    for (const phi of successor.phis()) phi.addArg(operands.splice(0, 1)[0]);
  }
  return merged;
}

/** The ways to write a comparison, or its opposite, with the operation that `model` has. */
function spellings({ op, args }: Value, isNegated: boolean, model: Value, build: ValueFactory): Value[] {
  if ((isNegated ? oppositeComparison(op) : op) !== model.op) return [];
  const orders = isEquality(op) ? [args, args.toReversed()] : [isNegated ? args.toReversed() : args];
  return orders.map((operands) => build.emit(model.op, 1, operands.slice()));
}

export function leadTo(block: Block, target: Block): void {
  const { terminator } = block;
  for (const successor of block.successors) removePredecessor(successor, block);
  block.successors = [];
  terminator.op = Op.BRANCH;
  terminator.detail = null;
  terminator.setArgs([]);
  block.linkTo(target);
}

/** Merges blocks that are the same in every value, and go on to the same places with the same values. */
export function mergeTwinBlocks({ fn, program, isUnoptimised }: Analysis): boolean {
  if (isUnoptimised || !program.options.reversesOptimisations) return false;
  const groups = new Map<number, Block[]>();
  let changed = false;
  for (const block of fn.blocks.toReversed()) {
    if (
      block.index === 0 ||
      block.first?.op === Op.MULTIEQUAL ||
      block.successors.length > 2 ||
      block.successors.includes(block)
    )
      continue;

    let key = block.successors.reduce((hash, { index }) => (hash * 31 + index) | 0, 0);
    for (let value = block.first; value !== null; value = value.next) key = (key * 31 + value.op) | 0;
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    const twin = group.find(
      (other) =>
        !other.predecessors.some((from) => block.predecessors.includes(from)) && areTwins(block, other),
    );
    if (twin === undefined) {
      if (group.length < MAX_COMPARED) group.push(block);
      continue;
    }
    for (const from of [...block.predecessors]) redirectEdge(from, block, twin, []);
    changed = true;
  }
  if (changed) orderBlocks(fn);
  return changed;
}

function areTwins(first: Block, second: Block): boolean {
  const [mine, theirs] = [first.values(), second.values()];
  const isLike = (value: Value, index: number): boolean => value.op === theirs[index].op;
  const endsAlike = first.successors.every((next, side) => next === second.successors[side]);
  if (mine.length !== theirs.length || !mine.every(isLike) || !endsAlike) return false;
  const twins = new Map(mine.map((value, index) => [value, theirs[index]]));
  const agree = (a: readonly Value[], b: readonly Value[]): boolean =>
    a.length === b.length && a.every((arg, index) => (twins.get(arg) ?? arg) === b[index]);
  const isTwin = (a: Value, b: Value): boolean => {
    const sameDetail =
      a.op === Op.CALL
        ? callSiteOf(a).callee?.signature !== null && callSiteOf(a).callee !== null
        : a.op === Op.HALT
          ? JSON.stringify(a.detail) === JSON.stringify(b.detail)
          : a.detail === b.detail;
    return a.size === b.size && a.offset === b.offset && sameDetail && agree(a.args, b.args);
  };
  return (
    mine.every((value, index) => isTwin(value, theirs[index])) &&
    first.successors.every((next) => agree(phiOperands(next, first), phiOperands(next, second)))
  );
}

/** A phi of one operation on each way in becomes that operation, once. */
export function sinkThroughPhis({ fn, program, isUnoptimised }: Analysis): boolean {
  if (isUnoptimised || !program.options.reversesOptimisations) return false;
  const build = new ValueFactory(fn);
  let changed = false;
  for (const block of fn.blocks) {
    for (const phi of block.phis()) {
      const args = sunkOperands(phi, build.before(phi));
      if (args === null) continue;
      const [{ op, size, offset }] = phi.args;
      const sunk = build.emit(op, size, args);
      sunk.offset = offset;
      sunk.origin = phi.args[0].origin;
      phi.replaceWith(sunk);
      changed = true;
    }
  }
  return changed;
}

/** An address that is, on every way in, the same sum of what a phi takes there and of values from before. */
function addressFromPhis(
  column: readonly Value[],
  phis: readonly Value[],
  build: ValueFactory,
): Value | undefined {
  const [address] = column;
  const factors = new Set([
    1n,
    ...column.flatMap((sum) => linearForm(sum).terms.map(({ factor }) => factor)),
  ]);
  const sharedForm = ([rest, ...others]: readonly LinearForm[]): LinearForm | null => {
    const isSame = (other: LinearForm): boolean => areSameForm(other, rest);
    return rest.terms.every(({ value }) => value.block !== build.block) && others.every(isSame) ? rest : null;
  };
  const plain = sharedForm(column.map((sum) => linearForm(sum)));
  if (plain !== null) return buildSum(build, plain.terms, plain.constant, address.size);
  for (const phi of phis.filter(({ size }) => size === address.size)) {
    for (const factor of factors) {
      const rest = sharedForm(column.map((sum, edge) => linearDifference(sum, phi.args[edge], factor)));
      if (rest !== null)
        return buildSum(build, [...rest.terms, { value: phi, factor }], rest.constant, address.size);
    }
  }
  return undefined;
}

function sunkOperands(phi: Value, build: ValueFactory): Value[] | null {
  const block = blockOf(phi);
  const [model] = phi.args;
  const isMovable = (arg: Value, edge: number): boolean => {
    const isAlike =
      arg.op === model.op &&
      arg.offset === model.offset &&
      arg.args.length === model.args.length &&
      arg.uses.every((user) => user === phi);
    return isAlike && (arg.op === Op.LOAD ? isLastAccess(arg, block.predecessors[edge]) : isPure(arg.op));
  };
  if (isLiteral(model.op) || !phi.args.every(isMovable)) return null;
  const operands = model.args.map((first, index) => {
    const column = phi.args.map(({ args }) => args[index]);
    if (column.every((arg) => arg === first)) return first.block === block ? undefined : first;
    const others = block.phis().filter((other) => other !== phi);
    const same = others.find((other) => other.args.every((arg, edge) => arg === column[edge]));
    return same ?? (model.op === Op.LOAD ? addressFromPhis(column, others, build) : undefined);
  });
  return operands.every((operand) => operand !== undefined) ? operands : null;
}

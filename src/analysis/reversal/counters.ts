/**
 * Undoes strength reduction and test replacement: a loop that steps a pointer until it equals an end gets
 * back its counter and its `<`. It does so only where a guard proves that the two tests agree.
 */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { isExtension, Op } from "../../ir/ops.js";
import { maskOf, signBitOf, toSigned, toUnsigned } from "../../support/integers.js";
import { complement, type Intervals, isSubset, united, whereTrue } from "../queries/intervals.js";
import { linearForm } from "../queries/linear.js";
import { constantOperand, equivalent } from "../queries/patterns.js";
import { relationOf } from "../queries/relations.js";
import type { Analysis } from "../state/context.js";
import { type RotatedLoop, rotatedLoops } from "./rotated-loop.js";

const MAX_START = 16n;

export function restoreCounters({ fn, program, isUnoptimised }: Analysis): boolean {
  if (isUnoptimised || !program.options.reversesOptimisations) return false;
  const build = new ValueFactory(fn);
  let changed = false;
  for (const loop of rotatedLoops(fn)) changed = new CounterRestorer(loop, build).run() || changed;
  return changed;
}

class CounterRestorer {
  constructor(
    private readonly loop: RotatedLoop,
    private readonly build: ValueFactory,
  ) {}

  run(): boolean {
    const { loop } = this;
    const { op, args } = loop.condition;
    if (op !== (loop.goesOnIfTrue ? Op.INT_NOTEQUAL : Op.INT_EQUAL)) return false;
    const difference = linearForm(this.build.before(loop.latch.terminator).sub(args[0], args[1]));
    const varying = difference.terms.filter(({ value }) => !loop.isInvariant(value));
    const step = varying.length === 1 ? loop.stepOf(varying[0].value) : null;
    if (step === null || step <= 0n || (varying[0].factor !== 1n && varying[0].factor !== -1n)) return false;
    const [{ value: phi, factor }] = varying;
    const limit = args.find((arg) => loop.isInvariant(arg));
    if (
      step === 1n &&
      limit !== undefined &&
      args.includes(loop.next(phi)) &&
      this.compareByOrder(phi, limit)
    )
      return true;

    // The loop ends after the round in which `phi` makes the difference zero.
    const start = linearForm(loop.initial(phi));
    const terms = difference.terms
      .filter((term) => term !== varying[0])
      .map((term) => ({ value: term.value, factor: -term.factor * factor }));
    let bytes = -difference.constant * factor - start.constant + step;
    for (const term of start.terms) {
      const twin = terms.find(({ value }) => equivalent(value, term.value) || areAnchors(value, term.value));
      if (twin === undefined) return false;
      if (areAnchors(twin.value, term.value)) bytes += twin.value.literal - term.value.literal;
      twin.factor -= term.factor;
    }
    const rest = terms.filter((term) => term.factor !== 0n);
    if (bytes % step !== 0n || rest.length > 1 || (rest.length === 1 && rest[0].factor !== step))
      return false;
    return rest.length === 0
      ? this.countToConstant(phi, step, bytes / step)
      : this.countToVariable(phi, step, rest[0].value, bytes / step);
  }

  /** From below its limit, a counter that is not equal to the limit is less. */
  private compareByOrder(phi: Value, limit: Value): boolean {
    const { loop, build } = this;
    for (const op of [Op.INT_SLESS, Op.INT_LESS]) {
      const atEntry = build.before(loop.entry.terminator).binary(op, loop.initial(phi), limit);
      const isImplied = ({ condition, holds }: ReturnType<RotatedLoop["guards"]>[number]): boolean => {
        const [wanted, known] = [relationOf(atEntry), relationOf(condition, atEntry)];
        return (
          wanted !== null &&
          known !== null &&
          ((holds ? known.set : known.everything & ~known.set) & ~wanted.set) === 0
        );
      };
      const isTrue = atEntry.op === Op.CONSTANT ? atEntry.literal === 1n : loop.guards().some(isImplied);
      if (isTrue) return this.setTest(op, loop.next(phi), limit);
    }
    return false;
  }

  private countToConstant(phi: Value, step: bigint, rounds: bigint): boolean {
    const isAddress = this.loop.initial(phi).op !== Op.CONSTANT && phi.size === this.build.fn.pointerSize;
    return (
      isAddress &&
      rounds > 1n &&
      rounds < signBitOf(4) &&
      this.replaceByCounter(phi, step, 0n, this.build.constant(rounds, 4), true)
    );
  }

  /** The number of rounds is `count + more`. */
  private countToVariable(phi: Value, step: bigint, count: Value, more: bigint): boolean {
    const inner = isExtension(count.op) ? count.args[0] : count;
    const added = inner === count ? null : constantOperand(inner, Op.INT_ADD);
    const limit = added === null ? inner : inner.args[0];
    const lost = -toSigned(added ?? 0n, inner.size);
    const start = lost - more;
    if (limit.size < 4 || start < -MAX_START || start > MAX_START || lost > start + 1n || start < -1n)
      return false;
    const known = this.knownSet(limit);
    for (const isSigned of count.op === Op.INT_SEXT ? [true] : [true, false]) {
      const greatest = isSigned ? signBitOf(limit.size) - 1n : maskOf(limit.size);
      const fitsInner = start >= 0n || isSigned;
      if (fitsInner && lost >= 0n && isSubset(known, [[start + 1n, greatest]]))
        return this.replaceByCounter(phi, step, start, limit, isSigned);
    }
    return false;
  }

  private knownSet(limit: Value): Intervals {
    const excluded = this.loop.guards().flatMap(({ condition, holds }) => {
      const set = whereTrue(condition, limit.size, (value) => equivalent(value, limit));
      return set === null ? [] : holds ? complement(set, limit.size) : set;
    });
    return complement(united(excluded), limit.size);
  }

  private replaceByCounter(
    phi: Value,
    step: bigint,
    start: bigint,
    limit: Value,
    isSigned: boolean,
  ): boolean {
    const { loop, build } = this;
    const { size } = limit;
    if (size > phi.size) return false;
    const initial = build.constant(toUnsigned(start, size), size);
    const twin = loop.header
      .phis()
      .find((other) => other !== phi && loop.initial(other) === initial && loop.stepOf(other) === 1n);
    const counter = twin ?? build.phi(loop.header, size);
    const next = twin === undefined ? build.before(loop.latch.terminator).add(counter, 1) : loop.next(twin);
    if (twin === undefined)
      counter.setArgs(loop.header.predecessors.map((from) => (from === loop.latch ? next : initial)));
    for (const other of loop.header.phis()) {
      const otherStep = other === phi ? step : loop.stepOf(other);
      const isIndex = otherStep === 1n && loop.initial(other).op === Op.CONSTANT && other.size >= size;
      if (other === counter || otherStep === null || !(other === phi || isIndex)) continue;
      build.before(other);
      const index = isSigned ? build.signExtend(counter, other.size) : build.zeroExtend(counter, other.size);
      other.replaceWith(
        build.add(build.add(loop.initial(other), build.mul(index, otherStep)), -start * otherStep),
      );
    }
    return this.setTest(isSigned ? Op.INT_SLESS : Op.INT_LESS, next, limit);
  }

  private setTest(op: Op, counter: Value, limit: Value): boolean {
    const { loop, build } = this;
    const test = build.before(loop.latch.terminator).binary(op, counter, limit);
    loop.latch.terminator.setArg(0, loop.goesOnIfTrue ? test : build.boolNot(test));
    return true;
  }
}

function areAnchors(a: Value, b: Value): boolean {
  return a.op === b.op && (a.op === Op.FRAME_ADDRESS || a.op === Op.ADDRESS);
}

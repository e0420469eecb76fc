/** Undoes what optimisers do to a loop's counters for the sake of addressing: widening them, and starting them off by one. */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type Value } from "../../ir/function.js";
import { isIntegerComparison, Op } from "../../ir/ops.js";
import { signBitOf, toSigned } from "../../support/integers.js";
import { constantOperand } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";
import { type RotatedLoop, rotatedLoops } from "./rotated-loop.js";

const INT_SIZE = 4;
const MAX_STEP = 16n;

/** A wide counter that goes up while its low half is less than a limit is an `int` of the source. */
export function narrowCounters({ fn, program, isUnoptimised }: Analysis): boolean {
  if (isUnoptimised || !program.options.reversesOptimisations || fn.pointerSize <= INT_SIZE) return false;
  const build = new ValueFactory(fn);
  let changed = false;
  for (const loop of rotatedLoops(fn)) {
    const phi = testedCounter(loop);
    const start = phi === null ? null : narrowStart(loop.initial(phi), build.before(loop.entry.terminator));
    if (phi === null || start === null) continue;
    const counter = build.phi(loop.header, INT_SIZE);
    const wideNext = loop.next(phi);
    const next = build.before(wideNext).add(counter, loop.stepOf(phi) ?? 0n);
    counter.setArgs(loop.header.predecessors.map((from) => (from === loop.latch ? next : start)));
    wideNext.replaceWith(build.signExtend(next, phi.size));
    phi.replaceWith(build.before(phi).signExtend(counter, phi.size));
    changed = true;
  }
  return changed;
}

function testedCounter(loop: RotatedLoop): Value | null {
  const { op, args } = loop.condition;
  if (op !== Op.INT_SLESS && op !== Op.INT_SLESSEQUAL) return null;
  const [low, limit] = loop.goesOnIfTrue ? args : args.toReversed();
  if (low.op !== Op.SUBPIECE || low.offset > 0 || low.size !== INT_SIZE) return null;
  const [phi] = low.args[0].args;
  const step = phi === undefined ? 0n : (loop.stepOf(phi) ?? 0n);
  const isCounter = step > 0n && step <= MAX_STEP && loop.next(phi) === low.args[0];
  return isCounter && limit !== low ? phi : null;
}

function narrowStart(start: Value, build: ValueFactory): Value | null {
  const added = constantOperand(start, Op.INT_ADD);
  const extended = added !== null && added <= MAX_STEP ? start.args[0] : start;
  const isSmall = start.op === Op.CONSTANT && start.literal < signBitOf(INT_SIZE) - MAX_STEP;
  const isInt = extended.op === Op.INT_SEXT && extended.args[0].size === INT_SIZE;
  return isSmall || isInt ? build.extract(start, 0, INT_SIZE) : null;
}

/** A counter or pointer that is mostly used with one constant added starts from that sum instead. */
export function unbiasCounters({ fn, program, isUnoptimised }: Analysis): boolean {
  if (isUnoptimised || !program.options.reversesOptimisations) return false;
  const build = new ValueFactory(fn);
  let changed = false;
  for (const phi of fn.blocks.flatMap((block) => (block.predecessors.length === 2 ? block.phis() : []))) {
    const back = phi.args.findIndex(
      (arg) => constantOperand(arg, Op.INT_ADD) !== null && arg.args[0] === phi,
    );
    const bias = back < 0 ? null : commonBias(phi, phi.args[back], phi.args[1 - back]);
    if (bias === null) continue;
    const [step, start] = [phi.args[back], phi.args[1 - back]];
    const unbiased = build.phi(blockOf(phi), phi.size);
    const next = build.before(step).add(unbiased, step.args[1]);
    const first = build.before(blockOf(phi).predecessors[1 - back].terminator).add(start, bias);
    unbiased.setArgs(back === 0 ? [next, first] : [first, next]);
    step.replaceWith(build.before(step).add(next, -bias));
    phi.replaceWith(build.before(phi).add(unbiased, -bias));
    changed = true;
  }
  return changed;
}

/** The constant that makes the start plainer, if more uses gain by it than lose. */
function commonBias(phi: Value, step: Value, start: Value): bigint | null {
  const offset = start.op === Op.CONSTANT ? start.literal : constantOperand(start, Op.INT_ADD);
  const bias = toSigned(-(offset ?? 0n), phi.size);
  if (bias === 0n || step.uses.some((user) => user !== phi && !isIntegerComparison(user.op))) return null;
  const others = phi.uses.filter((user) => user !== step);
  const gaining = others.filter((user) => user.op === Op.INT_ADD && addedBy(user, phi) === bias);
  return gaining.length * 2 > others.length + step.uses.length - 1 ? bias : null;
}

/** The constant in `phi + c`, or in `phi + base + c`. */
function addedBy(sum: Value, phi: Value): bigint | null {
  const outer = sum.args[1].op !== Op.CONSTANT && sum.uses.length === 1 ? sum.uses[0] : sum;
  const added = constantOperand(outer, Op.INT_ADD);
  return added === null ? null : toSigned(added, phi.size);
}

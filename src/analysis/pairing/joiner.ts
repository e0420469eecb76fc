/** Builds the number that two words are the halves of, from the numbers that theirs were computed from. */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type IrFunction, type Value } from "../../ir/function.js";
import { isBitwise, Op } from "../../ir/ops.js";
import { Dominators } from "../../support/graph.js";
import { toSigned } from "../../support/integers.js";
import { hasEffect } from "../queries/dead-code.js";
import { buildSum, type Term } from "../queries/linear.js";
import { equivalent } from "../queries/patterns.js";
import { distanceBetween, type Halves, isSignOf, Kinship, wholeOf, wideShift } from "./halves.js";
import { type Summand, type WideSum, wideSum } from "./sums.js";

const MAX_DEPTH = 200;

export class Joiner {
  private readonly joined = new Map<string, { low: Value; high: Value; whole: Value }>();
  private readonly dominators: Dominators;
  private depth = 0;

  constructor(
    private readonly fn: IrFunction,
    private readonly halves: Halves,
  ) {
    this.dominators = new Dominators(fn.blocks);
  }

  /** The result is available at `user`, as both halves are. */
  join(low: Value, high: Value, user: Value): Value {
    return this.tryJoin(low, high) ?? this.at(user).concat([low, high]);
  }

  /** Null where there is nothing better than putting the halves side by side. */
  tryJoin(low: Value, high: Value): Value | null {
    const known = wholeOf(low, high) ?? this.joined.get(`${low.id} ${high.id}`)?.whole;
    if (known !== undefined) return known;
    if (low.block === null || high.block === null || this.depth > MAX_DEPTH) return null;
    this.depth++;
    const whole =
      low.op === Op.MULTIEQUAL && high.op === Op.MULTIEQUAL
        ? this.joinPhis(low, high)
        : this.compute(low, high);
    this.depth--;
    if (whole !== null && !isSignOf(high, low)) this.joined.set(`${low.id} ${high.id}`, { low, high, whole });
    return whole;
  }

  /** Whatever else uses a half takes it from the whole. This comes last, so that patterns stay intact until then. */
  shareHalves(): void {
    for (const { low, high, whole } of this.joined.values()) {
      for (const [index, half] of whole.block === null ? [] : [low, high].entries()) {
        const users = half.uses.filter((user) => this.isAvailableAt(whole, user, half));
        if (users.length === 0) continue;
        const part = new ValueFactory(this.fn).after(whole).extract(whole, index * half.size, half.size);
        for (const user of users) user.setArg(user.args.indexOf(half), part);
      }
    }
  }

  private isAvailableAt(whole: Value, user: Value, half: Value): boolean {
    if (user.op !== Op.MULTIEQUAL) return user !== whole && this.precedes(whole, user);
    const { predecessors } = blockOf(user);
    return user.args.every(
      (arg, edge) =>
        arg !== half || this.dominators.dominates(blockOf(whole).index, predecessors[edge].index),
    );
  }

  private precedes(first: Value, second: Value): boolean {
    if (first.block !== second.block)
      return this.dominators.dominates(blockOf(first).index, blockOf(second).index);
    for (let [a, b] = [first.next, second.next]; b !== null; [a, b] = [a.next, b.next]) {
      if (a === second) return true;
      if (a === null || b === first) return false;
    }
    return true;
  }

  private at(position: Value): ValueFactory {
    return new ValueFactory(this.fn).before(position);
  }

  private joinPhis(low: Value, high: Value): Value | null {
    const block = blockOf(low);
    if (high.block !== block) return null;
    const whole = this.at(low).phi(block, 2 * low.size);
    whole.home = this.fn.bigEndian ? high.home : low.home;
    this.joined.set(`${low.id} ${high.id}`, { low, high, whole });
    whole.setArgs(
      block.predecessors.map(({ terminator }, edge) =>
        this.join(low.args[edge], high.args[edge], terminator),
      ),
    );
    return whole;
  }

  private compute(low: Value, high: Value): Value | null {
    if (low.op === Op.LOAD && high.op === Op.LOAD) return this.joinLoads(low, high);
    const build = new ValueFactory(this.fn).after(this.precedes(low, high) ? high : low);
    const { position } = build;
    if (position === null || position.op === Op.INPUT) return null;
    const size = 2 * low.size;
    const join = (a: Value, b: Value): Value => this.join(a, b, position);
    if (isSignOf(high, low)) return build.signExtend(low, size);
    const shift = wideShift(low, high);
    if (shift !== null) return build.binary(shift.op, join(shift.low, shift.high), shift.count);
    const sum = wideSum(low, high);
    if (sum !== null) return this.buildWideSum(build, sum, low.size, join);
    const operands = this.halves.pairedOperands(low, high)?.map(([a, b]) => join(a, b));
    if (operands !== undefined)
      return build.pure(low.op, size, low.op === Op.SELECT ? [low.args[0], ...operands] : operands);

    // A bit operation that leaves the high word as it is.
    const kept = isBitwise(low.op)
      ? low.args.findIndex((arg) => this.halves.kinship(arg, high) >= Kinship.LIKELY)
      : -1;
    if (kept < 0) return null;
    const neutral = build.constant(low.op === Op.INT_AND ? -1 : 0, low.size);
    return build.binary(low.op, join(low.args[kept], high), join(low.args[1 - kept], neutral));
  }

  /** At the place of the earlier load, if nothing up to the later one changes what that reads. */
  private joinLoads(low: Value, high: Value): Value | null {
    if (low.block !== high.block || hasEffect(low) || hasEffect(high)) return null;
    if (!this.halves.areNeighbours(low.args[0], high.args[0], low.size)) return null;
    const [first, second] = this.precedes(low, high) ? [low, high] : [high, low];
    if (!isUndisturbed(first, second, second.args[0], second.size, hasEffect)) return null;
    const build = this.at(first);
    const isLowest = (first === low) !== this.fn.bigEndian;
    return build.load(build.add(first.args[0], isLowest ? 0 : -low.size), 2 * low.size);
  }

  /** Any way of sharing out the high word's terms is right; the best gives each summand its own high half. */
  private buildWideSum(
    build: ValueFactory,
    sum: WideSum,
    size: number,
    join: (low: Value, high: Value) => Value,
  ): Value {
    const rest = [...sum.rest];
    const take = (matches: (term: Term) => boolean): Term | undefined => {
      const index = rest.findIndex(matches);
      return index < 0 ? undefined : rest.splice(index, 1)[0];
    };
    const asValue = (factor: Value | bigint): Value =>
      typeof factor === "bigint" ? build.constant(factor, size) : factor;
    const highsOf = ({ factors, sign }: Summand): (Value | undefined)[] => {
      const lows = factors.map(asValue);
      if (lows.length === 2) return [1, 0].map((other) => crossFactor(build, lows[other], sign, take));
      return [
        take(({ value, factor }) => factor === sign && this.halves.kinship(lows[0], value) >= Kinship.LIKELY)
          ?.value,
      ];
    };
    const highs = sum.summands.map(highsOf);
    const open = sum.summands.flatMap(({ factors }, index) =>
      factors.length === 1 && highs[index][0] === undefined ? index : [],
    );
    const number = open.find((index) => typeof sum.summands[index].factors[0] === "bigint");
    let { constant } = sum;
    if (number !== undefined)
      [highs[number], constant] = [[build.constant(constant * sum.summands[number].sign, size)], 0n];
    const others = open.filter((index) => index !== number);
    for (const index of others) {
      const { sign, factors } = sum.summands[index];
      const isLast = index === others.at(-1);
      const terms = isLast
        ? rest.splice(0)
        : [take(({ value, factor }) => factor === sign && value.op === asValue(factors[0]).op) ?? []].flat();
      highs[index] = [
        buildSum(
          build,
          terms.map(({ value, factor }) => ({ value, factor: factor * sign })),
          isLast ? constant * sign : 0n,
          size,
        ),
      ];
      if (isLast) constant = 0n;
    }
    const zero = build.constant(0, size);
    const terms = sum.summands.map(({ factors, sign }, index) => ({
      value: factors
        .map((factor, at) => join(asValue(factor), highs[index][at] ?? zero))
        .reduce((a, b) => build.mul(a, b)),
      factor: sign,
    }));
    if (rest.length > 0 || constant !== 0n)
      terms.push({ value: join(zero, buildSum(build, rest, constant, size)), factor: 1n });
    return buildSum(build, terms, 0n, 2 * size);
  }
}

/** In a product, the high half of one factor is multiplied by the low half of the other. */
function crossFactor(
  build: ValueFactory,
  low: Value,
  sign: bigint,
  take: (matches: (term: Term) => boolean) => Term | undefined,
): Value | undefined {
  if (low.op === Op.CONSTANT)
    return take(({ factor }) => factor === toSigned(low.literal * sign, low.size))?.value;
  const isLow = (value: Value): boolean => equivalent(value, low);
  const product = take(
    ({ value, factor }) => factor === sign && value.op === Op.INT_MULT && value.args.some(isLow),
  )?.value;
  if (product !== undefined) return product.args[isLow(product.args[0]) ? 1 : 0];
  const scaled = take(({ value }) => isLow(value));
  return scaled === undefined ? undefined : build.constant(scaled.factor * sign, low.size);
}

/** Whether the operations between two of one block that `matter` surely keep off the bytes at `address`. */
export function isUndisturbed(
  first: Value,
  last: Value,
  address: Value,
  size: number,
  matters: (value: Value) => boolean,
): boolean {
  for (let value = first.next; value !== null && value !== last; value = value.next) {
    if (!matters(value)) continue;
    const distance =
      value.op === Op.LOAD || value.op === Op.STORE ? distanceBetween(address, value.args[0]) : null;
    if (distance === null || (distance < size && distance > -(value.size || value.args[1].size)))
      return false;
  }
  return true;
}

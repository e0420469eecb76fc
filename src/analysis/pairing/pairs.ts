/**
 * On a processor with narrow registers, makes one `long long` of the two words that stand for it. It starts
 * where both halves meet (a join, a pair of stores, a comparison) and works back from there.
 */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import type { Block, Value } from "../../ir/function.js";
import { isOrdering, Op } from "../../ir/ops.js";
import { hasEffect } from "../queries/dead-code.js";
import type { Analysis } from "../state/context.js";
import { chainFrom, comparisonIn, type WideComparison } from "./comparisons.js";
import { Halves, Kinship } from "./halves.js";
import { isUndisturbed, Joiner } from "./joiner.js";

const WORD = 4;
const MAX_STORE_DISTANCE = 4;

export function pairWords(analysis: Analysis): boolean {
  if (analysis.fn.pointerSize > WORD || !analysis.program.options.simplifyExtendedIntegers) return false;
  return new Pairer(analysis).run();
}

class Pairer {
  private readonly halves: Halves;
  private readonly joiner: Joiner;
  private readonly build: ValueFactory;
  private changed = false;

  constructor(private readonly analysis: Analysis) {
    const { fn, convention } = analysis;
    this.halves = new Halves(convention, fn.bigEndian);
    this.joiner = new Joiner(fn, this.halves);
    this.build = new ValueFactory(fn);
  }

  run(): boolean {
    const { fn, deadline } = this.analysis;
    const replacements: [Value, Value | null][] = [];
    for (const value of fn.values()) {
      const [low, high] = value.args;
      if (value.op === Op.PIECE && value.size === 2 * WORD && low.size === WORD && high.size === WORD) {
        deadline.check();
        replacements.push([value, this.joiner.tryJoin(low, high)]);
      } else if (value.size === 1) {
        replacements.push([value, this.compare(comparisonIn(value), value)]);
      }
    }
    for (const block of fn.blocks) this.pairStores(block);
    const skipped = fn.blocks.flatMap((block) => this.pairBranches(block));
    this.joiner.shareHalves();
    for (const [value, whole] of replacements) {
      if (whole !== null) value.replaceWith(whole);
      this.changed ||= whole !== null;
    }
    for (const [block, next] of skipped) keepOnlySuccessor(block, block.successors.indexOf(next));
    if (skipped.length > 0) orderBlocks(fn);
    return this.changed;
  }

  private compare(candidates: readonly WideComparison[], position: Value): Value | null {
    const zero = this.build.constant(0, WORD);
    const merit = ({ op, sides }: WideComparison): number => {
      if (sides.some((side) => side.some((half) => half !== null && half.size !== WORD))) return 0;
      const [a, b] = sides.map(([low, high]) => this.halves.kinship(low ?? zero, high ?? zero));
      const orders = isOrdering(op);
      // Two neighbouring `int`s are often both tested for zero.
      return Math.max(a, b) === Kinship.PROVED || a + b >= (orders ? Kinship.LIKELY : 2 * Kinship.LIKELY)
        ? a + b
        : 0;
    };
    const best = candidates
      .filter(merit)
      .sort((a, b) => merit(b) - merit(a))
      .at(0);
    if (best === undefined) return null;
    const [left, right] = best.sides.map(([low, high]) =>
      this.joiner.join(low ?? zero, high ?? zero, position),
    );
    return this.build.before(position).binary(best.op, left, right);
  }

  /** Returns the edges that are now always taken. */
  private pairBranches(first: Block): [Block, Block][] {
    const chain = first.terminator.op === Op.CBRANCH ? chainFrom(first) : null;
    if (chain === null) return [];
    const [, second, last] = chain.blocks;
    const test = this.compare([chain.comparison], last.terminator);
    if (test === null) return [];
    for (const block of [first, second])
      block.terminator.setArg(
        0,
        this.build.boolean(block.successors[0] === (block === first ? second : last)),
      );
    last.terminator.setArg(0, test);
    this.changed = true;
    return [
      [first, second],
      [second, last],
    ];
  }

  private pairStores(block: Block): void {
    const stores = block.values().filter(({ op, args }) => op === Op.STORE && args[1].size === WORD);
    const isAccess = (value: Value): boolean => value.op === Op.LOAD || hasEffect(value);
    for (const [index, second] of stores.entries()) {
      for (const first of stores.slice(Math.max(index - MAX_STORE_DISTANCE, 0), index)) {
        if (first.block === null || first.args[1].size !== WORD) continue;
        const [low, high] = this.halves.areNeighbours(first.args[0], second.args[0], WORD)
          ? [first, second]
          : [second, first];
        if (!this.halves.areNeighbours(low.args[0], high.args[0], WORD)) continue;
        if (this.halves.kinship(low.args[1], high.args[1]) !== Kinship.PROVED) continue;
        if (!isUndisturbed(first, second, first.args[0], WORD, isAccess)) continue;
        const address = (this.analysis.fn.bigEndian ? high : low).args[0];
        second.setArgs([address, this.joiner.join(low.args[1], high.args[1], second)]);
        first.remove();
        this.changed = true;
        break;
      }
    }
  }
}

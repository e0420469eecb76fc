/** Where the values that need a variable are live, as intervals within blocks. */

import { type Block, blockOf, type IrFunction, type Value } from "../../ir/function.js";
import { isLiteral, Op } from "../../ir/ops.js";
import type { Folding } from "../state/typing.js";

/** From just after the statement at `start` up to the one at `end`, which may overwrite it. */
export interface Interval {
  readonly start: number;
  end: number;
}

/** The intervals of a value or a variable, by block. */
export type Lifetime = Map<Block, Interval[]>;

const BLOCK_START = 0;
const BLOCK_END = 0x7fffffff;

export class Liveness {
  private readonly positions: Int32Array;

  constructor(
    fn: IrFunction,
    private readonly folding: Folding,
  ) {
    this.positions = new Int32Array(fn.valueCount);
    for (const block of fn.blocks) {
      let position = BLOCK_START;
      for (let value = block.first; value !== null; value = value.next) {
        const isAtStart = value.op === Op.MULTIEQUAL || value.op === Op.INPUT;
        this.positions[value.id] = isAtStart ? BLOCK_START : ++position;
      }
    }
  }

  lifetimeOf(value: Value): Lifetime {
    const home = blockOf(value);
    const defined = this.positions[value.id];
    const lifetime: Lifetime = new Map([[home, [{ start: defined, end: defined + 1 }]]]);
    const entered: Block[] = [];
    const reach = (block: Block, end: number): void => {
      const known = lifetime.get(block)?.[0];
      if (known !== undefined) {
        known.end = Math.max(known.end, end);
        return;
      }
      lifetime.set(block, [{ start: BLOCK_START, end }]);
      entered.push(block);
    };
    this.visitUses(value, reach);
    for (const { predecessors } of entered) {
      for (const predecessor of predecessors) reach(predecessor, BLOCK_END);
    }
    return lifetime;
  }

  /** An inlined user is evaluated as part of the statements that use it in turn. */
  private visitUses(value: Value, reach: (block: Block, position: number) => void): void {
    for (const user of value.uses) {
      if (user.op === Op.MULTIEQUAL) {
        for (let edge = user.args.indexOf(value); edge >= 0; edge = user.args.indexOf(value, edge + 1))
          reach(blockOf(user).predecessors[edge], BLOCK_END);
      } else if (this.folding.isInlined(user) && !isLiteral(user.op)) {
        this.visitUses(user, reach);
      } else {
        reach(blockOf(user), this.positions[user.id]);
      }
    }
  }
}

export function overlap(a: Lifetime, b: Lifetime): boolean {
  const [small, large] = a.size <= b.size ? [a, b] : [b, a];
  for (const [block, intervals] of small) {
    const others = large.get(block);
    if (others === undefined) continue;
    if (intervals.some((one) => others.some((other) => one.start < other.end && other.start < one.end)))
      return true;
  }
  return false;
}

/** Uses up both. */
export function join(a: Lifetime, b: Lifetime): Lifetime {
  const [small, large] = a.size <= b.size ? [a, b] : [b, a];
  for (const [block, intervals] of small) large.set(block, [...(large.get(block) ?? []), ...intervals]);
  return large;
}

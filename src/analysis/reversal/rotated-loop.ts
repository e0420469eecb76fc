/** A loop as optimisers leave it: entered at its body, and tested at its end. */

import type { Block, IrFunction, Value } from "../../ir/function.js";
import { isLiteral, Op } from "../../ir/ops.js";
import { Dominators, Loops } from "../../support/graph.js";
import { toSigned } from "../../support/integers.js";
import { constantOperand } from "../queries/patterns.js";

/** That `condition` is `holds` on the way from `block` to the loop. */
export interface Guard {
  readonly block: Block;
  readonly condition: Value;
  readonly holds: boolean;
}

const MAX_GUARD_DISTANCE = 12;

export class RotatedLoop {
  readonly entry: Block;
  readonly exit: Block;
  /** Whether the loop goes on when its condition is true. */
  readonly goesOnIfTrue: boolean;
  private readonly entryEdge: number;

  constructor(
    readonly header: Block,
    readonly latch: Block,
    private readonly blocks: readonly Block[],
    readonly dominators: Dominators,
    private readonly loops: Loops,
  ) {
    this.entryEdge = 1 - header.predecessors.indexOf(latch);
    this.entry = header.predecessors[this.entryEdge];
    this.goesOnIfTrue = latch.successors[0] === header;
    this.exit = latch.successors[Number(this.goesOnIfTrue)];
  }

  get condition(): Value {
    return this.latch.terminator.args[0];
  }

  contains(block: Block | null): boolean {
    return block !== null && this.loops.contains(this.header.index, block.index);
  }

  isInvariant(value: Value): boolean {
    return isLiteral(value.op) || !this.contains(value.block);
  }

  initial(phi: Value): Value {
    return phi.args[this.entryEdge];
  }

  next(phi: Value): Value {
    return phi.args[1 - this.entryEdge];
  }

  /** What each round adds to a phi of the header, if that is a constant. */
  stepOf(phi: Value): bigint | null {
    if (phi.op !== Op.MULTIEQUAL || phi.block !== this.header) return null;
    const added = constantOperand(this.next(phi), Op.INT_ADD);
    return added !== null && this.next(phi).args[0] === phi ? toSigned(added, phi.size) : null;
  }

  /** The branches that every way into the loop takes, the nearest first. */
  guards(): Guard[] {
    const guards: Guard[] = [];
    let below = this.header;
    for (let step = 0; step < MAX_GUARD_DISTANCE && below.index > 0; step++) {
      const block = below === this.header ? this.entry : this.blocks[this.dominators.parent[below.index]];
      const isOnlyWay = below === this.header || below.predecessors.length === 1;
      if (isOnlyWay && block.terminator.op === Op.CBRANCH)
        guards.push({ block, condition: block.terminator.args[0], holds: block.successors[0] === below });
      below = block;
    }
    return guards;
  }
}

export function rotatedLoops({ blocks }: IrFunction): RotatedLoop[] {
  const isCandidate = (header: Block): boolean =>
    header.predecessors.length === 2 && header.predecessors.some(({ index }) => index >= header.index);
  const headers = blocks.filter(isCandidate);
  if (headers.length === 0) return [];
  const dominators = new Dominators(blocks);
  const loops = new Loops(blocks, dominators);
  return headers.flatMap((header) => {
    const latches = header.predecessors.filter(({ index }) => dominators.dominates(header.index, index));
    if (latches.length !== 1 || latches[0].terminator.op !== Op.CBRANCH) return [];
    const loop = new RotatedLoop(header, latches[0], blocks, dominators, loops);
    return loop.contains(loop.exit) ? [] : [loop];
  });
}

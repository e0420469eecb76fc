/**
 * A loop over an array may stop at an address just outside it, which lies in whatever the linker put next to it.
 * An exported array is placed anew when the C is built, so such a bound must be reckoned from the array.
 */
import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type Value } from "../../ir/function.js";
import { isIntegerComparison, Op } from "../../ir/ops.js";
import type { Image, ImageSymbol } from "../../loader/image.js";
import type { Analysis } from "../state/context.js";

const MAX_STEPS = 8;

/** Where a fixed address enters the computation of a pointer. */
interface Root {
  readonly user: Value;
  readonly index: number;
  readonly isFollowed: boolean;
}

export function anchorBounds({ fn, program }: Analysis): boolean {
  const build = new ValueFactory(fn);
  let changed = false;
  for (const test of fn.values()) {
    if (!isIntegerComparison(test.op) || test.args[0].size !== fn.pointerSize) continue;
    const roots = [0, 1].flatMap((index) => rootOf(test, index) ?? []);
    if (roots.length < 2 || roots[0].isFollowed === roots[1].isFollowed) continue;
    const [walker, { user, index }] = roots[0].isFollowed ? roots : roots.toReversed();
    const array = linkedArrayAt(program.image, walker.user.args[walker.index]);
    const bound = user.args[index];
    if (array === null || array === linkedArrayAt(program.image, bound)) continue;
    build.before(user.op === Op.MULTIEQUAL ? blockOf(user).predecessors[index].terminator : user);
    const distance = build.constant(bound.literal - array.address, bound.size);
    user.setArg(index, build.emit(Op.INT_ADD, bound.size, [build.address(array.address), distance]));
    changed = true;
  }
  return changed;
}

function linkedArrayAt(image: Image, { literal }: Value): ImageSymbol | null {
  const symbol = image.symbolContaining(literal);
  return symbol?.kind === "data" && symbol.binding !== "local" ? symbol : null;
}

/** Goes back through sums, and through the way into a loop. */
function rootOf(start: Value, position: number): Root | null {
  let [user, index] = [start, position];
  let isFollowed = false;
  for (let steps = 0; steps < MAX_STEPS; steps++) {
    const value = user.args[index];
    if (value.op === Op.ADDRESS) return { user, index, isFollowed };
    if (value.op !== Op.INT_ADD && value.op !== Op.MULTIEQUAL) return null;
    isFollowed ||= isAccessed(value) || value.uses.some((sum) => sum.op === Op.INT_ADD && isAccessed(sum));
    user = value;
    index = Math.max(baseIndex(value), 0);
  }
  return null;
}

function baseIndex(value: Value): number {
  if (value.op === Op.INT_ADD) return value.args.findIndex(({ op }) => op === Op.ADDRESS);
  const block = blockOf(value);
  return block.predecessors.findIndex(({ index }) => index < block.index);
}

function isAccessed(pointer: Value): boolean {
  return pointer.uses.some(({ op, args }) => (op === Op.LOAD || op === Op.STORE) && args[0] === pointer);
}

/** Signs that a slot above an array, in unoptimised code, is a variable of its own and no element. */
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { isIntegerComparison, Op } from "../../ir/ops.js";

interface Accessed {
  readonly accesses: readonly Value[];
}

const MAX_BLOCKS_AROUND = 64;

function sizeOf(access: Value): number {
  return access.op === Op.LOAD ? access.size : access.args[1].size;
}

/** An element is read at its own size, though an initialiser may store several at once. */
export function isOfOtherSize({ accesses }: Accessed, elementSize: number): boolean {
  const size = sizeOf(accesses[0]);
  return elementSize > 0 && size !== elementSize && accesses.every((access) => sizeOf(access) === size);
}

/**
 * It is set only as an initialiser or an inlined `memcpy` would set it. Right after the first words of an array it is
 * a further word of that, even if another copy reads it whole:
 *   mov [rbp-32], rax; mov [rbp-24], rdx; lea rdi, [rbp-32]; call strlen; mov rax, [rbp-32]; mov rdx, [rbp-24]
 */
export function isFilledOnce({ accesses }: Accessed): boolean {
  const stores = accesses.filter(({ op }) => op === Op.STORE);
  const isCopy = ({ args: [, stored] }: Value): boolean =>
    stored.op === Op.CONSTANT || (stored.op === Op.LOAD && !accesses.includes(stored));
  const isOnlyCopied = ({ op, uses }: Value): boolean =>
    op === Op.STORE || uses.every((user) => user.op === Op.STORE);
  const isStoredOnce = new Set(stores.map(({ args }) => args[0])).size === stores.length;
  return stores.every(isCopy) && (isStoredOnce || accesses.every(isOnlyCopied));
}

/** It is stored with its own value plus something, and it is tested or indexes. A tally alone may be an element. */
export function isLoopCounter(slot: Accessed): boolean {
  const { accesses } = slot;
  const isStepped = accesses.some(
    ({ op, args }) => op === Op.STORE && args[1].op === Op.INT_ADD && accesses.includes(args[1].args[0]),
  );
  const isTested = (load: Value): boolean =>
    load.uses.some(({ op }) => isIntegerComparison(op)) && isInLoop(blockOf(load));
  return (
    isStepped &&
    (accesses.some((access) => access.op === Op.LOAD && isTested(access)) || isPartOfAddress(slot))
  );
}

/** An element that is both set and read at a fixed index is rare; one that is an index or a pointer, rarer still. */
export function isPartOfAddress({ accesses }: Accessed): boolean {
  const isAddressPart = (value: Value, depth: number): boolean =>
    value.uses.some((user) => {
      if (user.op === Op.LOAD || user.op === Op.STORE) return user.args[0] === value;
      if (user.args.some(({ op }) => op === Op.FRAME_ADDRESS)) return true;
      return depth > 0 && isAddressPart(user, depth - 1);
    });
  return accesses.some((access) => access.op === Op.LOAD && access.size > 1 && isAddressPart(access, 2));
}

/** It is set once in each round of a loop, and read only right after that, as in a swap. */
export function isTemporary({ accesses }: Accessed): boolean {
  const [store, ...loads] = accesses;
  const isReadAfter = (load: Value): boolean => load.op === Op.LOAD && load.block === store.block;
  return store.op === Op.STORE && loads.every(isReadAfter) && isInLoop(blockOf(store));
}

function isInLoop(start: Block): boolean {
  const reached = new Set(start.successors);
  for (const block of reached) {
    if (block === start) return true;
    if (reached.size <= MAX_BLOCKS_AROUND) for (const next of block.successors) reached.add(next);
  }
  return false;
}

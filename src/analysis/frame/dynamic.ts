/** Turns changes of the stack pointer by a computed amount into `alloca`. */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { hex, toSigned } from "../../support/integers.js";
import { removeDeadCode } from "../queries/dead-code.js";
import { buildSum, linearForm, type Term } from "../queries/linear.js";
import { splitOffset, storesBefore } from "../queries/outgoing.js";
import { constantOperand, equivalent } from "../queries/patterns.js";
import { sourcesOf } from "../queries/phis.js";
import type { Analysis } from "../state/context.js";
import { ALLOCA_ALIGNMENT, ALLOCATE, allocateFixedBlocks } from "./fixed-blocks.js";

export function recoverAllocations(analysis: Analysis): boolean {
  const { fn } = analysis;
  const adjustments = fn.values(Op.STACK_ADJUST);
  const merged = analysis.lifted.stackValues
    .filter(({ block }) => block !== null)
    .map((value) => splitOffset(value).base)
    .filter(({ op }) => op === Op.MULTIEQUAL);
  if (adjustments.length + merged.length === 0) return false;
  const pointers = dynamicPointers(adjustments, merged);
  forwardStackArguments(analysis, pointers);
  removeDeadCode(analysis);
  allocateFixedBlocks(fn, pointers);
  const savedPointers = new Set(adjustments.map(({ args }) => args[1]));
  const build = new ValueFactory(fn);
  const allocations = adjustments.map((adjustment) => allocationSize(adjustment, pointers));
  const blocks = new Set(adjustments.filter((_, index) => allocations[index] !== null));
  for (const { origin } of [...blocks].filter(isFreedInEachRound))
    analysis.warn(
      "stack_growth",
      `the block allocated at ${hex(origin)} is freed in each round of a loop, but alloca keeps it`,
    );
  const returnsToBlock = adjustments.map(({ args }) => blocks.has(args[0]));
  for (const [index, adjustment] of adjustments.entries()) {
    const allocation = allocations[index];
    const [updated] = adjustment.args;
    if (allocation === null) {
      // Blocks are not freed before the function returns, and the fixed frame is never reached by this pointer.
      adjustment.replaceWith(returnsToBlock[index] ? updated : build.undefined(adjustment.size));
      continue;
    }
    const { terms, constant, alignment } = allocation;
    const slack = alignment > ALLOCA_ALIGNMENT ? alignment : 0n;
    build.after(updated);
    const size = buildSum(build, terms, constant + slack + greatestOffset(adjustment), updated.size);
    const block = build.intrinsic(ALLOCATE, [size], updated.size);
    const aligned = slack === 0n ? block : build.and(build.add(block, slack - 1n), -slack);
    if (slack === 0n) rebaseAccesses(build, adjustment, allocation, aligned, pointers);
    adjustment.replaceWith(aligned);
    updated.replaceUsesWith(aligned);
  }
  removeDeadCode(analysis);
  removeSavedPointers(analysis, savedPointers);
  return true;
}

/** A variable-length array in a loop: the stack pointer that it is taken from does not depend on the last round's. */
function isFreedInEachRound(adjustment: Value): boolean {
  const earlier = new Set([adjustment.args[1]]);
  for (const { op, args } of earlier) {
    const sources = op === Op.STACK_ADJUST ? args.slice(0, 1) : args;
    if (op !== Op.LOAD) for (const source of sources) earlier.add(source);
  }
  if (earlier.has(adjustment) || earlier.has(adjustment.args[0])) return false;
  const later = new Set(blockOf(adjustment).successors);
  for (const { successors } of later) for (const next of successors) later.add(next);
  return later.has(blockOf(adjustment));
}

/** The values that the stack pointer is reckoned from once it has no fixed offset. */
function dynamicPointers(adjustments: readonly Value[], merged: readonly Value[]): Set<Value> {
  const pointers = new Set([...adjustments, ...merged]);
  for (const { args } of adjustments) pointers.add(splitOffset(args[1]).base);
  for (const pointer of pointers) {
    for (const user of pointer.uses) {
      const merges = user.op === Op.INT_ADD ? user.uses : [user];
      for (const merge of merges) {
        if (merge.op === Op.MULTIEQUAL) pointers.add(merge);
      }
    }
  }
  return pointers;
}

/** Stack arguments below a dynamic block have no fixed slot, so each goes straight from its store to its call. */
function forwardStackArguments({ fn }: Analysis, pointers: ReadonlySet<Value>): void {
  const build = new ValueFactory(fn);
  for (const call of fn.values(Op.CALL)) {
    const loads = call.args.flatMap((arg) => (arg.op === Op.PIECE ? arg.args : arg));
    for (const load of loads) {
      if (load.op !== Op.LOAD || load.origin !== call.origin || load === call.args[0] || load.block === null)
        continue;
      const { base, offset } = splitOffset(load.args[0]);
      const store =
        base.op !== Op.FRAME_ADDRESS && pointers.has(base) ? storesBefore(call, base).get(offset) : undefined;
      if (store === undefined || store.args[1].size < load.size) continue;
      load.replaceWith(build.before(load).extract(store.args[1], 0, load.size));
      store.remove();
    }
  }
}

interface Allocation {
  readonly terms: Term[];
  readonly constant: bigint;
  readonly alignment: bigint;
}

/** The old stack pointer less the new one; null where the new one is an earlier pointer put back. */
function allocationSize(
  { args: [updated, old], size }: Value,
  pointers: ReadonlySet<Value>,
): Allocation | null {
  const mask = constantOperand(updated, Op.INT_AND);
  const { base, offset } = splitOffset(old);
  const form = linearForm(mask === null ? updated : updated.args[0], (value) => !pointers.has(value));
  const start = form.terms.find(({ value }) =>
    base.op === Op.FRAME_ADDRESS ? value.op === base.op : value === base,
  );
  if (start?.factor !== 1n || (form.terms.length === 1 && mask === null)) return null;
  const terms = form.terms
    .filter((term) => term !== start)
    .map(({ value, factor }) => ({ value, factor: -factor }));
  const constant = BigInt(offset - splitOffset(start.value).offset) - form.constant;
  return { terms, constant, alignment: mask === null ? 1n : -toSigned(mask, size) };
}

/** Code may reach the block from the old stack pointer, by subtracting its size once more. */
function rebaseAccesses(
  build: ValueFactory,
  adjustment: Value,
  { terms, constant }: Allocation,
  block: Value,
  pointers: ReadonlySet<Value>,
): void {
  const { base, offset } = splitOffset(adjustment.args[1]);
  const isOld = (value: Value): boolean =>
    base.op === Op.FRAME_ADDRESS ? value.op === base.op : value === base;
  const isSize = (term: Term): boolean =>
    terms.some(({ value, factor }) => factor === -term.factor && equivalent(value, term.value));
  for (const access of build.fn.values()) {
    if ((access.op !== Op.LOAD && access.op !== Op.STORE) || access.args[0].op !== Op.INT_ADD) continue;
    const form = linearForm(access.args[0], (value) => !pointers.has(value) && value !== adjustment.args[0]);
    const start = form.terms.find(({ value, factor }) => factor === 1n && isOld(value));
    const rest = form.terms.filter((term) => term !== start && !isSize(term));
    if (start === undefined || terms.length === 0 || rest.length + terms.length + 1 !== form.terms.length)
      continue;
    const distance = form.constant + BigInt(splitOffset(start.value).offset - offset) + constant;
    access.setArg(
      0,
      buildSum(build.before(access), [{ value: block, factor: 1n }, ...rest], distance, block.size),
    );
  }
}

/** The same, where it only shows once slots are values that an access subtracts the size of the latest block. */
export function rebaseOnLatestBlock({ fn }: Analysis): boolean {
  const build = new ValueFactory(fn);
  let changed = false;
  for (const block of fn.values(Op.CALLOTHER).filter(({ detail }) => detail === ALLOCATE)) {
    const size = linearForm(block.args[0]);
    const isSize = (term: Term): boolean =>
      size.terms.some(({ value, factor }) => factor === -term.factor && equivalent(value, term.value));
    const isEarlierBlock = ({ value, factor }: Term): boolean =>
      factor === 1n &&
      value !== block &&
      sourcesOf([value]).every(({ op, detail }) => detail === ALLOCATE || op === Op.UNDEFINED);
    for (let access = block.next; access !== null && access.detail !== ALLOCATE; access = access.next) {
      if (access.op !== Op.LOAD && access.op !== Op.STORE) continue;
      const { terms, constant } = linearForm(access.args[0]);
      const old = terms.find(isEarlierBlock);
      const rest = terms.filter((term) => term !== old && !isSize(term));
      if (
        old === undefined ||
        size.terms.length === 0 ||
        rest.length + size.terms.length + 1 !== terms.length
      )
        continue;
      access.setArg(
        0,
        buildSum(
          build.before(access),
          [{ value: block, factor: 1n }, ...rest],
          constant + size.constant,
          block.size,
        ),
      );
      changed = true;
    }
  }
  return changed;
}

/** Some conventions keep an area for outgoing arguments between the stack pointer and the block. */
function greatestOffset(adjustment: Value): bigint {
  const offsets = adjustment.uses.map((user) =>
    toSigned(constantOperand(user, Op.INT_ADD) ?? 0n, user.size || 8),
  );
  const greatest = offsets.reduce((found, offset) => (offset > found ? offset : found), 0n);
  // An odd offset holds the slack for aligning the block, which its size allows for already.
  return greatest % 2n === 0n ? greatest : greatest & -BigInt(2 * adjustment.size);
}

/** A stack pointer that was kept only to be put back would otherwise count as an escaping address. */
function removeSavedPointers({ fn }: Analysis, saved: ReadonlySet<Value>): void {
  const loaded = new Set(fn.values(Op.LOAD).map(({ args }) => args[0]));
  for (const store of fn.values(Op.STORE)) {
    const [slot, value] = store.args;
    if (slot.op === Op.FRAME_ADDRESS && saved.has(value) && !loaded.has(slot)) store.remove();
  }
}

/** Turns computed jumps into switches, and folds each one's range check into it as the default. */

import {
  haltAfter,
  haveSamePhiOperands,
  keepOnlySuccessor,
  orderBlocks,
  phiOperands,
  removePredecessor,
} from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type IrFunction, type SwitchCases, type Value } from "../../ir/function.js";
import { isExtension, isPure, isSignedOrdering, Op } from "../../ir/ops.js";
import { Dominators } from "../../support/graph.js";
import { type Address, hex, toUnsigned } from "../../support/integers.js";
import { withoutTag } from "../../targets/target.js";
import { hasEffect } from "../queries/dead-code.js";
import { constantOperand, isPlainSize } from "../queries/patterns.js";
import { boundOnEdge, probablyEqual, RangeFinder } from "../queries/value-range.js";
import type { Analysis } from "../state/context.js";
import { TableReader } from "./jump-tables.js";

export function recoverSwitches(analysis: Analysis): boolean {
  const { fn, program, flow } = analysis;
  const jumps = fn.blocks.map((block) => block.terminator).filter(({ op }) => op === Op.BRANCHIND);
  if (jumps.length === 0) return false;
  const reader = new TableReader(program, fn.address, new RangeFinder(fn.blocks, new Dominators(fn.blocks)));
  const tables = jumps.map((jump) => reader.read(jump.args[0], blockOf(jump)));
  for (const [position, jump] of jumps.entries()) {
    const targets = flow.tables.get(jump.origin) ?? [];
    const table = tables[position];
    if (table !== null) {
      makeSwitch(analysis, jump, table.index, targets, table.entries);
      continue;
    }
    // Labels as values stay the numbers that they were, in the code and in the data.
    const entries = targets.flatMap((target) =>
      [target, target + 1n]
        .filter((index) => withoutTag(program.target, index) === target)
        .map((index) => ({ index, target })),
    );
    keepAsNumbers(fn, new Set(entries.map(({ index }) => index)));
    makeSwitch(analysis, jump, jump.args[0], targets, entries);
    if (jump.args[0]?.op === Op.INT_ADD) {
      analysis.warn(
        "switch_on_address",
        `the switch at ${hex(jump.origin)} depends on the addresses of its cases`,
      );
    }
  }
  orderBlocks(fn);
  return true;
}

function keepAsNumbers(fn: IrFunction, labels: ReadonlySet<Address>): void {
  for (const user of fn.values()) {
    for (const [index, { op, literal, size }] of user.args.entries()) {
      if (op === Op.ADDRESS && labels.has(literal)) user.setArg(index, fn.constant(literal, size));
    }
  }
}

function makeSwitch(
  { fn }: Analysis,
  jump: Value,
  operand: Value,
  targets: readonly Address[],
  entries: readonly { readonly index: bigint; readonly target: Address }[],
): void {
  const block = blockOf(jump);
  const valuesByTarget = new Map(targets.map((target) => [target, [] as bigint[]]));
  for (const { index, target } of entries) valuesByTarget.get(target)?.push(index);
  const values = [...valuesByTarget.values()];
  for (const [index, successor] of block.successors.entries()) {
    if (values[index].length === 0) removePredecessor(successor, block);
  }
  block.successors = block.successors.filter((_, index) => values[index].length > 0);
  jump.op = Op.SWITCH;
  jump.detail = { kind: "cases", values: values.filter(({ length }) => length > 0), defaultIndex: -1 };
  jump.setArgs([operand]);
  if (block.successors.length === 0) {
    haltAfter(
      fn,
      new ValueFactory(fn).before(jump).emit(Op.INT_NEGATE, operand.size, [operand]),
      "unresolvedJump",
    );
  }
}

/** `value` as `core + added`, modulo the size of `core`, for the small values that index a table. */
function peel(value: Value): { core: Value; added: bigint } {
  const added = constantOperand(value, Op.INT_ADD);
  if (added === null && !(isExtension(value.op) && isPlainSize(value.args[0].size)))
    return { core: value, added: 0n };
  const inner = peel(value.args[0]);
  return { core: inner.core, added: inner.added + (added ?? 0n) };
}

export function tidySwitches({ fn }: Analysis): boolean {
  let changed = false;
  for (const block of fn.blocks) {
    const jump = block.terminator;
    if (jump.detail?.kind !== "cases" || jump.detail.defaultIndex >= 0) continue;
    const { core, added } = peel(jump.args[0]);
    for (const values of jump.detail.values) {
      for (const [index, value] of values.entries()) values[index] = toUnsigned(value - added, core.size);
    }
    changed ||= core !== jump.args[0];
    jump.setArg(0, core);
    changed = absorbGuard(block, jump.detail) || changed;
  }
  return changed;
}

function absorbGuard(block: Block, cases: SwitchCases): boolean {
  if (block.predecessors.length !== 1) return false;
  const [guard] = block.predecessors;
  const bound = boundOnEdge(guard, block);
  if (bound === null || isSignedOrdering(guard.terminator.args[0].op)) return false;
  const [operand] = block.terminator.args;
  const { core, added } = peel(bound.operand);
  const body = block.values().slice(0, -1);
  const isMovable = (value: Value): boolean =>
    isPure(value.op) || value === operand || value.uses.length === 0;
  if (!probablyEqual(core, operand) || body.some(hasEffect) || !body.every(isMovable)) return false;

  const known = new Set(cases.values.flat());
  if (bound.high - bound.low + 1n !== BigInt(known.size)) return false;
  for (let value = bound.low; value <= bound.high; value++) {
    if (!known.has(toUnsigned(value - added, core.size))) return false;
  }
  const fallback = guard.successors[1 - guard.successors.indexOf(block)];
  if (fallback === block) return false;
  if (!block.successors.includes(fallback)) {
    const operands = phiOperands(fallback, guard);
    block.linkTo(fallback);
    for (const [index, phi] of fallback.phis().entries()) phi.addArg(operands[index]);
    cases.values.push([]);
  } else if (!haveSamePhiOperands(fallback, guard, block)) {
    return false;
  }
  cases.defaultIndex = block.successors.indexOf(fallback);
  keepOnlySuccessor(guard, guard.successors.indexOf(block));
  return true;
}

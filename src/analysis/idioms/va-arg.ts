/** Puts back `va_arg`, where System V's x86-64 convention has made it a choice between two areas of a list in memory. */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import type { Block, Value } from "../../ir/function.js";
import { intrinsic } from "../../ir/intrinsic.js";
import { isPure, Op } from "../../ir/ops.js";
import { distanceBetween } from "../pairing/halves.js";
import { hasEffect } from "../queries/dead-code.js";
import { complement, testedBy, whereTrue } from "../queries/intervals.js";
import { constantOperand } from "../queries/patterns.js";
import { isLastAccess } from "../reversal/rotation.js";
import type { Analysis } from "../state/context.js";

/** The operand of each is the address of the list. */
export const VA_ARG_WORD = intrinsic({
  name: "va_arg",
  operands: ["pointer"],
  result: "signed",
  isPure: false,
  isBuiltin: true,
});
export const VA_ARG_DOUBLE = intrinsic({
  name: "va_arg",
  operands: ["pointer"],
  result: "float",
  isPure: false,
  isBuiltin: true,
});

/** For each kind of register: the field that counts its bytes, where those end, and the size of one. */
const KINDS = [
  { field: 0, end: 48n, step: 8n, read: VA_ARG_WORD },
  { field: 4, end: 176n, step: 16n, read: VA_ARG_DOUBLE },
];
const OVERFLOW_FIELD = 8;
const SAVE_FIELD = 16;
const SLOT = 8n;

export function restoreVaArgs({ fn, convention }: Analysis): boolean {
  if (convention.vaList !== "sysv64") return false;
  const build = new ValueFactory(fn);
  const changed =
    fn.blocks.filter((block) => block.terminator.op === Op.CBRANCH && replaceChoice(block, build)).length > 0;
  if (changed) orderBlocks(fn);
  return changed;
}

function replaceChoice(head: Block, build: ValueFactory): boolean {
  const [test] = head.terminator.args;
  const count = testedBy(test);
  const [join] = head.successors[0].successors;
  const isArm = ({ predecessors, successors }: Block): boolean =>
    predecessors.length === 1 && successors.length === 1 && successors[0] === join;
  if (
    count?.op !== Op.LOAD ||
    count.size !== 4 ||
    !head.successors.every(isArm) ||
    !isLastAccess(count, head)
  )
    return false;
  const whenTrue = whereTrue(test, count.size, (value) => value === count) ?? [];
  const side = whenTrue[0]?.[0] === 0n ? 0 : 1;
  const inRegisters = side === 0 ? whenTrue : complement(whenTrue, count.size);
  const kind = KINDS.find(
    ({ end, step }) => inRegisters.length === 1 && inRegisters[0][1] >= end - step && inRegisters[0][1] < end,
  );
  const [address, ...others] = join.phis();
  const read = address?.uses.length === 1 ? address.uses[0] : null;
  if (kind === undefined || others.length > 0 || join.predecessors.length !== 2 || read?.op !== Op.LOAD)
    return false;
  if (!isFirstAccess(read, join) || (read.size !== 8 && (read.size !== 4 || kind.read === VA_ARG_DOUBLE)))
    return false;

  const isField = (at: Value, field: number): boolean =>
    distanceBetween(count.args[0], at) === field - kind.field;
  const holds = (value: Value, field: number): boolean =>
    value.op === Op.LOAD && isField(value.args[0], field);
  const stepsField = (arm: Block, field: number, step: bigint): boolean => {
    const [store, ...more] = arm.values().filter((value) => hasEffect(value) && value !== arm.last);
    if (store?.op !== Op.STORE || more.length > 0 || !isField(store.args[0], field)) return false;
    return constantOperand(store.args[1], Op.INT_ADD) === step && holds(store.args[1].args[0], field);
  };
  const [saved, spilled] = [head.successors[side], head.successors[1 - side]];
  const [sum, next] = [saved, spilled].map((arm) => address.args[join.predecessors.indexOf(arm)]);
  const isInSaveArea =
    sum.op === Op.INT_ADD &&
    sum.args.some((arg) => holds(arg, SAVE_FIELD)) &&
    sum.args.some((arg) => arg.op === Op.INT_ZEXT && holds(arg.args[0], kind.field));
  if (
    !isInSaveArea ||
    !holds(next, OVERFLOW_FIELD) ||
    !stepsField(saved, kind.field, kind.step) ||
    !stepsField(spilled, OVERFLOW_FIELD, SLOT)
  )
    return false;

  const list = build.before(head.terminator).add(count.args[0], -kind.field);
  read.replaceWith(build.intrinsic(kind.read, [list], read.size));
  for (const store of saved.values().filter(({ op }) => op === Op.STORE)) store.remove();
  keepOnlySuccessor(head, side);
  return true;
}

function isFirstAccess(load: Value, block: Block): boolean {
  let value = block.afterPhis;
  while (value !== null && value !== load && (isPure(value.op) || value.op === Op.LOAD)) value = value.next;
  return value === load;
}

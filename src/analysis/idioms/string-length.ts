/**
 * Puts back `strlen`, which Microsoft's compiler writes as a loop of one block:
 *
 *   or rax, -1; next: inc rax; cmp byte [rcx + rax], 0; jne next
 *
 * Other compilers call it, so on their platforms such a loop is the source's own.
 */

import { keepOnlySuccessor, orderBlocks } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import type { Block } from "../../ir/function.js";
import { STRING_LENGTH } from "../../ir/intrinsic.js";
import { isEquality, isPure, Op } from "../../ir/ops.js";
import { buildSum, linearForm } from "../queries/linear.js";
import { constantOperand, isZero } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

export function restoreStringLengths({ fn, program }: Analysis): boolean {
  if (program.types.model.platform !== "windows" || program.hasVolatileMemory) return false;
  const loops = fn.blocks.filter(
    (block) => block.successors.includes(block) && block.predecessors.length === 2,
  );
  // The library's own `strlen` must not come to call itself.
  if (loops.length === 0 || /strlen/.test(program.callee(fn.address).name)) return false;
  const build = new ValueFactory(fn);
  const changed = loops.filter((loop) => replaceLoop(loop, build)).length > 0;
  if (changed) orderBlocks(fn);
  return changed;
}

function replaceLoop(loop: Block, build: ValueFactory): boolean {
  const { terminator, successors, predecessors } = loop;
  const [test] = terminator.args;
  const [counter, ...otherPhis] = loop.phis();
  if (terminator.op !== Op.CBRANCH || !isEquality(test.op) || !isZero(test.args[1]) || otherPhis.length > 0)
    return false;
  const [byte] = test.args;
  const exit = test.op === Op.INT_EQUAL ? 0 : 1;
  if (byte.op !== Op.LOAD || byte.size !== 1 || byte.block !== loop || successors[exit] === loop)
    return false;
  const back = predecessors.indexOf(loop);
  const step = counter?.args[back];
  if (
    counter?.size !== build.fn.pointerSize ||
    constantOperand(step, Op.INT_ADD) !== 1n ||
    step.args[0] !== counter
  )
    return false;
  const { terms, constant } = linearForm(byte.args[0]);
  const others = terms.filter(({ value }) => value !== counter);
  const isWalked = terms.some(({ value, factor }) => value === counter && factor === 1n);
  const doesMore = loop
    .values()
    .some((value) => !isPure(value.op) && ![counter, byte, terminator].includes(value));
  if (!isWalked || doesMore || others.some(({ value }) => value.block === loop)) return false;

  const first = counter.args[1 - back];
  build.before(loop.afterPhis ?? terminator);
  const text = buildSum(build, [...others, { value: first, factor: 1n }], constant, counter.size);
  const last = build.add(first, build.intrinsic(STRING_LENGTH, [text], counter.size));
  keepOnlySuccessor(loop, exit);
  counter.replaceWith(last);
  byte.replaceWith(build.constant(0, 1));
  return true;
}

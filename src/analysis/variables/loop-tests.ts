/** Lets a loop's first test stand in its `while`, where it would else need a statement before it. */
import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type Value } from "../../ir/function.js";
import { isPure, Op } from "../../ir/ops.js";
import { Dominators } from "../../support/graph.js";
import { hasEffect } from "../queries/dead-code.js";
import type { Analysis } from "../state/context.js";

const MAX_REPEATED = 6;

/** What the test loads and the body uses too is loaded again there: `while (*s) { char c = *s; ... }`. */
export function repeatTestedLoads({ fn }: Analysis): boolean {
  const headers = fn.blocks.filter(onlyTests);
  if (headers.length === 0) return false;
  const dominators = new Dominators(fn.blocks);
  const build = new ValueFactory(fn);
  let changed = false;
  for (const header of headers) {
    const ways = header.successors.filter(({ predecessors }) => predecessors.length === 1);
    const wayOf = (user: Value, index: number): Block | undefined => {
      const place = user.op === Op.MULTIEQUAL ? blockOf(user).predecessors[index] : blockOf(user);
      return ways.find((way) => dominators.dominates(way.index, place.index));
    };
    const outside = header
      .values()
      .flatMap((value) => (value.op === Op.MULTIEQUAL ? [] : usesOutside(value)));
    if (outside.length === 0 || !outside.every(([user, index]) => wayOf(user, index) !== undefined)) continue;
    for (const way of ways) {
      const copies = new Map<Value, Value>();
      build.before(way.afterPhis ?? way.terminator);
      const copyOf = (value: Value): Value => {
        if (value.block !== header || value.op === Op.MULTIEQUAL) return value;
        const copy = copies.get(value) ?? build.emit(value.op, value.size, value.args.map(copyOf));
        Object.assign(copy, { offset: value.offset, origin: value.origin });
        copies.set(value, copy);
        return copy;
      };
      for (const [user, index] of outside) {
        if (wayOf(user, index) === way) user.setArg(index, copyOf(user.args[index]));
      }
    }
    changed = true;
  }
  return changed;
}

/** A loop's header that does nothing but decide whether to go on. */
function onlyTests(block: Block): boolean {
  const isHeader = block.predecessors.some(({ index }) => index > block.index);
  if (!isHeader || block.terminator.op !== Op.CBRANCH) return false;
  const body = block.values().filter((value) => value.op !== Op.MULTIEQUAL && value !== block.last);
  const latest = Math.max(...block.predecessors.map(({ index }) => index));
  const isTestPart = (value: Value): boolean =>
    (isPure(value.op) || (value.op === Op.LOAD && !hasEffect(value))) &&
    value.uses.some((user) => user.block === block && user.op !== Op.MULTIEQUAL);
  const leaves = block.successors.some((next) => next.index > latest || next.successors.length === 0);
  return leaves && body.length <= MAX_REPEATED && body.every(isTestPart);
}

function usesOutside(value: Value): [user: Value, index: number][] {
  const users = new Set(value.uses.filter((user) => user.block !== value.block || user.op === Op.MULTIEQUAL));
  return [...users].flatMap((user) =>
    user.args.flatMap((arg, index): [Value, number][] => (arg === value ? [[user, index]] : [])),
  );
}

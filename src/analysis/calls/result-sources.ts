/** What the making of a value says about whether it is a result, and how wide. */

import { type Block, blockOf, type Value } from "../../ir/function.js";
import { isBitwise, isExtension, isLiteral, Op } from "../../ir/ops.js";
import { maskOf } from "../../support/integers.js";
import { callSiteOf } from "../interface/signature.js";
import { sourcesOf } from "../queries/phis.js";

const MAX_STEPS_TO_EXIT = 200;
const MAX_BLEND_DEPTH = 4;

/** A function that only passes a result on has been given the whole register, whatever that result is. */
export function isSurelyWide(source: Value): boolean {
  const callee = source.op === Op.CALL ? callSiteOf(source).callee : null;
  return callee !== null && (callee.isImport || callee.signature?.type.result.kind === "pointer");
}

/** Whether a call's result or a global goes to the exit with nothing on the way, but for the stack protector's check. */
export function isLoadedLast(source: Value): boolean {
  const bare = source.op === Op.SUBPIECE && source.args[0].op === Op.CALL ? source.args[0] : stripped(source);
  const isGlobal = bare.op === Op.LOAD && bare.args[0].op === Op.ADDRESS;
  if (!isGlobal && bare.op !== Op.CALL && bare.op !== Op.CALL_RESULT) return false;
  for (let value = bare.next, steps = 0; value !== null && steps < MAX_STEPS_TO_EXIT; steps++) {
    if (value.op === Op.RETURN) return true;
    if (value.op === Op.STORE && value.args[0].op !== Op.FRAME_ADDRESS) return false;
    const onward: Block[] =
      value.next === null ? blockOf(value).successors.filter(({ last }) => last?.op !== Op.HALT) : [];
    if (onward.length > 1) return false;
    value = value.next ?? onward[0]?.first ?? null;
  }
  return false;
}

export function stripped(value: Value): Value {
  if (isExtension(value.op) || (value.op === Op.SUBPIECE && value.offset === 0))
    return stripped(value.args[0]);
  return value.op === Op.PIECE && value.args[1].op !== value.args[0].op ? stripped(value.args[0]) : value;
}

export function isUpperHalf(source: Value, lowSources: readonly Value[]): boolean {
  return (
    source.op === Op.SUBPIECE &&
    source.args[0].op === Op.CALL &&
    lowSources.some(({ args }) => args[0] === source.args[0])
  );
}

/** A byte that was written over what a register held at entry, or after a call, and then copied whole. */
export function keepsUpperBytes(source: Value): boolean {
  const whole = source.op === Op.INT_ZEXT ? source.args[0] : source;
  return partialWidth(whole) === 1;
}

/** The size of a byte or two that were written over bytes that mean nothing, or zero. */
export function partialWidth(source: Value): number {
  if (source.op !== Op.PIECE || source.args[0].size > 2 || isBitwise(source.args[0].op)) return 0;
  const upper = source.args[1].op === Op.INT_ZEXT ? source.args[1].args[0] : source.args[1];
  if (upper.op === Op.UNDEFINED) return source.args[0].size;
  const { op } = upper.op === Op.SUBPIECE ? upper.args[0] : upper;
  return op === Op.INPUT || op === Op.CALL || op === Op.CALL_RESULT ? source.args[0].size : 0;
}

/** Whether a float register was last written as a `float`. */
export function isSingle(source: Value, depth: number): boolean {
  const { op, args } = source;
  if (op === Op.INT_ZEXT) return args[0].size === 4;
  if (op === Op.PIECE)
    return args[0].size === 4 && (args[1].op === Op.SUBPIECE ? args[1].offset === 4 : isLiteral(args[1].op));
  const blends = (isBitwise(op) && !setsUpperHalf(source, MAX_BLEND_DEPTH)) || op === Op.SELECT;
  return blends && depth > 0 && sourcesOf(args).some((arg) => isSingle(arg, depth - 1));
}

/** A `double` that is put together from its halves: `shl rax, 32` or `and rax, 0xffffffff00000000`, then `or rax, rsi`. */
function setsUpperHalf({ op, args, size, literal }: Value, depth: number): boolean {
  if (op === Op.CONSTANT)
    return size === 8 && literal >> 32n !== 0n && literal >> 32n !== (literal & maskOf(4));
  if (op === Op.INT_LEFT) return size === 8;
  return isBitwise(op) && depth > 0 && args.some((arg) => setsUpperHalf(arg, depth - 1));
}

/** How many low bytes of an argument the function itself looks at; all, if it looks at none. */
export function usedWidth({ uses, size }: Value): number {
  const widths = uses.flatMap((user) => {
    if (user.op === Op.RETURN || (user.op === Op.SUBPIECE && user.uses.length === 0)) return [];
    return user.op === Op.SUBPIECE && user.offset === 0 ? user.size : size;
  });
  return widths.length === 0 ? size : Math.max(...widths);
}

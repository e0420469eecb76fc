/**
 * Gives each value the size that the program needs of it, where the machine used a whole register.
 * A backward pass finds the bytes that matter; a value whose upper bytes do not is computed without them.
 */

import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type IrFunction, type Value } from "../../ir/function.js";
import type { Location } from "../../ir/location.js";
import { isArithmetic, isBitwise, isPure, Op } from "../../ir/ops.js";

/** Larger values are aggregates, and their bytes do not fit a mask. */
const MAX_TRACKED_SIZE = 16;
const INT_SIZE = 4;
const EXTENDED_FLOAT_SIZE = 10;

function allBytes(size: number): number {
  return size > MAX_TRACKED_SIZE ? -1 : (1 << size) - 1;
}

function bytesUpTo(mask: number): number {
  return 32 - Math.clz32(mask);
}

/** The bytes of operand `index` that the `demand`ed bytes of `user` depend on. */
function demandOn(user: Value, index: number, demand: number): number {
  const { op, args } = user;
  const all = allBytes(args[index].size);
  if (all === -1) return all;
  switch (op) {
    case Op.SUBPIECE:
      return demand << user.offset;
    case Op.INT_ZEXT:
      return demand & all;
    case Op.INT_SEXT:
      return demand > all ? (demand & all) | (1 << (args[0].size - 1)) : demand;
    case Op.PIECE: {
      let below = 0;
      for (let part = 0; part < index; part++) below += args[part].size;
      return (demand >> below) & all;
    }
    case Op.MULTIEQUAL:
    case Op.INT_AND:
    case Op.INT_OR:
    case Op.INT_XOR:
    case Op.INT_NEGATE:
      return demand;
    case Op.SELECT:
      return index === 0 ? all : demand;
    case Op.INT_LEFT:
      return index === 0 ? allBytes(bytesUpTo(demand)) : all;
    case Op.INT_ADD:
    case Op.INT_SUB:
    case Op.INT_MULT:
    case Op.INT_2COMP:
      return allBytes(bytesUpTo(demand));
    default:
      return all;
  }
}

function demandedBytes(fn: IrFunction, values: readonly Value[]): Int32Array {
  const demanded = new Int32Array(fn.valueCount);
  const pending = values.filter(({ op }) => !isPure(op) && op !== Op.MULTIEQUAL);
  for (let user = pending.pop(); user !== undefined; user = pending.pop()) {
    const { args } = user;
    for (let index = 0; index < args.length; index++) {
      const { id, op } = args[index];
      const merged = demanded[id] | demandOn(user, index, demanded[user.id]);
      if (merged === demanded[id]) continue;
      demanded[id] = merged;
      if (isPure(op) || op === Op.MULTIEQUAL) pending.push(args[index]);
    }
  }
  return demanded;
}

export function narrowValues({ fn }: { readonly fn: IrFunction }): boolean {
  const values = fn.values();
  const demanded = demandedBytes(fn, values);
  const build = new ValueFactory(fn);
  let changed = false;
  for (const value of values) {
    const demand = demanded[value.id];
    if (value.size <= 1 || value.size > MAX_TRACKED_SIZE || demand === allBytes(value.size)) continue;
    const replacement = narrowed(value, demand, build.before(value));
    if (replacement === null) continue;
    value.replaceWith(replacement);
    changed = true;
  }
  return changed;
}

function narrowed(value: Value, demand: number, build: ValueFactory): Value | null {
  const { op, args } = value;
  if (demand === 0) return isPure(op) || op === Op.MULTIEQUAL ? build.undefined(value.size) : null;
  if (op === Op.PIECE) return withoutUnusedParts(value, demand, build);
  const needed = bytesUpTo(demand);
  const isExtendedFloat = op === Op.MULTIEQUAL && needed === EXTENDED_FLOAT_SIZE;
  const exact = isExtendedFloat ? needed : 2 ** Math.ceil(Math.log2(needed));
  if (exact >= value.size || value.size === EXTENDED_FLOAT_SIZE) return null;
  if (op === Op.MULTIEQUAL) return build.zeroExtend(partOfPhi(build, value, 0, exact), value.size);
  if (op === Op.INPUT || op === Op.CALL_RESULT) {
    const part = build.emit(op, exact, args.slice());
    part.detail = lowPart(value.detail as Location, exact, build.fn.bigEndian);
    return build.zeroExtend(part, value.size);
  }

  // C computes in `int` at least, so going below that would only add casts.
  const size = Math.max(exact, INT_SIZE);
  if (size >= value.size) return null;
  const low = (arg: Value): Value => build.extract(arg, 0, size);
  const isModular = isBitwise(op) || isArithmetic(op) || op === Op.INT_NEGATE || op === Op.INT_2COMP;
  if (isModular) return build.zeroExtend(build.pure(op, size, args.map(low)), value.size);
  if (op === Op.SELECT)
    return build.zeroExtend(build.select(args[0], low(args[1]), low(args[2])), value.size);
  const isShortShift = op === Op.INT_LEFT && args[1].op === Op.CONSTANT;
  return isShortShift ? build.zeroExtend(build.shiftLeft(low(args[0]), args[1]), value.size) : null;
}

function withoutUnusedParts(piece: Value, demand: number, build: ValueFactory): Value | null {
  const parts = piece.args.map((part, index) =>
    demandOn(piece, index, demand) === 0 ? build.undefined(part.size) : part,
  );
  return parts.some((part, index) => part !== piece.args[index]) ? build.concat(parts) : null;
}

function lowPart(location: Location, size: number, bigEndian: boolean): Location {
  if (location.kind === "register" || !bigEndian) return { ...location, size };
  return { kind: "stack", offset: location.offset + location.size - size, size };
}

/** A new phi of one part of each operand of `phi`. Afterwards `build` stands below the phis. */
export function partOfPhi(build: ValueFactory, phi: Value, offset: number, size: number): Value {
  const block = blockOf(phi);
  const part = build.phi(block, size);
  part.setArgs(
    phi.args.map((arg, edge) => build.before(block.predecessors[edge].terminator).extract(arg, offset, size)),
  );
  build.before(phi);
  return part;
}

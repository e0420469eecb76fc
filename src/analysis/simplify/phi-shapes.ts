/** Moves extensions and joins from the operands of phis to their results, where rules can see them. */

import { ValueFactory } from "../../ir/factory.js";
import type { IrFunction, Value } from "../../ir/function.js";
import { isBitwise, Op } from "../../ir/ops.js";
import { maskOf, signBitOf, toSigned } from "../../support/integers.js";
import { isPlainSize } from "../queries/patterns.js";
import { partOfPhi } from "./narrow.js";

const INT_SIZE = 4;

/** A phi whose sources are all extended alike becomes the extension of a narrower phi. */
export function narrowExtendedPhis({ fn }: { readonly fn: IrFunction }): boolean {
  const build = new ValueFactory(fn);
  let changed = false;
  for (const op of [Op.INT_ZEXT, Op.INT_SEXT]) {
    const phis = fn.phis();
    if (phis.length === 0) break;
    const widths = sourceWidths(fn, phis, op);
    for (const phi of phis) {
      const width = widths[phi.id] || INT_SIZE;
      if (width >= phi.size || !isPlainSize(phi.size)) continue;
      phi.replaceWith(build.pure(op, phi.size, [partOfPhi(build, phi, 0, width)]));
      changed = true;
    }
  }
  return changed;
}

/** By the id of each phi, the widest value that its sources extend by `op`; zero if they are all small constants. */
function sourceWidths(fn: IrFunction, phis: readonly Value[], op: Op): Uint16Array {
  const widths = new Uint16Array(fn.valueCount);
  const pending = phis.toReversed();
  for (let phi = pending.pop(); phi !== undefined; phi = pending.pop()) {
    let width = 0;
    for (const arg of phi.args) {
      width = Math.max(width, arg.op === Op.MULTIEQUAL ? widths[arg.id] : widthBefore(arg, op));
    }
    if (width === widths[phi.id]) continue;
    widths[phi.id] = width;
    for (const user of phi.uses) {
      if (user.op === Op.MULTIEQUAL) pending.push(user);
    }
  }
  return widths;
}

function widthBefore(value: Value, op: Op): number {
  if (value.op === Op.UNDEFINED) return 0;
  const inner = value.args[0]?.size;
  if (value.op === op && isPlainSize(inner)) return inner;
  if (value.op === Op.INT_ZEXT && inner < INT_SIZE) return INT_SIZE;
  if (value.op !== Op.CONSTANT) return value.size;
  const fits = (size: number): boolean => {
    if (op === Op.INT_ZEXT) return value.literal <= maskOf(size);
    const signed = toSigned(value.literal, value.size);
    return signed >= -signBitOf(size) && signed < signBitOf(size);
  };
  if (fits(1)) return 0;
  return fits(INT_SIZE) ? INT_SIZE : value.size;
}

/** Phis that carry several lanes of a vector become one phi for each lane. */
export function splitLanePhis({ fn }: { readonly fn: IrFunction }): boolean {
  const build = new ValueFactory(fn);
  const seen = new Set<Value>();
  let changed = false;
  for (const start of fn.phis()) {
    if (seen.has(start) || start.size < 4 || !isPlainSize(start.size)) continue;
    const web = webOf(start);
    for (const phi of web) seen.add(phi);
    const lane = laneSize(web);
    if (lane === null) continue;
    for (const phi of web) {
      const lanes = Array.from({ length: phi.size / lane }, (_, index) =>
        partOfPhi(build, phi, index * lane, lane),
      );
      phi.replaceWith(build.concat(lanes));
    }
    changed = true;
  }
  return changed;
}

function webOf(start: Value): Value[] {
  const web = new Set([start]);
  for (const phi of web) {
    for (const neighbours of [phi.args, phi.uses]) {
      for (const other of neighbours) {
        if (other.op === Op.MULTIEQUAL) web.add(other);
      }
    }
  }
  return [...web];
}

function laneSize(web: readonly Value[]): number | null {
  let lane = 0;
  let hasWholeUse = false;
  for (const phi of web) {
    for (const user of phi.uses) {
      if (user.op === Op.MULTIEQUAL) continue;
      if (user.op !== Op.SUBPIECE) {
        const isStored = user.op === Op.STORE && user.args[0] !== phi;
        if (!isStored && !isBitwise(user.op) && user.op !== Op.INT_NEGATE) return null;
        hasWholeUse = true;
      } else if (user.offset > 0 && isPlainSize(user.size) && user.offset % user.size === 0) {
        lane = Math.max(lane, user.size);
      }
    }
  }
  const isJoined = web.some(({ args }) => args.some(({ op }) => op === Op.PIECE));
  return lane > 0 && (isJoined || (!hasWholeUse && lane >= 4)) ? lane : null;
}

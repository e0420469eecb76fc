/**
 * Puts back `va_arg` where the list is one pointer, which compilers keep in a register and step like any other:
 *
 *   lea esi, [esp + 8]; next: add eax, [esi]; add esi, 4; ...
 *
 * This holds only if, on every path, the code reads each argument once and in order.
 */

import { ValueFactory } from "../../ir/factory.js";
import type { Block, IrFunction, Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { toSigned } from "../../support/integers.js";
import type { CallingConvention } from "../../targets/convention.js";
import { VA_START } from "../frame/variadic.js";
import { constantOperand } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";
import { buildVaArg, VA_ARG_WORD } from "./va-list.js";

/** A place among the arguments: so many bytes after the start of the list, a phi, or a pointer that was rounded up. */
interface Position {
  readonly base: Value;
  readonly offset: number;
}

/** A load of an argument, or a call that is given the rest of the list, and where the list is to be read for it. */
interface Step {
  readonly user: Value;
  readonly before: Value;
}

const PAIR = 8;

export function restoreVaCursors({ fn, frame, convention, machine }: Analysis): boolean {
  if (machine.variadic === null || convention.vaList !== "pointer" || convention.stackSlotSize < 4)
    return false;
  const start = fn.values(Op.CALLOTHER).find(({ detail }) => detail === VA_START)?.next;
  if (start?.op !== Op.LOAD || frame.vaLists.length !== 1 || start.args[0].op !== Op.FRAME_ADDRESS)
    return false;
  const [list] = start.args;
  const positions = list.literal === BigInt(frame.vaLists[0]) ? positionsFrom(start) : null;
  const steps = positions === null ? null : new CursorWalk(fn, convention, start, positions).steps();
  if (positions === null || steps === null) return false;
  const build = new ValueFactory(fn);
  const results = steps.map(({ user, before }) =>
    user.op === Op.LOAD
      ? buildVaArg(build.before(before), VA_ARG_WORD, list, user.size)
      : build.before(before).load(list, start.size),
  );
  for (const [index, { user }] of steps.entries()) {
    if (user.op === Op.LOAD) user.replaceWith(results[index]);
    else user.setArgs(user.args.map((arg) => (positions.has(arg) ? results[index] : arg)));
  }
  return steps.length > 0;
}

/** Every pointer that is made from the start. Null if one is used for more than reading and passing on. */
function positionsFrom(start: Value): Map<Value, Position> | null {
  const positions = new Map<Value, Position>([[start, { base: start, offset: 0 }]]);
  for (const [value, { base, offset }] of positions) {
    for (const user of value.uses) {
      const added = constantOperand(user, Op.INT_ADD);
      const isRounding = toSigned(constantOperand(user, Op.INT_AND) ?? 0n, user.size) === BigInt(-PAIR);
      if (added !== null) positions.set(user, { base, offset: offset + Number(toSigned(added, user.size)) });
      else if (user.op === Op.MULTIEQUAL || isRounding) positions.set(user, { base: user, offset: 0 });
      else if (user.op !== Op.LOAD && (user.op !== Op.CALL || user.args[0] === value)) return null;
    }
  }
  return positions;
}

function isSame(a: Position | null | undefined, b: Position | null | undefined): boolean {
  return a?.base === b?.base && a?.offset === b?.offset;
}

class CursorWalk {
  /** Where the list stands at the end of each block; null where that depends on the path. */
  private readonly atEnd = new Map<Block, Position | null>();
  private readonly atStart = new Map<Block, Position | null>();
  private found: Step[] = [];

  constructor(
    private readonly fn: IrFunction,
    private readonly convention: CallingConvention,
    private readonly start: Value,
    private readonly positions: ReadonlyMap<Value, Position>,
  ) {}

  /** The first walk takes each loop to leave the list where the loop found it, and the second knows. */
  steps(): Step[] | null {
    const { blocks } = this.fn;
    for (let round = 0; round < 2; round++) {
      this.found = [];
      if (!blocks.every((block) => this.walk(block))) return null;
      if (blocks.every((block) => isSame(this.entering(block), this.atStart.get(block)))) return this.found;
    }
    return null;
  }

  private entering(block: Block): Position | null {
    const phi = block.phis().find((value) => this.positions.has(value));
    const [first = null, ...others] = block.predecessors.flatMap((from, edge) => {
      const current = this.atEnd.get(from);
      if (current === undefined || current === null || phi === undefined)
        return current === undefined ? [] : [current];
      const given = this.positions.get(phi.args[edge]);
      return [given?.base === current.base ? { base: phi, offset: current.offset - given.offset } : null];
    });
    return others.every((other) => isSame(other, first)) ? first : null;
  }

  private walk(block: Block): boolean {
    let current = this.entering(block);
    this.atStart.set(block, current);
    const users = block
      .values()
      .filter(
        ({ op, args }) => (op === Op.LOAD || op === Op.CALL) && args.some((arg) => this.positions.has(arg)),
      );
    if (block === this.start.block) current = { base: this.start, offset: 0 };
    while (users.length > 0) {
      const [before] = users;
      // The arguments never change, so a load may be done ahead of its turn.
      const index = users.findIndex(
        (user, at) => (at === 0 || user.op === Op.LOAD) && this.after(user, current) !== null,
      );
      if (index < 0) return false;
      const [user] = users.splice(index, 1);
      current = this.after(user, current);
      this.found.push({ user, before });
    }
    this.atEnd.set(block, current);
    return true;
  }

  /** Where the list stands after a load or a call. Null unless that takes the very next argument. */
  private after(user: Value, current: Position | null): Position | null {
    const places = user.args.flatMap((arg) => this.positions.get(arg) ?? []);
    if (user.op === Op.CALL) return places.every((place) => isSame(place, current)) ? current : null;
    const [{ base, offset }] = places;
    const { stackSlotSize: slot, alignsPairs } = this.convention;
    if (user.size > PAIR || (user.size & (user.size - 1)) !== 0) return null;
    if (user.size > slot && alignsPairs !== "never") {
      const sum = base.op === Op.INT_AND && offset === 0 ? this.positions.get(base.args[0]) : undefined;
      return sum && isSame({ base: sum.base, offset: sum.offset - PAIR + 1 }, current)
        ? { base, offset: PAIR }
        : null;
    }
    const first = offset - (this.fn.bigEndian ? Math.max(slot - user.size, 0) : 0);
    return isSame({ base, offset: first }, current)
      ? { base, offset: first + Math.max(slot, user.size) }
      : null;
  }
}

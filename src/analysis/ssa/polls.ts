/**
 * A loop that only a change of memory can leave, and that makes no such change, waits for something else to make it:
 *   again: mov eax, [flag]; test eax, eax; jz again
 * A compiler would read the memory once, unless the C says that it is volatile.
 */
import { type Block, type Value, VOLATILE } from "../../ir/function.js";
import { isPure, Op } from "../../ir/ops.js";
import { Dominators, Loops } from "../../support/graph.js";
import { mayWrite } from "../queries/effects.js";
import type { Analysis } from "../state/context.js";

const MAX_DEPTH = 8;

export function pinPolledLoads({ fn, isUnoptimised }: Analysis): boolean {
  const hasLoop = fn.blocks.some(({ index, successors }) => successors.some((next) => next.index <= index));
  if (!hasLoop) return false;
  const loops = new Loops(fn.blocks, new Dominators(fn.blocks));
  const innermost = new Map<number, Block[]>();
  for (const block of fn.blocks) {
    const header = loops.headerOf[block.index];
    if (header === block.index) innermost.set(header, []);
    innermost.get(header)?.push(block);
  }
  for (const header of loops.outer) innermost.delete(header);
  const polled = [...innermost.values()].flatMap((blocks) => polledIn(new Set(blocks), isUnoptimised));
  for (const load of polled) load.detail = VOLATILE;
  return polled.length > 0;
}

function polledIn(loop: ReadonlySet<Block>, isUnoptimised: boolean): Value[] {
  const writes: Value[] = [];
  for (const block of loop) {
    for (let value = block.first; value !== null && value.next !== null; value = value.next) {
      const isHint = value.op === Op.CALLOTHER && value.args.length === 0;
      if (value.op === Op.LOAD || isHint || !mayWrite(value)) continue;
      if (!isFixedAccess(value, Op.STORE)) return [];
      writes.push(value);
    }
  }
  const exits = [...loop].filter(({ successors }) => successors.some((next) => !loop.has(next)));
  const [header] = loop;
  return exits.flatMap(({ terminator, index }) => {
    // An optimiser leaves a load in a loop if it may not be reached.
    const isAlwaysTested = isUnoptimised || index === header.index || exits.length <= 2;
    const loads =
      terminator.op === Op.CBRANCH && isAlwaysTested ? steadyLoads(terminator.args[0], loop, []) : null;
    return loads?.every((load) => writes.every((store) => areApart(load, store))) ? loads : [];
  });
}

/** The loads in the loop that a value is made of. Null if it also depends on an earlier round. */
function steadyLoads(value: Value, loop: ReadonlySet<Block>, users: readonly Value[]): Value[] | null {
  if (value.block === null || !loop.has(value.block)) return [];
  const { op } = value;
  if (users.length > MAX_DEPTH || users.includes(value)) return null;
  // The first round of a rotated loop tests what was loaded before it.
  const mergesLoads = op === Op.MULTIEQUAL && value.args.every((arg) => arg.op === Op.LOAD);
  if (!isPure(op) && op !== Op.LOAD && !mergesLoads) return null;
  const loads: Value[] = [];
  for (const arg of value.args) {
    const found = steadyLoads(arg, loop, [...users, value]);
    if (found === null) return null;
    loads.push(...found);
  }
  return op === Op.LOAD ? [value] : loads;
}

function isFixedAccess({ op, args }: Value, wanted: Op): boolean {
  return op === wanted && (args[0].op === Op.ADDRESS || args[0].op === Op.FRAME_ADDRESS);
}

/** A compiler can tell that much, and must expect any other store to change what is loaded. */
function areApart(load: Value, store: Value): boolean {
  const [from, to] = [load.args[0], store.args[0]];
  if (to.op === Op.FRAME_ADDRESS && from.op !== Op.FRAME_ADDRESS) return true;
  if (!isFixedAccess(load, Op.LOAD)) return false;
  return (
    from.op !== to.op ||
    from.literal + BigInt(load.size) <= to.literal ||
    to.literal + BigInt(store.args[1].size) <= from.literal
  );
}

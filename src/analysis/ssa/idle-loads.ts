/**
 * No compiler leaves a load whose result nothing looks at, unless reading is what it is for:
 *   again: movzx ecx, byte [rdi + rdx]; add rdx, 4096; cmp rsi, rdx; jg again
 */
import { type Value, VOLATILE } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { hasEffect, markLive } from "../queries/dead-code.js";
import { sourcesOf } from "../queries/phis.js";
import type { Analysis } from "../state/context.js";

/** It must see the function as it was lifted, when each return still reads every register that may hold a result. */
export function pinIdleLoads(analysis: Analysis): boolean {
  return pinUnused(analysis, () => true);
}

/** A register that turns out to hold no result may have been loaded for one, but hardly in each round of a loop. */
export function pinIdleLoadsInLoops(analysis: Analysis): boolean {
  const repeats = ({ block }: Value): boolean => block?.successors.includes(block) === true;
  return analysis.fn.blocks.some((block) => block.successors.includes(block)) && pinUnused(analysis, repeats);
}

function pinUnused(analysis: Analysis, isEligible: (load: Value) => boolean): boolean {
  const { fn, lifted } = analysis;
  const isLive = markLive(fn, hasEffect);
  const unused = fn
    .values(Op.LOAD)
    .filter(
      ({ id, origin, args }) =>
        !isLive[id] && !lifted.bookkeeping.has(origin) && mayMatter(analysis, args[0]),
    );
  if (unused.length === 0) return false;
  const isForOtherUse = (load: Value): boolean =>
    load.block
      ?.values()
      .some(({ id, op, origin }) => op === Op.LOAD && origin === load.origin && isLive[id]) === true;
  const idle = new Set(unused.filter((load) => !isForOtherUse(load)));
  const addresses = new Set([...idle].map(({ args }) => args[0]));
  const leadsToOther = markLive(fn, (value) => addresses.has(value));
  const pinned = [...idle].filter(
    (load) => isEligible(load) && !leadsToOther[load.id] && !mayBePassed(analysis, load),
  );
  for (const load of pinned) load.detail = VOLATILE;
  return pinned.length > 0;
}

/** A call reads only the registers that its callee is known to need, but the source may have passed more. */
function mayBePassed(analysis: Analysis, load: Value): boolean {
  const computed = new Set([load]);
  for (const { uses } of computed) for (const user of uses) computed.add(user);
  const origins = new Set([...computed].filter(({ op }) => op !== Op.MULTIEQUAL).map(({ origin }) => origin));
  return origins.size > 1 || analysis.mayReachCall(load.origin);
}

function mayMatter({ program }: Analysis, address: Value): boolean {
  if (address.op === Op.ADDRESS) {
    const role = program.image.segmentAt(address.literal)?.role;
    return role !== "constant" && role !== "code" && role !== "linkage";
  }
  const base = address.op === Op.INT_ADD ? address.args[0] : address;
  return !sourcesOf([base]).some(({ op }) => op === Op.FRAME_ADDRESS || op === Op.STACK_ADJUST);
}

/**
 * `rep movs` copies upwards unit by unit, so it repeats its source where the destination starts inside it.
 * This makes it a `memmove` wherever that cannot happen.
 */

import type { Value } from "../../ir/function.js";
import { COPY_MEMORY, isForwardCopy } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import type { Image } from "../../loader/image.js";
import { distanceBetween } from "../pairing/halves.js";
import { linearForm } from "../queries/linear.js";
import type { Analysis } from "../state/context.js";

export function restoreBlockMoves({ fn, program }: Analysis): boolean {
  let changed = false;
  for (const call of fn.values(Op.CALLOTHER)) {
    if (!isForwardCopy(call.detail) || mayRepeatSource(call, program.image)) continue;
    call.detail = COPY_MEMORY;
    changed = true;
  }
  return changed;
}

function mayRepeatSource({ args: [destination, source, count] }: Value, image: Image): boolean {
  const distance = distanceBetween(source, destination);
  if (distance !== null) return distance > 0 && (count.op !== Op.CONSTANT || distance < count.literal);
  const [to, from] = [regionOf(destination, image), regionOf(source, image)];
  if (from === "constants") return false;
  return to === null || from === null || (to === "frame") === (from === "frame");
}

/** What an address points into, where that is plain. No argument points into the function's own frame. */
function regionOf(address: Value, image: Image): "frame" | "constants" | "outside" | null {
  const terms = linearForm(address).terms.flatMap(({ value, factor }) => (factor === 1n ? value : []));
  if (terms.some(({ op }) => op === Op.FRAME_ADDRESS)) return "frame";
  const global = terms.find(({ op }) => op === Op.ADDRESS);
  if (global !== undefined)
    return image.segmentAt(global.literal)?.role === "constant" ? "constants" : "outside";
  return terms.length > 0 && terms.every(({ op }) => op === Op.INPUT) ? "outside" : null;
}

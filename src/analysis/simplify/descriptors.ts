/** Where an ABI has function descriptors, machine code goes through them, and C has plain pointers to functions. */
import { ValueFactory } from "../../ir/factory.js";
import { blockOf, type Value } from "../../ir/function.js";
import { POINTER_TO_FUNCTION } from "../../ir/intrinsic.js";
import { Op } from "../../ir/ops.js";
import type { Analysis } from "../state/context.js";

export function replaceDescriptors({ fn, program }: Analysis): boolean {
  const { functionDescriptors } = program.image.contents;
  if (functionDescriptors === undefined) return false;
  let changed = false;
  for (const marker of fn.values(Op.CALLOTHER)) {
    if (marker.detail !== POINTER_TO_FUNCTION || !isFromDescriptor(marker.args[0], new Set())) continue;
    marker.replaceWith(descriptorOf(marker.args[0], new ValueFactory(fn), new Map()));
    changed = true;
  }
  for (const user of fn.values()) {
    for (const [index, arg] of user.args.entries()) {
      // A sum is still on its way from the TOC pointer to some other address.
      const isWhole = arg.op === Op.ADDRESS && user.op !== Op.INT_ADD;
      const entry = isWhole ? functionDescriptors.get(arg.literal) : undefined;
      if (entry === undefined) continue;
      user.setArg(index, fn.literal(Op.ADDRESS, arg.size, entry));
      changed = true;
    }
  }
  return changed;
}

/** `ld r9, 0(r3); mtctr r9; ld r2, 8(r3); bctrl` calls what `r3` points to. A load from the frame is only a reload. */
function isFromDescriptor(code: Value, seen: Set<Value>): boolean {
  if (code.op === Op.LOAD) return code.args[0].op !== Op.FRAME_ADDRESS;
  if (code.op !== Op.MULTIEQUAL) return code.op === Op.ADDRESS;
  if (seen.has(code)) return true;
  seen.add(code);
  return code.args.every((arg) => isFromDescriptor(arg, seen));
}

function descriptorOf(code: Value, build: ValueFactory, phis: Map<Value, Value>): Value {
  if (code.op !== Op.MULTIEQUAL) return code.op === Op.LOAD ? code.args[0] : code;
  let phi = phis.get(code);
  if (phi === undefined) {
    phi = build.phi(blockOf(code), code.size);
    phis.set(code, phi);
    phi.setArgs(code.args.map((arg) => descriptorOf(arg, build, phis)));
  }
  return phi;
}

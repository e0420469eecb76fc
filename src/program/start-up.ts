/** Tells the C runtime's start-up code, which the compiler adds again, from the program's own. */

import type { FunctionFlow } from "../analysis/state/flow.js";
import { type Address, compareBigInts } from "../support/integers.js";
import type { FunctionType } from "../types/model.js";
import type { TypeSystem } from "../types/type-system.js";
import type { Facts } from "./facts.js";

const RUNTIME_IMPORTS =
  /^(_ITM_(de)?registerTMCloneTable|__gmon_start__|__cxa_finalize|__libc_start_main|__(de)?register_frame_info)$/;
const RUNTIME_NAMES =
  /^(_start|_init|_fini|(de)?register_tm_clones|frame_dummy|__do_global_[cd]tors_aux|__libc_csu_(init|fini)|_dl_relocate_static_pie|call_weak_fn|load_gp)$/;
const MAX_RUNTIME_INSTRUCTIONS = 100;

export function isStartUpCode(
  facts: Facts,
  address: Address,
  flowOf: (address: Address) => FunctionFlow,
  depth = 1,
): boolean {
  const { image, lifter } = facts;
  const { entry, kind, pointerSize } = image.contents;
  if (address === facts.main || kind === "object" || kind === "raw") return false;
  const isEntry = address === entry && facts.main !== null;
  if (isEntry || /^\.(init|fini)$/.test(image.segmentAt(address)?.name ?? "")) return true;
  if (RUNTIME_NAMES.test(image.symbolAt(address)?.name ?? "")) return true;
  const flow = flowOf(address);
  if (flow.instructions.size > MAX_RUNTIME_INSTRUCTIONS) return false;
  const instructions = [...flow.instructions.values()].sort((a, b) => compareBigInts(a.address, b.address));
  const throughSlot = (place: Address): Address =>
    image.segmentAt(place)?.role === "linkage" ? (image.read(place, pointerSize) ?? place) : place;
  const mentioned = [
    ...lifter.references(instructions).map(throughSlot),
    ...flow.callees.map((callee) => facts.resolve(callee)),
  ];
  if (mentioned.some((place) => RUNTIME_IMPORTS.test(image.symbolAt(place)?.name ?? ""))) return true;
  return (
    depth > 0 &&
    flow.callees.some(
      (callee) =>
        facts.needsAnalysis(facts.resolve(callee)) && isStartUpCode(facts, facts.resolve(callee), flowOf, 0),
    )
  );
}

export function mainType(types: TypeSystem): FunctionType {
  const list = types.pointerTo(types.charPointer);
  const parameters = [
    { name: "argc", type: types.int },
    { name: "argv", type: list },
    { name: "envp", type: list },
  ];
  return { kind: "function", size: 0, result: types.int, parameters, isVariadic: false };
}

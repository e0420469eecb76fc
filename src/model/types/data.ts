/** What declarations, and the contents of the image, say of the types of globals. */

import { readCString } from "../../loader/strings.js";
import type { Facts } from "../../program/facts.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { Slot } from "./layout.js";
import type { ConstraintSystem } from "./system.js";

const MIN_TEXT_LENGTH = 2;
const MAX_TABLE_ENTRIES = 512;

export function holdsText({ image }: Facts, address: Address): boolean {
  const text = image.segmentAt(address)?.role === "constant" ? readCString(image, address) : null;
  return text !== null && text.length >= MIN_TEXT_LENGTH && /^[\t-\r\x20-\x7e]*$/.test(text);
}

/** `slot` is the address of the global. */
export function describeData(facts: Facts, system: ConstraintSystem, address: Address, slot: Slot): void {
  const declared = facts.knowledge.dataType(address);
  if (declared !== null)
    system.declare(slot, facts.types.pointerTo(declared.kind === "array" ? declared.element : declared));
  const layout = required(slot.layout, "layout of a global");
  if (pointToFunction(facts, system, slot, address)) return;
  const { pointerSize } = facts.types.model;
  for (const cell of layout.allCells()) {
    if (cell.size !== pointerSize || cell.kind === "integer" || cell.kind === "float") continue;
    const stride = layout.stride || cell.stride;
    for (let index = 0; index < (stride === 0 ? 1 : MAX_TABLE_ENTRIES); index++) {
      const start = address + BigInt(index * stride);
      if (index > 0 && facts.isReferenced(start)) break;
      const contents = pointerAt(facts, system, start + BigInt(cell.offset));
      if (contents !== null) cell.add(contents);
    }
  }
}

function pointerAt(facts: Facts, system: ConstraintSystem, place: Address): Slot | null {
  const { pointerSlots, pointerSize, isPositionIndependent } = facts.image.contents;
  const target =
    isPositionIndependent && !pointerSlots?.has(place) ? null : facts.image.read(place, pointerSize);
  if (!target || facts.image.segmentAt(target) === null) return null;
  const slot = system.newPointer();
  if (holdsText(facts, target)) system.declare(slot, facts.types.charPointer);
  else if (!pointToFunction(facts, system, slot, target)) return null;
  return slot;
}

function pointToFunction(facts: Facts, system: ConstraintSystem, slot: Slot, pointer: Address): boolean {
  const role = facts.image.segmentAt(pointer)?.role;
  if (role !== "code" && role !== "extern") return false;
  const address = facts.resolve(pointer);
  if (system.functions.has(address)) {
    slot.layout?.functions.push(address);
    return true;
  }
  const declared = facts.declaredSignature(address)?.type;
  if (declared !== undefined) system.declare(slot, facts.types.pointerTo(declared));
  return declared !== undefined;
}

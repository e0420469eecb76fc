/** Gives each object of the frame a type: a scalar, an array, or a struct of the things that were merged in it. */

import { alignUp } from "../../support/align.js";
import { sameType } from "../../types/compatible.js";
import { arrayOf, type CType, type Field, isRecord } from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import type { FrameObject } from "../state/frame.js";
import { fieldName } from "./names.js";
import { completeRecord, type TypeResolver } from "./resolve.js";

/** What the function takes to be at one frame address. */
export interface FrameView {
  readonly offset: number;
  readonly type: CType;
  readonly escapes: boolean;
  readonly isArray: boolean;
}

/** `views` are those inside the object, in order. */
export function frameObjectType(
  types: TypeSystem,
  resolver: TypeResolver,
  object: FrameObject,
  views: readonly FrameView[],
): CType {
  const size = object.end - object.start;
  const fields: Field[] = [];
  let end = 0;
  for (const [index, view] of views.entries()) {
    const offset = view.offset - object.start;
    if (offset < end) continue;
    const type = fieldType(types, view, views.slice(index + 1), object.end);
    fields.push({ name: fieldName(offset), offset, type });
    end = offset + type.size;
  }
  const [only] = fields;
  if (only === undefined) return arrayOf(types.char, size);
  if (fields.length === 1 && only.offset === 0 && only.type.size >= size) return only.type;
  const elements = fields.map(({ type }) => (type.kind === "array" ? type.element : type));
  const [element] = elements;
  const isUniform =
    elements.every((other) => sameType(other, element)) &&
    fields.every(({ offset }) => offset % element.size === 0);
  if (isUniform && !isRecord(element) && element.kind !== "vaList")
    return arrayOf(element, Math.ceil(size / element.size));
  const record = resolver.newRecord();
  completeRecord(types, record, fields, null);
  // Any other size would make it a packed struct, which a compiler may put at an odd address.
  const alignment = Math.max(...fields.map(({ type }) => types.alignmentOf(type)));
  record.body.size = Math.max(record.body.size, alignUp(size, alignment));
  return record;
}

function fieldType(
  types: TypeSystem,
  view: FrameView,
  later: readonly FrameView[],
  objectEnd: number,
): CType {
  const { offset, type } = view;
  const isUntyped = type.size === 0;
  if (!isUntyped && !view.isArray) return type;
  const element = isUntyped ? types.char : type;
  const isElement = (other: FrameView): boolean => {
    if (other.type.size === 0) return true;
    if (other.type.size === element.size)
      return other.type.kind === element.kind && (other.offset - offset) % element.size === 0;
    // Wide stores fill several elements at once.
    return (
      !other.escapes &&
      (isRecord(element) || (other.type.size > element.size && other.type.kind !== "pointer"))
    );
  };
  const end = later.find((other) => !isElement(other))?.offset ?? objectEnd;
  const count =
    end === objectEnd ? Math.ceil((end - offset) / element.size) : Math.floor((end - offset) / element.size);
  return count <= 1 && !isUntyped ? element : arrayOf(element, Math.max(count, 1));
}

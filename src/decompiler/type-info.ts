/** The public form of types and storage. */
import type { Location, Storage } from "../ir/location.js";
import type { Target } from "../targets/target.js";
import { declare } from "../types/declarator.js";
import type { CType } from "../types/model.js";
import type { Metatype, StorageInfo, TypeInfo } from "./result-types.js";

/** `own`: outside any struct. `field`: held by value in one. `beyond`: behind a pointer in one. */
type Depth = "own" | "field" | "beyond";

export function typeInfo(type: CType, depth: Depth = "own"): TypeInfo {
  const info = { name: declare(type, ""), size: type.size, metatype: metatypeOf(type) };
  if (type.kind === "pointer") {
    return { ...info, target: typeInfo(type.target, depth === "own" ? "own" : "beyond") };
  }
  if (type.kind === "array") return { ...info, element: typeInfo(type.element, depth), count: type.count };
  const fields = "body" in type && depth !== "beyond" ? type.body.fields : null;
  if (fields === null) return info;
  return {
    ...info,
    fields: fields.map(({ name, offset, type, bits }) => ({
      name,
      offset,
      type: typeInfo(type, "field"),
      ...(bits && { bits: { ...bits } }),
    })),
  };
}

function metatypeOf(type: CType): Metatype {
  if (type.kind === "integer") return type.isSigned ? "int" : "uint";
  if (type.kind === "function") return "code";
  return type.kind === "vaList" ? "unknown" : type.kind;
}

export function storageInfo(storage: Storage, target: Target): StorageInfo | null {
  const pieces = storage.map((location) => locationInfo(location, target));
  if (pieces.length <= 1) return pieces[0] ?? null;
  const size = pieces.reduce((total, piece) => total + piece.size, 0);
  return { space: "join", offset: 0, size, register: null, pieces };
}

export function locationInfo(location: Location, target: Target): StorageInfo {
  const { size } = location;
  if (location.kind === "stack") return { space: "stack", offset: location.offset, size, register: null };
  const { index, name } = location.register;
  const offset = target.registers.slice(0, index).reduce((total, register) => total + register.size, 0);
  return { space: "register", offset, size, register: name };
}

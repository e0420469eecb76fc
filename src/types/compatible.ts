/** C's type compatibility (C11 6.2.7), which decides whether a pointer needs a cast. */

import type { CType, EnumType, FunctionType, IntegerType } from "./model.js";
import { isRecord, valueSizeOf } from "./model.js";

type Pair = readonly [CType, CType];

/** Whether two types are compatible. `const` on what the outermost pointer points to is ignored. */
export function sameType(a: CType, b: CType): boolean {
  if (a === b) return true;
  const pending: Pair[] = [a.kind === "pointer" && b.kind === "pointer" ? [a.target, b.target] : [a, b]];
  for (let pair = pending.pop(); pair !== undefined; pair = pending.pop()) {
    if (pair[0] !== pair[1] && !matchesAtTop(pair[0], pair[1], pending)) return false;
  }
  return true;
}

/** Compares the outermost layer, and adds the parts that must match too to `pending`. */
function matchesAtTop(a: CType, b: CType, pending: Pair[]): boolean {
  switch (a.kind) {
    case "integer":
      return b.kind === "enum" ? underlies(a, b) : b.kind === "integer" && a.name === b.name;
    case "float":
      return b.kind === "float" && a.name === b.name;
    case "enum":
      if (b.kind === "integer") return underlies(b, a);
      return b.kind === "enum" && a.tag === b.tag && (a.tag !== "" || a.members === b.members);
    case "struct":
    case "union":
      // One tag is one type in the C that is printed, whichever bodies carry it.
      return b.kind === a.kind && (a.body === b.body || (a.body.tag !== "" && a.body.tag === b.body.tag));
    case "pointer":
      if (b.kind !== "pointer" || Boolean(a.isTargetConst) !== Boolean(b.isTargetConst)) return false;
      pending.push([a.target, b.target]);
      return true;
    case "array":
      if (b.kind !== "array" || a.count !== b.count) return false;
      pending.push([a.element, b.element]);
      return true;
    case "function":
      return b.kind === "function" && functionsMatch(a, b, pending);
    default:
      return a.kind === b.kind;
  }
}

/** GCC makes an enum of the usual size compatible with `int` or `unsigned int`. */
function underlies(integer: IntegerType, enumeration: EnumType): boolean {
  return (
    integer.size === enumeration.size && integer.name === (enumeration.isSigned ? "int" : "unsigned int")
  );
}

function functionsMatch(a: FunctionType, b: FunctionType, pending: Pair[]): boolean {
  if (a.convention !== b.convention) return false;
  pending.push([a.result, b.result]);
  if (lacksPrototype(a)) return lacksPrototype(b) || takesPromotedArguments(b);
  if (lacksPrototype(b)) return takesPromotedArguments(a);
  if (a.isVariadic !== b.isVariadic || a.parameters.length !== b.parameters.length) return false;
  for (const [index, { type }] of a.parameters.entries()) pending.push([type, b.parameters[index].type]);
  return true;
}

/** Such a function is written `f()`. */
function lacksPrototype(type: FunctionType): boolean {
  return type.isVariadic && type.parameters.length === 0;
}

function takesPromotedArguments({ isVariadic, parameters }: FunctionType): boolean {
  const isPromoted = ({ kind, size }: CType): boolean => size >= (kind === "float" ? 8 : 4);
  return !isVariadic && parameters.every(({ type }) => isPromoted(type));
}

/** Whether the machine passes the same things for both types. */
export function passesAlike(own: FunctionType, implied: FunctionType): boolean {
  const isAlike = (a: CType, b: CType): boolean => a === b || travelsAlike(a, b);
  const takesAlike =
    (implied.convention === undefined || own.convention === implied.convention) &&
    own.parameters.length === implied.parameters.length &&
    own.parameters.every(({ type }, index) => isAlike(type, implied.parameters[index].type));
  return (
    !own.isVariadic && takesAlike && (implied.result.kind === "void" || isAlike(own.result, implied.result))
  );
}

/** Whether the machine keeps values of two scalar types in the same places. */
export function travelsAlike(a: CType, b: CType): boolean {
  const isScalar = (type: CType): boolean => !isRecord(type) && type.kind !== "array";
  return (
    valueSizeOf(a) === valueSizeOf(b) &&
    (a.kind === "float") === (b.kind === "float") &&
    isScalar(a) &&
    isScalar(b)
  );
}

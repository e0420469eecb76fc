/**
 * Follows the types that debug information gives, from each variable to what is computed from it. Inference merges
 * all that meets in a union or a cast, and so may take a `char *` for the buffer that it once pointed into.
 */
import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { sameType } from "../../types/compatible.js";
import { type CType, type FunctionType, valueSizeOf } from "../../types/model.js";
import { isLinear, linearForm } from "../queries/linear.js";
import type { FinishedFunction } from "../state/finished.js";
import { declarationOf } from "../state/frame.js";
import { isDeclaredRecord, scalarAt } from "./nodes.js";

/** Empty for a function whose variables nothing declares. */
export function declaredTypes(
  { fn, frame, machine }: FinishedFunction,
  own: FunctionType,
  prototypeOf: (call: Value) => FunctionType | null,
): Map<Value, CType> {
  const types = new Map<Value, CType>();
  const values = fn.values();
  const note = (value: Value, type: CType | null | undefined): void => {
    const saysNothing = type?.kind === "pointer" && type.target.kind === "void";
    if (type && valueSizeOf(type) === value.size && !saysNothing) types.set(value, type);
  };
  for (const value of values) note(value, (frame.declaredFor(value) ?? declarationOf(value))?.type);
  if (types.size === 0) return types;
  for (const [index, { value }] of machine.parameters.entries()) {
    if (value !== null) note(value, own.parameters[index]?.type);
  }
  for (const value of values) {
    if (types.has(value) || value.size !== fn.pointerSize) continue;
    const type = value.op === Op.CALL ? prototypeOf(value)?.result : derivedType(value, types);
    if (type?.kind === "pointer") note(value, type);
  }
  return types;
}

function derivedType(value: Value, types: ReadonlyMap<Value, CType>): CType | null {
  const { op, args, size } = value;
  if (op === Op.MULTIEQUAL || op === Op.SELECT || op === Op.COPY) {
    const [first = null, ...others] = args
      .slice(op === Op.SELECT ? 1 : 0)
      .flatMap((arg) => types.get(arg) ?? []);
    return first !== null && others.every((other) => sameType(other, first)) ? first : null;
  }
  if (op !== Op.LOAD && !isLinear(value)) return null;
  const { terms, constant } = linearForm(op === Op.LOAD ? args[0] : value, (part) => !types.has(part));
  const [base, ...others] = terms.filter((term) => types.get(term.value)?.kind === "pointer");
  const pointer = base?.factor === 1n && others.length === 0 ? types.get(base.value) : undefined;
  if (pointer?.kind !== "pointer" || pointer.target.size === 0) return null;
  const { target } = pointer;
  const step = BigInt(target.size);
  if (terms.some((term) => term !== base && term.factor % step !== 0n)) return null;
  if (op !== Op.LOAD) return constant % step === 0n ? pointer : null;
  const isInferred = target.kind === "struct" && !isDeclaredRecord(target);
  return isInferred ? null : scalarAt(target, Number(constant % step), size, false);
}

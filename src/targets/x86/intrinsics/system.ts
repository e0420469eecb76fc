/** Intrinsics for the state of the processor that C cannot reach. Most are declared, but not defined. */
import { type Intrinsic, intrinsic, type OperandKind } from "../../../ir/intrinsic.js";

const declaredByName = new Map<string, Intrinsic>();

export function declared(
  name: string,
  operands: readonly OperandKind[],
  result: OperandKind | "void",
  { isPure = false } = {},
): Intrinsic {
  const known = declaredByName.get(name) ?? intrinsic({ name, operands, result, isPure });
  declaredByName.set(name, known);
  return known;
}

const SIZE_NAMES: Readonly<Record<number, string>> = { 1: "byte", 2: "word", 4: "dword", 8: "qword" };

export function sizeName(size: number): string {
  return SIZE_NAMES[size];
}

export function segmentRead(segment: string, size: number): Intrinsic {
  return declared(`__read${segment}${sizeName(size)}`, ["unsigned"], "unsigned");
}

export function segmentWrite(segment: string, size: number): Intrinsic {
  return declared(`__write${segment}${sizeName(size)}`, ["unsigned", "unsigned"], "void");
}

export function segmentBase(segment: string): Intrinsic {
  return declared(`read_${segment}_base`, [], "pointer");
}

export function portRead(size: number): Intrinsic {
  return declared(`__in${sizeName(size)}`, ["unsigned"], "unsigned");
}

export function portWrite(size: number): Intrinsic {
  return declared(`__out${sizeName(size)}`, ["unsigned", "unsigned"], "void");
}

function builtin(name: string, operands: readonly OperandKind[], result: OperandKind | "void"): Intrinsic {
  return intrinsic({ name: `__builtin_ia32_${name}`, operands, result, isPure: false, isBuiltin: true });
}

export const READ_TIME_STAMP = builtin("rdtsc", [], "unsigned");
export const READ_MXCSR = builtin("stmxcsr", [], "unsigned");
export const WRITE_MXCSR = builtin("ldmxcsr", ["unsigned"], "void");

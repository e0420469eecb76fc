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
export const READ_PERFORMANCE_COUNTER = builtin("rdpmc", ["signed"], "unsigned");

export const READ_PROCESSOR_ID = intrinsic({
  name: "read_processor_id",
  operands: [],
  result: "unsigned",
  isPure: false,
  definition: `static unsigned read_processor_id(void) {
  unsigned id;
  __builtin_ia32_rdtscp(&id);
  return id;
}`,
});

/** `rdrand` or `rdseed`, tried until it gives a number. */
export function hardwareRandom(kind: "random" | "seed", size: number): Intrinsic {
  const name = `hardware_${kind}_${sizeName(size)}`;
  const type = `uint${size * 8}_t`;
  const mnemonic = kind === "random" ? "rdrand" : "rdseed";
  const definition = `static ${type} ${name}(void) {
  ${type} value;
  __asm__ volatile("1: ${mnemonic} %0; jnc 1b" : "=r"(value) : : "cc");
  return value;
}`;
  const known =
    declaredByName.get(name) ??
    intrinsic({ name, operands: [], result: "unsigned", isPure: false, definition });
  declaredByName.set(name, known);
  return known;
}

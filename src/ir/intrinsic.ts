/** Operations that have no `Op`. Each prints as a call, and describes itself fully. */
import { toUnsigned } from "../support/integers.js";
import { fusedMultiplyAdd } from "./float.js";

/** Memory as the interpreter and the intrinsics see it. Integers are in the target's byte order. */
export interface Memory {
  read(address: bigint, size: number): bigint;
  write(address: bigint, size: number, value: bigint): void;
}

/** How C sees an operand or a result. A `cell` points to an integer of the result's size. */
export type OperandKind = "signed" | "unsigned" | "float" | "pointer" | "text" | "cell";

/** A `static` C function or table. */
export interface Definition {
  readonly name: string;
  readonly definition: string;
}

export interface Intrinsic {
  readonly kind: "intrinsic";
  /** Unless it is a builtin, one name stands for one list of operand sizes. */
  readonly name: string;
  readonly operands: readonly OperandKind[];
  readonly result: OperandKind | "void";
  /** A pure intrinsic touches no state, so it may be moved or dropped. */
  readonly isPure: boolean;
  /** Its result depends on memory, as that of a load does. */
  readonly readsMemory?: boolean;
  /** A string that C takes as a further operand, after the first. */
  readonly text?: string;
  /** The C compiler knows the name, so it needs no declaration. */
  readonly isBuiltin?: boolean;
  /** A complete `static` C function. With neither this nor `isBuiltin`, the name is only declared. */
  readonly definition?: string;
  /** What the definition uses, which must come before it. */
  readonly requires?: readonly Definition[];
  /** The meaning, for the interpreter. `size` is the result's. */
  readonly execute?: (args: readonly bigint[], size: number, memory: Memory) => bigint;
}

export function intrinsic(description: Omit<Intrinsic, "kind">): Intrinsic {
  return { kind: "intrinsic", ...description };
}

function builtin(
  name: string,
  operands: readonly OperandKind[],
  result: OperandKind | "void",
  execute?: Intrinsic["execute"],
): Intrinsic {
  return intrinsic({ name, operands, result, isPure: false, isBuiltin: true, execute });
}

/** Operands: address, value. Gives the old contents. */
function atomicUpdate(name: string, update: (old: bigint, operand: bigint) => bigint): Intrinsic {
  return builtin(name, ["cell", "unsigned"], "unsigned", ([address, operand], size, memory) => {
    const old = memory.read(address, size);
    memory.write(address, size, toUnsigned(update(old, operand), size));
    return old;
  });
}

export const ATOMIC_ADD = atomicUpdate("__sync_fetch_and_add", (old, operand) => old + operand);
export const ATOMIC_SUB = atomicUpdate("__sync_fetch_and_sub", (old, operand) => old - operand);
export const ATOMIC_AND = atomicUpdate("__sync_fetch_and_and", (old, operand) => old & operand);
export const ATOMIC_OR = atomicUpdate("__sync_fetch_and_or", (old, operand) => old | operand);
export const ATOMIC_XOR = atomicUpdate("__sync_fetch_and_xor", (old, operand) => old ^ operand);
export const ATOMIC_EXCHANGE = atomicUpdate("__sync_lock_test_and_set", (_, operand) => operand);

/** Operands: address, expected, replacement. Gives the old contents. */
export const ATOMIC_COMPARE_EXCHANGE = builtin(
  "__sync_val_compare_and_swap",
  ["cell", "unsigned", "unsigned"],
  "unsigned",
  ([address, expected, replacement], size, memory) => {
    const old = memory.read(address, size);
    if (old === expected) memory.write(address, size, replacement);
    return old;
  },
);

/** Gives the function descriptor that an address of code was loaded from. It is left only where that is unknown. */
export const POINTER_TO_FUNCTION = intrinsic({
  name: "descriptor_of",
  operands: ["pointer"],
  result: "pointer",
  isPure: true,
});

export const FENCE = builtin("__sync_synchronize", [], "void", () => 0n);
export const TRAP = builtin("__builtin_trap", [], "void");

/** Operands: destination, source, count of bytes. */
export const COPY_MEMORY = builtin(
  "__builtin_memmove",
  ["pointer", "pointer", "unsigned"],
  "void",
  ([destination, source, count], _, memory) => {
    const bytes: bigint[] = [];
    for (let index = 0n; index < count; index++) bytes.push(memory.read(source + index, 1));
    for (const [index, byte] of bytes.entries()) memory.write(destination + BigInt(index), 1, byte);
    return 0n;
  },
);

function forwardCopy(unit: number): Intrinsic {
  const name = `copy_forward${unit * 8}`;
  return intrinsic({
    name,
    operands: ["pointer", "pointer", "unsigned"],
    result: "void",
    isPure: false,
    definition: `static void ${name}(void *to, const void *from, size_t size) {
  if ((uintptr_t)to - (uintptr_t)from >= size)
    __builtin_memmove(to, from, size);
  else
    for (size_t at = 0; at < size; at += ${unit})
      __builtin_memmove((char *)to + at, (const char *)from + at, ${unit});
}`,
    execute: ([destination, source, count], _, memory) => {
      for (let at = 0n; at < count; at += BigInt(unit))
        memory.write(destination + at, unit, memory.read(source + at, unit));
      return 0n;
    },
  });
}

/** A copy that goes upwards and may read what it has just written, by the size of its unit. Operands as above. */
export const COPY_FORWARD: Readonly<Record<number, Intrinsic>> = {
  1: forwardCopy(1),
  2: forwardCopy(2),
  4: forwardCopy(4),
  8: forwardCopy(8),
};
const FORWARD_COPIES: ReadonlySet<unknown> = new Set(Object.values(COPY_FORWARD));

export function isForwardCopy(detail: unknown): boolean {
  return FORWARD_COPIES.has(detail);
}

/** Whether it fills or copies as many bytes as its third operand says. */
export function isBlockOperation(detail: unknown): boolean {
  return detail === FILL_MEMORY || detail === COPY_MEMORY || isForwardCopy(detail);
}

/** Operands: destination, byte, count of bytes. */
export const FILL_MEMORY = builtin(
  "__builtin_memset",
  ["pointer", "unsigned", "unsigned"],
  "void",
  ([destination, byte, count], _, memory) => {
    for (let index = 0n; index < count; index++) memory.write(destination + index, 1, byte & 0xffn);
    return 0n;
  },
);

/** Reads a counter or another system register by the one instruction that can, which names its result `%0`. */
export function registerReader(name: string, size: number, instruction: string): Intrinsic {
  const type = `uint${size * 8}_t`;
  const definition = `static inline ${type} ${name}(void) {
  ${type} value;
  __asm__ volatile("${instruction}" : "=r"(value));
  return value;
}`;
  return intrinsic({ name, operands: [], result: "unsigned", isPure: false, definition });
}

export const STRING_LENGTH = builtin("__builtin_strlen", ["text"], "unsigned", ([text], _, memory) => {
  let length = 0n;
  while (memory.read(text + length, 1) !== 0n) length++;
  return length;
});

function fusedIntrinsic(name: string): Intrinsic {
  const execute = ([a, b, c]: readonly bigint[], size: number): bigint => fusedMultiplyAdd(a, b, c, size);
  return { ...builtin(name, ["float", "float", "float"], "float", execute), isPure: true };
}

/** `a * b + c` with one rounding, by the size of the floats. */
export const FUSED_MULTIPLY_ADD: Readonly<Record<number, Intrinsic>> = {
  4: fusedIntrinsic("__builtin_fmaf"),
  8: fusedIntrinsic("__builtin_fma"),
};

/** A Linux system call. Operands: its number and six arguments, each a word. Errors come back negated. */
export const SYSTEM_CALL = intrinsic({
  name: "raw_syscall",
  operands: Array.from({ length: 7 }, () => "signed"),
  result: "signed",
  isPure: false,
  definition: `static long raw_syscall(long number, long a, long b, long c, long d, long e, long f) {
  extern long syscall(long, ...);
  extern int *__errno_location(void);
  int saved = *__errno_location();
  long result = syscall(number, a, b, c, d, e, f);
  if (result == -1)
    result = -*__errno_location();
  *__errno_location() = saved;
  return result;
}`,
});

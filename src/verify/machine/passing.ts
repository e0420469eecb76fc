/** Moves arguments and results in and out of the places where a calling convention keeps them. */
import { evaluate } from "../../ir/evaluate.js";
import type { Memory } from "../../ir/intrinsic.js";
import type { Register, Storage } from "../../ir/location.js";
import { Op } from "../../ir/ops.js";
import { toSigned, toUnsigned } from "../../support/integers.js";
import type { ValueShape } from "../../targets/assign-storage.js";
import type { CallingConvention } from "../../targets/convention.js";

export interface MachineState {
  readonly memory: Memory;
  /** As at the entry of the callee, while one is being called. */
  readonly stackPointer: bigint;
  get(register: Register): bigint;
  set(register: Register, value: bigint): void;
}

export function convertFloat(value: bigint, from: number, to: number): bigint {
  if (from === to) return value;
  return evaluate({ op: Op.FLOAT_FLOAT2FLOAT, size: to, offset: 0, args: [{ size: from }] }, [value]) ?? 0n;
}

function sizeOf(storage: Storage): number {
  return storage.reduce((total, { size }) => total + size, 0);
}

export function readValue(state: MachineState, storage: Storage, { kind, size }: ValueShape): bigint {
  const value = storage.reduceRight((high, location) => {
    const part =
      location.kind === "stack"
        ? state.memory.read(state.stackPointer + BigInt(location.offset), location.size)
        : toUnsigned(state.get(location.register), location.size);
    return (high << BigInt(location.size * 8)) | part;
  }, 0n);
  return kind === "float" ? convertFloat(value, sizeOf(storage), size) : toUnsigned(value, size);
}

/** A narrow integer fills its register or slot, as a caller that keeps to the convention leaves it. */
export function writeValue(
  state: MachineState,
  { signExtendsWords, stackSlotSize, packsStackArguments }: CallingConvention,
  storage: Storage,
  shape: ValueShape & { readonly isSigned?: boolean },
  value: bigint,
): void {
  const { kind, size, isSigned } = shape;
  let rest = kind === "float" ? convertFloat(value, size, sizeOf(storage)) : toUnsigned(value, size);
  if (kind === "integer" && (isSigned || (signExtendsWords && size === 4))) rest = toSigned(rest, size);
  for (const location of storage) {
    if (location.kind === "register") {
      state.set(location.register, toUnsigned(rest, location.register.size));
    } else {
      const fillsSlot = location.size < stackSlotSize && !packsStackArguments;
      const start = fillsSlot ? location.offset & -stackSlotSize : location.offset;
      const filled = fillsSlot ? stackSlotSize : location.size;
      state.memory.write(state.stackPointer + BigInt(start), filled, toUnsigned(rest, filled));
    }
    rest >>= BigInt(location.size * 8);
  }
}

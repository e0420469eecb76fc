/** Gives the parameters and the result of a prototype their locations under a calling convention. */
import { X87_SIZE } from "../ir/float.js";
import { inRegister, type Location, type Register, type Storage } from "../ir/location.js";
import { alignUp } from "../support/align.js";
import type { CallingConvention } from "./convention.js";
import type { DataModel } from "./target.js";

export interface ValueShape {
  readonly kind: "integer" | "float";
  /** The size of the IR value: 10 for an x87 `long double`. */
  readonly size: number;
}

/**
 * The sizes of a storage sum to its value's. The exception is a float in `extendedResult` or under
 * `widensFloats`: it is one location of the register's full size, and must be converted.
 */
export interface StorageAssignment {
  readonly parameters: Storage[];
  readonly result: Storage;
  /** What the arguments take from `stackArgumentOffset` on, in whole slots. */
  readonly stackBytes: number;
  /** The parameters whose storage holds the address of a copy: those over a word on Microsoft x64. */
  readonly byReference?: readonly number[];
  /** Where the caller passes the address for a result that fits no registers. `result` is then empty. */
  readonly resultAddress?: Storage;
}

/** Parameters from `namedCount` on are the unnamed arguments of a variadic call. */
export function assignStorage(
  convention: CallingConvention,
  dataModel: DataModel,
  bigEndian: boolean,
  parameters: readonly ValueShape[],
  namedCount: number,
  result: ValueShape | null,
): StorageAssignment {
  const allocator = new Allocator(convention, dataModel, bigEndian, namedCount < parameters.length);
  const pointer: ValueShape = { kind: "integer", size: dataModel.pointerSize };
  const resultStorage = result === null ? [] : allocator.placeResult(result);
  const { resultAddressRegister } = convention;
  let resultAddress: Storage | undefined;
  if (resultStorage === null) {
    resultAddress = resultAddressRegister
      ? [inRegister(resultAddressRegister)]
      : allocator.place(pointer, true);
  }
  const byReference: number[] = [];
  const storages = parameters.map((shape, index) => {
    const isIndirect = isMicrosoft64(convention) && shape.size > pointer.size;
    if (isIndirect) byReference.push(index);
    return allocator.place(isIndirect ? pointer : shape, index < namedCount);
  });
  return {
    parameters: storages,
    result: resultStorage ?? [],
    stackBytes: alignUp(allocator.stackBytes, convention.stackSlotSize),
    ...(byReference.length > 0 && { byReference }),
    ...(resultAddress && { resultAddress }),
  };
}

function isMicrosoft64({ allocation, linkRegister }: CallingConvention): boolean {
  return allocation === "positional" && linkRegister === undefined;
}

class Allocator {
  stackBytes = 0;
  private nextInteger = 0;
  /** Not a count, since on ARM a `float` fills the gap that a `double` left. */
  private readonly usedFloats = new Set<Register>();
  private areFloatRegistersOpen: boolean;
  /** MIPS and ARM treat a variadic function, named parameters included, as if there were no FPU. */
  private readonly isSoftFloat: boolean;
  private readonly wordSize: number;

  constructor(
    private readonly convention: CallingConvention,
    private readonly model: DataModel,
    private readonly bigEndian: boolean,
    isVariadic: boolean,
  ) {
    const { allocation, floatOverflow, variadicArguments } = convention;
    this.isSoftFloat =
      isVariadic &&
      variadicArguments === "integerRegisters" &&
      (allocation === "leadingFloats" || (allocation === "independent" && floatOverflow === "stack"));
    this.areFloatRegistersOpen = !this.isSoftFloat;
    // On x86-32 a variadic function takes nothing in registers.
    if (isVariadic && variadicArguments === "stack" && convention.linkRegister === undefined) {
      this.nextInteger = convention.integerArguments.length;
    }
    this.wordSize = convention.integerArguments[0]?.size ?? convention.stackSlotSize;
  }

  /** Null where the result goes to memory. */
  placeResult({ kind, size }: ValueShape): Storage | null {
    const { convention } = this;
    const { extendedResult, floatResults, integerResults } = convention;
    const isMicrosoft = isMicrosoft64(convention);
    if (isMicrosoft && size > this.wordSize) {
      return kind === "integer" ? this.inFloatRegisters(floatResults, 0, size) : null;
    }
    const avoidsFloats = this.isSoftFloat && convention.allocation === "independent" && this.wordSize === 4;
    if (kind === "float" && !avoidsFloats) {
      const storage = this.inFloatRegisters(floatResults, 0, size);
      if (storage !== null) return storage;
      if (extendedResult !== undefined && size <= extendedResult.size) return [inRegister(extendedResult)];
    }
    const count = Math.ceil(size / (integerResults[0]?.size ?? 1));
    return count <= integerResults.length ? this.spread(integerResults.slice(0, count), size) : null;
  }

  place(shape: ValueShape, isNamed: boolean): Storage {
    const { allocation, floatOverflow, variadicArguments } = this.convention;
    const rule = isNamed ? "asNamed" : variadicArguments;
    if (rule === "stack") return [this.takeStack(shape, isNamed)];
    if (shape.kind === "float" && rule === "asNamed" && !this.isSoftFloat) {
      const storage = this.takeFloatRegisters(shape.size, isNamed);
      if (storage !== null) return storage;
      if (floatOverflow === "stack" && allocation === "independent") return [this.takeStack(shape, isNamed)];
    }
    if (allocation === "leadingFloats") this.areFloatRegistersOpen = false;
    return this.takeIntegerRegisters(shape, isNamed) ?? [this.takeStack(shape, isNamed)];
  }

  private takeFloatRegisters(size: number, isNamed: boolean): Storage | null {
    const { allocation, floatArguments } = this.convention;
    if (!this.areFloatRegistersOpen || size === X87_SIZE) return null;
    const first = allocation === "positional" ? this.nextInteger : 0;
    for (let index = first; index < floatArguments.length; index++) {
      const registers = this.floatRegistersAt(floatArguments, index, size);
      if (registers === null || registers.some((register) => this.usedFloats.has(register))) continue;
      for (const register of registers) this.usedFloats.add(register);
      if (allocation === "shadowed" && this.nextInteger >= this.convention.integerArguments.length)
        this.takeStack({ kind: "float", size }, isNamed);
      if (allocation !== "independent")
        this.nextInteger = this.firstWordOf(size, isNamed) + this.wordsIn(size);
      return this.inFloatRegisters(floatArguments, index, size);
    }
    // Once a float that would fit has gone to the stack, no later one fills a gap.
    if (this.floatRegistersAt(floatArguments, 0, size) !== null) this.areFloatRegistersOpen = false;
    return null;
  }

  private inFloatRegisters(list: readonly Register[], index: number, size: number): Storage | null {
    const registers = this.floatRegistersAt(list, index, size);
    if (registers === null) return null;
    const isWhole = registers.length > 1 || this.convention.widensFloats;
    return registers.map((register) => inRegister(register, isWhole ? register.size : size));
  }

  /** The cells, least significant first, for a float that starts at a place in a list of registers. */
  private floatRegistersAt(list: readonly Register[], index: number, size: number): Register[] | null {
    const register = list.at(index);
    if (register === undefined || size > (this.convention.maxFloatSize ?? size)) return null;
    if (size <= register.size) return [register];
    if (size !== register.size * 2) return null;
    const { splitsQuads = false } = this.convention;
    const isFirstOfPair = (register.size === 4 || splitsQuads) && index % 2 === 0;
    const upper = this.convention.upperHalves?.get(register) ?? (isFirstOfPair ? list[index + 1] : undefined);
    if (upper === undefined) return null;
    return splitsQuads && this.bigEndian ? [upper, register] : [register, upper];
  }

  private takeIntegerRegisters({ size }: ValueShape, isNamed: boolean): Storage | null {
    const { integerArguments, alignsPairs, calleePops, vaList } = this.convention;
    const count = this.wordsIn(size);
    const first = this.firstWordOf(size, isNamed);
    // `fastcall` and `thiscall` keep their registers for single words.
    const isBarred = count > 1 && calleePops === true;
    const registers = isBarred ? [] : integerArguments.slice(first, first + count);
    const keepsRegisters = vaList === "sysv64" || (isBarred && this.model.platform === "windows");
    if (registers.length === count || !keepsRegisters) this.nextInteger = first + count;
    if (registers.length === count) return this.spread(registers, size);

    // RISC-V alone splits a value between its last register and the stack.
    if (alignsPairs !== "variadic" || count !== 2 || registers.length !== 1) return null;
    const rest = this.takeStack({ kind: "integer", size: size - this.wordSize }, isNamed);
    return this.bigEndian ? [rest, inRegister(registers[0])] : [inRegister(registers[0]), rest];
  }

  private firstWordOf(size: number, isNamed: boolean): number {
    const { alignsPairs } = this.convention;
    const isAligned = alignsPairs === "always" || (alignsPairs === "variadic" && !isNamed);
    return isAligned && size > this.wordSize ? alignUp(this.nextInteger, 2) : this.nextInteger;
  }

  private wordsIn(size: number): number {
    return Math.ceil(size / this.wordSize);
  }

  /** Registers hold the words of a value in the order in which memory does. */
  private spread(registers: readonly Register[], size: number): Storage {
    const ordered = this.bigEndian || this.convention.putsHighWordFirst ? registers.toReversed() : registers;
    return ordered.map((register, index) =>
      inRegister(register, Math.min(register.size, size - index * register.size)),
    );
  }

  private takeStack({ kind, size }: ValueShape, isNamed: boolean): Location {
    const { alignsPairs, packsStackArguments, stackArgumentOffset, stackSlotSize } = this.convention;
    const slotSize = packsStackArguments && isNamed ? 1 : stackSlotSize;
    const isExtended = kind === "float" && size === X87_SIZE;
    const footprint = alignUp(isExtended ? Math.max(size, this.model.longDoubleSize) : size, slotSize);
    const isSelfAligned = footprint === 16 || slotSize === 1 || alignsPairs !== "never";
    const start = alignUp(this.stackBytes, isSelfAligned ? footprint & -footprint : slotSize);
    this.stackBytes = start + footprint;
    const padding = this.bigEndian && size < slotSize ? slotSize - size : 0;
    return { kind: "stack", offset: stackArgumentOffset + start + padding, size };
  }
}

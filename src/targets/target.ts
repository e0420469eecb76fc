/** What the engine needs from a processor: a decoder, a lifter, and data on registers and conventions. */
import type { Register } from "../ir/location.js";
import type { MachineBuilder } from "../ir/machine-builder.js";
import type { AddressRange, Image } from "../loader/image.js";
import type { Address } from "../support/integers.js";
import type { CallingConvention } from "./convention.js";

/** How control leaves an instruction. It must agree with what the lifter builds. */
export type Flow =
  | "next"
  /** To `target`, or to a computed address where that is null. */
  | "jump"
  /** The same, or on to the next instruction. */
  | "branch"
  | "call"
  | "return"
  /** Returns, or goes on to the next instruction. */
  | "conditionalReturn"
  /** Traps, or is not implemented. */
  | "stop";

/** A decoded instruction: plain data. A target extends it with whatever its lifter needs. */
export interface Instruction {
  readonly address: Address;
  /** The bytes up to the next instruction; a delay slot belongs to its branch. */
  readonly length: number;
  readonly flow: Flow;
  readonly target: Address | null;
  /** Does nothing, and so may pad the space between functions. */
  readonly isPadding: boolean;
  /** Of a call: it may be skipped, so control goes on even if the callee never returns. */
  readonly isConditional?: boolean;
  /** What it leaves to return by, if it is a jump that links, or that is not just the next address, as in Thumb. */
  readonly returnPointer?: bigint;
  /** A register that it uses and that most functions leave alone, such as x86's direction flag. */
  readonly involves?: Register;
  /** Constants among the code that it reads, which a sweep must not take for instructions. */
  readonly literals?: readonly AddressRange[];
}

export interface Disassembly {
  readonly address: Address;
  readonly length: number;
  readonly mnemonic: string;
  readonly operands: string;
}

/** Decodes and lifts the code of one image. */
export interface Lifter<Decoded extends Instruction = Instruction> {
  /** Null where the bytes are unmapped, cut short or no valid instruction. */
  decode(address: Address): Decoded | null;
  lift(instruction: Decoded, builder: MachineBuilder): void;
  /** One line, or two where there is a delay slot. */
  disassemble(instruction: Decoded): Disassembly[];
  /**
   * The addresses that one function's instructions, given in address order, compute or may hold as
   * constants, other than direct branch and call targets. It finds functions that are only pointed to.
   */
  references(instructions: readonly Decoded[]): Address[];
}

/** The sizes of C's types on a platform. */
export interface DataModel {
  readonly pointerSize: number;
  readonly intSize: number;
  readonly longSize: number;
  /** `sizeof(long double)`, and the bytes of it that hold the number. */
  readonly longDoubleSize: number;
  readonly longDoubleValueSize: number;
  readonly wcharSize: number;
  readonly isCharSigned: boolean;
  /** The greatest alignment that `long long` and `double` take inside a struct. */
  readonly wideAlignment: number;
  readonly platform: "linux" | "windows" | "darwin";
}

export interface Target {
  readonly languageId: string;
  readonly compilerSpec: string;
  readonly bigEndian: boolean;
  readonly dataModel: DataModel;
  /** Instructions start at multiples of this. */
  readonly instructionAlignment: number;
  readonly registers: readonly Register[];
  readonly stackPointer: Register;
  /** The first is the default. */
  readonly conventions: readonly CallingConvention[];
  /** Registers that hold a fixed number whenever a function is entered, such as x86's direction flag. */
  readonly entryConstants?: ReadonlyMap<Register, bigint>;
  /** Holds the function's own address at entry, as `t9` does on MIPS. */
  readonly entryAddressRegister?: Register;
  /** Holds the image's global pointer whenever an import stub is entered, as `ebx` does on x86-32. */
  readonly stubBaseRegister?: Register;
  /** Where start-up code hands the C library a table whose second word is `main`, as `r8` on PowerPC. */
  readonly startTableRegister?: Register;
  /** Where a pointer to code leads, if not to its own value: Thumb sets bit 0, and AVR counts words. */
  readonly codeAddress?: (pointer: bigint) => Address;
  /** Where the image has the data that pointers count from zero, on a processor that keeps data apart from code. */
  readonly dataBase?: Address;
  /** Whether compilers may put the address of a known function in a register, to call it. */
  readonly callsThroughRegisters?: boolean;
  /** Whether functions may set a register of their own to reach their data, as on 64-bit PowerPC. */
  readonly hasTableOfContents?: boolean;
  /** Whether the instruction that gives back the frame also computes results, as with SPARC's register windows. */
  readonly hasRegisterWindows?: boolean;
  createLifter(image: Image): Lifter;
}

/** Where a jump or a call through `pointer` leads. */
export function codeAddress(target: Target, pointer: bigint): Address {
  return target.codeAddress?.(pointer) ?? pointer;
}

/** An address in the code, without the bit that a pointer to Thumb code adds to it. */
export function withoutTag(target: Target, address: Address): Address {
  return codeAddress(target, address) === address - 1n ? address - 1n : address;
}

/**
 * What defib knows of a processor beyond its files. All of it is optional: a processor with no entry is
 * lifted just as its files say.
 */
import type { Intrinsic } from "../../../ir/intrinsic.js";
import type { Register } from "../../../ir/location.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import type { Image } from "../../../loader/image.js";
import type { Address } from "../../../support/integers.js";
import type { CallingConvention } from "../../convention.js";
import type { DataModel, Instruction } from "../../target.js";
import type { Context, Grammar } from "../decode/grammar.js";
import type { Operation, Space, Varnode } from "../decode/pcode.js";
import type { Term, Terms } from "../lift/terms.js";

/** What the meaning of an operation is written with. */
export interface Semantics {
  readonly terms: Terms;
  readonly image: Image;
  readonly dataSpace: Space;
  readonly returnAddressSize: number;
  readRegister(name: string): Term;
  writeRegister(name: string, term: Term): void;
  /** What the last load-linked read. */
  linkedValue: Term;
  load(address: Term, size: number): Term;
  loadThrough(space: Space, pointer: Term, size: number): Term;
  storeThrough(space: Space, pointer: Term, value: Term): void;
  intrinsic(intrinsic: Intrinsic, args: Term[], size: number): Term;
  /** Calls a function that is only declared. */
  opaque(name: string, operands: readonly Term[], size: number): Term;
  threadPointer(): Term;
  trap(): void;
}

/** Gives the result, of `size` bytes, or null if there is none. */
export type Meaning = (machine: Semantics, args: Term[], size: number) => Term | null;

/** With `meaning`, its code no longer counts. */
export interface RewrittenOperation extends Operation {
  readonly meaning?: Meaning;
  /** Whether `meaning` has no effects, so that a condition on it needs no branch. */
  readonly isQuiet?: boolean;
}

export interface Source {
  /** The mnemonic without its suffixes. */
  readonly stem: string;
  readonly operations: readonly Operation[];
  readonly grammar: Grammar;
  /** The operands that the instruction's text shows. */
  operands(): Varnode[];
}

/** Tells which of a processor's instruction sets the code at an address is in. */
export interface Modes {
  contextAt(address: Address): Context;
  /** Notes that control gets to `address` from code that leaves this context there. */
  reach(address: Address, context: Context): void;
  /** Notes that code computes a pointer, which may lead to a function. */
  mention?(pointer: bigint): void;
}

/** The cells of a register of the files, the least significant first, each followed by its flags. */
export type CellsOf = (name: string) => readonly Register[];

/** An instruction that takes the place of the files' own, where it makes sense only in its surroundings. */
export interface Idiom {
  readonly length: number;
  readonly flow: "next" | "return" | "jump" | "call" | "stop";
  /** What the code after it is decoded with, if that differs. */
  readonly context?: Context;
  /** What it does, where it goes on to the next instruction. Otherwise `lift` builds it. */
  readonly meaning?: (machine: Semantics) => void;
  readonly lift?: (builder: MachineBuilder, register: (name: string) => Register, cellsOf: CellsOf) => void;
}

/** Looks at an instruction as the files have it. */
export type IdiomFinder = (instruction: Instruction, context: Context) => Idiom | null;

export interface Processor {
  readonly linkRegister?: string;
  readonly threadRegister?: string;
  readonly startTableRegister?: string;
  /** Holds the image's global pointer, if it has one, whatever the code writes to it. */
  readonly globalRegister?: string;
  /** Where a direct branch to `address` is taken to lead. */
  readonly branchTarget?: (image: Image, address: Address) => Address;
  /** Registers that code computes with, though the files reach them only by number. */
  readonly needed?: readonly string[];
  /** Registers that the files use only within one instruction. */
  readonly temporaries?: RegExp;
  /** Registers whose reads and writes are effects that must show. */
  readonly systemRegisters?: RegExp;
  readonly flagBits?: Readonly<Record<string, readonly number[]>>;
  /** Pairs of sign and overflow flags. A bit of a register is `name.bit`. */
  readonly signedLess?: readonly (readonly [string, string])[];
  /** Added to the stack pointer, it gives the address of the last byte pushed. */
  readonly stackBias?: number;
  /** Registers that a call leaves equal to another. */
  readonly resultCopies?: Readonly<Record<string, string>>;
  /** Whether constants lie among the code, even in an image that does not say what is read-only. */
  readonly hasLiteralPools?: boolean;
  /** Whether the files spell out that the low bits of an address are ignored, as C leaves to the processor. */
  readonly masksAddresses?: boolean;
  /** Where ELF files place the data space, if it is not the code space. */
  readonly dataBase?: Address;
  /** Spaces other than that of data, which can be read but not written. */
  readonly programSpaces?: readonly string[];
  readonly hasRegisterWindows?: boolean;
  readonly dataModel?: Partial<DataModel>;
  /** Amends the default convention, where the `.cspec` differs from the ABI or cannot express it. */
  readonly convention?: (
    base: CallingConvention,
    registers: (names: string) => Register[],
  ) => CallingConvention;
  /** Compiler specs that the files lack, each the default one with these changes. */
  readonly variants?: Readonly<Record<string, Processor>>;
  /** The meanings of user operations, by name. */
  readonly operations?: Readonly<Record<string, Meaning>>;
  readonly rewrite?: (source: Source) => readonly RewrittenOperation[] | null;
  /** Whether the context that instructions hand on is only a guess at their purpose, and is best ignored. */
  readonly hasFixedContext?: boolean;
  readonly modes?: (image: Image, grammar: Grammar, initial: Context) => Modes;
  readonly idioms?: (image: Image, grammar: Grammar) => IdiomFinder;
  /** Where a pointer to code leads, if not to its own value. */
  readonly codeAddress?: (pointer: bigint) => Address;
}

/** A calling convention, as data. `assign-storage.ts` turns it and a prototype into locations. */
import type { Register } from "../ir/location.js";

export interface CallingConvention {
  /** As results show it: `__cdecl`, `__stdcall`, ... */
  readonly name: string;
  /** The GCC attribute that selects it, such as `stdcall` or `regparm(3)`; absent for the default. */
  readonly attribute?: string;
  readonly integerArguments: readonly Register[];
  readonly floatArguments: readonly Register[];
  readonly integerResults: readonly Register[];
  readonly floatResults: readonly Register[];
  /** Returns, converted to its own format, every float that `floatResults` cannot: x87's `st0`. */
  readonly extendedResult?: Register;
  /** A struct of an integer and a float comes back in one register of each kind. */
  readonly mixesResults?: boolean;
  /** For a float register, the cell that holds the upper half of a 16-byte float. */
  readonly upperHalves?: ReadonlyMap<Register, Register>;
  /** A float of 16 bytes takes two neighbours of a list of float registers, from an even place, as in n64. */
  readonly splitsQuads?: boolean;
  /** A wider float travels as an integer does, though a float register could hold it: RISC-V's ilp32f. */
  readonly maxFloatSize?: number;
  /** Float registers hold every float converted to their own size, as on PowerPC. */
  readonly widensFloats?: boolean;
  /** Registers that a call leaves as they were, besides the stack pointer. */
  readonly preserved: readonly Register[];
  /** Holds the return address at entry. Without it, a call pushes `returnAddressSize` bytes. */
  readonly linkRegister?: Register;
  readonly returnAddressSize: number;
  /** Where the first argument that is in no register lies, from the stack pointer at entry. */
  readonly stackArgumentOffset: number;
  /** Bytes just below that, which the caller sets aside for the callee to keep register arguments in. */
  readonly homeSpace?: number;
  readonly stackSlotSize: number;
  /** Named stack arguments take only their own size and alignment, as on Apple's AArch64. */
  readonly packsStackArguments?: boolean;
  readonly calleePops?: boolean;
  /**
   * How the two register lists advance. `independent`: each by itself. `positional`: together, as on
   * Windows x64. `leadingFloats`: together, with float registers only until the first integer, as in o32.
   * `shadowed`: each by itself, but a float also uses up an integer register or a stack slot, as on 64-bit PowerPC.
   */
  readonly allocation: "independent" | "positional" | "leadingFloats" | "shadowed";
  /** Where a float goes once `floatArguments` is used up, or if it is empty. */
  readonly floatOverflow: "stack" | "integerRegisters";
  /** Where unnamed arguments go: as named ones do, in integer registers and then the stack, or the stack. */
  readonly variadicArguments: "asNamed" | "integerRegisters" | "stack";
  /** Whether a value of two words starts in an even register and a slot aligned to its size. */
  readonly alignsPairs: "always" | "variadic" | "never";
  /** A value of several registers has its highest word in the first, though memory has it last, as on AVR. */
  readonly putsHighWordFirst?: boolean;
  /** How a 32-bit integer fills a 64-bit register when passed or returned, whatever its C type. */
  readonly signExtendsWords?: boolean;
  /** A callee relies on its caller to extend a `char` or `short`, as the type in its own prototype asks. */
  readonly trustsNarrowArguments?: boolean;
  /** Tells a variadic callee how many float registers are used: `rax` in System V. */
  readonly floatCountRegister?: Register;
  /** Holds the address for a large result, where that is not simply the first argument: `x8` on AArch64. */
  readonly resultAddressRegister?: Register;
  /** The callee pops the address for a struct that it returns, though no other argument. */
  readonly popsResultAddress?: boolean;
  /** The form of `va_list`: a plain pointer, or the struct of x86-64, of 32-bit PowerPC or of AArch64. */
  readonly vaList: "pointer" | "sysv64" | "sysv32" | "aapcs64";
}

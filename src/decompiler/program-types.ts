/** An opened binary, as the library shows it. All public. */
import type { Annotations } from "../annotations/model.js";
import type { InstructionInfo } from "./enriched-types.js";
import type { DecompilerOptions, ResolvedOptions } from "./options.js";
import type { DecompileResult, StandaloneResult, WarningItem } from "./result-types.js";

/** A name, demangled or not, or an address as a number or as text. */
export type FunctionReference = string | number | bigint;

export interface ProgramFunction {
  readonly address: bigint;
  /** The identifier that it has in the C. */
  readonly name: string;
  /** The name of its symbol, which may be mangled; null without one. */
  readonly symbol: string | null;
  /** Null unless the symbol is a mangled name. */
  readonly demangledName: string | null;
  readonly size: number;
}

export interface FunctionDisassembly {
  readonly name: string;
  readonly address: bigint;
  /** By address. `targetName` is the function that a call or a tail call leads to. */
  readonly instructions: readonly (InstructionInfo & {
    readonly bytes: string;
    readonly targetName: string | null;
  })[];
}

export interface DecompileSettings {
  /** Adds the instructions and the IR to each result. */
  readonly enriched?: boolean;
}

/** Iterating over it is `decompileAll()`. */
export interface Program extends Iterable<DecompileResult> {
  /** Such as `elf`, `pe` or `raw`. */
  readonly format: string;
  readonly languageId: string;
  readonly compilerSpec: string;
  readonly entryAddress: bigint | null;
  /** What is wrong with the file, but did not stop it from loading. */
  readonly warnings: readonly WarningItem[];
  /** By address, without imports. They are found on first use. */
  readonly functions: readonly ProgramFunction[];
  readonly options: ResolvedOptions;
  /** Changes the given options, and drops the results that are kept. */
  setOptions(options: DecompilerOptions): void;
  /** Replaces all annotations, and drops the results that are kept. After a mistake, the old ones still hold. */
  setAnnotations(annotations: Annotations | readonly Annotations[] | null): void;
  /** Throws for a name that is unknown or ambiguous, and for an address outside the image. */
  addressOf(reference: FunctionReference): bigint;
  decompile(reference: FunctionReference, settings?: DecompileSettings): DecompileResult;
  /** The given functions or all, one at a time. Even an internal error only shows in its function's result. */
  decompileAll(
    references?: readonly FunctionReference[],
    settings?: DecompileSettings,
  ): IterableIterator<DecompileResult>;
  /** One C file that builds: the given functions and all that they reach, or the whole program. */
  standalone(references?: readonly FunctionReference[]): StandaloneResult;
  disassemble(reference: FunctionReference): FunctionDisassembly;
}

/** What the passes over one function share, and what they may ask about the program around it. */

import type { IrFunction } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import type { Image } from "../../loader/image.js";
import type { Deadline } from "../../support/deadline.js";
import type { Address } from "../../support/integers.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Lifter, Target } from "../../targets/target.js";
import type { RecordBody } from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import type { Reach } from "../interface/reach.js";
import type { Callee, MachineInterface, Signature } from "../interface/signature.js";
import type { FunctionFlow, LiftRecord } from "./flow.js";
import { type DeclaredVariable, Frame } from "./frame.js";
import type { Invariant } from "./invariants.js";
import type { Folding, Typing } from "./typing.js";

export interface AnalysisOptions {
  readonly maxInstructions: number;
  readonly ignoreUnimplemented: boolean;
  readonly inferConstantPointers: boolean;
  readonly respectReadOnly: boolean;
  readonly simplifyExtendedIntegers: boolean;
  readonly eliminateUnreachable: boolean;
  /** Which of the user's stack variables a pointer into a lower one cannot reach. */
  readonly aliasBlocking: "none" | "structures" | "arraysAndStructures" | "all";
  readonly namespaces: "minimal" | "always" | "never";
  /** Whether to undo what optimisers do to loops, switches and tails. */
  readonly reversesOptimisations: boolean;
}

/** What a function's callers do with the registers that may hold its result. */
export interface ResultUse {
  /** The registers that some caller reads, each with the most bytes read. */
  readonly read: ReadonlyMap<Register, number>;
  /** The registers of which some caller reads just the low byte. */
  readonly readAsByte: ReadonlySet<Register>;
  /** The registers that a caller may read unseen: one that is unknown, or that passes them on. */
  readonly doubtful: readonly Register[];
}

/** `likely`: something starts there, but it may be a cold part of another function. */
export type StartCertainty = "certain" | "likely" | "no";

export interface ProgramFacts {
  readonly image: Image;
  readonly target: Target;
  readonly lifter: Lifter;
  readonly types: TypeSystem;
  readonly options: AnalysisOptions;
  readonly defaultConvention: CallingConvention;
  readonly hasVolatileMemory: boolean;
  /** Whether calls through a register are commonly to a fixed place. */
  readonly computesCalls: boolean;
  startsFunction(address: Address): StartCertainty;
  /** The nearest address, at or before this one, at which a function is known to start. */
  startBefore(address: Address): Address | undefined;
  /** Whether a call to `address` can come back. */
  mayReturn(address: Address): boolean;
  /** Looks through import stubs. */
  callee(address: Address): Callee;
  resultUse(address: Address): ResultUse;
  /** How many of a list of argument registers the known callers of a function fill. */
  argumentsSetUp(address: Address, registers: readonly Register[]): number;
  /** Whether code that we cannot see may call the function. */
  hasUnknownCallers(address: Address): boolean;
  /** Whether any code computes or holds this address. */
  isReferenced(address: Address): boolean;
  /** Those addresses after `start` and before `end` that are referenced. */
  referencedBetween(start: Address, end: Address): readonly Address[];
  /** One body for each tag, so that analysing a function twice gives the same types. */
  recordBody(tag: string): RecordBody;
  stackVariables(address: Address): readonly DeclaredVariable[];
  /** What the user says of the memory at an address. */
  mutability(address: Address): "readOnly" | "volatile" | null;
}

export interface Warning {
  readonly code: string;
  readonly message: string;
}

export interface AnalysisStart {
  /** The signature that callers already rely on. It is kept if it fits, and if it is final, in any case. */
  readonly given: { readonly signature: Signature; readonly isFinal: boolean } | null;
  /** The number that the tag of the next struct to be inferred ends in. */
  readonly nextRecord: number;
}

/** The state of one function on its way through the passes. */
export class Analysis {
  readonly frame: Frame;
  readonly warnings: Warning[] = [];
  readonly invariants: Invariant[] = [];
  readonly machine: MachineInterface;
  /** Whether the code looks as compilers leave it when they do not optimise. */
  isUnoptimised = false;
  given: AnalysisStart["given"] = null;
  nextRecord = 1;
  /** Whether a branch was found to go only one way. */
  hasUnreachableBlocks = false;
  parameterReaches: readonly Reach[] = [];
  folding: Folding | null = null;
  typing: Typing | null = null;

  constructor(
    readonly program: ProgramFacts,
    readonly flow: FunctionFlow,
    readonly fn: IrFunction,
    readonly lifted: LiftRecord,
    public deadline: Deadline,
  ) {
    this.frame = new Frame(program.stackVariables(fn.address));
    this.machine = {
      kept: [],
      convention: program.defaultConvention,
      parameters: [],
      result: [],
      resultExtension: "zero",
      takesResultAddress: false,
      variadic: null,
    };
  }

  get convention(): CallingConvention {
    return this.machine.convention;
  }

  warn(code: string, message: string): void {
    if (!this.warnings.some((warning) => warning.message === message)) this.warnings.push({ code, message });
  }
}

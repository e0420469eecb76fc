/** What the passes over one function share, and what they may ask about the program around it. */

import type { IrFunction } from "../../ir/function.js";
import type { Register } from "../../ir/location.js";
import type { Image } from "../../loader/image.js";
import type { Deadline } from "../../support/deadline.js";
import type { Address } from "../../support/integers.js";
import type { CallingConvention } from "../../targets/convention.js";
import type { Instruction, Lifter, Target } from "../../targets/target.js";
import type { TypeSystem } from "../../types/type-system.js";
import { type Callers, NO_CALLERS } from "../interface/callers.js";
import type { Reach } from "../interface/reach.js";
import type { Callee, MachineInterface, Signature } from "../interface/signature.js";
import type { FunctionFlow, LiftRecord } from "./flow.js";
import { type DeclaredVariable, Frame, type RegisterDeclaration } from "./frame.js";
import type { Invariant } from "./invariants.js";

export interface AnalysisOptions {
  readonly analysisDepth: "auto" | "program" | "neighbourhood";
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
  /** As `lifter.decode`, but a call or a jump to code that keeps no calling convention is a splice. */
  instructionAt(address: Address): Instruction | null;
  /** A return, or the jump that it is after the instructions `before` it. */
  redirectReturn(exit: Instruction, before: readonly Instruction[]): Instruction;
  /** Whether a function that is not spliced is seen to change its return address. */
  returnsElsewhere(callee: Address): boolean;
  startsFunction(address: Address): StartCertainty;
  /** The nearest address, at or before this one, at which a function is known to start. */
  startBefore(address: Address): Address | undefined;
  /** Whether a call to `address` can come back. */
  mayReturn(address: Address): boolean;
  /** Looks through import stubs. Only a function of a library has a signature here. */
  callee(address: Address): Callee;
  /** Whether any code computes or holds this address. */
  isReferenced(address: Address): boolean;
  /** Those addresses after `start` and before `end` that are referenced. */
  referencedBetween(start: Address, end: Address): readonly Address[];
  stackVariables(address: Address): readonly DeclaredVariable[];
  /** By the instruction before which each has its value. */
  registerVariables(address: Address): ReadonlyMap<Address, readonly RegisterDeclaration[]>;
  /** What the user says of the memory at an address. */
  mutability(address: Address): "readOnly" | "volatile" | null;
}

export interface Warning {
  readonly code: string;
  readonly message: string;
}

/** A signature that the function is said to have. It is kept if it fits the code, and if it is final, in any case. */
export interface GivenSignature {
  readonly signature: Signature;
  readonly isFinal: boolean;
}

/** All that the analysis of a function takes from the analysis of others. */
export interface Surroundings {
  readonly given: GivenSignature | null;
  readonly callers: Callers;
  /** The signatures of its callees, but for those of libraries. */
  readonly callees: ReadonlyMap<Address, Signature>;
  /** Whether what one of its instructions leaves in a register may be meant for a call. */
  readonly mayReachCall: (instruction: Address) => boolean;
  /** Whether its code may read what a register holds after one of its calls. */
  readonly isReadAfter: (call: Address, register: Register) => boolean;
  /** Its calls to unknown code that follow Microsoft's convention, though the program does not. */
  readonly homeSpaceCalls: ReadonlySet<Address>;
}

export const NO_SURROUNDINGS: Surroundings = {
  given: null,
  callers: NO_CALLERS,
  callees: new Map(),
  mayReachCall: () => true,
  isReadAfter: () => false,
  homeSpaceCalls: new Set(),
};

/** The state of one function on its way through the passes. */
export class Analysis {
  readonly frame: Frame;
  readonly warnings: Warning[] = [];
  readonly invariants: Invariant[] = [];
  readonly machine: MachineInterface;
  /** Whether the code looks as compilers leave it when they do not optimise. */
  isUnoptimised = false;
  readonly given: GivenSignature | null;
  readonly callers: Callers;
  readonly mayReachCall: Surroundings["mayReachCall"];
  /** Whether a branch was found to go only one way. */
  hasUnreachableBlocks = false;
  readonly isReadAfter: Surroundings["isReadAfter"];
  /** Those that were not lifted as such. */
  readonly homeSpaceCalls = new Set<Address>();
  parameterReaches: readonly Reach[] = [];

  constructor(
    readonly program: ProgramFacts,
    readonly flow: FunctionFlow,
    readonly fn: IrFunction,
    readonly lifted: LiftRecord,
    readonly deadline: Deadline,
    { given, callers, mayReachCall, isReadAfter }: Surroundings = NO_SURROUNDINGS,
  ) {
    this.given = given;
    this.isReadAfter = isReadAfter;
    this.callers = callers;
    this.mayReachCall = mayReachCall;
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

/** Answers what the passes ask about the program around a function. Everything is worked out on demand. */

import { isProfilingHook } from "../analysis/flow/profiling.js";
import {
  type Callee,
  extensionOf,
  machineType,
  type Signature,
  signatureFromType,
} from "../analysis/interface/signature.js";
import type {
  AnalysisOptions,
  GivenSignature,
  ProgramFacts,
  StartCertainty,
} from "../analysis/state/context.js";
import type { DeclaredVariable, RegisterDeclaration } from "../analysis/state/frame.js";
import { DESCRIPTOR_FUNCTION, type Image } from "../loader/image.js";
import { AddressMap } from "../support/address-map.js";
import { type Address, compareBigInts } from "../support/integers.js";
import { lastAtOrBefore } from "../support/search.js";
import type { CallingConvention } from "../targets/convention.js";
import { type Instruction, type Lifter, type Target, withoutTag } from "../targets/target.js";
import type { TypeSystem } from "../types/type-system.js";
import { CodeIndex } from "./code-index.js";
import type { Knowledge, UserKnowledge } from "./knowledge.js";
import { Names } from "./names.js";
import { ReturnFinder } from "./no-return.js";
import { Splicer } from "./splicing/splicer.js";
import { mainType } from "./start-up.js";
import type { ModelStore } from "./store.js";
import { findMain, stubDestination } from "./stubs.js";

const MAX_CACHED_INSTRUCTIONS = 1 << 20;
const FEW_INSTRUCTIONS = 1 << 13;

export class Facts implements ProgramFacts {
  readonly lifter: Lifter;
  private readonly decoded = new AddressMap<Instruction | null>();
  readonly index: CodeIndex;
  names: Names;
  readonly main: Address | null;
  readonly computesCalls: boolean;
  private readonly destinations = new Map<Address, Address>();
  private readonly declaredSignatures = new Map<Address, Signature | null>();
  private referencedInOrder: readonly Address[] | null = null;

  /** The functions that only the user knows of. */
  private readonly givenStarts: ReadonlySet<Address>;
  readonly returns: ReturnFinder;
  private readonly splicer: Splicer;

  constructor(
    readonly image: Image,
    readonly target: Target,
    readonly types: TypeSystem,
    readonly options: AnalysisOptions,
    readonly defaultConvention: CallingConvention,
    readonly knowledge: Knowledge,
    store: ModelStore | null,
  ) {
    this.lifter = withCache(target.createLifter(image), this.decoded);
    // Where functions are entered through a register, direct calls are computed too.
    this.computesCalls =
      target.entryAddressRegister !== undefined ||
      target.callsThroughRegisters === true ||
      image.symbols.some(({ name }) => name === DESCRIPTOR_FUNCTION || isProfilingHook(name));
    this.index = new CodeIndex(image, target, this.lifter, options.analysisDepth === "program", store);
    this.main =
      image.symbols.find(({ name, binding }) => name === "main" && binding !== "import")?.address ??
      findMain(this);
    if (this.main !== null) this.index.addStart(this.main);
    this.givenStarts = new Set(
      [...knowledge.user.functions.keys()].filter(
        (address) => this.hasCode(address) && this.index.startsFunction(address) === "no",
      ),
    );
    for (const start of this.givenStarts) this.index.addStart(start);
    this.names = this.createNames();
    this.splicer = new Splicer(
      this,
      (address) =>
        this.needsAnalysis(address) &&
        this.resolve(address) === address &&
        !image.symbolAt(address)?.isOverridable,
    );
    this.returns = new ReturnFinder(
      this,
      (address) => this.resolve(address),
      (address) => this.declaredReturn(address),
    );
  }

  get hasVolatileMemory(): boolean {
    return this.knowledge.user.volatile.length > 0;
  }

  instructionAt(address: Address): Instruction | null {
    const instruction = this.lifter.decode(address);
    return instruction && this.splicer.splice(instruction);
  }

  redirectReturn(exit: Instruction, before: readonly Instruction[]): Instruction {
    return this.splicer.redirect(exit, before);
  }

  returnsElsewhere(callee: Address): boolean {
    return this.splicer.returnsElsewhere(callee);
  }

  startsFunction(address: Address): StartCertainty {
    const certainty = this.index.startsFunction(address);
    if (certainty === "certain") return certainty;
    const segment = this.image.segmentAt(address);
    if (segment === null) return this.image.contents.kind === "raw" ? "certain" : certainty;
    const isStub = /plt|stubs/.test(segment.name) && this.resolve(address) !== address;
    return isStub || segment.role === "extern" ? "certain" : certainty;
  }

  startBefore(address: Address): Address | undefined {
    const starts = this.index.starts();
    return starts[lastAtOrBefore(starts, address, (start) => start)];
  }

  mayReturn(address: Address): boolean {
    return this.returns.mayReturn(address);
  }

  /** Where a call to `pointer` ends up, past an import stub. */
  resolve(pointer: Address): Address {
    const address = withoutTag(this.target, pointer);
    let destination = this.destinations.get(address);
    if (destination === undefined) {
      const symbol = this.image.symbolAt(address);
      const isOwnFunction = symbol?.kind === "function" && symbol.binding !== "import" && symbol.size > 0;
      destination =
        (isOwnFunction || !this.hasCode(address) ? null : stubDestination(this, address)) ?? address;
      this.destinations.set(address, destination);
    }
    return destination;
  }

  hasCode(address: Address): boolean {
    const segment = this.image.segmentAt(address);
    return (
      segment !== null && segment.role !== "extern" && this.image.symbolAt(address)?.binding !== "import"
    );
  }

  /** Whether the function's signature comes from its code. */
  needsAnalysis(address: Address): boolean {
    return this.hasCode(address) && this.knowledge.libraryFunction(address) === null;
  }

  callee(called: Address): Callee {
    const address = this.resolve(called);
    const symbol = this.image.symbolAt(address);
    return {
      address,
      // What the user calls a function changes nothing but how it prints.
      name: symbol?.name ?? this.fallbackName(address, true) ?? "",
      isImport: !this.hasCode(address),
      signature: this.knowledge.userPrototype(address) === null ? this.declaredSignature(address) : null,
      poppedBytes: symbol?.poppedBytes,
    };
  }

  /** The signature that callers follow, whatever the code of the function does. */
  bindingSignature(address: Address): Signature | null {
    return (
      this.declaredSignature(address) ?? (address === this.main ? this.describedSignature(address) : null)
    );
  }

  /** That, or else the one of the source, which optimised code need not keep to. */
  describedSignature(address: Address): Signature | null {
    const declared = this.declaredSignature(address);
    const type =
      declared === null
        ? (this.knowledge.debugPrototype(address) ?? (address === this.main ? mainType(this.types) : null))
        : null;
    return type === null ? declared : signatureFromType(this.target, this.target.conventions[0], type);
  }

  /** The same for the passes, which must not depend on how it prints. */
  givenSignature(address: Address): GivenSignature | null {
    const described = this.describedSignature(address);
    if (described === null) return null;
    const signature = {
      ...described,
      type: machineType(described.type, this.types),
      resultExtension: extensionOf(described),
    };
    return { signature, isFinal: this.bindingSignature(address) !== null };
  }

  /** All that annotations say which bears on the instructions of functions. */
  flowAspects({ functions, readOnly, volatile }: UserKnowledge): string {
    const neverReturn = [...functions].flatMap(([address, notes]) =>
      notes.isNoReturn || notes.prototype?.isNoReturn ? [address] : [],
    );
    const starts = [...functions.keys()].filter((address) => !this.isFoundAnyway(address));
    const ranges = [readOnly, volatile].map((list) => list.map(({ start, end }) => `${start}-${end}`));
    return [neverReturn.sort(), starts.sort(), ...ranges].join(";");
  }

  /** Takes other annotations, if they change no function's instructions. Returns whether it did. */
  reannotate(user: UserKnowledge): boolean {
    if (this.flowAspects(user) !== this.flowAspects(this.knowledge.user)) return false;
    this.knowledge.user = user;
    this.declaredSignatures.clear();
    this.names = this.createNames();
    return true;
  }

  /** From the user or the library. */
  declaredSignature(address: Address): Signature | null {
    let signature = this.declaredSignatures.get(address);
    if (signature === undefined) {
      const known = this.knowledge.libraryFunction(address);
      const type = this.knowledge.userPrototype(address) ?? known?.type ?? null;
      const traits = type === known?.type ? known : {};
      signature =
        type === null ? null : signatureFromType(this.target, this.target.conventions[0], type, traits);
      this.declaredSignatures.set(address, signature);
    }
    return signature;
  }

  isReferenced(address: Address): boolean {
    return this.index.referenced.has(address);
  }

  referencedBetween(start: Address, end: Address): readonly Address[] {
    this.referencedInOrder ??= [...this.index.referenced].sort(compareBigInts);
    const after = (address: Address): number =>
      lastAtOrBefore(this.referencedInOrder ?? [], address, (found) => found) + 1;
    return this.referencedInOrder.slice(after(start), after(end - 1n));
  }

  stackVariables(address: Address): readonly DeclaredVariable[] {
    return this.knowledge.stackVariables(address, this.defaultConvention.returnAddressSize);
  }

  registerVariables(address: Address): ReadonlyMap<Address, readonly RegisterDeclaration[]> {
    return this.knowledge.registerVariables(address);
  }

  /** Once the program has been surveyed, each instruction is needed only for its own function. */
  keepFewInstructions(): void {
    if (this.decoded.size > FEW_INSTRUCTIONS) this.decoded.clear();
  }

  mutability(address: Address): "readOnly" | "volatile" | null {
    const { readOnly, volatile } = this.knowledge.user;
    if (volatile.some(({ start, end }) => address >= start && address < end)) return "volatile";
    return readOnly.some(({ start, end }) => address >= start && address < end) ? "readOnly" : null;
  }

  private isFoundAnyway(address: Address): boolean {
    return (
      !this.hasCode(address) ||
      (this.index.startsFunction(address) !== "no" && !this.givenStarts.has(address))
    );
  }

  private createNames(): Names {
    const fallback = (address: Address, isFunction: boolean): string | null =>
      this.fallbackName(address, isFunction);
    return new Names(this.image, this.knowledge.user.names, this.options.namespaces, fallback);
  }

  private declaredReturn(address: Address): boolean | null {
    if (this.knowledge.user.functions.get(address)?.isNoReturn) return false;
    const type = this.declaredSignature(address)?.type;
    if (type?.isNoReturn) return false;
    return this.needsAnalysis(address) && !this.image.symbolAt(address)?.isOverridable ? null : true;
  }

  private fallbackName(address: Address, isFunction: boolean): string | null {
    if (isFunction && address === this.main) return "main";
    const isEntry =
      isFunction && address === this.image.contents.entry && this.image.contents.kind === "executable";
    return this.knowledge.debugName(address, isFunction) ?? (isEntry ? "entry" : null);
  }
}

/** The sweep, the search for returns and the flow of a function all decode the same instructions. */
function withCache(lifter: Lifter, decoded: AddressMap<Instruction | null>): Lifter {
  return {
    decode(address: Address): Instruction | null {
      let instruction = decoded.get(address);
      if (instruction === undefined) {
        if (decoded.size >= MAX_CACHED_INSTRUCTIONS) decoded.clear();
        instruction = lifter.decode(address);
        decoded.set(address, instruction);
      }
      return instruction;
    },
    lift: (instruction, builder) => lifter.lift(instruction, builder),
    disassemble: (instruction) => lifter.disassemble(instruction),
    references: (instructions) => lifter.references(instructions),
  };
}

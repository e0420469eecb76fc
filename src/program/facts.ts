/** Answers what the passes ask about the program around a function. Everything is worked out on demand. */

import { type Callee, type Signature, signatureFromType } from "../analysis/interface/signature.js";
import type { AnalysisOptions, ProgramFacts, ResultUse, StartCertainty } from "../analysis/state/context.js";
import type { DeclaredVariable } from "../analysis/state/frame.js";
import type { Register } from "../ir/location.js";
import { DESCRIPTOR_FUNCTION, type Image } from "../loader/image.js";
import { AddressMap } from "../support/address-map.js";
import { type Address, compareBigInts } from "../support/integers.js";
import { lastAtOrBefore } from "../support/search.js";
import type { CallingConvention } from "../targets/convention.js";
import { type Instruction, type Lifter, type Target, withoutTag } from "../targets/target.js";
import type { RecordBody } from "../types/model.js";
import type { TypeSystem } from "../types/type-system.js";
import { countArgumentsSetUp } from "./argument-use.js";
import { CodeIndex } from "./code-index.js";
import type { Knowledge } from "./knowledge.js";
import { Names } from "./names.js";
import { ReturnFinder } from "./no-return.js";
import { signatureOfReplacement } from "./overridable.js";
import { ResultUseFinder } from "./result-use.js";
import { findMain, stubDestination } from "./stubs.js";

const MAX_CACHED_INSTRUCTIONS = 1 << 20;

export class Facts implements ProgramFacts {
  readonly lifter: Lifter;
  readonly index: CodeIndex;
  readonly names: Names;
  readonly main: Address | null;
  readonly computesCalls: boolean;
  /** The inferred signature of a function, as far as it is known to the analysis under way. */
  inferredSignature: (address: Address) => Signature | null = () => null;
  private readonly destinations = new Map<Address, Address>();
  private readonly declaredSignatures = new Map<Address, Signature | null>();
  private referencedInOrder: readonly Address[] | null = null;
  private readonly records = new Map<string, RecordBody>();
  private readonly returns: ReturnFinder;
  private readonly results: ResultUseFinder;

  constructor(
    readonly image: Image,
    readonly target: Target,
    readonly types: TypeSystem,
    readonly options: AnalysisOptions,
    readonly defaultConvention: CallingConvention,
    readonly knowledge: Knowledge,
  ) {
    this.lifter = withCache(target.createLifter(image));
    // Where functions are entered through a register, direct calls are computed too.
    this.computesCalls =
      target.entryAddressRegister !== undefined ||
      target.callsThroughRegisters === true ||
      image.symbols.some(({ name }) => name === DESCRIPTOR_FUNCTION);
    this.index = new CodeIndex(image, target, this.lifter);
    this.main =
      image.symbols.find(({ name, binding }) => name === "main" && binding !== "import")?.address ??
      findMain(this);
    for (const start of [...knowledge.user.functions.keys(), ...(this.main === null ? [] : [this.main])])
      this.index.addStart(start);
    this.names = new Names(image, knowledge.user.names, options.namespaces, (address, isFunction) =>
      this.fallbackName(address, isFunction),
    );
    this.returns = new ReturnFinder(
      this,
      (address) => this.resolve(address),
      (address) => this.declaredReturn(address),
    );
    this.results = new ResultUseFinder(this, this.index);
  }

  get hasVolatileMemory(): boolean {
    return this.knowledge.user.volatile.length > 0;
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
    let inferred = this.needsAnalysis(address) ? this.inferredSignature(address) : null;
    if (inferred !== null && symbol?.isOverridable)
      inferred = signatureOfReplacement(
        inferred,
        this.argumentsSetUp(called, inferred.convention.integerArguments),
      );
    return {
      address,
      name: symbol?.name ?? this.names.functionName(address),
      isImport: !this.hasCode(address),
      signature: inferred ?? this.declaredSignature(address),
      poppedBytes: symbol?.poppedBytes,
    };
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

  resultUse(address: Address): ResultUse {
    return this.results.resultUse(address);
  }

  argumentsSetUp(address: Address, registers: readonly Register[]): number {
    return countArgumentsSetUp(this, this.index, address, registers);
  }

  hasUnknownCallers(address: Address): boolean {
    return this.index.hasUnknownCallers(address);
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

  recordBody(tag: string): RecordBody {
    let body = this.records.get(tag);
    if (body === undefined) {
      body = { tag, fields: null, size: 0 };
      this.records.set(tag, body);
    }
    return body;
  }

  stackVariables(address: Address): readonly DeclaredVariable[] {
    return this.knowledge.stackVariables(address, this.defaultConvention.returnAddressSize);
  }

  mutability(address: Address): "readOnly" | "volatile" | null {
    const { readOnly, volatile } = this.knowledge.user;
    if (volatile.some(({ start, end }) => address >= start && address < end)) return "volatile";
    return readOnly.some(({ start, end }) => address >= start && address < end) ? "readOnly" : null;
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
function withCache(lifter: Lifter): Lifter {
  const decoded = new AddressMap<Instruction | null>();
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

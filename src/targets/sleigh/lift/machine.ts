/** Everything about one language and compiler that planning an instruction needs. */
import type { Register } from "../../../ir/location.js";
import { type Address, maskOf } from "../../../support/integers.js";
import { createContext } from "../decode/context.js";
import type { Context, Grammar, NamedVarnode } from "../decode/grammar.js";
import { overlaps, type Space, type Varnode } from "../decode/pcode.js";
import type { CompilerSpec } from "../files/compiler-spec.js";
import type { LanguageDefinition } from "../files/definitions.js";
import { FormatError } from "../files/packed.js";
import type { ProcessorSpec } from "../files/processor-spec.js";
import type { Processor } from "../processors/processor.js";
import { type Cell, CellLayout } from "./cells.js";
import { Census, keyOf } from "./census.js";
import { IntrinsicNames } from "./intrinsics.js";
import { roundedSize } from "./operations.js";

export interface Specification {
  readonly language: LanguageDefinition;
  readonly grammar: Grammar;
  readonly processorSpec: ProcessorSpec;
  readonly compilerSpec: CompilerSpec;
  readonly processor: Processor;
}

export class Machine {
  readonly grammar: Grammar;
  readonly processor: Processor;
  readonly bigEndian: boolean;
  /** The space that C's pointers lead into. */
  readonly dataSpace: Space;
  readonly pointerSize: number;
  readonly context: Context;
  readonly cells: CellLayout;
  readonly intrinsics: IntrinsicNames;
  readonly idleOperations: ReadonlySet<string>;
  readonly stack: Cell;
  readonly stackBias: number;
  readonly returnAddressSize: number;
  /** The bits that an address of code can have. */
  readonly codeMask: bigint;
  readonly linkRegister: Register | undefined;
  readonly threadRegister: Register | undefined;
  readonly globalRegister: Register | undefined;
  readonly linkedValue: Register;
  readonly signedLess: readonly { sign: Register; overflow: Register; less: Register }[];
  readonly resultCopies = new Map<Register, Register>();
  /** Registers that hold a known number at entry, and those of them that no instruction changes. */
  readonly entryConstants = new Map<Register, bigint>();
  readonly fixedValues = new Map<Register, bigint>();
  private readonly temporaries = new Set<number>();
  private readonly byName: ReadonlyMap<string, Register>;

  constructor(readonly specification: Specification) {
    const { language, grammar, processorSpec, compilerSpec, processor } = specification;
    this.grammar = grammar;
    this.processor = processor;
    this.bigEndian = language.bigEndian;
    const dataSpaceName = processorSpec.dataSpace ?? grammar.codeSpace.name;
    this.dataSpace = grammar.spaces.find((space) => space?.name === dataSpaceName) ?? grammar.codeSpace;
    const addressSize = language.truncatedSpaces.get(this.dataSpace.name) ?? this.dataSpace.addressSize;
    this.pointerSize = Math.min(
      Math.max(roundedSize(addressSize + Math.sign(this.dataSpace.wordSize - 1)), 2),
      8,
    );
    this.context = createContext(grammar, new Map([...processorSpec.context, ...compilerSpec.context]));
    this.idleOperations = new Set([...processorSpec.idleOperations, ...compilerSpec.idleOperations]);
    this.stackBias = processor.stackBias ?? 0;
    this.returnAddressSize = Math.max(compilerSpec.prototypes[0].stackShift, 0) * this.dataSpace.wordSize;
    const codeSize = language.truncatedSpaces.get(grammar.codeSpace.name) ?? grammar.codeSpace.addressSize;
    this.codeMask = (maskOf(codeSize) + 1n) * BigInt(roundedSize(grammar.codeSpace.wordSize)) - 1n;
    for (const register of grammar.registers.values()) {
      if (processor.temporaries?.test(register.name)) this.temporaries.add(keyOf(register));
    }

    const census = new Census(grammar);
    const tracked = new Map([...processorSpec.tracked, ...compilerSpec.tracked]);
    const stackPointer = this.varnode(compilerSpec.stackPointer);
    if (stackPointer === undefined)
      throw new FormatError(`the stack pointer ${compilerSpec.stackPointer} is no register`);
    this.cells = this.layOut(census, stackPointer, [...tracked.keys()]);
    this.intrinsics = new IntrinsicNames(grammar, census);
    const { file } = this.cells;
    this.byName = new Map(file.all.map((register) => [register.name, register]));
    this.stack = this.cells.partsOf(stackPointer)?.[0].cell as Cell;
    this.linkRegister = this.register(processor.linkRegister ?? compilerSpec.returnAddressRegister ?? "");
    this.threadRegister = this.register(processor.threadRegister ?? "");
    this.globalRegister = this.register(processor.globalRegister ?? "");
    this.linkedValue = file.add("linked_value", this.pointerSize);
    this.signedLess = (processor.signedLess ?? []).flatMap((names) => {
      const [sign, overflow] = names.map((name) => this.register(name));
      return sign && overflow
        ? { sign, overflow, less: this.cells.addFlag(`${sign.name}^${overflow.name}`) }
        : [];
    });
    for (const names of Object.entries(processor.resultCopies ?? {})) {
      const [copy, original] = names.map((name) => this.register(name));
      if (copy && original) this.resultCopies.set(copy, original);
    }
    for (const [name, value] of tracked) this.track(name, value, census);
  }

  /** The files are not consistent in the case of names. */
  varnode(name: string): NamedVarnode | undefined {
    const { registers } = this.grammar;
    return registers.get(name) ?? registers.get(name.toUpperCase()) ?? registers.get(name.toLowerCase());
  }

  /** The cell of this name, if the register is one. */
  register(name: string): Register | undefined {
    return this.byName.get(name);
  }

  /** Where a pointer to code leads. */
  readonly codeAddress = (pointer: bigint): Address =>
    this.processor.codeAddress?.(pointer) ?? pointer * BigInt(this.grammar.codeSpace.wordSize);

  isTemporary(varnode: Varnode): boolean {
    const { kind } = varnode.space;
    return kind === "unique" || (kind === "register" && this.temporaries.has(keyOf(varnode)));
  }

  isVolatile({ space, offset }: Varnode): boolean {
    const word = offset / BigInt(space.wordSize);
    const { volatileRanges } = this.specification.processorSpec;
    return volatileRanges.some(
      (range) => range.space === space.name && range.first <= word && word <= range.last,
    );
  }

  private layOut(census: Census, stackPointer: NamedVarnode, tracked: readonly string[]): CellLayout {
    const { compilerSpec, processor } = this.specification;
    const find = (names: readonly string[]): Varnode[] => names.flatMap((name) => this.varnode(name) ?? []);
    const entries = compilerSpec.prototypes.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]);
    const isSystem = (varnode: Varnode): boolean => systemKeys.has(keyOf(varnode));
    const systemKeys = new Set(
      [...this.grammar.registers.values()]
        .filter(({ name }) => processor.systemRegisters?.test(name))
        .map(keyOf),
    );
    const integers = find(entries.filter(({ isFloat }) => !isFloat).flatMap(({ registers }) => registers));
    return new CellLayout(this.grammar, census, {
      stackPointer,
      pointerSize: this.pointerSize,
      wordSize: Math.max(this.pointerSize, Math.min(integers[0]?.size ?? 0, 8)),
      whole: find([
        ...entries.flatMap(({ registers }) => registers),
        ...tracked.filter((name) => (this.varnode(name)?.size ?? 0) === 1),
      ]),
      needed: find([
        ...compilerSpec.prototypes[0].unaffected,
        processor.linkRegister ?? "",
        ...(processor.needed ?? []),
      ]).filter((varnode) => !this.isTemporary(varnode)),
      isExcluded: (varnode) => this.isTemporary(varnode) || isSystem(varnode) || this.isVolatile(varnode),
      flagBits: new Map(Object.entries(processor.flagBits ?? {})),
    });
  }

  private track(name: string, value: bigint, census: Census): void {
    const register = this.register(name);
    const varnode = this.varnode(name);
    if (register === undefined || varnode === undefined || register === this.stack.register) return;
    this.entryConstants.set(register, value);
    const isWritten = [...census.uses.values()].some(
      (use) => use.isWritten && overlaps(use.varnode, varnode),
    );
    if (!isWritten) this.fixedValues.set(register, value);
  }
}

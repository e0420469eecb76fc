/**
 * Turns the registers and stack slots that a function reads at entry into parameters. The list is built
 * so that the convention puts each one where the machine code expects it, with unused ones between.
 */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { inRegister, type Location, type Register, type Storage } from "../../ir/location.js";
import { isBitwise, isExtension, isIntegerComparison, isPure, Op } from "../../ir/ops.js";
import { assignStorage, type ValueShape } from "../../targets/assign-storage.js";
import type { CallingConvention } from "../../targets/convention.js";
import { afterInputs, returnAddress } from "../frame/prologue.js";
import {
  type MachineParameter,
  pairsFloats,
  type Signature,
  scratchRegisters,
  shapeOf,
} from "../interface/signature.js";
import { overlaps, splitOver } from "../interface/storage.js";
import { inputRegister, isPlainSize, isUsedAsFloat } from "../queries/patterns.js";
import type { Analysis } from "../state/context.js";

const MAX_PARAMETERS = 255;

function takes(convention: CallingConvention, register: Register): boolean {
  const { integerArguments, floatArguments, upperHalves } = convention;
  return (
    integerArguments.includes(register) ||
    floatArguments.includes(register) ||
    [...(upperHalves?.values() ?? [])].includes(register)
  );
}

/** Whether the code computes with a value, as opposed to saving it, merging it or keeping its upper bytes. */
export function isComputedWith(value: Value, isKept: (store: Value) => boolean, depth = 3): boolean {
  return value.uses.some((user) => {
    const { op, args } = user;
    if (op === Op.SUBPIECE || op === Op.PIECE || isExtension(op))
      return user.offset === 0 && depth > 0 && isComputedWith(user, isKept, depth - 1);
    if (op === Op.STORE) return args[0].op !== Op.FRAME_ADDRESS || isKept(user);
    const cancels = args[0] === args[1] && (op === Op.INT_SUB || isIntegerComparison(op));
    return op === Op.LOAD || (isPure(op) && op !== Op.SELECT && !isBitwise(op) && !cancels);
  });
}

/**
 * A register that no convention passes anything in holds nothing at entry, unless the code computes with it.
 * Compilers make up conventions for functions whose callers they all know.
 */
export function discardJunkInputs(analysis: Analysis): boolean {
  const { fn, program } = analysis;
  // A push may only make room, while any other store is meant to keep the value.
  const isKept = ({ origin }: Value): boolean =>
    !analysis.lifted.bookkeeping.has(origin) && mayHaveOwnConvention(analysis);
  let changed = false;
  for (const input of fn.entry.values()) {
    const register = inputRegister(input);
    if (register === null || program.target.conventions.some((convention) => takes(convention, register)))
      continue;
    if (register === analysis.convention.resultAddressRegister) continue;
    if (mayPassExtra(analysis, register) && isComputedWith(input, isKept)) continue;
    const isReturnAddress =
      register === analysis.convention.linkRegister && input.uses.some(({ op }) => op !== Op.STORE);
    input.replaceWith(isReturnAddress ? returnAddress(fn) : fn.literal(Op.UNDEFINED, input.size, 0n));
    changed = true;
  }
  return changed;
}

function mayPassExtra({ program, convention }: Analysis, register: Register): boolean {
  const isWord = register.size >= program.target.dataModel.intSize;
  return (
    isWord &&
    register !== convention.linkRegister &&
    scratchRegisters(program.target, convention).includes(register)
  );
}

export function recoverParameters(analysis: Analysis): boolean {
  const { fn, machine } = analysis;
  const inputs = fn.entry.values().filter(({ op, uses }) => op === Op.INPUT && uses.length > 0);
  const given =
    analysis.given?.isFinal || fitsGiven(analysis, inputs) ? analysis.given?.signature : undefined;
  machine.takesResultAddress = given
    ? given.hiddenResult !== undefined
    : takesResultAddress(analysis, inputs);
  machine.convention = given?.convention ?? chooseConvention(analysis, inputs);
  const list = new ParameterList(analysis, inputs, given);
  const register = machine.takesResultAddress ? machine.convention.resultAddressRegister : undefined;
  if (given) {
    const { type, parameters } = given;
    for (let index = register === undefined ? 0 : 1; index < parameters.length; index++)
      list.add(shapeOf(type.parameters[index].type, fn.pointerSize), parameters[index]);
  } else {
    list.cover();
    if (mayHaveOwnConvention(analysis) && machine.variadic === null) list.coverExtraRegisters(register);
  }
  if (register !== undefined) list.prepend(register);
  machine.parameters = list.bind();
  if (machine.takesResultAddress) dropResult(analysis);
  checkUnnamedRegisters(analysis);
  return true;
}

/** An optimiser may drop, split or move the parameters of a function whose callers it knows, and still describe the source's. */
function fitsGiven({ given, machine, lifted, program }: Analysis, inputs: readonly Value[]): boolean {
  if (given === null) return false;
  const { parameters, type, poppedBytes, convention } = given.signature;
  const intSize = program.target.dataModel.intSize;
  const covers = (part: Location, input: Value): boolean => {
    const isExtended =
      input.size <= intSize || (convention.signExtendsWords === true && part.size <= intSize);
    return (
      overlaps(part, locationOf(input)) && (part.size >= input.size || part.kind === "stack" || isExtended)
    );
  };
  const isAlike = type.isVariadic === (machine.variadic !== null) && poppedBytes === lifted.poppedBytes;
  return (
    isAlike &&
    inputs.every((input) => parameters.some((storage) => storage.some((part) => covers(part, input))))
  );
}

/** C puts a named word on the stack only once the registers are full, and then none is left for `va_arg`. */
function checkUnnamedRegisters(analysis: Analysis): void {
  const { variadic, convention, parameters } = analysis.machine;
  if (variadic !== null && convention.vaList !== analysis.program.target.conventions[0].vaList)
    analysis.warn("unknown_input", "its list of unnamed arguments is not the `va_list` of this platform");
  if (variadic === null || convention.vaList === "pointer") return;
  const firstUnnamed = convention.integerArguments[variadic.integerRegisters];
  const isTaken = ({ storage }: MachineParameter): boolean =>
    storage.some((location) => location.kind === "register" && location.register === firstUnnamed);
  if (parameters.some(isTaken))
    analysis.warn("unknown_input", "its named parameters take registers that pass unnamed arguments");
}

/** Where calls go through a register, that code computes a function's address does not mean that it escapes. */
function mayHaveOwnConvention({ program, fn, callers }: Analysis): boolean {
  if (!callers.mayBeUnknown) return true;
  return program.computesCalls && program.image.symbolAt(fn.address)?.binding !== "export";
}

function takesResultAddress({ convention, lifted, fn }: Analysis, inputs: readonly Value[]): boolean {
  if (!convention.popsResultAddress)
    return inputs.some((input) => inputRegister(input) === convention.resultAddressRegister);
  const readsFurther = inputs.some(
    (input) => stackOffset(input) >= convention.stackArgumentOffset + fn.pointerSize,
  );
  return (
    lifted.poppedBytes === fn.pointerSize &&
    readsFurther &&
    inputs.every((input) => inputRegister(input) === null)
  );
}

function dropResult({ fn, machine }: Analysis): void {
  machine.result = [];
  for (const exit of fn.values(Op.RETURN)) exit.setArgs([]);
}

function chooseConvention(
  { program, lifted, machine }: Analysis,
  inputs: readonly Value[],
): CallingConvention {
  if (machine.convention !== program.defaultConvention) return machine.convention;
  const isPassed = (register: Register): boolean =>
    program.target.conventions.some((convention) => takes(convention, register));
  const registers = inputs.flatMap((input) => inputRegister(input) ?? []).filter(isPassed);
  const readsStack = inputs.some((input) => inputRegister(input) === null);
  const fits = (convention: CallingConvention): boolean => {
    const popsAlike =
      lifted.poppedBytes > 0 ? convention.calleePops === true : !convention.calleePops || !readsStack;
    return popsAlike && registers.every((register) => takes(convention, register));
  };
  const candidates = [program.defaultConvention, ...program.target.conventions];
  const fitting = machine.variadic === null && !machine.takesResultAddress ? candidates.filter(fits) : [];
  if (fitting[0] === program.defaultConvention) return fitting[0];
  return (
    fitting.toSorted((a, b) => a.integerArguments.length - b.integerArguments.length)[0] ??
    program.defaultConvention
  );
}

function locationOf(input: Value): Location {
  return input.detail as Location;
}

class ParameterList {
  private readonly shapes: ValueShape[] = [];
  private readonly storages: Storage[] = [];
  private uncovered: readonly Value[];
  private readonly word: ValueShape;

  constructor(
    private readonly analysis: Analysis,
    private readonly inputs: readonly Value[],
    private readonly given: Signature | undefined,
  ) {
    this.word = { kind: "integer", size: analysis.fn.pointerSize };
    this.uncovered = inputs.filter((input) => {
      const register = inputRegister(input);
      return register === null || takes(analysis.convention, register);
    });
  }

  cover(): void {
    while (this.shapes.length < MAX_PARAMETERS) {
      const shape = this.nextShape();
      if (shape === null) break;
      this.add(shape);
    }
  }

  add(shape: ValueShape, storage: Storage = this.place(shape)): void {
    this.shapes.push(shape);
    this.storages.push(storage);
    // An input that runs on into the next slot stays, until its last part is covered.
    const isDone = (input: Value): boolean => {
      const location = locationOf(input);
      return storage.some(
        (part) =>
          overlaps(part, location) &&
          (part.kind !== "stack" ||
            location.kind !== "stack" ||
            part.offset + part.size >= location.offset + location.size),
      );
    };
    this.uncovered = this.uncovered.filter((input) => !isDone(input));
  }

  /** Registers outside the convention follow as further parameters: only callers that we write pass them. */
  coverExtraRegisters(except: Register | undefined): void {
    const extra = this.inputs.filter((input) => {
      const register = inputRegister(input);
      return register !== null && register !== except && !takes(this.analysis.convention, register);
    });
    for (const input of extra.sort(
      (a, b) => (inputRegister(a)?.index ?? 0) - (inputRegister(b)?.index ?? 0),
    )) {
      const isFloat = input.size >= 4 && isUsedAsFloat(input);
      this.add({ kind: isFloat ? "float" : "integer", size: input.size }, [locationOf(input)]);
    }
  }

  /** A first parameter that takes no place from the others. */
  prepend(register: Register): void {
    this.shapes.unshift(this.word);
    this.storages.unshift([inRegister(register)]);
  }

  /** Makes one INPUT for each parameter, and takes the old inputs from those. */
  bind(): MachineParameter[] {
    const { fn } = this.analysis;
    const build = new ValueFactory(fn).before(afterInputs(fn));
    const parts: { location: Location; value: Value }[] = [];
    const parameters = this.shapes.map((shape, index) => {
      const storage = this.storages[index];
      const isRead = this.inputs.some((input) => storage.some((part) => overlaps(part, locationOf(input))));
      if (!isRead) return { shape, storage, value: null };
      const value = fn.entry.insert(fn.createValue(Op.INPUT, shape.size, [], fn.address), fn.entry.first);
      value.detail = storage[0];
      for (const [at, part] of splitOver(build, value, storage).entries())
        parts.push({ location: storage[at], value: this.asPassed(build, part, storage, index) });
      return { shape, storage, value };
    });
    for (const input of this.inputs) input.replaceWith(this.assemble(build, input, parts));
    return parameters;
  }

  /** A caller extends a narrow argument to its register, by the declared type and the convention. */
  private asPassed(build: ValueFactory, part: Value, [location, ...others]: Storage, index: number): Value {
    const type = this.given?.type.parameters[index].type;
    if (type === undefined || location.kind !== "register" || others.length > 0) return part;
    if (type.kind !== "integer" && type.kind !== "enum") return part;
    const { size } = location.register;
    const extendsWords = this.analysis.convention.signExtendsWords === true && part.size === 4;
    return part.size < size && (type.isSigned || extendsWords) ? build.signExtend(part, size) : part;
  }

  private assemble(
    build: ValueFactory,
    input: Value,
    parts: readonly { location: Location; value: Value }[],
  ): Value {
    const wanted = locationOf(input);
    const found = parts.filter(({ location }) => overlaps(location, wanted));
    if (found.length === 0) {
      // Where a float uses up an integer register, that register may still look like an argument of a call.
      const isSkipped = this.analysis.convention.integerArguments.includes(inputRegister(input) as Register);
      if (
        isSkipped &&
        input.uses.every(({ op }) => op === Op.CALL) &&
        this.analysis.convention.allocation === "positional"
      )
        return build.constant(0, input.size);
      const name = wanted.kind === "register" ? wanted.register.name : `the stack at offset ${wanted.offset}`;
      this.analysis.warn("unknown_input", `it reads ${name} at entry, which no parameter passes`);
      return build.undefined(input.size);
    }
    if (wanted.kind === "register") return build.resize(found[0].value, input.size);
    let whole = build.undefined(input.size);
    for (const { location, value } of found) {
      if (location.kind !== "stack") continue;
      const start = Math.max(location.offset, wanted.offset);
      const end = Math.min(location.offset + location.size, wanted.offset + wanted.size);
      const below = ({ offset, size }: typeof location): number =>
        build.fn.bigEndian ? offset + size - end : start - offset;
      whole = build.insert(whole, below(wanted), build.extract(value, below(location), end - start));
    }
    return whole;
  }

  private place(shape: ValueShape): Storage {
    const { convention, program } = this.analysis;
    const shapes = [...this.shapes, shape];
    const { dataModel, bigEndian } = program.target;
    return assignStorage(convention, dataModel, bigEndian, shapes, shapes.length, null).parameters[
      this.shapes.length
    ];
  }

  private inputsAt(location: Location): Value[] {
    return this.uncovered.filter((input) => overlaps(locationOf(input), location));
  }

  private nextShape(): ValueShape | null {
    const { convention, machine, lifted } = this.analysis;
    const [nextWord] = this.place(this.word);
    const [nextFloat] = this.place({ kind: "float", size: pairsFloats(convention) ? 4 : 8 });
    const isPending = (next: Location, list: readonly Register[], named: number): boolean => {
      const position = next.kind === "register" ? list.indexOf(next.register) : -1;
      return (
        position >= 0 &&
        (position < named ||
          this.uncovered.some((input) => list.indexOf(inputRegister(input) as Register) >= position))
      );
    };
    const wordsPending = isPending(
      nextWord,
      convention.integerArguments,
      machine.variadic?.integerRegisters ?? this.countPassed(convention.integerArguments),
    );
    const floatsPending = isPending(
      nextFloat,
      convention.floatArguments,
      machine.variadic?.floatRegisters ?? this.countPassed(convention.floatArguments),
    );
    const fillsGap = convention.allocation !== "shadowed" || this.inputsAt(nextWord).length === 0;
    const takesFloatHere = floatsPending && fillsGap && this.inputsAt(nextFloat).length > 0;
    if (
      wordsPending &&
      (convention.allocation === "independent" || !takesFloatHere) &&
      !(floatsPending && convention.allocation === "leadingFloats")
    ) {
      return this.registerShape(nextWord);
    }
    if (floatsPending && fillsGap)
      return takesFloatHere || convention.allocation !== "positional"
        ? this.floatShape(nextFloat)
        : this.word;

    const onStack = this.uncovered.filter((input) => locationOf(input).kind === "stack");
    const [lowest] = onStack.sort((a, b) => stackOffset(a) - stackOffset(b));
    if (lowest !== undefined) return this.stackShape(lowest);
    const stackEnd = convention.calleePops
      ? convention.stackArgumentOffset + lifted.poppedBytes
      : (machine.variadic?.stackEnd ?? 0);
    const needsRoom =
      stackEnd > (nextWord.kind === "stack" ? nextWord.offset : convention.stackArgumentOffset);
    return needsRoom || (machine.variadic !== null && this.shapes.length === 0) ? this.word : null;
  }

  private countPassed(list: readonly Register[]): number {
    return list.findLastIndex((register) => this.analysis.callers.passed.includes(register)) + 1;
  }

  private registerShape(location: Location): ValueShape {
    const [input] = this.inputsAt(location);
    if (input === undefined) return this.word;
    return this.pairShape() ?? this.integerShape(input);
  }

  /** Code that extends a narrow parameter itself does not tell how its callers do, and rebuilt code would rely on that. */
  private integerShape({ size }: Value): ValueShape {
    const { convention, program, callers } = this.analysis;
    const isInDoubt = convention.trustsNarrowArguments === true && callers.mayBeUnknown;
    return { kind: "integer", size: isInDoubt ? Math.max(size, program.target.dataModel.intSize) : size };
  }

  /** A value of two words, where the next two inputs are joined into one. */
  private pairShape(): ValueShape | null {
    if (this.word.size >= 8 || !this.analysis.program.options.simplifyExtendedIntegers) return null;
    const shape: ValueShape = { kind: "integer", size: 2 * this.word.size };
    const storage = this.place(shape);
    const [first] = this.place(this.word);
    const halves = storage.flatMap((location) => this.inputsAt(location));
    if (halves.length !== 2 || !storage.some((location) => overlaps(location, first))) return null;
    if (storage.length === 1)
      halves.sort((a, b) => (stackOffset(a) - stackOffset(b)) * (this.analysis.fn.bigEndian ? -1 : 1));
    const joined = halves[0].uses.find(
      ({ op, args }) =>
        op === Op.PIECE && args.length === 2 && args[0] === halves[0] && args[1] === halves[1],
    );
    if (joined === undefined) return null;
    const asFloat: ValueShape = { kind: "float", size: shape.size };
    return isUsedAsFloat(joined) && overlaps(this.place(asFloat)[0], storage[0]) ? asFloat : shape;
  }

  private floatShape(location: Location): ValueShape {
    if (pairsFloats(this.analysis.convention))
      return { kind: "float", size: this.startsDouble(location) ? 8 : 4 };
    const upper =
      location.kind === "register" ? this.analysis.convention.upperHalves?.get(location.register) : undefined;
    if (this.uncovered.some((input) => inputRegister(input) === upper)) return { kind: "float", size: 16 };
    return { kind: "float", size: Math.max(this.inputsAt(location)[0]?.size ?? 8, 4) };
  }

  /** Whether a float register and the next are joined into one value, or are both unused. */
  private startsDouble(location: Location): boolean {
    const storage = this.place({ kind: "float", size: 8 });
    const [low, high] = storage.map((part) => this.inputsAt(part).at(0));
    if (!overlaps(storage[0], location)) return false;
    if (low === undefined) return high === undefined;
    return low.uses.some(({ op, args }) => op === Op.PIECE && args[0] === low && args[1] === high);
  }

  private stackShape(input: Value): ValueShape {
    const location = locationOf(input);
    const { size } = input;
    const asFloat: ValueShape[] =
      size >= 4 && (isPlainSize(size) || size === 10) ? [{ kind: "float", size }] : [];
    const asInteger: ValueShape[] = isPlainSize(size) ? [{ kind: "integer", size }] : [];
    const pair = this.pairShape();
    if (pair !== null) return pair;
    for (const shape of isUsedAsFloat(input) || size === 10 ? [...asFloat, ...asInteger] : asInteger) {
      const storage = this.place(shape);
      const [placed] = storage;
      const slot = { ...placed, size: Math.max(placed.size, this.word.size) };
      const isExact =
        storage.length === 1 &&
        placed.kind === "stack" &&
        location.kind === "stack" &&
        placed.offset === location.offset;
      if (isExact && this.inputsAt(slot).length === 1) return shape;
    }
    return this.word;
  }
}

function stackOffset(input: Value): number {
  const location = locationOf(input);
  return location.kind === "stack" ? location.offset : -1;
}

/** Settles the arguments of calls to variadic and unknown functions: by the format, or by what the caller set up. */

import { haltAfter, orderBlocks } from "../../ir/cfg.js";
import { ValueFactory } from "../../ir/factory.js";
import { X87_SIZE } from "../../ir/float.js";
import type { Value } from "../../ir/function.js";
import type { Register, Storage } from "../../ir/location.js";
import { inRegister } from "../../ir/location.js";
import { isLiteral, isPure, Op } from "../../ir/ops.js";
import { required } from "../../support/errors.js";
import { assignStorage, type ValueShape } from "../../targets/assign-storage.js";
import type { CType } from "../../types/model.js";
import {
  type CallSite,
  callSiteOf,
  pairsFloats,
  type Signature,
  shapeOf,
  signatureOf,
} from "../interface/signature.js";
import { overlaps, readStorage, storageSize } from "../interface/storage.js";
import { hasEffect, markLive } from "../queries/dead-code.js";
import { argumentValue, splitOffset, storesBefore } from "../queries/outgoing.js";
import { frameOffset, inputRegister } from "../queries/patterns.js";
import { everySource, sourcesOf } from "../queries/phis.js";
import type { Analysis, ProgramFacts } from "../state/context.js";
import { formatArguments } from "./format.js";

/** C promises 127 arguments, which may take two words each. */
const MAX_ARGUMENTS = 255;

/** Ends the block at a call such as `error(1, ...)`, which does not return with those arguments. */
export function cutFinalCalls({ fn }: Analysis): boolean {
  let changed = false;
  for (const call of fn.values(Op.CALL)) {
    const position = call.block === null ? undefined : signatureOf(call)?.traits?.noReturnIfNonZero;
    const status = position === undefined ? undefined : argumentValue(call, position);
    if (status?.op !== Op.CONSTANT || status.literal === 0n || call.next?.op === Op.HALT) continue;
    haltAfter(fn, call, "unreachable");
    changed = true;
  }
  if (changed) orderBlocks(fn);
  return changed;
}

export function resolveOpenCalls(analysis: Analysis): boolean {
  const calls = analysis.fn.values(Op.CALL).filter((call) => callSiteOf(call).candidates !== null);
  if (calls.length === 0) return false;
  // A use is looked for from the end of its list.
  const open = calls
    .toReversed()
    .map((call) => new OpenCall(analysis, call))
    .reverse();
  const undecided = open.filter((call) => !call.takeFromFormat());
  if (undecided.length === 0) return true;
  const caller = new CallerFacts(analysis);
  for (const call of undecided) call.takeWhatIsSetUp(caller);
  return true;
}

/** What the function does apart from its open calls. */
class CallerFacts {
  /** Argument registers that the function is known to take, and so may pass on untouched. */
  readonly parameters = new Set<Register>();
  /** Frame offsets that hold locals, and so are no outgoing arguments. */
  readonly locals = new Set<number>();
  /** The end of the stack arguments that the function reads. */
  stackEnd = 0;

  constructor({ fn, convention, lifted }: Analysis) {
    const isLive = markLive(fn, (value) => hasEffect(value) && value.op !== Op.RETURN);
    for (const value of fn.values()) {
      const register = isLive[value.id] ? inputRegister(value) : null;
      for (const list of register === null ? [] : [convention.integerArguments, convention.floatArguments]) {
        for (const earlier of list.slice(0, list.indexOf(register as Register) + 1))
          this.parameters.add(earlier);
      }
      const isArgumentLoad =
        value.op === Op.LOAD &&
        value.uses.length > 0 &&
        value.uses.every(
          (user) =>
            user.origin === value.origin &&
            (user.op === Op.CALL || user.op === Op.PIECE) &&
            user.args[0] !== value,
        );
      // What is popped is an argument that is done with, or a constant on its short way to a register.
      if (value.op === Op.LOAD && lifted.bookkeeping.has(value.origin) && !isPushed(value)) continue;
      for (const [index, arg] of value.args.entries()) {
        const offset = frameOffset(arg);
        if (offset === null || isArgumentLoad || (value.op === Op.STORE && index === 0)) continue;
        if (offset < 0) this.locals.add(offset);
        else if (value.op === Op.LOAD) this.stackEnd = Math.max(this.stackEnd, offset + value.size);
      }
    }
  }
}

/** The library function that a pointer in the data starts out as, and whose prototype any other must have: `hook = free`. */
function firstTargetOf(program: ProgramFacts, { op, args, size }: Value): Signature | null {
  const pointer =
    op === Op.LOAD && args[0].op === Op.ADDRESS ? program.image.read(args[0].literal, size) : null;
  const signature = pointer ? program.callee(pointer).signature : null;
  return signature?.type.isVariadic === false ? signature : null;
}

function isPushed(load: Value): boolean {
  return load.uses.some(({ op, origin }) => op === Op.STORE && origin === load.origin);
}

class OpenCall {
  private readonly site: CallSite;
  private readonly registers: ReadonlyMap<Register, Value>;
  private readonly stack: Value;
  private readonly shapes: ValueShape[];
  private readonly namedCount: number;
  private readonly hook: Signature | null;

  /** Takes the candidates off the call, so that they no longer count as uses. */
  constructor(
    private readonly analysis: Analysis,
    private readonly call: Value,
  ) {
    this.site = callSiteOf(call);
    const candidates = required(this.site.candidates, "candidates of an open call");
    const fixed = this.site.argumentTypes.length + 1;
    this.registers = new Map(candidates.map((register, index) => [register, call.args[fixed + index]]));
    this.stack = call.args[call.args.length - 1];
    this.shapes = this.site.argumentTypes.map((type) =>
      shapeOf(required(type, "type"), analysis.fn.pointerSize),
    );
    this.namedCount = signatureOf(call) === null ? Number.POSITIVE_INFINITY : this.shapes.length;
    call.setArgs(call.args.slice(0, fixed));
    this.site.candidates = null;
    this.hook = firstTargetOf(analysis.program, call.args[0]);
  }

  takeFromFormat(): boolean {
    const format = signatureOf(this.call)?.traits?.format;
    const text = format === undefined ? undefined : argumentValue(this.call, format.index);
    const types =
      format === undefined || text === undefined
        ? null
        : formatArguments(this.analysis.program, text, format.style);
    for (const type of types ?? []) this.add(shapeOf(type, this.analysis.fn.pointerSize), type);
    return types !== null;
  }

  takeWhatIsSetUp(caller: CallerFacts): void {
    const { pointerSize } = this.analysis.fn;
    const word: ValueShape = { kind: "integer", size: pointerSize };
    const double: ValueShape = { kind: "float", size: 8 };
    const traits = signatureOf(this.call)?.traits;
    const limit = Math.min(this.shapes.length + (traits?.optionalArguments ?? MAX_ARGUMENTS), MAX_ARGUMENTS);
    const { base, offset } = splitOffset(this.stack);
    const stores = storesBefore(this.call, base);
    const isSetUp = (storage: Storage): boolean =>
      storage.every((location) =>
        location.kind === "register"
          ? this.isRegisterSetUp(location.register, caller)
          : this.isSlotSetUp(offset + location.offset, stores, caller),
      );
    const { allocation } = this.site.convention;
    const floatsFirst = allocation === "positional" || allocation === "leadingFloats";
    while (this.shapes.length < limit) {
      const isSingle = pairsFloats(this.site.convention) && !isSetUp(this.nextStorage(double));
      const asFloat = this.nextStorage(isSingle ? { kind: "float", size: 4 } : double);
      const asWord = this.nextStorage(word);
      const takesFloat =
        traits?.optionalArguments === undefined && this.isFloatSetUp(asFloat) && isSetUp(asFloat);
      const takesWord = isSetUp(asWord) && !(takesFloat && (floatsFirst || asWord[0].kind === "stack"));
      if (!takesWord && !takesFloat) {
        if (!this.isAlignmentGap(asWord, isSetUp)) break;
        this.add(word, null);
        this.call.setArg(this.call.args.length - 1, this.analysis.fn.constant(0n, pointerSize));
        continue;
      }
      const added = takesWord
        ? this.add(word, null)
        : this.add({ kind: "float", size: this.floatSize(asFloat) }, null);
      if (traits?.isNullTerminated && added.op === Op.CONSTANT && added.literal === 0n) break;
    }
    if (this.analysis.isUnoptimised) this.dropStagedArguments();
    if (traits?.optionalArguments !== undefined) return;
    this.takeExtendedFloats(stores, offset, caller);
    if (!floatsFirst) this.takeStackWords(stores, offset, isSetUp);
  }

  /** Unoptimised code loads each argument by itself, so a register with the value of another only staged that one. */
  private dropStagedArguments(): void {
    const { call, site, shapes } = this;
    while (shapes.length > 1 && site.argumentTypes.at(-1) === null) {
      const last = call.args[shapes.length];
      if (isLiteral(last.op) || !call.args.slice(1, -1).includes(last)) return;
      call.removeArg(shapes.length);
      for (const list of [shapes, site.argumentTypes, site.isFloatArgument]) list.pop();
    }
  }

  /** Whether a word is skipped only so that a value of two words can start at an even one. */
  private isAlignmentGap([skipped]: Storage, isSetUp: (storage: Storage) => boolean): boolean {
    const { pointerSize } = this.analysis.fn;
    if (this.site.convention.alignsPairs === "never" || pointerSize >= 8 || this.shapes.length === 0)
      return false;
    const pair = this.nextStorage({ kind: "integer", size: 2 * pointerSize });
    const words = pair.flatMap(
      (part): Storage =>
        part.kind === "stack"
          ? [0, pointerSize].map((at) => ({ ...part, offset: part.offset + at, size: pointerSize }))
          : [part],
    );
    return !words.some((word) => overlaps(word, skipped)) && isSetUp(words);
  }

  /** A `long double` goes on the stack even while registers are free. One that is pushed is taken as words. */
  private takeExtendedFloats(
    stores: ReadonlyMap<number, Value>,
    stackOffset: number,
    caller: CallerFacts,
  ): void {
    const { program, fn } = this.analysis;
    const shape: ValueShape = { kind: "float", size: program.target.dataModel.longDoubleValueSize };
    while (shape.size === X87_SIZE && fn.pointerSize === 8 && this.shapes.length < MAX_ARGUMENTS) {
      const [location] = this.nextStorage(shape);
      if (location.kind !== "stack" || location.size !== shape.size) return;
      const offset = stackOffset + location.offset;
      if (stores.get(offset)?.args[1].size !== shape.size || caller.locals.has(offset)) return;
      this.add(shape, null);
    }
  }

  /**
   * A struct, or a float for which no register is left, goes on the stack while integer registers are free.
   * Words lie the same way once those registers are filled.
   */
  private takeStackWords(
    stores: ReadonlyMap<number, Value>,
    stackOffset: number,
    isSetUp: (storage: Storage) => boolean,
  ): void {
    const { fn } = this.analysis;
    const word: ValueShape = { kind: "integer", size: fn.pointerSize };
    const padding: ValueShape[] = [];
    const next = (): Storage => this.nextStorage(word, padding);
    while (next()[0].kind === "register") padding.push(word);
    const [first] = next();
    const store = first.kind === "stack" ? stores.get(stackOffset + first.offset) : undefined;
    if (padding.length === 0 || store?.block !== this.call.block || !isSetUp([first])) return;
    if (store.args[1].op === Op.INPUT || store.args[1].op === Op.UNDEFINED) return;
    for (const shape of padding) {
      this.add(shape, null);
      this.call.setArg(this.call.args.length - 1, fn.constant(0n, shape.size));
    }
    while (this.shapes.length < MAX_ARGUMENTS && isSetUp(this.nextStorage(word))) this.add(word, null);
  }

  private nextStorage(shape: ValueShape, between: readonly ValueShape[] = []): Storage {
    const { target } = this.analysis.program;
    const shapes = [...this.shapes, ...between, shape];
    const named = Math.min(this.namedCount, shapes.length);
    return assignStorage(this.site.convention, target.dataModel, target.bigEndian, shapes, named, null)
      .parameters[shapes.length - 1];
  }

  private add(shape: ValueShape, type: CType | null): Value {
    const build = new ValueFactory(this.analysis.fn).before(this.call);
    const read = (register: Register): Value =>
      this.registers.get(register) ?? build.undefined(register.size);
    const value = readStorage(build, this.nextStorage(shape), shape.size, this.stack, read);
    this.shapes.push(shape);
    this.call.addArg(value);
    this.site.argumentTypes.push(type);
    this.site.isFloatArgument.push(shape.kind === "float");
    return value;
  }

  private isFloatSetUp([location]: Storage): boolean {
    const { floatArguments, floatCountRegister } = this.site.convention;
    const position = location.kind === "register" ? floatArguments.indexOf(location.register) : -1;
    const isVariadic = Number.isFinite(this.namedCount);
    const count =
      isVariadic && floatCountRegister !== undefined ? this.registers.get(floatCountRegister) : undefined;
    const low = count?.op === Op.PIECE || count?.op === Op.INT_ZEXT ? count.args[0] : count;
    if (!isVariadic && location.kind === "register" && this.holdsVector(location.register)) return false;
    return position >= 0 && (low?.op !== Op.CONSTANT || position < (low.literal & 0xffn));
  }

  /** A float that is loaded clears the rest of its register, and a block that is copied does not. */
  private holdsVector(register: Register): boolean {
    const upper = this.site.convention.upperHalves?.get(register);
    const [low, high] = [register, upper].map((half) =>
      half === undefined ? undefined : this.registers.get(half),
    );
    const isLoaded = (half: Value | undefined): boolean =>
      half?.op === Op.LOAD && half.uses.some(({ op }) => op === Op.STORE);
    return isLoaded(low) && isLoaded(high);
  }

  /** Four bytes where the register was last written as a `float`; a variadic callee only takes `double`. */
  private floatSize(storage: Storage): number {
    if (pairsFloats(this.site.convention)) return storageSize(storage);
    const [location] = storage;
    const value = location.kind === "register" ? this.registers.get(location.register) : undefined;
    const isSingle = (source: Value): boolean =>
      source.op === Op.INT_ZEXT || (source.op === Op.PIECE && source.args[1].op === Op.SUBPIECE);
    return value !== undefined && !Number.isFinite(this.namedCount) && sourcesOf([value]).some(isSingle)
      ? 4
      : 8;
  }

  private isRegisterSetUp(register: Register, caller: CallerFacts): boolean {
    const value = this.registers.get(register);
    if (value === undefined) return false;
    if (this.hook !== null) return this.isPassedOn(register);
    // A call to itself starts from what the function reads; later rounds add what is only passed along.
    if (this.site.callee?.address === this.analysis.fn.address && this.site.callee.signature === null)
      return caller.parameters.has(register);
    const { integerArguments, integerResults } = this.site.convention;
    const isTarget = value === this.call.args[0] && value.op !== Op.ADDRESS;
    const following = integerArguments[integerArguments.indexOf(register) + 1];
    if (isTarget && (following === undefined || !this.isRegisterSetUp(following, caller))) return false;
    return everySource(value, (source) => {
      const origin = inputRegister(source);
      if (origin !== null)
        return origin !== register || caller.parameters.has(origin) || this.isPassedOn(register);
      if (source.detail?.kind !== "register") return source.op !== Op.UNDEFINED;
      return source.detail.register === integerResults[0] || source.detail.register !== register;
    });
  }

  /** Whether a register that still holds what it did at entry is an argument, though the function itself never reads it. */
  private isPassedOn(register: Register): boolean {
    const { callers, given } = this.analysis;
    const { integerArguments } = this.site.convention;
    const holds = (storage: Storage): boolean => storage.some((part) => overlaps(part, inRegister(register)));
    // The code takes it, and if this call is its only use, no live value shows that.
    if (this.site.callee?.signature)
      return callers.taken.includes(register) && integerArguments.includes(register);
    if (this.hook !== null) return this.hook.parameters.some(holds);
    const position = integerArguments.indexOf(register);
    const isOwn = given?.signature.parameters.some(holds) ?? callers.supplied.includes(register);
    // Callers also use float registers to move data, so only a function that does nothing more counts.
    if (position < 0) return isOwn && (this.site.isTail || callers.passed.includes(register));
    // rdi is passed, since rsi is loaded for no other purpose:
    //     mov rsi, [rdx]; call [rdx + 8]
    const isComputed = (later: Register): boolean => {
      const value = this.registers.get(later);
      const isOnlyPassed = value !== undefined && value !== this.call.args[0] && value.uses.length === 0;
      return isOnlyPassed && (isPure(value.op) || value.op === Op.LOAD);
    };
    if (isOwn || integerArguments.slice(position + 1).some(isComputed)) return true;
    // With no caller to ask, a function that jumps on through a pointer may be given anything.
    return given === null && this.site.isTail && this.site.callee === null && callers.areAllUnknown;
  }

  private isSlotSetUp(offset: number, stores: ReadonlyMap<number, Value>, caller: CallerFacts): boolean {
    const { convention, fn } = this.analysis;
    if (this.site.isTail && offset < caller.stackEnd) return true;
    // The latest comes first, and a wide store may fill room that was pushed for it.
    const store = [...stores].find(
      ([start, { args }]) => start < offset + fn.pointerSize && start + args[1].size > offset,
    )?.[1];
    if (store === undefined) return false;
    const isLocal = store.args[0].op === Op.FRAME_ADDRESS && caller.locals.has(offset);
    const origin = inputRegister(store.args[1]);
    const isPadding =
      store.args[1].op === Op.UNDEFINED ||
      (origin !== null &&
        !convention.integerArguments.includes(origin) &&
        !convention.floatArguments.includes(origin));
    // Padding is pushed first, so what lies below an argument is one too.
    return (
      !isLocal &&
      (!isPadding || (origin !== null && this.isSlotSetUp(offset + fn.pointerSize, stores, caller)))
    );
  }
}

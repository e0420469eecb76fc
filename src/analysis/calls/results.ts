/**
 * Decides what a function returns. Its callers know best. Failing them, a value that is put in a result
 * register for no other purpose is a result. A value that may be one is returned too: that is never wrong.
 */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { inRegister, type Location, type Register, type RegisterLocation } from "../../ir/location.js";
import { givesFloat, isLiteral, isPure, Op } from "../../ir/ops.js";
import { maskOf, signBitOf, toSigned } from "../../support/integers.js";
import { isRecord } from "../../types/model.js";
import type { Callers } from "../interface/callers.js";
import {
  callSiteOf,
  extensionOf,
  isFloatRegister,
  pairsFloats,
  resultRegisters,
  type Signature,
} from "../interface/signature.js";
import { overlaps, storageSize } from "../interface/storage.js";
import { takesCarry } from "../pairing/sums.js";
import { hasEffect, markLive } from "../queries/dead-code.js";
import { possibleBits } from "../queries/known-bits.js";
import { isOnlyPage } from "../queries/pages.js";
import { inputRegister } from "../queries/patterns.js";
import { everySource, sourcesOf } from "../queries/phis.js";
import type { Analysis } from "../state/context.js";
import {
  isLoadedLast,
  isSingle,
  isSurelyWide,
  isUpperHalf,
  keepsUpperBytes,
  partialWidth,
  stripped,
  usedWidth,
} from "./result-sources.js";

/** What one register holds when the function returns. */
interface Candidate {
  readonly register: Register;
  readonly sources: readonly Value[];
  /** On some path it holds a value of this function's making; on every path. */
  readonly isSet: boolean;
  readonly isAlwaysSet: boolean;
  /** On some path that value has no other purpose; on every path. */
  readonly isDeliberate: boolean;
  readonly isAlwaysDeliberate: boolean;
  /** On every path nothing reads the register once it is set. */
  readonly isAlwaysUnread: boolean;
}

const INT_SIZE = 4;

export function recoverResults(analysis: Analysis): boolean {
  const { fn, convention, machine, given } = analysis;
  const registers = resultRegisters(convention);
  const exits = fn.values(Op.RETURN);
  if (given !== null && (given.isFinal || fitsCallers(analysis, given.signature))) {
    machine.result = given.signature.result;
    machine.resultExtension = given.signature.resultExtension ?? extensionOf(given.signature);
  } else if (exits.length > 0) {
    new ResultChooser(analysis, exits, registers).choose();
  }
  machine.kept = registers.filter((register, index) =>
    exits.every(({ args }) => everySource(args[index], (source) => inputRegister(source) === register)),
  );
  const build = new ValueFactory(fn);
  const locations = machine.result.filter((location) => location.kind === "register");
  for (const exit of exits) {
    build.before(exit);
    const parts = locations.map(({ register, size }) =>
      build.extract(exit.args[registers.indexOf(register)], 0, size),
    );
    exit.setArgs(
      parts.length === 0 || isAggregateResult(analysis, locations) ? parts : [build.concat(parts)],
    );
  }
  return true;
}

/** Whether callers read no more than the declared result. An optimiser may return a struct's fields in any registers. */
function fitsCallers({ callers, lifted }: Analysis, { result, type }: Signature): boolean {
  const isDeclared = (register: Register): boolean =>
    result.some((part) => overlaps(part, inRegister(register)));
  const isDropped =
    result.length > 0 &&
    !callers.mayBeUnknown &&
    callers.read.size + callers.doubtful.length === 0 &&
    !result.every((part) => part.kind === "register" && lifted.written[part.register.index]);
  return (
    !isRecord(type.result) &&
    !isDropped &&
    [...callers.read.keys()].every((register) => isDeclared(register) || !lifted.written[register.index])
  );
}

/** Whether several result registers are the fields of a struct, and not the halves of one number. */
export function isAggregateResult(
  { fn, convention }: Pick<Analysis, "fn" | "convention">,
  locations: readonly RegisterLocation[],
): boolean {
  if (locations.length < 2) return false;
  const [first, second] = locations.map(({ register }) => register);
  if (convention.upperHalves?.get(first) === second || pairsFloats(convention)) return false;
  return fn.pointerSize >= 8 || locations.some(({ register }) => isFloatRegister(convention, register));
}

/** The registers of one number hold its words in the order in which memory does. */
export function inOrderOfSignificance<T extends Location>(
  analysis: Analysis,
  locations: readonly T[],
): readonly T[] {
  const registers = locations.flatMap((location: Location) => (location.kind === "register" ? location : []));
  const { convention, fn } = analysis;
  const isInteger = registers.length >= 2 && !isFloatRegister(convention, registers[0].register);
  return (fn.bigEndian || convention.putsHighWordFirst) &&
    isInteger &&
    !isAggregateResult(analysis, registers)
    ? locations.toReversed()
    : locations;
}

/** Where a result cannot be in registers of two kinds: those that the code has no further use for. */
function likeliest(classes: readonly Candidate[][]): Candidate[] {
  const merit = ([first]: Candidate[]): number =>
    2 * Number(first.isAlwaysUnread) + Number(first.isAlwaysSet);
  return classes.reduce((best, list) => (merit(list) >= merit(best) ? list : best));
}

/** Writing a `double` clears the rest of its register, so anything else there was meant to be. */
function holdsUpperHalf({ sources, isAlwaysUnread }: Candidate): boolean {
  if (sources.some(({ op }) => op === Op.SUBPIECE || op === Op.LOAD)) return true;
  return isAlwaysUnread && sources.some(({ op }) => isPure(op));
}

class ResultChooser {
  private readonly isLive: Uint8Array;
  private readonly liveOrigins = new Set<bigint>();
  private readonly candidates: ReadonlyMap<Register, Candidate>;
  private readonly use: Callers;

  constructor(
    private readonly analysis: Analysis,
    private readonly exits: readonly Value[],
    registers: readonly Register[],
  ) {
    const { fn } = analysis;
    this.isLive = markLive(fn, (value) => hasEffect(value) && value.op !== Op.RETURN);
    for (const value of fn.values()) {
      // A phi has the address of its block's first instruction, and is no work of that.
      if (this.isLive[value.id] && value.op !== Op.BRANCH && value.op !== Op.MULTIEQUAL)
        this.liveOrigins.add(value.origin);
    }
    this.candidates = new Map(registers.map((register, index) => [register, this.examine(register, index)]));
    this.use = analysis.callers;
  }

  choose(): void {
    const { convention, machine } = this.analysis;
    const chosen = this.chooseRegisters();
    const first = this.candidates.get(convention.integerResults[0]);
    if (chosen.length === 0 && first !== undefined && this.isSpared(first)) {
      const width = usedWidth(first.sources[0]);
      machine.result = [inRegister(first.register, width)];
      machine.resultExtension = width === INT_SIZE && convention.signExtendsWords ? "sign" : "zero";
      return;
    }
    const isAlone = chosen.length === 1;
    machine.result = chosen.map((candidate) =>
      inRegister(candidate.register, isAlone ? this.widthOf(candidate) : undefined),
    );
    machine.result = inOrderOfSignificance(this.analysis, machine.result);
    const isWord =
      isAlone && storageSize(machine.result) === INT_SIZE && !isFloatRegister(convention, chosen[0].register);
    machine.resultExtension = isWord && convention.signExtendsWords ? "sign" : "zero";
  }

  private chooseRegisters(): Candidate[] {
    const { integerResults, floatResults, extendedResult, upperHalves } = this.analysis.convention;
    const listOf = (registers: readonly (Register | undefined)[]): Candidate[] =>
      registers.flatMap((register) => (register === undefined ? [] : (this.candidates.get(register) ?? [])));
    const [extended] = listOf([extendedResult]);
    // The x87 stack is empty at a return, unless it holds the result.
    if (extended && (extended.isSet || this.isRead(extended))) return [extended];

    const integers = listOf(integerResults);
    const [upperHalf] = listOf([upperHalves?.get(floatResults[0])]);
    const isQuad = upperHalf !== undefined && holdsUpperHalf(upperHalf);
    const floats = isQuad ? listOf([floatResults[0], upperHalf.register]) : listOf(floatResults);
    const classes = [integers, floats].filter(
      (list) => list.length > 0 && !(list === floats && this.holdsVector(floats[0], upperHalf)),
    );
    const tests: ((list: Candidate[]) => boolean)[] = [
      (list) => list.some((candidate) => this.isRead(candidate)),
      ([first]) => first.isDeliberate && (this.mayBeRead(first) || first.isAlwaysSet),
      ([first]) => this.mayBeRead(first) && first.isAlwaysSet && !this.isLeftOver(first),
    ];
    for (const test of tests) {
      const passing = classes.filter(test);
      const meant = passing.filter(([first]) => !this.isIdleFloat(first));
      const matching = meant.length > 0 ? meant : passing;
      if (matching.length === 0) continue;
      // A register that the code goes on to read is more likely on the way to the other than a field beside it.
      const isOnTheWay = ([first]: Candidate[]): boolean =>
        !first.isAlwaysUnread && !this.isRead(first) && this.feedsOther(first, matching);
      const ends = matching.every(isOnTheWay) ? matching : matching.filter((list) => !isOnTheWay(list));
      const kept = this.analysis.convention.mixesResults ? ends : [likeliest(ends)];
      if (kept.length > 1) return kept.map(([first]) => first);
      return isQuad && kept[0] === floats ? floats : this.leadingRun(kept[0]);
    }
    return [];
  }

  /** Where the first argument and the result share a register, returning the argument takes no instruction. */
  private isSpared({ register, sources }: Candidate): boolean {
    const { lifted, convention, program } = this.analysis;
    // Known callers see that the register is kept.
    if (!this.use.mayBeUnknown) return false;
    const [, second] = convention.integerArguments;
    const isUsed = sources.some(({ id }) => this.isLive[id]) || lifted.written[second?.index];
    const isWhole = sources.every((source) => usedWidth(source) >= program.target.dataModel.intSize);
    return isUsed && isWhole && sources.every((source) => this.isPassedThrough(source, register));
  }

  private feedsOther(candidate: Candidate, classes: readonly Candidate[][]): boolean {
    const own = new Set(candidate.sources.map(stripped));
    const inputs = new Set(classes.flatMap(([other]) => (other === candidate ? [] : other.sources)));
    for (const value of inputs) {
      if (own.has(value) && !isLiteral(value.op)) return true;
      for (const arg of isPure(value.op) || value.op === Op.MULTIEQUAL || value.op === Op.LOAD
        ? value.args
        : [])
        inputs.add(arg);
    }
    return false;
  }

  /** Whether the register only carried 16 bytes at a time to memory, as in a block copy. */
  private holdsVector(low: Candidate, high: Candidate | undefined): boolean {
    if (
      high === undefined ||
      low.isDeliberate ||
      this.isRead(low) ||
      this.analysis.fn.values(Op.CALL).some(({ size }) => size === 16)
    )
      return false;
    const stores = this.analysis.fn.values(Op.STORE);
    const [lows, highs] = [low, high].map(({ sources }) => new Set(sources));
    const isWhole = ({ args, origin }: Value, index: number): boolean =>
      lows.has(args[1]) && stores[index + 1]?.origin === origin && highs.has(stores[index + 1].args[1]);
    return stores.some(isWhole) && !low.sources.some((source) => givesFloat(stripped(source).op));
  }

  private mayBeRead({ register }: Candidate): boolean {
    return this.use.doubtful.includes(register);
  }

  private isRead({ register, isSet, sources }: Candidate): boolean {
    // What a call to itself leaves in a register, the function must have put there.
    const isPassedOn = sources.some(
      ({ op, args }) =>
        op === Op.CALL_RESULT && callSiteOf(args[0]).callee?.address !== this.analysis.fn.address,
    );
    // Callers keep nothing in a register that some path changes, even a path that never returns.
    const isPassedBack =
      this.analysis.lifted.written[register.index] &&
      sources.every((source) => this.isPassedThrough(source, register));
    return (isSet || isPassedOn || isPassedBack) && this.use.read.has(register);
  }

  /** The first register, and those after it that surely carry more of the result. */
  private leadingRun(list: readonly Candidate[]): Candidate[] {
    const isPart = (candidate: Candidate): boolean =>
      this.isRead(candidate) || (this.mayBeRead(candidate) && this.isFurtherPart(candidate, list[0]));
    const count = Math.max(list.findLastIndex(isPart), 0) + 1;
    // No number has three words.
    return list.slice(0, count === 3 && this.analysis.fn.pointerSize < 4 ? 4 : count);
  }

  private isFurtherPart(candidate: Candidate, first: Candidate): boolean {
    if (!candidate.isAlwaysSet) return false;
    // These further registers are also the first that code computes in.
    const { fn, convention } = this.analysis;
    if (fn.pointerSize < 4 || (pairsFloats(convention) && isFloatRegister(convention, first.register))) {
      const isOfSameNumber = ({ op, args, offset }: Value): boolean =>
        op === Op.SUBPIECE &&
        first.sources.some((part) => part.args[0] === args[0] && part.offset !== offset);
      return (
        (candidate.isAlwaysUnread && candidate.isDeliberate) ||
        candidate.sources.some((source) => isOfSameNumber(source) || takesCarry(source))
      );
    }
    // On a 32-bit processor a `long long` is too common a result to drop one that may be there.
    if (this.analysis.fn.pointerSize < 8 && !isFloatRegister(this.analysis.convention, first.register)) {
      return (
        candidate.isDeliberate ||
        candidate.sources.some((source) => isUpperHalf(source, first.sources) || takesCarry(source))
      );
    }
    const isScrubbed = candidate.sources.every(({ op, literal }) => op === Op.CONSTANT && literal === 0n);
    return candidate.isAlwaysDeliberate && candidate.isAlwaysUnread && !isScrubbed;
  }

  /** Unoptimised code loads its result last of all, and no code returns values of two sizes. */
  private isLeftOver(candidate: Candidate): boolean {
    const { sources } = candidate;
    if (this.analysis.isUnoptimised) return !sources.every(isLoadedLast);
    const isAddress = (source: Value): boolean =>
      source.uses.some(({ op, args }) => (op === Op.LOAD || op === Op.STORE) && args[0] === source);
    const isWide = (source: Value): boolean =>
      source.size > INT_SIZE && (isSurelyWide(source) || isAddress(source));
    const isNarrow = ({ op, args }: Value): boolean => op === Op.INT_ZEXT && args[0].op !== Op.LOAD;
    if (sources.some(isWide) && sources.some(isNarrow)) return true;
    const isStoredText = ({ op, literal }: Value): boolean =>
      op === Op.CONSTANT && literal > maskOf(INT_SIZE) && literal < signBitOf(8);
    return sources.every(isStoredText) || this.isIdleFloat(candidate);
  }

  /** No float is computed there, and to be passed through, it would have to be a parameter that nothing else shows. */
  private isIdleFloat({ sources, register }: Candidate): boolean {
    const isUnused = (source: Value): boolean =>
      inputRegister(source) === register && !this.isLive[source.id];
    return (
      isFloatRegister(this.analysis.convention, register) &&
      sources.some(isUnused) &&
      !sources.some((source) => givesFloat(stripped(source).op))
    );
  }

  private isPassedThrough(source: Value, register: Register): boolean {
    const { integerArguments, floatArguments } = this.analysis.convention;
    const isArgument = integerArguments.includes(register) || floatArguments.includes(register);
    return isArgument && inputRegister(source) === register;
  }

  private examine(register: Register, index: number): Candidate {
    const { lifted, program } = this.analysis;
    const sources = sourcesOf(this.exits.map(({ args }) => args[index]));
    const unread = new Set(
      lifted.unreadWrites
        .filter(
          (write) =>
            write.register === register && !write.isCallResult && !this.isByProduct(write.instruction),
        )
        .map(({ value }) => value),
    );
    const isCopiedPhi = [...unread].some(({ op }) => op === Op.MULTIEQUAL);
    // An argument that the code puts back in its register is set like any other value. A register window puts back all.
    const isPutBack = (source: Value): boolean =>
      !program.target.hasRegisterWindows && (unread.has(source) || isCopiedPhi);
    const isPassedThrough = (source: Value): boolean =>
      this.isPassedThrough(source, register) && !isPutBack(source);
    const isJunk = (source: Value): boolean =>
      this.isJunk(source, register) && !this.isPassedThrough(source, register);
    const isDeliberate = (source: Value): boolean => {
      if (isJunk(source) || isPassedThrough(source)) return false;
      const bare = stripped(source);
      const isComputedForNothing = !isLiteral(bare.op) && !this.isLive[bare.id] && bare.op !== Op.CALL_RESULT;
      return unread.has(source) || (isComputedForNothing && !this.isByProduct(bare.origin));
    };
    const isSet = sources.some((source) => !isJunk(source) && !isPassedThrough(source));
    return {
      register,
      sources,
      isSet,
      isAlwaysSet: isSet && !sources.some(isJunk),
      isDeliberate: isSet && (isCopiedPhi || sources.some(isDeliberate)),
      isAlwaysDeliberate: isCopiedPhi || sources.every(isDeliberate),
      isAlwaysUnread: isCopiedPhi || sources.every((source) => unread.has(source)),
    };
  }

  /** An instruction that has another reason to be there, such as a division for its quotient, or a `pop`. */
  private isByProduct(instruction: bigint): boolean {
    return this.liveOrigins.has(instruction) || this.analysis.lifted.bookkeeping.has(instruction);
  }

  private isJunk(source: Value, register: Register): boolean {
    const { convention, lifted, program } = this.analysis;
    if (source.op === Op.UNDEFINED || source.op === Op.FRAME_ADDRESS || source.op === Op.STACK_GUARD)
      return true;
    if (isOnlyPage(source, program.image)) return true;
    const origin = inputRegister(source);
    if (origin !== null) {
      const takes = ({ integerArguments, floatArguments }: typeof convention): boolean =>
        integerArguments.includes(origin) || floatArguments.includes(origin);
      return origin === register || !program.target.conventions.some(takes);
    }
    if (source.op === Op.CALL_RESULT && source.detail?.kind === "register") {
      return source.detail.register === register && register !== convention.integerResults[0];
    }
    return (
      !isLiteral(source.op) &&
      source.op !== Op.CALL &&
      lifted.bookkeeping.has(source.origin) &&
      source.op !== Op.SUBPIECE &&
      stripped(source).op !== Op.CALL
    );
  }

  private widthOf(candidate: Candidate): number {
    const { register, sources } = candidate;
    const { convention } = this.analysis;
    if (
      register === convention.extendedResult ||
      (convention.widensFloats && isFloatRegister(convention, register))
    ) {
      return register.size;
    }
    if (isFloatRegister(convention, register)) {
      return sources.some((source) => isSingle(source, 3)) ? 4 : register.size;
    }
    const partial = sources.map(partialWidth).filter((width) => width > 0);
    if (partial.length > 0) return Math.max(...partial);
    if (this.isByte(candidate)) return 1;
    const read = this.mayBeRead(candidate) ? undefined : this.use.read.get(register);
    const widest = Math.max(
      ...sources.map((source) => this.integerWidth(source, 3)),
      Math.min(INT_SIZE, register.size),
    );
    const isUnknown = sources.every(({ op }) => op === Op.CALL_RESULT);
    return Math.min(isUnknown ? register.size : widest, read ?? register.size);
  }

  /** A caller takes it for a byte, and on every path it is one. Other callers are ours to write, so they will agree. */
  private isByte({ register, sources }: Candidate): boolean {
    const fits = (source: Value): boolean =>
      source.op === Op.UNDEFINED || possibleBits(source) <= 0xffn || keepsUpperBytes(source);
    return this.use.readAsByte.includes(register) && !this.use.mayBeUnknown && sources.every(fits);
  }

  private integerWidth(source: Value, depth: number): number {
    const { signExtendsWords } = this.analysis.convention;
    const { op, args, size } = source;
    if (
      op === Op.UNDEFINED ||
      (inputRegister(source) === this.analysis.convention.integerResults[0] &&
        !this.analysis.convention.integerArguments.includes(this.analysis.convention.integerResults[0]))
    )
      return 0;
    if (op === Op.CONSTANT) {
      const signed = toSigned(source.literal, size);
      const fits = signExtendsWords
        ? signed >= -signBitOf(INT_SIZE) && signed < signBitOf(INT_SIZE)
        : source.literal <= maskOf(INT_SIZE);
      return fits ? 0 : size;
    }
    // A callee that is still being analysed returns what this function does, until it is seen not to.
    if (op === Op.CALL_RESULT && callSiteOf(args[0]).callee?.isImport === false) return 0;
    if (op === Op.INT_ZEXT && (!signExtendsWords || args[0].size < INT_SIZE))
      return 2 ** Math.ceil(Math.log2(args[0].size));
    if (op === Op.INT_SEXT && signExtendsWords) return args[0].size;
    if (op === Op.PIECE && args.slice(1).every((part) => part.op === Op.CONSTANT && part.literal === 0n))
      return args[0].size;
    const isOverwrittenInPart =
      op === Op.PIECE && args.length === 2 && args[1].op === Op.SUBPIECE && args[1].offset === args[0].size;
    if (isOverwrittenInPart && depth > 0)
      return Math.max(
        args[0].size,
        ...sourcesOf(args[1].args).map((kept) => this.integerWidth(kept, depth - 1)),
      );
    if (op !== Op.SELECT || depth === 0) return size;
    return Math.max(...sourcesOf(args.slice(1)).map((arm) => this.integerWidth(arm, depth - 1)));
  }
}

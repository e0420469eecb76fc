/**
 * What one sweep over the code tells about the whole binary: where functions start, who calls them, and
 * which addresses are mentioned. A large binary is not swept, so that one function of it stays cheap.
 */

import { nextAddress } from "../analysis/flow/explore.js";
import type { StartCertainty } from "../analysis/state/context.js";
import type { Image, Segment } from "../loader/image.js";
import { type Address, compareBigInts } from "../support/integers.js";
import { lastAtOrBefore } from "../support/search.js";
import { codeAddress, type Instruction, type Lifter, type Target } from "../targets/target.js";
import type { ModelStore } from "./store.js";

const MAX_SWEPT_BYTES = 4 << 20;
const COLD_PART = /\.cold(\.\d+)?$/;

/** A direct call or jump. */
export interface Transfer {
  readonly address: Address;
  readonly isCall: boolean;
}

/** What a sweep finds, as plain data. */
type Swept = Pick<
  CodeIndex,
  "transfersTo" | "referenced" | "possibleStarts" | "afterFinalCalls" | "certain" | "coldParts"
>;

export class CodeIndex {
  /** Whether the lists of callers and references below are complete. */
  readonly isSwept: boolean;
  /** In bytes. */
  readonly codeSize: number;
  /** For each function, the direct calls and jumps that lead to it. */
  readonly transfersTo = new Map<Address, Transfer[]>();
  /** Addresses that code computes or data holds. */
  readonly referenced = new Set<Address>();
  /** Places after the end of a function that nothing is known to lead to. */
  readonly possibleStarts: Address[] = [];
  /** Places after a call that no branch passes. If the callee never returns, a function may start there. */
  readonly afterFinalCalls = new Set<Address>();
  readonly certain = new Set<Address>();
  private readonly likely = new Set<Address>();
  readonly coldParts = new Set<Address>();
  /** The constants among the code that the sweep has seen read, by their start. */
  private readonly literalEnds = new Map<Address, Address>();
  private sortedStarts: readonly Address[] | null = null;

  constructor(
    private readonly image: Image,
    private readonly target: Target,
    private readonly lifter: Lifter,
    sweepsAnySize: boolean,
    store: ModelStore | null,
  ) {
    const code = image.segments.filter(({ role }) => role === "code");
    const size = code.reduce((total, segment) => total + segment.size, 0);
    this.codeSize = size;
    this.isSwept = (size <= MAX_SWEPT_BYTES || sweepsAnySize) && image.contents.kind !== "raw";
    this.readTables();
    if (!this.isSwept) return;
    const stored = store?.read("index", null) as Swept | undefined;
    if (stored) {
      Object.assign(this, stored);
      return;
    }
    for (const segment of code) this.sweep(segment);
    this.readDataPointers();
    for (const address of this.referenced) {
      if (this.likely.has(address)) this.certain.add(address);
    }
    const { transfersTo, referenced, possibleStarts, afterFinalCalls, certain, coldParts } = this;
    store?.write("index", null, {
      transfersTo,
      referenced,
      possibleStarts,
      afterFinalCalls,
      certain,
      coldParts,
    } satisfies Swept);
  }

  startsFunction(address: Address): StartCertainty {
    if (this.certain.has(address)) return "certain";
    return this.likely.has(address) && !this.coldParts.has(address) ? "likely" : "no";
  }

  /** Whether code that is pointed to is a function, as opposed to a label within one. */
  mayStartFunction(address: Address): boolean {
    if (
      this.image.unwindRangeAt(address) !== null ||
      this.image.symbolContaining(address)?.kind === "function"
    )
      return false;
    return (
      !this.isSwept ||
      this.afterFinalCalls.has(address) ||
      this.possibleStarts[lastAtOrBefore(this.possibleStarts, address, (item) => item)] === address
    );
  }

  hasUnknownCallers(address: Address): boolean {
    return (
      !this.transfersTo.has(address) ||
      this.referenced.has(address) ||
      this.image.symbolAt(address)?.binding === "export"
    );
  }

  /** Says that a function starts here. Call it before anything is analysed. */
  addStart(address: Address): void {
    this.certain.add(address);
    this.sortedStarts = null;
  }

  starts(): readonly Address[] {
    this.sortedStarts ??= [...new Set([...this.certain, ...this.likely])]
      .filter((address) => this.startsFunction(address) !== "no" && this.isCode(address))
      .sort(compareBigInts);
    return this.sortedStarts;
  }

  /** The start of the function that `address` lies in, as far as addresses alone can tell. */
  enclosingStart(address: Address): Address | null {
    const range = this.image.unwindRangeAt(address);
    if (range !== null) return this.startsFunction(range.start) === "no" ? null : range.start;
    const starts = this.starts();
    const start = starts[lastAtOrBefore(starts, address, (item) => item)];
    const later = this.possibleStarts[lastAtOrBefore(this.possibleStarts, address, (item) => item)];
    return start !== undefined && !(later > start) ? start : null;
  }

  private isCode(address: Address): boolean {
    return this.image.segmentAt(address)?.role === "code";
  }

  private readTables(): void {
    const { symbols, unwindRanges, contents } = this.image;
    for (const { name, address, kind, binding } of symbols) {
      if (kind === "function" && COLD_PART.test(name)) this.coldParts.add(address);
      else if (kind === "function" || (kind === "unknown" && binding !== "local")) this.certain.add(address);
    }
    for (const { start } of unwindRanges) this.likely.add(start);
    const { entry, functionStarts = [], initializers = [], finalizers = [] } = contents;
    const pointed = [...initializers, ...finalizers].map(({ address }) => address).concat(entry ?? []);
    for (const address of [...functionStarts, ...pointed]) this.certain.add(address);
    for (const address of pointed) this.referenced.add(address);
  }

  private sweep(segment: Segment): void {
    const end = segment.start + BigInt(segment.size);
    const known = [...this.certain, ...this.likely, ...this.coldParts].filter(
      (start) => start > segment.start && start < end,
    );
    const bounds = [segment.start, ...new Set(known.sort(compareBigInts)), end];
    for (let index = 1; index < bounds.length; index++) this.sweepRange(bounds[index - 1], bounds[index]);
  }

  /** Decodes from one known start to the next. */
  private sweepRange(start: Address, end: Address): void {
    const coveredEnd =
      this.image.unwindRangeAt(start)?.end ?? start + BigInt(this.image.symbolAt(start)?.size ?? 0);
    const instructions: Instruction[] = [];
    let furthest = start;
    let isAfterCall = false;
    let hasEnded = this.startsFunction(start) === "no" && coveredEnd === start;
    for (let address = start; address < end; ) {
      const literalEnd = this.literalEnds.get(address);
      if (literalEnd !== undefined) {
        address = literalEnd;
        continue;
      }
      const instruction = this.lifter.decode(address);
      if (instruction === null) {
        address += BigInt(this.target.instructionAlignment);
        continue;
      }
      const { flow, target, isPadding } = instruction;
      for (const literal of instruction.literals ?? []) this.literalEnds.set(literal.start, literal.end);
      if (hasEnded && !isPadding && address >= coveredEnd) this.possibleStarts.push(address);
      if (isAfterCall && !isPadding && address >= coveredEnd) this.afterFinalCalls.add(address);
      if (target !== null) this.noteTransfer(instruction, target, start, end);
      if (flow === "branch" && target !== null && target > furthest && target < end) furthest = target;
      const stops = flow === "jump" || flow === "return" || flow === "stop";
      address = nextAddress(instruction);
      hasEnded = (stops && furthest < address) || (hasEnded && isPadding) || address === coveredEnd;
      isAfterCall = (flow === "call" && furthest < address) || (isAfterCall && isPadding);
      instructions.push(instruction);
    }
    for (const address of this.lifter.references(instructions)) this.referenced.add(address);
  }

  private noteTransfer(instruction: Instruction, target: Address, start: Address, end: Address): void {
    const isOutside = target < start || target >= end;
    if (instruction.flow === "call") {
      const range = this.image.unwindRangeAt(target);
      if (range === null || range.start === target) this.certain.add(target);
    } else if (isOutside && this.likely.has(target)) {
      if (instruction.flow === "branch") this.coldParts.add(target);
    } else if (isOutside && this.image.unwindRangeAt(target) !== null) {
      // Only a part of a function jumps into the middle of another range, and the part that is entered is called.
      this.coldParts.add(start);
      return;
    } else if (instruction.flow === "branch") {
      return;
    }
    const transfer = { address: instruction.address, isCall: instruction.flow === "call" };
    const transfers = this.transfersTo.get(target);
    if (transfers === undefined) this.transfersTo.set(target, [transfer]);
    else transfers.push(transfer);
  }

  private readDataPointers(): void {
    const { image } = this;
    const { pointerSlots = [], pointerSize, isPositionIndependent } = image.contents;
    for (const slot of pointerSlots) this.notePointer(image.read(slot, pointerSize) ?? 0n);
    if (isPositionIndependent) return;
    for (const { role, start, bytes } of image.segments) {
      if (role !== "data" && role !== "constant") continue;
      for (let offset = 0; offset + pointerSize <= bytes.length; offset += pointerSize) {
        const word = image.read(start + BigInt(offset), pointerSize) ?? 0n;
        if (word !== 0n && this.isCode(word)) this.notePointer(word);
      }
    }
  }

  private notePointer(pointer: bigint): void {
    this.referenced.add(this.isCode(pointer) ? codeAddress(this.target, pointer) : pointer);
  }
}

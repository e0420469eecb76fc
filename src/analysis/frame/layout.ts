/**
 * Divides the frame into objects, which stay in memory, and private slots, which can become values.
 * An escaping address begins an object that runs to the next certain boundary. When unsure, it merges:
 * a large array is ugly, a split one is wrong.
 */

import type { Value } from "../../ir/function.js";
import { Op } from "../../ir/ops.js";
import { lastAtOrBefore } from "../../support/search.js";
import { isRecord } from "../../types/model.js";
import type { Reach } from "../interface/reach.js";
import { isOnlyPage } from "../queries/pages.js";
import type { Analysis, AnalysisOptions } from "../state/context.js";
import type { DeclaredVariable, Span } from "../state/frame.js";
import { withAlignedStart } from "./alignment.js";
import { commonSize, reachOfUse } from "./reach.js";
import { isFilledOnce, isLoopCounter, isOfOtherSize, isPartOfAddress, isTemporary } from "./scalars.js";

/** A run of frame bytes that direct accesses overlap in. */
export interface Slot {
  readonly start: number;
  end: number;
  readonly accesses: Value[];
  isLoaded: boolean;
  isStored: boolean;
}

export interface FrameUses {
  readonly slots: readonly Slot[];
  readonly escapes: ReadonlyMap<number, Reach>;
}

/** Below the stack pointer, where a function that calls nothing may keep data. */
const RED_ZONE = 128;
/** How much of the arguments an address with no known reach is taken to cover. */
const DEFAULT_ARGUMENT_REACH = 32;

export function accessSpan(access: Value): Span {
  const start = Number(access.args[0].literal);
  return { start, end: start + (access.op === Op.LOAD ? access.size : access.args[1].size) };
}

export function collectFrameUses({ fn }: Analysis): FrameUses {
  const accesses: Value[] = [];
  const escapes = new Map<number, Reach>();
  for (const block of fn.blocks) {
    for (let user = block.first; user !== null; user = user.next) {
      for (let index = 0; index < user.args.length; index++) {
        if (user.args[index].op !== Op.FRAME_ADDRESS) continue;
        if (index === 0 && (user.op === Op.LOAD || user.op === Op.STORE)) accesses.push(user);
        else if (user.op !== Op.STACK_ADJUST && user.op !== Op.BRANCHIND) noteEscape(escapes, user, index);
      }
    }
  }
  return { slots: groupIntoSlots(accesses), escapes };
}

function noteEscape(escapes: Map<number, Reach>, user: Value, index: number): void {
  const offset = Number(user.args[index].literal);
  const reach = reachOfUse(user, index);
  const other = escapes.get(offset) ?? reach;
  escapes.set(offset, {
    end: Math.max(reach.end, other.end),
    boundedEnd: Math.max(reach.boundedEnd, other.boundedEnd),
    boundedStart: Math.min(reach.boundedStart, other.boundedStart),
    goesBack: reach.goesBack || other.goesBack,
    isOpaque: reach.isOpaque || other.isOpaque,
    elementSize: commonSize(reach.elementSize, other.elementSize),
  });
}

function groupIntoSlots(accesses: readonly Value[]): Slot[] {
  const slots: Slot[] = [];
  const spans = accesses
    .map((access) => ({ access, ...accessSpan(access) }))
    .sort((a, b) => a.start - b.start);
  for (const { access, start, end } of spans) {
    let slot = slots.at(-1);
    if (slot === undefined || start >= slot.end) {
      slot = { start, end, accesses: [], isLoaded: false, isStored: false };
      slots.push(slot);
    }
    slot.end = Math.max(slot.end, end);
    slot.accesses.push(access);
    slot.isLoaded ||= access.op === Op.LOAD;
    slot.isStored ||= access.op === Op.STORE;
  }
  return slots;
}

export function findObjects(analysis: Analysis, uses: FrameUses): Span[] {
  const found = uses.escapes.size === 0 ? [] : new ObjectFinder(analysis, uses).find();
  const declared = analysis.frame.declared.flatMap(({ offset, type }) => {
    const span = { start: offset, end: offset + type.size };
    const isAggregate = type.kind === "array" || isRecord(type);
    return offset < 0 && overlapsAny(isAggregate ? mergeSpans([...found, ...uses.slots]) : found, span)
      ? [span]
      : [];
  });
  if (declared.length === 0) return found;
  const objects = mergeSpans([...found, ...declared]);
  return mergeSpans([...objects, ...uses.slots.filter((slot) => overlapsAny(objects, slot))]);
}

function blocksAliases(
  { type, isFromUser }: DeclaredVariable,
  mode: AnalysisOptions["aliasBlocking"],
): boolean {
  if (!isFromUser || mode === "all") return true;
  return mode !== "none" && (isRecord(type) || (type.kind === "array" && mode === "arraysAndStructures"));
}

class ObjectFinder {
  private readonly barriers: readonly Span[];
  private readonly bottom: number;
  private readonly argumentStart: number;

  constructor(
    private readonly analysis: Analysis,
    private readonly uses: FrameUses,
  ) {
    const { frame, convention, lifted, fn } = analysis;
    this.argumentStart = convention.stackArgumentOffset - (convention.homeSpace ?? 0);
    const isFree = (barrier: Span): boolean => !this.overlapsOwnSlot(barrier);
    const top = { start: 0, end: Math.max(this.argumentStart, 0) };
    // No variable of the source holds half an address.
    const spills = uses.slots.filter(({ accesses }) =>
      accesses.some(({ op, args }) => op === Op.STORE && isOnlyPage(args[1], analysis.program.image)),
    );
    this.barriers = [...frame.barriers.filter(isFree), ...spills, top].sort((a, b) => a.start - b.start);
    const usesRedZone = convention.returnAddressSize > 0 && fn.values(Op.CALL).length === 0;
    this.bottom = Math.min(lifted.lowestStack - (usesRedZone ? RED_ZONE : 0), uses.slots[0]?.start ?? 0);
  }

  find(): Span[] {
    const spans = [...this.uses.escapes]
      .filter(([, { end, goesBack }]) => end > 0 || goesBack)
      .map(([offset, reach]) => this.spanOf(offset, reach));
    if (spans.length === 0) {
      const [offset] = this.uses.escapes.keys();
      return [{ start: offset, end: offset + 1 }];
    }
    const taken = [...this.uses.escapes.keys()];
    const objects = mergeSpans(mergeSpans(spans).map((span) => withAlignedStart(this.analysis, span, taken)));
    return mergeSpans([...objects, ...this.touchedSlots(objects), ...this.neverWritten(objects)]);
  }

  /** A register pushed only to make room is no barrier: the room is used. */
  private overlapsOwnSlot(barrier: Span): boolean {
    const slot = this.slotAtOrBefore(barrier.end - 1);
    if (slot === undefined || slot.end <= barrier.start) return false;
    return slot.accesses.some(({ op, args }) => op === Op.STORE && args[1].op !== Op.STACK_GUARD);
  }

  private slotAtOrBefore(offset: number): Slot | undefined {
    return this.uses.slots[lastAtOrBefore(this.uses.slots, offset, ({ start }) => start)];
  }

  private spanOf(offset: number, reach: Reach): Span {
    if (offset >= this.argumentStart && offset >= 0) {
      // An index counted down from a large bias leaves its base far above the locals that it reaches.
      if (reach.goesBack && !reach.isOpaque)
        return { start: this.bottom, end: this.ceilingAbove(this.bottom) };
      const accessed = Math.max(this.uses.slots.at(-1)?.end ?? 0, offset + DEFAULT_ARGUMENT_REACH);
      return { start: offset, end: Number.isFinite(reach.end) ? offset + reach.end : accessed };
    }
    const { frame, program } = this.analysis;
    if (frame.vaLists.includes(offset)) return { start: offset, end: offset + program.types.vaList.size };
    const own = frame.declaredAround(offset);
    const blockers = frame.declared.filter((variable) =>
      blocksAliases(variable, program.options.aliasBlocking),
    );
    // Optimised code also holds the address just past an array, and goes back from there.
    const isExact = own !== null && blockers.includes(own) && !reach.goesBack;
    if (isExact) return { start: own.offset, end: own.offset + own.type.size };
    const lowest = offset + reach.boundedStart;
    const start = reach.goesBack
      ? this.floorBelow(offset, lowest)
      : Math.max(lowest, this.barrierBelow(offset));
    const ceiling = Math.min(
      this.ceilingAbove(start),
      ...blockers.flatMap((variable) => (variable.offset > offset ? variable.offset : [])),
    );
    const likelyEnd = Math.min(
      this.firstStricterAbove(offset),
      reach.isOpaque ? ceiling : this.firstScalarAbove(offset, reach),
    );
    const end = Math.min(offset + reach.end, ceiling, Math.max(likelyEnd, offset + reach.boundedEnd));
    return { start, end: Math.max(end, start + 1) };
  }

  /** The first barrier above `offset` that has some room below it. */
  private ceilingAbove(offset: number): number {
    let floor = Math.max(offset, this.bottom);
    for (const { start, end } of this.barriers) {
      if (start > floor) return start;
      floor = Math.max(floor, end);
    }
    return 0;
  }

  private barrierBelow(offset: number): number {
    let floor = Math.min(this.bottom, offset);
    for (const { start, end } of this.barriers) {
      if (start < offset && end <= offset) floor = Math.max(floor, end);
    }
    return floor;
  }

  /** Goes down over bytes that no variable of its own could explain. */
  private floorBelow(offset: number, lowestTouched: number): number {
    const floor = this.barrierBelow(offset);
    const variable = this.uses.slots.findLast((slot) => slot.end <= lowestTouched && isOwnVariable(slot));
    return Math.max(floor, variable?.end ?? floor);
  }

  /** In unoptimised code, locals lie above arrays. One that the array's accesses are computed from is no element. */
  private firstScalarAbove(offset: number, { elementSize = 0, boundedEnd }: Reach): number {
    if (!this.analysis.isUnoptimised) return 0;
    let isAdjacent = true;
    let end = offset;
    const first = this.slotAtOrBefore(offset);
    const isFilledByWords = first !== undefined && first.end - offset > elementSize;
    for (const slot of this.uses.slots) {
      if (slot.end <= offset) continue;
      isAdjacent &&= slot.start <= end;
      end = slot.end;
      if (slot.start < offset + Math.max(boundedEnd, 1) || !isOwnVariable(slot)) continue;
      if (isAdjacent && isFilledByWords && isFilledOnce(slot)) continue;
      if (isOfOtherSize(slot, elementSize) || isLoopCounter(slot)) return slot.start;
      if (!isAdjacent && (isPartOfAddress(slot) || isTemporary(slot))) return slot.start;
    }
    return 0;
  }

  /** An object is aligned at least as its members are, and unoptimised code reads each member at its own size. */
  private firstStricterAbove(offset: number): number {
    const { isUnoptimised, fn } = this.analysis;
    if (!isUnoptimised || offset % fn.pointerSize === 0) return 0;
    const isWord = ({ start, end }: Span): boolean =>
      end - start === fn.pointerSize && start % fn.pointerSize === 0;
    return (
      this.uses.slots.find((slot) => slot.start > offset && isWord(slot) && isOwnVariable(slot))?.start ?? 0
    );
  }

  private touchedSlots(objects: readonly Span[]): Span[] {
    return this.uses.slots.filter((slot) => overlapsAny(objects, slot));
  }

  /** A local that is read but never written directly must be written through some object's address. */
  private neverWritten(objects: readonly Span[]): Span[] {
    return this.uses.slots.flatMap((slot) => {
      if (slot.isStored || slot.start >= 0 || overlapsAny(objects, slot) || overlapsAny(this.barriers, slot))
        return [];
      const owner =
        objects[
          Math.max(
            lastAtOrBefore(objects, slot.start, ({ start }) => start),
            0,
          )
        ];
      return [{ start: Math.min(owner.start, slot.start), end: Math.max(owner.end, slot.end) }];
    });
  }
}

export function isOwnVariable(slot: Slot): boolean {
  return slot.isLoaded && slot.isStored;
}

/** `spans` must be in order. */
export function overlapsAny(spans: readonly Span[], { start, end }: Span): boolean {
  const below = spans[lastAtOrBefore(spans, end - 1, (span) => span.start)];
  return below !== undefined && below.end > start;
}

export function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: Span[] = [];
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    const last = merged.at(-1);
    if (last === undefined || start >= last.end) merged.push({ start, end });
    else merged[merged.length - 1] = { start: last.start, end: Math.max(last.end, end) };
  }
  return merged;
}

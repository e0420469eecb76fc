/** The solver's two kinds of variable: slots, which hold a value, and layouts, which pointers point to. */

import type { NodeConstraint } from "../../analysis/inference/constraints.js";
import { betterKnown, commonStep, scalarAt } from "../../analysis/inference/nodes.js";
import { type Address, compareBigInts } from "../../support/integers.js";
import { type CType, type FunctionType, isRecord } from "../../types/model.js";

/** One node of one function's constraints. */
export class Slot {
  /** For a pointer, and for a word that may yet turn out to be one. */
  private target: Layout | null = null;

  constructor(
    readonly size: number,
    readonly kind: NodeConstraint["kind"],
    public signVotes = 0,
    public known: CType | null = null,
    public name: string | null = null,
  ) {}

  get layout(): Layout | null {
    return this.target?.root ?? null;
  }

  pointTo(layout: Layout): this {
    this.target = layout;
    return this;
  }
}

/** All that is stored and loaded at one offset and size. A size of zero stands for pointers to that offset. */
export class Cell {
  members: Slot[] = [];
  /** The common step of the indices that it is reached with, or zero. */
  stride = 0;
  floats = 0;
  integers = 0;
  /** The member that tells most of what the cell points to. */
  best: Slot | null = null;

  constructor(
    readonly offset: number,
    readonly size: number,
  ) {}

  /** What it points to, as far as is known. */
  get target(): Layout | null {
    const layout = this.best?.layout ?? null;
    return layout?.isPointer ? layout : null;
  }

  get kind(): NodeConstraint["kind"] {
    if (this.target !== null) return "pointer";
    if (this.floats > 0 && this.floats >= this.integers) return "float";
    return this.integers > 0 ? "integer" : "open";
  }

  /** It holds numbers of one kind and also something else, as a union does. */
  get isMixed(): boolean {
    return Number(this.target !== null) + Number(this.floats > 0) + Number(this.integers > 0) > 1;
  }

  add(member: Slot): void {
    this.members.push(member);
    if (member.kind === "float") this.floats++;
    if (member.kind === "integer") this.integers++;
    this.offer(member);
  }

  offer(member: Slot | null): void {
    if (weightOf(member) > weightOf(this.best)) this.best = member;
  }

  /** Takes what another cell shows, but not its members. */
  learn(other: Cell): void {
    this.stride = commonStep(this.stride, other.stride);
    this.floats += other.floats;
    this.integers += other.integers;
    this.offer(other.best);
  }
}

function weightOf(slot: Slot | null): number {
  const layout = slot?.layout ?? null;
  return layout === null ? -1 : layout.weight;
}

/** Where a layout was first seen. Its struct is named after the least of these. */
export interface Anchor {
  readonly address: Address;
  /** A parameter's position, from one; beyond the parameters, the other layouts of the function. */
  readonly ordinal: number;
  readonly isParameter: boolean;
}

export interface IndirectCall {
  readonly args: readonly (Slot | null)[];
  readonly result: Slot | null;
  readonly type: FunctionType;
}

/** A set of pointers that are taken to point to one type, and what they show of it. */
export class Layout {
  private parent: Layout | null = null;
  /** By offset. */
  cells = new Map<number, Cell[]>();
  cellCount = 0;
  /** Where pointers step through an array, the size of its elements; all offsets are then below it. */
  stride = 0;
  /** Whether some pointer to it is moved, by whatever amount. */
  isStepped = false;
  isPointer = false;
  known: CType | null = null;
  /** How often it is declared to be characters, and how often a struct. */
  private textUses = 0;
  private recordUses = 0;
  /** The functions that it may be, and the calls that are made through it. */
  functions: Address[] = [];
  calls: IndirectCall[] = [];
  /** The name that the user has given its struct. */
  tag: string | null = null;
  /** Whether more than one function sees it. */
  isShared = false;
  /** Whether it has changed since its cells were last looked at. */
  isStale = true;

  anchor: Anchor | null = null;

  get root(): Layout {
    let layout: Layout = this;
    while (layout.parent !== null) {
      layout.parent = layout.parent.parent ?? layout.parent;
      layout = layout.parent;
    }
    return layout;
  }

  get isCode(): boolean {
    return this.functions.length > 0 || this.calls.length > 0 || this.known?.kind === "function";
  }

  /** Nothing is known of what it points to, as with the parameter of a wrapper for `free`. */
  get isBlank(): boolean {
    return this.cellCount === 0 && this.known === null && this.tag === null && !this.isCode;
  }

  get weight(): number {
    const declared = this.known === null ? 0 : isRecord(this.known) ? 1000 : 3;
    return Number(this.isPointer) + Number(this.isCode) + this.cellCount + declared;
  }

  allCells(): Cell[] {
    const all: Cell[] = [];
    for (const cells of this.cells.values()) for (const cell of cells) all.push(cell);
    return all;
  }

  cellAt(unfolded: number, size: number): Cell {
    const offset = fold(unfolded, this.stride);
    const cells = this.cells.get(offset) ?? [];
    let cell = cells.find((other) => other.size === size);
    if (cell === undefined) {
      cell = new Cell(offset, size);
      this.cells.set(offset, [...cells, cell]);
      if (size > 0) this.cellCount++;
    }
    return cell;
  }

  /** Says that pointers step by this much. */
  repeatEvery(step: number): void {
    const stride = commonStep(this.stride, step);
    if (stride === this.stride) return;
    const cells = this.allCells();
    this.stride = stride;
    this.cells = new Map();
    this.cellCount = 0;
    this.isStale = true;
    for (const cell of cells) this.take(cell);
  }

  /** Gives what it is known as, now that one more declaration says `type`. */
  knownWith(type: CType): CType | null {
    if (isRecord(type)) this.recordUses++;
    else if (isCharacter(type)) this.textUses++;
    return this.likelier(this.known, type);
  }

  /** A struct that shares a union with text must not become the type of every string. */
  private likelier(first: CType | null, second: CType | null): CType | null {
    const better = betterKnown(first, second);
    const other = better === first ? second : first;
    const isOutvoted = this.textUses > TEXT_USES_PER_RECORD_USE * this.recordUses;
    const isText = isOutvoted && other !== null && isCharacter(other);
    return isText && better !== null && isRecord(better) && scalarAt(better, 0, 1) === null ? other : better;
  }

  /** Adds what `other` shows and leaves that as it is, to see whether a third would still fit. */
  learn(other: Layout): void {
    this.repeatEvery(other.stride);
    this.known = betterKnown(this.known, other.known);
    this.tag ??= other.tag;
    if (other.isCode && !this.isCode) [this.functions, this.calls] = [other.functions, other.calls];
    for (const cell of other.allCells())
      if (this.holds(cell)) this.cellAt(cell.offset, cell.size).learn(cell);
  }

  /** Makes one of two roots. Returns whether they were two. */
  static merge(first: Layout, second: Layout): boolean {
    if (first === second) return false;
    const [kept, absorbed] = first.cellCount >= second.cellCount ? [first, second] : [second, first];
    absorbed.parent = kept;
    kept.repeatEvery(absorbed.stride);
    for (const cell of absorbed.allCells()) kept.take(cell);
    absorbed.cells = new Map();
    kept.textUses += absorbed.textUses;
    kept.recordUses += absorbed.recordUses;
    kept.known = kept.likelier(first.known, second.known);
    kept.tag ??= absorbed.tag;
    kept.isStepped ||= absorbed.isStepped;
    kept.isPointer ||= absorbed.isPointer;
    kept.isShared ||= absorbed.isShared || kept.anchor?.address !== absorbed.anchor?.address;
    kept.anchor = leastAnchor(kept.anchor, absorbed.anchor);
    kept.functions = joined(kept.functions, absorbed.functions);
    kept.calls = joined(kept.calls, absorbed.calls);
    kept.isStale = true;
    return true;
  }

  /** A load of several elements at once says nothing of an array. */
  holds({ offset, size }: Pick<Cell, "offset" | "size">): boolean {
    return this.stride === 0 || fold(offset, this.stride) + size <= this.stride;
  }

  private take(cell: Cell): void {
    if (!this.holds(cell)) return;
    const own = this.cellAt(cell.offset, cell.size);
    own.learn(cell);
    own.members = joined(own.members, cell.members);
  }
}

/** Uses up both lists. */
function joined<T>(first: T[], second: T[]): T[] {
  const [long, short] = first.length >= second.length ? [first, second] : [second, first];
  for (const item of short) long.push(item);
  return long;
}

/** A larger step is a limit or an offset, not the size of an element. */
export const MAX_STRIDE = 1 << 12;

export function fold(offset: number, stride: number): number {
  return stride === 0 ? offset : ((offset % stride) + stride) % stride;
}

function leastAnchor(a: Anchor | null, b: Anchor | null): Anchor | null {
  if (a === null || b === null) return a ?? b;
  const order =
    Number(b.isParameter) - Number(a.isParameter) ||
    compareBigInts(a.address, b.address) ||
    a.ordinal - b.ordinal;
  return order <= 0 ? a : b;
}

export function tagOfAnchor({ address, ordinal }: Anchor): string {
  return `s_${address.toString(16)}_${ordinal}`;
}

/** Beyond this many elements from the pointer, a fixed offset is that of a field. */
export const MAX_NEIGHBOURS = 16;

const TEXT_USES_PER_RECORD_USE = 2;

function isCharacter({ kind, size }: CType): boolean {
  return kind === "integer" && size === 1;
}

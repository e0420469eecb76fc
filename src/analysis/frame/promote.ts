/**
 * Turns stack slots into SSA values, so later passes see variables, not memory.
 * Needs: stack accesses expressed as frame addresses.
 * Keeps in memory: any slot that an escaping address may reach, or that must survive a `longjmp`.
 */

import { ValueFactory } from "../../ir/factory.js";
import { type Block, blockOf, type IrFunction, type Value } from "../../ir/function.js";
import { isLiteral, Op } from "../../ir/ops.js";
import { Dominators } from "../../support/graph.js";
import { signatureOf } from "../interface/signature.js";
import { isPlainSize } from "../queries/patterns.js";
import { removeRedundantPhis } from "../queries/phis.js";
import type { Analysis } from "../state/context.js";
import type { FrameObject, Span } from "../state/frame.js";
import { alignmentAt } from "./alignment.js";
import {
  accessSpan,
  collectFrameUses,
  type FrameUses,
  findObjects,
  isOwnVariable,
  overlapsAny,
  type Slot,
} from "./layout.js";
import { afterInputs, returnAddress } from "./prologue.js";

/** For a look at control flow alone, where a slot that is stored and loaded is taken for a spill. */
export function promoteSpills(analysis: Analysis): boolean {
  const { slots, escapes } = collectFrameUses(analysis);
  return promote(
    analysis,
    slots.filter((slot) => isOwnVariable(slot) && !escapes.has(slot.start)),
  );
}

/** Until sums are simplified, an index from the stack or frame pointer may yet turn out to lead anywhere. */
export function promoteLocals(analysis: Analysis): boolean {
  const uses = collectFrameUses(analysis);
  return uses.escapes.size === 0 && promotePrivate(analysis, uses, uses.slots);
}

/** Promotes what is surely private. Pointers kept in those slots then show how far they reach. */
export function promoteVariables(analysis: Analysis): boolean {
  const uses = collectFrameUses(analysis);
  return promotePrivate(analysis, uses, uses.slots);
}

function promotePrivate(analysis: Analysis, uses: FrameUses, slots: readonly Slot[]): boolean {
  if (slots.length === 0) return false;
  const objects = findObjects(analysis, uses);
  const volatile = volatileSlots(analysis, uses.slots);
  const isSure = (slot: Slot): boolean => uses.escapes.size === 0 || isOwnVariable(slot) || slot.start >= 0;
  return promote(
    analysis,
    slots.filter((slot) => isSure(slot) && !overlapsAny(objects, slot) && !volatile.includes(slot)),
  );
}

/** Settles the objects of the frame, and promotes everything else. */
export function layOutFrame(analysis: Analysis): boolean {
  const uses = collectFrameUses(analysis);
  const escaping = findObjects(analysis, uses);
  const volatile = volatileSlots(analysis, uses.slots).filter((slot) => !overlapsAny(escaping, slot));
  const objects: FrameObject[] = [
    ...escaping.map((span) => ({
      ...withDeclaration(analysis, span),
      alignment: alignmentAt(analysis, span.start),
    })),
    ...volatile.map(({ start, end }) => ({ start, end, isVolatile: true })),
  ];
  analysis.frame.objects = objects.sort((a, b) => a.start - b.start);
  const changed = promote(
    analysis,
    uses.slots.filter((slot) => !overlapsAny(objects, slot)),
  );
  for (const object of objects) copyArgumentsInto(analysis, object);
  reportUnboundedArguments(analysis, uses);
  return changed;
}

function withDeclaration({ frame }: Analysis, span: Span): FrameObject {
  const declared = frame.declaredAround(span.start);
  if (declared?.offset !== span.start) return span;
  return {
    ...span,
    name: declared.name,
    type: declared.type.size === span.end - span.start ? declared.type : undefined,
  };
}

/** After `setjmp` returns a second time, a slot holds what was stored last, on whatever path. */
function volatileSlots({ fn }: Analysis, slots: readonly Slot[]): Slot[] {
  if (!fn.values(Op.CALL).some((call) => signatureOf(call)?.traits?.returnsTwice)) return [];
  const isArgument = (access: Value): boolean =>
    access.op === Op.STORE ||
    access.uses.every(({ origin, op }) => op === Op.CALL && origin === access.origin);
  return slots.filter(
    (slot) =>
      slot.isLoaded &&
      slot.accesses.filter(({ op }) => op === Op.STORE).length > 1 &&
      !slot.accesses.every(isArgument),
  );
}

const LEAST_FRAME_WITH_ARRAY = 24;

/** Where all arguments are on the stack, one whose address goes to unknown code is nearly always a single word. */
function reportUnboundedArguments(analysis: Analysis, { escapes }: FrameUses): void {
  const { convention, given, lifted, program, fn } = analysis;
  // What the system puts on the stack of a new process are no arguments.
  const isStart = program.image.contents.entry === fn.address;
  // An index that counts down from a bias may reach an array of the function's own, if there is room for one.
  const mayHaveArray = lifted.lowestStack < -LEAST_FRAME_WITH_ARRAY || convention.integerArguments.length > 0;
  for (const [offset, { end, goesBack, isOpaque }] of given === null && !isStart ? escapes : []) {
    const isWord = isOpaque && convention.integerArguments.length === 0;
    if (
      offset >= convention.stackArgumentOffset &&
      !Number.isFinite(end) &&
      !(goesBack && mayHaveArray) &&
      !isWord
    )
      analysis.warn("unknown_input", "how far its arguments on the stack go is a guess");
  }
}

/** More than the longest list of parameters takes. */
const MAX_COPIED_ARGUMENT_BYTES = 4096;

/** Arguments whose address is taken become a local copy of themselves. */
function copyArgumentsInto(analysis: Analysis, object: Span): void {
  const { fn, convention } = analysis;
  const build = new ValueFactory(fn).before(afterInputs(fn));
  const { stackArgumentOffset, stackSlotSize } = convention;
  const start = Math.max(object.start, stackArgumentOffset);
  const end = Math.min(object.end, start + MAX_COPIED_ARGUMENT_BYTES);
  if (end < object.end)
    analysis.warn("unknown_input", "it reaches further up the stack than its parameters do");
  for (let offset = start; offset < end; ) {
    const room = Math.min(end - offset, stackSlotSize - (offset % stackSlotSize));
    const size = 2 ** Math.floor(Math.log2(room));
    build.store(build.frameAddress(offset), stackInput(fn, offset, size));
    offset += size;
  }
}

function stackInput(fn: IrFunction, offset: number, size: number): Value {
  const input = fn.createValue(Op.INPUT, size, [], fn.address);
  input.detail = { kind: "stack", offset, size };
  return fn.entry.insert(input, fn.entry.first);
}

/** A run of frame bytes that becomes one variable. */
interface Cell extends Span {
  readonly atEnd: Map<Block, Value>;
  readonly atStart: Map<Block, Value>;
  /** The blocks that store to it. */
  readonly writers: Set<Block>;
  /** The latest store that was visited. */
  stored?: { readonly block: Block; readonly span: Span; readonly value: Value };
}

/** A slot of one register's size is one cell. Any other is cut wherever an access begins or ends. */
function cellsOf(slot: Slot): Cell[] {
  const size = slot.end - slot.start;
  const cuts = new Set([slot.start, slot.end]);
  if (size > 8 || !isPlainSize(size) || !slot.isStored) {
    for (const { start, end } of slot.accesses.map(accessSpan)) cuts.add(start).add(end);
  }
  const ordered = [...cuts].sort((a, b) => a - b);
  const cells: Cell[] = [];
  for (let index = 1; index < ordered.length; index++) {
    const isWholeAccess = ordered.length === 2;
    for (let start = ordered[index - 1]; start < ordered[index]; ) {
      const room = ordered[index] - start;
      const end = start + (isWholeAccess ? room : 2 ** Math.floor(Math.log2(room)));
      cells.push({ start, end, atEnd: new Map(), atStart: new Map(), writers: new Set() });
      start = end;
    }
  }
  return cells;
}

function promote(analysis: Analysis, slots: readonly Slot[]): boolean {
  if (slots.length === 0) return false;
  const cellsByAccess = new Map<Value, readonly Cell[]>();
  for (const slot of slots) {
    if (!slot.isLoaded) {
      for (const store of slot.accesses) store.remove();
      continue;
    }
    const cells = cellsOf(slot);
    if (cells.length === 1 && isSourceVariable(analysis, slot)) analysis.frame.sourceSlots.add(slot.start);
    for (const access of slot.accesses) {
      const { start, end } = accessSpan(access);
      const own = cells.length === 1 ? cells : cells.filter((cell) => cell.start < end && cell.end > start);
      cellsByAccess.set(access, own);
      for (const { writers } of access.op === Op.STORE ? own : []) writers.add(blockOf(access));
    }
  }
  new SlotRenamer(analysis).run(cellsByAccess);
  removeRedundantPhis(analysis);
  return true;
}

/** Other slots of unoptimised code hold arguments on their way to a call, or what is pushed and popped. */
function isSourceVariable({ isUnoptimised, flow, lifted }: Analysis, { accesses }: Slot): boolean {
  const isPlain = ({ origin }: Value): boolean =>
    flow.instructions.get(origin)?.flow === "next" && !lifted.bookkeeping.has(origin);
  return isUnoptimised && accesses.some((access) => access.op === Op.LOAD && isPlain(access));
}

class SlotRenamer extends ValueFactory {
  private readonly openPhis: { phi: Value; block: Block; cell: Cell }[] = [];

  private readonly dominators: Dominators;

  constructor(private readonly analysis: Analysis) {
    super(analysis.fn);
    this.dominators = new Dominators(analysis.fn.blocks);
  }

  run(cellsByAccess: ReadonlyMap<Value, readonly Cell[]>): void {
    for (const access of this.fn.values()) {
      const cells = cellsByAccess.get(access);
      if (cells === undefined) continue;
      this.before(access);
      if (access.op === Op.LOAD) access.replaceWith(this.read(accessSpan(access), cells));
      else this.write(access, cells);
    }
    for (let open = this.openPhis.pop(); open !== undefined; open = this.openPhis.pop()) {
      this.analysis.deadline.check();
      const { cell } = open;
      open.phi.setArgs(open.block.predecessors.map((predecessor) => this.valueIn(cell, predecessor)));
    }
  }

  /** How many less significant bytes `whole` has than its part `part`. */
  private significance(whole: Span, part: Span): number {
    return this.fn.bigEndian ? whole.end - part.end : part.start - whole.start;
  }

  private read(span: Span, cells: readonly Cell[]): Value {
    const { stored } = cells[0];
    const isStoredWhole =
      cells.length > 1 && stored?.block === this.block && cells.every((cell) => cell.stored === stored);
    if (isStoredWhole)
      return this.extract(stored.value, this.significance(stored.span, span), span.end - span.start);
    const parts = cells.map((cell) => {
      const common = { start: Math.max(cell.start, span.start), end: Math.min(cell.end, span.end) };
      return this.extract(
        this.valueIn(cell, this.block),
        this.significance(cell, common),
        common.end - common.start,
      );
    });
    return this.concat(this.fn.bigEndian ? parts.reverse() : parts);
  }

  private write(store: Value, cells: readonly Cell[]): void {
    const span = accessSpan(store);
    const stored = { block: this.block, span, value: store.args[1] };
    for (const cell of cells) {
      cell.stored = stored;
      const common = { start: Math.max(cell.start, span.start), end: Math.min(cell.end, span.end) };
      const part = this.extract(store.args[1], this.significance(span, common), common.end - common.start);
      const isWhole = part.size === cell.end - cell.start;
      const value = isWhole
        ? part
        : this.insert(this.valueIn(cell, this.block), this.significance(cell, common), part);
      if (!isLiteral(value.op)) value.home ??= cell.start;
      cell.atEnd.set(this.block, value);
    }
    store.remove();
  }

  /** The latest value of `cell` in `block`. Blocks are visited in reverse postorder, so a lone predecessor is complete. */
  private valueIn(cell: Cell, start: Block): Value {
    const passed: Block[] = [];
    let block = start;
    let value = cell.atEnd.get(block) ?? cell.atStart.get(block);
    while (value === undefined) {
      passed.push(block);
      const source = this.onlySource(cell, block);
      if (source !== null) {
        block = source;
        value = cell.atEnd.get(block) ?? cell.atStart.get(block);
        continue;
      }
      if (block.predecessors.length !== 1) {
        value = block.predecessors.length === 0 ? this.initialValue(cell) : this.openPhi(cell, block);
        break;
      }
      block = block.predecessors[0];
      value = cell.atEnd.get(block) ?? cell.atStart.get(block);
    }
    for (const empty of passed) cell.atStart.set(empty, value);
    return value;
  }

  /** Most slots are set in one place. Going straight there spares a phi at every merge on the way. */
  private onlySource({ writers }: Cell, block: Block): Block | null {
    const [source = this.fn.entry] = writers;
    return writers.size <= 1 && source !== block && this.dominators.dominates(source.index, block.index)
      ? source
      : null;
  }

  private openPhi(cell: Cell, block: Block): Value {
    const phi = this.phi(block, cell.end - cell.start);
    phi.home = cell.start;
    this.openPhis.push({ phi, block, cell });
    return phi;
  }

  private initialValue({ start, end }: Cell): Value {
    const { returnAddressSize, stackArgumentOffset } = this.analysis.convention;
    if (start >= 0 && end <= returnAddressSize) {
      const whole = returnAddress(this.fn);
      const offset = this.significance({ start: 0, end: returnAddressSize }, { start, end });
      return new ValueFactory(this.fn).after(whole).extract(whole, offset, end - start);
    }
    const isArgument = start >= stackArgumentOffset;
    return isArgument ? stackInput(this.fn, start, end - start) : this.undefined(end - start);
  }
}

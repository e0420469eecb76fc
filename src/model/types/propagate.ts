/** Merges layouts and spreads declared types until nothing changes. */

import { scalarAt } from "../../analysis/inference/nodes.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import type { CType, FunctionType } from "../../types/model.js";
import { canRepeat, fitOf } from "./fit.js";
import { type Cell, fold, type IndirectCall, Layout, MAX_STRIDE, type Slot } from "./layout.js";
import { type Meeting, meet, mergeTwins, Stage, shareScalars } from "./meetings.js";
import type { ConstraintSystem } from "./system.js";

const MAX_ROUNDS_PER_STAGE = 10;
const SCALAR_ROUNDS = 3;

export class Propagation {
  private readonly meetings: readonly Meeting[];
  /** For each call through a pointer, the function that it has been tied to. */
  private readonly tiedCalls = new Set<IndirectCall>();
  private readonly tiedFunctions = new Set<Address>();
  /** For each cell, the pointers into it whose own cells stand for it. */
  private readonly lent = new Map<Slot, Set<Layout>>();

  constructor(private readonly system: ConstraintSystem) {
    this.meetings = [...system.functions.values()].flatMap(({ meetings }) =>
      meetings.filter(({ formal }) => formal !== null),
    );
  }

  run(): void {
    for (const stage of [Stage.CALLS, Stage.FIELDS, Stage.GENERIC, Stage.LEFTOVERS]) {
      if (stage === Stage.LEFTOVERS) mergeTwins(this.unreachedParameters());
      for (const layout of this.system.layouts) layout.isStale = true;
      for (let round = 0; round < MAX_ROUNDS_PER_STAGE && this.sweep(stage); round++);
    }
    const fields = this.roots().flatMap((layout) =>
      layout.allCells().map(({ members }) => ({ formal: null, actuals: members })),
    );
    for (let round = 0; round < SCALAR_ROUNDS; round++) {
      for (const meeting of this.meetings) shareScalars(meeting);
      for (const meeting of fields) shareScalars(meeting);
    }
  }

  private roots(): Layout[] {
    return this.system.layouts.filter((layout) => layout.root === layout);
  }

  /** The layouts that some function is given by no caller that we see. */
  private unreachedParameters(): Layout[] {
    const unreached = [...this.system.functions.values()].flatMap(({ meetings }) =>
      meetings.filter(({ actuals }) => actuals.length === 0),
    );
    return [...new Set(unreached.flatMap(({ formal }) => formal?.layout ?? []))].filter(
      ({ known }) => known === null,
    );
  }

  private sweep(stage: Stage): boolean {
    let changed = false;
    for (const meeting of this.meetings) changed = meet(meeting, stage) || changed;
    for (const layout of this.system.layouts) {
      if (layout.root !== layout || (layout.cells.size === 0 && !layout.isCode)) continue;
      const isStale = layout.isStale;
      layout.isStale = false;
      if (isStale && layout.known !== null) changed = this.spreadKnown(layout, layout.known) || changed;
      if (stage === Stage.CALLS) continue;
      if (isStale && layout.isCode) changed = this.tieCallbacks(layout) || changed;
      for (const cell of layout.allCells()) {
        if (layout.root !== layout) break;
        changed = meet({ formal: null, actuals: cell.members }, stage) || changed;
        for (const member of cell.members) cell.offer(member);
        if (cell.size === 0) changed = this.followPart(layout.root, cell) || changed;
      }
    }
    return changed;
  }

  private spreadKnown(layout: Layout, known: CType): boolean {
    let changed = false;
    for (const { offset, size, members } of layout.allCells()) {
      const part = size === 0 ? objectAt(known, offset) : scalarAt(known, offset, size, false);
      if (part === null) continue;
      const type: CType = size === 0 ? { kind: "pointer", size: members[0].size, target: part } : part;
      for (const member of [...members]) changed = this.system.declare(member, type) || changed;
    }
    return changed;
  }

  /** The functions that one pointer may hold take what is passed through it, and so take alike. */
  private tieCallbacks({ functions, calls, known }: Layout): boolean {
    const { system } = this;
    for (const call of known?.kind === "function" ? calls : [])
      system.declareCall(known as FunctionType, call);
    const [first] = functions.filter((address) => system.functions.has(address));
    if (first === undefined) return false;
    const count = this.tiedCalls.size + this.tiedFunctions.size;
    const model = calls.reduce((best, call) => (call.args.length > best.args.length ? call : best), calls[0]);
    for (const call of calls.filter((each) => !this.tiedCalls.has(each))) {
      this.tiedCalls.add(call);
      system.addCall(first, call);
    }
    for (const address of functions.filter((each) => !this.tiedFunctions.has(each))) {
      const own = system.functions.get(address);
      if (own === undefined || (model === undefined && known === null && functions.length < 2)) continue;
      this.tiedFunctions.add(address);
      if (address !== first && model !== undefined) system.addCall(address, model);
      if (address !== first) system.addCall(first, { args: own.parameters, result: null });
      for (const [index, { type }] of known?.kind === "function" ? known.parameters.entries() : [])
        system.declare(own.parameters[index] ?? null, type);
    }
    return this.tiedCalls.size + this.tiedFunctions.size > count;
  }

  /** A pointer into a layout is to another element of an array, or to a field, whose own fields are the layout's too. */
  private followPart(whole: Layout, cell: Cell): boolean {
    const isElement =
      (whole.stride > 0 && cell.offset === 0) || (whole.known !== null && whole.known.size === 1);
    let changed = false;
    for (const member of isElement ? [...cell.members] : []) {
      const part = required(member.layout, "layout of a part");
      if (part !== whole.root && fitOf(whole.root, part).isTolerable)
        changed = Layout.merge(whole.root, part) || changed;
    }
    const part = cell.target;
    if (isElement || part === null) return changed;
    if (part === whole) return this.stepThrough(whole, cell);
    if (cell.offset <= 0 || part.stride > 0 || whole.known !== null || !embeds(whole, part, cell.offset))
      return false;
    const extent = extentOfLayout(part);
    for (const { offset, size, members } of whole.allCells()) {
      if (offset < cell.offset || offset + size > cell.offset + extent || size === 0) continue;
      for (const member of members) changed = this.lend(member, part, offset - cell.offset) || changed;
    }
    return changed;
  }

  private lend(member: Slot, part: Layout, offset: number): boolean {
    const borrowers = this.lent.get(member) ?? new Set();
    if ([...borrowers].some((layout) => layout.root === part)) return false;
    this.lent.set(member, borrowers.add(part));
    part.cellAt(offset, member.size).add(member);
    part.isStale = true;
    return true;
  }

  /** `top = top + 16` may be spread over several functions. */
  private stepThrough(layout: Layout, { offset }: Cell): boolean {
    const stride = Math.abs(offset);
    if (layout.stride > 0 || stride === 0 || stride > MAX_STRIDE || !canRepeat(layout, stride)) return false;
    layout.repeatEvery(stride);
    return true;
  }
}

/** The bytes up to the end of its last field. */
export function extentOfLayout(layout: Layout): number {
  if (layout.known !== null) return layout.known.size;
  return layout.allCells().reduce((end, { offset, size }) => Math.max(end, offset + size), 0);
}

export function embeds(whole: Layout, part: Layout, offset: number): boolean {
  const isInside = whole.holds({ offset, size: extentOfLayout(part) });
  return isInside && !part.isCode && fitOf(whole, part, offset).isTolerable;
}

/** The outermost field that starts at an offset, or the element of an array there. */
function objectAt(type: CType, offset: number): CType | null {
  if (type.size === 0) return null;
  const within = fold(offset, type.size);
  if (type.kind === "array") return objectAt(type.element, within);
  if (within === 0) return type;
  if (type.kind !== "struct" || within !== offset) return null;
  const field = type.body.fields?.findLast((each) => each.offset <= within && each.bits === undefined);
  return field === undefined || within >= field.offset + field.type.size
    ? null
    : objectAt(field.type, within - field.offset);
}

/** The constraints of all functions, as one system of slots and layouts. */

import type {
  CallConstraint,
  CellConstraint,
  Constraints,
  ShapeConstraint,
} from "../../analysis/inference/constraints.js";
import { nameOfArgument } from "../../analysis/inference/names.js";
import { commonStep, liesInField } from "../../analysis/inference/nodes.js";
import { mergePlaceUses, type PlaceUse } from "../../analysis/state/typing.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { type CType, type FunctionType, isNamedType, isRecord, valueSizeOf } from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import { canRepeat } from "./fit.js";
import { type Cell, fold, type IndirectCall, Layout, MAX_NEIGHBOURS, MAX_STRIDE, Slot } from "./layout.js";

export interface FunctionSlots {
  readonly slots: readonly Slot[];
  readonly parameters: readonly Slot[];
  readonly result: Slot | null;
  /** What calls pass for each parameter, and what they take of the result. */
  readonly meetings: readonly { readonly formal: Slot | null; readonly actuals: Slot[] }[];
}

export interface GlobalSlot {
  readonly slot: Slot;
  readonly use: PlaceUse;
  readonly stride: number;
}

export class ConstraintSystem {
  readonly layouts: Layout[] = [];
  readonly functions = new Map<Address, FunctionSlots>();
  readonly globals = new Map<Address, GlobalSlot>();
  /** Each layout, by the name that its struct would have if it were the only one of its type. */
  private readonly byAnchor = new Map<Address, (Layout | null)[]>();
  private readonly byTag = new Map<string, Layout>();

  private readonly pointerSize: number;
  private readonly char: CType;

  constructor({ model, char }: TypeSystem) {
    this.pointerSize = model.pointerSize;
    this.char = char;
  }

  addFunction(address: Address, { nodes, shapes, own }: Constraints): void {
    const layouts = shapes.map(() => this.newLayout());
    const slots = nodes.map(({ size, kind, signVotes, known, name, shape }) => {
      const slot = new Slot(size, kind, signVotes, known, name);
      if (shape >= 0) return slot.pointTo(layouts[shape]);
      return kind === "open" && size === this.pointerSize ? slot.pointTo(this.newLayout()) : slot;
    });
    for (const [index, shape] of shapes.entries()) this.fill(layouts[index], shape, slots);
    const parameters = own.args.map((node) => slots[node]);
    const anchored = [...parameters.map(({ layout }) => layout), ...layouts];
    for (const [index, layout] of anchored.entries()) {
      if (layout !== null)
        layout.anchor ??= { address, ordinal: index + 1, isParameter: index < parameters.length };
    }
    this.byAnchor.set(address, anchored);
    const result = slots[own.result] ?? null;
    const meetings = [...parameters, result].map((formal) => ({ formal, actuals: [] }));
    this.functions.set(address, { slots, parameters, result, meetings });
  }

  /** Call it once all functions are there, since a declared type may name the struct of any. */
  declareKnown(address: Address, { nodes, shapes }: Constraints): void {
    const { slots } = required(this.functions.get(address), "slots");
    for (const [index, { shape }] of nodes.entries()) {
      const [known, { layout }] = [shapes[shape]?.known ?? null, slots[index]];
      if (known !== null && layout !== null) this.declareTarget(layout, known);
    }
  }

  /** Records that a call passes these slots to a function, and takes its result. */
  addCall(callee: Address, { args, result }: Pick<IndirectCall, "args" | "result">): void {
    const { meetings = [] } = this.functions.get(callee) ?? {};
    for (const [index, { formal, actuals }] of meetings.entries()) {
      const actual = (index === meetings.length - 1 ? result : args[index]) ?? null;
      if (actual !== null && formal !== null && actual.size === formal.size) actuals.push(actual);
    }
  }

  /** All uses of one address are of one object. */
  addGlobal(address: Address, slot: Slot, use: PlaceUse, stride: number): void {
    const earlier = this.globals.get(address);
    this.globals.set(
      address,
      earlier === undefined
        ? { slot, use, stride }
        : {
            slot: earlier.slot,
            use: mergePlaceUses(earlier.use, use),
            stride: commonStep(earlier.stride, stride),
          },
    );
    if (earlier?.slot.layout && slot.layout) Layout.merge(earlier.slot.layout, slot.layout);
  }

  /** A pointer that is in no function, such as one in the data. */
  newPointer(): Slot {
    const layout = this.newLayout();
    layout.isPointer = true;
    return new Slot(this.pointerSize, "pointer").pointTo(layout);
  }

  /** Returns whether that was news. */
  declare(slot: Slot | null, type: CType): boolean {
    if (slot === null || valueSizeOf(type) !== slot.size) return false;
    if (type.kind === "integer" || type.kind === "enum") {
      if (isNamedType(type) || slot.known === null) slot.known = type;
      return false;
    }
    const { layout } = slot;
    if (type.kind !== "pointer" || layout === null) return false;
    layout.isPointer = true;
    return type.target.kind !== "void" && this.declareTarget(layout, type.target);
  }

  declareCall(type: FunctionType, { args, result }: Pick<IndirectCall, "args" | "result">): void {
    for (const [index, parameter] of type.parameters.entries()) {
      const slot = args[index] ?? null;
      this.declare(slot, parameter.type);
      if (slot !== null) slot.name = nameOfArgument(parameter) ?? slot.name;
    }
    this.declare(result, type.result);
  }

  /** The layout that a struct's name stands for: one that was inferred, or that the user has given. */
  layoutNamed(tag: string): Layout | null {
    const [, digits, ordinal] = /^s_([\da-f]+)_(\d+)$/.exec(tag) ?? [];
    const anchored =
      digits === undefined ? undefined : this.byAnchor.get(BigInt(`0x${digits}`))?.[Number(ordinal) - 1];
    return (this.byTag.get(tag) ?? anchored)?.root ?? null;
  }

  name(layout: Layout, tag: string): void {
    layout.tag = tag;
    const namesake = this.layoutNamed(tag);
    this.byTag.set(tag, layout);
    if (namesake !== null) Layout.merge(layout, namesake);
  }

  private declareTarget(layout: Layout, target: CType): boolean {
    // A struct that is only named gets the fields that the code shows.
    if (
      isRecord(target) &&
      target.body.fields === null &&
      target.alias === undefined &&
      target.kind === "struct"
    ) {
      if (layout.tag !== null) return false;
      this.name(layout, target.body.tag);
      return true;
    }
    const known = layout.knownWith(target);
    if (known === layout.known) return false;
    layout.known = known;
    layout.isStale = true;
    const inferred = isRecord(target) ? this.layoutNamed(target.body.tag) : null;
    if (inferred !== null) Layout.merge(layout, inferred);
    return true;
  }

  private newLayout(): Layout {
    const layout = new Layout();
    this.layouts.push(layout);
    return layout;
  }

  private fill(layout: Layout, shape: ShapeConstraint, slots: readonly Slot[]): void {
    layout.isPointer = true;

    layout.isStepped = shape.stride > 0;
    for (const { offset, stride, node } of shape.cells) {
      const cell = layout.cellAt(offset, slots[node].size);
      cell.stride = commonStep(cell.stride, stride);
      cell.add(slots[node]);
    }
    for (const { offset, node } of shape.parts) layout.cellAt(offset, 0).add(slots[node]);
    if (isTakenByWordsAndBytes(layout)) layout.known = this.char;
    const stride = layout.known === null ? elementSizeOf(shape, slots) : 1;
    const isOfScalars = shape.cells.some(({ node }) => slots[node].size === stride);
    const hasSmaller = shape.cells.some(({ node }) => slots[node].size < stride);
    if (stride > 0 && ((isOfScalars && !hasSmaller) || canRepeat(layout, stride))) layout.repeatEvery(stride);
    for (const call of shape.calls) layout.calls.push({ ...slotsOfCall(call, slots), type: call.type });
  }
}

export function slotsOfCall(
  { args, result }: CallConstraint,
  slots: readonly Slot[],
): Pick<IndirectCall, "args" | "result"> {
  return { args: args.map((node) => slots[node] ?? null), result: slots[result] ?? null };
}

/** Zero unless the pointer is to an array, as opposed to a struct that has one among its fields. */
function elementSizeOf({ cells, stride: step, isWalked }: ShapeConstraint, slots: readonly Slot[]): number {
  // Code also moves a pointer by bytes, whatever it points to: `add rax, [rdi + 0x30]`.
  if (step > MAX_STRIDE) return 0;
  if (step === 0 || cells.length === 0) return step === 1 ? 0 : step;
  const sizes = cells.map(({ node }) => slots[node].size);
  const least = Math.min(...sizes);
  const stride = step % least === 0 ? step : sizes.every((size) => size === least) ? least : 0;
  // An index that counts bytes says nothing of the elements, unless the first of those is reached with it.
  if (step === 1 && !isWalked && cells.every(({ offset }) => offset >= 4)) return 0;
  const isField = ({ offset, stride: own }: CellConstraint): boolean =>
    own > 0 ? liesInField(offset, Math.max(own, stride)) : offset > MAX_NEIGHBOURS * Math.max(stride, 4);
  const fields = cells.filter(isField).length;
  const isTooWide = ({ node, offset }: CellConstraint): boolean =>
    slots[node].kind === "pointer" && fold(offset, stride) + slots[node].size > stride;
  if (
    stride === 0 ||
    cells.some(isTooWide) ||
    (step !== stride && !isWalked && cells.every((cell) => cell.stride === 0))
  )
    return 0;
  return fields === 0 ||
    (fields < cells.length &&
      cells.every((cell) => !isField(cell) || cell.stride === stride) &&
      new Set(sizes).size === 1)
    ? stride
    : 0;
}

/** A hash reads the same bytes in words where they are aligned, and one by one where they are not. No struct is read so. */
function isTakenByWordsAndBytes(layout: Layout): boolean {
  if (layout.cellCount <= 4) return false;
  const cells = layout.allCells().filter(({ size }) => size > 0);
  const isCovered = ({ offset }: Cell): boolean =>
    cells.some((wide) => wide.size > 1 && wide.offset <= offset && offset < wide.offset + wide.size);
  const bytes = cells.filter(({ size }) => size === 1);
  const areNumbers = cells.every(({ kind }) => kind === "integer" || kind === "open");
  return (
    areNumbers && bytes.length >= 4 && bytes.some(({ offset }) => offset === 0) && bytes.every(isCovered)
  );
}

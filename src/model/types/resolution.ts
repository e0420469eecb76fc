/** Turns solved slots and layouts into C types. */

import { scalarAt } from "../../analysis/inference/nodes.js";
import { integerType, steppedElement } from "../../analysis/inference/resolve.js";
import type { FieldNote } from "../../program/knowledge.js";
import { required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { passesAlike, sameType } from "../../types/compatible.js";
import {
  type CType,
  type FunctionType,
  isNamedType,
  isRecord,
  type Parameter,
  type RecordType,
  recordType,
  VOID,
} from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import { FieldLayout, type FieldTypes } from "./fields.js";
import { Cell, type Layout, type Slot, tagOfAnchor } from "./layout.js";
import type { TypeInput } from "./solve.js";
import type { ConstraintSystem, FunctionSlots } from "./system.js";

/** Pointers nest no deeper than this, which bounds recursion too. */
const MAX_NESTING = 8;
/** A field that points to more types than this is `void *`. */
const MAX_POINTER_ALTERNATIVES = 6;

export class Resolution implements FieldTypes {
  /** The structs that were inferred, by their tags. */
  readonly records = new Map<string, RecordType>();
  private readonly pointees = new Map<Layout, CType>();
  private readonly unfinished = new Map<Layout, RecordType>();
  private readonly prototypes = new Map<Address, FunctionType | null>();
  private nesting = 0;

  constructor(
    readonly types: TypeSystem,
    private readonly system: ConstraintSystem,
    private readonly inputs: ReadonlyMap<Address, TypeInput>,
    private readonly notes: ReadonlyMap<Layout, readonly FieldNote[]>,
  ) {}

  /** Gives their fields to the structs that have been asked for, and to those that these point to. */
  finish(): void {
    for (const layout of this.unfinished.keys()) this.complete(layout);
  }

  /** Null for a slot that the program says no more of than its function does. */
  typeOf(slot: Slot): CType | null {
    const { layout, known } = slot;
    if (layout?.isPointer) return this.types.pointerTo(this.pointeeOf(layout));
    return known !== null && isNamedType(known) ? known : null;
  }

  prototypeOf(address: Address): FunctionType | null {
    if (this.prototypes.has(address)) return this.prototypes.get(address) ?? null;
    this.prototypes.set(address, null);
    const [input, own] = [this.inputs.get(address), this.system.functions.get(address)];
    if (input === undefined || own === undefined) return null;
    const type = input.declared ?? this.refined(input.type, own.parameters, own.result);
    const parameters = type.parameters.map((parameter, index) => ({
      ...parameter,
      type: input.parameterTypes?.get(index) ?? parameter.type,
    }));
    const prototype = this.completed({ ...type, parameters }, own);
    this.prototypes.set(address, prototype);
    return prototype;
  }

  pointeeOf(layout: Layout): CType {
    const resolved = this.pointees.get(layout);
    if (resolved !== undefined) return resolved;
    if (this.nesting >= MAX_NESTING) return VOID;
    // A layout that is met again on the way to its own type is `void`, unless it is a struct.
    this.pointees.set(layout, VOID);
    this.nesting++;
    const type = this.resolve(layout);
    this.nesting--;
    this.pointees.set(layout, type);
    return type;
  }

  typesOf(cell: Cell): CType[] {
    const { types } = this;
    const { members, size, floats, integers } = cell;
    const counts = new Map<Layout, number>();
    for (const { layout } of members)
      if (layout?.isPointer && !layout.isBlank) counts.set(layout, (counts.get(layout) ?? 0) + 1);
    const ranked: [CType, number][] = [];
    for (const [layout, count] of counts) {
      const type = types.pointerTo(this.pointeeOf(layout));
      const same = ranked.find(([other]) => sameType(other, type));
      if (same === undefined) ranked.push([type, count]);
      else same[1] += count;
    }
    const pointers = members.filter(({ layout }) => layout?.isPointer).length;
    const isVariant = floats > 0 && pointers > 0;
    if (pointers > 0) this.choosePointers(ranked, pointers, isVariant);
    const signVotes = members.reduce((total, member) => total + Math.sign(member.signVotes), 0);
    const known =
      (
        members.find((member) => member.known !== null && isNamedType(member.known)) ??
        members.find((member) => member.known !== null)
      )?.known ?? null;
    if (floats > 0) ranked.push([types.float(size), floats]);
    const isRare = integers * 4 <= pointers || (floats >= integers && pointers === 0);
    if (ranked.length === 0 || (integers > 0 && (isVariant || !isRare)))
      ranked.push([integerType(types, { size, known, signVotes }), integers]);
    return ranked.sort((a, b) => b[1] - a[1]).map(([type]) => type);
  }

  embedded(part: Layout): CType | null {
    const type = this.pointeeOf(part);
    if (this.unfinished.has(part)) this.complete(part);
    return isRecord(type) && type.body.fields === null ? null : type;
  }

  /** A pointer beside a float is in a union, as are its fellows. Elsewhere, one type must stand out, or it is `void *`. */
  private choosePointers(ranked: [CType, number][], pointers: number, isVariant: boolean): void {
    ranked.sort((a, b) => b[1] - a[1]);
    const standsOut = ranked.length > 0 && ranked[0][1] >= 2 * (ranked[1]?.[1] ?? 0);
    ranked.length = Math.min(ranked.length, isVariant ? MAX_POINTER_ALTERNATIVES : Number(standsOut));
    if (ranked.length === 0) ranked.push([this.types.voidPointer, pointers]);
  }

  private resolve(layout: Layout): CType {
    const { known, stride, tag } = layout;
    const cells = layout.allCells().filter(({ size }) => size > 0);
    if (known !== null && tag === null && (isRecord(known) || fitsScalar(known, layout, cells))) return known;
    if (known !== null && isRecord(known)) return known;
    if (cells.length === 0 && tag === null)
      return layout.isCode
        ? this.functionTypeOf(layout)
        : steppedElement(this.types, stride || Number(layout.isStepped));
    const element = tag === null ? elementOf(layout, cells) : null;
    if (element !== null) return this.typesOf(element)[0];
    if (tag === null && !cells.some(({ offset }) => offset >= 0)) return this.types.char;
    const name = tag ?? tagOfAnchor(required(layout.anchor, "anchor of a struct"));
    const record = recordType("struct", { tag: name, fields: null, size: 0, isInferred: true });
    this.records.set(name, record);
    if (cells.length > 0 || this.notes.has(layout)) this.unfinished.set(layout, record);
    return record;
  }

  private complete(layout: Layout): void {
    const record = required(this.unfinished.get(layout), "struct");
    this.unfinished.delete(layout);
    new FieldLayout(this, layout, record).complete(this.notes.get(layout) ?? []);
  }

  /** That of a function that it holds, unless calls through it pass more than that takes. */
  private functionTypeOf({ functions, calls }: Layout): CType {
    const held = functions.flatMap((address) => this.prototypeOf(address) ?? []);
    const longest = held.reduce(
      (best, type) => (type.parameters.length > best.parameters.length ? type : best),
      held[0],
    );
    const agreeing = (type: FunctionType): number =>
      calls.filter((call) => passesAlike(type, call.type)).length;
    const call = calls.reduce(
      (best, each) => (agreeing(each.type) > agreeing(best.type) ? each : best),
      calls[0],
    );
    const usesHeld =
      longest !== undefined && (call === undefined || agreeing(longest) >= agreeing(call.type));
    const type = usesHeld
      ? longest
      : call === undefined
        ? null
        : this.refined(call.type, call.args, call.result);
    if (type === null) return VOID;
    return {
      ...type,
      isNoReturn: undefined,
      parameters: type.parameters.map((parameter) => ({ type: parameter.type })),
    };
  }

  /** The machine's type, with what the program shows of each word in it. */
  private refined(
    type: FunctionType,
    parameters: readonly (Slot | null)[],
    result: Slot | null,
  ): FunctionType {
    const refine = (own: CType, slot: Slot | null): CType => {
      const solved =
        slot !== null && (own.kind === "pointer" || own.kind === "integer") ? this.typeOf(slot) : null;
      return solved?.size === own.size ? solved : own;
    };
    const names = new Set(type.parameters.map(({ name }) => name));
    const refineAt = (parameter: Parameter, index: number): Parameter => {
      const slot = parameters[index] ?? null;
      const suggested = slot?.name ?? undefined;
      const name = parameter.name ?? (names.has(suggested) ? undefined : suggested);
      names.add(name);
      return { name, type: refine(parameter.type, slot) };
    };
    return { ...type, parameters: type.parameters.map(refineAt), result: refine(type.result, result) };
  }

  /** A declared prototype stands, but a struct that it only names gets its inferred fields. */
  private completed(type: FunctionType, { parameters, result }: FunctionSlots): FunctionType {
    const complete = (own: CType, slot: Slot | null): CType => {
      const isNamed =
        own.kind === "pointer" && isRecord(own.target) && own.target.body.tag === slot?.layout?.tag;
      return isNamed && slot?.layout ? { ...own, target: this.pointeeOf(slot.layout) } : own;
    };
    const completeAt = (parameter: Parameter, index: number): Parameter => ({
      ...parameter,
      type: complete(parameter.type, parameters[index] ?? null),
    });
    return { ...type, parameters: type.parameters.map(completeAt), result: complete(type.result, result) };
  }
}

/** A string stays one, though a hash or a copy takes it by words. */
function fitsScalar(known: CType, { stride }: Layout, cells: readonly Cell[]): boolean {
  if (known.kind === "function") return cells.length === 0;
  // Compilers read only the byte of a status or of flags that they need.
  const hasParts = known.kind === "integer" && known.constants !== undefined;
  const fits = ({ offset, size }: Cell): boolean =>
    scalarAt(known, offset, size) !== null || (hasParts && offset >= 0 && offset + size <= known.size);
  const isText = known.size === 1 && cells.every(({ kind }) => kind !== "pointer");
  return cells.every(fits) || (isText && (stride > 0 || cells.length <= 2 || cells.some(fits)));
}

/** A cell that stands for all, if the layout is an array of scalars. */
function elementOf(layout: Layout, cells: readonly Cell[]): Cell | null {
  const [first] = cells;
  const { size } = first;
  if (
    cells.some(
      (cell) => cell.size !== size || cell.offset % size !== 0 || cell.target === layout || cell.isMixed,
    )
  )
    return null;
  const kinds = new Set(cells.map(({ kind }) => kind).filter((kind) => kind !== "open"));
  const hasParts = layout
    .allCells()
    .some((cell) => cell.size === 0 && cell.offset > 0 && (cell.target?.cellCount ?? 0) > 1);
  const isDense =
    cells.every(({ offset }) => offset < size * cells.length) || (size === 1 && cells.length > 2);
  if (kinds.size > 1 || hasParts) return null;
  if (cells.length === 1)
    return first.offset <= 0 && (layout.stride <= size || !layout.isShared) ? first : null;
  const isArray = !kinds.has("pointer") && (size === 1 || !layout.isShared) && (isDense || layout.stride > 0);
  if (!isArray) return null;
  const element = new Cell(0, size);
  for (const { members } of cells) for (const member of members) element.add(member);
  return element;
}

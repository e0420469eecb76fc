/** Turns solved nodes and shapes into C types. */

import { isFloatSize } from "../../ir/float.js";
import type { Value } from "../../ir/function.js";
import type { Address } from "../../support/integers.js";
import {
  type CType,
  type Field,
  type FunctionType,
  isRecord,
  type RecordType,
  recordType,
  VOID,
  withConstants,
} from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import { isPlainSize } from "../queries/patterns.js";
import { type Cell, declare, type Shape, scalarAt, type TypeNode, unify } from "./nodes.js";

/** Pointers nest no deeper than this, which bounds recursion too. */
const MAX_NESTING = 12;

function classOf({ root }: TypeNode): "pointer" | "float" | "integer" | "open" {
  if (root.shape !== null) return "pointer";
  if (root.isFloat) return "float";
  return root.integerVotes > 0 || root.known !== null || root.signVotes !== 0 ? "integer" : "open";
}

/** The cells that are elements, if the shape is an array of scalars. */
export function elementCells(shape: Shape): Cell[] | null {
  const cells = [...shape.cells.values()];
  if (cells.length === 0 || (shape.known !== null && isRecord(shape.known))) return null;
  const size = Math.min(...cells.map(({ node }) => node.size));
  const elements = cells.filter(({ node }) => node.size === size);
  const classes = new Set(elements.map(({ node }) => classOf(node)).filter((kind) => kind !== "open"));
  if (shape.known?.size === size && !isRecord(shape.known)) return elements;
  if (classes.size > 1 && shape.stride !== size && elements.length > 1) return null;
  if (!elements.every(({ offset }) => offset % size === 0)) return null;
  const isWalkedByElement =
    shape.stride === size && (shape.isWalked || cells.some((cell) => cell.stride > 0 && cell.offset === 0));
  const wider = cells.filter((cell) => cell.node.size > size);
  if (wider.length > 0) {
    const holdsOnlyLanes = wider.every(
      (cell) => classOf(cell.node) !== "pointer" && (cell.stride > 0 || cell.offset === 0),
    );
    return isWalkedByElement || (holdsOnlyLanes && shape.stride > 0) ? elements : null;
  }
  if (shape.stride > 0)
    return shape.stride === size ||
      !classes.has("pointer") ||
      (cells.length === 1 && cells[0].offset === 0 && shape.stride % size === 0)
      ? elements
      : null;
  const isDense = cells.every(({ offset }) => offset < size * cells.length);
  return isDense && (cells.length === 1 || !classes.has("pointer")) ? elements : null;
}

/** Spreads declared types to the cells that they describe, and gives the elements of an array one type. */
export function settleShapes(roots: Iterable<TypeNode>, joinsElements: boolean): void {
  const pending = [...roots];
  const settled = new Map<Shape, number>();
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    const shape = node.root.shape?.root;
    const state = shape === undefined ? 0 : shape.cells.size * 2 + (shape.known === null ? 0 : 1);
    if (shape === undefined || settled.get(shape) === state) continue;
    settled.set(shape, state);
    const cells = [...shape.cells.values()];
    for (const { node: cell, offset } of shape.known === null ? [] : cells) {
      const scalar = scalarAt(shape.known as CType, offset, cell.size, false);
      if (scalar !== null) declare(cell, scalar);
    }
    const [first, ...others] = (joinsElements ? elementCells(shape) : null) ?? [];
    for (const other of others) unify(first.node, other.node);
    for (const cell of cells) pending.push(cell.node);
  }
}

export class TypeResolver {
  private readonly pointees = new Map<Shape, CType>();
  private nesting = 0;
  private records = 0;

  constructor(
    private readonly types: TypeSystem,
    private readonly address: Address,
    private readonly typeOfCall: (call: Value) => FunctionType,
  ) {}

  typeOf(node: TypeNode): CType {
    const { root } = node;
    if (root.shape !== null && root.size === this.types.model.pointerSize)
      return withConstants(this.types.pointerTo(this.pointeeOf(root.shape.root)), root.constants);
    return root.isFloat && isFloatSize(root.size)
      ? this.types.float(root.size)
      : withConstants(integerType(this.types, root), root.constants);
  }

  pointeeOf(shape: Shape): CType {
    const resolved = this.pointees.get(shape);
    if (resolved !== undefined) return resolved;
    if (this.nesting >= MAX_NESTING) return VOID;
    // A shape that is met again while it is being resolved is `void`.
    this.pointees.set(shape, VOID);
    this.nesting++;
    const type = this.resolve(shape);
    this.nesting--;
    this.pointees.set(shape, type);
    return type;
  }

  /** A struct that only this function knows. Its fields are for the caller to set. */
  newRecord(): RecordType {
    const tag = `local_${this.address.toString(16)}_${++this.records}`;
    return recordType("struct", { tag, fields: null, size: 0, isInferred: true });
  }

  /** Structs come from the types of the whole program. What shows only in the light of those is taken for an array. */
  private resolve(shape: Shape): CType {
    const { known, cells, stride, calls, isSolved } = shape;
    if (known !== null && (isSolved || describesCells(known, shape))) return known;
    if (cells.size === 0)
      return calls.length > 0 ? this.typeOfCall(calls[0]) : steppedElement(this.types, stride);
    const element = elementCells(shape)?.[0].node;
    return element === undefined ? this.types.char : this.typeOf(element);
  }
}

/** Without a `size`, the struct ends at its last field, rounded up as a compiler would. */
export function completeRecord(
  types: TypeSystem,
  record: RecordType,
  fields: readonly Field[],
  size: number | null,
): void {
  const last = fields.at(-1);
  const alignment = Math.max(1, ...fields.map(({ type }) => types.alignmentOf(type)));
  const end = last === undefined ? 1 : last.offset + last.type.size;
  record.body.fields = fields;
  record.body.size = size ?? Math.ceil(end / alignment) * alignment;
}

/** Whether a declared type is a good view of what is accessed. A library's struct always is. */
function describesCells(known: CType, { cells }: Shape): boolean {
  if (known.kind === "function") return cells.size === 0;
  if (isRecord(known) || known.constants !== undefined) return true;
  const all = [...cells.values()];
  const fits = ({ offset, node }: Cell): boolean => scalarAt(known, offset, node.size) !== null;
  return (
    all.length === 0 ||
    all.every(fits) ||
    (known.size === 1 && all.every(({ node }) => classOf(node) !== "pointer") && all.some(fits))
  );
}

export function integerType(
  types: TypeSystem,
  { size, known, signVotes }: Pick<TypeNode, "size" | "known" | "signVotes">,
): CType {
  const isSigned = signVotes >= 0;
  const isInteger = known?.kind === "integer" || known?.kind === "enum";
  if (isInteger && (known.isSigned === isSigned || signVotes === 0 || known.size === 1)) return known;
  return size === 1 && signVotes === 0 ? types.char : types.integer(size, isSigned);
}

/** What a pointer that is only stepped, and never followed, may point to. */
export function steppedElement(types: TypeSystem, stride: number): CType {
  if (stride === 0) return VOID;
  return stride === 1 || !isPlainSize(stride) || stride > 8 ? types.char : types.integer(stride, true);
}

/**
 * Sets of values that share a type, and the memory that they point to, merged by unification as in
 * Steensgaard, "Points-to Analysis in Almost Linear Time" (1996).
 */

import type { Value } from "../../ir/function.js";
import { sameType } from "../../types/compatible.js";
import { type CType, type Field, isRecord, type RecordType, valueSizeOf } from "../../types/model.js";

export class TypeNode {
  private parent: TypeNode | null = null;
  floatVotes = 0;
  /** Operations that make sense only for integers. */
  integerVotes = 0;
  /** Positive for signed. */
  signVotes = 0;
  /** Set where it is a pointer. */
  shape: Shape | null = null;
  /** A type other than a pointer, from a prototype. */
  known: CType | null = null;
  /** The family of named constants that its values belong to. */
  constants: string | undefined = undefined;
  /** What a library calls the parameter or result that it is. */
  name: string | null = null;

  constructor(readonly size: number) {}

  get root(): TypeNode {
    let node: TypeNode = this;
    while (node.parent !== null) {
      node.parent = node.parent.parent ?? node.parent;
      node = node.parent;
    }
    return node;
  }

  get isFloat(): boolean {
    return (
      this.size === 10 || (this.floatVotes > 0 && this.floatVotes >= this.integerVotes && this.shape === null)
    );
  }

  /** Makes it a pointer, and gives what it points to. */
  pointee(): Shape {
    const { root } = this;
    root.shape ??= new Shape();
    return root.shape.root;
  }

  absorb(other: TypeNode): void {
    other.parent = this;
    this.floatVotes += other.floatVotes;
    this.integerVotes += other.integerVotes;
    this.signVotes += other.signVotes;
    this.known ??= other.known;
    this.name ??= other.name;
    this.constants ??= other.constants;
    this.shape ??= other.shape;
  }
}

export interface Cell {
  readonly offset: number;
  readonly node: TypeNode;
  readonly isNumber: boolean;
  /** The common step of the indices that it is reached with, or zero. */
  stride: number;
}

const MAX_CELL_SIZE = 32;

/** What is seen of the memory behind a pointer. */
export class Shape {
  private parent: Shape | null = null;
  readonly cells = new Map<number, Cell>();
  /** The common step of its indices and of the pointer itself, or zero. */
  stride = 0;
  /** Whether the pointer itself moves, so that all that it points to is one array. */
  isWalked = false;
  known: CType | null = null;
  /** Whether `known` comes from the types of the whole program, and so outranks any other. */
  isSolved = false;
  /** The calls through the pointer. */
  calls: readonly Value[] = [];
  /** The pointers into it, each with its distance. */
  parts: readonly { readonly offset: number; readonly node: TypeNode }[] = [];

  get root(): Shape {
    let shape: Shape = this;
    while (shape.parent !== null) {
      shape.parent = shape.parent.parent ?? shape.parent;
      shape = shape.parent;
    }
    return shape;
  }

  /** A union holds a pointer on one path and a number on another, so the words that are surely numbers have cells of their own. */
  cellAt(offset: number, size: number, isNumber: boolean): Cell {
    const key = (offset * MAX_CELL_SIZE + size) * 2 + Number(isNumber);
    let cell = this.cells.get(key);
    if (cell === undefined) {
      cell = { offset, node: new TypeNode(size), stride: 0, isNumber };
      this.cells.set(key, cell);
    }
    return cell;
  }

  addStride(step: number): void {
    this.stride = commonStep(this.stride, step);
  }

  /** Gives the pairs of cells that now stand for one. */
  absorb(other: Shape): [TypeNode, TypeNode][] {
    other.parent = this;
    this.addStride(other.stride);
    this.isWalked ||= other.isWalked;
    if (!this.isSolved) this.known = other.isSolved ? other.known : betterKnown(this.known, other.known);
    this.isSolved ||= other.isSolved;
    if (other.calls.length > 0) this.calls = [...this.calls, ...other.calls];
    if (other.parts.length > 0) this.parts = [...this.parts, ...other.parts];
    return [...other.cells.values()].map(({ offset, node, stride, isNumber }) => {
      const cell = this.cellAt(offset, node.size, isNumber);
      cell.stride = commonStep(cell.stride, stride);
      return [cell.node, node];
    });
  }
}

export function betterKnown(first: CType | null, second: CType | null): CType | null {
  if (first === null || second === null) return first ?? second;
  if (isBufferOf(first, second)) return second;
  return isRecord(second) && second.size > first.size && !isBufferOf(second, first) ? second : first;
}

/** A pointer to the characters in such a union has its address too, and is by far the commoner. */
function isBufferOf(record: CType, element: CType): boolean {
  const startsWithThem = ({ offset, type }: Field): boolean =>
    offset === 0 && type.kind === "array" && sameType(type.element, element);
  return (
    isDeclaredRecord(record) && record.kind === "union" && record.body.fields?.some(startsWithThem) === true
  );
}

/** Where pointers to two declared structs meet, the source had a cast or a union. */
function areDifferentRecords(first: CType | null, second: CType | null): boolean {
  return isDeclaredRecord(first) && isDeclaredRecord(second) && !sameType(first, second);
}

export function isDeclaredRecord(type: CType | null): type is RecordType {
  return type !== null && isRecord(type) && !type.body.isInferred;
}

export function unify(first: TypeNode, second: TypeNode): void {
  if (first.root === second.root) return;
  const pending: [TypeNode, TypeNode][] = [[first, second]];
  for (let pair = pending.pop(); pair !== undefined; pair = pending.pop()) {
    const a = pair[0].root;
    const b = pair[1].root;
    if (a === b || a.size !== b.size) continue;
    const mine = a.shape?.root;
    const theirs = b.shape?.root;
    if (mine !== undefined && theirs !== undefined && areDifferentRecords(mine.known, theirs.known)) continue;
    a.absorb(b);
    if (mine === undefined || theirs === undefined || mine === theirs) continue;
    const [large, small] = mine.cells.size >= theirs.cells.size ? [mine, theirs] : [theirs, mine];
    for (const cells of large.absorb(small)) pending.push(cells);
  }
}

/** Tells a node of a declared type that one of its values has, or is given to. */
export function declare(node: TypeNode, type: CType): void {
  const { root } = node;
  if (valueSizeOf(type) !== root.size) return;
  root.constants ??= type.constants;
  if (type.kind === "pointer") {
    const shape = root.pointee();
    if (type.target.kind !== "void" && !shape.isSolved) shape.known = betterKnown(shape.known, type.target);
  } else if (type.kind === "float") {
    root.floatVotes += 2;
  } else if (type.kind === "integer" || type.kind === "enum") {
    root.known ??= type;
    root.signVotes += type.isSigned ? 1 : -1;
  }
}

/**
 * The scalar of `size` bytes that lies at `offset` in an array of `type`, if there is one.
 * Where the members of a union differ, it is the first if it `mayChoose`.
 */
export function scalarAt(type: CType, offset: number, size: number, mayChoose = true): CType | null {
  if (type.size === 0 || type.kind === "vaList") return null;
  const within = ((offset % type.size) + type.size) % type.size;
  if (type.kind === "array") return scalarAt(type.element, within, size, mayChoose);
  if (type.kind === "union" && type.body.isInferred) return null;
  if (!isRecord(type)) return within === 0 && valueSizeOf(type) === size ? type : null;
  let found: CType | null = null;
  for (const field of type.body.fields ?? []) {
    const isInside =
      field.bits === undefined && field.offset <= within && within < field.offset + field.type.size;
    const scalar = isInside ? scalarAt(field.type, within - field.offset, size, mayChoose) : null;
    if (scalar !== null && mayChoose) return scalar;
    if (scalar !== null && found !== null && !sameType(found, scalar)) return null;
    found ??= scalar;
  }
  return found;
}

/** The greatest common divisor, where zero stands for no step at all. */
export function commonStep(first: number, second: number): number {
  let [a, b] = [Math.abs(first), Math.abs(second)];
  while (b > 0) [a, b] = [b, a % b];
  return a;
}

/** Whether an index that is added to this displacement more likely counts from a field than from a neighbour. */
export function liesInField(offset: number, stride: number): boolean {
  return offset > Math.max(2 * Math.abs(stride), 7);
}

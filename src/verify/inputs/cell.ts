/** The parts that an input is made of. */
import type { CType } from "../../types/model.js";

/** What is known of the memory behind a pointer. */
export interface Pointee {
  readonly type: CType | null;
  /** Chooses the range of its numbers, so that an array is of one kind. */
  readonly style: number;
}

export interface Cell {
  /** A place in memory, or a name such as that of a parameter or of a call's result. */
  readonly key: number | string;
  /** A `flag` makes a choice of the environment. A `buffer` points to what an outside call writes. */
  readonly kind: "integer" | "float" | "pointer" | "character" | "flag" | "buffer";
  readonly size: number;
  readonly value: bigint;
  /** What first read it. The cells of one site are alike. */
  readonly site: number | string;
  readonly type: CType | null;
  readonly pointee?: Pointee;
  /** A global that keeps the value that it starts with. */
  readonly isInitial?: boolean;
}

/** The same cell with another value, cut to what its type can hold. */
export function withValue(cell: Cell, value: bigint): Cell {
  const width = cell.type?.kind === "bool" ? 1 : cell.size * 8;
  return { ...cell, value: BigInt.asUintN(width, value), isInitial: false };
}

export function characterCell(place: number, code: number): Cell {
  return { key: place, kind: "character", size: 1, value: BigInt(code & 0xff), site: "text", type: null };
}

/** The cells of a C string. */
export function textCells(place: number, text: string): Cell[] {
  return [...`${text}\0`].map((character, index) => characterCell(place + index, character.charCodeAt(0)));
}

/** The number or pointer around an offset in an array of `type`, and how far before the offset it starts. */
export function scalarAt(type: CType | null, offset: number): { type: CType; lead: number } | null {
  if (type === null || type.size === 0 || type.kind === "vaList") return null;
  const inner = ((offset % type.size) + type.size) % type.size;
  if (type.kind === "array") return scalarAt(type.element, inner);
  if (type.kind !== "struct" && type.kind !== "union") return { type, lead: inner };
  const field = type.body.fields?.find(
    (item) => inner >= item.offset && inner < item.offset + item.type.size,
  );
  return field === undefined || field.bits !== undefined ? null : scalarAt(field.type, inner - field.offset);
}

export function isCharacter(type: CType | null | undefined): boolean {
  return type?.kind === "integer" && type.size === 1;
}

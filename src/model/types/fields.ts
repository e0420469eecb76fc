/** Lays the cells of a solved layout out as the fields of a struct. */

import { fieldName } from "../../analysis/inference/names.js";
import { completeRecord } from "../../analysis/inference/resolve.js";
import type { FieldNote } from "../../program/knowledge.js";
import { freeName, toIdentifier } from "../../support/identifiers.js";
import {
  arrayOf,
  type CType,
  type Field,
  isInteger,
  isRecord,
  type RecordType,
  recordType,
} from "../../types/model.js";
import type { TypeSystem } from "../../types/type-system.js";
import type { Cell, Layout } from "./layout.js";
import { embeds } from "./propagate.js";

export interface FieldTypes {
  readonly types: TypeSystem;
  /** The types that a cell holds, the commonest first. */
  typesOf(cell: Cell): CType[];
  /** The complete type of what lies at a pointer into the struct, or null if that would contain the struct. */
  embedded(part: Layout): CType | null;
}

/** A field whose count of elements is open, until the next field is known. */
interface Draft {
  readonly offset: number;
  readonly type: CType;
  readonly isArray: boolean;
  readonly name: string | null;
}

export class FieldLayout {
  constructor(
    private readonly source: FieldTypes,
    private readonly layout: Layout,
    private readonly record: RecordType,
  ) {}

  /** The fields of `notes` are the user's, and stand whatever they cover. */
  complete(notes: readonly FieldNote[]): void {
    const { layout, record } = this;
    const given = notes.flatMap(({ offset, type }): Draft[] =>
      type === undefined ? [] : [{ offset, type, isArray: false, name: null }],
    );
    const isFree = ({ offset, type }: Draft): boolean =>
      given.every((own) => offset + type.size <= own.offset || offset >= own.offset + own.type.size);
    const drafts = [...given, ...this.drafts().filter(isFree)].sort((a, b) => a.offset - b.offset);
    const names = new Set(notes.map(({ name }) => name));
    const fields = drafts.map(({ offset, type, isArray, name }, index): Field => {
      const room = (drafts[index + 1]?.offset ?? layout.stride) - offset;
      const suggested =
        name === null ? fieldName(offset) : names.has(name) ? `${name}_${offset.toString(16)}` : name;
      names.add(suggested);
      return {
        name: notes.find((note) => note.offset === offset)?.name ?? suggested,
        offset,
        type: isArray ? arrayOf(type, Math.max(Math.floor(room / type.size), 1)) : type,
      };
    });
    completeRecord(this.source.types, record, fields, layout.stride || null);
  }

  private drafts(): Draft[] {
    const { layout } = this;
    const offsets = [...layout.cells.keys()].filter((offset) => offset >= 0).sort((a, b) => a - b);
    const drafts: Draft[] = [];
    let end = 0;
    for (const offset of offsets) {
      const draft = offset < end ? null : this.draftAt(offset, drafts.at(-1));
      if (draft === null || draft.type.size === 0 || !layout.holds({ offset, size: draft.type.size }))
        continue;
      drafts.push(draft);
      end = offset + draft.type.size;
    }
    return drafts;
  }

  private draftAt(offset: number, previous: Draft | undefined): Draft | null {
    const all = this.layout.cells.get(offset) ?? [];
    const part = offset > 0 ? (all.find(({ size }) => size === 0)?.target ?? null) : null;
    const inner =
      part === null || part === this.layout || !embeds(this.layout, part, offset)
        ? null
        : this.source.embedded(part);
    if (inner !== null && isRecord(inner) && inner.size > 0)
      return { offset, type: inner, isArray: part !== null && part.stride > 0, name: null };
    const cells = all.filter((cell) => cell.size > 0 && !this.isBlockCopy(cell));
    if (cells.length === 0) {
      if (part === null || all.length > 1) return null;
      const element = inner !== null && inner.size > 0 ? inner : this.source.types.char;
      return { offset, type: element, isArray: element.size === 1 || part.stride > 0, name: null };
    }
    const indexed = cells.find((cell) => this.isArray(cell));
    if (indexed !== undefined) return this.arrayFrom(indexed, previous);
    const types = this.alternatives(cells);
    const isArray = part !== null && part.stride === types[0].size && types.length === 1;
    return {
      offset,
      type: types.length === 1 ? types[0] : this.unionOf(types, offset),
      isArray,
      name: this.nameOf(cells[0], types[0]),
    };
  }

  /** An index that counts bytes, or whole structs, is no index into this field. */
  private isArray({ stride, size }: Cell): boolean {
    const whole = this.layout.stride;
    return (
      stride >= size && (whole === 0 || (stride < whole && whole > 4 * this.source.types.model.pointerSize))
    );
  }

  /** One store that copies or clears several fields is none of them. */
  private isBlockCopy(cell: Cell): boolean {
    if (cell.kind === "pointer" || cell.kind === "float" || cell.size < 2) return false;
    const isPart = (other: Cell): boolean =>
      other.size > 0 &&
      other.size < cell.size &&
      (cell.size >= 8 || other.members.length > cell.members.length);
    for (let offset = cell.offset + 1; offset < cell.offset + cell.size; offset++) {
      if (this.layout.cells.get(offset)?.some(isPart)) return true;
    }
    return false;
  }

  /** A narrow access to the start of a number only takes its low part. */
  private alternatives(cells: readonly Cell[]): CType[] {
    const types = cells
      .toSorted((a, b) => b.members.length - a.members.length)
      .flatMap((cell) => this.source.typesOf(cell));
    return types.filter((type, index) => !isInteger(type) || types.findIndex(isInteger) === index);
  }

  private unionOf(types: readonly CType[], offset: number): CType {
    const names = new Set<string>();
    const fields = types.map((type): Field => {
      const name = freeName(`as_${memberName(type)}`, (taken) => names.has(taken));
      names.add(name);
      return { name, offset: 0, type };
    });
    const size = Math.max(...types.map((type) => type.size));
    return recordType("union", {
      tag: `${this.record.body.tag}_u${offset.toString(16)}`,
      fields,
      size,
      isInferred: true,
    });
  }

  /** Cells that are indexed in the same steps, and lie within one step, are the fields of one element. */
  private arrayFrom(first: Cell, previous: Draft | undefined): Draft | null {
    const { offset, stride, size } = first;
    // `a[i + 1]` beside `a[i]` is the same array.
    if (previous?.isArray && previous.type.size === stride && offset - previous.offset <= 4 * stride)
      return null;
    const [scalar] = this.source.typesOf(first);
    const others = this.layout
      .allCells()
      .filter(
        (cell) =>
          cell.stride === stride && cell.offset > offset && cell.offset + cell.size <= offset + stride,
      );
    if (stride <= size || others.length === 0) return { offset, type: scalar, isArray: true, name: null };
    const fields: Field[] = [];
    for (const cell of [first, ...others.sort((a, b) => a.offset - b.offset)]) {
      const last = fields.at(-1);
      const within = cell.offset - offset;
      if (last === undefined || within >= last.offset + last.type.size)
        fields.push({ name: fieldName(within), offset: within, type: this.source.typesOf(cell)[0] });
    }
    const body = {
      tag: `${this.record.body.tag}_e${offset.toString(16)}`,
      fields,
      size: stride,
      isInferred: true,
    };
    return { offset, type: recordType("struct", body), isArray: true, name: null };
  }

  private nameOf({ members }: Cell, type: CType): string | null {
    const isLink = type.kind === "pointer" && isRecord(type.target) && type.target.body === this.record.body;
    if (isLink) return this.countLinks() === 1 ? "next" : null;
    const names = members.flatMap(({ name }) => name ?? []);
    const commonest = names.find((name) => 2 * names.filter((other) => other === name).length > names.length);
    return commonest === undefined || 4 * names.length < members.length
      ? null
      : (FIELD_NAMES[commonest] ?? commonest);
  }

  private countLinks(): number {
    return this.layout.allCells().filter(({ target, size }) => size > 0 && target === this.layout).length;
  }
}

/** Where the name of a variable does not suit a field. */
const FIELD_NAMES: Readonly<Record<string, string | undefined>> = {
  len: "length",
  buf: "data",
  copy: "text",
  found: "text",
};

function memberName(type: CType): string {
  if (type.kind !== "pointer") return type.kind === "float" ? toIdentifier(type.name) : "integer";
  const { target } = type;
  if (isRecord(target)) return target.alias ?? target.body.tag;
  return target.kind === "function" ? "function" : target.size === 1 ? "string" : "pointer";
}

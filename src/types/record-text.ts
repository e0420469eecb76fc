/** Writes the body of a struct or union so that a compiler gives it the same offsets, size and alignment. */

import { alignUp } from "../support/align.js";
import { hex } from "../support/integers.js";
import { declare } from "./declarator.js";
import { type Field, isRecord, type RecordType, recordType } from "./model.js";
import type { TypeSystem } from "./type-system.js";

/** From the opening brace to the attributes after the closing one. */
export function recordBodyText(record: RecordType, types: TypeSystem): string {
  const fields = record.body.fields ?? [];
  if (record.kind === "struct" && overlap(fields, types)) {
    const overlaid = recordBodyText(recordType("union", record.body), types);
    return `{\n  union ${overlaid.replaceAll("\n", "\n  ")};\n}`;
  }
  const wanted = types.alignmentOf(record);
  const natural = fields.reduce((most, field) => Math.max(most, types.alignmentOf(field.type)), 1);
  const isPacked = wanted < natural || !fields.every((field) => types.isAligned(field));
  const members = new MemberList(types, isPacked, new Set(fields.map(({ name }) => name)));
  members.showsOffsets = record.kind === "struct" && record.body.isInferred === true;
  if (record.kind === "struct") members.addInSequence(fields);
  else members.addOverlaid(fields);
  members.fillTo(record, wanted);

  const attributes = isPacked ? ["packed"] : [];
  if (wanted > (isPacked ? 1 : natural)) attributes.push(`aligned(${wanted})`);
  const suffix = attributes.length === 0 ? "" : ` __attribute__((${attributes.join(", ")}))`;
  const lines = members.lines.map((line) => `  ${line.replaceAll("\n", "\n  ")};\n`);
  return `{\n${lines.join("")}}${suffix}`;
}

function overlap(fields: readonly Field[], types: TypeSystem): boolean {
  const ordered = inMemoryOrder(fields, types);
  const endOf = (field: Field): number =>
    types.firstBitOf(field) + (field.bits?.width ?? field.type.size * 8);
  return ordered.slice(1).some((field, index) => types.firstBitOf(field) < endOf(ordered[index]));
}

function inMemoryOrder(fields: readonly Field[], types: TypeSystem): Field[] {
  return fields.toSorted((a, b) => types.firstBitOf(a) - types.firstBitOf(b));
}

class MemberList {
  readonly lines: string[] = [];
  /** Annotations know the fields of an inferred struct by their offsets. */
  showsOffsets = false;
  /** The end of what has been declared, in bits. */
  private end = 0;

  constructor(
    private readonly types: TypeSystem,
    private readonly isPacked: boolean,
    private readonly names: Set<string>,
  ) {}

  addInSequence(fields: readonly Field[]): void {
    const { types } = this;
    const ordered = inMemoryOrder(fields, types);
    for (const [index, field] of ordered.entries()) {
      if (field.bits === undefined) this.addWhole(field);
      else if (types.model.platform !== "windows") this.addBits(field, field.bits.width);
      else this.addBitsInUnit(field, field.bits.width, ordered[index + 1]);
    }
  }

  addOverlaid(fields: readonly Field[]): void {
    for (const field of fields) {
      const member = new MemberList(this.types, this.isPacked, this.names);
      member.addInSequence([field]);
      const packing = this.isPacked ? " __attribute__((packed))" : "";
      const isAtStart = this.types.firstBitOf(field) === 0;
      this.lines.push(isAtStart ? member.lines[0] : `struct { ${member.lines.join("; ")}; }${packing}`);
      this.end = Math.max(this.end, member.end);
    }
  }

  fillTo({ kind, size }: RecordType, alignment: number): void {
    if (alignUp(this.end, alignment * 8) >= size * 8) return;
    if (kind === "union") this.end = 0;
    this.padToByte(size);
  }

  private addWhole(field: Field): void {
    const alignment = this.isPacked ? 1 : this.types.alignmentOf(field.type);
    if (alignUp(this.end, alignment * 8) < field.offset * 8) this.padToByte(field.offset);
    const isAnonymous = field.name === "" && isRecord(field.type);
    this.lines.push(
      isAnonymous
        ? `${field.type.kind} ${recordBodyText(field.type, this.types)}`
        : declare(field.type, field.name || this.paddingName(field.offset)) + this.offsetNote(field),
    );
    this.end = (field.offset + field.type.size) * 8;
  }

  private offsetNote({ name, offset }: Field): string {
    return this.showsOffsets && !name.endsWith(`_${offset.toString(16)}`) ? ` /* ${hex(offset)} */` : "";
  }

  private addBits(field: Field, width: number): void {
    const start = this.types.firstBitOf(field);
    this.padToByte(Math.floor(start / 8));
    // Unlike any wider type, `char` changes no alignment on any processor.
    if (start > this.end) this.lines.push(`char : ${start - this.end}`);
    this.lines.push(`${declare(field.type, field.name)} : ${width}`);
    this.end = start + width;
  }

  /** Microsoft's layout gives bit fields whole units of their type. Both layouts agree on full units. */
  private addBitsInUnit(field: Field, width: number, next: Field | undefined): void {
    const start = this.types.firstBitOf(field);
    const unitEnd = (field.offset + field.type.size) * 8;
    const unnamed = (bits: number): string => `${declare(field.type, "")} : ${bits}`;
    this.padToByte(field.offset);
    if (start > this.end) this.lines.push(unnamed(start - this.end));
    this.lines.push(`${declare(field.type, field.name)} : ${width}`);
    this.end = start + width;
    if (this.end === unitEnd || (next !== undefined && this.types.firstBitOf(next) < unitEnd)) return;
    this.lines.push(unnamed(unitEnd - this.end));
    this.end = unitEnd;
  }

  private padToByte(offset: number): void {
    if (offset * 8 <= this.end) return;
    const start = Math.ceil(this.end / 8);
    const count = offset - start;
    this.lines.push(count > 0 ? `char ${this.paddingName(start)}[${count}]` : "char : 0");
    this.end = offset * 8;
  }

  private paddingName(offset: number): string {
    let name = `padding_${offset.toString(16)}`;
    while (this.names.has(name)) name += "_";
    this.names.add(name);
    return name;
  }
}

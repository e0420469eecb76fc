/** Places the members of a struct or union, by the rules of System V or of Microsoft. */
import { alignUp } from "../../support/align.js";
import type { CType, Field } from "../model.js";
import type { TypeSystem } from "../type-system.js";

export interface Member {
  /** Empty for an unnamed bit field and for an anonymous struct or union. */
  readonly name: string;
  readonly type: CType;
  readonly width?: number;
  /** The type's own, unless a typedef changed it. */
  readonly typeAlignment: number;
  /** What an attribute on the member asks for. */
  readonly leastAlignment: number;
  readonly isPacked: boolean;
}

export interface Layout {
  readonly fields: Field[];
  readonly size: number;
  readonly alignment: number;
}

export interface RecordShape {
  readonly kind: "struct" | "union";
  readonly members: readonly Member[];
  readonly isPacked: boolean;
  readonly leastAlignment: number;
  /** The limit of `#pragma pack`. */
  readonly packing: number;
}

export function layOut(shape: RecordShape, types: TypeSystem): Layout {
  const placer = new Placer(shape, types);
  for (const member of shape.members) placer.place(member);
  const { fields, alignment } = placer;
  return { fields, alignment, size: alignUp(placer.greatestEnd, alignment * 8) / 8 };
}

/** Positions are in bits. */
class Placer {
  readonly fields: Field[] = [];
  alignment: number;
  greatestEnd = 0;
  private end = 0;
  /** In Microsoft's layout, the unit that bit fields are being taken from. */
  private unit: { readonly offset: number; readonly size: number; used: number } | null = null;

  constructor(
    private readonly shape: RecordShape,
    private readonly types: TypeSystem,
  ) {
    this.alignment = shape.leastAlignment;
  }

  place(member: Member): void {
    if (this.shape.kind === "union") {
      this.end = 0;
      this.unit = null;
    }
    const isPacked = member.isPacked || this.shape.isPacked;
    const wanted = Math.max(isPacked ? 1 : member.typeAlignment, member.leastAlignment);
    const alignment = Math.min(wanted, this.shape.packing);
    if (member.width === undefined) this.placeWhole(member, alignment);
    else if (this.types.model.platform === "windows")
      this.placeMicrosoftBits(member, member.width, alignment);
    else this.placeBits(member, member.width, alignment, isPacked || Number.isFinite(this.shape.packing));
    this.greatestEnd = Math.max(this.greatestEnd, this.end);
  }

  private placeWhole({ name, type }: Member, alignment: number): void {
    const offset = this.reserve(type.size, alignment);
    // A name lets the members of an anonymous struct or union be reached like any others.
    const isTaken = (text: string): boolean => this.fields.some((field) => field.name === text);
    let fieldName = name || `${type.kind}_${offset.toString(16)}`;
    while (name === "" && isTaken(fieldName)) fieldName += "_";
    this.fields.push({ name: fieldName, offset, type });
    this.unit = null;
  }

  private reserve(size: number, alignment: number): number {
    const offset = alignUp(this.end, alignment * 8) / 8;
    this.end = (offset + size) * 8;
    this.alignment = Math.max(this.alignment, alignment);
    return offset;
  }

  private placeBits(member: Member, width: number, alignment: number, mayStraddle: boolean): void {
    const unitBits = member.typeAlignment * 8;
    const straddles = (): boolean => (this.end % unitBits) + width > member.type.size * 8;
    if (member.leastAlignment > 1) this.end = alignUp(this.end, alignment * 8);
    if (width === 0 || (straddles() && !mayStraddle)) this.end = alignUp(this.end, unitBits);
    // Only on ARM does an unnamed bit field align its struct.
    if (member.name !== "" || this.types.traits.vaList === "aapcs64") {
      this.alignment = Math.max(this.alignment, width === 0 ? member.typeAlignment : alignment);
    }
    const start = this.end % (straddles() ? 8 : unitBits);
    this.addBits(member, (this.end - start) / 8, start, width);
    this.end += width;
  }

  private placeMicrosoftBits(member: Member, width: number, alignment: number): void {
    const { size } = member.type;
    if (width === 0) {
      if (this.unit !== null) this.reserve(0, alignment);
      this.unit = null;
      return;
    }
    if (this.unit === null || this.unit.size !== size || this.unit.used + width > size * 8) {
      this.unit = { offset: this.reserve(size, alignment), size, used: 0 };
    }
    this.addBits(member, this.unit.offset, this.unit.used, width);
    this.unit.used += width;
  }

  private addBits({ name, type }: Member, offset: number, start: number, width: number): void {
    const fromLeast = this.types.bigEndian ? type.size * 8 - start - width : start;
    if (name !== "") this.fields.push({ name, offset, type, bits: { offset: fromLeast, width } });
  }
}

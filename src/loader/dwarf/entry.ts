/** One entry of the debug information, with the meaning of its attributes. */
import type { Address } from "../../support/integers.js";
import { Attribute, Form, type Tag } from "./constants.js";
import { isAddressIndexForm, isConstantForm, isStringIndexForm, readSized, type Stored } from "./forms.js";
import type { Unit } from "./units.js";

export interface Value {
  readonly form: Form;
  readonly stored: Stored;
}

/** From a copy of an inlined method to its abstract form and on to its declaration takes two. */
const MAX_ORIGINS = 4;
const MAX_NAME_BYTES = 4096;

export class Entry {
  constructor(
    readonly unit: Unit,
    /** Its place among the entries of its unit. */
    readonly index: number,
    readonly tag: Tag,
    readonly values: ReadonlyMap<Attribute, Value>,
  ) {}

  get name(): string {
    return this.string(Attribute.Name) ?? "";
  }

  children(...transparent: readonly Tag[]): Entry[] {
    return this.unit.childrenOf(this.index, transparent);
  }

  flag(name: Attribute): boolean {
    return (this.values.get(name)?.stored ?? 0n) !== 0n;
  }

  constant(name: Attribute): bigint | undefined {
    const value = this.values.get(name);
    return value !== undefined && isConstantForm(value.form) ? (value.stored as bigint) : undefined;
  }

  /** A constant or an offset. */
  number(name: Attribute): number | undefined {
    const isOffset = this.values.get(name)?.form === Form.SectionOffset;
    const value = isOffset ? this.values.get(name)?.stored : this.constant(name);
    return value === undefined ? undefined : Number(value);
  }

  block(name: Attribute): Uint8Array | undefined {
    const stored = this.values.get(name)?.stored;
    return stored instanceof Uint8Array ? stored : undefined;
  }

  string(name: Attribute): string | undefined {
    const value = this.values.get(name);
    if (value === undefined) return undefined;
    const { form, stored } = value;
    if (typeof stored === "string") return stored;
    const { file, format, root } = this.unit;
    let offset = Number(stored);
    if (isStringIndexForm(form)) {
      const place = (root.number(Attribute.StringOffsetsBase) ?? 0) + offset * format.offsetSize;
      offset = file.reader("str_offsets").seek(place).unsigned(format.offsetSize);
    } else if (form !== Form.StringOffset && form !== Form.LineStringOffset) {
      return this.lacksSupplement();
    }
    const reader = file.reader(form === Form.LineStringOffset ? "line_str" : "str").seek(offset);
    return reader.paddedString(Math.min(reader.remaining, MAX_NAME_BYTES));
  }

  address(name: Attribute): Address | undefined {
    const value = this.values.get(name);
    if (value?.form === Form.Address) return value.stored as bigint;
    return value !== undefined && isAddressIndexForm(value.form)
      ? this.indexedAddress(Number(value.stored))
      : undefined;
  }

  indexedAddress(index: number): Address {
    const { file, format, root } = this.unit;
    const place = (root.number(Attribute.AddressesBase) ?? 0) + index * format.addressSize;
    return readSized(file.reader("addr").seek(place), format.addressSize);
  }

  /** Undefined if there is no such attribute, and null if it leads nowhere. */
  reference(name: Attribute): Entry | null | undefined {
    const value = this.values.get(name);
    if (value === undefined) return undefined;
    const { form, stored } = value;
    const { unit } = this;
    if (form >= Form.Reference1 && form <= Form.Reference) return unit.entryAt(unit.start + Number(stored));
    if (form === Form.SectionReference) return unit.file.entryAt(Number(stored));
    if (form === Form.Signature) return unit.file.entryWithSignature(stored as bigint);
    return this.lacksSupplement() ?? null;
  }

  /** This entry, then those that it takes its other attributes from. */
  lineage(): Entry[] {
    const entries: Entry[] = [];
    for (let entry: Entry | null | undefined = this; entry && entries.length <= MAX_ORIGINS; ) {
      entries.push(entry);
      entry = entry.reference(Attribute.AbstractOrigin) ?? entry.reference(Attribute.Specification);
    }
    return entries;
  }

  /** The first of its lineage that has the attribute, or else itself. */
  holderOf(name: Attribute): Entry {
    return this.values.has(name) ? this : (this.lineage().find(({ values }) => values.has(name)) ?? this);
  }

  private lacksSupplement(): undefined {
    this.unit.file.warn("some debug information lies in a supplementary file, which is not read");
    return undefined;
  }
}

/** C's basic types as one platform sizes, aligns and spells them. */
import { InternalError } from "../support/errors.js";
import type { CallingConvention } from "../targets/convention.js";
import type { DataModel, Target } from "../targets/target.js";
import {
  type CType,
  type Field,
  type FloatType,
  type IntegerType,
  isRecord,
  type PointerType,
  type RecordBody,
  type VaListType,
  VOID,
} from "./model.js";

/** What a `DataModel` does not tell. */
export interface TypeTraits {
  /** Decides the order of bit fields. */
  readonly bigEndian?: boolean;
  readonly vaList?: CallingConvention["vaList"];
}

/** The standard integer types, by the keywords that follow `signed` or `unsigned`. */
export type IntegerRank = "char" | "short" | "int" | "long" | "long long" | "__int128";

export class TypeSystem {
  readonly char: IntegerType;
  readonly int: IntegerType;
  readonly long: IntegerType;
  /** `size_t`. */
  readonly size: IntegerType;
  /** Signed, and as wide as a pointer. */
  readonly word: IntegerType;
  readonly wchar: IntegerType;
  readonly voidPointer: PointerType;
  readonly charPointer: PointerType;
  readonly vaList: VaListType;
  readonly longDouble: FloatType;
  readonly bigEndian: boolean;
  private readonly integers: IntegerType[] = [];
  private readonly floats: FloatType[] = [];
  private readonly pointers = new WeakMap<CType, PointerType>();
  private readonly fieldAlignments = new WeakMap<readonly Field[], number>();

  static forTarget({ dataModel, bigEndian, conventions }: Target): TypeSystem {
    return new TypeSystem(dataModel, { bigEndian, vaList: conventions[0]?.vaList });
  }

  constructor(
    readonly model: DataModel,
    readonly traits: TypeTraits = {},
  ) {
    this.bigEndian = traits.bigEndian ?? false;
    this.char = { kind: "integer", size: 1, isSigned: model.isCharSigned, name: "char" };
    this.int = this.integer(model.intSize, true);
    this.long = this.keywordInteger("long", true);
    const sizeRank = model.platform === "darwin" ? "long" : this.rankOf(model.pointerSize);
    this.size = { ...this.keywordInteger(sizeRank ?? "long", false), alias: "size_t" };
    this.word = this.integer(model.pointerSize, true);
    this.wchar = { ...this.integer(model.wcharSize, model.wcharSize > 2), alias: "wchar_t" };
    this.voidPointer = this.pointerTo(VOID);
    this.charPointer = this.pointerTo(this.char);
    const vaListSizes = { pointer: model.pointerSize, sysv64: 24, sysv32: 12, aapcs64: 32 };
    this.vaList = { kind: "vaList", size: vaListSizes[traits.vaList ?? likelyVaList(model)] };
    this.longDouble = floatType("long double", model.longDoubleSize, model.longDoubleValueSize);
  }

  /** The integer of a size, in the spelling that reads best. */
  integer(size: number, isSigned: boolean): IntegerType {
    const key = size * 2 + Number(isSigned);
    this.integers[key] ??= this.readableInteger(size, isSigned);
    return this.integers[key];
  }

  /** The type that keywords such as `unsigned long` name. */
  keywordInteger(rank: IntegerRank, isSigned: boolean): IntegerType {
    const signedName = rank === "char" ? "signed char" : rank;
    const name = isSigned ? signedName : `unsigned ${rank}`;
    return { kind: "integer", size: this.sizeOfRank(rank), isSigned, name };
  }

  /** `intN_t` or `uintN_t`, as <stdint.h> defines it. */
  exactInteger(size: number, isSigned: boolean): IntegerType {
    const rank = size === 8 && this.model.platform === "darwin" ? "long long" : this.rankOf(size);
    const sign = isSigned ? "" : "unsigned ";
    if (rank === null) return { kind: "integer", size, isSigned, name: `${sign}_BitInt(${size * 8})` };
    const type = this.keywordInteger(rank, isSigned);
    return size > 8 ? type : { ...type, alias: `${isSigned ? "" : "u"}int${size * 8}_t` };
  }

  float(valueSize: number): FloatType {
    this.floats[valueSize] ??= this.floatOfSize(valueSize);
    return this.floats[valueSize];
  }

  pointerTo(target: CType): PointerType {
    let pointer = this.pointers.get(target);
    if (pointer === undefined) {
      pointer = { kind: "pointer", size: this.model.pointerSize, target };
      this.pointers.set(target, pointer);
    }
    return pointer;
  }

  /** The alignment that a type takes inside a struct. */
  alignmentOf(type: CType): number {
    const element = innermostElement(type);
    if (isRecord(element)) return this.recordAlignment(element.body);
    if (element.kind === "vaList") return this.model.pointerSize;
    const natural = Math.max(1, element.size & -element.size);
    return natural >= 16 ? 16 : Math.min(natural, this.model.wideAlignment);
  }

  /** Whether a compiler could put the field at its offset without `packed`. */
  isAligned(field: Field): boolean {
    const alignment = this.alignmentOf(field.type);
    if (field.bits === undefined) return field.offset % alignment === 0;
    return (this.firstBitOf(field) % (alignment * 8)) + field.bits.width <= field.type.size * 8;
  }

  /** Where a field starts, in bits, counted in the order in which a compiler hands them out. */
  firstBitOf({ offset, type, bits }: Field): number {
    if (bits === undefined) return offset * 8;
    return offset * 8 + (this.bigEndian ? type.size * 8 - bits.offset - bits.width : bits.offset);
  }

  private recordAlignment(root: RecordBody): number {
    const pending = [root];
    const entered = new Set(pending);
    while (pending.length > 0) {
      const body = pending[pending.length - 1];
      if (this.knownAlignment(body) !== undefined || body.fields === null) {
        pending.pop();
        continue;
      }
      const inner = body.fields
        .map((field) => innermostElement(field.type))
        .filter(isRecord)
        .filter((record) => this.knownAlignment(record.body) === undefined);
      if (inner.length === 0) this.fieldAlignments.set(body.fields, this.alignFields(body.fields, body.size));
      else if (inner.some((record) => entered.has(record.body))) this.fieldAlignments.set(body.fields, 1);
      else {
        entered.add(inner[0].body);
        pending.push(inner[0].body);
      }
    }
    return this.knownAlignment(root) ?? 1;
  }

  private knownAlignment({ alignment, fields, size }: RecordBody): number | undefined {
    if (alignment !== undefined && size % alignment === 0) return alignment;
    return fields === null ? 1 : this.fieldAlignments.get(fields);
  }

  /** A layout that needs `packed` has an alignment of 1. */
  private alignFields(fields: readonly Field[], size: number): number {
    const alignment = fields.reduce((most, field) => Math.max(most, this.alignmentOf(field.type)), 1);
    return size % alignment === 0 && fields.every((field) => this.isAligned(field)) ? alignment : 1;
  }

  private readableInteger(size: number, isSigned: boolean): IntegerType {
    if (size === 1 && isSigned && this.model.isCharSigned) return this.char;
    const rank = this.rankOf(size);
    const readsWell = isSigned && (rank === "short" || rank === "int" || rank === "long");
    return readsWell ? this.keywordInteger(rank, true) : this.exactInteger(size, isSigned);
  }

  private rankOf(size: number): IntegerRank | null {
    const ranks = ["char", "int", "short", "long", "long long", "__int128"] as const;
    return ranks.find((rank) => this.sizeOfRank(rank) === size) ?? null;
  }

  private sizeOfRank(rank: IntegerRank): number {
    const { intSize, longSize } = this.model;
    return { char: 1, short: 2, int: intSize, long: longSize, "long long": 8, __int128: 16 }[rank];
  }

  private floatOfSize(valueSize: number): FloatType {
    if (valueSize === 2) return floatType("_Float16", 2);
    if (valueSize === 4) return floatType("float", 4);
    if (valueSize === 8) return floatType("double", 8);
    if (valueSize === this.model.longDoubleValueSize) return this.longDouble;
    if (valueSize === 10) return floatType("__float80", this.model.pointerSize === 8 ? 16 : 12, 10);
    if (valueSize === 16) return floatType("_Float128", 16);
    throw new InternalError(`no floating type has ${valueSize} bytes`);
  }
}

function floatType(name: string, size: number, valueSize: number = size): FloatType {
  return { kind: "float", size, valueSize, name };
}

function likelyVaList(model: DataModel): CallingConvention["vaList"] {
  const isSystemV = model.pointerSize === 8 && model.longDoubleValueSize === 10;
  return isSystemV && model.platform !== "windows" ? "sysv64" : "pointer";
}

function innermostElement(type: CType): CType {
  let element = type;
  while (element.kind === "array") element = element.element;
  return element;
}

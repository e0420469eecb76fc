/** Reads the entries that describe types. Links to other types are followed only when they are used. */
import { ByteReader } from "../../support/byte-reader.js";
import { toSigned } from "../../support/integers.js";
import { Attribute, Form, Operation, Tag } from "./constants.js";
import type { Entry } from "./entry.js";
import { fixedSizeOf } from "./forms.js";
import type {
  DebugBaseType,
  DebugEnumType,
  DebugFunctionType,
  DebugMember,
  DebugRecordType,
  DebugType,
} from "./model.js";
import type { Unit } from "./units.js";

const VOID: DebugType = { kind: "void" };
const UNKNOWN: DebugType = { kind: "unknown", size: 0 };
const MAX_ALIAS_DEPTH = 64;
/** Anything larger is damage, and would not be exact once it is counted in bits. */
const MAX_SIZE = 2 ** 48;

const ENCODINGS = new Map<number, DebugBaseType["encoding"]>([
  [0x01, "unsigned"],
  [0x02, "boolean"],
  [0x03, "complex"],
  [0x04, "float"],
  [0x05, "signed"],
  [0x06, "signed"],
  [0x07, "unsigned"],
  [0x08, "unsigned"],
  [0x10, "unsigned"],
]);

const QUALIFIERS = new Map([
  [Tag.Const, "const"],
  [Tag.Volatile, "volatile"],
  [Tag.Restrict, "restrict"],
  [Tag.Atomic, "_Atomic"],
]);

const CONVENTIONS = new Map([
  [0xb1, "stdcall"],
  [0xb3, "fastcall"],
  [0xb5, "thiscall"],
  [0xc0, "vectorcall"],
  [0xc1, "ms_abi"],
  [0xc2, "sysv_abi"],
]);

export class TypeReader {
  private readonly known = new Map<Unit, Map<number, DebugType>>();

  /** The type that an entry says it has. */
  typeOf(owner: Entry): DebugType {
    const read = (): DebugType => {
      const entry = owner.holderOf(Attribute.Type).reference(Attribute.Type);
      if (entry === undefined) return VOID;
      return entry === null ? UNKNOWN : this.typeAt(entry.reference(Attribute.Signature) ?? entry);
    };
    return owner.unit.file.tolerate(read) ?? UNKNOWN;
  }

  /** Of a function, or of a function type. */
  prototypeOf(entry: Entry): DebugFunctionType {
    const lineage = entry.lineage();
    // A copy of an inlined function may list its parameters in another order than its abstract form does.
    const source = lineage.find(({ values }) => !values.has(Attribute.AbstractOrigin)) ?? entry;
    const children = source.children(Tag.ParameterPack);
    const parameters = children
      .filter(({ tag }) => tag === Tag.Parameter)
      .map((parameter) =>
        withLazy({ name: parameter.name || undefined }, "type", () => this.typeOf(parameter)),
      );
    const convention = CONVENTIONS.get(source.number(Attribute.CallingConvention) ?? 0);
    const plain = {
      kind: "function" as const,
      parameters,
      isVariadic: children.some(({ tag }) => tag === Tag.Ellipsis),
      isNoReturn: lineage.some((item) => item.flag(Attribute.NoReturn)),
      ...(convention !== undefined && { convention }),
    };
    return withLazy(plain, "result", () => this.typeOf(entry));
  }

  private typeAt(entry: Entry): DebugType {
    const types = this.known.get(entry.unit) ?? new Map<number, DebugType>();
    this.known.set(entry.unit, types);
    const type = types.get(entry.index) ?? this.read(entry);
    types.set(entry.index, type);
    return type;
  }

  private read(entry: Entry): DebugType {
    const target = (): DebugType => this.typeOf(entry);
    const { tag, name } = entry;
    const size = sizeIn(entry, Attribute.ByteSize) ?? 0;
    switch (tag) {
      case Tag.Base: {
        const encoding = ENCODINGS.get(entry.number(Attribute.Encoding) ?? 0);
        return encoding === undefined ? { kind: "unknown", size } : { kind: "base", name, size, encoding };
      }
      case Tag.Pointer:
      case Tag.Reference:
      case Tag.RvalueReference:
        return withLazy({ kind: "pointer" as const }, "target", target);
      case Tag.Unspecified:
        return name.includes("nullptr") ? { kind: "pointer", target: VOID } : UNKNOWN;
      case Tag.Typedef:
        return withLazy({ kind: "typedef" as const, name }, "target", target);
      case Tag.Array: {
        const counts = entry
          .children()
          .filter((child) => child.tag === Tag.Subrange)
          .map(countOf);
        return withLazy(
          { kind: "array" as const, counts, isVector: entry.flag(Attribute.IsVector) },
          "element",
          target,
        );
      }
      case Tag.Structure:
      case Tag.Class:
      case Tag.Union:
        return this.readRecord(entry, size);
      case Tag.Enumeration:
        return readEnum(entry, size);
      case Tag.FunctionType:
        return this.prototypeOf(entry);
      case Tag.PointerToMember: {
        const words = entry.reference(Attribute.Type)?.tag === Tag.FunctionType ? 2 : 1;
        return { kind: "unknown", size: words * entry.unit.format.addressSize };
      }
      default: {
        const qualifier = QUALIFIERS.get(tag);
        if (qualifier === undefined) return { kind: "unknown", size };
        return withLazy({ kind: "qualified" as const, qualifier }, "target", target);
      }
    }
  }

  private readRecord(entry: Entry, size: number): DebugRecordType {
    const kind = entry.tag === Tag.Union ? ("union" as const) : ("struct" as const);
    const alignment = sizeIn(entry, Attribute.Alignment);
    const plain = { kind, name: entry.holderOf(Attribute.Name).name, size, ...(alignment && { alignment }) };
    return withLazy(plain, "members", () => {
      if (entry.flag(Attribute.Declaration)) return null;
      return (
        entry.unit.file.tolerate(() => entry.children().flatMap((child) => this.readMember(child))) ?? null
      );
    });
  }

  private readMember(entry: Entry): DebugMember[] {
    const isBaseClass = entry.tag === Tag.Inheritance;
    const offset = memberOffset(entry);
    const isStatic = entry.flag(Attribute.Declaration);
    if ((entry.tag !== Tag.Member && !isBaseClass) || isStatic || offset === undefined) return [];
    const bitWidth = sizeIn(entry, Attribute.BitSize);
    let bitOffset = offset * 8 + (sizeIn(entry, Attribute.DataBitOffset) ?? 0);
    const fromTopBit = entry.constant(Attribute.LegacyBitOffset);
    if (bitWidth !== undefined && fromTopBit !== undefined) {
      const unitBits =
        (sizeIn(entry, Attribute.ByteSize) ?? underlyingOf(entry)?.number(Attribute.ByteSize) ?? 0) * 8;
      const skipped = Number(toSigned(fromTopBit, 8));
      bitOffset += entry.unit.file.encoding.bigEndian ? skipped : unitBits - skipped - bitWidth;
    }
    const extras = { ...(bitWidth !== undefined && { bitWidth }), ...(isBaseClass && { isBaseClass }) };
    return [withLazy({ name: entry.name, bitOffset, ...extras }, "type", () => this.typeOf(entry))];
  }
}

/** Adds a property whose value is worked out when it is first read. */
function withLazy<T extends object, K extends string, V>(
  object: T,
  key: K,
  compute: () => V,
): T & Record<K, V> {
  const settle = (): V => {
    const value = compute();
    Object.defineProperty(object, key, { value });
    return value;
  };
  return Object.defineProperty(object, key, { get: settle, configurable: true, enumerable: true }) as T &
    Record<K, V>;
}

function sizeIn(entry: Entry, name: Attribute): number | undefined {
  const size = entry.constant(name);
  return size !== undefined && size >= 0n && size < MAX_SIZE ? Number(size) : undefined;
}

function countOf(subrange: Entry): number | null {
  const upper = sizeIn(subrange, Attribute.UpperBound);
  // GCC writes the bound of an empty array as -1, which has 32 bits on some targets.
  if (upper === 0xffffffff && subrange.unit.format.addressSize === 4) return 0;
  const fromBounds =
    upper === undefined ? null : Math.max(upper + 1 - (sizeIn(subrange, Attribute.LowerBound) ?? 0), 0);
  return sizeIn(subrange, Attribute.Count) ?? fromBounds;
}

/** Undefined for a virtual base class, whose place is only known as the program runs. */
function memberOffset(entry: Entry): number | undefined {
  const expression = entry.block(Attribute.MemberLocation);
  if (expression === undefined) return sizeIn(entry, Attribute.MemberLocation) ?? 0;
  const reader = new ByteReader(expression, "the place of a member");
  return reader.u8() === Operation.PlusConstant ? Math.min(reader.uleb(), MAX_SIZE) : undefined;
}

/** The entry of its type, past typedefs and qualifiers. */
function underlyingOf(entry: Entry): Entry | null | undefined {
  let type = entry.reference(Attribute.Type);
  for (let depth = 0; type && !type.values.has(Attribute.ByteSize) && depth < MAX_ALIAS_DEPTH; depth++) {
    type = type.reference(Attribute.Type);
  }
  return type;
}

function readEnum(entry: Entry, declaredSize: number): DebugEnumType {
  const underlying = underlyingOf(entry);
  const size = declaredSize || (underlying && sizeIn(underlying, Attribute.ByteSize)) || 4;
  const encoding = entry.number(Attribute.Encoding) ?? underlying?.number(Attribute.Encoding) ?? 0;
  const isDeclaredSigned = ENCODINGS.get(encoding) === "signed";
  const members = entry
    .children()
    .filter(({ tag }) => tag === Tag.Enumerator)
    .map((member) => {
      const value = member.constant(Attribute.ConstValue) ?? 0n;
      const form = member.values.get(Attribute.ConstValue)?.form ?? Form.Signed;
      const fillsType = fixedSizeOf(form, entry.unit.format) === size;
      return { name: member.name, value: isDeclaredSigned && fillsType ? toSigned(value, size) : value };
    });
  const isSigned = isDeclaredSigned || members.some(({ value }) => value < 0n);
  return { kind: "enum", name: entry.name, size, isSigned, members };
}

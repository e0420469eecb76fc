/** Turns the types of debug information into C types. What C cannot say becomes bytes of the same size. */
import type {
  DebugBaseType,
  DebugEnumType,
  DebugFunctionType,
  DebugMember,
  DebugRecordType,
  DebugType,
} from "../loader/dwarf/model.js";
import { freeName, toIdentifier } from "../support/identifiers.js";
import { withConstantsOfField, withConstantsOfTypedef } from "./constants/sites.js";
import {
  arrayOf,
  BOOL,
  type CType,
  type Field,
  type FunctionType,
  isRecord,
  type RecordBody,
  type RecordType,
  recordType,
  VOID,
  withAlias,
} from "./model.js";
import { complexOf } from "./parser/keyword-types.js";
import type { IntegerRank, TypeSystem } from "./type-system.js";

/** Only damage nests types deeper without a struct between them, or makes one contain itself. */
const MAX_DEPTH = 64;
const MAX_INHERITED_MEMBERS = 4096;
const MAX_ARRAY_BYTES = 2 ** 48;
const VA_LIST_NAME = /^(__gnuc_|__builtin_|__darwin_)?va_list$/;

const STANDARD_INTEGER_NAME = /^(u?int(_least|_fast)?(8|16|32|64|ptr|max)|size|ptrdiff|wchar)_t$/;

const RANK_PATTERNS: readonly (readonly [RegExp, IntegerRank])[] = [
  [/\blong long\b/, "long long"],
  [/\blong\b/, "long"],
  [/\bshort\b/, "short"],
  [/\b(un)?signed char\b/, "char"],
  [/\bint\b/, "int"],
];

/** Use one for a whole program, so that a struct that several units define is one C type. */
export class DebugTypeConverter {
  private readonly converted = new Map<DebugType, CType>();
  /** By kind, tag and layout. */
  private readonly records = new Map<string, RecordType>();
  private readonly tags = new Map<string, RecordType>();
  private readonly aliases = new Map<string, CType>();
  private readonly enumerators = new Map<string, bigint>();
  private readonly unfilled: (readonly [RecordType, DebugRecordType])[] = [];

  /** In C, typedefs and enumerators share their names with functions and variables: those that `isSymbol`. */
  constructor(
    private readonly types: TypeSystem,
    private readonly isSymbol: (name: string) => boolean = () => false,
  ) {}

  convert(type: DebugType): CType {
    return this.whole(() => this.visit(type, 0));
  }

  convertPrototype(prototype: DebugFunctionType): FunctionType {
    return this.whole(() => this.functionType(prototype, 0));
  }

  /** Records get their fields from a worklist, since they may lead to each other without end. */
  private whole<T>(convert: () => T): T {
    const result = convert();
    for (let next = this.unfilled.pop(); next !== undefined; next = this.unfilled.pop()) {
      next[0].body.fields = this.fieldsOf(...next);
    }
    return result;
  }

  private visit(type: DebugType, depth: number): CType {
    const known = this.converted.get(type);
    if (known !== undefined || depth > MAX_DEPTH) return known ?? VOID;
    this.converted.set(type, VOID);
    const result = this.build(type, depth + 1);
    this.converted.set(type, result);
    return result;
  }

  private build(type: DebugType, depth: number): CType {
    switch (type.kind) {
      case "void":
        return VOID;
      case "unknown":
        return this.opaque(type.size);
      case "base":
        return this.baseType(type);
      case "qualified":
        return this.visit(type.target, depth);
      case "pointer": {
        const pointer = this.types.pointerTo(this.visit(type.target, depth));
        return isConst(type.target) ? { ...pointer, isTargetConst: true } : pointer;
      }
      case "typedef":
        return VA_LIST_NAME.test(type.name) ? this.types.vaList : this.named(type.name, type.target, depth);
      case "array": {
        const element = this.visit(type.element, depth);
        if (element.size === 0 || type.counts.length > MAX_DEPTH) return VOID;
        const array = type.counts.reduceRight<CType>((inner, count) => arrayOf(inner, count ?? 0), element);
        return array.size <= MAX_ARRAY_BYTES ? array : VOID;
      }
      case "struct":
      case "union":
        return this.record(type, identifier(type.name));
      case "enum":
        return this.enumType(type);
      case "function":
        return this.functionType(type, depth);
    }
  }

  private opaque(size: number): CType {
    if (size === 0) return VOID;
    return isIntegerSize(size)
      ? this.types.integer(size, false)
      : arrayOf(this.types.integer(1, false), size);
  }

  private baseType({ name, size, encoding }: DebugBaseType): CType {
    const { types } = this;
    if (encoding === "boolean") return size === 1 ? BOOL : this.opaque(size);
    if (encoding === "float") return this.floatType(name, size);
    if (encoding === "complex")
      return size % 2 === 0 && size > 0 ? complexOf(this.floatType(name, size / 2), types) : VOID;
    if (!isIntegerSize(size)) return this.opaque(size);
    const isSigned = encoding === "signed";
    if (name === "char" && size === 1 && isSigned === types.char.isSigned) return types.char;
    const rank = RANK_PATTERNS.find(([pattern]) => pattern.test(name))?.[1];
    const spelt = rank && types.keywordInteger(rank, isSigned);
    return spelt?.size === size ? spelt : types.integer(size, isSigned);
  }

  private floatType(name: string, size: number): CType {
    const { longDouble } = this.types;
    if (/long double|80|64x/.test(name) && size === longDouble.size) return longDouble;
    return size > 1 && isIntegerSize(size) && !name.includes("bf16")
      ? this.types.float(size)
      : this.opaque(size);
  }

  /** Units may use one name for different types. The first keeps it. */
  private named(name: string, target: DebugType, depth: number): CType {
    const isStandard = STANDARD_INTEGER_NAME.test(name) && withoutNames(target).kind === "base";
    const isTaken = (candidate: string): boolean =>
      this.isSymbol(candidate) || this.enumerators.has(candidate);
    const alias = isStandard ? name : freeName(identifier(name), isTaken);
    const isUntagged = (target.kind === "struct" || target.kind === "union") && target.name === "";
    if (isUntagged && !this.converted.has(target)) this.converted.set(target, this.record(target, alias));
    const type = this.visit(target, depth);
    const earlier = this.aliases.get(alias) ?? type;
    this.aliases.set(alias, earlier);
    return alias !== "" && areAlike(earlier, type)
      ? withConstantsOfTypedef(withAlias(type, alias), name)
      : type;
  }

  private enumType({ name, size, isSigned, members }: DebugEnumType): CType {
    // A C enum cannot be given any other size.
    if (size !== this.types.int.size || members.length === 0) {
      return isIntegerSize(size) ? this.types.integer(size, isSigned) : this.opaque(size);
    }
    const named = members.map(({ name: declared, value }) => ({
      name: this.enumerator(declared, value),
      value,
    }));
    return { kind: "enum", tag: identifier(name), size, isSigned, members: named };
  }

  /** Units may use one name for different numbers. */
  private enumerator(declared: string, value: bigint): string {
    const isTaken = (name: string): boolean =>
      this.isSymbol(name) || this.aliases.has(name) || (this.enumerators.get(name) ?? value) !== value;
    const name = freeName(identifier(declared) || "_", isTaken);
    this.enumerators.set(name, value);
    return name;
  }

  private functionType(type: DebugFunctionType, depth: number): FunctionType {
    const parameters = type.parameters.map(({ name, type: declared }) => ({
      ...(name !== undefined && { name: identifier(name) }),
      type: this.parameterType(this.visit(declared, depth)),
    }));
    return {
      kind: "function",
      size: 0,
      result: this.visit(type.result, depth),
      parameters,
      isVariadic: type.isVariadic,
      ...(type.isNoReturn && { isNoReturn: true }),
      ...(type.convention !== undefined && { convention: `__${type.convention}` }),
    };
  }

  private parameterType(type: CType): CType {
    if (type.kind === "void") return this.types.word;
    if (type.kind === "function") return this.types.pointerTo(type);
    // Where `va_list` is an array, a parameter of that type is recorded as the pointer that it decays to.
    const isList =
      type.kind === "pointer" && isRecord(type.target) && type.target.body.tag === "__va_list_tag";
    return isList ? this.types.vaList : type;
  }

  private record(type: DebugRecordType, tag: string): RecordType {
    const { kind, members, size, alignment } = type;
    const namesake = this.tags.get(tag);
    if (members === null) return namesake?.kind === kind ? namesake : this.newRecord(kind, tag);
    const layout = members.map(
      ({ name, bitOffset, type: member }) => `${name} ${bitOffset} ${outlineOf(member)}`,
    );
    const key = `${kind} ${tag} ${size} ${layout.join()}`;
    const twin = this.records.get(key);
    if (twin !== undefined) return twin;
    const isForward = namesake?.kind === kind && namesake.body.fields === null;
    const record = isForward ? namesake : this.newRecord(kind, tag);
    Object.assign(record.body, { fields: [], size, ...(alignment && { alignment }) });
    this.records.set(key, record);
    this.unfilled.push([record, type]);
    return record;
  }

  private newRecord(kind: RecordType["kind"], wanted: string): RecordType {
    let tag = wanted;
    for (let suffix = this.tags.size; this.tags.has(tag); suffix++) tag = `${wanted}_${suffix}`;
    const body: RecordBody = { tag, fields: null, size: 0 };
    const record = recordType(kind, body);
    if (tag !== "") this.tags.set(tag, record);
    return record;
  }

  /** Leaves out what would overlap another field or reach past the end. */
  private fieldsOf(record: RecordType, source: DebugRecordType): Field[] {
    const fields: Field[] = [];
    const names = new Set<string>();
    let usedBits = 0;
    for (const member of flattenedMembers(source).sort((a, b) => a.bitOffset - b.bitOffset)) {
      const field = this.fieldOf(member);
      const end = member.bitOffset + (member.bitWidth ?? (field?.type.size ?? 0) * 8);
      if (field === null || member.bitOffset < usedBits || end > record.size * 8) continue;
      if (isRecord(field.type) && field.type.body === record.body) continue;
      if (record.kind === "struct") usedBits = end;
      const name = names.has(field.name) ? `${field.name}_${fields.length}` : field.name;
      names.add(name);
      fields.push({ ...field, name, type: withConstantsOfField(field.type, record.body.tag, name) });
    }
    return fields;
  }

  private fieldOf({ name: declared, type: source, bitOffset, bitWidth: width }: DebugMember): Field | null {
    const type = this.visit(source, 0);
    if (type.size === 0 && type.kind !== "array") return null;
    if (width === undefined) {
      const offset = Math.floor(bitOffset / 8);
      return { name: identifier(declared) || `${type.kind}_${offset.toString(16)}`, offset, type };
    }
    const unitBits = type.size * 8;
    // In a packed struct it may straddle the units of its type.
    const start = bitOffset % ((bitOffset % unitBits) + width > unitBits ? 8 : unitBits);
    const isInteger = type.kind === "integer" || type.kind === "enum" || type.kind === "bool";
    if (declared === "" || width === 0 || !isInteger || start + width > unitBits) return null;
    const bits = { offset: this.types.bigEndian ? unitBits - start - width : start, width };
    return { name: identifier(declared), offset: (bitOffset - start) / 8, type, bits };
  }
}

/** Its members, with those of its base classes in place of each. */
function flattenedMembers(record: DebugRecordType): DebugMember[] {
  const pending = [...(record.members ?? [])];
  const limit = pending.length + MAX_INHERITED_MEMBERS;
  for (const { isBaseClass, type, bitOffset } of pending) {
    const base = isBaseClass ? withoutNames(type) : null;
    if (base?.kind !== "struct" || pending.length + (base.members?.length ?? 0) > limit) continue;
    for (const member of base.members ?? []) {
      pending.push({ ...member, bitOffset: bitOffset + member.bitOffset });
    }
  }
  return pending.filter(({ isBaseClass }) => !isBaseClass);
}

function withoutNames(type: DebugType): DebugType {
  let inner = type;
  for (
    let depth = 0;
    (inner.kind === "typedef" || inner.kind === "qualified") && depth < MAX_DEPTH;
    depth++
  ) {
    inner = inner.target;
  }
  return inner;
}

/** Enough of a member's type to tell records apart whose members have the same names and places. */
function outlineOf(type: DebugType): string {
  let inner = withoutNames(type);
  let outline = "";
  while ((inner.kind === "pointer" || inner.kind === "array") && outline.length < MAX_DEPTH) {
    outline += inner.kind === "pointer" ? "*" : `[${inner.counts}]`;
    inner = withoutNames(inner.kind === "pointer" ? inner.target : inner.element);
  }
  return outline + ("name" in inner ? inner.name : inner.kind);
}

function isConst(type: DebugType): boolean {
  let inner = type;
  for (let depth = 0; inner.kind === "qualified" && depth < MAX_DEPTH; depth++, inner = inner.target) {
    if (inner.qualifier === "const") return true;
  }
  return false;
}

function areAlike(a: CType, b: CType): boolean {
  if (a.kind !== b.kind || a.size !== b.size) return false;
  if (isRecord(a) && isRecord(b)) return a.body === b.body;
  if (a.kind === "pointer" && b.kind === "pointer") return areAlike(a.target, b.target);
  if (a.kind === "array" && b.kind === "array") return areAlike(a.element, b.element);
  if (a.kind === "function" && b.kind === "function") {
    return a.parameters.length === b.parameters.length && areAlike(a.result, b.result);
  }
  return a.kind !== "integer" || b.kind !== "integer" || a.isSigned === b.isSigned;
}

function isIntegerSize(size: number): boolean {
  return [1, 2, 4, 8, 16].includes(size);
}

/** Names from other languages, or from a hostile file, may hold any character. An empty one stays empty. */
function identifier(name: string): string {
  return name === "" ? "" : toIdentifier(name.replace(/\W+/g, "_"));
}

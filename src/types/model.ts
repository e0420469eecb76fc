/** C types. They are immutable, except that a struct gets its fields after it is made, to allow cycles. */

interface Named {
  /** A typedef name to print in place of the type, such as `size_t` or `FILE`. */
  readonly alias?: string;
  /** For an integer or a pointer: the family of named constants that its values belong to, such as `errno`. */
  readonly constants?: string;
}

export interface VoidType extends Named {
  readonly kind: "void";
  readonly size: 0;
}

export interface BoolType extends Named {
  readonly kind: "bool";
  readonly size: 1;
}

export interface IntegerType extends Named {
  readonly kind: "integer";
  readonly size: number;
  readonly isSigned: boolean;
  /** Its spelling in keywords, such as `unsigned long`. Two integer types are one if this is equal. */
  readonly name: string;
}

export interface FloatType extends Named {
  readonly kind: "float";
  readonly size: number;
  /** The bytes that hold the number: 10 for an x87 `long double`, else `size`. */
  readonly valueSize: number;
  readonly name: string;
}

export interface PointerType extends Named {
  readonly kind: "pointer";
  readonly size: number;
  readonly target: CType;
  readonly isTargetConst?: boolean;
}

export interface ArrayType extends Named {
  readonly kind: "array";
  readonly size: number;
  readonly element: CType;
  readonly count: number;
}

export interface Field {
  readonly name: string;
  readonly offset: number;
  readonly type: CType;
  /** For a bit field, its place within `type`, counted from the least significant bit. */
  readonly bits?: { readonly offset: number; readonly width: number };
}

/** Shared by a struct's type and its typedefs, so it is what tells two structs apart. */
export interface RecordBody {
  readonly tag: string;
  /** By offset. Null while the type is incomplete. Gaps between them are padding. */
  fields: readonly Field[] | null;
  size: number;
  /** Where absent, it follows from the fields. */
  alignment?: number;
  /** Its fields are only what the code was seen to use, so the bounds of its arrays are guesses. */
  readonly isInferred?: boolean;
}

export interface RecordType extends Named {
  readonly kind: "struct" | "union";
  readonly size: number;
  readonly body: RecordBody;
}

export interface EnumType extends Named {
  readonly kind: "enum";
  readonly size: number;
  readonly isSigned: boolean;
  readonly tag: string;
  readonly members: readonly { readonly name: string; readonly value: bigint }[];
}

export interface Parameter {
  readonly name?: string;
  readonly type: CType;
}

export interface FunctionType extends Named {
  readonly kind: "function";
  readonly size: 0;
  readonly result: CType;
  readonly parameters: readonly Parameter[];
  readonly isVariadic: boolean;
  readonly isNoReturn?: boolean;
  /** The `name` of a calling convention other than the target's default. */
  readonly convention?: string;
}

/** The platform's `va_list`. A parameter of this type is one word, whatever the list's own size. */
export interface VaListType extends Named {
  readonly kind: "vaList";
  readonly size: number;
}

export type CType =
  | VoidType
  | BoolType
  | IntegerType
  | FloatType
  | PointerType
  | ArrayType
  | RecordType
  | EnumType
  | FunctionType
  | VaListType;

export const VOID: VoidType = { kind: "void", size: 0 };
export const BOOL: BoolType = { kind: "bool", size: 1 };

export function arrayOf(element: CType, count: number): ArrayType {
  return { kind: "array", size: element.size * count, element, count };
}

export function recordType(kind: "struct" | "union", body: RecordBody, alias?: string): RecordType {
  return {
    kind,
    body,
    alias,
    get size(): number {
      return body.size;
    },
  };
}

export function isRecord(type: CType): type is RecordType {
  return type.kind === "struct" || type.kind === "union";
}

/** The size of the IR value that holds a value of this type. */
export function valueSizeOf(type: CType): number {
  return type.kind === "float" ? type.valueSize : type.size;
}

/** The same type under a typedef name, or under none. */
export function withAlias(type: CType, alias: string | undefined): CType {
  return isRecord(type) ? recordType(type.kind, type.body, alias) : { ...type, alias };
}

const typesWithConstants = new WeakMap<CType, Map<string, CType>>();

/** The same type, whose values belong to a family of constants. Only integers and pointers can. */
export function withConstants(type: CType, constants: string | undefined): CType {
  if (constants === undefined || constants === type.constants) return type;
  if (type.kind !== "integer" && type.kind !== "pointer") return type;
  const variants = typesWithConstants.get(type) ?? new Map<string, CType>();
  const variant = variants.get(constants) ?? { ...type, constants };
  typesWithConstants.set(type, variants.set(constants, variant));
  return variant;
}

/** Unlike `long`, such a type says more than the machine code does. */
export function isNamedType(type: CType): boolean {
  return (
    type.kind === "enum" ||
    type.constants !== undefined ||
    (type.alias !== undefined && !/^u?int\d+_t$/.test(type.alias))
  );
}

export function isInteger({ kind }: CType): boolean {
  return kind === "integer" || kind === "bool" || kind === "enum";
}

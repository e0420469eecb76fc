/** What a user knows of a program, as plain data. All of it is public, and the file format has the same shape. */

/** An address, or text: a symbol, a generated name or an address, optionally with an offset, as `main+0x1c`. */
export type Place = string | number | bigint;

export interface VariableAnnotation {
  readonly name?: string;
  /** A C type name, such as `struct node *`. */
  readonly type?: string;
}

export interface StackAnnotation {
  /** From the stack pointer at entry, so locals are negative. Text may be hexadecimal, as `-0x58`. */
  readonly offset: number | string;
  readonly name: string;
  readonly type: string;
}

export interface FunctionAnnotation {
  readonly at: Place;
  readonly name?: string;
  /** A C prototype. Without a `name`, the name in it counts. */
  readonly prototype?: string;
  readonly noReturn?: boolean;
  /** Parameters and locals, each by the name that it would have had. */
  readonly variables?: Readonly<Record<string, VariableAnnotation>>;
  readonly stack?: readonly StackAnnotation[];
}

export interface DataAnnotation {
  readonly at: Place;
  readonly name?: string;
  readonly type?: string;
}

export interface FieldAnnotation {
  /** From the start of the struct. Text may be hexadecimal. */
  readonly offset: number | string;
  readonly name?: string;
  readonly type?: string;
}

/** Names an inferred struct, or names and types some of its fields. The others stay as they are inferred. */
export interface StructAnnotation {
  /** The name that it would have had, such as `s_2590_1`. */
  readonly at: string;
  readonly name?: string;
  readonly fields?: readonly FieldAnnotation[];
}

export interface CommentAnnotation {
  readonly at: Place;
  /** `pre` by default. */
  readonly kind?: "plate" | "pre" | "eol" | "post";
  readonly text: string;
}

export interface RangeAnnotation {
  readonly at: Place;
  readonly size: number;
  readonly kind: "readOnly" | "volatile";
}

/** Bytes that memory is taken to hold, always. */
export interface ConstantAnnotation {
  readonly at: Place;
  /** Text is hexadecimal, two digits a byte. */
  readonly bytes: string | Uint8Array;
}

/** Where annotations were read from. It serves messages alone. */
export interface AnnotationSource {
  readonly name: string;
  /** By the path of a value, such as `functions.0.prototype`. */
  readonly lines?: Readonly<Record<string, number>>;
}

export interface Annotations {
  /** The text of a C header. Its prototypes and variables apply to the symbols of those names. */
  readonly declarations?: string;
  readonly functions?: readonly FunctionAnnotation[];
  readonly data?: readonly DataAnnotation[];
  readonly structs?: readonly StructAnnotation[];
  readonly comments?: readonly CommentAnnotation[];
  readonly ranges?: readonly RangeAnnotation[];
  readonly constants?: readonly ConstantAnnotation[];
  readonly source?: AnnotationSource;
}

export const LISTS = ["functions", "data", "structs", "comments", "ranges", "constants"] as const;

export type ListName = (typeof LISTS)[number];

/** The text of a C header as annotations. `name` is for messages. */
export function headerAnnotations(text: string, name = "the header"): Annotations {
  return { declarations: text, source: { name, lines: { declarations: 1 } } };
}

/** As much of C's types as tells whether a conversion can change a value. An unknown type is `undefined`. */

export interface CType {
  /** `named` is a structure, an enumeration, or a typedef from outside the function. */
  readonly kind: "integer" | "floating" | "pointer" | "array" | "function" | "named";
  /** A standard spelling: equal texts are equal types. */
  readonly text: string;
  readonly element?: CType;
}

export const INT: CType = { kind: "integer", text: "int" };
export const SIZE: CType = { kind: "integer", text: "size_t" };

const NARROW = /^(?:bool|(?:(?:un)?signed )?(?:char|short)|u?int(?:8|16)_t)$/;
const WIDE_TYPEDEF = /^(?:s?size_t|ptrdiff_t|u?int(?:32|64|ptr|max)_t)$/;
const INTEGER_WORDS = new Set(["signed", "unsigned", "char", "short", "int", "long"]);
const FLOATING = ["float", "double", "long double"];

function integerSpelling(words: readonly string[]): string {
  const size =
    words.filter((word) => word === "char" || word === "short" || word === "long").join(" ") || "int";
  if (words.includes("unsigned")) return `unsigned ${size}`;
  return size === "char" && words.includes("signed") ? "signed char" : size;
}

/** The type that a declaration's words name. No words at all mean `int`. */
export function baseType(words: readonly string[]): CType {
  if (words.every((word) => INTEGER_WORDS.has(word)))
    return { kind: "integer", text: integerSpelling(words) };
  const text = words.join(" ").replace(/^_Bool$/, "bool");
  if (NARROW.test(text) || WIDE_TYPEDEF.test(text)) return { kind: "integer", text };
  return { kind: FLOATING.includes(text) ? "floating" : "named", text };
}

export function pointerTo(element: CType): CType {
  return { kind: "pointer", text: `${element.text}${element.kind === "pointer" ? "" : " "}*`, element };
}

export function arrayOf(element: CType, length: string): CType {
  const inner = element.kind === "array" ? element.text.search(/(?:\[[^\]]*\])+$/) : -1;
  const split = inner < 0 ? element.text.length : inner;
  return {
    kind: "array",
    text: `${element.text.slice(0, split)}[${length}]${element.text.slice(split)}`,
    element,
  };
}

export function functionReturning(result: CType, parameters: string): CType {
  return { kind: "function", text: `${result.text}${parameters}` };
}

/** The type of the value that an array or a function gives. */
export function decayed(type: CType): CType {
  if (type.kind === "function") return pointerTo(type);
  return type.kind === "array" && type.element !== undefined ? pointerTo(type.element) : type;
}

export function isArithmetic(type: CType | undefined): type is CType {
  return type?.kind === "integer" || type?.kind === "floating";
}

/** Whether any two values compare as less, equal or greater, which NaN does not. */
export function isTotallyOrdered(type: CType | undefined): boolean {
  return type?.kind === "integer" || type?.kind === "pointer";
}

export function promoted(type: CType | undefined): CType | undefined {
  if (!isArithmetic(type)) return undefined;
  return NARROW.test(type.text) ? INT : type;
}

/** The usual arithmetic conversions, where they are the same on every target whose `int` has 32 bits. */
export function commonType(first: CType | undefined, second: CType | undefined): CType | undefined {
  const left = promoted(first);
  const right = promoted(second);
  if (left === undefined || right === undefined) return undefined;
  if (left.kind === "floating" || right.kind === "floating") {
    return FLOATING.indexOf(left.text) > FLOATING.indexOf(right.text) ? left : right;
  }
  if (left.text === right.text || right.text === "int") return left;
  return left.text === "int" ? right : undefined;
}

export const COMPARISONS: ReadonlySet<string> = new Set(["<", "<=", ">", ">=", "==", "!="]);

export function binaryType(op: string, left: CType | undefined, right: CType | undefined): CType | undefined {
  if (COMPARISONS.has(op) || op === "&&" || op === "||") return INT;
  if (op === "<<" || op === ">>") return promoted(left);
  if ((op === "+" || op === "-") && left?.kind === "pointer" && right?.kind === "integer") return left;
  if (op === "+" && right?.kind === "pointer") return right;
  return commonType(left, right);
}
